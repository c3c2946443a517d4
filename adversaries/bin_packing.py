"""The lower bounds for bin packing."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import cycle

from adversaries.classes import Oblivious
from adversaries.mixtures import FiniteDistribution
from adversaries.needs import require_amounts
from games.bin_packing.game import BinPacking
from games.core.coins import SampledCoins
from games.core.numbers import Number, rational, whole

LARGEST_BATCH = 100_000


def _share(game: BinPacking, hundredths: int) -> Number:
    """That much of a bin, as the game lists it if it does: the float 0.15 is not equal to 3/20."""
    size = rational(Fraction(hundredths, 100) * game.capacity)
    return next((listed for listed in game.requests or () if rational(listed) == size), size)


class NextFitTrap(Oblivious, trusted=True):
    """Half a bin and a small item, in turn for ever. Next Fit opens a bin for each pair.

    The small item is the game's smallest, or else 1/100 of a bin. As it shrinks, the ratio tends to 2.
    """

    game: BinPacking
    plays = BinPacking
    endless = True

    def fit(self, game: BinPacking) -> None:
        require_amounts(game, self._pair(game), self)

    def requests(self, coins: SampledCoins) -> Iterator[Number]:
        return cycle(self._pair(self.game))

    @staticmethod
    def _pair(game: BinPacking) -> list[Number]:
        return [_share(game, 50), _share(game, 1) if game.requests is None else game.requests[0]]


class RisingBatches(FiniteDistribution, trusted=True):
    """Batches of n items of 15%, 34% and 51% of a bin. It stops after one, two or three, with equal chances.

    Where 6 divides n, no algorithm beats 3/2 (Yao, 1980), with or without coins.
    """

    plays = BinPacking

    def __init__(self, n: int = 6) -> None:
        self.n = whole(n, "the number of items in a batch", most=LARGEST_BATCH)

    def fit(self, game: BinPacking) -> None:
        require_amounts(game, self._sizes(game), self)

    def support(self, game: BinPacking) -> list[tuple[Fraction, list[Number]]]:
        items = [size for size in self._sizes(game) for _ in range(self.n)]
        return [(Fraction(1, 3), items[: batches * self.n]) for batches in (1, 2, 3)]

    @staticmethod
    def _sizes(game: BinPacking) -> list[Number]:
        return [_share(game, hundredths) for hundredths in (15, 34, 51)]
