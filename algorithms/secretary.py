"""The secretary rule."""

from fractions import Fraction

from games.core.coins import Coins
from games.core.numbers import whole
from games.core.players import Algorithm
from games.secretary import Secretary


class Cutoff(Algorithm, trusted=True):
    """Pass over the first r candidates, then hire the first who is the best so far.

    The default is the best r, about n/e. In random order it hires the best with a probability that falls to
    1/e, and no rule does better (Lindley, 1961; Dynkin, 1963).
    """

    game: Secretary
    plays = Secretary

    def __init__(self, r: int | None = None) -> None:
        self.r = None if r is None else whole(r, "the number of candidates to pass over", least=0)

    def start(self, hired: bool) -> None:
        self.to_pass = best_cutoff(self.game.n) if self.r is None else self.r

    def serve(self, hired: bool, relative_rank: int, coins: Coins) -> str:
        if self.to_pass:
            self.to_pass -= 1
            return "pass"
        return "hire" if relative_rank == 0 and not hired else "pass"


def best_cutoff(n: int) -> int:
    """The least r with 1/(r + 1) + ... + 1/(n − 1) ≤ 1. Only for n = 2 is the sum 1, so floats will do."""
    r, tail = n - 1, 0.0
    while r and tail + 1 / r <= 1:
        r, tail = r - 1, tail + 1 / r
    return r


def chance_of_best(n: int, r: int) -> Fraction:
    """The probability that Cutoff(r) hires the best of n in random order: r/n · (1/r + ... + 1/(n − 1))."""
    return Fraction(r, n) * sum(Fraction(1, i) for i in range(r, n)) if r else Fraction(1, n)
