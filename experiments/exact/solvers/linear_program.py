"""Linear programs with exact answers: HiGHS finds a vertex, and rational arithmetic confirms or corrects it.

The dual variable of a row is called its price.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from experiments.exact.limits import TooLarge
from experiments.exact.solvers import highs, simplex
from experiments.exact.solvers.highs import Floats as Floats
from experiments.exact.solvers.linear_equations import eliminate
from experiments.exact.solvers.simplex import Optimum
from experiments.exact.solvers.simplex import Unsolved as Unsolved
from games.core.numbers import Rational

Terms: TypeAlias = Iterable[tuple[int, Rational]]

_THRESHOLDS = (1e-9, 1e-12, 1e-7)
_MOST_FOR_SIMPLEX = 8_000
# Rational pivots take time in proportion to the variables, and all of them together may have this many.
_PIVOTING_WORK = 20_000_000


class Exact(NamedTuple):
    """Values that meet every constraint exactly, so `value` is a true bound. Zeros may be missing."""

    value: Rational
    values: dict[int, Rational]


class Program:
    """Minimise cost·x subject to Ax = b and x ≥ 0."""

    def __init__(self, limit: float) -> None:
        self._limit = limit
        self._costs: list[Rational] = []
        self._rows: list[dict[int, Rational]] = []
        self._sides: list[Rational] = []

    def __len__(self) -> int:
        return len(self._costs)

    def variable(self, cost: Rational = 0) -> int:
        """A new non-negative variable."""
        return self.variables(1, cost)[0]

    def variables(self, count: int, cost: Rational = 0) -> range:
        """Several."""
        if len(self) + count > self._limit:
            raise TooLarge(f"a linear program has more than {self._limit:,} variables")
        self._costs += [cost] * count
        return range(len(self) - count, len(self))

    def equal(self, terms: Terms, side: Rational) -> int:
        """Add an equation, and return its row."""
        row: dict[int, Rational] = {}
        for variable, coefficient in terms:
            row[variable] = row.get(variable, 0) + coefficient
        self._rows.append(row)
        self._sides.append(side)
        return len(self._rows) - 1

    def at_most(self, terms: Terms, side: Rational) -> int:
        """Add an inequality, and return its row. The row's price is at most 0."""
        listed = list(terms)
        largest = max((a if a > 0 else -a for _, a in listed), default=0)
        return self.equal([*listed, (self.variable(), largest or 1)], side)

    @property
    def large(self) -> bool:
        """Whether a vertex takes several times as long to find as an interior solution."""
        return len(self) > _MOST_FOR_SIMPLEX

    @property
    def solution(self) -> Floats:
        """The quicker of `vertex` and `interior`. Raises Unsolved if there is none."""
        return self.interior if self.large else self.vertex

    @cached_property
    def vertex(self) -> Floats:
        """A basic solution."""
        return self._solve({"solver": "ipm" if self.large else "simplex"})

    @cached_property
    def interior(self) -> Floats:
        """Unless the program is large, it uses every variable and row that any optimal solution does."""
        presolve = "on" if self.large else "off"
        return self._solve(
            {"solver": "ipm", "run_crossover": "off", "presolve": presolve, "ipm_optimality_tolerance": 1e-10}
        )

    def primal(self) -> Exact:
        """The vertex in rationals."""
        floats = self.vertex
        for threshold in _THRESHOLDS:
            used = set(np.flatnonzero(floats.x > threshold).tolist())
            rows = ({variable: a for variable, a in row.items() if variable in used} for row in self._rows)
            x = eliminate(zip(rows, self._sides, strict=True), lambda variable: near(floats.x[variable]))
            if x is not None and min(x.values(), default=0) >= 0:
                return Exact(sum(self._costs[variable] * value for variable, value in x.items()), x)
        return Exact(self.optimum.value, self.optimum.x)

    def dual(self) -> Exact:
        """Its prices for the rows in rationals."""
        floats, scales = self.vertex, np.array(self._scales, dtype=float)
        for threshold in _THRESHOLDS:
            columns: list[dict[int, Rational]] = [{} for _ in self._costs]
            for row in np.flatnonzero(abs(floats.prices) * scales > threshold).tolist():
                for variable, coefficient in self._rows[row].items():
                    columns[variable][row] = coefficient
            tight = np.flatnonzero(abs(floats.reduced_costs) <= threshold).tolist()
            y = eliminate(
                ((columns[j], self._costs[j]) for j in tight if columns[j] or self._costs[j]),
                lambda row: near(floats.prices[row] * scales[row]) / Fraction(scales[row]),
            )
            if y is not None and all(
                sum(a * y.get(row, 0) for row, a in column.items()) <= cost
                for column, cost in zip(columns, self._costs, strict=True)
            ):
                return Exact(sum(self._sides[row] * price for row, price in y.items()), y)
        return Exact(self.optimum.value, self.optimum.prices)

    @cached_property
    def optimum(self) -> Optimum:
        """An optimal solution with its prices, by rational pivots from the basis that floats suggest."""
        try:
            guess = self.vertex.basis
        except Unsolved as failure:  # floats may even be wrong that there is no solution
            guess = failure.basis
        return simplex.minimise(
            self._costs, self._rows, self._sides, guess, _PIVOTING_WORK // (len(self) + 100)
        )

    @cached_property
    def _scales(self) -> list[Rational]:
        """Each row is divided by its largest entry, so that the unit of cost does not matter to HiGHS."""
        return [max([a if a > 0 else -a for a in row.values()], default=0) or 1 for row in self._rows]

    def _solve(self, options: dict[str, Any]) -> Floats:
        return highs.solve(self._costs, self._rows, self._sides, self._scales, options)


def unconfirmed() -> Unsolved:
    """The error for floats that led to no exact solution."""
    return Unsolved("the solution of a linear program could not be confirmed in rational arithmetic")


def near(value: float) -> Fraction:
    """The fraction that a float probably stands for."""
    return Fraction(value).limit_denominator(10**9)
