"""The best ratio against oblivious adversaries, by refining two bounds until they meet.

Above is the transport program on a graph of memories. Below are adversaries that follow its prices: as a
Markov chain, and then with threats. Where the two differ, the memories that the flow enters in several ways
are split. In a game that always ends, that leads to the tree of all histories, on which the program is the
sequence form of the game and so is exact.
"""

import contextlib
import math
from collections import defaultdict
from fractions import Fraction
from functools import cached_property

import numpy as np

from experiments.exact.limits import TooLarge
from experiments.exact.methods.bounds import Bounds
from experiments.exact.methods.oblivious.algorithm import transported
from experiments.exact.methods.oblivious.chains import chains, components, free_chains, threat_chains
from experiments.exact.methods.oblivious.memories import Memories, Memory
from experiments.exact.methods.oblivious.threats import Threats
from experiments.exact.methods.oblivious.transport import Distribution, Flow, Routes, TransportProgram
from experiments.exact.methods.replies import lower_bound
from experiments.exact.model.best_response import POSITION, Attack, Draw, Reply, best_reply
from experiments.exact.model.dominance import DERIVED
from experiments.exact.model.move_tables import Tables
from experiments.exact.model.rules import Rational
from experiments.exact.model.work_graph import WorkGraph
from experiments.exact.solvers.linear_program import Floats, Unsolved, unconfirmed

# A bound from rounded floats is this near to the one that the exact solution would give.
_NEAR = 3e-5
# A program with fewer variables is solved in rationals at once.
_SMALL = 3_000
_MOST_HISTORIES = 30_000
_LARGEST_THREAT_COST = 2**20
# Where costs lie further apart than this, floats may lose a whole arc or configuration of the solution.
_DELICATE = 10_000


