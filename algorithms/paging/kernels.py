"""Compiled twins of LRU, FIFO, Random and Marking. On the same coins they make the very same evictions.

Each kernel takes the request codes and the initial pages, and sets `faults[t]` where request t faults.
Against `Cruel`, `chase` is the codes' own memory, and each victim is written there as the next request.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from games.core.coins import SampledCoins
from games.core.compiled import Kernel, kernel
from games.core.game import Game, Request
from games.core.ordering import ascending
from games.core.sequences import Array, RequestArray
from games.paging.game import Paging
from games.referee.streams import Chase

Result: TypeAlias = tuple[Sequence[Request], list[int]] | None


def _entry(compiled: Kernel, marking: bool | None = None) -> Callable[..., Result]:
    """What the referee calls. `marking` is None for the deterministic kernels."""

    def run(
        game: Game, source: Sequence[Request] | Chase, coins: SampledCoins, cuts: Sequence[int]
    ) -> Result:
        if type(game) is not Paging or game.weights is not None:
            return None
        chase = np.zeros(0, dtype=np.int32)
        if isinstance(source, Chase):
            holes = [code for code, page in enumerate(source.points) if page not in game.initial]
            chase = np.zeros(source.steps + len(holes), dtype=np.int32)
            chase[: len(holes)] = holes
            source = RequestArray(chase[: source.steps], source.points)
        requests, cached = RequestArray.of(source).including(ascending(game.initial))
        faults = np.zeros(len(requests), dtype=np.bool_)
        pages = len(requests.labels)
        extra = () if marking is None else (requests.ascending_codes(), marking, coins.generator)
        compiled.compiled(requests.codes, chase, cached, min(game.k, pages), pages, faults, *extra)
        return requests, [int(np.count_nonzero(faults[:cut])) for cut in cuts]

    return run


@kernel()
def _lru(codes: Array, chase: Array, cached: Array, k: int, pages: int, faults: Array) -> None:
    # A ring through the sentinel `pages`: its newer neighbour is the oldest page. Uncached pages have -1.
    older, newer = np.full(pages + 1, -1, dtype=np.int32), np.full(pages + 1, -1, dtype=np.int32)
    older[pages] = newer[pages] = pages
    size = 0
    for time in range(-len(cached), len(codes)):
        page = cached[time] if time < 0 else codes[time]
        leaving = page
        if older[page] < 0:
            if time >= 0:
                faults[time] = True
            leaving = newer[pages] if size == k else -1
            size = min(size + 1, k)
            if len(chase) and leaving >= 0:
                chase[time + 1] = leaving
        if leaving >= 0:
            newer[older[leaving]], older[newer[leaving]] = newer[leaving], older[leaving]
            older[leaving] = -1
        older[page], newer[page] = older[pages], pages
        newer[older[page]] = older[pages] = page


@kernel()
def _fifo(codes: Array, chase: Array, cached: Array, k: int, pages: int, faults: Array) -> None:
    present = np.zeros(pages, dtype=np.bool_)
    ring = np.full(k, -1, dtype=np.int32)
    hand = 0
    for time in range(-len(cached), len(codes)):
        page = cached[time] if time < 0 else codes[time]
        if not present[page]:
            if time >= 0:
                faults[time] = True
            if ring[hand] >= 0:
                present[ring[hand]] = False
                if len(chase):
                    chase[time + 1] = ring[hand]
            ring[hand], present[page] = page, True
            hand = hand + 1 if hand + 1 < k else 0


def _count(tree: Array, rank: int, change: int) -> None:
    rank += 1
    while rank < len(tree):
        tree[rank] += change
        rank += rank & -rank


def _select(tree: Array, index: int) -> int:
    rank, stride = 0, len(tree) >> 1
    while stride:
        below = tree[rank + stride]
        beyond = np.int64(below <= index)  # arithmetic, as this branch cannot be predicted
        index, rank, stride = index - beyond * below, rank + beyond * stride, stride >> 1  # type: ignore[assignment]
    return rank


@kernel(_count, _select)
def _uniform_victim(
    codes: Array,
    chase: Array,
    cached: Array,
    k: int,
    pages: int,
    faults: Array,
    by_rank: Array,
    marking: bool,
    generator: Any,
) -> None:
    # A Fenwick tree counts the evictable pages in ascending order, the order in which `coins` lists them.
    width = 1
    while width < pages:
        width *= 2
    tree = np.zeros(width, dtype=np.int32)
    rank = np.empty(pages, dtype=np.int64)
    for position in range(pages):
        rank[by_rank[position]] = position
    absent, evictable, marked = 0, 1, 2
    state = np.zeros(pages, dtype=np.int8)
    marks = np.empty(k, dtype=np.int32)
    size, mark_count = len(cached), 0
    for page in cached:
        state[page] = evictable
        _count(tree, rank[page], 1)
    for time in range(len(codes)):
        page = codes[time]
        if state[page] == absent:
            faults[time] = True
            if size < k:
                size += 1
            else:
                if mark_count == k:
                    for other in marks:
                        state[other] = evictable
                        _count(tree, rank[other], 1)
                    mark_count = 0
                victim = by_rank[_select(tree, int(generator.random() * (k - mark_count)))]
                state[victim] = absent
                _count(tree, rank[victim], -1)
                if len(chase):
                    chase[time + 1] = victim
            if not marking:
                state[page] = evictable
                _count(tree, rank[page], 1)
        if marking and state[page] != marked:
            if state[page] == evictable:
                _count(tree, rank[page], -1)
            state[page], marks[mark_count] = marked, page
            mark_count += 1


lru, fifo = _entry(_lru), _entry(_fifo)
random, marking = _entry(_uniform_victim, marking=False), _entry(_uniform_victim, marking=True)
