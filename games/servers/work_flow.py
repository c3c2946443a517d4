"""A work function that lists no configurations.

W(X) is an assignment problem. Its rows are the requests and the k points of X, and each row needs its own
column: a server's start or an earlier request, where the server comes from. We keep the optimal assignment
for one X, the anchor, with the columns' dual prices. One shortest-path search from a new row at r then gives
W(X − x + r) for all k servers x at once, which is all that the work function algorithm asks.
"""

import copy
from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from games.core.jit.compiled import kernel
from games.core.numbers import Number
from games.core.optimum.flow import integer_array
from games.core.optimum.heap import lower, pop
from games.core.sequences import Array
from games.servers.work_function import WorkFunctionBase, exchanged

if TYPE_CHECKING:
    from games.servers.game import KServer

# Row and column i ≥ k belong to request i − k. Rows below k are the anchor; columns below k the starts.
_POINT, _OWNER, _MATCH = range(3)


class WorkFunctionFlow(WorkFunctionBase):
    """After n requests on P points, a step or a value takes O(nP log n) time, in O(nP) memory."""

    def __init__(self, game: "KServer") -> None:
        self.game = game
        starts = [game.metric._index[point] for point in game.initial]
        self._anchor = np.array(starts)
        self._links = np.array([[point, server, server] for server, point in enumerate(starts)])
        self._prices = np.zeros(game.k, dtype=integer_array(game.metric._integers.distances, 2**20).dtype)
        # Row i: the columns of each point's latest request before i, or else column 0.
        self._latest = np.zeros((game.k + 1, len(game.metric)), dtype=np.int32)
        self._value = 0
        self._known = {tuple(starts): 0}

    @property
    def minimum(self) -> Number:
        points = self.game.metric.points
        value: Number = self.game.optimum([points[index] for index in self._links[self.game.k :, _POINT]])
        return value

    def _units(self, indices: tuple[int, ...]) -> int:
        if indices in self._known:
            return self._known[indices]
        moved = self._grown()
        have, want = Counter(self._anchor.tolist()), Counter(indices)
        for source, target in zip((have - want).elements(), (want - have).elements(), strict=True):
            moved._exchange(target, moved._anchor.tolist().index(source))
        return moved._value

    def _after(self, index: int) -> "WorkFunctionFlow":
        after = self._grown()
        changes = after._exchange(index, -1)
        anchor = self._anchor.tolist()
        after._known = {
            exchanged(anchor, slot, index): self._value + change for slot, change in enumerate(changes)
        }
        return after

    def _grown(self) -> "WorkFunctionFlow":
        """A copy with room for one more row and column."""
        other = copy.copy(self)
        other._anchor = self._anchor.copy()
        other._links = np.concatenate([self._links, self._links[-1:]])
        other._prices = np.concatenate([self._prices, self._prices[-1:]])
        other._latest = np.concatenate([self._latest, self._latest[-1:]])
        return other

    def _exchange(self, target: int, slot: int) -> list[int]:
        distances = self.game.metric._integers.distances.astype(self._prices.dtype, copy=False)
        search = _exchange.plain if distances.dtype == object else _exchange.for_work(self._latest.size)
        slot, changes = search(distances, self._anchor, self._links, self._prices, self._latest, target, slot)
        listed: list[int] = changes.tolist()
        self._value += listed[slot]
        return listed


@kernel(lower, pop)
def _exchange(
    distances: Array, anchor: Array, links: Array, prices: Array, latest: Array, target: int, slot: int
) -> tuple[int, Array]:
    """Move the anchor's server `slot` to `target`. With slot −1, serve `target` as a request instead.

    Returns the slot that moved, and how W would have changed for each.
    """
    k, new = len(anchor), len(links) - 1
    point = links[:new, _POINT].copy()
    # True lengths are compared, and the prices only order the heap.
    length, via = distances[target][point], np.full(new, new)
    keys, items, place = np.zeros(new + 1, prices.dtype), np.zeros(new + 1, np.int64), np.zeros(new, np.int64)
    size = 0
    for column in range(new):
        size = lower(keys, items, place, size, column, length[column] - prices[column])
    changes = np.zeros(k, dtype=prices.dtype)
    waiting = k
    while waiting:
        column, size = pop(keys, items, place, size), size - 1
        row = links[column, _OWNER]
        away = distances[anchor[row] if row < k else point[row]]
        base = length[column] - away[point[column]]
        if row < k:
            changes[row] = base
            waiting -= 1
        # The anchor may come from any column; a request, from a start or a point's latest request.
        for option in range(new if row < k else k + latest.shape[1]):
            other = option if row < k or option < k else np.int64(latest[row, option - k])
            longer = base + away[point[other]]
            if longer < length[other] and place[other]:
                length[other], via[other] = longer, row
                size = lower(keys, items, place, size, other, longer - prices[other])

    request = slot < 0
    if request:  # the anchor follows the work function algorithm, whose next question it can then answer
        slot = 0
        for server in range(k):
            score = changes[server] + distances[target, anchor[server]]
            best = changes[slot] + distances[target, anchor[slot]]
            if (anchor[server] != target, score, anchor[server]) < (
                anchor[slot] != target,
                best,
                anchor[slot],
            ):
                slot = server

    column = links[slot, _MATCH]
    total = length[column] - prices[column]
    prices[:new] = np.minimum(prices[:new], length - total)
    while via[column] != new:
        row = via[column]
        links[column, _OWNER] = row
        column, links[row, _MATCH] = links[row, _MATCH], column

    anchor[slot] = target
    row = new if request else slot
    links[column, _OWNER], links[row, _MATCH] = row, column
    if request:
        links[new, _POINT], links[new, _OWNER], links[slot, _MATCH] = target, slot, new
        prices[new] = -total
        latest[new + 1, target] = new
    return slot, changes
