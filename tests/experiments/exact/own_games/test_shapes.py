"""A game may use sets, arrays and any kind of number. What cannot work is refused by its cause."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from adversaries import Replay, Uniform
from algorithms import Algorithm
from experiments import check, solve, solve_game, verify, yao_bound
from games import Game, IllegalMove, InputError, play
from tests.experiments.exact.own_games import plain


class Migration(Game):
    initial, requests = 0, (0, 1)

    def answers(self, page, request):
        return (0, 1)

    def move(self, page, request, answer):
        return answer, self.amount(int(page != request) + 2 * int(page != answer))

    def amount(self, cost):
        return cost


class Follow(Algorithm):
    def serve(self, page, request, coins):
        return request


def variant(**attributes):
    return type("Variant", (Migration,), attributes)()


@pytest.mark.parametrize(
    "requests", [{1, 0}, {0: "a", 1: "b"}.keys(), np.arange(2)], ids=lambda r: type(r).__name__
)
def test_requests_may_be_any_collection(requests):
    game = variant(requests=requests)
    assert check(game).tested == ("rules",)
    assert (
        play(game, Follow(), Uniform(), 9, rng=0).ratio
        == play(Migration(), Follow(), Uniform(), 9, rng=0).ratio
    )
    assert (solve(game, Follow()).ratio, yao_bound(game, Uniform()).ratio) == (6, Fraction(5, 4))


@pytest.mark.parametrize("kind", [np.int64, np.float32, Decimal])
def test_costs_may_be_any_numbers(kind):
    game = variant(amount=staticmethod(kind))
    assert play(game, Follow(), Replay([1, 0])).ratio == 6
    assert verify(solve(game, Follow()).certificate, Follow()).certificate.ratio == 6


def test_a_cost_may_be_a_comparison():
    game = variant(move=lambda self, page, request, answer: (answer, page != request))
    assert solve(game, Follow()).ratio == pytest.approx(plain.ratio(game, Follow(), "adaptive-online", False))


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"maximize": True}, "spelt `maximise`"),
        ({"requests": lambda self: (0, 1)}, "must be a list"),
        ({"requests": ([0], [1])}, r"request \[0\], which is not hashable"),
        ({"requests": (1, None)}, "request None"),
        ({"initial": [0]}, r"initial configuration \[0\], which is not hashable"),
        ({"opening": []}, r"context \[\], which is not hashable"),
        ({"move": lambda self, page, request, answer: ([1] if answer else 0, 1)}, r"configuration \[1\]"),
        ({"amount": staticmethod(str)}, "must return"),
        ({"amount": staticmethod(lambda cost: None if cost else 0)}, "must be a number, not None"),
        ({"answers": lambda self, page, request: None if page else (0, 1)}, "lists no answer"),
        ({"answers": lambda self, page, request: () if page else (0, 1)}, "lists no answer"),
        ({"adversary_side": lambda self: Migration()}, "a property"),
        ({"adversary_side": variant(maximise=True)}, "must agree on `maximise`"),
        ({"symmetries": [{0: 1, 1: 0}]}, "a method that returns a list"),
        ({"symmetries": lambda self: {0: 1, 1: 0}}, "a method that returns a list"),
    ],
)
def test_a_slip_is_refused_by_its_cause(attributes, message):
    for work in (check, solve_game, lambda game: yao_bound(game, Uniform())):
        with pytest.raises(InputError, match=message):
            work(variant(**attributes))


def test_a_distance_that_returns_nothing_is_named():
    with pytest.raises(InputError, match=r"distance\(., .\) must be a number"):
        check(variant(distance=lambda self, source, target: None))


def test_a_game_without_requests_has_the_ratio_0():
    game = variant(horizon=0, strict=True)
    assert solve(game, Follow()).ratio == solve_game(game).ratio == 0


@pytest.mark.slow
def test_a_chain_is_followed_to_a_far_horizon():
    bound = yao_bound(variant(horizon=1_100, strict=True), Uniform())
    assert (bound.online, bound.per_request) == (550, False)  # never move


def test_a_chain_needs_distinct_requests():
    with pytest.raises(InputError, match="twice"):
        yao_bound(variant(requests=(0, 1, 1)), Uniform())


@pytest.mark.parametrize("last", [0, 1])
def test_a_chain_that_ends_by_chance_is_refused(last):
    def advance(self, over, request):
        if over:
            raise IllegalMove("the game is over")
        return request == last

    with pytest.raises(InputError, match="no fixed number of requests"):
        yao_bound(variant(advance=advance), Uniform())


def alternate(self, last, request):
    if request == last:
        raise IllegalMove("requests must alternate")
    return request


def test_a_random_order_needs_a_sequence_that_is_legal_in_every_order():
    with pytest.raises(InputError, match="legal in every order"):
        solve(variant(advance=alternate, horizon=3, strict=True), Follow(), "random-order")


def test_a_random_order_needs_a_game_that_ends():
    with pytest.raises(InputError, match="always ends"):
        solve(variant(requests=range(6)), Follow(), "random-order")


def test_bounds_are_given_where_a_few_requests_cannot_end_a_sequence():
    game = variant(advance=lambda self, last, request: request, may_stop=lambda self, last: last == 1)
    solution = solve_game(game, "adaptive-offline", max_states=10)
    assert solution.lower <= solve_game(game, "adaptive-offline").ratio < solution.upper
