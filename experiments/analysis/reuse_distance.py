"""How soon a sequence's pages come back, and what that alone says about LRU's ratio on it."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from decimal import ROUND_CEILING, Context
from fractions import Fraction

import numpy as np

from experiments.analysis.miss_curves import CONVENTIONS, checked_trace, round_sizes
from games.core.game import Request
from games.core.io.storage import JsonObject
from games.core.io.tables import Table, Tabular
from games.core.numbers import whole
from games.core.progress import checkpoint
from games.core.sequences import Array
from games.paging.curves import distance_counts, optimum_bounds
from games.paging.game import Paging


@dataclass(frozen=True)
class RatioBound:
    """One cache size: the exact faults, and the fewest that the characteristic vector allows the optimum."""

    k: int
    lru: int
    optimum: int
    optimum_at_least: int

    @property
    def ratio(self) -> Fraction:
        """LRU's ratio on this sequence."""
        return Fraction(self.lru, self.optimum)

    @property
    def bound(self) -> Fraction:
        """An upper bound on LRU's ratio, on every sequence with this vector and as many pages."""
        return Fraction(self.lru, self.optimum_at_least)

    @property
    def holds(self) -> bool:
        """Whether the true optimum bears the bound out."""
        return self.optimum_at_least <= self.optimum


@dataclass(frozen=True, eq=False)
class CharacteristicVector(Tabular):
    """`counts[d]` requests come back to their page after d distinct other pages.

    The other requests are the first to each of the `distinct` pages. `sizes` has the cache sizes at which the
    true optimum was computed.
    """

    requests: int
    distinct: int
    counts: Array = field(repr=False)
    sizes: tuple[RatioBound, ...] = field(repr=False)

    @property
    def bounds(self) -> Array:
        """The upper bound on LRU's ratio for each k = 1..distinct, as floats."""
        ratios: Array = (self.requests - np.cumsum(self.counts)) / optimum_bounds(self.counts)
        return ratios

    @property
    def holds(self) -> bool:
        """Whether the true optimum bears the bound out at all of `sizes`."""
        return all(size.holds for size in self.sizes)

    def table(self) -> Table:
        columns = ["k", "LRU", "optimum", "optimum at least", "ratio", "ratio at most", "bound holds"]
        rows = [
            [
                *(size.k, size.lru, size.optimum, size.optimum_at_least),
                *(float(size.ratio), _rounded_up(size.bound), "yes" if size.holds else "NO"),
            ]
            for size in self.sizes
        ]
        notes = [
            "The faults are exact. The bounds follow from the characteristic vector alone.",
            self._summary(),
            CONVENTIONS,
        ]
        return Table(columns, rows, f"LRU on {self.requests:,} requests to {self.distinct:,} pages", notes)

    def _summary(self) -> str:
        returns = self.requests - self.distinct
        if not returns:
            return "No page is requested twice."
        half, most = np.searchsorted(10 * np.cumsum(self.counts), [5 * returns, 9 * returns])
        return (
            f"Of the {returns:,} requests that come back, half do so after at most {half:,} other pages, "
            f"and nine tenths after at most {most:,}."
        )

    def to_csv(self) -> str:
        """The vector, one line for every distance."""
        return Table(["distance", "requests"], list(enumerate(self.counts.tolist()))).to_csv()

    def to_dict(self) -> JsonObject:
        """The vector and the sizes, as plain data."""
        return {
            "requests": self.requests,
            "distinct": self.distinct,
            "conventions": CONVENTIONS,
            "counts": self.counts.tolist(),
            "sizes": [
                asdict(size) | {"ratio": float(size.ratio), "ratio_at_most": float(size.bound)}
                for size in self.sizes
            ],
            "holds": self.holds,
        }


def _rounded_up(bound: Fraction) -> float:
    """To the six digits that a table shows, so that what is printed is still an upper bound."""
    return float(Context(prec=6, rounding=ROUND_CEILING).divide(bound.numerator, bound.denominator))


def characteristic_vector(
    requests: Iterable[Request], sizes: Iterable[int] | None = None
) -> CharacteristicVector:
    """A sequence's characteristic vector (Panagiotou and Souza, 2006), and its bound on LRU's ratio.

    The bound is set beside the true ratio in `Paging(k)` for each k in `sizes`: by default 1, 2, 5, 10, and
    so on up to the number of distinct pages.

    >>> vector = characteristic_vector("abcabcabca", sizes=[2])
    >>> vector.counts.tolist(), vector.sizes[0]
    ([0, 0, 7], RatioBound(k=2, lru=10, optimum=6, optimum_at_least=6))
    """
    if sizes is not None:
        listed = sizes if isinstance(sizes, Iterable) else [sizes]
        sizes = sorted({whole(k, "each cache size") for k in listed})
    trace, distinct = checked_trace(requests)
    counts = distance_counts(trace, distinct)
    hits, at_least = np.cumsum(counts), optimum_bounds(counts)
    chosen, measured = sizes or round_sizes(distinct), list[RatioBound]()
    for k in chosen:
        checkpoint("the optimum for each size", len(measured), len(chosen))
        used = min(k, distinct)
        measured.append(
            RatioBound(
                k=k,
                lru=len(trace) - int(hits[used - 1]),
                optimum=int(Paging(used).optimum(trace)),
                optimum_at_least=int(at_least[used - 1]),
            )
        )
    return CharacteristicVector(requests=len(trace), distinct=distinct, counts=counts, sizes=tuple(measured))
