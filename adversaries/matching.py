"""The lower bounds for online matching, and random graphs."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import permutations

from adversaries.classes import AdaptiveOffline, Oblivious
from adversaries.mixtures import MAX_SUPPORT, FiniteDistribution
from games.core.coins import SampledCoins
from games.core.errors import InputError, LimitError
from games.core.numbers import whole
from games.matching import Matching, Vertices
from games.referee.adaptive import View

MAX_EDGES = 10_000_000


def _require_edges(count: int, game: Matching, player: object) -> None:
    if count > MAX_EDGES:
        raise LimitError(f"{player!r} has {count:,} edges in {game!r}; the limit is {MAX_EDGES:,}")


class TakenNeighbour(AdaptiveOffline, trusted=True):
    """Offer two new vertices, and then only the one that the algorithm took: the deterministic bound 2."""

    game: Matching
    plays = Matching

    def fit(self, game: Matching) -> None:
        whole(game.n, f"the number of vertices for {self!r}", least=2)

    def request(self, view: View, coins: SampledCoins) -> Vertices | None:
        if view.steps % 2:
            return frozenset({view.steps if view.last_answer is None else view.last_answer})
        return frozenset({view.steps, view.steps + 1}) if view.steps + 1 < self.game.n else None


class Triangular(FiniteDistribution, trusted=True):
    """Yao's distribution for matching, whose bound tends to e/(e − 1) (Karp, Vazirani and Vazirani, 1990).

    The first arrival has all vertices as neighbours, and each later one loses a random one of them.
    """

    game: Matching
    plays = Matching

    def fit(self, game: Matching) -> None:
        _require_edges(math.comb(game.n + 1, 2), game, self)

    def requests(self, coins: SampledCoins) -> list[Vertices]:
        return self._graph(coins.shuffled(range(self.game.n)))

    def support(self, game: Matching) -> list[tuple[Fraction, list[Vertices]]]:
        if (count := math.factorial(game.n)) > MAX_SUPPORT:
            raise LimitError(f"{self!r} has {game.n}! sequences here, and at most {MAX_SUPPORT:,} are listed")
        return [(Fraction(1, count), self._graph(order)) for order in permutations(range(game.n))]

    @staticmethod
    def _graph(order: Sequence[int]) -> list[Vertices]:
        return [frozenset(order[lost:]) for lost in range(len(order))]


class RandomGraph(Oblivious, trusted=True):
    """n arrivals, each with `degree` distinct neighbours that are drawn uniformly."""

    game: Matching
    plays = Matching

    def __init__(self, degree: int = 3) -> None:
        self.degree = whole(degree, "the degree")

    def fit(self, game: Matching) -> None:
        if self.degree > game.n:
            raise InputError(f"{self!r} needs {self.degree} vertices, and {game!r} has {game.n}")
        _require_edges(game.n * self.degree, game, self)

    def requests(self, coins: SampledCoins) -> Iterator[Vertices]:
        for _ in range(self.game.n):
            yield frozenset(coins.generator.choice(self.game.n, self.degree, replace=False).tolist())
