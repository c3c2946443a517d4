"""The rules for renting and for selling reach their known ratios."""

import math
from fractions import Fraction

import pytest

from adversaries import Bait, GeometricSeason, Replay, StopAtPurchase
from algorithms import BreakEven, BuyOnDay, RandomisedRental, RandomisedReservation, ReservationPrice
from experiments import estimate, expected_cost, solve, solve_game, yao_bound
from games import PriceSearch, SkiRental, play


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_long_season_is_still_quick_to_play():
    measured = estimate(SkiRental(1, 1000), RandomisedRental(), Replay(["ski"] * 1000), trials=200, rng=0)
    assert measured.low < math.e / (math.e - 1) < measured.high


def test_an_irrational_root():
    assert play(PriceSearch(2, 6), ReservationPrice(), Bait()).ratio == pytest.approx(math.sqrt(3))


def test_the_randomised_rule_nears_its_supremum():
    top = 16 - Fraction(1, 10**6)
    profit = expected_cost(PriceSearch(1, 16, days=5), RandomisedReservation(), [2, 4, 8, top, 1])
    assert 0 < Fraction(4 * 16, 15) - top / profit < 1e-6
