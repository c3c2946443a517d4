"""The lower bounds for price search, with prices in [m, M]."""

import math
from fractions import Fraction

from adversaries.classes import AdaptiveOffline
from adversaries.mixtures import FiniteDistribution
from games.core.coins import SampledCoins
from games.core.errors import InputError
from games.core.game import Request
from games.core.numbers import Number, exact, tidy
from games.price_search import PriceSearch
from games.referee.adaptive import View


def _extremes(game: PriceSearch) -> tuple[Number, Number]:
    return (game.low, game.high) if game.requests is None else (game.requests[0], game.requests[-1])


class Bait(AdaptiveOffline, trusted=True):
    """Offer √(mM), then M if it is taken and m if not: the √φ lower bound.

    On a finite price set it offers the price for which the milder of the two outcomes is worst.
    """

    game: PriceSearch
    plays = PriceSearch

    def fit(self, game: PriceSearch) -> None:
        if game.days < 2:
            raise InputError("Bait needs at least 2 days")

    def request(self, view: View, coins: SampledCoins) -> Request | None:
        low, high = _extremes(self.game)
        if view.steps:
            if view.steps == self.game.days:
                return None
            return high if view.configuration.sold else low
        if self.game.requests is not None:
            return max(self.game.requests, key=lambda p: min(exact(high) / exact(p), exact(p) / exact(low)))
        square = exact(low) * exact(high)
        root = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
        return min(max(tidy(root) if root**2 == square else math.sqrt(square), low), high)


class RisingPrices(FiniteDistribution, trusted=True):
    """Yao's distribution for price search: prices climb a ladder and then crash to m.

    The climb reaches the price p with probability p_1/p, where p_1 is the first rung. The rungs are the
    game's prices above m, or else rise geometrically to M, one for each day but the last.
    """

    plays = PriceSearch

    def fit(self, game: PriceSearch) -> None:
        self._ladder(game)

    def support(self, game: PriceSearch) -> list[tuple[Fraction, list[Request]]]:
        ladder, (low, _) = self._ladder(game), _extremes(game)
        reached = [*(exact(ladder[0]) / exact(price) for price in ladder), Fraction(0)]
        return [
            (reached[top - 1] - reached[top], ladder[:top] + [low] * (game.days - top))
            for top in range(1, len(ladder) + 1)
        ]

    @staticmethod
    def _ladder(game: PriceSearch) -> list[Number]:
        if game.requests is not None:
            ladder = list(game.requests[1:] or game.requests)
        else:
            # Any ladder gives a true bound, so the rungs may be rounded to short fractions.
            shares = (float(game.fluctuation) ** (day / (game.days - 1)) for day in range(1, game.days - 1))
            rungs = {tidy(exact(game.low) * Fraction(share).limit_denominator(1000)) for share in shares}
            ladder = [*sorted(rung for rung in rungs if game.low < rung < game.high), game.high]
        if game.days <= len(ladder):
            raise InputError(f"RisingPrices needs {len(ladder) + 1} days to climb and crash, unlike {game!r}")
        return ladder
