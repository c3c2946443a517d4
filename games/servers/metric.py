"""Finite metric spaces."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np

from games.core.arguments import names as named
from games.core.arguments import several
from games.core.described import Described
from games.core.errors import InputError, unknown
from games.core.game import Request
from games.core.immutable import WriteOnce
from games.core.io.pandas_input import column_values, globe_columns, labelled_rows
from games.core.io.usage import ReadFile
from games.core.jit.interruptible import unique_inverse
from games.core.numbers import Number, integer_scale, number, positive, tidy, whole
from games.core.optimum.flow import integer_array
from games.core.ordering import ascending
from games.core.progress import checkpoint
from games.core.sequences import Array
from games.core.symmetry import Renaming, automorphisms
from games.servers.metric_names import metric_named

if TYPE_CHECKING:
    from networkx import Graph


MAX_POINTS = 3_000
TOLERANCE = 1e-9
EARTH_RADIUS = 6371.0088  # the mean, in km

Weight: TypeAlias = Hashable | Callable[[Request, Request, Any], Number | str | None]


class Integers(NamedTuple):
    """Distances in whole units, so that ties are ties, and the way back to a number."""

    distances: Array
    number: Callable[[int], Number]


class Metric(Described, WriteOnce, trusted=True):
    """Distances between finitely many points. Build one with a class method.

    Integers and fractions stay exact. If any distance is a float, all are.

    >>> Metric.line([0, "1/2", 3]).distance(1, 2)
    Fraction(5, 2)
    """

    def __init__(self, points: Sequence[Request], array: Array, unit: Fraction | None, name: str) -> None:
        # Exact distances are `array * unit`. Floats are `array` itself, and have no unit.
        self.points = tuple(points)
        self._index = {point: index for index, point in enumerate(self.points)}
        self._array, self._unit, self._name = array, unit, name
        self._rows: dict[Request, dict[Request, Number]] = {}
        array.flags.writeable = False
        for i, j in np.argwhere((array <= 0) & ~np.eye(len(array), dtype=bool))[:1]:
            raise InputError(f"not a metric: {self._shown(i, j)}, but distinct points must be apart")
        self._seal()

    @classmethod
    def from_matrix(
        cls, rows: Iterable[Iterable[Number | str]], points: Iterable[Request] | None = None
    ) -> "Metric":
        """Check a square matrix against the axioms. Floats may miss them by a relative 1e-9."""
        rows, labels = labelled_rows(rows, square=True)
        array, unit = _numbers(rows, "distance", square=True)
        names, order = _in_order(labels if points is None else points, len(array))
        array = array[np.ix_(order, order)]
        slack = 0 if unit else TOLERANCE
        given = cls(names, array, unit, f"Metric.from_matrix({len(array)} points)")
        for (i,) in np.argwhere(abs(array.diagonal()) > slack * array.max())[:1]:
            raise InputError(f"not a metric: {given._shown(i, i)}, but it must be 0")
        if not unit:
            array = np.where(np.eye(len(array), dtype=bool), 0.0, array)
        for i, j in np.argwhere(abs(array - array.T) > slack * array)[:1]:
            raise InputError(f"not a metric: {given._shown(i, j)} but {given._shown(j, i)}")
        array = np.minimum(array, array.T)
        direct = array * (1 - slack)
        for via in range(len(array)):
            checkpoint("testing the triangle inequality", via, len(array))
            if (shorter := array[:, via, None] + array[via] < direct).any():
                i, j = np.argwhere(shorter)[0]
                raise InputError(
                    f"not a metric: the triangle inequality fails, as {given._shown(i, j)} but "
                    f"{given._shown(i, via)} and {given._shown(via, j)}"
                )
        return cls(given.points, array, unit, given._name)

    @classmethod
    def uniform(cls, n: int) -> "Metric":
        """n points, all at distance 1."""
        n = whole(n, "the number of points", most=MAX_POINTS)
        return cls(range(n), 1 - np.eye(n, dtype=np.int64), Fraction(1), f"Metric.uniform({n})")

    @classmethod
    def circle(cls, n: int) -> "Metric":
        """n points around a circle, neighbours at distance 1."""
        n = whole(n, "the number of points", most=MAX_POINTS)
        apart = abs(np.arange(n)[:, None] - np.arange(n))
        return cls(range(n), np.minimum(apart, n - apart), Fraction(1), f"Metric.circle({n})")

    @classmethod
    def line(cls, xs: Iterable[Number | str]) -> "Metric":
        """Point i lies at the coordinate xs[i]."""
        array, unit = _numbers(
            ([x] for x in several(column_values(xs, "coordinates"), "xs", "coordinates")), "coordinate"
        )
        shown = ", ".join(str(x * (unit or 1)) for x in array[:8, 0].tolist())
        if len(array) > 8:
            shown += ", ..."
        return cls(range(len(array)), _as_typed(abs(array - array.T), array), unit, f"Metric.line([{shown}])")

    @classmethod
    def from_points(
        cls,
        coordinates: Iterable[Iterable[Number | str]],
        norm: float | Literal["great-circle"] | None = None,
        points: Iterable[Request] | None = None,
    ) -> "Metric":
        """Point i lies at coordinates[i]. The norms 1 and infinity keep exact numbers exact.

        "great-circle" gives km between degrees of latitude and longitude. It is the default for a DataFrame
        with such columns, and otherwise the default is 1.
        """
        if norm is not None and not isinstance(norm, str | Real):
            raise InputError(f"the norm must be a number or 'great-circle', not {norm!r}")
        if (globe := globe_columns(coordinates)) is not None and norm in (None, "great-circle"):
            coordinates, norm = globe, "great-circle"
        norm = 1 if norm is None else norm
        if norm not in (math.inf, "great-circle") and number(norm, "the norm") < 1:
            raise InputError(f"the norm must be at least 1, not {norm}")
        coordinates, labels = labelled_rows(coordinates)
        array, unit = _numbers(coordinates, "coordinate")
        names, order = _in_order(labels if points is None else points, len(array))
        array, name = array[order], f"Metric.from_points({len(array)} points, norm={norm})"
        if norm == "great-circle":
            return cls(names, _great_circles(array.astype(float) * float(unit or 1)), None, name)
        if norm not in (1, math.inf):
            array, unit = array.astype(float) * float(unit or 1), None
        rows = []
        for point in array:
            gaps = abs(array - point)
            rows.append(
                gaps.sum(1)
                if norm == 1
                else gaps.max(1)
                if norm == math.inf
                else np.linalg.norm(gaps, norm, 1)
            )
        distances = _as_typed(np.array(rows), array) if norm in (1, math.inf) else np.array(rows)
        return cls(names, distances, unit, name)

    @classmethod
    def from_graph(cls, graph: "Graph", weight: Weight = "weight") -> "Metric":
        """Shortest paths in an undirected networkx graph.

        As in networkx, `weight` names the edges' attribute, which counts as 1 where it is missing; or it is
        a function of an edge's ends and attributes, which returns None to hide the edge. None makes all 1.
        """
        import networkx as nx

        if not isinstance(graph, nx.Graph) or graph.is_directed():
            raise InputError("a metric needs an undirected networkx graph")
        whole(len(graph), "the number of nodes", most=MAX_POINTS)
        points = ascending(graph)
        edges = _edge_lengths(graph, weight)
        lengths: list[Any] = [positive(w, f"the length of the edge ({a!r}, {b!r})") for a, b, w in edges]
        unit = None
        if not any(isinstance(length, float) for length in lengths):
            lengths, unit = integer_scale(lengths)
        scaled = nx.MultiGraph()
        scaled.add_nodes_from(points)
        scaled.add_weighted_edges_from((a, b, w) for (a, b, _), w in zip(edges, lengths, strict=True))
        for stranded in ascending(set(points) - nx.node_connected_component(scaled, points[0]))[:1]:
            raise InputError(
                f"the graph is disconnected: there is no path from {points[0]!r} to {stranded!r}"
            )
        rows: list[list[Number]] = []
        for source in points:
            checkpoint("shortest paths", len(rows), len(points))
            found = nx.single_source_dijkstra_path_length(scaled, source)
            rows.append([found[point] for point in points])
        array = (
            integer_array(rows, 4)
            if unit
            else _as_typed(np.array(rows, dtype=float), np.array(lengths, dtype=float))
        )
        return cls(points, np.minimum(array, array.T), unit, f"Metric.from_graph({len(points)} nodes)")

    def distance(self, a: Request, b: Request) -> Number:
        """d(a, b)."""
        try:
            if a not in self._rows:
                row = map(self._value, self._array[self._index[a]].tolist())
                self._rows[a] = dict(zip(self.points, row, strict=True))
            return self._rows[a][b]
        except KeyError as error:
            raise InputError(f"{error} is not a point of {self!r}") from None

    def index(self, point: Request) -> int:
        """A point's place in `points`."""
        return self._index[point]

    @property
    def matrix(self) -> list[list[Number]]:
        """All distances, in the order of `points`."""
        return [list(map(self._value, row)) for row in self._array.tolist()]

    def automorphisms(self) -> list[Renaming]:
        """Generators of the renamings of points that keep all distances.

        >>> Metric.line([0, 1, 2]).automorphisms()
        [{0: 2, 2: 0}]
        """
        return automorphisms(self.points, self._array)

    @cached_property
    def _integers(self) -> Integers:
        if self._unit:
            return Integers(self._array, self._value)
        distinct, which = unique_inverse(self._array)
        scaled, unit = integer_scale(distinct.tolist())
        array = np.array(scaled)[which].reshape(self._array.shape)
        array.flags.writeable = False
        return Integers(array, _Floats(unit))

    def _value(self, entry: Any) -> Number:
        value: Number = entry if self._unit in (None, 1) else tidy(entry * self._unit)
        return value

    def _shown(self, i: int, j: int) -> str:
        value = self._value(self._array[i].tolist()[j])
        return f"d({self.points[i]!r}, {self.points[j]!r}) = {value}"

    def _arguments(self) -> dict[str, object]:
        return {"rows": self.matrix, "points": self.points}

    @classmethod
    def _rebuild(cls, /, **arguments: Any) -> "Metric":
        return cls.from_matrix(**arguments)

    @classmethod
    def _named(cls, given: object, read: ReadFile, norm: Number | str | None = None) -> "Metric":
        return metric_named(Metric, given, read, norm)

    def __len__(self) -> int:
        return len(self.points)

    def __contains__(self, point: object) -> bool:
        try:
            return point in self._index
        except TypeError:
            return False

    def __repr__(self) -> str:
        return self._name


