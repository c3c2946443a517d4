"""The expected totals of a policy until it stops, in floats or exactly."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from experiments.exact.graph.mdp import MDP, STOP
from experiments.exact.solvers.linear_equations import eliminate, refine
from games.core.sequences import Array


class Totals(NamedTuple):
    """From each state, in cost units: numerator/divisor and denominator/divisor."""

    numerator: Array
    denominator: Array
    divisor: int


class Arithmetic:
    """An MDP's numbers as floats, or as integers: costs times `scale`, and probabilities times `odds`."""

    def __init__(self, mdp: MDP, exact: bool) -> None:
        self.mdp, self.exact = mdp, exact
        self.scale, costs = self._table(mdp.numerator, mdp.denominator)
        self.odds, self.probabilities = (
            (1, costs) if mdp.probability is None else self._table(mdp.probability)
        )
        self.largest = max(abs(costs), default=0)
        small = exact and mdp.probability is None and self.largest * (len(mdp) + 1) < 2**62
        self.costs = costs.astype(np.int64) if small else costs

    def _table(self, *codes: Array) -> tuple[int, Array]:
        used = np.zeros(len(self.mdp.numbers), dtype=bool)
        for column in codes:
            used[column] = True
        numbers = [number if wanted else 0 for number, wanted in zip(self.mdp.numbers, used, strict=True)]
        if not self.exact:
            return 1, np.array([float(number) for number in numbers])
        scale = math.lcm(*(number.denominator for number in numbers))
        return scale, np.array([int(number * scale) for number in numbers], dtype=object)

    def expected(self, values: Array, actions: Array | slice) -> Array:
        """The mean of `values` over each action's outcomes, times `odds`."""
        mdp = self.mdp
        if mdp.first_outcome is None or mdp.probability is None:
            return values.take(mdp.target[actions])
        if isinstance(actions, slice):
            actions = np.arange(actions.start, actions.stop)
        owner, outcome = mdp.outcomes(actions)
        terms = self.probabilities[mdp.probability[outcome]] * values[mdp.target[outcome]]
        return np.add.reduceat(terms, np.searchsorted(owner, np.arange(len(actions))))

    def totals(self, policy: Array) -> Totals:
        """The totals of a policy that stops with probability 1."""
        mdp, active = self.mdp, np.flatnonzero(policy != STOP)
        both = np.zeros((len(mdp), 2), dtype=self.costs.dtype)
        both[active, 0], both[active, 1] = (
            self.costs[column[policy[active]]] for column in (mdp.numerator, mdp.denominator)
        )
        divisor = 1
        if mdp.probability is None:
            ahead = np.arange(len(mdp))
            ahead[active] = mdp.target[policy[active]]
            while (
                further := ahead.take(ahead)
            ).tobytes() != ahead.tobytes():  # each round doubles the look-ahead
                both += both.take(ahead, axis=0)
                ahead = further
        elif len(active):
            both, divisor = self._solve(policy, active, both, mdp.probability)
        return Totals(both[:, 0], both[:, 1], divisor)

    def _solve(self, policy: Array, active: Array, costs: Array, probability: Array) -> tuple[Array, int]:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        n = len(self.mdp)
        owner, outcome = self.mdp.outcomes(policy[active])
        rows, columns, weights = (
            active[owner],
            self.mdp.target[outcome],
            self.probabilities[probability[outcome]],
        )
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
        divisor = math.lcm(*(value.denominator for pair in fractions for value in pair))
        whole = [[int(value * divisor) for value in pair] for pair in fractions]
        return np.array(whole, dtype=object), divisor
