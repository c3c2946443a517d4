"""Exact numbers as text."""

import math
from decimal import Decimal
from fractions import Fraction

from games.core.numbers import Number

_LONGEST_FRACTION = 24


def text(value: Fraction | float) -> str:
    """An exact number as it is stored. Decimal writes integers of any length."""
    if value == math.inf:
        return "inf"
    top, bottom = value.as_integer_ratio()
    return f"{Decimal(top)}/{Decimal(bottom)}" if bottom != 1 else str(Decimal(top))


def brief(bound: Number, up: bool) -> Number | str:
    """A bound as it is, or if its fraction is long as a decimal that is rounded so that it stays true."""
    if bound == math.inf or (len(text(bound)) <= _LONGEST_FRACTION and Fraction(bound).denominator < 10**7):
        return bound
    whole, part = divmod((math.ceil if up else math.floor)(bound * 10**6), 10**6)
    return f"{whole}.{part:06}"
