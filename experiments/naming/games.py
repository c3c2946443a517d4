"""A game from options, such as {"k": 3, "metric": "line:0,1,5"}."""

import math
import re
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

from experiments.naming.calls import items
from experiments.naming.files import Files
from experiments.naming.players import construct
from games import Game, KServer, Metric, Paging, PriceSearch, SkiRental
from games.core.errors import InputError, unknown
from games.core.numbers import positive, whole
from games.files import read_graph, read_matrix, read_points, read_prices, read_weights

OPTIONS = {
    "paging": ("k", "pages", "h", "weights", "access_graph", "working_set", "initial"),
    "k-server": ("k", "metric", "norm", "initial"),
    "ski-rental": ("rent", "price"),
    "price-search": ("low", "high", "days", "prices"),
}

_NUMBERS = re.compile(r"(?i)((?:[-+]?[\d./]+(?:e[-+]?\d+)?|nan|-?inf)(?:[,\s]+|$))+")


def game_kind(options: Mapping[str, Any]) -> str:
    """The option `game`, or else the first game that has all the other options."""
    given = [key for key, value in options.items() if value is not None and key != "game"]
    for key in given:
        if not any(key in known for known in OPTIONS.values()):
            raise unknown("game option", key, {name for known in OPTIONS.values() for name in known})
    fitting = (kind for kind, known in OPTIONS.items() if set(given) <= set(known))
    kind = str(options.get("game") or next(fitting, ""))
    kind = {name.replace("-", ""): name for name in OPTIONS}.get(re.sub("[-_]", "", kind.lower()), kind)
    if not kind:
        raise InputError(f"no game has all of the options {', '.join(given)}")
    if kind not in OPTIONS and ".py" not in kind:
        raise unknown("game", kind, OPTIONS)
    for key in set(given) - set(OPTIONS.get(kind, ())):
        raise InputError(f"the game {kind} has no option {key} (--{key.replace('_', '-')})")
    return kind


def game_from(options: Mapping[str, Any], files: Files | None = None, *, open_ended: bool = False) -> Game:
    """The game that `options` describe. Paging has k + 1 pages by default, or with `open_ended` any page."""
    kind, files = game_kind(options), files or Files()
    given = {key: value for key, value in options.items() if value is not None and key != "game"}
    if kind not in OPTIONS:
        own: Game = construct(kind, Game, files)
        return own
    if "initial" in given:
        given["initial"] = [] if given["initial"] == "empty" else items(given["initial"])
    if kind == "paging":
        return _paging({"k": 4} | given, files, open_ended)
    if kind == "k-server":
        k = whole(given.get("k", 2), "k")
        return KServer(
            k,
            _metric(given.get("metric", f"uniform:{k + 1}"), given.get("norm"), files),
            given.get("initial"),
        )
    if kind == "ski-rental":
        return SkiRental(given.get("rent", 50), given.get("price", 300))
    prices = _numbers(given["prices"], read_prices, files) if "prices" in given else None
    ends = sorted(positive(price, "a price") for price in prices or (1, 100))
    return PriceSearch(
        given.get("low", ends[0]), given.get("high", ends[-1]), given.get("days", 2), prices=prices
    )


def _numbers(given: Any, reader: Callable[..., Any], files: Files) -> Any:
    inline = not isinstance(given, str) or _NUMBERS.fullmatch(given.strip())
    return items(given) if inline else files.read(reader, given).values


def _paging(given: dict[str, Any], files: Files, open_ended: bool) -> Paging:
    graph = given.get("access_graph")
    if "weights" in given:
        given["weights"] = _numbers(given["weights"], read_weights, files)
    if "working_set" in given:
        given["working_set"] = items(given["working_set"])
    if graph in ("path", "cycle"):
        n = given.get("pages") or len(given.get("weights", ())) or whole(given["k"], "k") + 1
        given["access_graph"] = list(
            pairwise([*range(whole(n, "pages", most=10**6)), *[0] * (graph == "cycle")])
        )
    elif isinstance(graph, str):
        given["access_graph"] = files.read(read_graph, graph).graph
    if open_ended and "pages" not in given:
        given.setdefault("initial", [])
    elif not given.keys() & {"pages", "weights", "access_graph"}:
        given["pages"] = whole(given["k"], "k") + 1
    return Paging(**given)


def _metric(given: Any, norm: Any, files: Files) -> Metric:
    if not isinstance(given, str):
        return Metric.from_matrix(given)
    kind, colon, rest = given.partition(":")
    if norm is not None and kind != "points":
        raise InputError("norm (--norm) goes with the metric points:FILE only")
    if colon and kind in ("uniform", "circle"):
        size: Any = next(iter(items(rest)), rest)
        return Metric.uniform(size) if kind == "uniform" else Metric.circle(size)
    if colon and kind == "line":
        return Metric.line(items(rest))
    if colon and kind == "graph":
        return Metric.from_graph(files.read(read_graph, rest).graph)
    if colon and kind == "matrix":
        matrix = files.read(read_matrix, rest)
        return Metric.from_matrix(matrix.rows, matrix.labels)
    if colon and kind == "points":
        table = files.read(read_points, rest)
        power = (
            math.inf
            if norm in ("inf", math.inf)
            else float(positive(1 if norm is None else norm, "the norm"))
        )
        return Metric.from_points(
            table.rows, int(power) if power.is_integer() else power, points=table.labels
        )
    kinds = ("uniform:N", "circle:N", "line:X,Y,...", "matrix:FILE", "points:FILE", "graph:FILE")
    raise unknown("metric", given, kinds)
