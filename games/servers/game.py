"""The rules of the k-server problem."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import starmap
from typing import TypeAlias

import numpy as np

from games.core.arguments import names
from games.core.cover import CoverGame
from games.core.errors import IllegalMove, InputError
from games.core.game import Answer, Context, Request
from games.core.numbers import Number, total, whole
from games.core.sequences import Array, RequestArray
from games.core.symmetry import Renaming
from games.core.validation.shortcut_names import ON_MOVES
from games.servers.assignment import cheapest_assignment
from games.servers.metric import Metric, as_metric
from games.servers.optimum import serving_points
from games.servers.usage import USAGE
from games.servers.work_flow import WorkFunctionFlow
from games.servers.work_function import Listing, WorkFunctionBase, WorkFunctionTable

Servers: TypeAlias = tuple[Request, ...]

MAX_SERVERS = 10_000


class KServer(CoverGame, trusted=True):
    """k servers in a metric space. One must be on each requested point, and the cost is distance moved.

    A configuration is the ascending tuple of the servers' points. They start on the first k points, or on
    `initial`, which may repeat a point. An answer is a tuple of moves (from, to), made in that order.

    >>> KServer(2, Metric.line([0, 1, 5])).optimum([2, 0, 1, 0, 2])
    6
    """

    _usage = USAGE

    def __init__(self, k: int, metric: Metric, initial: Iterable[Request] | None = None) -> None:
        self.k = whole(k, "k", most=MAX_SERVERS)
        self.metric = metric = as_metric(metric, "KServer")
        self.requests = metric.points
        if initial is None and len(metric) < self.k:
            raise InputError(f"k = {k} servers cannot start on distinct points of {metric!r}: give initial")
        first = metric.points[: self.k] if initial is None else names(initial, "initial", "points")
        self.initial = self.configuration(first)
        self._seal()

    def configuration(self, points: Iterable[Request]) -> Servers:
        listed = list(points)
        for point in listed:
            if point not in self.metric:
                raise InputError(f"{point!r} is not a point of {self.metric!r}")
        if len(listed) != self.k:
            raise InputError(f"a configuration needs k = {self.k} points, not {len(listed)}")
        return tuple(
            self.metric.points[index] for index in sorted(map(self.metric._index.__getitem__, listed))
        )

    def advance(self, context: Context, request: Request) -> Context:
        if request not in self.metric:
            raise IllegalMove(f"{request!r} is not a point of {self.metric!r}")
        return context

    def answers(self, configuration: Servers, request: Request) -> list[Answer]:
        if request in configuration:
            return [()]
        return [((server, request),) for server in dict.fromkeys(configuration)]

    def move(self, configuration: Servers, request: Request, answer: Answer) -> tuple[Servers, Number]:
        servers, metric = list(configuration), self.metric
        try:
            moves = [(source, target) for source, target in answer]
        except (TypeError, ValueError):
            raise IllegalMove(
                f"an answer is a tuple of moves (from, to), () for none, not {answer!r}"
            ) from None
        for source, target in moves:
            if source not in servers:
                raise IllegalMove(f"it moves a server from {source!r}, where there is none")
            if target not in metric:
                raise IllegalMove(f"it moves a server to {target!r}, which is not a point")
            servers[servers.index(source)] = target
        if request not in servers:
            raise IllegalMove(f"it leaves no server on the requested point {request!r}")
        if not moves:
            return configuration, 0
        return tuple(sorted(servers, key=metric._index.__getitem__)), total(starmap(metric.distance, moves))

    _more_shortcuts = {"work_function": ON_MOVES}

    @property
    def restricted(self) -> bool:
        return False

    def symmetries(self) -> Iterable[Renaming]:
        return self.metric.automorphisms()

    def rename_configuration(self, configuration: Servers, renaming: Renaming) -> Servers:
        return self.configuration(renaming.get(point, point) for point in configuration)

    def move_cost(self, source: Request, target: Request) -> Number:
        return self.metric.distance(source, target)

    def matching(self, source: Servers, target: Servers) -> tuple[tuple[Request, Request], ...]:
        """The cheapest moves from one configuration to another. Servers already in place stay."""
        leaving = list((Counter(source) - Counter(target)).elements())
        arriving = list((Counter(target) - Counter(source)).elements())
        if len(leaving) <= 1:
            return tuple(zip(leaving, arriving, strict=True))
        index = self.metric._index
        costs = self.metric._integers.distances[
            np.ix_([index[a] for a in leaving], [index[b] for b in arriving])
        ]
        return tuple(zip(leaving, (arriving[column] for column in cheapest_assignment(costs)), strict=True))

    def distance(self, source: Servers, target: Servers) -> Number:
        return total(starmap(self.metric.distance, self.matching(source, target)))

    def reach(self, configuration: Servers, request: Request, target: Servers) -> list[Answer]:
        return [self.matching(configuration, target)] if request in target else []

    def follow(self, configuration: Servers, request: Request, target: Servers) -> Answer:
        if request in configuration:
            return ()
        return (next(move for move in self.matching(configuration, target) if move[1] == request),)

    def optimum(self, requests: Iterable[Request]) -> Number:
        """The offline optimum's cost, by minimum-cost flow."""
        sources, targets = self._solve(requests)
        moves, counts = np.unique(sources * len(self.metric) + targets, return_counts=True)
        points = self.metric.points
        ends = (divmod(move, len(points)) for move in moves.tolist())
        return total((self.metric.distance(points[a], points[b]) for a, b in ends), counts.tolist())

    def schedule(self, requests: Iterable[Request]) -> list[Answer]:
        sources, targets = self._solve(requests)
        points, pairs = self.metric.points, zip(sources.tolist(), targets.tolist(), strict=True)
        return [() if a == b else ((points[a], points[b]),) for a, b in pairs]

    def _solve(self, requests: Iterable[Request]) -> tuple[Array, Array]:
        coded, index = RequestArray.of(requests), self.metric._index
        self.check_requests(coded)
        targets = np.array([index.get(label, -1) for label in coded.label_list()], dtype=np.int64)[
            coded.codes
        ]
        starts = np.array([index[point] for point in self.initial])
        return serving_points(self.metric._integers.distances, starts, targets), targets

    def work_function(self, requests: Iterable[Request] = (), *, method: str = "auto") -> WorkFunctionBase:
        """The work function after these requests.

        `method` is "table" (every configuration is listed), "flow" (none is), or "auto", which lists up
        to 5,000 configurations.

        >>> work = KServer(2, Metric.line([0, 1, 5])).work_function([2, 1])
        >>> work((0, 1)), work((1, 2)), work.minimum
        (8, 5, 5)
        """
        if method not in ("auto", "table", "flow"):
            raise InputError(f"method must be 'auto', 'table' or 'flow', not {method!r}")
        listed = method == "table" or (method == "auto" and Listing.size(self) <= 5_000)
        work: WorkFunctionBase = WorkFunctionTable(self._listing) if listed else WorkFunctionFlow(self)
        for request in requests:
            work = work.after(request)
        return work

    @cached_property
    def _listing(self) -> Listing:
        return Listing(self)

    def _arguments(self) -> dict[str, object]:
        return {"k": self.k, "metric": self.metric, "initial": self.initial}

    def __repr__(self) -> str:
        usual = self.initial == self.metric.points[: self.k]
        start = "" if usual else f", initial={list(self.initial)}"
        return f"{type(self).__name__}({self.k}, {self.metric!r}{start})"
