"""Belady's rule, LFD: evict the page that is needed furthest in the future.

A cached page is known by the time of its next request. Those times are bits in a tree of 32-bit words,
so a hit is one bit test and the furthest page is found in log_32(n) steps.
"""

from collections.abc import Sequence

import numpy as np

from games.core.game import Answer, Request
from games.core.jit.compiled import highest_bit, kernel
from games.core.optimum.next_requests import link_requests
from games.core.sequences import Array, RequestArray


def lfd_faults(
    requests: RequestArray, cached: Sequence[Request], k: int, lengths: Sequence[int]
) -> list[int]:
    """The optimum of each prefix. One pass is enough, as LFD's schedule is optimal for all its prefixes."""
    faults, _, _ = _run(requests, cached, k, lengths, keep_victims=False)
    return list(faults.tolist())


def lfd_schedule(requests: RequestArray, cached: Sequence[Request], k: int) -> list[Answer]:
    """LFD's answer to each request."""
    _, victims, coded = _run(requests, cached, k, [len(requests)], keep_victims=True)
    labels = coded.label_list()
    return [() if victim < 0 else (labels[victim],) for victim in victims.tolist()]


def _run(
    requests: RequestArray, cached: Sequence[Request], k: int, lengths: Sequence[int], keep_victims: bool
) -> tuple[Array, Array, RequestArray]:
    requests, first = requests.including(cached)
    victims = np.full(len(requests) if keep_victims else 0, -1, dtype=np.int32)
    cuts = np.array(lengths, dtype=np.int64)
    faults = _lfd.for_work(4 * len(requests))(requests.codes, len(requests.labels), first, k, cuts, victims)
    return faults, victims, requests


def _insert(words: Array, levels: Array, time: int | np.int64) -> None:
    for start in levels:
        words[start + (time >> 5)] |= 1 << (time & 31)
        time >>= 5


def _remove(words: Array, levels: Array, time: int) -> None:
    bit = 1
    for start in levels:
        words[start + (time >> 5)] ^= bit << (time & 31)
        bit = np.int64(words[start + (time >> 5)] == 0)  # type: ignore[assignment]
        time >>= 5


@kernel(link_requests, _insert, _remove, highest_bit)
def _lfd(codes: Array, pages: int, cached: Array, k: int, cuts: Array, victims: Array) -> Array:
    n = len(codes)
    following, upcoming = np.empty(n, dtype=np.int32), np.empty(pages, dtype=np.int32)
    link_requests(codes, following, upcoming)

    starts, width = [0], (n >> 5) + 1
    while width > 1:
        starts.append(starts[-1] + width)
        width = (width >> 5) + 1
    levels = np.array(starts)
    words = np.zeros(starts[-1] + 1, dtype=np.int64)
    finished = np.empty(min(k, pages), dtype=np.int32)  # cached pages that are never requested again
    size, idle = len(cached), 0
    for page in cached:
        if upcoming[page] < n:
            _insert(words, levels, np.int64(upcoming[page]))
        else:
            finished[idle] = page
            idle += 1

    faults, totals, done = 0, np.zeros(len(cuts), dtype=np.int64), 0
    for index in range(len(cuts)):
        for time in range(done, cuts[index]):
            # The bit of a hit may stay: a time in the past is never the furthest.
            if not words[time >> 5] >> (time & 31) & 1:
                faults += 1
                if size < k:
                    size += 1
                elif idle:
                    idle -= 1
                    if len(victims):
                        victims[time] = finished[idle]
                else:
                    furthest = 0
                    for level in range(len(levels) - 1, -1, -1):
                        furthest = (furthest << 5) + highest_bit(words[levels[level] + furthest])
                    _remove(words, levels, furthest)
                    if len(victims):
                        victims[time] = codes[furthest]
            if following[time] < n:
                _insert(words, levels, np.int64(following[time]))
            else:
                finished[idle] = codes[time]
                idle += 1
        done, totals[index] = cuts[index], faults
    return totals
