"""The sequence form by column generation, which is quicker where the adversary has few scenarios.

A small exact program mixes the deterministic algorithms found so far. Its prices weigh the scenarios, and
backward induction finds the best algorithm against those weights. If that does no better than the mixture,
the prices are optimal for all algorithms (Dantzig and Wolfe, 1960).
"""

import math
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from experiments.exact.methods.ending.information import Information
from experiments.exact.solvers.linear_program import Program
from games.core.numbers import Rational

_MOST_COLUMNS = 40

Flows = dict[tuple[int, int], dict[int, Rational]]
"""For a state and one of its decisions, the flow along each choice."""


class Optimal(NamedTuple):
    """A solution of the sequence form: its objective, its flows, and the price of each scenario."""

    value: Rational
    flows: Flows
    weights: dict[int, Rational]


class _Column(NamedTuple):
    """A deterministic algorithm: its flows, and the total of each account with its ancestors."""

    flows: Flows
    totals: list[Rational]


def by_columns(information: Information) -> Optimal | None:
    """None if it takes too many algorithms. Raises Unsolved if those so far have no finite ratio."""
    optima, sign = information.scenarios.optima, -1 if information.rules.game.maximise else 1
    columns = [_best_column(information, dict.fromkeys(optima, 1))]
    while len(columns) <= _MOST_COLUMNS:
        master = Program(math.inf)
        t, shares = master.variable(sign), master.variables(len(columns))
        master.equal(((share, 1) for share in shares), 1)
        rows = {}
        for account, optimum in optima.items():
            paid = [(share, sign * each.totals[account]) for share, each in zip(shares, columns, strict=True)]
            rows[account] = master.at_most([*paid, (t, -sign * optimum)], 0)
        value, x, prices = master.optimum
        weights = {account: -price for account, row in rows.items() if (price := prices.get(row))}
        best = _best_column(information, weights)
        if sign * sum(weight * best.totals[account] for account, weight in weights.items()) >= value:
            return Optimal(value, _mixed(columns, [x.get(share, 0) for share in shares]), weights)
        columns.append(best)
    return None


def _best_column(information: Information, weights: dict[int, Rational]) -> _Column:
    parents = information.scenarios.parents
    unit = math.lcm(*(Fraction(weight).denominator for weight in weights.values()))  # integers are quicker
    worth: list[Rational] = [int(weights.get(account, 0) * unit) for account in range(len(parents))]
    for account, parent in reversed(list(enumerate(parents))):
        if parent is not None:
            worth[parent] += worth[account]
    return _played(information, information.best_response(worth)[1])


def _played(information: Information, chosen: list[list[int]]) -> _Column:
    parents, flows = information.scenarios.parents, Flows()
    totals: list[Rational] = [0] * len(parents)
    entering: dict[int, Rational] = defaultdict(int, {0: information.scale})
    for state, decisions in enumerate(information.decisions):
        if flow := entering.get(state):
            amounts = list(information.finals[state])
            for index, place in enumerate(chosen[state]):
                _, costs, successors = decisions[index].choices[place]
                flows[state, index] = {place: flow}
                amounts += costs
                for after, factor in successors:
                    entering[after] += flow * factor
            for account, amount in amounts:
                totals[account] += flow * amount
    for account, parent in enumerate(parents):
        if parent is not None:
            totals[account] += totals[parent]
    return _Column(flows, totals)


def _mixed(columns: list[_Column], shares: list[Rational]) -> Flows:
    mixed: Flows = defaultdict(lambda: defaultdict(int))
    for column, share in zip(columns, shares, strict=True):
        for decision, flows in column.flows.items() if share else ():
            for place, flow in flows.items():
                mixed[decision][place] += share * flow
    return mixed
