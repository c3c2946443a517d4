"""find_potential, against the potentials of the literature, the solver and the potential checker."""

import json
import random
from fractions import Fraction as F
from itertools import combinations

import pytest
from scipy.optimize import linprog

from algorithms import (
    BIT,
    LFU,
    LRU,
    BreakEven,
    DoubleCoverage,
    MoveToFront,
    Random,
    Reciprocal,
    ReservationPrice,
)
from experiments import solve
from experiments.analysis import RememberedServers, check_potential, find_potential
from experiments.analysis.inequalities import Inequality, Infeasible, any_solution, simplified
from games import InputError, KServer, LimitError, ListUpdate, Metric, Paging, PriceSearch, SkiRental


def inversions(ours, theirs):
    return sum(theirs.index(x) > theirs.index(y) for x, y in combinations(ours, 2))


LIST_FEATURES = {
    "misplaced": lambda ours, theirs: sum(x != y for x, y in zip(ours, theirs, strict=True)),
    "fronts differ": lambda ours, theirs: int(ours[0] != theirs[0]),
    "inversions": inversions,
    "constant": lambda ours, theirs: 1,
}
MISSING = {"missing": lambda ours, theirs: len(ours - theirs)}


def nonzero(found):
    return {name: value for name, value in found.coefficients.items() if value}


def feasible(rows):
    if not rows:
        return True
    left, right = [[float(a) for a in row[0]] for row in rows], [float(row[1]) for row in rows]
    return linprog([0] * len(left[0]), left, right, bounds=(None, None)).status == 0


def assert_irreducible(rows, weights):
    assert min(weights) > 0 > sum(w * bound for w, (_, bound) in zip(weights, rows, strict=True))
    for column in zip(*(factors for factors, _ in rows), strict=True):
        assert sum(w * a for w, a in zip(weights, column, strict=True)) == 0
    assert all(feasible(rows[:i] + rows[i + 1 :]) for i in range(len(rows)))


def assert_conflict(found):
    assert found.coefficients is None and not found
    rows = [(list(step.changes.values()), step.allowed) for step in found.conflict]
    assert_irreducible(rows, [step.weight for step in found.conflict])


def test_it_rediscovers_the_inversion_count():
    found = find_potential([ListUpdate(3), ListUpdate(4)], MoveToFront(), 2, LIST_FEATURES)
    assert nonzero(found) == {"inversions": 1} and list(found.coefficients) == list(LIST_FEATURES)
    assert all(type(value) is F for value in found.coefficients.values())
    assert str(found).startswith("Φ = [inversions] proves")


@pytest.mark.slow
def test_it_rediscovers_the_potential_of_reciprocal():
    def w(pages, game):
        return sum(map(game.weight, pages))

    features = {
        "w(R)": lambda ours, theirs, game: w(ours, game),
        "w(A)": lambda ours, theirs, game: w(theirs, game),
        "w(R − A)": lambda ours, theirs, game: w(ours - theirs, game),
        "k·w(A)": lambda game, ours, theirs: game.k * w(theirs, game),
        "k·w(R − A)": lambda ours, theirs, *, game: game.k * w(ours - theirs, game),
    }
    games = [Paging(2, weights=[1, 2, 3, 7]), Paging(3, weights=[1, 2, 3, 5, 8])]
    found = find_potential(games, Reciprocal(), lambda game: game.k, features)
    assert nonzero(found) == {"w(R)": -1, "k·w(A)": 1, "k·w(R − A)": 1}
    for each in found.proved:
        assert check_potential(each.game, Reciprocal(), each.ratio, found.potential).additive == each.additive
    assert check_potential(Paging(4, weights=[3, 1, 4, 1, 5]), Reciprocal(), 4, found.potential)


def test_it_rediscovers_the_potential_of_double_coverage():
    features = {
        "matching": lambda ours, theirs, dc: RememberedServers(dc).matching(theirs),
        "k·matching": lambda ours, theirs, dc, game: game.k * RememberedServers(dc).matching(theirs),
        "spread": lambda ours, theirs, dc: RememberedServers(dc).spread(),
        "lag": lambda ours, theirs, dc: RememberedServers(dc).lag(),
    }
    games = [KServer(2, Metric.line([0, 1, 3, 4])), KServer(3, Metric.line([0, 1, 3, 4]))]
    found = find_potential(games, DoubleCoverage(), lambda game: game.k, features)
    assert nonzero(found) == {"k·matching": 1, "spread": 1, "lag": 1}
    star = Metric.from_matrix(
        [[0, 1, 2, "1/2"], [1, 0, 3, "3/2"], [2, 3, 0, "5/2"], ["1/2", "3/2", "5/2", 0]]
    )
    assert check_potential(KServer(2, star), DoubleCoverage(), 2, found.potential)


