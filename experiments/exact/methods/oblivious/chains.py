"""Oblivious adversaries from the flow of a transport program, as Markov chains.

These are only proposals: the bound is the best response to a chain. See docs/theory/lower-bounds.md.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from experiments.exact.graph.reachability import components
from experiments.exact.methods.oblivious.memories import Memories, Memory
from experiments.exact.methods.oblivious.transport import Flow, rounded
from experiments.exact.model.adversary_graph import Step
from experiments.exact.model.best_response import Draw
from games.core.progress import checkpoint

Chain: TypeAlias = list[list[Draw]]
"""What an oblivious adversary draws at each of its nodes. It starts at node 0."""

_STOP = -1


def chains(memories: Memories, graph: list[Memory], flow: Flow, exact: bool) -> Iterator[Chain]:
    """The flow as a chain from the start, if it leaves the start, and as one on each closed part.

    The nodes are those of `graph`, whose first memory must be the start.
    """
    leaving: dict[int, dict[int, Fraction]] = defaultdict(dict)
    entering: dict[int, Fraction] = defaultdict(Fraction)
    for (number, index), weight in flow.items():
        leaving[number][index] = weight
        entering[graph[number].arcs[index].step.target] += weight

    def draws(number: int, weights: dict[int, Fraction]) -> list[Draw]:
        checkpoint("building the adversary", number, len(graph))
        shares = _shares(weights, exact)
        found = [Draw(shares.pop(_STOP), None)] if _STOP in shares else []
        for index, share in shares.items():
            steps = graph[number].arcs[index].steps
            forcing = tuple(memories.free(graph[steps[0].target].node))
            found += [Draw(share / len(steps), step, forcing) for step in steps]
        return found

    if 0 in leaving:
        nodes = []
        for number, memory in enumerate(graph):
            # What flows in and not out is the probability of stopping here.
            rest = entering[number] - sum(leaving[number].values())
            stops = (
                rest > (0 if exact else entering[number] / 10**7)
                and memories.work.graph.stoppable[memory.node]
            )
            nodes.append(draws(number, leaving[number] | ({_STOP: rest} if stops else {})))
        ends = (graph[number].node for number, weight in entering.items() if weight and not nodes[number])
        if all(memories.work.graph.stoppable[node] for node in ends):
            yield nodes
    for part in _closed_parts({(n, graph[n].arcs[i].step.target): w for (n, i), w in flow.items()}):
        nodes = [[] for _ in graph]
        for number in part:
            inside = {i: w for i, w in leaving[number].items() if graph[number].arcs[i].step.target in part}
            nodes[number] = draws(number, inside)
        # Play begins at node 0, which may lie outside. What the way in costs is lost in the long run.
        for number, step in _way_into(graph, part):
            nodes[number] = [Draw(1, step)]
        yield nodes


def free_chains(memories: Memories, graph: list[Memory], strict: bool) -> Iterator[Chain]:
    """Chains that cost the optimum nothing. If an algorithm must pay against one, its ratio is infinite."""
    free = {
        (number, index): arc
        for number, memory in enumerate(graph)
        for index, arc in enumerate(memory.arcs)
        if arc.step.cost == 0
    }
    component = components([(number, arc.step.target) for (number, _), arc in free.items()], len(graph))
    circling = [(n, i) for (n, i), arc in free.items() if component[n] == component[arc.step.target]]
    yield from chains(memories, graph, dict.fromkeys(circling, Fraction(1)), exact=True)
    # In a strict game, also all free ways to an end.
    stoppable = {n for n, memory in enumerate(graph) if strict and memories.work.graph.stoppable[memory.node]}
    ending = set(stoppable)
    while more := {n for (n, _), arc in free.items() if arc.step.target in ending} - ending:
        ending |= more
    if 0 in ending:
        steps: list[list[Step | None]] = [[None] if n in stoppable else [] for n in range(len(graph))]
        for (number, _), arc in free.items():
            if arc.step.target in ending:
                steps[number] += arc.steps
        yield [[Draw(Fraction(1, len(each)), step) for step in each] for each in steps]


def threat_chains(
    memories: Memories,
    graph: list[Memory],
    places: Sequence[int],
    weights: Mapping[int, Mapping[Step, Fraction]],
    exact: bool,
) -> Iterator[Chain]:
    """The same for states that lie at the memories `places`, and take steps to each other this often."""
    arcs = {state: list(steps.items()) for state, steps in weights.items()}
    edges = {(state, step.target): weight for state, listed in arcs.items() for step, weight in listed}
    for part in _closed_parts(edges):
        nodes: Chain = [[] for _ in range(len(graph) + len(places))]
        for state in part:
            shares = _shares({i: w for i, (step, w) in enumerate(arcs[state]) if step.target in part}, exact)
            for index, share in shares.items():
                step = arcs[state][index][0]
                forcing = tuple(memories.free(graph[places[step.target]].node))
                nodes[len(graph) + state].append(
                    Draw(share, step._replace(target=len(graph) + step.target), forcing)
                )
        # The first nodes are the memories, and serve only as the way in. Its last step enters a threat.
        entry = min(part)
        for number, step in _way_into(graph, {places[entry]}):
            last = step.target == places[entry]
            nodes[number] = [Draw(1, step._replace(target=len(graph) + entry) if last else step)]
        yield nodes


def _shares(weights: Mapping[int, Fraction], exact: bool) -> dict[int, Fraction]:
    """The weights as probabilities."""
    total = sum(weights.values())
    if exact:
        return {key: weight / total for key, weight in weights.items()}
    return rounded({key: float(weight) for key, weight in weights.items()}, 6)


def _closed_parts(edges: Mapping[tuple[int, int], Fraction], most: int = 3) -> list[set[int]]:
    """The heaviest sets of nodes that a flow circles in."""
    component = components(list(edges), max(map(max, edges), default=0) + 1)
    inner: dict[int, Fraction] = defaultdict(Fraction)
    for (source, target), weight in edges.items():
        # A flow from the start leaves its circles in the end, and rounding may leave a trickle out of any.
        # So a part counts as closed if less than a thousandth as much leaves it as circles in it.
        inner[component[source]] += weight if component[source] == component[target] else -1000 * weight
    heaviest = sorted((part for part in inner if inner[part] > 0), key=inner.__getitem__, reverse=True)
    return [set(np.flatnonzero(component == part).tolist()) for part in heaviest[:most]]


def _way_into(graph: list[Memory], part: set[int]) -> list[tuple[int, Step]]:
    """A shortest way from the start, as each memory on it with its step."""
    ways: dict[int, list[tuple[int, Step]]] = {0: []}
    waiting = [0]
    for number in waiting:
        if number in part:
            return ways[number]
        for arc in graph[number].arcs:
            if arc.step.target not in ways:
                ways[arc.step.target] = [*ways[number], (number, arc.step)]
                waiting.append(arc.step.target)
    raise AssertionError("every memory can be reached")
