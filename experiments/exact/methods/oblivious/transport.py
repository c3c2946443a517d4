"""The linear program of a randomised algorithm: a distribution for each memory, and a transport on each arc.

Let a be an arc from the memory m to m', on which the optimum rises by rise(a), and let cost_a(x, y) be the
least cost of serving its request from x and ending in y. The program is

    minimise   t
    such that  Σ_x p_m(x) = 1                                                for each memory m
               Σ_y f_a(x, y) = p_m(x)                                        for each arc a and each x
               Σ_x f_a(x, y) = p_m'(y)                                       for each arc a and each y
               Σ cost_a(x, y)·f_a(x, y) + Φ(m') − Φ(m) ≤ t·rise(a)            for each arc a: its *bill*
               p, f ≥ 0, and Φ ≥ 0 wherever the sequence may end.

A solution is an algorithm with the ratio t. The dual variables of the bills are a flow, along which an
adversary should request, and those of the arrivals are its threats. See docs/theory/transport.md.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from experiments.exact.methods.oblivious.memories import Arc, Memories, Memory
from experiments.exact.model.move_tables import MoveTable
from experiments.exact.model.plain import PlainGame
from experiments.exact.solvers.linear_program import Floats, Program
from games.core.numbers import Rational, rational
from games.core.progress import checkpoint
from games.core.sequences import Array

Flow: TypeAlias = dict[tuple[int, int], Fraction]
"""A weight for each (memory, arc) that has one."""
Distribution: TypeAlias = dict[int, Fraction]


class Routes:
    """How the algorithm can serve a request and end in any configuration, in the table's whole units.

    It may imagine moves that are not lazy: to follow them costs no more than `distances` says.
    """

    def __init__(self, table: MoveTable) -> None:
        self.table = table
        self.costs, self.answers = cache(self._costs), cache(self._answers)

    @cached_property
    def distances(self) -> Array:
        """With profits there are no imagined moves, which could make a step's profit negative.

        Nor are there in a plain game, whose distances the algorithm would not have in the game itself.
        """
        table = self.table
        if table.sign > 0 and not isinstance(table.rules.game, PlainGame):
            return table.distances
        apart = np.full((len(table), len(table)), table.infinite, dtype=table.dtype)
        np.fill_diagonal(apart, 0)
        return apart

    @cached_property
    def largest(self) -> int:
        """The dearest route. A forbidding cost does not count, as some route goes round it."""
        table = self.table
        routes = map(self.costs, range(len(table.requests)))
        return max((int(abs(costs[costs < table.infinite]).max(initial=1)) for costs in routes), default=1)

    @cached_property
    def free_changes(self) -> bool:
        """Whether some answer changes the configuration for nothing."""
        table = self.table
        return bool(((table.cost == 0) & (table.target != np.arange(len(table))[:, None, None])).any())

    def _costs(self, request: int) -> Array:
        """The least cost from each configuration to each."""
        table = self.table
        least = np.full_like(self.distances, table.infinite)
        for target, cost in zip(table.target[:, request].T, table.cost[:, request].T, strict=True):
            ahead = self.distances[target]
            possible = (ahead < table.infinite) & (cost[:, None] < table.infinite)
            np.minimum(least, ahead + cost[:, None], out=least, where=possible)
        return least

    def _answers(self, request: int, source: int) -> list[tuple[int, int]]:
        """The (target, cost) of the answers that no other answer and a move can replace."""
        table, kept = self.table, list[tuple[int, int]]()
        options = zip(
            table.cost[source, request].tolist(), table.target[source, request].tolist(), strict=True
        )
        for cost, target in sorted(options):
            if cost < table.infinite and all(low + self.distances[a, target] > cost for a, low in kept):
                kept.append((target, cost))
        return kept

    @cached_property
    def neighbours(self) -> list[tuple[int, int, int]]:
        """The moves (source, target, cost) of which all others are made."""
        distances = self.distances
        direct = (distances < self.table.infinite) & ~np.eye(len(distances), dtype=bool)
        apart = np.where(distances > 0, distances, self.table.infinite)
        for via in range(len(distances)):
            direct &= apart[:, via, None] + apart[via] > distances
            checkpoint("finding neighbours", via, len(distances))
        return [(a, b, int(distances[a, b])) for a, b in np.argwhere(direct).tolist()]


class _Rows(NamedTuple):
    """Those of an arc: its bill, and for each configuration of its target the row of what arrives there."""

    bill: int
    arrivals: dict[int, int]


class TransportProgram(Program):
    """Finds the best t with cost ≤ t·optimum, or when maximising, profit ≥ t·optimum."""

    def __init__(
        self,
        memories: Memories,
        routes: Routes,
        graph: list[Memory],
        strict: bool,
        limit: float,
    ) -> None:
        super().__init__(limit)
        self.memories, self.routes, self.graph = memories, routes, graph
        self._table = table = routes.table
        self._t = self.variable(table.sign)
        self._masses = [self._distribution(memory) for memory in graph]
        self._potentials = [[] if strict and memory.first else self._potential(memory) for memory in graph]
        self._rows_of: dict[tuple[int, int], _Rows] = {}
        for number, memory in enumerate(graph):
            for index, arc in enumerate(memory.arcs):
                if not memories.idles(memory, arc):
                    self._rows_of[number, index] = self._transport(number, arc)
            checkpoint("building a linear program", number, len(graph))

    def ratio(self, floats: Floats) -> float:
        """The ratio that a solution stands for."""
        return floats.value if self._table.sign > 0 else -1 / floats.value if floats.value else math.inf

    def distributions(self, x: Mapping[int, Rational]) -> list[Distribution]:
        """Each memory's distribution over configurations in an exact solution."""
        return [{c: Fraction(x[v]) for c, v in mass.items() if x.get(v)} for mass in self._masses]

    def rounded_distributions(self) -> list[Distribution]:
        """The same, near the solution in floats."""
        return [rounded({c: self.solution.x[v] for c, v in mass.items()}) for mass in self._masses]

    def exact_flow(self, y: Mapping[int, Rational]) -> Flow:
        """The weight that exact dual variables give each arc.

        A price is how the minimum changes with a row's right side. A looser bill can only lower it, so the
        price is at most 0, and the weight is its negative.
        """
        return {key: -Fraction(y[rows.bill]) for key, rows in self._rows_of.items() if y.get(rows.bill)}

    def flow(self, floats: Floats) -> Flow:
        """The same for a solution in floats."""
        weights = {key: -floats.prices[rows.bill] for key, rows in self._rows_of.items()}
        least = 1e-6 * max(weights.values(), default=0)
        return {key: Fraction(weight) for key, weight in weights.items() if weight > max(least, 0)}

    def threats(self, floats: Floats) -> Iterator[tuple[int, Array]]:
        """For each arc with flow: its target, and the price of arriving in each configuration."""
        for (number, index), weight in self.flow(floats).items():
            rows = list(self._rows_of[number, index].arrivals.items())
            target = self.graph[number].arcs[index].step.target
            # A larger right side takes mass out at c, and spares it its future. So that costs −price.
            prices = dict(
                zip((c for c, _ in rows), -floats.prices[[r for _, r in rows]] / float(weight), strict=True)
            )
            memory = self.graph[target]
            yield target, np.array([prices[c] for c in self.memories.allowed(memory.node, memory.first)])

    def _distribution(self, memory: Memory) -> dict[int, int]:
        """The variable p of each configuration. Those of one orbit share theirs."""
        cells = self.memories.cells(memory.node, memory.first, memory.group)
        mass = {c: v for cell, v in zip(cells, self.variables(len(cells)), strict=True) for c in cell}
        self.equal(((variable, 1) for variable in mass.values()), 1)
        return mass

    def _potential(self, memory: Memory) -> list[tuple[int, int]]:
        """Terms for a potential, which may be negative only where the sequence cannot end.

        It counts in units of the dearest route, so that the entries of a bill are of one size.
        """
        signs = (1,) if self.memories.work.graph.stoppable[memory.node] else (1, -1)
        return [(self.variable(), sign * self.routes.largest) for sign in signs]

    def _transport(self, number: int, arc: Arc) -> _Rows:
        """The variables f and the rows of one arc. Configurations are named as before its renaming."""
        table, step = self._table, arc.step
        before, after = self._masses[number], self._masses[step.target]
        # The argsort of a permutation is its inverse: it takes the target's names back to this memory's.
        old_names = np.argsort(table.images(step.renaming))
        new_name = {int(old_names[new]): new for new in after}
        leaving: dict[int, list[tuple[int, Rational]]] = {x: [(mass, -1)] for x, mass in before.items()}
        arriving: dict[int, list[tuple[int, Rational]]] = defaultdict(list)
        rise = rational(table.sign * step.cost / table.unit)
        bill = [(self._t, -rise), *self._potentials[step.target]]
        bill += [(variable, -a) for variable, a in self._potentials[number]]
        served, moved = self._ways(table.requests[step.request], list(before), list(new_name))
        for variable, (source, target, cost) in zip(self.variables(len(served)), served, strict=True):
            leaving[source].append((variable, 1))
            arriving[target].append((variable, 1))
            if cost:
                bill.append((variable, cost))
        for variable, (source, target, cost) in zip(self.variables(len(moved)), moved, strict=True):
            arriving[source].append((variable, -1))  # mass that has served the request, and moves on
            arriving[target].append((variable, 1))
            if cost:
                bill.append((variable, cost))
        for terms in leaving.values():
            self.equal(terms, 0)
        for old, new in new_name.items():
            arriving[old].append((after[new], -1))
        rows = {old: self.equal(terms, 0) for old, terms in arriving.items()}
        return _Rows(self.at_most(bill, 0), {new: rows[old] for old, new in new_name.items()})

    def _ways(
        self, request: int, sources: list[int], targets: list[int]
    ) -> tuple[list[tuple[int, int, int]], ...]:
        """Routes that serve the request, and moves after them: all pairs, or neighbours if fewer.

        Each is (source, target, cost), and gets a variable. A route is an answer and then a chain of moves
        between neighbours, so mass can flow along those instead, without a variable for every pair.
        """
        routes = self.routes
        costs = routes.costs(request)[np.ix_(sources, targets)]
        pairs = np.argwhere(costs < self._table.infinite).tolist()
        if len(pairs) > 4 * len(self._table):
            answers = [(source, *answer) for source in sources for answer in routes.answers(request, source)]
            if len(answers) + len(routes.neighbours) < len(pairs):
                return answers, routes.neighbours
        listed = costs.tolist()
        return [(sources[i], targets[j], listed[i][j]) for i, j in pairs], []


def rounded(weights: Mapping[int, float], digits: int = 9) -> Distribution:
    """A distribution near these weights: in the short fractions that they seem to be, or else in decimals."""
    total = sum(max(weight, 0) for weight in weights.values())
    shares = {key: weight / total for key, weight in weights.items() if weight > 1e-10 * total}
    short = {key: Fraction(share).limit_denominator(10_000) for key, share in shares.items()}
    if sum(short.values()) != 1 or any(abs(short[key] - share) > 1e-10 for key, share in shares.items()):
        whole = {key: round(share * 10**digits) for key, share in shares.items()}
        scale = sum(whole.values())
        short = {key: Fraction(count, scale) for key, count in whole.items()}
    return {key: share for key, share in short.items() if share}
