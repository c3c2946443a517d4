"""Minimum-cost flow of a few units through a long acyclic network, as offline optima need.

General solvers (network simplex, cost scaling) take time that grows faster than the network. Successive
shortest paths take one Dijkstra search for each unit, and there are only k units.
"""

import numpy as np

from games.core.compiled import kernel
from games.core.errors import LimitError
from games.core.heap import lower, pop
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
    """The flow on each arc when `units` go from node 0 to the last node.

    Arcs run from lower to higher nodes, and every node can be reached.
    """
    costs = integer_array(costs, 4 * nodes)
    solve = _augment.plain if costs.dtype == object else _augment.for_work(len(tails) * units)
    far = 2 * nodes * (int(np.abs(costs).max()) + 1)
    tails, heads, capacities = (array.astype(np.int32, copy=False) for array in (tails, heads, capacities))
    flow: Array = solve(nodes, tails, heads, costs, capacities, units, far)
    return flow


@kernel(lower, pop)
def _augment(
    nodes: int, tails: Array, heads: Array, costs: Array, capacities: Array, units: int, far: int
) -> Array:
    # The searches read arcs by tail, so they are first laid out that way.
    first = np.zeros(nodes + 1, dtype=np.int64)
    for tail in tails:
        first[tail + 1] += 1
    first = np.cumsum(first)
    free = first.copy()
    given, head, room, cost = (
        np.empty_like(tails),
        np.empty_like(tails),
        np.empty_like(tails),
        np.empty_like(costs),
    )
    for index, tail in enumerate(tails):
        arc, free[tail] = free[tail], free[tail] + 1
        given[arc], head[arc], room[arc], cost[arc] = index, heads[index], capacities[index], costs[index]

    # The network is acyclic, so one pass gives potentials that make every reduced cost non-negative.
    potential = np.full(nodes, far, dtype=costs.dtype)
    potential[0] = 0
    for node in range(nodes):
        for arc in range(first[node], first[node + 1]):
            potential[head[arc]] = min(potential[head[arc]], potential[node] + cost[arc])

    flow = np.zeros_like(tails)
    # Few arcs ever carry flow. Each node lists those into it, rather than scanning all for a way back.
    last_used, used_before = np.full(nodes, -1, dtype=np.int32), np.full(len(tails), -2, dtype=np.int32)
    via = np.zeros(nodes, dtype=np.int32)
    keys, items, place = (
        np.zeros(nodes + 1, costs.dtype),
        np.zeros(nodes + 1, np.int64),
        np.zeros(nodes, np.int64),
    )
    while units > 0:
        distance = np.full(nodes, far, dtype=costs.dtype)
        distance[0] = 0
        size = lower(keys, items, place, 0, 0, distance[0])
        while size:
            node, size = pop(keys, items, place, size), size - 1
            reached = distance[node]
            for arc in range(first[node], first[node + 1]):
                other, length = head[arc], reached + cost[arc]
                if length < distance[other] and room[arc] > 0:
                    distance[other], via[other] = length, arc
                    size = lower(keys, items, place, size, other, length - potential[other])
            arc = last_used[node]
            while arc >= 0:
                other, length = tails[given[arc]], reached - cost[arc]
                if length < distance[other] and flow[given[arc]] > 0:
                    distance[other], via[other] = length, arc
                    size = lower(keys, items, place, size, other, length - potential[other])
                arc = used_before[arc]
        potential = distance

        amount, node = units, nodes - 1
        while node != 0:
            arc = via[node]
            forward = head[arc] == node
            amount = min(amount, room[arc] if forward else flow[given[arc]])
            node = tails[given[arc]] if forward else head[arc]
        units, node = units - amount, nodes - 1
        while node != 0:
            arc = via[node]
            change = amount if head[arc] == node else -amount
            flow[given[arc]] += change
            room[arc] -= change
            if used_before[arc] == -2:
                used_before[arc], last_used[node] = last_used[node], arc
            node = tails[given[arc]] if change > 0 else head[arc]
    return flow
