"""Online matching algorithms."""

import math
from fractions import Fraction

from games.core.coins import Coins
from games.core.numbers import Number
from games.core.players import ADAPTIVE_OFFLINE, OBLIVIOUS, Algorithm
from games.matching import Matching, Vertices


class GreedyMatching(Algorithm, trusted=True):
    """Match to the lowest free neighbour. Its ratio of 2 is the best deterministic one."""

    plays = Matching

    def serve(self, matched: Vertices, neighbours: Vertices, coins: Coins) -> int | None:
        return min(frozenset(neighbours) - matched, default=None)

    def _published_ratio(self, game: Matching, against: str) -> Number | None:
        return min(game.n, 2)


class RandomMatching(Algorithm, trusted=True):
    """Match to a uniformly random free neighbour. Its ratio tends to 2, so these coins gain nothing."""

    plays = Matching

    def serve(self, matched: Vertices, neighbours: Vertices, coins: Coins) -> int | None:
        free = sorted(frozenset(neighbours) - matched)
        return coins.choice(free) if free else None


class Ranking(Algorithm, trusted=True):
    """Draw one random order of the vertices, and match to the free neighbour that comes first in it.

    Its ratio tends to e/(e − 1), which is optimal (Karp, Vazirani and Vazirani, 1990).
    """

    game: Matching
    plays = Matching

    def start(self, matched: Vertices, coins: Coins) -> None:
        self.free = coins.shuffled(range(self.game.n))

    def serve(self, matched: Vertices, neighbours: Vertices, coins: Coins) -> int | None:
        first = next(filter((frozenset(neighbours) - matched).__contains__, self.free), None)
        if first is not None:
            self.free.remove(first)
        return first

    def _published_ratio(self, game: Matching, against: str) -> Number | None:
        return {OBLIVIOUS: game.n / triangular_profit(game.n), ADAPTIVE_OFFLINE: min(game.n, 2)}.get(against)


def triangular_profit(n: int) -> Number:
    """Ranking's expected profit on the triangular graph, which is its worst (Feige, 2019).

    It tends to (1 − 1/e)·n + 1 − 2/e, from which it differs by less than 1/n!.
    """
    if n > 100:
        return (1 - 1 / math.e) * n + 1 - 2 / math.e
    inverse_e = [Fraction((-1) ** i, math.factorial(i)) for i in range(n + 2)]  # the terms of its series
    return (n + 1) * (1 - sum(inverse_e)) - sum(inverse_e[:-1])
