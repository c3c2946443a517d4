"""The simplex method in rational arithmetic, for the programs that floats cannot settle.

It minimises cost·x subject to Ax = b and x ≥ 0, from any guess at the optimal basis. A good guess needs few
pivots, or none. The method is the revised simplex with a composite first phase; see Maros, "Computational
Techniques of the Simplex Method" (2003).
"""

import random
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from experiments.exact.limits import Unfinished
from experiments.exact.solvers.linear_equations import Elimination
from games.core.numbers import Rational
from games.core.progress import checkpoint

Vector: TypeAlias = dict[int, Rational]
"""Its entries that are not 0."""

_PIVOTS_BETWEEN_FACTORINGS = 40
_CANDIDATES = 30


class Unsolved(Unfinished):
    """A linear program has no solution, or none was found."""

    def __init__(self, message: str, infeasible: bool = False, basis: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.infeasible = infeasible
        self.basis = basis
        """The columns at which the search stopped, if it says."""


class Optimum(NamedTuple):
    """A solution, and prices for the rows that prove it optimal."""

    value: Rational
    x: Vector
    prices: Vector


class _Pivot(NamedTuple):
    """A change of basis. `direction` is the entering column in terms of the basis before."""

    leaving: int
    entering: int
    direction: Vector


class _Basis:
    """An invertible choice of columns. The column ~i is the artificial one of row i, which must be 0."""

    def __init__(self, rows: Sequence[Mapping[int, Rational]], guess: Iterable[int]) -> None:
        wanted = set(guess)
        square = [{j: a for j, a in row.items() if j in wanted} for row in rows]
        for column in wanted:
            if column < 0:
                square[~column][column] = 1
        self._factors = Elimination(square)
        self._factors.complete(lambda row: ~row)
        self.columns = set(self._factors.unknowns)
        self.pivots: list[_Pivot] = []

    def solve(self, side: Mapping[int, Rational]) -> Vector:
        """The combination of the basic columns that gives `side`."""
        x = self._factors.solve(side) or {}
        for leaving, entering, direction in self.pivots:
            if step := x.pop(leaving, 0):
                x[entering] = step = Fraction(step) / direction[leaving]
                for column, amount in direction.items():
                    if column != leaving:
                        x[column] = x.get(column, 0) - step * amount
        return {column: value for column, value in x.items() if value}

    def prices(self, costs: Mapping[int, Rational]) -> Vector:
        """The prices of the rows at which each basic column costs just what it does."""
        before = dict(costs)
        for leaving, entering, direction in reversed(self.pivots):
            others = sum(before.get(column, 0) * a for column, a in direction.items() if column != leaving)
            before[leaving] = Fraction(before.pop(entering, 0) - others) / direction[leaving]
        return self._factors.solve_transposed(before)

    def exchange(self, pivot: _Pivot) -> None:
        self.columns ^= {pivot.leaving, pivot.entering}
        self.pivots.append(pivot)


def minimise(
    costs: Sequence[Rational],
    rows: Sequence[Mapping[int, Rational]],
    sides: Sequence[Rational],
    guess: Iterable[int],
    most_pivots: int,
) -> Optimum:
    """Raises Unsolved if the program has no optimum, or if that takes more pivots."""
    columns: list[Vector] = [{} for _ in costs]
    for number, row in enumerate(rows):
        for column, entry in row.items():
            if entry:
                columns[column][number] = entry
    # Random choices keep it from cycling on a degenerate vertex. They are seeded, so a solve is repeatable.
    random_source, basis = random.Random(0), _Basis(rows, guess)
    x = basis.solve(dict(enumerate(sides)))
    for done in range(most_pivots + 1):
        checkpoint("pivoting in rationals", done)
        # While some values are out of range, the aim is to lessen the sum of their excesses.
        excess: Vector = {j: -1 if value < 0 else 1 for j, value in x.items() if value < 0 or j < 0}
        prices = basis.prices(excess or {j: costs[j] for j in basis.columns if j >= 0 and costs[j]})
        entering = _entering(columns, None if excess else costs, prices, basis.columns, random_source)
        if entering is None and excess:
            raise Unsolved("a linear program is infeasible", infeasible=True)
        if entering is None:
            return Optimum(sum(costs[j] * value for j, value in x.items()), x, prices)
        direction = basis.solve(columns[entering])
        leaving, step = _leaving(x, direction, random_source)
        for column, amount in direction.items():
            x[column] = x.get(column, 0) - step * amount
        x = {column: value for column, value in (x | {entering: step}).items() if value}
        basis.exchange(_Pivot(leaving, entering, direction))
        if len(basis.pivots) == _PIVOTS_BETWEEN_FACTORINGS:
            basis = _Basis(rows, basis.columns)
    raise Unsolved(f"a linear program that floats cannot solve takes over {most_pivots:,} rational pivots")


def _entering(
    columns: list[Vector],
    costs: Sequence[Rational] | None,
    prices: Vector,
    basic: set[int],
    random_source: random.Random,
) -> int | None:
    """Of a few columns that are cheaper than their prices, the cheapest. None if there is none."""
    reduced: Vector = {}
    for column in random_source.sample(range(len(columns)), len(columns)):
        if column not in basic:
            worth = sum(entry * prices[row] for row, entry in columns[column].items() if row in prices)
            if (cost := (costs[column] if costs else 0) - worth) < 0:
                reduced[column] = cost
                if len(reduced) == _CANDIDATES:
                    break
    return min(reduced, key=reduced.__getitem__, default=None)


def _leaving(x: Vector, direction: Vector, random_source: random.Random) -> tuple[int, Fraction]:
    """The basic column that first reaches 0 as the entering one grows, and how far that one has grown."""
    steps = {}
    for column, fall in direction.items():
        value = x.get(column, 0)
        heads_for_zero = (value > 0) == (fall > 0) if value else fall > 0 or column < 0
        if heads_for_zero:
            steps[column] = Fraction(value) / fall
    if not steps:
        raise Unsolved("a linear program is unbounded")
    least = min(steps.values())
    return random_source.choice(sorted(column for column, step in steps.items() if step == least)), least
