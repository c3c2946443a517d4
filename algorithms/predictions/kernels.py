"""The kernel of BlindOracle: a heap of the cached pages, with the next victim on top."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from algorithms.paging.kernels.tape import Result, Tape
from games.core.coins import SampledCoins
from games.core.jit.compiled import kernel, worth_compiling
from games.core.sequences import Array
from games.forecast.game import Forecast
from games.forecast.sequences import Predicted
from games.paging.game import Paging


class _Heap(NamedTuple):
    """Each slot's page, prediction and last use, and each page's slot or -1.

    An empty slot holds one more page, which is predicted never and was used before all others.
    """

    page: Array
    predicted: Array
    used: Array
    slot: Array


def _goes_first(predicted: float, used: int, other_predicted: float, other_used: int) -> bool:
    return (predicted > other_predicted) | ((predicted == other_predicted) & (used < other_used))


def _shift(heap: _Heap, source: int, target: int) -> None:
    heap.page[target], heap.used[target] = heap.page[source], heap.used[source]
    heap.predicted[target] = heap.predicted[source]
    heap.slot[heap.page[target]] = target


def _put(heap: _Heap, at: int, page: int, predicted: float, used: int) -> None:
    """Replace the entry in a slot, and restore the heap's order."""
    while at > 0 and _goes_first(predicted, used, heap.predicted[(at - 1) // 2], heap.used[(at - 1) // 2]):
        _shift(heap, (at - 1) // 2, at)
        at = (at - 1) // 2
    while 2 * at + 1 < len(heap.page):
        child = 2 * at + 1
        if child + 1 < len(heap.page) and _goes_first(
            heap.predicted[child + 1], heap.used[child + 1], heap.predicted[child], heap.used[child]
        ):
            child += 1
        if not _goes_first(heap.predicted[child], heap.used[child], predicted, used):
            break
        _shift(heap, child, at)
        at = child
    heap.page[at], heap.predicted[at], heap.used[at], heap.slot[page] = page, predicted, used, at


@kernel(_goes_first, _shift, _put)
def _blind_oracle(
    codes: Array, faults: Array, victims: Array, k: int, heap: _Heap, predictions: Array, clock: Array
) -> None:
    for time, page in enumerate(codes):
        at = heap.slot[page]
        if at < 0:
            faults[time] = True
            heap.slot[heap.page[0]] = -1
            at = 0
        _put(heap, at, page, predictions[clock[0]], clock[0])
        clock[0] += 1


def blind_oracle(
    policy: object, game: Forecast, source: object, coins: SampledCoins, cuts: Sequence[int]
) -> Result:
    """The match, if its predictions are times in an array."""
    paging = game.game
    if type(game) is not Forecast or type(paging) is not Paging or game.predicted.values is not None:
        return None
    if not isinstance(source, Predicted) or not worth_compiling(cuts[-1] * (2 + paging.k / 32)):
        return None
    tape = Tape(paging, source.requests, coins)
    pages = np.append(np.full(tape.k - len(tape.cached), tape.pages), tape.cached).astype(np.int64)
    heap = _Heap(
        page=pages,
        predicted=np.full(tape.k, math.inf),
        used=np.arange(-tape.k, 0),
        slot=np.full(tape.pages + 1, -1),
    )
    heap.slot[pages] = np.arange(tape.k)
    tape.play(_blind_oracle.compiled, heap, source.predictions, np.zeros(1, dtype=np.int64))
    return source, tape.costs(cuts)
