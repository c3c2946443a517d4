"""The offline optimum of list update, in the partial cost model. Items are 0..n−1, at first in that order.

The problem is NP-hard (Ambühl, 2000), so only short lists get a table. Long ones get bounds.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from games.core.progress import checkpoint
from games.core.sequences import Array

MOST_TABULATED, MAX_WORK = 9, 10_000_000_000
MOST_PAIRED = 20_000


def can_tabulate(n: int, length: int) -> bool:
    """Whether the table takes less than half a minute or so."""
    return n <= MOST_TABULATED and math.factorial(n) * max(math.comb(n, 2), 20) * length <= MAX_WORK


def tabulated_optimum(n: int, items: Sequence[int]) -> int:
    """The optimum, by a work function on all n! orders."""
    return sum(rise for _, rise in _work_functions(n, items))


def tabulated_orders(n: int, items: Sequence[int]) -> list[tuple[int, ...]]:
    """The order in which an optimal schedule, with paid swaps only, has the list at each request."""
    table, works = _table(n), [work for work, _ in _work_functions(n, items)]
    index, chosen = int(works[-1].argmin()), []
    for work, item in zip(reversed(works), reversed(items), strict=True):
        chosen.append(tuple(table.orders[index].tolist()))
        before = work - table.places[item]
        while cheaper := [other for other in table.swapped[:, index] if before[other] < before[index]]:
            index = cheaper[0]
    return chosen[::-1]


def _work_functions(n: int, items: Sequence[int]) -> Iterator[tuple[Array, int]]:
    """The least cost of serving each request in each order, less the minimum, and that minimum's rise.

    A free move after an access costs the same as paid swaps before it, so only paid swaps are needed.
    """
    table = _table(n)
    work = np.full(len(table.orders), n * n, dtype=np.int8)
    work[0] = 0
    for time, item in enumerate(items):
        # Bubble sort's swaps hold a shortest way between any two orders.
        for end in range(n - 1, 0, -1):
            for swapped in table.swapped[:end]:
                work = np.minimum(work, work.take(swapped) + 1)
        work = work + table.places[item]
        rise = int(work.min())
        work -= rise
        yield work, rise
        if time % 256 == 255:
            checkpoint("computing the optimum", time, len(items))


class _Table(NamedTuple):
    orders: Array
    places: Array
    """For each item, its place in each order."""
    swapped: Array
    """For each place, the index of each order after a swap with the next place."""


@lru_cache(maxsize=MOST_TABULATED)
def _table(n: int) -> _Table:
    orders = np.array(list(permutations(range(n))), dtype=np.int8)
    digits = n ** np.arange(n)[::-1]
    keys = orders @ digits  # ascending
    return _Table(
        orders=orders,
        places=np.ascontiguousarray(orders.argsort(axis=1).T, dtype=np.int8),
        swapped=np.searchsorted(keys, keys + np.diff(orders).T * -np.diff(digits)[:, None]),
    )


def optimum_bounds(n: int, items: Sequence[int]) -> tuple[int, int]:
    """Below: the sum of the optima of all pairs of items. Above: the cost of a schedule that looks ahead.

    In a list of two, it is best to move the requested item forward if it comes again before the other.
    """
    length = len(items)
    coming, again = np.full(n, length), [0] * length
    for time in reversed(range(length)):
        again[time], coming[items[time]] = int(coming[items[time]]), time
    behind = np.tri(n, k=-1, dtype=bool)  # whether the row's item is behind the column's, in their own list
    order, lower, upper = np.arange(n), 0, 0
    for time, item in enumerate(items):
        coming[item] = again[time]
        later = coming > again[time]
        lower += int(np.count_nonzero(behind[item]))
        passed = np.flatnonzero(behind[item] & later)
        behind[item, passed], behind[passed, item] = False, True

        place = int((order == item).argmax())
        upper += place
        # It passes the stretch in which the most items come later than itself, less those that come sooner.
        gains = np.cumsum(np.sign(coming[order[:place][::-1]] - again[time]))
        if place and gains.max() > 0:
            new_place = place - 1 - int(gains.argmax())
            order[new_place : place + 1] = np.roll(order[new_place : place + 1], 1)
        if time % 1024 == 1023:
            checkpoint("bounding the optimum", time, length)
    return lower, upper
