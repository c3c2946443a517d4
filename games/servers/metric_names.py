"""Metrics from text: `circle(6)`, `line(0, 1, 5)` and `matrix(roads.csv)`, or `circle:6` and so on."""

import math
import re
from typing import TYPE_CHECKING, Any, Literal

from games.core.errors import InputError, unknown
from games.core.io.call_syntax import arguments, items, split_call
from games.core.io.usage import ReadFile
from games.core.numbers import Number, positive

if TYPE_CHECKING:
    from games.servers.metric import Metric

_FORMS = {
    "uniform": "N",
    "circle": "N",
    "line": "X,Y,...",
    "matrix": "FILE",
    "points": "FILE",
    "graph": "FILE",
}


def metric_named(cls: type["Metric"], given: Any, read: ReadFile, norm: Number | str | None) -> "Metric":
    """The metric that text names, or that a matrix gives. This is the body of `Metric._named`."""
    from games.files import read_graph, read_matrix, read_points

    if not isinstance(given, str):
        return cls.from_matrix(given)
    if colon := re.fullmatch(r"(\w+):(.*)", given, re.DOTALL):
        kind, rest = colon.groups()
    else:
        kind, rest = split_call(given.removeprefix("Metric."))
        if own_norm := re.fullmatch(r"(.*), *norm *= *(\S+)", rest, re.DOTALL):
            rest, norm = own_norm.groups()
        rest = rest.strip("'\"")
    if kind not in _FORMS or not rest:
        spelling = "{}:{}" if colon else "{}({})"
        raise unknown("metric", given, [spelling.format(*form) for form in _FORMS.items()])
    if norm is not None and kind != "points":
        raise InputError("a norm goes with the metric points:FILE only")
    if kind in ("uniform", "circle"):
        size: Any = items(rest)[0] if len(items(rest)) == 1 else rest
        return cls.uniform(size) if kind == "uniform" else cls.circle(size)
    if kind == "line":
        return cls.line(items(rest.strip("[]")))
    if kind == "graph":
        return cls.from_graph(read(read_graph, rest).graph)
    if rest.startswith("[["):
        (rows, *more), _ = arguments(rest)
        if more or not isinstance(rows, list):
            raise InputError(f"cannot read the rows in {given!r}")
        return cls.from_matrix(rows) if kind == "matrix" else cls.from_points(rows, _power(norm))
    if kind == "matrix":
        matrix = read(read_matrix, rest)
        return cls.from_matrix(matrix.rows, matrix.labels)
    table = read(read_points, rest)
    return cls.from_points(table.rows, _power(table.norm if norm is None else norm), points=table.labels)


def _power(norm: Number | str | None) -> float | Literal["great-circle"]:
    if str(norm).strip("'\"") == "great-circle":
        return "great-circle"
    if norm in ("inf", math.inf):
        return math.inf
    power = float(positive(1 if norm is None else norm, "the norm"))
    return int(power) if power.is_integer() else power
