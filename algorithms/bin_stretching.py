"""Bin stretching algorithms. ListScheduling plays this game too."""

from bisect import bisect
from fractions import Fraction

from games.bin_stretching.game import BinStretching
from games.core.coins import Coins
from games.core.numbers import Number, exact, positive
from games.core.players import Algorithm
from games.makespan.game import Loads


class StretchedFit(Algorithm, trusted=True):
    """Take the fullest bin that stays within `stretch` times the capacity, or else the emptiest.

    On two bins the default has the ratio 4/3, which is optimal (Kellerer, Kotov, Speranza and Tuza, 1997).
    """

    game: BinStretching
    plays = BinStretching

    def __init__(self, stretch: Number | str = "4/3") -> None:
        self.stretch = exact(positive(stretch, "the stretch"))

    def serve(self, loads: Loads, item: int, coins: Coins) -> int:
        return max(bisect(loads, self.stretch * self.game.capacity - item) - 1, 0)

    def _published_ratio(self, game: BinStretching, against: str) -> Number | None:
        tight = game.bins == 2 and game.capacity % 3 == 0 and self.stretch == Fraction(4, 3)
        return self.stretch if tight else None
