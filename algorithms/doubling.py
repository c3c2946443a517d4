"""Doubling, for bidding and for the cow path. The ratios given are the limits as the games grow."""

import math
from fractions import Fraction

from games.bidding import Bidding
from games.core.coins import Coins
from games.core.numbers import Rational, whole
from games.core.players import Algorithm
from games.cow_path import CowPath, Searched

MAX_OFFSETS = 1_000


class DoublingBids(Algorithm, trusted=True):
    """Bid 1, 2, 4, 8 and so on.

    Its ratio tends to 4, which is the best without coins (Chrobak, Kenyon, Noga and Young, 2008).
    """

    game: Bidding
    plays = Bidding

    def serve(self, bid: int, at_least: int, coins: Coins) -> int:
        return bid if bid >= at_least else min(max(2 * bid, at_least), self.game.most)


class RandomisedBids(Algorithm, trusted=True):
    """Bid e^x, e^(x + 1) and so on, rounded down, where x is one of `offsets` even steps in [0, 1).

    With many offsets the ratio tends to e, which is the best (Chrobak, Kenyon, Noga and Young, 2008).
    """

    game: Bidding
    plays = Bidding
    base = Fraction(87, 32)

    def __init__(self, offsets: int = 8) -> None:
        self.offsets = whole(offsets, "the number of offsets", most=MAX_OFFSETS)

    def start(self, bid: int, coins: Coins) -> None:
        self.level = _random_start(self.base, self.offsets, coins)

    def serve(self, bid: int, at_least: int, coins: Coins) -> int:
        while self.level < at_least:
            self.level *= self.base
        return min(math.floor(self.level), self.game.most)


class DoublingSearch(Algorithm, trusted=True):
    """Turn at 1, −2, 4, −8 and so on.

    Its ratio tends to 9, which is the best without coins (Baeza-Yates, Culberson and Rawlins, 1993).
    """

    game: CowPath
    plays = CowPath
    base: Rational = 2
    turn: Rational = 1

    def serve(self, searched: Searched, nothing: None, coins: Coins) -> int:
        left, right, here, found = searched
        if found:
            return here
        while True:
            point, reach = (right + 1, self.turn) if self.turn > 0 else (left - 1, -self.turn)
            if abs(point) <= min(reach, self.game.far):
                return point
            self.turn *= -self.base


class RandomisedSearch(DoublingSearch, trusted=True):
    """Start to a random side, and turn at 3.59^x, 3.59^(x + 1) ..., for one of `offsets` x in [0, 1).

    With many offsets the ratio tends to 4.591, which is the best (Kao, Reif and Tate, 1996).
    """

    base = Fraction(359, 100)

    def __init__(self, offsets: int = 8) -> None:
        self.offsets = whole(offsets, "the number of offsets", most=MAX_OFFSETS)

    def start(self, searched: Searched, coins: Coins) -> None:
        self.turn = coins.choice([1, -1]) * _random_start(self.base, self.offsets, coins)


def _random_start(base: Rational, offsets: int, coins: Coins) -> Fraction:
    """base^x for a random offset x, as a short fraction, so that the solver's states are exact."""
    return Fraction(float(base) ** (coins.choice(range(offsets)) / offsets)).limit_denominator(10_000)
