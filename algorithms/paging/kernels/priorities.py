"""The kernels of LFU and GreedyDual, which evict the page of least priority and then the least recently used.

A request can only raise a page's priority. So a hit leaves the heap alone, and a page that is out of date
moves down when it comes to the top.
"""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from algorithms.paging.kernels.tape import STRETCH, Tape, evicted, twin
from games.core.jit.compiled import kernel
from games.core.numbers import exact
from games.core.sequences import Array

if TYPE_CHECKING:
    from algorithms.paging.deterministic import LFU

_LARGEST = 2**62


class Ranking(NamedTuple):
    """Each page's priority and last use, and a heap of k slots with what those were when it last looked.

    An empty slot holds one more page, which has priority 0 and was used before all others.
    """

    priority: Array
    used: Array
    cached: Array
    slot_page: Array
    slot_priority: Array
    slot_used: Array
    clock: Array


def _ranking(tape: Tape, kind: DTypeLike) -> Ranking:
    ranking = Ranking(
        priority=np.zeros(tape.pages + 1, dtype=kind),
        used=np.zeros(tape.pages + 1, dtype=np.int32),
        cached=np.zeros(tape.pages + 1, dtype=np.bool_),
        slot_page=np.append(np.full(tape.k - len(tape.cached), tape.pages), tape.cached).astype(np.uint32),
        slot_priority=np.zeros(tape.k, dtype=kind),
        slot_used=np.zeros(tape.k, dtype=np.int32),
        clock=np.array([len(tape.cached)]),
    )
    ranking.cached[tape.cached] = True
    ranking.used[tape.cached] = np.arange(1, len(tape.cached) + 1)
    return ranking


def _before(priority: float, used: int, other_priority: float, other_used: int) -> bool:
    return (priority < other_priority) | ((priority == other_priority) & (used < other_used))


def _replace_top(ranking: Ranking, page: int) -> None:
    pages, priorities, uses = ranking.slot_page, ranking.slot_priority, ranking.slot_used
    priority, used = ranking.priority[page], ranking.used[page]
    slot, child = 0, 1
    while child < len(pages):
        if child + 1 < len(pages):
            child += _before(priorities[child + 1], uses[child + 1], priorities[child], uses[child])
        if not _before(priorities[child], uses[child], priority, used):
            break
        pages[slot], priorities[slot], uses[slot] = pages[child], priorities[child], uses[child]
        slot, child = child, 2 * child + 1
    pages[slot], priorities[slot], uses[slot] = page, priority, used


def _evict(ranking: Ranking, victims: Array, time: int) -> Any:
    """The victim, which stays at the top of the heap until `_use` loads a page in its place."""
    while ranking.slot_used[0] != ranking.used[ranking.slot_page[0]]:
        _replace_top(ranking, ranking.slot_page[0])
    victim = ranking.slot_page[0]
    if ranking.cached[victim]:
        ranking.cached[victim] = False
        evicted(victims, time, victim)
    return victim


def _use(ranking: Ranking, page: int, priority: float) -> None:
    ranking.clock[0] += 1
    ranking.priority[page], ranking.used[page] = priority, ranking.clock[0]
    if not ranking.cached[page]:
        ranking.cached[page] = True
        _replace_top(ranking, page)


_HELPERS = (evicted, _before, _replace_top, _evict, _use)


@kernel(*_HELPERS)
def _lfu(codes: Array, faults: Array, victims: Array, k: int, ranking: Ranking, forget: bool) -> None:
    for time, page in enumerate(codes):
        if not ranking.cached[page]:
            faults[time] = True
            victim = _evict(ranking, victims, time)
            if forget:
                ranking.priority[victim] = 0
        _use(ranking, page, ranking.priority[page] + 1)


@twin()
def lfu(tape: Tape, policy: "LFU") -> None:
    tape.play(_lfu.compiled, _ranking(tape, np.int32), bool(policy.forget))


@kernel(*_HELPERS)
def _greedy_dual(
    codes: Array, faults: Array, victims: Array, k: int, ranking: Ranking, weights: Array, charged: Array
) -> None:
    # Nobody is charged: a priority is the credit plus all charges so far (Cao and Irani, 1997).
    for time, page in enumerate(codes):
        if not ranking.cached[page]:
            faults[time] = True
            charged[0] = ranking.priority[_evict(ranking, victims, time)]
        _use(ranking, page, charged[0] + weights[page])


@twin(scans=True)
def greedy_dual(tape: Tape, policy: object) -> None:
    weights = _exact_weights(tape)
    ranking, charged = _ranking(tape, weights.dtype), np.zeros(1, dtype=weights.dtype)
    ranking.priority[tape.cached] = weights[tape.cached]
    if weights.dtype == object:
        tape.play(_greedy_dual.plain, ranking, weights, charged, stretch=STRETCH // 64)
    else:
        tape.play(_greedy_dual.compiled, ranking, weights, charged)


def _exact_weights(tape: Tape) -> Array:
    """The weights in proportion: as machine integers if no priority can overflow, and else as Python's."""
    given = tape.weights()
    distinct, unit = {weight: exact(weight) for weight in set(given)}, 1
    for fraction in distinct.values():
        unit = math.lcm(unit, fraction.denominator)
        if unit > _LARGEST**4:  # so long that the fractions themselves are cheaper
            return np.array([distinct[weight] for weight in given], dtype=object)
    scaled = {weight: int(fraction * unit) for weight, fraction in distinct.items()}
    fits = max(scaled.values()) * (len(tape.requests) + 1) < _LARGEST
    return np.array([scaled[weight] for weight in given], dtype=np.int64 if fits else object)
