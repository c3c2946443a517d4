"""LRU beside the optimum, for every cache size."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from games.core.errors import InputError
from games.core.game import Request
from games.core.io.storage import JsonObject
from games.core.io.tables import Table, Tabular
from games.core.numbers import whole
from games.core.sequences import Array, RequestArray
from games.paging.curves import lfd_curve, lru_curve
from games.paging.game import Paging

_COLUMNS = ("k", "lru", "lfd", "ratio")
CONVENTIONS = "The cache starts empty, and cold misses count. Neither side may bypass the cache."


@dataclass(frozen=True, eq=False)
class CostCurves(Tabular):
    """Exact fault counts on one sequence. `lru[i]` and `lfd[i]` are those with `sizes[i]` = i + 1 pages."""

    requests: int
    distinct: int
    lru: Array = field(repr=False)
    lfd: Array = field(repr=False)

    @property
    def sizes(self) -> Array:
        """The cache sizes, from 1."""
        return np.arange(1, len(self.lru) + 1)

    @property
    def ratios(self) -> Array:
        """LRU's faults over LFD's, for each size."""
        ratios: Array = self.lru / self.lfd
        return ratios

    def table(self) -> Table:
        """The sizes 1, 2, 5, 10, ..., the last, and the one with the highest ratio."""
        last, worst = len(self.lru), int(self.ratios.argmax()) + 1
        shown = sorted({*round_sizes(last), worst})
        notes = [
            f"Exact counts. Of the sizes 1 to {last:,}, k = {worst:,} has the highest ratio.",
            CONVENTIONS,
        ]
        title = f"Faults on {self.requests:,} requests to {self.distinct:,} pages"
        return Table(["k", "LRU", "LFD (optimum)", "ratio"], self._rows(np.array(shown) - 1), title, notes)

    def to_csv(self) -> str:
        """One line for every size."""
        return Table(_COLUMNS, self._rows(slice(None))).to_csv()

    def to_dict(self) -> JsonObject:
        """Every size, as plain data."""
        counts = {"requests": self.requests, "distinct": self.distinct, "conventions": CONVENTIONS}
        return {"kind": "exact", **counts, **dict(zip(_COLUMNS, self._columns(slice(None)), strict=True))}

    def _columns(self, chosen: Array | slice) -> list[list[float]]:
        return [column[chosen].tolist() for column in (self.sizes, self.lru, self.lfd, self.ratios)]

    def _rows(self, chosen: Array | slice) -> list[tuple[float, ...]]:
        return list(zip(*self._columns(chosen), strict=True))


def cost_curves(requests: Iterable[Request], largest: int | None = None) -> CostCurves:
    """LRU's and LFD's faults in `Paging(k)` for every k, from one pass each.

    The sizes end at `largest` or at the number of distinct pages, past which nothing changes.

    >>> curves = cost_curves("abcabdabc")
    >>> curves.lru.tolist(), curves.lfd.tolist()
    ([9, 9, 5, 4], [9, 7, 5, 4])
    """
    limit = None if largest is None else whole(largest, "largest")
    trace, distinct = checked_trace(requests)
    last = min(limit or distinct, distinct)
    return CostCurves(len(trace), distinct, lru_curve(trace, last), lfd_curve(trace, last))


def checked_trace(requests: Iterable[Request]) -> tuple[RequestArray, int]:
    """At least one request for pages, and how many distinct pages there are."""
    trace = RequestArray.of(requests)
    if not trace:
        raise InputError("there are no requests to replay")
    Paging(1).check_requests(trace)
    return trace, int(np.count_nonzero(np.bincount(trace.codes)))


def round_sizes(last: int) -> list[int]:
    """1, 2, 5, 10, 20, 50 and so on, ending with `last`."""
    steps = (digit * 10**power for power in range(10) for digit in (1, 2, 5))
    return [*(k for k in steps if k < last), last]
