"""The expected gain and loss of a policy until it stops, in floats or exactly."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from experiments.exact.graph.mdp import STOP, Arena
from experiments.exact.solvers.linear_equations import eliminate, refine
from games.core.sequences import Array


class Totals(NamedTuple):
    """From each state, in cost units: gain/denominator and loss/denominator."""

    gain: Array
    loss: Array
    denominator: int


class Arithmetic:
    """An arena's numbers as floats, or as integers: costs times `scale`, and chances times `odds`."""

    def __init__(self, arena: Arena, exact: bool) -> None:
        self.arena, self.exact = arena, exact
        self.scale, costs = self._table(arena.gain, arena.loss)
        self.odds, self.chances = (1, costs) if arena.chance is None else self._table(arena.chance)
        self.largest = max(abs(costs), default=0)
        small = exact and arena.chance is None and self.largest * (len(arena) + 1) < 2**62
        self.costs = costs.astype(np.int64) if small else costs

    def _table(self, *codes: Array) -> tuple[int, Array]:
        used = np.zeros(len(self.arena.numbers), dtype=bool)
        for column in codes:
            used[column] = True
        numbers = [number if wanted else 0 for number, wanted in zip(self.arena.numbers, used, strict=True)]
        if not self.exact:
            return 1, np.array([float(number) for number in numbers])
        scale = math.lcm(*(number.denominator for number in numbers))
        return scale, np.array([int(number * scale) for number in numbers], dtype=object)

    def expected(self, values: Array, actions: Array | slice) -> Array:
        """The mean of `values` over each action's outcomes, times `odds`."""
        arena = self.arena
        if arena.first_outcome is None or arena.chance is None:
            return values.take(arena.target[actions])
        if isinstance(actions, slice):
            actions = np.arange(actions.start, actions.stop)
        owner, outcome = arena.outcomes(actions)
        terms = self.chances[arena.chance[outcome]] * values[arena.target[outcome]]
        return np.add.reduceat(terms, np.searchsorted(owner, np.arange(len(actions))))

    def totals(self, policy: Array) -> Totals:
        """The totals of a policy that stops with probability 1."""
        arena, active = self.arena, np.flatnonzero(policy != STOP)
        both = np.zeros((len(arena), 2), dtype=self.costs.dtype)
        both[active, 0], both[active, 1] = (
            self.costs[column[policy[active]]] for column in (arena.gain, arena.loss)
        )
        denominator = 1
        if arena.chance is None:
            ahead = np.arange(len(arena))
            ahead[active] = arena.target[policy[active]]
            while (
                further := ahead.take(ahead)
            ).tobytes() != ahead.tobytes():  # each round doubles the look-ahead
                both += both.take(ahead, axis=0)
                ahead = further
        elif len(active):
            both, denominator = self._solve(policy, active, both, arena.chance)
        return Totals(both[:, 0], both[:, 1], denominator)

    def _solve(self, policy: Array, active: Array, costs: Array, chance: Array) -> tuple[Array, int]:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        n = len(self.arena)
        owner, outcome = self.arena.outcomes(policy[active])
        rows, columns, weights = active[owner], self.arena.target[outcome], self.chances[chance[outcome]]
        steps = sparse.csc_array(((weights / self.odds).astype(float), (rows, columns)), shape=(n, n))
        try:
            factors = splu(sparse.eye_array(n, format="csc") - steps)
        except RuntimeError:  # singular in doubles
            if not self.exact:
                raise FloatingPointError from None
            factors = None
        if not self.exact:
            return factors.solve(costs), 1

        def multiply(x: Array) -> Array:
            product = x * self.odds
            for column in range(2):
                product[active, column] -= self.expected(x[:, column], policy[active])
            return product

        found = factors and refine(
            multiply, lambda r: factors.solve((r / self.odds).astype(float)), costs * self.odds
        )
        if found:
            return found
        equations: list[dict[int, int]] = [{state: self.odds} for state in range(n)]
        for row, column, weight in zip(rows.tolist(), columns.tolist(), weights, strict=True):
            equations[row][column] = equations[row].get(column, 0) - weight
        solved = [
            eliminate(zip(equations, costs[:, column] * self.odds, strict=True)) or {} for column in range(2)
        ]
        fractions = [[Fraction(solution[state]) for solution in solved] for state in range(n)]
        denominator = math.lcm(*(value.denominator for pair in fractions for value in pair))
        whole = [[int(value * denominator) for value in pair] for pair in fractions]
        return np.array(whole, dtype=object), denominator