class Refinement:
    """Offers ever better bounds to `best`."""

    def __init__(self, tables: Tables, work: WorkGraph, best: Bounds) -> None:
        self.tables, self.work, self.best = tables, work, best
        self.strict, self.limits = best.question.strict, best.question.limits
        self.memories, self.routes = Memories(work, tables.ours), Routes(tables.ours)

    def run(self, variables: float | None) -> None:
        """Return when the bounds meet. Raise TooLarge once the programs have had this many variables."""
        graph, self._budget = self.memories.coarsest, math.inf if variables is None else variables
        small = len(graph) * len(self.tables.ours) < _SMALL / 30
        with contextlib.suppress(TooLarge):
            self._chain(graph, _uniform(graph), "draws its requests uniformly", exactly=small)
        if self._acyclic:
            graph = self._histories(graph)
        while not self.best.closed:
            program = TransportProgram(self.memories, self.routes, graph, self.strict, self.limits.variables)
            self._budget -= len(program) + 2_000
            try:
                flow = self._round(graph, program)
            except Unsolved as failure:
                if not failure.infeasible:
                    raise
                # Either no algorithm has a finite ratio, or one that has needs more memory.
                for nodes in free_chains(self.memories, graph, self.strict):
                    self._offer(nodes, "keeps to requests that cost the optimum nothing", exactly=True)
                flow = _uniform(graph)
            if not self.best.closed:
                graph = self._finer(graph, flow)

    def _round(self, graph: list[Memory], program: TransportProgram) -> Flow:
        """Offer the algorithm and the adversaries of one program, and return its flow."""
        try:
            self._both_bounds(graph, program)
        except Unsolved:
            if not self._delicate:
                raise
        finest = not self.best.closed and not self.memories.merging(graph, _uniform(graph))
        if self.best.closed or not (self._delicate or finest):
            return {} if self.best.closed else program.flow(program.solution)
        optimum = program.optimum
        self._offer_algorithm(graph, program.distributions(optimum.x))
        self._chain(graph, flow := program.exact_flow(optimum.prices), "is a Markov chain", exactly=True)
        return flow

    @cached_property
    def _delicate(self) -> bool:
        unit = self.tables.ours.unit
        rises: list[Rational] = [cost / unit for cost in self.work.graph.costs if cost]
        return max([self.routes.largest, *rises]) > _DELICATE * min([1, *rises])

    def _finer(self, graph: list[Memory], flow: Flow) -> list[Memory]:
        """The graph with the memories split in which the flow merges."""
        if self._budget <= 0:
            reason = "the bounds had not met when its share of work was done. With a time limit it goes on"
            raise TooLarge(reason, limit=None)
        merging = self.memories.merging(graph, flow) or self.memories.merging(graph, _uniform(graph))
        if not merging:
            raise unconfirmed()
        return self.memories.split(graph, merging)

    @cached_property
    def _acyclic(self) -> bool:
        graph = self.work.graph
        sources = np.repeat(np.arange(len(graph)), np.diff(graph.first))
        component = components(np.column_stack([sources, graph.target]), len(graph))
        return not (component[sources] == component[graph.target]).any()

    def _histories(self, graph: list[Memory]) -> list[Memory]:
        """The tree of all request histories up to symmetry if it is small, and otherwise the graph itself."""
        tree = graph
        while merging := self.memories.merging(tree, _uniform(tree)):
            if len(merging) * len(self.tables.ours) > _MOST_HISTORIES:
                return graph
            tree = self.memories.split(tree, merging)
        return tree

    def _both_bounds(self, graph: list[Memory], program: TransportProgram) -> None:
        goal = program.ratio(program.solution)
        if goal < self.best.high * (1 - _NEAR):
            self._algorithm(graph, program, exactly=len(program) < _SMALL)
        self._adversaries(graph, program, program.solution)
        if not self._reached(goal) and not program.large:
            with contextlib.suppress(Unsolved):
                self._adversaries(graph, program, program.interior)
        if self._reached(goal) and not self.best.closed:
            self._algorithm(graph, program, exactly=True)

    def _adversaries(self, graph: list[Memory], program: TransportProgram, floats: Floats) -> None:
        goal, what = program.ratio(floats), "is a Markov chain"
        if not self._reached(goal):
            self._chain(graph, program.flow(floats), what, exactly=False)
        if self.best.low >= goal * (1 - _NEAR) and not self.best.closed:
            with contextlib.suppress(Unsolved):
                self._chain(graph, program.exact_flow(program.dual().values), what, exactly=True)
        if self._threatening and not self._reached(goal):
            # The adversary's own threats first, as they are few and it is known to keep them.
            self._threaten(goal)
            stocked = len(self._threats.stock)
            for target, prices in program.threats(floats):
                self._threats.add(self._home[graph[target].node], prices)
            self._threats.add_cones({threat.memory for threat in self._threats.stock[stocked:]})
            self._threaten(goal)

    def _reached(self, goal: float) -> bool:
        return self.best.low >= goal * (1 - 1e-10)

    def _algorithm(self, graph: list[Memory], program: TransportProgram, exactly: bool) -> None:
        """Rounding can break a transport or a loop that must be free, so the other form is the fallback."""
        for form in (exactly, not exactly):
            with contextlib.suppress(Unsolved):
                shares = (
                    program.distributions(program.primal().values)
                    if form
                    else program.rounded_distributions()
                )
                self._offer_algorithm(graph, shares)
            if self.best.high <= program.ratio(program.solution) * (1 + _NEAR):
                return

    def _offer_algorithm(self, graph: list[Memory], shares: list[Distribution]) -> None:
        self.best.offer(
            transported(self.tables, self.work, self.routes, graph, shares, self.strict, self.best.high)
        )

    def _chain(self, graph: list[Memory], flow: Flow, what: str, exactly: bool) -> None:
        for nodes in chains(self.memories, graph, flow, exactly):
            reply = self._offer(nodes, what, exactly)
            if reply and reply.ratio == self.best.low and not self.best.closed and self._threatening:
                self._stock(graph, reply)

    def _offer(self, nodes: list[list[Draw]], what: str, exactly: bool) -> Reply | None:
        rules, symmetry = self.tables.rules, self.tables.symmetry
        attack = Attack.fixed(nodes, symmetry, distance=DERIVED, renaming=symmetry.kind_in_use)
        reply = best_reply(rules, attack, self.strict, self.limits.side_states, exactly=exactly)
        self.best.offer(lower_bound(rules, reply, f"The adversary {what}."))
        if self._drifts and not self.best.closed and any(draw.forcing for each in nodes for draw in each):
            plain = self._offer([[d._replace(forcing=()) for d in each] for each in nodes], what, exactly)
            return plain if plain and (reply is None or plain.ratio > reply.ratio) else reply
        return reply

    @cached_property
    def _drifts(self) -> bool:
        """Whether the algorithm can change its configuration for nothing, so that forcing may help it."""
        table = self.tables.ours
        return bool(((table.cost == 0) & (table.target != np.arange(len(table))[:, None, None])).any())

    @property
    def _threatening(self) -> bool:
        return not self._acyclic and self.routes.largest < _LARGEST_THREAT_COST

    @cached_property
    def _threats(self) -> Threats:
        return Threats(self.memories, self.routes, self.memories.coarsest)

    @cached_property
    def _home(self) -> dict[int, int]:
        """Each work function's memory in the coarsest graph."""
        return {
            memory.node: number for number, memory in enumerate(self.memories.coarsest) if not memory.first
        }

    def _stock(self, graph: list[Memory], reply: Reply) -> None:
        """The potential of a best reply is a threat that its adversary keeps."""
        table = self.tables.ours
        unit = float(table.unit) * (1 if table.sign > 0 else float(reply.ratio))
        values: dict[int, dict[int, float]] = defaultdict(dict)
        for vertex, value in zip(reply.vertices, reply.potential, strict=True):
            if vertex.kind == POSITION and not graph[vertex.node].first:
                values[vertex.node][table.configurations[vertex.ours]] = float(value) / unit
        for number, known in values.items():
            allowed = self.memories.allowed(graph[number].node, False).tolist()
            if known.keys() >= set(allowed):
                self._threats.add(self._home[graph[number].node], np.array([known[c] for c in allowed]))

    def _threaten(self, goal: float) -> None:
        """Solve for the best adversary with the stock, and add what it suggests, while that helps."""
        threats, reached = self._threats, 0.0
        with contextlib.suppress(TooLarge, Unsolved):
            while threats.restocked and not self._reached(goal):
                found = threats.solve(self.limits.threat_variables)
                if found.ratio > self.best.low * (1 + 1e-9):
                    exactly = found.ratio >= goal * (1 - 1e-9) or len(found) < _SMALL
                    places, weights = [threat.memory for threat in threats.stock], found.weights(exactly)
                    for nodes in threat_chains(
                        self.memories, self.memories.coarsest, places, weights, exactly
                    ):
                        self._offer(nodes, "is a Markov chain that remembers threats", exactly)
                self._budget -= len(found)
                if found.ratio <= reached + 1e-6 or self._budget <= 0:
                    return
                reached = found.ratio
                for memory, values in list(found.suggestions()):
                    threats.add(memory, values)


def _uniform(graph: list[Memory]) -> Flow:
    """Every arc, with its number of requests as its weight."""
    return {
        (n, i): Fraction(len(arc.steps))
        for n, memory in enumerate(graph)
        for i, arc in enumerate(memory.arcs)
    }
