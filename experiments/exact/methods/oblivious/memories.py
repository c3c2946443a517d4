"""What a randomised algorithm remembers of the requests: the work function, and more where it helps.

See docs/theory/transport.md.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from experiments.exact.model.adversary_graph import Step
from experiments.exact.model.move_tables import MoveTable
from experiments.exact.model.work_graph import WorkGraph
from experiments.exact.symmetry.groups import Group, then
from games.core.game import Request
from games.core.progress import checkpoint
from games.core.sequences import Array


class Arc(NamedTuple):
    """Requests that a memory cannot tell apart. Each is renamed into the first, and then goes its way."""

    steps: tuple[Step, ...]

    @property
    def step(self) -> Step:
        """The step that stands for all."""
        return self.steps[0]


@dataclass(frozen=True, eq=False)
class Memory:
    """A work function, the symmetries that the algorithm's distribution has there, and the ways on."""

    node: int
    group: Group
    arcs: tuple[Arc, ...]
    first: bool = False
    """Whether nothing has been requested yet, so that the algorithm is in the initial configuration."""


class Memories:
    """Builds graphs of memories. A graph is a list that starts at its first; a step's target is an index."""

    def __init__(self, work: WorkGraph, ours: MoveTable) -> None:
        self.work, self.ours, self.names = work, ours, ours.symmetry
        self.free = cache(self._free)
        self.allowed = cache(self._allowed)
        self.cells = cache(self._cells)
        self._orbits = cache(lambda group, requests: group.orbits(requests, self.names.request))

    @cached_property
    def coarsest(self) -> list[Memory]:
        """One memory for each work function, and one for the start."""
        graph, found = self.work.graph, []
        for node in range(len(graph)):
            steps = [step._replace(target=step.target + 1) for step in self.work.steps(node)]
            found.append(self.memory(node, self.work.stabiliser(node), steps))
            checkpoint("listing memories", node, len(graph))
        group = found[0].group.where(lambda by: self.ours.images(by)[0] == 0)
        start = self.memory(0, group, (step for arc in found[0].arcs for step in arc.steps))
        return reachable([Memory(0, group, start.arcs, first=True), *found])

    def memory(self, node: int, group: Group, steps: Iterable[Step]) -> Memory:
        """The memory with these steps, in arcs."""
        by_request = {step.request: step for step in steps}
        arcs = []
        for orbit in self._orbits(group, tuple(by_request)):
            lead = by_request[next(iter(orbit))]
            if self.free(node).get(lead.request):  # nothing changes, so nothing may be renamed
                lead = lead._replace(renaming=())
            renamed = (lead._replace(request=r, renaming=then(by, lead.renaming)) for r, by in orbit.items())
            arcs.append(Arc(tuple(renamed)))
        return Memory(node, group, tuple(arcs))

    def finer_group(self, memory: Memory, arc: Arc) -> Group:
        """The symmetries that are left if the algorithm remembers that it came along this arc."""
        request = arc.step.request
        return memory.group.where(lambda by: self.names.request(by, request) == request).renamed(
            arc.step.renaming
        )

    def split(self, graph: list[Memory], chosen: Iterable[tuple[int, int]]) -> list[Memory]:
        """The graph in which each chosen (memory, arc) leads to a copy of its target that is its own."""
        targets = {key: number for number, key in enumerate(chosen, len(graph))}
        larger = redirected(graph, targets)
        for number, index in targets:
            arc = graph[number].arcs[index]
            target = larger[arc.step.target]
            steps = (step for each in target.arcs for step in each.steps)
            larger.append(self.memory(target.node, self.finer_group(graph[number], arc), steps))
        # A request that changes nothing leaves a copy where it is, and does not lead back to the original.
        staying = {
            (number, index): number
            for number, memory in enumerate(larger)
            for index, arc in enumerate(memory.arcs)
            if self.idles(memory, arc)
        }
        return reachable(redirected(larger, staying))

    def merging(self, graph: list[Memory], among: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
        """Those of these (memory, arc) whose target forgets that it was entered that way."""
        entries = Counter(
            arc.step.target for memory in graph for arc in memory.arcs if not self.idles(memory, arc)
        )
        arcs = ((number, index, graph[number].arcs[index]) for number, index in among)
        return [
            (number, index)
            for number, index, arc in arcs
            if entries[arc.step.target] > 1
            or graph[arc.step.target].group != self.finer_group(graph[number], arc)
        ]

    def idles(self, memory: Memory, arc: Arc) -> bool:
        """Whether the arc's requests are free for the adversary, and for an algorithm that stays put.

        Such an arc needs no transport, and is nothing to remember. The first memory has none, as the initial
        configuration need not be one of those that forcing leaves.
        """
        free = self.free(memory.node)
        return not memory.first and arc.step.request in free and free[arc.step.request]

    def _free(self, node: int) -> Mapping[Request, bool]:
        """The requests that leave the work function as it is, each with whether it lets the algorithm rest.

        An oblivious adversary can repeat them for nothing until the algorithm serves them for nothing too.
        """
        work = self.work
        steps = [step for step in work.steps(node) if step.target == node and not step.cost]
        # The same node is not enough: the step may lead to a renamed work function, which is another one.
        requests = [step.request for step in steps if work.keeps(step.renaming, node)]
        quiet = self._quiet(node, requests)
        # With profits, a repeated request would be a gift. Without a quiet configuration, none is left.
        if self.ours.sign < 0 or not len(quiet):
            return {}
        # A free answer may still move. The algorithm rests only if each quiet configuration can stay put.
        places = [(quiet, self.ours.requests[request]) for request in requests]
        stays = [(self.ours.cost[at] == 0) & (self.ours.target[at] == quiet[:, None]) for at in places]
        return {request: bool(stay.any(axis=1).all()) for request, stay in zip(requests, stays, strict=True)}

    def _quiet(self, node: int, requests: Iterable[Request]) -> Array:
        """The algorithm's configurations that can serve each of these requests for nothing."""
        ours = self.ours
        within = np.array(ours.within[self.work.contexts.keys_in_order[self.work.context[node]]])
        for request in requests:
            within = within[(ours.cost[within, ours.requests[request]] == 0).any(axis=1)]
        return within

    def _allowed(self, node: int, first: bool) -> Array:
        """The configurations that a competitive algorithm can be in."""
        return np.zeros(1, dtype=int) if first else self._quiet(node, self.free(node))

    def _cells(self, node: int, first: bool, group: Group) -> list[list[int]]:
        """Those in orbits. The configurations of an orbit are equally likely."""
        orbits = group.orbits(self.allowed(node, first).tolist(), lambda by, c: int(self.ours.images(by)[c]))
        return [list(orbit) for orbit in orbits]


def redirected(graph: list[Memory], targets: Mapping[tuple[int, int], int]) -> list[Memory]:
    """The graph with new targets for some (memory, arc)."""

    def moved(arc: Arc, target: int | None) -> Arc:
        return arc if target is None else Arc(tuple(step._replace(target=target) for step in arc.steps))

    found = []
    for number, memory in enumerate(graph):
        arcs = tuple(moved(arc, targets.get((number, index))) for index, arc in enumerate(memory.arcs))
        found.append(Memory(memory.node, memory.group, arcs, memory.first))
        if number % 64 == 0:
            checkpoint("listing memories", number, len(graph))
    return found


def reachable(graph: list[Memory]) -> list[Memory]:
    """The graph without the memories that nothing leads to."""
    numbers, targets, order = {0: 0}, {}, [0]
    for new, old in enumerate(order):
        for index, arc in enumerate(graph[old].arcs):
            targets[new, index] = numbers.setdefault(arc.step.target, len(order))
            if len(numbers) > len(order):
                order.append(arc.step.target)
    return redirected([graph[old] for old in order], targets)
