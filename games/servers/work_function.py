"""Work functions: W(X) is the least cost of serving the requests so far and ending in X."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING, SupportsInt

import numpy as np

from games.core.errors import InputError, LimitError
from games.core.game import Request
from games.core.immutable import Shared
from games.core.io.tables import Table, Tabular
from games.core.numbers import Number
from games.core.optimum.flow import integer_array
from games.core.sequences import Array

if TYPE_CHECKING:
    from games.servers.game import KServer

MAX_LISTED = 200_000


class WorkFunctionBase(ABC):
    """An immutable work function. Call it with the servers' points, in any order."""

    game: "KServer"

    def __call__(self, configuration: Iterable[Request]) -> Number:
        indices = tuple(map(self.game.metric._index.__getitem__, self.game.configuration(configuration)))
        return self._number(self._units(indices))

    def after(self, request: Request) -> "WorkFunctionBase":
        """The work function once `request` has been served too."""
        return self._after(self._index(request))

    @property
    @abstractmethod
    def minimum(self) -> Number:
        """The offline optimum of the requests so far."""

    def normalised(self) -> "WorkFunctionBase":
        """The same function up to a constant. A table is shifted to minimum 0, so that it can recur."""
        return self

    def cheapest_server(self, servers: Iterable[Request], point: Request) -> Request:
        """The first server x that minimises W(X − x + point) + d(x, point), compared without rounding."""
        metric = self.game.metric
        indices, target = sorted(map(metric._index.__getitem__, servers)), self._index(point)
        away = metric._integers.distances[target].tolist()
        scores = [self._units(exchanged(indices, slot, target)) + away[x] for slot, x in enumerate(indices)]
        return metric.points[indices[scores.index(min(scores))]]

    @abstractmethod
    def _units(self, indices: tuple[int, ...]) -> int:
        """The value at these ascending point indices, in the metric's whole units."""

    @abstractmethod
    def _after(self, index: int) -> "WorkFunctionBase": ...

    def _index(self, point: Request) -> int:
        if point not in self.game.metric:
            raise InputError(f"{point!r} is not a point of {self.game.metric!r}")
        index: int = self.game.metric._index[point]
        return index

    def _number(self, units: SupportsInt) -> Number:
        value: Number = self.game.metric._integers.number(int(units))
        return value


def exchanged(indices: Iterable[int], slot: int, target: int) -> tuple[int, ...]:
    """X − x + r."""
    moved = list(indices)
    moved[slot] = target
    return tuple(sorted(moved))


class Listing(Shared):
    """Every configuration of a game, numbered, with what a table's update needs."""

    def __init__(self, game: "KServer") -> None:
        if self.size(game) > MAX_LISTED:
            raise LimitError(
                f"{game!r} has {self.size(game):,} configurations, and a table holds {MAX_LISTED:,}: "
                "use method='flow'"
            )
        self.game = game
        points, index = game.metric.points, game.metric._index
        self.indices = list(combinations_with_replacement(range(len(points)), game.k))
        self.number = {indices: row for row, indices in enumerate(self.indices)}
        self.configurations = [tuple(points[i] for i in indices) for indices in self.indices]
        self.distances = integer_array(game.metric._integers.distances, 2**22)  # room to add them up for long
        moves = (game.matching(game.initial, target) for target in self.configurations)
        first = [sum(self.distances[index[a], index[b]] for a, b in matching) for matching in moves]
        self.first = np.array(first, dtype=self.distances.dtype)
        self._updates: dict[int, tuple[Array, Array]] = {}

    @staticmethod
    def size(game: "KServer") -> int:
        """The number of multisets of k points."""
        return math.comb(len(game.metric) + game.k - 1, game.k)

    def update(self, target: int) -> tuple[Array, Array]:
        """For each X and each x in it: the number of X − x + target, and d(x, target)."""
        if target not in self._updates:
            slots = range(self.game.k)
            rows = [
                [self.number[exchanged(indices, slot, target)] for slot in slots] for indices in self.indices
            ]
            self._updates[target] = np.array(rows), self.distances[target][np.array(self.indices)]
        return self._updates[target]


class WorkFunctionTable(WorkFunctionBase, Shared, Tabular):
    """A work function with a value for every configuration."""

    def __init__(self, listing: Listing, values: Array | None = None) -> None:
        self.game, self._listing = listing.game, listing
        self._values = listing.first if values is None else values

    @property
    def minimum(self) -> Number:
        return self._number(self._values.min())

    def normalised(self) -> "WorkFunctionTable":
        return WorkFunctionTable(self._listing, self._values - self._values.min())

    def items(self) -> list[tuple[tuple[Request, ...], Number]]:
        """Every configuration with its value."""
        return list(zip(self._listing.configurations, map(self._number, self._values), strict=True))

    def support(self) -> list[tuple[Request, ...]]:
        """The configurations X with no other Y such that W(X) = W(Y) + d(Y, X). They determine the rest."""
        listing, values = self._listing, self._values
        dominated = np.zeros(len(values), dtype=bool)
        for target in range(len(self.game.metric)):
            rows, away = listing.update(target)
            dominated |= ((away > 0) & (values[rows] + away <= values[:, None])).any(axis=1)
        return [listing.configurations[row] for row in np.flatnonzero(~dominated)]

    def table(self) -> Table:
        return Table(["configuration", "W"], self.items(), f"A work function of {self.game!r}")

    def _units(self, indices: tuple[int, ...]) -> int:
        return int(self._values[self._listing.number[indices]])

    def _after(self, index: int) -> "WorkFunctionTable":
        rows, away = self._listing.update(index)
        values = self._values if self._values[0] < 2**61 else self._values.astype(object)
        return WorkFunctionTable(self._listing, (values[rows] + away).min(axis=1))

    @property
    def _identity(self) -> Hashable:
        values = self._values
        return self.game._identity, tuple(values.tolist()) if values.dtype == object else values.tobytes()

    def _numbers(self) -> list[int]:
        numbers: list[int] = self._values.tolist()
        return numbers

    def __eq__(self, other: object) -> bool:
        same_game = isinstance(other, WorkFunctionTable) and other.game is self.game
        return same_game and bool(np.array_equal(self._values, other._values))  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        return hash(tuple(self._values.tolist()))

    def __repr__(self) -> str:
        return f"<work function with minimum {self.minimum} and support {self.support()}>"
