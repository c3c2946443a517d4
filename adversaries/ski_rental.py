"""The lower bounds for ski rental."""

import math
from fractions import Fraction

from adversaries.classes import AdaptiveOffline
from adversaries.mixtures import FiniteDistribution
from games.core.coins import SampledCoins
from games.core.game import Request
from games.core.numbers import exact
from games.referee.adaptive import View
from games.ski_rental import SkiRental


class StopAtPurchase(AdaptiveOffline, trusted=True):
    """End the season on the day the algorithm buys: the deterministic lower bound."""

    plays = SkiRental

    def request(self, view: View, coins: SampledCoins) -> Request | None:
        return None if view.configuration else "ski"


class GeometricSeason(FiniteDistribution, trusted=True):
    """Yao's distribution for ski rental, on which every buying day up to n = price/rent is equally good.

    The season ends after each day before the n-th with probability 1/n. If it survives, it lasts 2n days.
    """

    plays = SkiRental

    def support(self, game: SkiRental) -> list[tuple[Fraction, list[Request]]]:
        n = exact(game.price) / exact(game.rent)
        last = math.ceil(n)
        short = [((1 - 1 / n) ** (days - 1) / n, ["ski"] * days) for days in range(1, last)]
        return [*short, ((1 - 1 / n) ** (last - 1), ["ski"] * (2 * last))]

    def requests(self, coins: SampledCoins) -> list[Request]:
        # The support has n² days in all, so it is not listed just to draw from it.
        n = exact(self.game.price) / exact(self.game.rent)
        last = math.ceil(n)
        return ["ski"] * next((day for day in range(1, last) if coins.flip(1 / n)), 2 * last)
