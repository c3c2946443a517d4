"""The lower bounds for the knapsack."""

from fractions import Fraction

from adversaries.classes import AdaptiveOffline
from adversaries.mixtures import FiniteDistribution
from adversaries.needs import require_amounts
from algorithms.knapsack import GOLDEN_SHARE
from games.core.coins import SampledCoins
from games.core.errors import InputError
from games.core.numbers import Number, exact, rational
from games.knapsack import Knapsack
from games.referee.adaptive import View


class SmallThenFull(FiniteDistribution, trusted=True):
    """An item that fills a share ε of the knapsack, and with probability ε one that fills it all.

    Without removal, that is Yao's distribution with the bound 2 − ε. The small item is the game's smallest,
    or else ε is 1/100.
    """

    plays = Knapsack

    def fit(self, game: Knapsack) -> None:
        _, both = self.support(game)[-1]
        require_amounts(game, both, self)

    def support(self, game: Knapsack) -> list[tuple[Fraction, list[Number]]]:
        small = rational(Fraction(game.capacity, 100)) if game.requests is None else game.requests[0]
        share = exact(small) / game.capacity
        cases = [(1 - share, [small]), (share, [small, game.capacity])]
        return [(chance, items) for chance, items in cases if chance]


class GoldenItems(AdaptiveOffline, trusted=True):
    """Two items that just exclude each other, and if the larger is kept, the smaller one's complement.

    With removal that forces nearly the golden ratio (Iwama and Taketomi, 2002). Among listed sizes it takes
    the three that force the most.
    """

    game: Knapsack
    plays = Knapsack

    def fit(self, game: Knapsack) -> None:
        if not game.removable:
            raise InputError(f"GoldenItems needs removable=True, unlike {game!r}")
        self._items(game)

    def start(self, view: View, coins: SampledCoins) -> None:
        self.coming = self._items(self.game)

    def request(self, view: View, coins: SampledCoins) -> Number | None:
        if view.steps == 3 or (view.steps == 2 and rational(self.coming[1]) not in view.configuration):
            return None
        return self.coming[view.steps]

    @staticmethod
    def _items(game: Knapsack) -> tuple[Number, Number, Number]:
        room = game.capacity
        if game.requests is None:
            return (1 - GOLDEN_SHARE) * room, (GOLDEN_SHARE + Fraction(1, 10**6)) * room, GOLDEN_SHARE * room
        forced = {}
        for small in game.requests:
            fitting = [size for size in game.requests if exact(small) + exact(size) <= room]
            if 0 < len(fitting) < len(game.requests):
                large, complement = game.requests[len(fitting)], fitting[-1]
                together = exact(small) + exact(complement)
                forced[small, large, complement] = min(exact(large) / exact(small), together / exact(large))
        if not forced:
            raise InputError(f"GoldenItems needs a size that fits with some but not all, unlike {game!r}")
        return max(forced, key=forced.__getitem__)
