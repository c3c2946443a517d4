"""Threshold rules. Three know the laws of independent values, and gain half of what a prophet does."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from games.amounts import unrounded
from games.core.arguments import several
from games.core.coins import Coins
from games.core.errors import InputError
from games.core.game import Request
from games.core.numbers import Number, Rational, number, probabilities, rational
from games.core.players import Algorithm
from games.selection import Selection

Law: TypeAlias = dict[Rational, Fraction]


class Threshold(Algorithm, trusted=True):
    """Keep every value of at least t, while there is room."""

    game: Selection
    plays = Selection

    def __init__(self, t: Number | str) -> None:
        self.t = rational(number(t, "the threshold"))

    def serve(self, kept: int, value: Number, coins: Coins) -> str:
        return "keep" if kept < self.game.k and unrounded(value) >= self.t else "pass"


class InformedRule(Algorithm, trusted=True):
    """A rule for keeping one value that is given a law for each, as `Independent` is."""

    plays = Selection

    def __init__(self, laws: Iterable[Mapping[Request, Number | str]]) -> None:
        given = several(laws, "laws", "dicts from values to probabilities")
        self.laws = tuple(_law(law, f"law {step}") for step, law in enumerate(given, 1))
        self._remember(self.laws)

    def fit(self, game: Selection) -> None:
        if game.k != 1 or game.n != len(self.laws):
            raise InputError(f"{self!r} keeps one of {len(self.laws)} values, and cannot play {game!r}")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({len(self.laws)} laws)"


class MeanThreshold(InformedRule, trusted=True):
    """Keep the first value of at least half the expected maximum (Kleinberg and Weinberg, 2012)."""

    def __init__(self, laws: Iterable[Mapping[Request, Number | str]]) -> None:
        super().__init__(laws)
        self.t = Fraction(sum(value * share for value, share in law_of_maximum(self.laws).items()), 2)

    def serve(self, kept: int, value: Number, coins: Coins) -> str:
        return "keep" if not kept and unrounded(value) >= self.t else "pass"


class MedianThreshold(InformedRule, trusted=True):
    """Keep the first value above the median t of the maximum (Samuel-Cahn, 1984).

    Where the maximum has an atom at t, neither "above" nor "at least" always gains half. A value equal to t
    is kept just if t is more than the expected surplus, the sum of E[max(value − t, 0)].
    """

    def __init__(self, laws: Iterable[Mapping[Request, Number | str]]) -> None:
        super().__init__(laws)
        self.t: Rational = 0
        below = Fraction(0)
        for value, share in law_of_maximum(self.laws).items():
            if below < Fraction(1, 2):
                self.t, below = value, below + share
        self.keeps_ties = self.t > surplus(self.laws, self.t)

    def serve(self, kept: int, value: Number, coins: Coins) -> str:
        enough = unrounded(value) >= self.t if self.keeps_ties else unrounded(value) > self.t
        return "keep" if not kept and enough else "pass"


class SampleThreshold(InformedRule, trusted=True):
    """Draw one sample of each law, and keep the first value above them all.

    It gains half only if equal numbers are ranked in a random order (Rubinstein, Wang and Weinberg, 2020).
    """

    def start(self, kept: int, coins: Coins) -> None:
        samples = [coins.choice(list(law), list(law.values())) for law in self.laws]
        self.t = max(samples)
        self.ties = samples.count(self.t)

    def serve(self, kept: int, value: Number, coins: Coins) -> str:
        if kept or unrounded(value) < self.t:
            return "pass"
        if unrounded(value) > self.t:
            return "keep"
        # The best sample leads the equal numbers so far, so this one wins just if it ranks first of all.
        self.ties += 1
        return "keep" if coins.flip(Fraction(1, self.ties)) else "pass"


def law_of_maximum(laws: Sequence[Law]) -> Law:
    """The law of the greatest of independent values, in ascending order."""
    at_most = [Fraction(0)] * len(laws)
    maximum, below = {}, Fraction(0)
    for value in sorted({value for law in laws for value in law}):
        at_most = [share + law.get(value, 0) for share, law in zip(at_most, laws, strict=True)]
        if share := math.prod(at_most) - below:
            maximum[value], below = share, below + share
    return maximum


def surplus(laws: Sequence[Law], t: Rational) -> Rational:
    """The expected sum of the amounts by which the values exceed t."""
    return sum((value - t) * share for law in laws for value, share in law.items() if value > t)


def _law(given: object, what: str) -> Law:
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be a dict from values to probabilities, not {given!r}")
    law: Law = defaultdict(Fraction)
    for key, share in zip(given, probabilities(given.values(), what), strict=True):
        value = rational(number(key, f"each value of {what}"))
        if value < 0:
            raise InputError(f"{what} has the negative value {value}")
        law[value] += share
    return {value: share for value, share in law.items() if share}
