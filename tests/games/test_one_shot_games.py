import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adversaries import Bait, GeometricSeason, Replay, RisingPrices, StopAtPurchase
from algorithms import BreakEven, BuyOnDay, RandomisedRental, RandomisedReservation, ReservationPrice
from experiments import estimate, expected_cost, solve, solve_game, yao_bound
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


def test_ski_rental_at_50_and_300():
    game = SkiRental(50, 300)
    assert play(game, BreakEven(), StopAtPurchase()).ratio == Fraction(11, 6)
    measured = estimate(game, RandomisedRental(), GeometricSeason(), trials=3000, rng=0, confidence=0.999)
    assert measured.low < 46656 / 31031 < measured.high < measured.low + 0.1
    assert measured.long_run is None


def test_buying_one_day_late_gives_2():
    game = SkiRental(10, 1000)
    assert play(game, BuyOnDay(101), StopAtPurchase()).ratio == 2
    assert play(game, BreakEven(), StopAtPurchase()).ratio == Fraction(199, 100)


@pytest.mark.parametrize(("rent", "price"), [(50, 300), (2, 7), (10, 31), (10, 39), (3, 2), (5, 5)])
def test_the_optimal_rules_are_optimal_for_any_rent_and_price(rent, price):
    game = SkiRental(rent, price)
    assert solve(game, BreakEven()).ratio == solve_game(game, "adaptive-offline").ratio
    randomised = solve(game, RandomisedRental()).ratio
    assert randomised == solve_game(game).ratio == yao_bound(game, GeometricSeason()).ratio


def test_a_long_season_is_still_quick_to_play():
    measured = estimate(SkiRental(1, 1000), RandomisedRental(), Replay(["ski"] * 1000), trials=200, rng=0)
    assert measured.low < math.e / (math.e - 1) < measured.high


@pytest.mark.parametrize("algorithm", [ReservationPrice(), ReservationPrice(3), ReservationPrice(50)])
def test_no_reservation_price_beats_root_phi_against_bait(algorithm):
    assert play(PriceSearch(1, 100, days=4), algorithm, Bait()).ratio == 10


def test_an_irrational_root():
    assert play(PriceSearch(2, 6), ReservationPrice(), Bait()).ratio == pytest.approx(math.sqrt(3))


def test_the_randomised_rule_nears_its_supremum():
    top = 16 - Fraction(1, 10**6)
    profit = expected_cost(PriceSearch(1, 16, days=5), RandomisedReservation(), [2, 4, 8, top, 1])
    assert 0 < Fraction(4 * 16, 15) - top / profit < 1e-6


def test_rising_prices_bound_every_algorithm():
    game = PriceSearch(1, 16, days=5, prices=[1, 2, 4, 8, 16])
    assert yao_bound(game, RisingPrices()).optimum == 5
    assert (
        yao_bound(game, RisingPrices()).ratio
        <= solve_game(game).ratio
        <= solve(game, RandomisedReservation()).ratio
    )
    assert (
        yao_bound(PriceSearch(1, 16, days=5), RisingPrices()).ratio
        == yao_bound(game, RisingPrices()).ratio
        > 1.7
    )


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
