"""The optimum of weighted paging.

Keeping a page from one of its requests to the next saves its weight. Beside the page being requested, at
most k − 1 can be kept at any time. So the best choice is a flow of k − 1 units along the time line, in
which each gap between two requests of a page is a shortcut that pays the page's weight.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from games.core.game import Answer, Request
from games.core.numbers import Number, integer_scale, total
from games.core.optimum.flow import Network, integer_array, min_cost_flow, require_room
from games.core.optimum.next_requests import next_requests
from games.core.sequences import Array, RequestArray


def weighted_optimum(
    requests: RequestArray, cached: Sequence[Request], k: int, weights: Mapping[Request, Number]
) -> Number:
    """The least total weight that must be loaded."""
    codes, labels, _, hit = _plan(requests, cached, k, weights)
    counts = np.bincount(codes[len(cached) :][~hit[len(cached) :]])
    loaded = np.flatnonzero(counts)
    return total((weights[labels[code]] for code in loaded.tolist()), counts[loaded].tolist())


def weighted_schedule(
    requests: RequestArray, cached: Sequence[Request], k: int, weights: Mapping[Request, Number]
) -> list[Answer]:
    """Answers that load exactly that weight. A page that is not kept leaves when its slot is needed."""
    codes, labels, kept, _ = _plan(requests, cached, k, weights)
    cache: set[int] = set()
    spare: dict[int, None] = {}
    answers: list[Answer] = []
    for code, keep in zip(codes.tolist(), kept.tolist(), strict=True):
        answer: Answer = ()
        if code not in cache and len(cache) == k:
            victim, _ = spare.popitem()
            cache.remove(victim)
            answer = (labels[victim],)
        cache.add(code)
        spare.pop(code, None)
        if not keep:
            spare[code] = None
        answers.append(answer)
    return answers[len(cached) :]


def _plan(
    requests: RequestArray, cached: Sequence[Request], k: int, weights: Mapping[Request, Number]
) -> tuple[Array, Sequence[Request], Array, Array]:
    """The codes with the initial pages in front, their labels, and where a page is kept and is a hit."""
    requests, initial = requests.including(cached)
    codes, labels = np.concatenate([initial, requests.codes]), requests.label_list()
    n = len(codes)
    following = next_requests(codes, len(labels))
    kept = following == np.arange(1, n + 1, dtype=np.int32)
    kept[-1:] = False
    gaps = ~kept & (following < n)
    if k > 1 and gaps.any():
        require_room(n + 1, n + int(gaps.sum()))
        used = np.flatnonzero(np.bincount(codes[gaps]))
        scaled, _ = integer_scale((weights[labels[code]] for code in used.tolist()), 59 - n.bit_length())
        savings = np.zeros(len(labels), dtype=integer_array(scaled, 1).dtype)
        savings[used] = scaled
        # More slots than pages to keep in them save nothing.
        slots = min(k - 1, len(used))
        network, shortcuts = _time_line(np.flatnonzero(gaps), following, savings[codes[gaps]], slots)
        kept[gaps] = min_cost_flow(network, slots)[shortcuts] > 0
    hit = np.zeros(n, dtype=bool)
    hit[following[kept]] = True
    return codes, labels, kept, hit


def _time_line(opens: Array, following: Array, savings: Array, slots: int) -> tuple[Network, Array]:
    """The network, in which request t runs from node t to t + 1, and the arc of each gap's shortcut."""
    n = len(following)
    degrees = np.ones(n + 1, dtype=np.int32)
    degrees[opens + 1], degrees[n] = 2, 0
    first = np.zeros(n + 2, dtype=np.int32)
    np.cumsum(degrees, out=first[1:])
    arcs, shortcuts = first[-1], first[opens + 1]
    network = Network(
        first=first,
        spans=np.ones(arcs, dtype=np.int32),
        costs=np.zeros(arcs, dtype=savings.dtype),
        capacities=np.full(arcs, slots, dtype=np.int32),
    )
    network.spans[shortcuts] = following[opens] - (opens + 1)
    network.costs[shortcuts], network.capacities[shortcuts] = -savings, 1
    return network, shortcuts
