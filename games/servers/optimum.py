"""The offline optimum of k-server, as a flow of k units through the requests (Chrobak, Karloff, Payne
and Vishwanathan, "New results on server problems", 1991).

Some optimal schedule is lazy, and a lazy server leaves a point only after that point's latest request.
So a visit needs arcs only up to the next request at its point, and not to every later one.
"""

import numpy as np

from games.core.jit.compiled import kernel
from games.core.optimum.flow import Network, integer_array, min_cost_flow, require_room
from games.core.optimum.next_requests import next_requests
from games.core.sequences import Array


def serving_points(distances: Array, starts: Array, requests: Array) -> Array:
    """For each request, the point that its server comes from in an optimal schedule."""
    k, n = len(starts), len(requests)
    if n == 0:
        return requests
    # Visit v is the nodes 2v+1 (in) and 2v+2 (out). The first k visits are the servers' starts.
    nodes = 2 * (k + n) + 2
    require_room(nodes, 3 * n)
    visits = np.concatenate([starts, requests]).astype(np.int32)
    following = next_requests(visits, len(distances))
    # A server that shares its starting point may wait there however often the point is requested.
    following[:k][np.bincount(starts)[starts] > 1] = k + n
    # How many requests the server of each visit may serve next.
    choices = np.minimum(following, k + n - 1) - np.maximum(np.arange(k + n), k - 1)
    degrees = np.ones(nodes, dtype=np.int64)
    degrees[0], degrees[2:-1:2], degrees[-1] = k, choices + 1, 0
    arcs = int(degrees.sum())
    require_room(nodes, arcs)

    first = np.concatenate([[0], np.cumsum(degrees)]).astype(np.int32)
    # Serving a request costs at most a detour there and back, so this reward makes every one served.
    reward = 2 * int(distances.max()) + 1
    distances = integer_array(distances, 8)
    lay_out = _arcs.plain if distances.dtype == object else _arcs.for_work(arcs)
    spans, costs = lay_out(first, visits, k, distances, reward)
    flow = min_cost_flow(Network(first, spans, costs, capacities=np.ones(arcs, dtype=np.int8)), k)

    used = np.flatnonzero(flow)
    tails = np.searchsorted(first, used, side="right") - 1
    comes_from = np.zeros(nodes, dtype=np.int64)
    comes_from[tails + spans[used]] = tails
    sources: Array = visits[comes_from[2 * k + 1 : -1 : 2] // 2 - 1].astype(np.int64)
    return sources


@kernel()
def _arcs(first: Array, visits: Array, k: int, distances: Array, reward: int) -> tuple[Array, Array]:
    """The spans and costs of the arcs that `first` makes room for."""
    spans, costs = np.empty(first[-1], dtype=np.int32), np.zeros(first[-1], dtype=distances.dtype)
    sink = 2 * len(visits) + 1
    for server in range(k):
        spans[server] = 2 * server + 1
    for visit in range(len(visits)):
        through, out = first[2 * visit + 1], 2 * visit + 2
        spans[through], costs[through] = 1, -reward
        later, away, retire = max(visit + 1, k), distances[visits[visit]], first[out + 1] - 1
        for arc in range(first[out], retire):
            spans[arc], costs[arc] = 2 * later + 1 - out, away[visits[later]]
            later += 1
        spans[retire] = sink - out
    return spans, costs