def test_remembered_places_are_where_the_definition_puts_them():
    seen = []

    def look(ours, theirs, dc):
        seen.append(RememberedServers(dc))
        return 0

    game = KServer(2, Metric.line([0, F(1, 2), 5]), initial=[0, 2])
    find_potential(game, DoubleCoverage(), 2, {"look": look})
    # On the request 1/2 the right server only imagines its move to 9/2.
    after = next(each for each in seen if each.real == [1, 2])
    assert [after.distance(0, place) for place in after.places] == [F(1, 2), F(9, 2)]
    assert (after.spread(), after.lag(), after.matching([2, 0])) == (4, F(1, 2), 1)
    with pytest.raises(InputError, match="in play"):
        RememberedServers(DoubleCoverage())


def test_too_few_features_give_steps_in_words():
    found = find_potential([Paging(k, pages=k + 1) for k in (2, 3)], Random(), lambda game: game.k, MISSING)
    assert_conflict(found)
    assert {step.game.k for step in found.conflict} == {2, 3}
    assert "On the request" in str(found) and json.dumps(found.to_dict())
    with pytest.raises(InputError, match="no potential"):
        check_potential(Paging(2, pages=3), Random(), 2, found.potential)


@pytest.mark.parametrize("gap", [F(1, 10), F(1, 10**9), F(1, 10**40)])
def test_no_gap_is_too_small(gap):
    assert_conflict(find_potential(Paging(3, pages=4), Random(), 3 - gap, MISSING))
    assert find_potential(Paging(3, pages=4), Random(), 3 + gap, MISSING).coefficients == {"missing": 3}


@pytest.mark.parametrize(
    ("game", "algorithm"),
    [
        (SkiRental(1, 3), BreakEven()),
        (PriceSearch(1, 4, days=1, prices=[1, 4]), ReservationPrice()),
        (Paging(2, pages=3), LRU()),
        (ListUpdate(2), BIT()),
    ],
)
def test_with_a_feature_for_each_state_it_agrees_with_the_solver(game, algorithm):
    def key(ours, theirs, player):
        state = {name: value for name, value in vars(player).items() if name != "game"}
        return ours, theirs, repr(state)

    keys = {}
    find_potential(game, algorithm, 1, {"look": lambda a, b, c: keys.setdefault(key(a, b, c), 0)})
    features = {str(i): lambda a, b, c, mine=mine: int(key(a, b, c) == mine) for i, mine in enumerate(keys)}
    ratio = solve(game, algorithm, "adaptive-online").ratio
    found = find_potential(game, algorithm, ratio, features)
    assert check_potential(game, algorithm, ratio, found.potential)
    assert_conflict(find_potential(game, algorithm, ratio - F(1, 1000), features))


def test_a_strict_game_allows_no_additive_constant():
    features = {"to pay": lambda ours, theirs, algorithm: 0 if ours else (algorithm.days_left or 3) + 2}
    found = find_potential(SkiRental(1, 3), BreakEven(), 1, features)
    assert_conflict(found)
    assert "no additive constant" in str(found)


def test_random_systems_are_solved_or_refuted():
    coins, outcomes = random.Random(0), set()
    for _ in range(20):
        rows = [
            Inequality(tuple(coins.randint(-3, 3) for _ in range(3)), F(coins.randint(-4, 6), 3))
            for _ in range(8)
        ]
        try:
            values = simplified(rows, any_solution(rows, 3))
            assert all(sum(a * x for a, x in zip(f, values, strict=True)) <= bound for f, bound in rows)
            outcomes.add("solved")
        except Infeasible as proof:
            assert_irreducible([rows[i] for i in proof.weights], list(proof.weights.values()))
            outcomes.add("refuted")
    assert len(outcomes) == 2


def test_limits_and_bad_input():
    game = Paging(3, pages=5)
    with pytest.raises(LimitError, match="max_states"):
        find_potential(game, Random(), 3, MISSING, max_states=20)
    assert find_potential(Paging(2, pages=3), LFU(), 2, MISSING, max_states=200).coefficients is None
    assert find_potential(Paging(1, pages=2), LRU(), 1, {}).coefficients == {}
    for games, ratio, features, message in [
        ([], 3, MISSING, "at least one game"),
        (game, 0, MISSING, "the ratio"),
        (game, 3, [len], "map names to functions"),
        (game, 3, {"size": len}, "the feature 'size' must be a function"),
        (game, 3, {"set": lambda a, b: a - b}, "the value of the feature 'set'"),
        (Paging(3), 3, MISSING, "a number of pages"),
    ]:
        with pytest.raises(InputError, match=message):
            find_potential(games, Random(), ratio, features)
    with pytest.raises(InputError, match="a number of pages"):
        check_potential(Paging(2), Random(), 2, lambda ours, theirs: 2 * len(ours - theirs) + (9 in ours))
