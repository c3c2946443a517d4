"""Oblivious adversaries that remember a threat: what each configuration of the algorithm will cost it.

A Markov chain on work functions treats all ways into one alike. But to make the algorithm pay for a move, the
adversary must go on so that not having moved would cost as much, and that depends on the way it came. So let
a state s be a memory with a threat u_s. A *continuation* k is a request and a next state s'. It makes the
configuration x cost ψ_k(x), the least cost(x, y) + u_s'(y). With w_sk for how often s takes k, the program is

    maximise   Σ_s g_s
    such that  what flows into s flows out of it                    for each state s
               Σ w_sk·rise(k) = 1
               g_s + Σ_k w_sk·(u_s(x) − ψ_k(x)) ≤ 0                 for each state s and configuration x
               w ≥ 0.

So each state's mixture keeps its threat, and makes every algorithm pay g_s besides. The continuations are
too many to list, so they are found by column generation (Dantzig and Wolfe, 1960), and the pool of threats
grows by what the solutions suggest. See docs/theory/lower-bounds.md.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from experiments.exact.methods.oblivious.memories import Memories, Memory
from experiments.exact.methods.oblivious.transport import Routes
from experiments.exact.model.adversary_graph import Step
from experiments.exact.model.best_response import POSITION, Response
from experiments.exact.solvers.linear_program import Program
from experiments.exact.symmetry.groups import Permutation, then
from games.core.numbers import rational
from games.core.progress import checkpoint
from games.core.sequences import Array

GRAIN = 720_720
"""Threats are whole multiples of a cost unit over this, which has every short fraction."""
LARGEST_COST = 2**20
"""In units. Threats of larger costs would overflow."""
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
    """A pool of threats, up to symmetry, and the best adversary that uses them."""

    def __init__(self, memories: Memories, routes: Routes) -> None:
        self.memories, self.routes, self.table = memories, routes, routes.table
        self.graph = memories.coarsest
        self._allowed = [memories.allowed(memory.node, memory.first) for memory in self.graph]
        self._coarsest = {memory.node: number for number, memory in enumerate(self.graph) if not memory.first}
        self.pool: list[Threat] = []
        self.grown = False
        """Whether the pool has grown since it was last solved for."""
        self._images: dict[Threat, tuple[int, Permutation]] = {}
        self._columns: set[tuple[int, Step]] = set()

    def add(self, memory: int, values: Array) -> None:
        """Pool a threat, given in cost units, unless one of its images is there."""
        whole = np.round((values - values.min()) * GRAIN).astype(np.int64)
        threat, allowed = Threat(memory, tuple(whole.tolist())), self._allowed[memory]
        if threat in self._images or self.graph[memory].first:
            return

        def renamed(by: Permutation, threat: Threat) -> Threat:
            spread = np.zeros(len(self.table), dtype=np.int64)
            spread[self.table.images(by)[allowed]] = threat.values
            return Threat(memory, tuple(spread[allowed].tolist()))

        orbit = self.graph[memory].group.orbit(threat, renamed, _MOST_IMAGES)
        self._images |= {image: (len(self.pool), by) for image, by in orbit.items()}
        self.pool.append(threat)
        self.grown = True

    def add_kept(self, graph: list[Memory], response: Response) -> None:
        """The potential of the best response to a chain on `graph` is a threat that this chain keeps.

        At a node, it says how much more one configuration will cost any algorithm than another. So with
        these threats in the pool, the program has that chain to start from.
        """
        table = self.table
        # With profits the potential counts the algorithm's amounts times the ratio.
        unit = float(table.unit) * (1 if table.sign > 0 else float(response.ratio))
        values: dict[int, dict[int, float]] = defaultdict(dict)
        for vertex, value in zip(response.vertices, response.potential, strict=True):
            if vertex.kind == POSITION and not graph[vertex.node].first:
                values[vertex.node][table.configurations[vertex.ours]] = float(value) / unit
        for number, known in values.items():
            memory = self._coarsest[graph[number].node]
            # A threat needs a value for every configuration, and the response may not have reached all.
            if known.keys() >= set(allowed := self._allowed[memory].tolist()):
                self.add(memory, np.array([known[configuration] for configuration in allowed]))

    def add_proposed(self, proposed: Iterable[tuple[Memory, Array]]) -> None:
        """Pool the threats of a transport program.

        Where one is new, the adversary needs something to mix it from. So also pool the distances to each
        configuration: the threat to make the algorithm go there.
        """
        pooled = len(self.pool)
        for memory, values in proposed:
            self.add(self._coarsest[memory.node], values)
        for number in {threat.memory for threat in self.pool[pooled:]}:
            allowed = self._allowed[number]
            for distances in self.routes.distances[np.ix_(allowed, allowed)].T:
                self.add(number, np.minimum(distances, self.routes.largest * len(allowed)).astype(float))

    def _continuations(self) -> dict[int, _Continuations]:
        """For each memory, every request with every image of a pooled threat at its target."""
        by_memory: dict[int, list[Threat]] = defaultdict(list)
        for threat in self._images:
            by_memory[threat.memory].append(threat)
        found = {}
        for number in by_memory:
            memory, steps, costs = self.graph[number], [], []
            for step in (s for arc in memory.arcs if not self.memories.idles(memory, arc) for s in arc.steps):
                if threats := by_memory.get(step.target):
                    before = np.argsort(self.table.images(step.renaming))[self._allowed[step.target]]
                    serving = self.routes.costs(self.table.requests[step.request])
                    ways = serving[np.ix_(self._allowed[number], before)].astype(np.int64) * GRAIN
                    costs.append((ways + np.array([t.values for t in threats])[:, None, :]).min(axis=2))
                    for target, by in map(self._images.__getitem__, threats):
                        steps.append(step._replace(renaming=then(step.renaming, by), target=target))
            if steps:
                rises = np.array([float(self.rise(step)) for step in steps])
                found[number] = _Continuations(
                    steps, np.vstack(costs), rises, np.array([s.target for s in steps])
                )
            checkpoint("listing threats", len(found), len(by_memory))
        return found

    def rise(self, step: Step) -> Fraction:
        """That of the optimum, in cost units."""
        return self.table.sign * step.cost / self.table.unit

    def solve(self, limit: float) -> "ThreatProgram":
        """The best adversary. Columns join the program for as long as some have a negative reduced cost."""
        ways, self.grown = self._continuations(), False
        places = {memory: {step: i for i, step in enumerate(each.steps)} for memory, each in ways.items()}
        for state, threat in enumerate(self.pool):
            if each := ways.get(threat.memory):  # to begin with, the likeliest to keep the threat, by request
                # The g that each continuation would give by itself. The greatest comes last, and so stays.
                kept = (each.costs - threat.values).min(axis=1)
                best = {each.steps[i].request: i for i in np.argsort(kept).tolist()}
                self._columns.update((state, each.steps[i]) for i in best.values())
        while True:
            columns = sorted((state, places[self.pool[state].memory][step]) for state, step in self._columns)
            program = ThreatProgram(self, ways, columns, limit)
            if not (better := set(program.wanted()) - self._columns):
                return program
            self._columns |= better


class ThreatProgram(Program):
    """The program above, on some columns. Each is a state and one of its memory's continuations."""

    def __init__(
        self, threats: Threats, ways: dict[int, _Continuations], columns: list[tuple[int, int]], limit: float
    ) -> None:
        super().__init__(limit)
        self._threats, self._ways, self._columns, pool = threats, ways, columns, threats.pool
        self._flows = self.variables(len(columns))
        balance: list[list[tuple[int, int]]] = [[] for _ in pool]
        taken: list[list[tuple[int, int]]] = [[] for _ in pool]
        rises = []
        for flow, (state, way) in zip(self._flows, columns, strict=True):
            step = ways[pool[state].memory].steps[way]
            balance[state].append((flow, 1))
            balance[step.target].append((flow, -1))
            taken[state].append((flow, way))
            rises.append((flow, rational(threats.rise(step))))
        self._balance = np.array([self.equal(terms, 0) for terms in balance])
        self._unit = self.equal(rises, threats.table.sign)
        # For each state, the rows that make it keep its threat: one for each configuration.
        self._kept: dict[int, list[int]] = {}
        for state, threat in enumerate(pool):
            if taken[state]:
                flows, chosen = zip(*taken[state], strict=True)
                # g is free, and so a difference of two variables. The costs are negated, to minimise.
                gain = [(self.variable(-1), GRAIN), (self.variable(1), -GRAIN)]
                shortfalls = (threat.values - ways[threat.memory].costs[list(chosen)]).T.tolist()
                self._kept[state] = [
                    self.at_most([*gain, *zip(flows, row, strict=True)], 0) for row in shortfalls
                ]

    @property
    def ratio(self) -> float:
        """The lower bound, in floats."""
        value = -self.solution.value
        return value if self._threats.table.sign > 0 else -1 / value if value else float("inf")

    def wanted(self) -> Iterator[tuple[int, Step]]:
        """For each state, the few continuations with the most negative reduced costs.

        Only those could improve the solution. A flow has no cost of its own, so its reduced cost is −`worth`:
        its entries in the rows of the threat, the rise and the two balances, each times that row's price.
        """
        prices = self.solution.prices
        for state, rows in self._kept.items():
            threat = self._threats.pool[state]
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
                found[state][self._ways[self._threats.pool[state].memory].steps[way]] = Fraction(x[flow])
        return found

    def suggestions(self) -> Iterator[tuple[int, Array]]:
        """Threats that this adversary could keep: those of its mixtures, and of their parts."""
        mixed: dict[int, list[tuple[float, int]]] = defaultdict(list)
        for weight, (state, way) in zip(self.solution.x, self._columns, strict=False):
            if weight > 1e-9:
                mixed[state].append((weight, way))
        for state, parts in mixed.items():
            memory, (weights, ways) = self._threats.pool[state].memory, zip(*parts, strict=True)
            costs = self._ways[memory].costs[list(ways)] / GRAIN
            yield memory, np.average(costs, axis=0, weights=weights)
            yield from ((memory, row) for row in costs)
