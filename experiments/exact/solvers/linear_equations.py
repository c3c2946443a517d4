"""Sparse linear equations, solved exactly."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from games.core.numbers import Rational
from games.core.progress import checkpoint
from games.core.sequences import Array


class Elimination:
    """Gaussian elimination on sparse rows {unknown: coefficient}, kept so that it can solve many sides.

    It takes the shortest row first, and in it the unknown that fewest rows have, which keeps them sparse.
    """

    def __init__(self, equations: Iterable[Mapping[int, Rational]]) -> None:
        self._rows = rows = [{unknown: a for unknown, a in terms.items() if a} for terms in equations]
        uses: dict[int, set[int]] = defaultdict(set)
        for number, row in enumerate(rows):
            for unknown in row:
                uses[unknown].add(number)
        self._pivots: dict[int, int | None] = {}
        """For each row in the order of elimination, the unknown that it settles, unless it has vanished."""
        self._steps: dict[int, list[tuple[int, Rational]]] = {}
        """For each row, the multiples of it that were taken from others."""
        queue = sorted((len(row), number) for number, row in enumerate(rows))
        while queue:
            size, number = heapq.heappop(queue)
            if number not in self._pivots and size == len(rows[number]):
                for other in self._pivot(number, uses):
                    heapq.heappush(queue, (len(rows[other]), other))
        self._open = uses.keys() - self._pivots.values()

    def _pivot(self, number: int, uses: dict[int, set[int]]) -> list[int]:
        """Remove one of this row's unknowns from all rows that are still to come, and return those."""
        row = self._rows[number]
        for unknown in row:
            uses[unknown].discard(number)
        self._pivots[number] = pivot = min(row, key=lambda unknown: len(uses[unknown]), default=None)
        if len(self._pivots) % 64 == 0 or len(row) > 16:
            checkpoint("solving in rationals", len(self._pivots), len(self._rows))
        if pivot is None:
            return []
        others = list(uses[pivot])
        self._steps[number] = steps = []
        for other in others:
            changed = self._rows[other]
            factor = _quotient(changed[pivot], row[pivot])
            steps.append((other, factor))
            for unknown, value in row.items():
                changed[unknown] = changed.get(unknown, 0) - factor * value
                uses[unknown].add(other)
                if not changed[unknown]:
                    del changed[unknown]
                    uses[unknown].discard(other)
        return others

    @property
    def unknowns(self) -> list[int]:
        """Those that the rows settle."""
        return [unknown for unknown in self._pivots.values() if unknown is not None]

    def complete(self, unknown_of: Callable[[int], int]) -> None:
        """Make the matrix square: drop the open unknowns, and give each vanished row a new one of its own."""
        self._rows = [{u: a for u, a in row.items() if u not in self._open} for row in self._rows]
        self._open = set()
        for number, pivot in self._pivots.items():
            if pivot is None:
                self._pivots[number] = unknown_of(number)
                self._rows[number] = {unknown_of(number): 1}

    def solve(
        self, sides: Mapping[int, Rational], guess: Callable[[int], Rational] = lambda _: 0
    ) -> dict[int, Rational] | None:
        """The unknowns for these right sides, or None if they conflict. Open ones take their `guess`."""
        left = defaultdict[int, Rational](int, sides)
        for number, steps in self._steps.items():
            if side := left[number]:
                for other, factor in steps:
                    left[other] -= factor * side
        solution = {unknown: guess(unknown) for unknown in self._open}
        for number, pivot in reversed(self._pivots.items()):
            row = self._rows[number]
            rest = left[number] - sum(a * solution[u] for u, a in row.items() if u != pivot and solution[u])
            if pivot is not None:
                solution[pivot] = _quotient(rest, row[pivot])
            elif rest:
                return None
        return solution

    def solve_transposed(self, totals: Mapping[int, Rational]) -> dict[int, Rational]:
        """For a square matrix, the nonzero weights of the rows whose sum has these coefficients."""
        left, weights = defaultdict[int, Rational](int, totals), dict[int, Rational]()
        for number, pivot in self._pivots.items():
            if pivot is not None and left[pivot]:
                weights[number] = weight = _quotient(left[pivot], self._rows[number][pivot])
                for unknown, a in self._rows[number].items():
                    left[unknown] -= weight * a
        for number, steps in reversed(self._steps.items()):
            if taken := sum(factor * weights[other] for other, factor in steps if other in weights):
                weights[number] = weights.get(number, 0) - taken
        return {number: weight for number, weight in weights.items() if weight}


def _quotient(top: Rational, bottom: Rational) -> Rational:
    """Most entries are ±1, and whole numbers are many times faster than fractions."""
    return top * bottom if bottom in (1, -1) or not top else Fraction(top) / bottom


def eliminate(
    equations: Iterable[tuple[Mapping[int, Rational], Rational]],
    guess: Callable[[int], Rational] = lambda _: 0,
) -> dict[int, Rational] | None:
    """Solve equations ({unknown: coefficient}, right side). None if they conflict.

    Unknowns that they leave open take their `guess`.
    """
    listed = list(equations)
    return Elimination(terms for terms, _ in listed).solve(dict(enumerate(side for _, side in listed)), guess)


def refine(
    multiply: Callable[[Array], Array], approximate: Callable[[Array], Array], side: Array
) -> tuple[Array, int] | None:
    """Solve Ax = side for an integer matrix, as numerators and one denominator. None if doubles cannot.

    Each round solves in floats for the exact residual, which gives some thirty more bits (Wan, "An
    algorithm to solve integer linear systems exactly using numerical methods", 2006). A fraction read off
    those bits is accepted only when it satisfies the equations exactly.
    """
    residual, total = side, np.zeros(side.shape, dtype=object)
    bits, next_try, stalls = 0, 30, 0
    while stalls < 20:
        try:
            estimate = approximate(residual)
            shift = min(max(40 - math.frexp(np.abs(estimate).max())[1], 0), 60)
            step = np.frompyfunc(round, 1, 1)(np.ldexp(estimate, shift))
        except (OverflowError, ValueError):
            return None
        residual = residual * (1 << shift) - multiply(step)
        total, bits, stalls = total * (1 << shift) + step, bits + shift, stalls + (shift < 4)
        if not residual.any():
            return total, 1 << bits
        if bits >= next_try:
            next_try = 2 * bits
            checkpoint("solving in rationals", bits)
            if found := _reconstruct(total, bits):
                numerators, denominator = found
                if (multiply(numerators) == side * denominator).all():
                    return found
    return None


def _reconstruct(scaled: Array, bits: int) -> tuple[Array, int] | None:
    """The fractions with a small common denominator that lie next to scaled/2^bits."""
    denominator, one, bound = 1, 1 << bits, 1 << max(bits // 2 - 8, 0)
    for value in scaled.flat:
        off = value * denominator % one
        if min(off, one - off) * bound > one >> 4:
            denominator *= Fraction(off, one).limit_denominator(max(bound // denominator, 1)).denominator
            off = value * denominator % one
            if min(off, one - off) * bound > one >> 4:
                return None
    numerators: Any = (scaled * denominator + (one >> 1)) >> bits
    return numerators, denominator
