"""The lower bounds of price search."""

import pytest

from adversaries import Bait, RisingPrices
from algorithms import RandomisedReservation, ReservationPrice
from experiments import solve, solve_game, yao_bound
from games import PriceSearch, play


@pytest.mark.parametrize("algorithm", [ReservationPrice(), ReservationPrice(3), ReservationPrice(50)])
def test_no_reservation_price_beats_root_phi_against_bait(algorithm):
    assert play(PriceSearch(1, 100, days=4), algorithm, Bait()).ratio == 10


@pytest.mark.slow
def test_rising_prices_bound_every_algorithm():
    game = PriceSearch(1, 16, days=5, prices=[1, 2, 4, 8, 16])
    bound = yao_bound(game, RisingPrices())
    assert bound.optimum == 5
    assert bound.ratio <= solve_game(game).ratio <= solve(game, RandomisedReservation()).ratio
    assert yao_bound(PriceSearch(1, 16, days=5), RisingPrices()).ratio == bound.ratio > 1.7
