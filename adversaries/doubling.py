"""Yao's distributions for bidding and the cow path: the target is at least d away with probability 1/d."""

from fractions import Fraction

from adversaries.mixtures import MAX_SUPPORT, FiniteDistribution
from games.bidding import Bidding
from games.core.numbers import whole
from games.cow_path import CowPath

FARTHEST_GATE = 1_000


def _distances(most: int) -> list[tuple[Fraction, int]]:
    return [*((Fraction(1, d * (d + 1)), d) for d in range(1, most)), (Fraction(1, most), most)]


class RandomTarget(FiniteDistribution, trusted=True):
    """The target of the bids is at least u with probability 1/u. As the game grows, the bound tends to e."""

    plays = Bidding

    def fit(self, game: Bidding) -> None:
        whole(game.most, f"the greatest target for {self!r}", most=MAX_SUPPORT)

    def support(self, game: Bidding) -> list[tuple[Fraction, range]]:
        return [(share, range(1, target + 1)) for share, target in _distances(game.most)]


class RandomGate(FiniteDistribution, trusted=True):
    """The cow's target is on a random side, and at least d away with probability 1/d.

    As the game grows, the bound tends to 4.591.
    """

    plays = CowPath

    def fit(self, game: CowPath) -> None:
        whole(game.far, f"the greatest distance for {self!r}", most=FARTHEST_GATE)

    def support(self, game: CowPath) -> list[tuple[Fraction, list[int]]]:
        steps = 2 * game.far
        return [(share / 2, [side * d] * steps) for share, d in _distances(game.far) for side in (-1, 1)]
