"""Published competitive ratios. They stand beside computed values, and nothing is computed from them."""

import math
from fractions import Fraction

import algorithms as catalogue
from games import KServer, Paging, PriceSearch, SkiRental
from games.core.game import Game
from games.core.numbers import Number, exact, harmonic
from games.core.players import ADAPTIVE_OFFLINE, OBLIVIOUS, Algorithm


def published_ratio(game: Game, algorithm: Algorithm, against: str) -> Number | None:
    """The algorithm's ratio against the strongest adversary of a class, where a theorem gives it exactly."""
    known: dict[type, Number] = {}
    if against == "clairvoyant":
        return None
    if type(game) is Paging and not game.restricted and (game.pages is None or len(game.pages) > game.k):
        known = _paging(game, against)
    elif type(game) is KServer and len(game.metric) > game.k:
        known = {catalogue.DoubleCoverage: game.k}
        if len(game.metric) == game.k + 1:
            known |= {catalogue.Balance: game.k, catalogue.WorkFunction: game.k}
    elif type(game) is SkiRental and (n := exact(game.price) / exact(game.rent)).denominator == 1:
        known = {catalogue.BreakEven: 2 - 1 / n}
        if against == OBLIVIOUS and n <= 10_000:
            known[catalogue.RandomisedRental] = 1 / (1 - (1 - 1 / n) ** int(n))
    elif type(game) is PriceSearch and game.requests is None and game.days > 1:
        known = (
            {catalogue.ReservationPrice: math.sqrt(game.fluctuation)}
            if not vars(algorithm).get("price")
            else {}
        )
    return known.get(type(algorithm))


def _paging(game: Paging, against: str) -> dict[type, Number]:
    k, h = game.k, game.h
    if game.weights is not None:
        online: dict[type, Number] = {catalogue.Reciprocal: k} if against == "adaptive-online" else {}
        return {catalogue.GreedyDual: k, **online} if h == k else {}
    known: dict[type, Number] = dict.fromkeys(
        (catalogue.LRU, catalogue.FIFO, catalogue.GreedyDual), Fraction(k, k - h + 1)
    )
    if h == k:
        known[catalogue.FWF] = k
        known |= dict.fromkeys((catalogue.LIFO, catalogue.LFU, catalogue.MRU), math.inf if k > 1 else 1)
        known[catalogue.Random] = known[catalogue.Reciprocal] = (
            k * harmonic(k) if against == ADAPTIVE_OFFLINE else k
        )
        known[catalogue.Marking] = k
        if against == OBLIVIOUS:
            one_spare = game.pages is not None and len(game.pages) == k + 1
            known[catalogue.Marking] = harmonic(k) if one_spare else 2 * harmonic(k) - 1
            known[catalogue.Partition] = harmonic(k)
    return known
