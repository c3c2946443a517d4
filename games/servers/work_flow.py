"""A work function that lists no configurations.

W(X) is an assignment problem. Its rows are the requests and the k points of X, and each row needs its own
column: a server's start or an earlier request, where the server comes from. We keep the optimal assignment
for one X, the anchor, with its dual prices. One shortest-path search from a new row at r then gives
W(X − x + r) for all k servers x at once, which is all that the work function algorithm asks.
"""

import copy
import heapq
from collections import Counter
from typing import Any

import numpy as np

from games.core.compiled import kernel
from games.core.flow import integer_array
from games.core.numbers import Number
from games.core.sequences import Array
from games.servers.work_function import WorkFunctionBase, exchanged

# Row and column i ≥ k belong to request i − k. Rows below k are the anchor; columns below k the starts.
_POINT, _OWNER, _MATCH = range(3)
_ROW_PRICE, _COLUMN_PRICE = range(2)


class WorkFunctionFlow(WorkFunctionBase):
    """After n requests on P points, a step or a value takes O(nP log n) time, in O(nP) memory."""

    def __init__(self, game: Any) -> None:
        self.game = game
        starts = [game.metric._index[point] for point in game.initial]
        self._anchor = np.array(starts)
        self._links = np.array([[point, server, server] for server, point in enumerate(starts)])
        self._prices = np.zeros((game.k, 2), dtype=integer_array(game.metric._integers[0], 2**20).dtype)
        # Row i: the columns of each point's latest request before i. The last row is for the next request.
        self._latest = np.full((game.k + 1, len(game.metric)), -1, dtype=np.int32)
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
        distances = self.game.metric._integers[0].astype(self._prices.dtype, copy=False)
        search = _exchange.plain if distances.dtype == object else _exchange.for_work(self._latest.size)
        slot, changes = search(distances, self._anchor, self._links, self._prices, self._latest, target, slot)
        listed: list[int] = changes.tolist()
        self._value += listed[slot]
        return listed


@kernel()
def _exchange(
    distances: Array, anchor: Array, links: Array, prices: Array, latest: Array, target: int, slot: int
) -> tuple[int, Array]:
    """Move the anchor's server `slot` to `target`. With slot −1, serve `target` as a request instead.

    Returns the slot that moved, and how W would have changed for each.
    """
    k, new = len(anchor), len(links) - 1
    length = np.empty(new, dtype=prices.dtype)
    via = np.full(new, new)
    settled = np.zeros(new, dtype=np.bool_)
    for column in range(new):
        length[column] = distances[target, links[column, _POINT]] - prices[column, _COLUMN_PRICE]
    heap: list[tuple[Any, Any]] = [(length[column], column) for column in range(new)]
    heapq.heapify(heap)
    changes = np.zeros(k, dtype=prices.dtype)
    waiting = k
    while waiting:
        reached, column = heapq.heappop(heap)
        if settled[column]:
            continue
        settled[column] = True
        row = links[column, _OWNER]
        base = reached - prices[row, _ROW_PRICE]
        if row < k:
            changes[row] = base
            waiting -= 1
        away = distances[anchor[row] if row < k else links[row, _POINT]]
        # The anchor may come from any column; a request, from a start or a point's latest request.
        for option in range(new if row < k else k + latest.shape[1]):
            other = option if row < k or option < k else np.int64(latest[row, option - k])
            if other >= 0 and not settled[other]:
                longer = base + away[links[other, _POINT]] - prices[other, _COLUMN_PRICE]
                if longer < length[other]:
                    length[other], via[other] = longer, row
                    heapq.heappush(heap, (longer, other))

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
    total = length[column]
    for other in range(new):
        if settled[other] and length[other] < total:
            prices[other, _COLUMN_PRICE] -= total - length[other]
            prices[links[other, _OWNER], _ROW_PRICE] += total - length[other]
    while via[column] != new:
        row = via[column]
        links[column, _OWNER] = row
        column, links[row, _MATCH] = links[row, _MATCH], column

    anchor[slot], prices[slot, _ROW_PRICE] = target, total
    row = new if request else slot
    links[column, _OWNER], links[row, _MATCH] = row, column
    if request:
        links[new, _POINT], links[new, _OWNER], links[slot, _MATCH] = target, slot, new
        prices[new, _ROW_PRICE], prices[new, _COLUMN_PRICE] = total, -total
        latest[new + 1, target] = new
    return slot, changes
