"""Minimum-cost flow of a few units through a long acyclic network, as offline optima need.

General solvers (network simplex, cost scaling) take time that grows faster than the network. Successive
shortest paths take one Dijkstra search for each unit, and there are only k units.
"""

import heapq
from typing import Any

import numpy as np

from games.core.compiled import kernel
from games.core.errors import LimitError
from games.core.sequences import Array

MAX_ARCS = 100_000_000


def integer_array(values: object, headroom: int) -> Array:
    """The integers as int64 if `headroom` times the largest still fits, and as Python's own if not."""
    array = np.asarray(values)
    if array.dtype.kind != "i":
        array = np.array(values, dtype=object)
    fits = array.size == 0 or int(np.abs(array).max()) * headroom < 2**62
    return array.astype(np.int64 if fits else object, copy=False)


def require_arcs(count: int) -> None:
    """Refuse a network before it is built."""
    if count > MAX_ARCS:
        raise LimitError(f"this optimum needs a network of {count:,} arcs; the limit is {MAX_ARCS:,}")


def min_cost_flow(
    nodes: int, tails: Array, heads: Array, costs: Array, capacities: Array, units: int
) -> Array:
    """The flow on each arc when `units` go from node 0 to the last node. Arcs run from low to high."""
    costs = integer_array(costs, 4 * nodes)
    solve = _augment.plain if costs.dtype == object else _augment.for_work(len(tails) * units)
    ends = (array.astype(np.int32, copy=False) for array in (tails, heads))
    flow: Array = solve(nodes, *ends, costs, capacities.astype(np.int32, copy=False), units)
    return flow


@kernel()
def _augment(nodes: int, tails: Array, heads: Array, costs: Array, capacities: Array, units: int) -> Array:
    arcs = len(tails)
    first = np.zeros(nodes + 1, dtype=np.int64)
    for arc in range(arcs):
        first[tails[arc] + 1] += 1
    first = np.cumsum(first)
    slot = first.copy()
    leaving = np.empty(arcs, dtype=np.int32)
    for arc in range(arcs):
        leaving[slot[tails[arc]]] = arc
        slot[tails[arc]] += 1

    # The network is acyclic, so one pass gives potentials that make every reduced cost non-negative.
    potential = np.zeros(nodes, dtype=costs.dtype)
    for node in range(nodes):
        for arc in leaving[first[node] : first[node + 1]]:
            potential[heads[arc]] = min(potential[heads[arc]], potential[node] + costs[arc])

    flow = np.zeros(arcs, dtype=np.int32)
    # Few arcs ever carry flow. Each node lists those into it, rather than scanning all for a way back.
    last_used = np.full(nodes, -1, dtype=np.int32)
    used_before = np.full(arcs, -2, dtype=np.int32)
    distance = np.zeros(nodes, dtype=costs.dtype)
    via = np.zeros(nodes, dtype=np.int32)
    sink = nodes - 1
    while units > 0:
        state = np.zeros(nodes, dtype=np.int8)  # 0 unseen, 1 queued, 2 settled
        distance[0] = 0
        heap: list[tuple[Any, Any]] = [(distance[0], 0)]
        while heap:
            reached, node = heapq.heappop(heap)
            if state[node] == 2:
                continue
            state[node] = 2
            if node == sink:
                break
            base = reached + potential[node]
            for index in range(first[node], first[node + 1]):
                arc = leaving[index]
                other = heads[arc]
                if state[other] != 2 and flow[arc] < capacities[arc]:
                    length = base + costs[arc] - potential[other]
                    if state[other] == 0 or length < distance[other]:
                        state[other], distance[other], via[other] = 1, length, arc
                        heapq.heappush(heap, (length, np.int64(other)))
            arc = last_used[node]
            while arc >= 0:
                other = tails[arc]
                if state[other] != 2 and flow[arc] > 0:
                    length = base - costs[arc] - potential[other]
                    if state[other] == 0 or length < distance[other]:
                        state[other], distance[other], via[other] = 1, length, arc
                        heapq.heappush(heap, (length, np.int64(other)))
                arc = used_before[arc]
        for node in range(nodes):
            potential[node] += distance[node] if state[node] == 2 else distance[sink]

        amount, node = units, sink
        while node != 0:
            arc = via[node]
            forward = heads[arc] == node
            amount = min(amount, capacities[arc] - flow[arc] if forward else flow[arc])
            node = tails[arc] if forward else heads[arc]
        units, node = units - amount, sink
        while node != 0:
            arc = via[node]
            forward = heads[arc] == node
            flow[arc] += amount if forward else -amount
            if used_before[arc] == -2:
                used_before[arc], last_used[node] = last_used[node], arc
            node = tails[arc] if forward else heads[arc]
    return flow