def as_metric(metric: object, game: str) -> Metric:
    """`metric` as a game needs it. Optima read its table, which must agree with a subclass's `distance`."""
    if not isinstance(metric, Metric):
        raise InputError(f"{game} needs a Metric, such as Metric.from_matrix(rows), not {metric!r}")
    if type(metric).distance is Metric.distance:
        return metric
    rows = [[metric.distance(a, b) for b in metric.points] for a in metric.points]
    return Metric.from_matrix(rows, metric.points)


class _Floats:
    def __init__(self, unit: Fraction) -> None:
        self.unit = unit

    def __call__(self, units: int) -> float:
        return float(units * self.unit)


def _edge_lengths(graph: "Graph", weight: Weight) -> list[tuple[Request, Request, Number | str]]:
    """Each edge's ends and length. A loop lies on no shortest path, but its length is checked too."""
    if callable(weight):
        # In a multigraph networkx hands over all the parallel edges at once, by their keys.
        ends = dict.fromkeys(graph.edges())
        lengths = {(a, b): weight(a, b, graph[a][b]) for a, b in ends}
        for (a, b), length in lengths.items():
            if (back := weight(b, a, graph[b][a])) != length and length == length:  # NaN is refused later
                raise InputError(
                    f"not a metric: the weight of {(a, b)} is {length}, but that of {(b, a)} is {back}"
                )
        return [(a, b, length) for (a, b), length in lengths.items() if length is not None]
    edges = list(graph.edges(data=True))
    names = {name for _, _, attributes in edges for name in attributes}
    if not isinstance(weight, Hashable):
        raise InputError(f"weight must be the name of an attribute, a function or None, not {weight!r}")
    if edges and weight not in {None, "weight", *names}:
        if not names:
            raise InputError(
                f"no edge has the attribute {weight!r}, or any other. Leave out `weight` for lengths of 1"
            )
        raise unknown("edge attribute", str(weight), map(str, names))
    return [(a, b, attributes.get(weight, 1)) for a, b, attributes in edges]


