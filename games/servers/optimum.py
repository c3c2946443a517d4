"""The offline optimum of k-server, as a flow of k units through the requests (Chrobak, Karloff, Payne
and Vishwanathan, "New results on server problems", 1991).

Some optimal schedule is lazy, and a lazy server leaves a point only after that point's latest request.
So a request needs one incoming arc for each point, not one for each earlier request.
"""

import numpy as np

from games.core.flow import integer_array, min_cost_flow, require_arcs
from games.core.sequences import Array


def serving_points(distances: Array, starts: Array, requests: Array) -> Array:
    """For each request, the point that its server comes from in an optimal schedule."""
    k, n = len(starts), len(requests)
    if n == 0:
        return requests
    visits = np.concatenate([starts, requests])
    points = np.unique(visits)
    require_arcs(n * (len(points) + k))

    # Visit v is the nodes 2v+1 (in) and 2v+2 (out). The first k visits are the servers' starts.
    latest = np.where(visits[:, None] == points, np.arange(k + n, dtype=np.int32)[:, None], np.int32(-1))
    latest = np.maximum.accumulate(latest, axis=0)[k - 1 : -1]
    # A server that shares its starting point may wait there however often the point is requested.
    shared = np.flatnonzero((starts[:, None] == starts).sum(1) > 1).astype(np.int32)
    earlier = np.hstack([latest, np.broadcast_to(shared, (n, len(shared)))]) if len(shared) else latest
    later = np.broadcast_to(np.arange(k, k + n, dtype=np.int32)[:, None], earlier.shape)[earlier >= 0]
    earlier = earlier[earlier >= 0]

    lengths = integer_array(distances, 8)[visits[earlier], visits[later]]
    # Serving a request costs at most a detour there and back, so this reward makes every one served.
    reward = 2 * int(distances.max()) + 1
    every = np.arange(k + n, dtype=np.int32)
    sink = 2 * (k + n) + 1
    tails = np.concatenate([2 * earlier + 2, 2 * every + 1, np.zeros(k, dtype=np.int32), 2 * every + 2])
    heads = np.concatenate(
        [2 * later + 1, 2 * every + 2, 2 * every[:k] + 1, np.full(k + n, sink, dtype=np.int32)]
    )
    rewards = np.full(k + n, -reward, dtype=lengths.dtype)
    costs = np.concatenate([lengths, rewards, np.zeros(2 * k + n, dtype=lengths.dtype)])
    flow = min_cost_flow(sink + 1, tails, heads, costs, np.ones(len(tails), dtype=np.int32), k)
    served: Array = visits[earlier[flow[: len(earlier)] > 0]]
    return served
