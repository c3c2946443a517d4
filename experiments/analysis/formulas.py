"""Guessing a short formula in k and H_k from a few exact values."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import NamedTuple

from experiments.exact.solvers.linear_equations import eliminate
from games.core.errors import InputError
from games.core.numbers import Number, harmonic

SPARE = 2
"""A formula with n fitted numbers must match at least n + SPARE values."""
_MOST_FITTED = 3
_LARGEST_NUMBER = 100
_LARGEST_HARMONIC = 1000
_harmonic = cache(harmonic)


class Term(NamedTuple):
    """k to a power, perhaps times H_k."""

    power: int
    harmonic: bool = False

    def is_defined(self, k: int) -> bool:
        return (k != 0 or self.power >= 0) and (not self.harmonic or 0 <= k <= _LARGEST_HARMONIC)

    def at(self, k: int) -> Fraction:
        return Fraction(k) ** self.power * (_harmonic(k) if self.harmonic else 1)

    def text(self, factor: int, variable: str) -> str:
        """This term times a positive whole number."""
        power = variable if abs(self.power) == 1 else f"{variable}^{abs(self.power)}"
        parts = [power] if self.power > 0 else []
        parts += [f"H_{variable}"] if self.harmonic else []
        if factor == 1 and parts:
            top = "·".join(parts)
        else:
            top = str(factor) + ("·" if parts and len(variable) > 1 else "") + "·".join(parts)
        return f"{top}/{power}" if self.power < 0 else top


_ONE, _K = Term(0), Term(1)
_TERMS = (_ONE, _K, Term(0, True), Term(2), Term(1, True), Term(-1), Term(3), Term(-1, True))
"""The likeliest first."""


@dataclass(frozen=True)
class Formula:
    """One sum of terms over another, each with whole factors."""

    top: Mapping[Term, int]
    bottom: Mapping[Term, int]

    def __call__(self, k: int) -> Fraction | None:
        """Its value, or None where it has none."""
        if not all(term.is_defined(k) for term in self.top) or _total(self.bottom, k) == 0:
            return None
        return _total(self.top, k) / _total(self.bottom, k)

    def text(self, variable: str = "k") -> str:
        """As in "2H_k - 1"."""
        top, bottom = _written(self.top, variable), _written(self.bottom, variable)
        if bottom == "1":
            return top
        top = f"({top})" if len(self.top) > 1 or "/" in top else top
        return f"{top}/{bottom}" if bottom.isdigit() or bottom == variable else f"{top}/({bottom})"


def guess_formula(values: Mapping[int, Number], variable: str = "k") -> str | None:
    """A short formula that gives every one of these exact values, with at least two to spare, or None.

    It is a guess, and proves nothing about any other k.

    >>> guess_formula({2: 2, 3: Fraction(8, 3), 4: Fraction(19, 6), 5: Fraction(107, 30)})
    '2H_k - 1'
    >>> guess_formula({2: 2, 3: Fraction(8, 3), 4: Fraction(19, 6)}) is None
    True
    """
    formula = fit_formula(values)
    return None if formula is None else formula.text(variable)


def fit_formula(values: Mapping[int, Number]) -> Formula | None:
    """The formula of `guess_formula`: of those that fit, one with the fewest fitted numbers."""
    if not isinstance(values, Mapping) or not all(isinstance(k, int) for k in values):
        raise InputError("a formula is guessed from a mapping of whole numbers to values, as in {2: 3, 3: 5}")
    if not all(isinstance(value, int | Fraction) for value in values.values()):
        return None  # infinite, or not exact
    exact = {k: Fraction(value) for k, value in values.items()}
    usable = [term for term in _TERMS if all(map(term.is_defined, exact))]
    for fitted in range(1, min(_MOST_FITTED, len(exact) - SPARE) + 1):
        for terms, divided in _shapes(usable, fitted):
            formula = _fitted(terms, divided, exact)
            if formula is not None and _is_short(formula) and all(formula(k) == exact[k] for k in exact):
                return formula
    return None


def _shapes(usable: Sequence[Term], fitted: int) -> Iterator[tuple[Sequence[Term], bool]]:
    """The terms of a sum, and whether it is divided by k + b, where b is one more number to fit."""
    for terms in combinations(usable, fitted):
        yield terms, False
    for terms in combinations([term for term in usable if term.power >= 0], fitted - 1):
        if terms:
            yield terms, True


def _fitted(terms: Sequence[Term], divided: bool, values: Mapping[int, Fraction]) -> Formula | None:
    """Solve value = Σ c·term, or value·(k + b) = Σ c·term, which is linear in b too."""
    b, equations = len(terms), []
    for k, value in values.items():
        row = {index: term.at(k) for index, term in enumerate(terms)}
        equations.append((row | {b: -value}, value * k) if divided else (row, value))
    solution = eliminate(equations)
    if solution is None:
        return None
    numbers = [Fraction(solution.get(index, 0)) for index in range(b + 1)]
    scale = math.lcm(*(number.denominator for number in numbers))
    whole = [int(number * scale) for number in numbers]
    top = dict(zip(terms, whole[:b], strict=True))
    bottom = {_K: scale, _ONE: whole[b]} if divided else {_ONE: scale}
    return Formula(top=_without_zeros(top), bottom=_without_zeros(bottom))


def _without_zeros(factors: Mapping[Term, int]) -> dict[Term, int]:
    return {term: factor for term, factor in factors.items() if factor}


def _is_short(formula: Formula) -> bool:
    return all(abs(factor) <= _LARGEST_NUMBER for factor in (*formula.top.values(), *formula.bottom.values()))


def _total(factors: Mapping[Term, int], k: int) -> Fraction:
    return sum((factor * term.at(k) for term, factor in factors.items()), Fraction(0))


def _written(factors: Mapping[Term, int], variable: str) -> str:
    """A sum, with its fastest-growing term first."""
    text = ""
    for term in sorted(factors, reverse=True):
        sign = " - " if factors[term] < 0 else " + "
        text += sign + term.text(abs(factors[term]), variable)
    return "-" + text[3:] if text.startswith(" - ") else text[3:] or "0"
