"""Games that end and are too large to solve still get a true bound and the real reason."""

import pytest

from adversaries import Mixture
from algorithms import Cutoff, DoublingSearch
from experiments import solve, solve_game, verify, yao_bound
from games import CowPath, Knapsack, LimitError, Paging, Secretary, Selection
from games.core.request_rules import RequestRules

QUESTIONS = {
    "hidden": lambda: solve_game(Secretary(8), max_states=300),
    "hidden, one algorithm": lambda: solve(Secretary(6), Cutoff(), max_states=300),
    "hidden costs": lambda: solve(CowPath(8), DoublingSearch(), max_states=300),
    "usual algorithm with arguments": lambda: solve_game(Selection(6, k=2, values=range(6)), max_states=300),
    "random order": lambda: solve_game(
        Knapsack(9, sizes=range(1, 9)), "random-order", steps=6, max_states=300
    ),
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_an_oversize_game_has_a_lower_bound_and_speaks_of_itself(question):
    solution = QUESTIONS[question]()
    assert 1 <= solution.lower <= solution.upper
    assert "PlainGame" not in str(solution)


def test_the_way_to_the_end_is_found_without_listing_every_context():
    rules = RequestRules(Secretary(60))
    assert rules.can_end(rules.opening)


def test_a_search_for_the_end_that_gives_up_says_so(monkeypatch):
    monkeypatch.setattr("games.core.request_rules._MOST_STATES", 5)
    rules = RequestRules(Secretary(8))
    with pytest.raises(LimitError, match="no way to end"):
        rules.can_end(rules.opening)


def test_a_lower_bound_alone_names_its_float_costs():
    bound = yao_bound(Paging(2, pages=3, weights=[0.1, 0.2, 0.3]), Mixture([[2, 0, 2], [2, 1, 2]]))
    assert "float costs" in str(verify(bound.certificate))
