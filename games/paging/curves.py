"""Faults for every cache size at once (Mattson, Gecsei, Slutz and Traiger, 1970).

LRU and LFD are stack algorithms: their cache of size k is the top k of one stack of pages. So a request
faults exactly in the caches that are smaller than its page's depth, and counting depths gives every size.
"""

import numpy as np

from games.core.jit.compiled import kernel
from games.core.optimum.next_requests import next_requests
from games.core.progress import checkpoint
from games.core.sequences import Array, RequestArray

# The slow pass returns to Python after about this many steps, to report its progress.
_STEPS_PER_CALL = 1 << 28


def lru_curve(requests: RequestArray, largest: int) -> Array:
    """LRU's faults from an empty cache for k = 1..largest, in O(n log n)."""
    faults: Array = len(requests) - np.cumsum(distance_counts(requests, largest))
    return faults


def distance_counts(requests: RequestArray, limit: int) -> Array:
    """For each d below `limit`, how many requests come back to their page after d distinct other pages."""
    counts: Array = _lru_depths.for_work(20 * len(requests))(requests.codes, len(requests.labels), limit)
    return counts


def optimum_bounds(counts: Array) -> Array:
    """Lower bounds on the optimum for k = 1..p, from the `distance_counts` of a sequence with p pages.

    The argument is that of Albers and Frascaria (2018). Call a request far if its distance d is k or more, so
    that LRU faults on it. To hit it, the optimum must hold its page through at least d − k + 1 evictions, and
    it holds only k − 1 pages through each. With H far hits it has LRU − H faults, and k fewer evictions. So
    Σ (d − k + 1) ≤ (k − 1)(LRU − H − k), or Σ d ≤ (k − 1)(LRU − k), where the sums are over the far hits.
    H is largest if those are the nearest of the far requests.
    """
    pages = len(counts)
    k = np.arange(1, pages + 1)
    # Of the requests with a distance below each d = 0..p: how many, and the sum of their distances.
    below, summed = (np.append(0, np.cumsum(terms)) for terms in (counts, counts * (k - 1)))
    lru = pages + below[-1] - below[k]
    allowed = summed[k] + (k - 1) * (lru - k)
    cut = np.searchsorted(summed, allowed, side="right") - 1
    # All far requests below the distance `cut` are hit, and as many at it as the rest of the sum allows.
    hits = below[cut] - below[k] + np.where(cut < pages, (allowed - summed[cut]) // cut, 0)
    bounds: Array = lru - hits
    return bounds


def lfd_curve(requests: RequestArray, largest: int) -> Array:
    """LFD's faults from an empty cache for k = 1..largest, in O(n · largest) at worst."""
    n = len(requests)
    following = next_requests(requests.codes, len(requests.labels))
    stack, depths = np.full(largest, n, dtype=np.int32), np.full(n + 1, largest, dtype=np.int32)
    hits = np.zeros(largest + 1, dtype=np.int64)
    serve, stride = _lfd_depths.for_work(n * (2 + largest / 8)), max(_STEPS_PER_CALL // largest, 1)
    for start in range(0, n, stride):
        checkpoint("LFD for every size", start, n)
        serve(following, start, min(start + stride, n), stack, depths, hits)
    return n - np.cumsum(hits[:largest])


@kernel()
def _lru_depths(codes: Array, pages: int, largest: int) -> Array:
    # A Fenwick tree marks each request that a later one to the same page has superseded. A page's depth
    # is the number of requests since its last one that are not marked.
    n = len(codes)
    tree, latest = np.zeros(n + 1, dtype=np.int32), np.zeros(pages, dtype=np.int64)
    hits, marked = np.zeros(largest, dtype=np.int64), 0
    for time in range(1, n + 1):
        before = node = int(latest[codes[time - 1]])
        latest[codes[time - 1]] = time
        if before:
            depth = time - before - 1 - marked
            while node:
                depth += int(tree[node])
                node &= node - 1
            if depth < largest:
                hits[depth] += 1
            marked += 1
            while before <= n:
                tree[before] += 1
                before += before & -before
    return hits


@kernel()
def _lfd_depths(following: Array, start: int, stop: int, stack: Array, depths: Array, hits: Array) -> None:
    # A page is known by the time of its next request, and `depths` says where each time is in the stack.
    # A page that is never requested again is as good as an empty slot.
    never, largest = len(following), len(stack)
    for time in range(start, stop):
        depth = depths[time]
        hits[depth] += 1
        falling = stack[0]
        stack[0], depths[following[time]] = following[time], 0
        if depth:
            # Each cache that faults passes down whichever page it needs last.
            for level in range(1, depth):
                if stack[level] > falling:
                    depths[falling] = level
                    stack[level], falling = falling, stack[level]
                if falling == never:
                    break
            depths[falling] = depth
            if depth < largest:
                stack[depth] = falling
