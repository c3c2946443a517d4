"""From a user's parameters to the game and the algorithm of an argument."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import combinations
from typing import Any, TypeAlias, TypeVar

from algorithms import OnStar
from experiments.parsing.files import Files
from experiments.parsing.games import game_from
from games import KServer, Metric, Paging
from games.core.coins import SampledCoins
from games.core.described import name_of
from games.core.ending import ARGUMENTS, has_rule
from games.core.errors import InputError
from games.core.game import Game, Request
from games.core.numbers import Number, rational, whole
from games.core.players import Algorithm, require
from games.core.request_rules import random_sequence
from games.referee.run import Run

GivenMetric: TypeAlias = Metric | str | Iterable[Iterable[Number | str]]
GivenWeights: TypeAlias = Iterable[Number | str] | Mapping[Request, Number | str]
G = TypeVar("G", bound=Game)


class Inapplicable(InputError):
    """The parameters are valid, but this argument cannot use them."""


def parameters_from(options: Mapping[str, Any], files: Files) -> dict[str, Any]:
    """The command line's options, with the metric and the weights read from their text or files."""
    given = dict(options)
    for key, keys in (("metric", ("metric", "norm")), ("weights", ("weights",))):
        if key in given:
            game = game_from({"k": 1, **{part: given.pop(part, None) for part in keys}}, files)
            given[key] = getattr(game, key)
    return given


def size(k: int, least: int, most: int) -> int:
    """`k`, if the argument covers it and can be checked in reasonable time."""
    if not least <= whole(k, "k") <= most:
        raise Inapplicable(f"it takes k from {least} to {most}, not {k}")
    return int(k)


def instance(game: Game | None, usual: G) -> G:
    """`game` if it is of the argument's kind, and the usual one if there is none."""
    if game is None:
        return usual
    if not isinstance(game, type(usual)):
        raise Inapplicable(f"it is about {type(usual).__name__}, not {game!r}")
    sides: list[tuple[Game, Game]] = [(game, usual), (game.adversary_side, usual.adversary_side)]
    for name in ARGUMENTS:
        if any(_rule(given, name) is not _rule(known, name) for given, known in sides):
            raise Inapplicable(f"it is about {type(usual).__name__}, and {game!r} has its own `{name}`")
    return game


def _rule(side: Game, name: str) -> object:
    """The function behind `final` or `observe`, or None if the side has no such rule."""
    if not has_rule(side, name):
        return None
    method = getattr(side, name)
    return getattr(method, "__func__", method)


def fitted(game: Game, algorithm: Algorithm) -> Algorithm:
    """`algorithm`, if it plays this game."""
    try:
        require(game, algorithm)
    except InputError as error:
        raise Inapplicable(str(error)) from None
    if not issubclass(algorithm.plays, type(game)):
        # It does not say which game it is for, so only trying can tell.
        try:
            run = Run(game, algorithm, SampledCoins(0))
            for request in random_sequence(game, SampledCoins(1), 20):
                run.serve(request)
        except Exception as error:
            raise Inapplicable(f"{name_of(algorithm)} cannot play {game!r} ({error})") from error
    return algorithm


def plays(game: Game, algorithm: Algorithm) -> bool:
    """Whether `fitted` accepts it."""
    try:
        fitted(game, algorithm)
    except Inapplicable:
        return False
    return True


def as_paging(game: Paging, algorithm: Algorithm) -> Algorithm:
    """A paging algorithm as it is, and a k-server algorithm on the uniform metric."""
    if not plays(game, algorithm) and plays(game.as_k_server(), algorithm):
        return OnStar(algorithm)
    return fitted(game, algorithm)


def servers(k: int | None, metric: GivenMetric, usual: int, most: int) -> KServer:
    """The k-server game on a Metric, a matrix or a name such as "circle:6", with exact distances."""
    if not isinstance(metric, Metric):
        metric = Metric._named(metric, Files().read)
    if len(metric) > 1 and isinstance(metric.matrix[0][1], float):
        metric = _rounded(metric)
    return KServer(_below(len(metric), k, usual, most), metric)


def weighted(k: int | None, weights: GivenWeights, usual: int, most: int) -> Paging:
    """Weighted paging with exact weights."""
    given: Mapping[Request, Number] = Paging(1, weights=weights).weights or {}
    exact = {page: rational(weight) for page, weight in given.items()}
    return Paging(_below(len(exact), k, usual, most), weights=exact)


def _below(points: int, k: int | None, usual: int, most: int) -> int:
    chosen = size(max(min(usual, points - 1), 1) if k is None else k, 1, most)
    if chosen >= points:
        raise Inapplicable(f"it needs more than k = {chosen} pages or points, and there are {points}")
    return chosen


def _rounded(metric: Metric) -> Metric:
    """Floats to nine digits. Shortest paths then mend any triangle that the rounding broke."""
    import networkx as nx

    graph = nx.Graph()
    for a, b in combinations(metric.points, 2):
        graph.add_edge(a, b, weight=Fraction(f"{metric.distance(a, b):.9g}"))
    closed = Metric.from_graph(graph)
    return Metric(closed.points, closed._array, closed._unit, f"{metric!r} rounded to 9 digits")