def _great_circles(degrees: Array) -> Array:
    """Distances on a sphere. Unlike an arc cosine, this angle is accurate for near and opposite points."""
    if degrees.shape[1] != 2 or (abs(degrees) > (90, 360)).any():
        raise InputError("great-circle distance needs a latitude from -90 to 90 and then a longitude")
    latitude, longitude = np.radians(degrees[:, 0]), np.radians(degrees[:, 1] % 360)
    width = np.where(abs(degrees[:, 0]) == 90, 0, np.cos(latitude))  # a pole is one point
    places = np.column_stack([width * np.cos(longitude), width * np.sin(longitude), np.sin(latitude)])
    norm = np.linalg.norm
    halves = [np.arctan2(norm(places - place, axis=1), norm(places + place, axis=1)) for place in places]
    return np.asarray(2 * EARTH_RADIUS * np.array(halves))


def _as_typed(distances: Array, inputs: Array) -> Array:
    """Sums and differences of short decimals without the noise of floats: 0.3 − 0.1 is 0.2."""
    if distances.dtype != float:
        return distances
    for digits in range(10):
        if distances.max() < 10.0 ** (13 - digits) and np.array_equal(np.round(inputs, digits), inputs):
            return np.round(distances, digits)
    return distances


def _in_order(points: Iterable[Request] | None, n: int) -> tuple[list[Request], list[int]]:
    """The points' names in ascending order, and the row of each."""
    rows = {
        name: row for row, name in enumerate(range(n) if points is None else named(points, "points", "names"))
    }
    if sorted(rows.values()) != list(range(n)):
        raise InputError(f"{n} rows need {n} distinct points")
    return ascending(rows), [rows[name] for name in ascending(rows)]


def _numbers(rows: Any, what: str, square: bool = False) -> tuple[Array, Fraction | None]:
    """A table of numbers as integers and their unit, or as floats."""
    try:
        listed = list(rows)
        whole(len(listed), "the number of points", most=MAX_POINTS)
        table = [list(row.tolist() if isinstance(row, np.ndarray) else row) for row in listed]
    except TypeError:
        raise InputError(f"expected rows of {what}s, such as [[0, 1], [1, 0]]") from None
    width = len(table) if square else max(len(table[0]), 1)
    for i, row in enumerate(table):
        if len(row) != width:
            raise InputError(f"row {i} has {len(row)} {what}s, but {width} are needed")
    flat = [
        x if type(x) is int else number(x, f"the {what} in row {i}, column {j}")
        for i, row in enumerate(table)
        for j, x in enumerate(row)
    ]
    if any(isinstance(x, float) for x in flat):
        return np.array(flat, dtype=float).reshape(-1, width), None
    scaled, unit = integer_scale(flat)
    return integer_array(scaled, 4 * width).reshape(-1, width), unit
