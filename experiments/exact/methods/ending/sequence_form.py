"""The best randomised algorithm against a set of scenarios, by one linear program.

With x_s for the flow into the state s, f_c for the flow along the choice c, and T_a for the total of the
account a and its ancestors, it is

    minimise   t
    such that  x_s = Σ factor·f_c over the choices that may lead to s, or the start's factor
               Σ f_c = x_s over the choices of a decision                          for each decision of s
               T_a = T_parent(a) + Σ cost·f_c + Σ final·x_s                        for each account
               T_a ≤ t·OPT_a                                                       for each scenario.

With profits, t·OPT_a ≤ T_a, and the ratio is one over the greatest t. This is the sequence form of Koller,
Megiddo and von Stengel (1994). The prices of the last rows are the distribution of Yao's principle.
"""

import contextlib
import math
from fractions import Fraction
from typing import NamedTuple

from experiments.exact.methods.ending.few_scenarios import Optimal, by_columns
from experiments.exact.methods.ending.information import Information
from experiments.exact.players.table import TableRules
from experiments.exact.solvers.linear_program import Exact, Program, Unsolved
from games.core.jit.garbage import without_collection
from games.core.numbers import Rational
from games.core.progress import checkpoint

_FEW_SCENARIOS = 6


class Equilibrium(NamedTuple):
    """The ratio, an algorithm that has it if it is finite, and an adversary's weight for each scenario."""

    ratio: Fraction | float
    table: TableRules | None
    weights: dict[int, Rational]


@without_collection()
def equilibrium(information: Information) -> Equilibrium:
    """Both players are exact, and duality proves each of them optimal."""
    optima, maximise = information.scenarios.optima, information.rules.game.maximise
    if len(optima) == 1 or (maximise and not any(optima.values())):  # the adversary has nothing to choose
        online, chosen = information.best_response()
        top, bottom = (sum(optima.values()), online) if maximise else (online, sum(optima.values()))
        ratio = Fraction(top) / bottom if bottom else math.inf if top else Fraction(0)
        return Equilibrium(ratio, information.table(lambda s, d: {chosen[s][d]: 1}), dict.fromkeys(optima, 1))
    try:
        value, flows, weights = _optimal(information)
    except Unsolved as failure:
        if not failure.infeasible:
            raise
        # Every algorithm pays in one of the scenarios that are free for the optimum.
        return Equilibrium(math.inf, None, {account: 1 for account, optimum in optima.items() if not optimum})
    if maximise and not value:
        return Equilibrium(math.inf, None, weights)
    ratio = -1 / Fraction(value) if maximise else Fraction(value)
    return Equilibrium(ratio, information.table(lambda s, d: flows[s, d]), weights)


def _optimal(information: Information) -> Optimal:
    if len(information.scenarios.optima) <= _FEW_SCENARIOS:
        with contextlib.suppress(Unsolved):
            if found := by_columns(information):
                return found
    program = _SequenceForm(information)
    primal, dual = _both_solutions(program)
    flows = {
        (state, index): {place: primal.values[v] for place, v in enumerate(choices) if primal.values.get(v)}
        for state, decisions in enumerate(program.flows)
        for index, choices in enumerate(decisions)
    }
    weights = {account: -price for account, row in program.bounds.items() if (price := dual.values.get(row))}
    return Optimal(primal.value, flows, weights)


def _both_solutions(program: Program) -> tuple[Exact, Exact]:
    try:
        primal, dual = program.primal(), program.dual()
        if primal.value == dual.value:
            return primal, dual
    except Unsolved:
        pass  # floats may even be wrong that there is no solution
    value, x, prices = program.optimum
    return Exact(value, x), Exact(value, prices)


class _SequenceForm(Program):
    def __init__(self, information: Information) -> None:
        super().__init__(math.inf)
        scenarios, sign = information.scenarios, -1 if information.rules.game.maximise else 1
        t, totals = self.variable(sign), self.variables(len(scenarios.parents))
        accounts: list[list[tuple[int, Rational]]] = [[(total, -1)] for total in totals]
        entering: list[list[tuple[int, Rational]]] = [[] for _ in information.states]
        entering[0].append((self.variable(), 1))
        self.equal(entering[0], information.scale)
        self.flows: list[list[range]] = []
        for state, decisions in enumerate(information.decisions):
            checkpoint("building a linear program", state, len(entering))
            x = entering[state]
            # A long sum is written only once.
            if len(x) > 1 and len(decisions) + len(information.finals[state]) > 1:
                self.equal([*x, (total := self.variable(), -1)], 0)
                x = [(total, 1)]
            for account, amount in information.finals[state]:
                accounts[account] += [(variable, factor * amount) for variable, factor in x]
            self.flows.append([self.variables(len(choices)) for _, choices in decisions])
            for (_, choices), flows in zip(decisions, self.flows[-1], strict=True):
                self.equal([*x, *((flow, -1) for flow in flows)], 0)
                for flow, (_, costs, successors) in zip(flows, choices, strict=True):
                    for account, amount in costs:
                        accounts[account].append((flow, amount))
                    for after, factor in successors:
                        entering[after].append((flow, factor))
        for terms, parent in zip(accounts, scenarios.parents, strict=True):
            self.equal(terms if parent is None else [*terms, (totals[parent], 1)], 0)
        self.bounds = {
            account: self.at_most([(totals[account], sign), (t, -sign * optimum)], 0)
            for account, optimum in scenarios.optima.items()
        }
