"""A binary heap in arrays, with decrease-key, for kernels. It is several times faster there than heapq.

`keys` and `items` hold the heap from index 1. `place[item]` is the item's index, or 0 if it is not queued.
"""

from typing import Any

import numpy as np

from games.core.sequences import Array


def lower(keys: Array, items: Array, place: Array, size: int, item: int | np.int64, key: float) -> int:
    """Queue `item`, or lower its key. Returns the new size."""
    at = place[item]
    if at == 0:
        at = size = size + 1
    while at > 1 and key < keys[at >> 1]:
        keys[at], items[at] = keys[at >> 1], items[at >> 1]
        place[items[at]] = at
        at >>= 1
    keys[at], items[at], place[item] = key, item, at
    return size


def pop(keys: Array, items: Array, place: Array, size: int) -> Any:
    """Remove and return an item with the least key. The caller then counts one less."""
    least, key, item = items[1], keys[size], items[size]
    at, child = 1, 2
    while child < size:
        child += keys[child + 1] < keys[child]  # keys[size] is still there, and never wins below
        if keys[child] >= key:
            break
        keys[at], items[at] = keys[child], items[child]
        place[items[at]] = at
        at, child = child, 2 * child
    keys[at], items[at], place[item] = key, item, at
    place[least] = 0
    return least
