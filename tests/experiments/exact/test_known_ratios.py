import math
from fractions import Fraction

import networkx as nx
import pytest

import algorithms
from algorithms import FIFO, FWF, LIFO, LRU, Greedy, Harmonic, Marking, Random, ReservationPrice
from experiments import expected_cost, solve, solve_game, verify
from games import IllegalMove, KServer, Metric, Paging, PriceSearch, SkiRental
from games.core.numbers import harmonic
from tests.support import list_update

CLASSES = ["oblivious", "adaptive-online", "adaptive-offline"]


@pytest.mark.slow
@pytest.mark.parametrize("k", [1, 2, 3, 6])
def test_closed_forms(k):
    game = Paging(k, pages=k + 2)
    assert [solve(game, Marking(), against).ratio for against in CLASSES] == [2 * harmonic(k) - 1, k, k]
    assert [solve(game, Random(), against).ratio for against in CLASSES[1:]] == [k, k * harmonic(k)]
    assert [solve(game, kind()).ratio for kind in (LRU, FIFO, FWF)] == [k] * 3
    assert solve(Paging(k + 2, pages=k + 3, h=k), LRU()).ratio == Fraction(k + 2, 3)


def test_an_access_graph_separates_lru_from_fifo():
    game = Paging(3, access_graph=nx.path_graph(4))
    assert (solve(game, LRU()).ratio, solve(game, FIFO()).ratio) == (1, 2)


def test_an_infinite_ratio_comes_with_a_loop_that_is_free_for_the_adversary():
    for game, algorithm in [(Paging(3, pages=4), LIFO()), (KServer(2, Metric.line([0, 1, 5])), Greedy())]:
        solution = solve(game, algorithm)
        assert solution.ratio == math.inf and solution.additive is None
        assert len(set(solution.loop)) <= game.k
        verify(solution.certificate)


def test_strict_ratios():
    assert solve(SkiRental(50, 300), algorithms.BuyOnDay(2)).ratio == Fraction(7, 2)
    assert solve(SkiRental(50, 300), algorithms.BuyOnDay(2), strict=False).ratio == 0
    assert solve(SkiRental(50, 300), algorithms.RandomisedRental(), "adaptive-offline").ratio > Fraction(
        11, 6
    )
    prices = PriceSearch(1, 16, days=3, prices=[1, 2, 3, 4, 8, 16])
    assert solve(prices, ReservationPrice()).ratio == 4
    assert solve(prices, ReservationPrice(16)).ratio == 8
    assert solve_game(prices, "adaptive-offline").ratio == 4
    assert solve(Paging(2, pages=3), Marking(), strict=True).ratio > Fraction(3, 2)


@pytest.mark.parametrize("n", [2, 3, 4])
def test_move_to_front(n):
    own = list_update()
    assert solve(own.ListUpdate(n), own.MoveToFront()).ratio == 2 - Fraction(2, n + 1)


def test_a_users_rule_on_requests_holds_though_its_context_starts_as_none():
    own = list_update()

    class NoRepeats(own.ListUpdate):
        def advance(self, last, item):
            if item == last:
                raise IllegalMove("an item may not be requested twice in a row")
            return item

    # Two items must alternate. Move-to-front then pays 2 each time, and a fixed list 1 and 2 in turn.
    solution = solve(NoRepeats(2), own.MoveToFront())
    assert (solution.ratio, sorted(solution.loop)) == (Fraction(4, 3), [0, 1])


@pytest.mark.slow
def test_one_online_algorithm_over_another():
    game = Paging(3, pages=4)
    for ours, theirs in [(LRU(), FIFO()), (FIFO(), LRU())]:
        solution = solve(game, ours, baseline=theirs)
        sequence = [*solution.prefix, *solution.loop * 300]
        measured = expected_cost(game, ours, sequence) / expected_cost(game, theirs, sequence)
        assert 1 < solution.ratio <= 3 and measured == pytest.approx(solution.ratio, rel=0.02)
        verify(solution.certificate)
    assert solve(game, Marking(), baseline=Marking()).ratio == 1
    assert solve(game, LRU(), baseline=FWF()).ratio == 1


@pytest.mark.slow
def test_random_against_oblivious_gets_honest_bounds():
    game = Paging(2, pages=3)
    solution = solve(game, Random())
    assert solution.ratio is None and solution.kind == "bounds" and "at least" in str(solution)
    assert 1.95 < solution.lower < solution.upper == 2
    assert verify(solution.certificate).certificate.against == "adaptive-online"
    short, long = (solution.prefix + solution.loop * laps for laps in (3, 6))
    paid = expected_cost(game, Random(), long) - expected_cost(game, Random(), short)
    assert paid / (game.optimum(long) - game.optimum(short)) == pytest.approx(solution.lower, abs=1e-4)


def test_short_decimals_give_the_ratios_of_their_whole_multiples():
    decimal, whole = (KServer(2, Metric.line(xs)) for xs in ([0.1, 0.3, 0.4, 0.7], [1, 3, 4, 7]))
    assert (
        solve(decimal, Harmonic(), "adaptive-offline").ratio
        == solve(whole, Harmonic(), "adaptive-offline").ratio
    )
    decimal, whole = (Paging(2, weights=weights) for weights in ([0.1, 0.2, 0.7], [1, 2, 7]))
    assert solve_game(decimal).ratio == solve_game(whole).ratio is not None


def test_harmonic_on_floats_says_how_they_were_read():
    solution = solve(KServer(2, Metric.line([0, 0.25, 0.75])), Harmonic(), "adaptive-online")
    assert solution.ratio == Fraction(5, 2) and "float" in str(solution)
