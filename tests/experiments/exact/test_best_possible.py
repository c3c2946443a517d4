"""solve_game, yao_bound and derandomise."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adversaries import Cruel, MarkovChain, Mixture, RandomWalk, Uniform, Zipf
from algorithms import (
    FWF,
    LRU,
    BreakEven,
    Harmonic,
    Marking,
    Random,
    RandomisedRental,
    RandomisedReservation,
    WorkFunction,
)
from experiments import derandomise, estimate, expected_cost, solve, solve_game, verify, yao_bound
from games import Game, IllegalMove, InputError, KServer, Metric, Paging, PriceSearch, SkiRental, play
from games.core.numbers import harmonic
from tests.support import OneOfTheOldest, list_update, metrics

CLASSES = ["oblivious", "adaptive-online", "adaptive-offline"]
TRIANGLE = KServer(2, Metric.from_matrix([[0, 3, 4], [3, 0, 5], [4, 5, 0]]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("game", "ratios"),
    [
        (Paging(2, pages=4), [Fraction(3, 2), 2, 2]),
        (Paging(3, pages=4), [Fraction(11, 6), 3, 3]),
        (TRIANGLE, [Fraction(1652, 1069), 2, 2]),
        (SkiRental(50, 300), [Fraction(46656, 31031), Fraction(11, 6), Fraction(11, 6)]),
    ],
    ids=repr,
)
@pytest.mark.parametrize("against", CLASSES)
def test_both_computed_players_meet_at_the_value(tmp_path, game, ratios, against):
    solution = solve_game(game, against)
    assert solution.ratio == ratios[CLASSES.index(against)]
    solution.certificate.save(tmp_path / "c.json")
    assert verify(tmp_path / "c.json").certificate.ratio == solution.ratio
    assert solution.adversary.kind == against
    steps, trials = (None, 600) if game.strict else (2000, 10)
    measured = estimate(game, solution.algorithm, solution.adversary, steps, trials, rng=0, confidence=0.9999)
    interval = measured.long_run or measured.strict
    assert interval.low - 0.03 <= solution.ratio <= interval.high + 0.03 and interval.half_width < 0.6


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [LRU(), FWF(), Random(), Marking()])
@pytest.mark.parametrize("against", CLASSES)
def test_the_games_adversary_bounds_other_algorithms_too(algorithm, against):
    game = Paging(2, pages=3)
    solution = solve_game(game, against)
    measured = estimate(game, algorithm, solution.adversary, steps=1000, trials=10, rng=0, confidence=0.9999)
    assert measured.long_run.high + 0.03 >= solution.ratio


@settings(max_examples=10)
@given(metrics(least=3, most=4, lengths=st.integers(1, 3)))
def test_two_servers_have_deterministic_ratio_2_in_every_metric(metric):
    assert solve_game(KServer(2, metric), "adaptive-offline").ratio == 2


def test_other_forms_of_paging():
    assert solve_game(Paging(3, pages=4, h=2), "adaptive-offline").ratio == Fraction(3, 2)
    assert solve_game(Paging(2, pages=3, initial=())).ratio == Fraction(3, 2)
    assert solve_game(Paging(2, access_graph=nx.path_graph(3)), "adaptive-offline").ratio == 1
    weighted = Paging(2, weights=[1, 1, 3])
    assert solve_game(weighted).ratio == solve_game(weighted.as_k_server()).ratio < 2


def test_where_the_bounds_do_not_meet_they_still_hold():
    own = list_update()
    solution = solve_game(own.ListUpdate(2), max_states=100_000)
    assert (
        1 < solution.lower <= Fraction(9, 8) == solution.upper
    )  # Reingold and Westbrook's value for two items
    assert solve_game(own.ListUpdate(3), "adaptive-offline").ratio <= Fraction(3, 2)


def test_randomising_helps_in_price_search():
    game = PriceSearch(1, 4, days=2, prices=[1, 2, 4])
    # Offered 2, accept with probability p. The two ends give 4/(4 − 2p) and 2/(1 + p), equal at p = 1/2.
    assert solve_game(game).ratio == Fraction(4, 3)
    assert solve_game(game, "adaptive-offline").ratio == 2


@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_the_random_walk_gives_h_k(k):
    bound = yao_bound(Paging(k, pages=k + 1), RandomWalk())
    assert (bound.online, bound.ratio) == (Fraction(1, k), harmonic(k))


def test_with_independent_requests_the_best_policy_keeps_the_likeliest_pages():
    # Page 0 stays, and the other slot holds the latest of the rest (Aho, Denning and Ullman).
    a, b = Fraction(3, 11), Fraction(2, 11)
    assert yao_bound(Paging(2, pages=3), Zipf()).online == 2 * a * b / (a + b)
    assert yao_bound(Paging(2, pages=5), Uniform()).online == Fraction(3, 5)


@pytest.mark.slow
@pytest.mark.parametrize(
    "game", [Paging(2, weights=[1, 2, 1, 3]), KServer(2, Metric.line([0, 1, 3, 4]))], ids=repr
)
def test_the_best_response_to_a_chain_pays_what_was_computed(game):
    chain = MarkovChain([[0, 0.9, 0, 0.1], [0.25, 0, 0.75, 0], [0.5, 0, 0, 0.5], [0.2, 0.2, 0.6, 0]])
    bound = yao_bound(game, chain)
    match = play(game, bound.algorithm, chain, steps=20_000, rng=0)
    assert match.algorithm_cost / 20_000 == pytest.approx(bound.online, rel=0.03)
    assert match.adversary_cost / 20_000 == pytest.approx(bound.optimum, rel=0.03)
    rival = LRU() if isinstance(game, Paging) else WorkFunction()
    assert play(game, rival, chain, steps=20_000, rng=0).algorithm_cost > match.algorithm_cost


def test_float_costs_add_up_alike_on_both_sides():
    game = KServer(1, Metric.from_points([(0, 0), (1, 1), (3, 2)], norm=2))
    assert yao_bound(game, Mixture([[1, 2, 0, 2, 1], [2, 1, 0]])).ratio == 1


def test_chains_that_settle_or_split():
    assert yao_bound(Paging(2, pages=3), MarkovChain([[0, 1, 0], [0, 0, 1], [0, 0, 1]])).online == 0
    with pytest.raises(InputError, match="no single long run"):
        yao_bound(Paging(1, pages=2), MarkovChain([[1, 0], [0, 1]]))
    with pytest.raises(InputError, match="needs a MarkovChain"):
        yao_bound(Paging(1, pages=2), Cruel())


@pytest.mark.slow
@given(st.lists(st.lists(st.integers(0, 2), max_size=4), min_size=1, max_size=3))
def test_the_best_response_to_a_mixture_beats_every_deterministic_algorithm(sequences):
    game = Paging(2, pages=3)
    prefixes = sorted({tuple(sequence[: n + 1]) for sequence in sequences for n in range(len(sequence))})

    def cost(choices):
        total, choice = 0, dict(zip(prefixes, choices, strict=True))
        for sequence in sequences:
            cached = [0, 1]
            for n, page in enumerate(sequence):
                if page not in cached:
                    cached[choice[tuple(sequence[: n + 1])]], total = page, total + 1
        return Fraction(total, len(sequences))

    bound = yao_bound(game, Mixture(sequences))
    assert bound.online == min(map(cost, product([0, 1], repeat=len(prefixes))))
    assert bound.online == sum(expected_cost(game, bound.algorithm, s) for s in sequences) / len(sequences)
    assert bound.optimum == Fraction(sum(map(game.optimum, sequences)), len(sequences))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("game", "algorithm"),
    [
        (Paging(3, pages=4), Random()),
        (Paging(3, pages=4), OneOfTheOldest()),
        (Paging(2, pages=4), LRU()),
        (TRIANGLE, Harmonic()),
        (SkiRental(1, 4), RandomisedRental()),
        (PriceSearch(1, 4, days=3, prices=[1, 2, 4]), RandomisedReservation()),
    ],
    ids=repr,
)
def test_derandomising_keeps_the_adaptive_offline_ratio_without_coins(game, algorithm):
    solution = solve(game, algorithm, "adaptive-offline")
    deterministic = derandomise(solution)
    assert all(len(options) == 1 for options in deterministic.rules.values())
    assert solve_game(game, "adaptive-offline").ratio <= solve(game, deterministic).ratio <= solution.ratio


def test_only_an_adaptive_offline_certificate_derandomises():
    with pytest.raises(InputError, match="adaptive-offline"):
        derandomise(solve(SkiRental(1, 4), BreakEven()))


class Guessing(Game):
    """Name the next request. The optimum pays only for a 2, and no algorithm can foresee 0s and 1s."""

    initial, requests = None, (0, 1, 2)

    def __init__(self, horizon, strict):
        self.horizon, self.strict = horizon, strict

    def answers(self, guess, request):
        return (0, 1)

    def move(self, guess, request, answer):
        return answer, int(guess is not None and guess != request)


@pytest.mark.parametrize(("horizon", "strict"), [(2, True), (None, True), (None, False)])
def test_a_game_in_which_no_algorithm_is_competitive(horizon, strict):
    solution = solve_game(Guessing(horizon, strict))
    assert solution.ratio == float("inf") == verify(solution.certificate).certificate.bounds[0]


def test_a_chain_is_tried_only_from_where_it_can_start():
    class StartsWithZero(Guessing):
        opening = "first"

        def advance(self, context, request):
            if context == "first" and request:
                raise IllegalMove("the first request is 0")
            return "later"

    bound = yao_bound(StartsWithZero(None, False), MarkovChain([["1/3"] * 3] * 3, start=[1, 0, 0]))
    assert (bound.online, bound.optimum) == (Fraction(2, 3), Fraction(1, 3))


def test_a_result_that_proves_nothing_cannot_be_verified():
    with pytest.raises(InputError, match="proves no bound"):
        verify(None)


def test_a_yao_bound_says_how_many_pages_it_is_for():
    assert "This is for 3 pages." in str(yao_bound(Paging(2, pages=3), RandomWalk()))


def test_a_stopped_yao_bound_does_not_pass_for_the_distributions_ratio():
    stopped = replace(yao_bound(Paging(2, pages=3), RandomWalk()), stopped="it was interrupted")
    assert "ratio, at least & 0" in stopped.to_latex()
    assert stopped.to_dict()["kind"] == "trivial lower bound"


def test_candidates_must_come_in_a_list():
    with pytest.raises(InputError, match="list of algorithms"):
        solve_game(Paging(2, pages=3), candidates=Marking())
