"""Knapsack algorithms, where an item's profit is its size."""

from fractions import Fraction

from games.amounts import unrounded
from games.core.coins import Coins
from games.core.errors import InputError
from games.core.game import Answer, Configuration
from games.core.numbers import Number
from games.core.players import OBLIVIOUS, Algorithm
from games.knapsack import Held, Knapsack

GOLDEN_SHARE = Fraction(610, 987)
"""1/φ, to six digits."""


def _take_if_it_fits(game: Knapsack, configuration: Configuration, item: Number, wanted: bool) -> Answer:
    load = sum(configuration) if game.removable else configuration
    takes = wanted and load + unrounded(item) <= game.capacity
    if game.removable:
        return () if takes else (len(configuration),)
    return "take" if takes else "pass"


class GreedyKnapsack(Algorithm, trusted=True):
    """Take every item that fits.

    Like every deterministic algorithm that removes nothing, it is not competitive (Marchetti-Spaccamela and
    Vercellis, 1995).
    """

    plays = Knapsack

    def serve(self, configuration: Configuration, item: Number, coins: Coins) -> Answer:
        return _take_if_it_fits(self.game, configuration, item, wanted=True)


class OneBitKnapsack(Algorithm, trusted=True):
    """By one coin, be greedy from the start, or only from the first item that would then not have fitted.

    Its ratio is 2, which is the best without removal (Böckenhauer, Komm, Královič and Rossmanith, 2014).
    """

    game: Knapsack
    plays = Knapsack

    def start(self, configuration: Configuration, coins: Coins) -> None:
        self.passed: Number | None = 0 if coins.flip() else None  # None once it is greedy

    def serve(self, configuration: Configuration, item: Number, coins: Coins) -> Answer:
        if self.passed is not None:
            passed = self.passed + unrounded(item)
            self.passed = passed if passed <= self.game.capacity else None
        return _take_if_it_fits(self.game, configuration, item, wanted=self.passed is None)

    def _published_ratio(self, game: Knapsack, against: str) -> Number | None:
        return 2 if against == OBLIVIOUS else None


class GoldenKnapsack(Algorithm, trusted=True):
    """Fill 1/φ of the knapsack. Until then, keep the smaller of two middling items that exclude each other.

    Its ratio is the golden ratio φ, to five digits: the best without coins (Iwama and Taketomi, 2002).
    """

    game: Knapsack
    plays = Knapsack

    def fit(self, game: Knapsack) -> None:
        if not game.removable:
            raise InputError(f"GoldenKnapsack needs removable=True, unlike {game!r}")

    def serve(self, held: Held, item: Number, coins: Coins) -> tuple[int, ...]:
        size, capacity, new = unrounded(item), self.game.capacity, len(held)
        if sum(held) + size <= capacity:
            return ()
        if sum(held) >= GOLDEN_SHARE * capacity:
            return (new,)
        if size < GOLDEN_SHARE * capacity and held[-1] + size > capacity:
            return (new - 1,) if size < held[-1] else (new,)
        # Either the new item is enough alone, or those that make way for it are too small to leave much room.
        gone = next(count for count in range(new + 1) if sum(held[count:]) + size <= capacity)
        return tuple(range(gone))
