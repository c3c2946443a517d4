"""Numbering things in the order in which a search meets them."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from games.core.sequences import Array


class Numbering(dict[Any, int]):
    """Numbers keys in order of first use. `keys_in_order` grows as they come, and can serve as a queue."""

    def __init__(self, keys: Iterable[Hashable] = ()) -> None:
        super().__init__()
        self.keys_in_order: list[Any] = []
        self.add(keys)

    def add(self, keys: Iterable[Hashable]) -> None:
        """Number those of these keys that are new."""
        for key in keys:
            self[key]

    def __missing__(self, key: Hashable) -> int:
        self[key] = number = len(self.keys_in_order)
        self.keys_in_order.append(key)
        return number

    def __reduce__(self) -> tuple[type, tuple[list[Any]]]:
        return Numbering, (self.keys_in_order,)


class KeyNumbering:
    """Numbers integer keys below `size`, an array at a time."""

    DENSE = 200_000_000

    def __init__(self, size: float) -> None:
        self._keys, self.count = np.zeros(1024, dtype=np.int64), 0
        self.table = np.zeros(int(size), dtype=np.int32) if size <= self.DENSE else None  # number + 1
        self._sparse = Numbering()

    @property
    def keys(self) -> Array:
        """The key of each number."""
        return self._keys[: self.count]

    def __call__(self, keys: Array) -> Array:
        if self.table is None:
            distinct, which = np.unique(keys, return_inverse=True)
            found = np.fromiter(map(self._sparse.__getitem__, distinct.tolist()), np.int32, len(distinct))
            self._append(distinct[found >= self.count])
            return found[which]
        numbers = self.table[keys]
        if len(unmet := np.flatnonzero(numbers == 0)):
            new = np.sort(keys[unmet])
            new = new[np.concatenate([[True], new[1:] != new[:-1]])]
            self.table[new] = np.arange(self.count + 1, self.count + 1 + len(new))
            numbers[unmet] = self.table[keys[unmet]]
            self._append(new)
        return numbers - 1

    def adopt(self, keys: Array) -> None:
        """Give these distinct keys the first numbers, in this order."""
        if self.table is None:
            self._sparse.add(keys.tolist())
        else:
            self.table[keys] = np.arange(1, len(keys) + 1)
        self._append(keys)

    def get(self, key: int) -> int | None:
        """A key's number, if it has one."""
        if self.table is None:
            return self._sparse.get(key)
        return int(self.table[key]) - 1 if self.table[key] else None

    def _append(self, new: Array) -> None:
        if self.count + len(new) > len(self._keys):
            self._keys = np.resize(self._keys, 3 * (self.count + len(new)) // 2)
        self._keys[self.count : self.count + len(new)] = new
        self.count += len(new)


def spans(first: Array, chosen: Array) -> tuple[Array, Array]:
    """The ranges first[c]..first[c+1]-1 of all chosen c, as (place in `chosen`, item)."""
    starts, counts = first[chosen], first[chosen + 1] - first[chosen]
    owner = np.repeat(np.arange(len(chosen)), counts)
    return owner, np.arange(len(owner)) + (starts - np.cumsum(counts) + counts)[owner]


def starts(counts: Array) -> Array:
    """Where each of consecutive ranges of these lengths begins, and where the last ends."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])
