import pytest
from hypothesis import given
from hypothesis import strategies as st

from adversaries import Replay
from algorithms import ReservationPrice
from games import Game, IllegalMove, InputError, PriceSearch, SkiRental, play
from tests.support import cost_of


@given(st.integers(1, 5), st.integers(1, 12), st.integers(0, 9))
def test_the_ski_optimum_equals_dynamic_programming(rent, price, days):
    game, season = SkiRental(rent, price), ["ski"] * days
    assert game.optimum(season) == Game.optimum(game, season) == cost_of(game, season, game.schedule(season))


@given(st.lists(st.integers(1, 9), min_size=1, max_size=5))
def test_the_best_price_equals_dynamic_programming(prices):
    game = PriceSearch(1, 9, len(prices))
    assert game.optimum(prices) == Game.optimum(game, prices) == cost_of(game, prices, game.schedule(prices))


def test_whoever_waits_gets_the_last_price():
    assert play(PriceSearch(1, 100, days=3), ReservationPrice(), Replay([5, 9, 2])).algorithm_cost == 2


@pytest.mark.parametrize(
    ("prices", "message"),
    [
        ([5], "may not end after 1"),
        ([5, 5, 5], "only 2 days"),
        ([5, 500], "not a number in"),
        ([5, "x"], "'x'"),
    ],
)
def test_price_sequences_keep_the_rules(prices, message):
    with pytest.raises(IllegalMove, match=message):
        play(PriceSearch(1, 100), ReservationPrice(), Replay(prices))


@pytest.mark.parametrize(
    "build", [lambda: SkiRental(0, 5), lambda: PriceSearch(5, 1), lambda: PriceSearch(1, 5, 0)]
)
def test_bad_games_are_refused(build):
    with pytest.raises(InputError):
        build()
