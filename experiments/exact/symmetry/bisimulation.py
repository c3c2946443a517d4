"""Which of a game's symmetries an algorithm respects.

Its attributes may hold names in any form, so they are not renamed. Instead a state's image is any state that
behaves as the renamed one would, on all renamed requests and for ever after: a bisimulation.
"""

import numpy as np

from games.core.progress import checkpoint
from games.core.sequences import Array


class PaddedAutomaton:
    """An automaton in padded arrays. `cost[s, r]` is a code, or -1 where the request may not come.

    `target[s, r, o]` and `probability[s, r, o]` describe the outcomes, with a probability of -1 as padding.
    """

    def __init__(self, cost: Array, target: Array, probability: Array) -> None:
        self.cost, self.target, self.probability = cost, target, probability

    def images(self, looks: Array, renamed_looks: Array, requests: Array) -> Array | None:
        """For each state, the first that is like it after a renaming, or -1. None if most have none.

        `looks` numbers what can be seen of each state, and `renamed_looks` the same after the renaming,
        which takes the request r to `requests[r]`.
        """
        n, back = len(looks), np.argsort(requests)
        cost = np.concatenate([self.cost, self.cost[:, back]])
        target = np.concatenate([self.target, self.target[:, back] + n])
        probability = np.concatenate([self.probability, self.probability[:, back]]).astype(np.int64)
        classes = _combined(np.concatenate([looks, renamed_looks]), cost)
        while True:
            first = np.full(2 * n, -1)
            first[classes[:n][::-1]] = np.arange(n)[::-1]
            if 2 * np.count_nonzero(first[classes[n:]] >= 0) <= n:
                return None
            outcomes = np.sort(np.where(probability < 0, -1, probability * 2 * n + classes[target]), axis=2)
            finer = _combined(classes, outcomes.reshape(2 * n, -1))
            if finer.max() == classes.max():
                images: Array = first[classes[n:]]
                return images
            classes = finer
            checkpoint("checking symmetry", int(classes.max()), 2 * n)


def _combined(classes: Array, columns: Array) -> Array:
    """Numbers that are equal where the classes and all columns are."""
    rows = np.ascontiguousarray(np.column_stack([classes, columns]), dtype=np.int64)
    return np.unique(rows.view(f"V{8 * rows.shape[1]}").ravel(), return_inverse=True)[1]
