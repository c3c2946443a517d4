"""Choosing one image of each row of an array under a group, so that most rows of one orbit become equal.

A row has a value for each configuration, and a context. The choice goes by a random hash, and that is
harmless: the result is always a true image of the row, under the renaming that is returned with it. A tie
or a collision can only leave two images of one row apart, which makes a graph larger and never wrong.
See docs/theory/symmetry.md.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from experiments.exact.symmetry.groups import Group, Listed, Permutation, Young, trimmed
from games.core.sequences import Array

Action: TypeAlias = Callable[[Permutation], Array]
"""How the group acts on some numbered things: the number of each after a renaming."""

# A value counts by its remainder, which stands for a random whole number below 2^14. With weights below
# 2^26 and a few thousand configurations, doubles add the products exactly, in whatever order.
_REMAINDERS = 4093


class Canonical:
    """Picks renamings for many rows at once."""

    def __init__(self, group: Group, on_configurations: Action, on_contexts: Action) -> None:
        self._group, self._noise = group, np.random.default_rng(0)  # any seed gives the same ratio
        self._value_hash = self._noise.integers(1, 2**14, _REMAINDERS + 1).astype(float)
        self._by_configuration = self._weights(on_configurations)
        self._by_context = self._weights(on_contexts)

    def renamings(self, values: Array, finite: Array, contexts: Array) -> tuple[list[Permutation], Array]:
        """The different renamings that are chosen, and which of them each row takes."""
        remainders = np.where(finite, values % _REMAINDERS, _REMAINDERS).astype(np.int64)
        scores = self._value_hash[remainders] @ self._by_configuration + self._by_context[contexts]
        if isinstance(self._group, Listed):
            # Column g is the hash of the row's image under g. Take the image with the least.
            distinct, which = np.unique(scores.argmin(axis=1), return_inverse=True)
            return [self._group.elements[index] for index in distinct], which.reshape(-1)
        # Column i is a hash of the part that name i plays in the row. Sort the names of each cell by it.
        assert isinstance(self._group, Young)
        new_names = np.empty(scores.shape, dtype=np.intp)
        for cell in map(np.array, self._group.cells):
            rank = np.argsort(np.argsort(scores[:, cell], kind="stable"), kind="stable")
            new_names[:, cell] = cell[rank]
        distinct, which = np.unique(new_names, axis=0, return_inverse=True)
        return list(map(trimmed, distinct.tolist())), which.reshape(-1)

    def _weights(self, act: Action) -> Array:
        """For each thing, its weight in each column of the scores."""
        count = len(act(()))
        if isinstance(self._group, Listed):
            noise = self._noise.integers(0, 2**26, count).astype(float)
            return np.column_stack([noise[act(element)] for element in self._group.elements])
        # A name's part in a thing is the orbit of that pair, whatever the thing may look like. Each pair
        # takes the least number in its orbit, by passing the numbers along the generators.
        assert isinstance(self._group, Young)
        names = sum(map(len, self._group.cells))
        orbit = np.arange(count * names).reshape(count, names)
        moves = [np.ix_(act(by), np.array([*by, *range(len(by), names)])) for by in self._group.generators]
        while any((orbit[move] != orbit).any() for move in moves):
            for move in moves:
                orbit = np.minimum(orbit, orbit[move])
        return self._noise.integers(0, 2**26, orbit.size).astype(float)[orbit]
