"""Minimum-cost flow of a few units through a long acyclic network, as offline optima need.

General solvers (network simplex, cost scaling) take time that grows faster than the network. Successive
shortest paths take one Dijkstra search for each unit, and there are only k units.
"""

from typing import NamedTuple

import numpy as np

from games.core.errors import LimitError
from games.core.jit.compiled import kernel, worth_compiling
from games.core.optimum.heap import lower, pop
from games.core.progress import checkpoint
from games.core.sequences import Array

# An arc takes 18 bytes, and a node about as much as five arcs, so the largest network takes 1.4 GB.
MAX_ARCS = 80_000_000
_ARCS_PER_NODE = 5
# A network of fewer arcs is solved in a moment, and often as one step of a task with its own progress.
_REPORTED_ARCS = 100_000
_NONE, _UNUSED = -1, -2


class Network(NamedTuple):
    """Arcs listed by their tails. Each runs to a higher node, and every node can be reached from node 0."""

    first: Array
    """The arcs out of node v are those from first[v] up to first[v + 1]."""
    spans: Array
    """Each arc's head minus its tail, which leads from either end to the other."""
    costs: Array
    capacities: Array


def integer_array(values: object, headroom: int) -> Array:
    """The integers as int64 if `headroom` times the largest still fits, and as Python's own if not."""
    array = np.asarray(values)
    if array.dtype.kind != "i":
        array = np.array(values, dtype=object)
    fits = array.size == 0 or _magnitude(array) * headroom < 2**62
    return array.astype(np.int64 if fits else object, copy=False)


def _magnitude(array: Array) -> int:
    return max(int(array.max()), -int(array.min()))


def require_room(nodes: int, arcs: int) -> None:
    """Refuse a network before it is built."""
    if arcs + _ARCS_PER_NODE * nodes > MAX_ARCS:
        raise LimitError(
            f"this optimum needs a network of {nodes:,} nodes and at least {arcs:,} arcs; the limit is "
            f"{MAX_ARCS:,} arcs, where a node counts as {_ARCS_PER_NODE}. Use fewer requests."
        )


def min_cost_flow(network: Network, units: int) -> Array:
    """The flow on each arc when `units` go from node 0 to the last node."""
    first, spans, costs, capacities = network
    nodes, arcs = len(first) - 1, len(spans)
    costs = integer_array(costs, 4 * nodes)
    far = 2 * nodes * (_magnitude(costs) + 1)
    compiled = costs.dtype != object and worth_compiling(arcs * units)
    start, augment = (step.compiled if compiled else step.plain for step in (_acyclic_distances, _augment))

    potential, flow = start(first, spans, costs, far), np.zeros_like(capacities)
    # Few arcs ever carry flow. Each node lists those into it, rather than scanning all for a way back.
    last_used, used_before = np.full(nodes, _NONE, dtype=np.int32), np.full(arcs, _UNUSED, dtype=np.int32)
    distance, sent = np.empty_like(potential), 0
    scratch = np.zeros(nodes + 1, dtype=costs.dtype), *np.zeros((3, nodes + 1), dtype=np.int32)
    while sent < units:
        if arcs >= _REPORTED_ARCS:
            checkpoint("units of the optimum's flow", sent, units)
        distance.fill(far)
        sent += augment(
            first,
            spans,
            costs,
            capacities,
            flow,
            last_used,
            used_before,
            potential,
            distance,
            *scratch,
            units - sent,
        )
        potential, distance = distance, potential
    return flow


@kernel()
def _acyclic_distances(first: Array, spans: Array, costs: Array, far: int) -> Array:
    """The distances from node 0, in one pass. As potentials they make every reduced cost non-negative."""
    distance = np.full(len(first) - 1, far, dtype=costs.dtype)
    distance[0] = 0
    for node in range(len(distance)):
        for arc in range(first[node], first[node + 1]):
            head = node + spans[arc]
            distance[head] = min(distance[head], distance[node] + costs[arc])
    return distance


@kernel(lower, pop)
def _augment(
    first: Array,
    spans: Array,
    costs: Array,
    capacities: Array,
    flow: Array,
    last_used: Array,
    used_before: Array,
    potential: Array,
    distance: Array,
    keys: Array,
    items: Array,
    place: Array,
    via: Array,
    units: int,
) -> int:
    """Fill in `distance`, send up to `units` along a shortest path, and return how many went.

    `via` is the arc by which each node is reached, or its complement ~arc if that is against the arc.
    """
    distance[0] = 0
    size = lower(keys, items, place, 0, 0, distance[0])
    while size:
        node, size = int(pop(keys, items, place, size)), size - 1
        reached = distance[node]
        for arc in range(first[node], first[node + 1]):
            other, length = node + spans[arc], reached + costs[arc]
            if length < distance[other] and flow[arc] < capacities[arc]:
                distance[other], via[other] = length, arc
                size = lower(keys, items, place, size, other, length - potential[other])
        arc = last_used[node]
        while arc != _NONE:
            other, length = node - spans[arc], reached - costs[arc]
            if length < distance[other] and flow[arc] > 0:
                distance[other], via[other] = length, ~arc
                size = lower(keys, items, place, size, other, length - potential[other])
            arc = used_before[arc]

    node = sink = len(distance) - 1
    while node != 0:
        arc = via[node]
        units = min(units, int(capacities[arc] - flow[arc] if arc >= 0 else flow[~arc]))
        node += -spans[arc] if arc >= 0 else spans[~arc]
    node = sink
    while node != 0:
        arc = via[node]
        if arc >= 0:
            flow[arc] += units
            if used_before[arc] == _UNUSED:
                used_before[arc], last_used[node] = last_used[node], arc
            node -= spans[arc]
        else:
            flow[~arc] -= units
            node += spans[~arc]
    return units
