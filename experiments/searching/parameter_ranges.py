"""The range of a real parameter, and the short fractions that stand for an optimiser's floats in it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from games.core.arguments import several
from games.core.errors import InputError
from games.core.numbers import Number, exact, number

_RESOLUTION = 1e-4
"""How far a fraction may lie from the place that was asked for, as a share of the range."""
_WIDE = 100
"""A positive range whose ends differ by this factor is searched on a logarithmic scale."""


@dataclass(frozen=True)
class Range:
    """A closed interval, whose places run from 0 to 1."""

    low: Fraction
    high: Fraction

    def at(self, place: float) -> Fraction:
        """The simplest fraction near this place. Exact solves slow down as their numbers get longer."""
        if not 0 < place < 1:
            return self._value(place)
        return simplest_between(self._value(place - _RESOLUTION), self._value(place + _RESOLUTION))

    def _value(self, place: float) -> Fraction:
        if place <= 0:
            return self.low
        if place >= 1:
            return self.high
        if self.low > 0 and self.high >= _WIDE * self.low:
            return min(self.high, self.low * Fraction(float(self.high / self.low) ** place))
        return self.low + (self.high - self.low) * Fraction(place)


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """A fraction with the least denominator in a closed interval, by continued fractions."""
    if math.ceil(low) <= high:
        return Fraction(math.ceil(low))
    whole = math.floor(low)
    return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole))


def ranges_of(bounds: Iterable[Sequence[Number | str]]) -> list[Range]:
    """A user's pairs (low, high). A float counts as the decimal that it prints as."""
    ranges = []
    for place, pair in enumerate(several(bounds, "bounds", "pairs (low, high)"), 1):
        ends = list(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else []
        if len(ends) != 2:
            raise InputError(f"bounds must be a list of pairs, such as [(0, 1)], but it holds {pair!r}")
        low, high = (exact(number(end, f"each end of range {place}")) for end in ends)
        if low > high:
            raise InputError(f"range {place} is empty: {ends[0]} is above {ends[1]}")
        ranges.append(Range(low, high))
    if not ranges:
        raise InputError("bounds must have a pair (low, high) for at least one parameter")
    return ranges
