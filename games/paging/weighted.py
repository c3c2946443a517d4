"""The optimum of weighted paging.

Keeping a page from one of its requests to the next saves its weight. Beside the page being requested, at
most k − 1 can be kept at any time. So the best choice is a flow of k − 1 units along the time line, in
which each gap between two requests of a page is a shortcut that pays the page's weight.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from games.core.flow import integer_array, min_cost_flow, require_arcs
from games.core.game import Answer, Request
from games.core.numbers import Number, integer_scale, total
from games.core.sequences import Array, RequestArray


def weighted_optimum(
    requests: RequestArray, cached: Sequence[Request], k: int, weights: Mapping[Request, Number]
) -> Number:
    """The least total weight that must be loaded."""
    codes, labels, _, hit = _plan(requests, cached, k, weights)
    loaded, counts = np.unique(codes[len(cached) :][~hit[len(cached) :]], return_counts=True)
    return total((weights[labels[code]] for code in loaded.tolist()), counts.tolist())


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
    requests, first = requests.including(cached)
    codes, labels = np.concatenate([first, requests.codes]), requests.label_list()
    n = len(codes)
    require_arcs(2 * n)
    order = np.argsort(codes, kind="stable")
    repeats = codes[order[:-1]] == codes[order[1:]]
    opens, closes = order[:-1][repeats], order[1:][repeats]
    chosen = closes == opens + 1
    gaps = np.flatnonzero(~chosen)
    if k > 1 and len(gaps):
        used, which = np.unique(codes[opens[gaps]], return_inverse=True)
        scaled, _ = integer_scale((weights[labels[code]] for code in used.tolist()), 59 - n.bit_length())
        line = np.arange(n)
        flow = min_cost_flow(
            n + 1,
            np.concatenate([opens[gaps] + 1, line]),
            np.concatenate([closes[gaps], line + 1]),
            np.concatenate([-integer_array(scaled, 1)[which], np.zeros(n, dtype=np.int64)]),
            np.concatenate([np.ones(len(gaps)), np.full(n, k - 1)]),
            k - 1,
        )
        chosen[gaps] = flow[: len(gaps)] > 0
    kept, hit = np.zeros(n, dtype=bool), np.zeros(n, dtype=bool)
    kept[opens[chosen]] = hit[closes[chosen]] = True
    return codes, labels, kept, hit
