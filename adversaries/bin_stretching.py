"""The lower bounds for bin stretching, and random items that fit."""

from fractions import Fraction
from itertools import pairwise

from adversaries.classes import AdaptiveOffline, RandomOrder
from adversaries.mixtures import FiniteDistribution
from games.bin_stretching.game import BinStretching
from games.core.coins import SampledCoins
from games.core.errors import InputError
from games.core.game import Request
from games.core.numbers import whole
from games.referee.adaptive import View


def _two_endings(game: BinStretching, player: object) -> tuple[list[int], list[int]]:
    """A third for each bin; then one whole item, or two thirds for each bin."""
    if game.capacity % 3 or game.bins < 2:
        raise InputError(f"{player!r} needs two or more bins and a capacity that 3 divides, unlike {game!r}")
    third = game.capacity // 3
    return [third] * game.bins + [3 * third], [third] * game.bins + [2 * third] * game.bins


class Thirds(AdaptiveOffline, trusted=True):
    """A third for each bin. If they are spread out, a whole item follows; if not, two thirds for each bin.

    That forces 4/3 (Kellerer, Kotov, Speranza and Tuza, 1997; Azar and Regev, 2001).
    """

    game: BinStretching
    plays = BinStretching

    def fit(self, game: BinStretching) -> None:
        _two_endings(game, self)

    def start(self, view: View, coins: SampledCoins) -> None:
        self.items, self.if_stacked = _two_endings(self.game, self)

    def request(self, view: View, coins: SampledCoins) -> Request | None:
        if view.steps == self.game.bins and view.configuration[0] == 0:
            self.items = self.if_stacked
        return self.items[view.steps] if view.steps < len(self.items) else None


class RandomThirds(FiniteDistribution, trusted=True):
    """Yao's distribution for bin stretching: a coin picks one of the two endings of Thirds, for 7/6."""

    plays = BinStretching

    def fit(self, game: BinStretching) -> None:
        _two_endings(game, self)

    def support(self, game: BinStretching) -> list[tuple[Fraction, list[int]]]:
        return [(Fraction(1, 2), items) for items in _two_endings(game, self)]


class CutBins(RandomOrder, trusted=True):
    """Each full bin is cut at random places into at most `pieces` items, and those come in random order."""

    game: BinStretching
    plays = BinStretching

    def __init__(self, pieces: int = 4) -> None:
        self.pieces = whole(pieces, "pieces", most=10_000)

    def requests(self, coins: SampledCoins) -> list[int]:
        places, items = range(self.game.capacity + 1), []
        for _ in range(self.game.bins):
            cuts = {places[0], places[-1], *(coins.choice(places) for _ in range(self.pieces - 1))}
            items += [end - start for start, end in pairwise(sorted(cuts))]
        return items
