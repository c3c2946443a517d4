"""The lower bound of the prophet inequality."""

from fractions import Fraction

from adversaries.mixtures import FiniteDistribution
from adversaries.needs import require_amounts
from games.core.errors import InputError
from games.core.numbers import Number, exact, number, rational
from games.selection import Selection


class LongShot(FiniteDistribution, trusted=True):
    """A sure 1 first, and last a `prize` with probability 1/prize. All other values are 0.

    Every rule gains at most 1, and a prophet 2 − 1/prize (Krengel and Sucheston, 1978).
    """

    plays = Selection

    def __init__(self, prize: Number | str = 100) -> None:
        self.prize = rational(number(prize, "the prize"))
        if self.prize <= 1:
            raise InputError(f"the prize must be above 1, not {self.prize}")

    def fit(self, game: Selection) -> None:
        if game.k != 1 or game.n < 2:
            raise InputError(f"{self!r} needs a game that keeps one of two or more values, not {game!r}")
        require_amounts(game, [0, 1, self.prize], self)

    def support(self, game: Selection) -> list[tuple[Fraction, list[Number]]]:
        chance, before = 1 / exact(self.prize), [1] + [0] * (game.n - 2)
        return [(1 - chance, [*before, 0]), (chance, [*before, self.prize])]
