"""Oblivious adversaries that remember a threat: what each configuration of the algorithm will cost it.

A Markov chain on work functions treats all ways into one alike. But to make the algorithm pay for a move, the
adversary must go on so that not having moved would cost as much, and that depends on the way it came. So let
a state be a memory with a threat u. Going on with a request and a next threat u' makes the configuration x
cost ψ(x), the least T(x, y) + u'(y). The state must mix such continuations so that their mean is at least u
plus a constant g. For a given stock of threats, the best total g for a unit of the optimum is a
linear program.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from experiments.exact.methods.oblivious.memories import Memories, Memory
from experiments.exact.methods.oblivious.transport import Routes
from experiments.exact.model.rules import rational
from experiments.exact.model.work_graph import Step
from experiments.exact.solvers.linear_program import Program
from experiments.exact.symmetry.groups import Permutation, then
from games.core.progress import checkpoint
from games.core.sequences import Array

GRAIN = 720_720
"""Threats are whole multiples of a cost unit over this, which has every short fraction."""
_MOST_IMAGES = 240


class Threat(NamedTuple):
    """A memory, and a value for each configuration that it allows. The least is 0."""

    memory: int
    values: tuple[int, ...]


class _Continuations(NamedTuple):
    steps: list[Step]
    """Their targets are threats, by number."""
    costs: Array
    """ψ, one row each."""
    rises: Array
    targets: Array


class Threats:
    """A stock of threats, up to symmetry, and the best adversary that uses them."""

    def __init__(self, memories: Memories, routes: Routes, graph: list[Memory]) -> None:
        self.memories, self.routes, self.graph, self._table = memories, routes, graph, routes.table
        self._allowed = [memories.allowed(memory.node, memory.first) for memory in graph]
        self.stock: list[Threat] = []
        self.restocked = False
        """Whether the stock has grown since it was last solved for."""
        self._images: dict[Threat, tuple[int, Permutation]] = {}
        self._columns: set[tuple[int, Step]] = set()

    def add(self, memory: int, values: Array) -> None:
        """Stock a threat, given in cost units."""
        whole = np.round((values - values.min()) * GRAIN).astype(np.int64)
        threat, allowed = Threat(memory, tuple(whole.tolist())), self._allowed[memory]
        if threat in self._images or self.graph[memory].first:
            return

        def renamed(by: Permutation, threat: Threat) -> Threat:
            spread = np.zeros(len(self._table), dtype=np.int64)
            spread[self._table.images(by)[allowed]] = threat.values
            return Threat(memory, tuple(spread[allowed].tolist()))

        orbit = self.graph[memory].group.orbit(threat, renamed, _MOST_IMAGES)
        self._images |= {image: (len(self.stock), by) for image, by in orbit.items()}
        self.stock.append(threat)
        self.restocked = True

    def add_cones(self, memories: Iterable[int]) -> None:
        """Stock the threats to make the algorithm go to one configuration."""
        for memory in memories:
            allowed = self._allowed[memory]
            for cone in self.routes.distances[np.ix_(allowed, allowed)].T:
                self.add(memory, np.minimum(cone, self.routes.largest * len(allowed)).astype(float))

    def _continuations(self) -> dict[int, _Continuations]:
        by_memory: dict[int, list[Threat]] = defaultdict(list)
        for threat in self._images:
            by_memory[threat.memory].append(threat)
        found = {}
        for number in by_memory:
            memory, steps, costs = self.graph[number], [], []
            for step in (s for arc in memory.arcs if not self.memories.idles(memory, arc) for s in arc.steps):
                if threats := by_memory.get(step.target):
                    before = np.argsort(self._table.images(step.renaming))[self._allowed[step.target]]
                    serving = self.routes.costs(self._table.requests[step.request])
                    ways = serving[np.ix_(self._allowed[number], before)].astype(np.int64) * GRAIN
                    costs.append((ways + np.array([t.values for t in threats])[:, None, :]).min(axis=2))
                    for target, by in map(self._images.__getitem__, threats):
                        steps.append(step._replace(renaming=then(step.renaming, by), target=target))
            if steps:
                rises = np.array([float(self._rise(step)) for step in steps])
                found[number] = _Continuations(
                    steps, np.vstack(costs), rises, np.array([s.target for s in steps])
                )
            checkpoint("listing threats", len(found), len(by_memory))
        return found

    def _rise(self, step: Step) -> Fraction:
        return self._table.sign * step.cost / self._table.unit

    def solve(self, limit: float) -> "ThreatProgram":
        """The best adversary. Continuations join the program as its prices call for them."""
        ways, self.restocked = self._continuations(), False
        places = {memory: {step: i for i, step in enumerate(each.steps)} for memory, each in ways.items()}
        for state, threat in enumerate(self.stock):
            if each := ways.get(threat.memory):  # to begin with, the likeliest to keep the threat, by request
                kept = (each.costs - threat.values).min(axis=1)
                best = {each.steps[i].request: i for i in np.argsort(kept).tolist()}
                self._columns.update((state, each.steps[i]) for i in best.values())
        while True:
            columns = sorted((state, places[self.stock[state].memory][step]) for state, step in self._columns)
            program = ThreatProgram(self, ways, columns, limit)
            if not (better := set(program.wanted()) - self._columns):
                return program
            self._columns |= better


class ThreatProgram(Program):
    """A variable is how often a state takes a continuation."""

    def __init__(
        self, threats: Threats, ways: dict[int, _Continuations], columns: list[tuple[int, int]], limit: float
    ) -> None:
        super().__init__(limit)
        self._threats, self._ways, self._columns, stock = threats, ways, columns, threats.stock
        self._flows = self.variables(len(columns))
        balance: list[list[tuple[int, int]]] = [[] for _ in stock]
        taken: list[list[tuple[int, int]]] = [[] for _ in stock]
        rises = []
        for flow, (state, way) in zip(self._flows, columns, strict=True):
            step = ways[stock[state].memory].steps[way]
            balance[state].append((flow, 1))
            balance[step.target].append((flow, -1))
            taken[state].append((flow, way))
            rises.append((flow, rational(threats._rise(step))))
        self._balance = np.array([self.equal(terms, 0) for terms in balance])
        self._unit = self.equal(rises, threats._table.sign)
        self._kept: dict[int, list[int]] = {}
        for state, threat in enumerate(stock):
            if taken[state]:
                flows, chosen = zip(*taken[state], strict=True)
                gain = [(self.variable(-1), GRAIN), (self.variable(1), -GRAIN)]
                shortfalls = (threat.values - ways[threat.memory].costs[list(chosen)]).T.tolist()
                self._kept[state] = [
                    self.at_most([*gain, *zip(flows, row, strict=True)], 0) for row in shortfalls
                ]

    @property
    def ratio(self) -> float:
        """The lower bound, in floats."""
        value = -self.solution.value
        return value if self._threats._table.sign > 0 else -1 / value if value else float("inf")

    def wanted(self) -> Iterator[tuple[int, Step]]:
        """The continuations that would improve the solution most."""
        prices = self.solution.prices
        for state, rows in self._kept.items():
            threat = self._threats.stock[state]
            ways = self._ways[threat.memory]
            worth = (threat.values - ways.costs) @ prices[rows] + ways.rises * prices[self._unit]
            worth += prices[self._balance[state]] - prices[self._balance[ways.targets]]
            yield from ((state, ways.steps[i]) for i in np.argsort(-worth)[:4].tolist() if worth[i] > 1e-8)

    def weights(self, exactly: bool) -> dict[int, dict[Step, Fraction]]:
        """How often each state takes each continuation."""
        x = (
            self.primal().values
            if exactly
            else {v: Fraction(w) for v, w in enumerate(self.solution.x) if w > 1e-9}
        )
        found: dict[int, dict[Step, Fraction]] = defaultdict(dict)
        for flow, (state, way) in zip(self._flows, self._columns, strict=True):
            if x.get(flow):
                found[state][self._ways[self._threats.stock[state].memory].steps[way]] = Fraction(x[flow])
        return found

    def suggestions(self) -> Iterator[tuple[int, Array]]:
        """Threats that this adversary could keep: those of its mixtures, and of their parts."""
        mixed: dict[int, list[tuple[float, int]]] = defaultdict(list)
        for weight, (state, way) in zip(self.solution.x, self._columns, strict=False):
            if weight > 1e-9:
                mixed[state].append((weight, way))
        for state, parts in mixed.items():
            memory, (weights, ways) = self._threats.stock[state].memory, zip(*parts, strict=True)
            costs = self._ways[memory].costs[list(ways)] / GRAIN
            yield memory, np.average(costs, axis=0, weights=weights)
            yield from ((memory, row) for row in costs)
