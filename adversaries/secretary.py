"""The orders in which candidates come."""

from fractions import Fraction

from adversaries.classes import RandomOrder
from adversaries.mixtures import FiniteDistribution
from games.core.coins import SampledCoins
from games.core.numbers import whole
from games.secretary import Secretary

MOST_RISING = 1_000


class RandomRanks(RandomOrder, trusted=True):
    """The candidates in random order. No rule hires the best much more often than once in e times."""

    game: Secretary
    plays = Secretary

    def requests(self, coins: SampledCoins) -> range:
        return range(self.game.n)


class RisingCandidates(FiniteDistribution, trusted=True):
    """Each candidate beats all before, until the best comes at a random step. Yao's bound is n."""

    plays = Secretary

    def fit(self, game: Secretary) -> None:
        whole(game.n, f"the number of candidates for {self!r}", most=MOST_RISING)

    def support(self, game: Secretary) -> list[tuple[Fraction, list[int]]]:
        n = game.n
        return [(Fraction(1, n), [*reversed(range(best)), *range(best, n)]) for best in range(1, n + 1)]
