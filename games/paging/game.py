"""The rules of paging."""

import copy
import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from types import MappingProxyType
from typing import Any

import numpy as np

from games.core.arguments import names, several
from games.core.cover import CoverGame
from games.core.errors import IllegalMove, InputError, unknown
from games.core.game import Answer, Configuration, Context, Position, Request
from games.core.io.pandas_input import column_items
from games.core.numbers import Number, exact, positive, total, whole
from games.core.ordering import ascending
from games.core.sequences import RequestArray
from games.core.symmetry import MOST_NAMES, Renaming, all_renamings, automorphisms
from games.core.validation.shortcut_names import ON_MOVES
from games.paging.arrivals import ArrivalOrder, NextArrivals
from games.paging.cache import CacheByRules, CachePosition
from games.paging.lfd import lfd_faults, lfd_schedule
from games.paging.locality import Locality, adjacency
from games.paging.usage import USAGE
from games.paging.weighted import weighted_optimum, weighted_schedule
from games.servers.game import KServer
from games.servers.metric import Metric

MAX_PAGES = 100_000_000
MAX_INITIAL = 2_000_000


class Paging(CoverGame, trusted=True):
    """A cache of k pages. A fault loads the requested page, at cost 1 or its weight; nothing bypasses.

    With a finite set of pages (from `pages`, `weights` or `access_graph`) both sides start with the first
    ones cached. `Paging(k)` takes any hashable page and starts empty, so cold misses count.

    Args:
        pages: N for the pages 0..N-1, or the pages themselves.
        h: the size of the adversary's cache, at most k.
        weights: a list by page number, or a dict by page.
        access_graph: a networkx graph or a list of edges. A request repeats the last page or follows an edge.
        working_set: f(1), f(2), ..., f(m). Any n ≤ m consecutive requests hold at most f(n) distinct pages.
        initial: the pages cached at first, () for none. The adversary starts with the first h of them.

    An answer is the tuple of pages to evict. To prefetch, answer with a frozenset: the whole new cache.

    >>> Paging(2).optimum("abcab")
    4
    """

    _usage = USAGE

    def __init__(
        self,
        k: int,
        pages: int | Iterable[Request] | None = None,
        *,
        h: int | None = None,
        weights: Iterable[Number | str] | Mapping[Request, Number | str] | None = None,
        access_graph: Any = None,
        working_set: Iterable[int] | None = None,
        initial: Iterable[Request] | None = None,
    ) -> None:
        self.k = whole(k, "k", most=MAX_PAGES)
        self.h = self.k if h is None else whole(h, "h")
        if self.h > self.k:
            raise InputError(f"h = {self.h} is above k = {self.k}: the adversary's cache may not be larger")
        self._weights = None if weights is None else _weights(weights)
        graph = None if access_graph is None else adjacency(access_graph, "access_graph")
        self.pages = self.requests = _pages(pages if pages is not None else self._weights or graph)
        self._members = (
            self.pages if self.pages is None or isinstance(self.pages, range) else frozenset(self.pages)
        )
        self._locality = None if graph is None and working_set is None else Locality(graph, working_set)
        if self._locality is not None:
            self.opening = ()
        if self.pages is not None and initial is None:
            whole(min(self.k, len(self.pages)), "the size of the initial cache", most=MAX_INITIAL)
        self._first = tuple(
            islice(self.pages or (), self.k) if initial is None else several(initial, "initial", "pages")
        )
        for what, named in (("weights", self._weights), ("access_graph", graph), ("initial", self._first)):
            for page in named or ():
                try:
                    self._require_page(page)
                except IllegalMove as error:
                    raise InputError(f"in {what}, {error.rule}") from None
        if self._weights is not None and len(self._weights) != len(self.pages or ()):
            raise InputError(f"there are {len(self.pages or ())} pages but {len(self._weights)} weights")
        self.initial = frozenset(self._first)
        if len(self.initial) != len(self._first) or len(self._first) > self.k:
            raise InputError(f"initial must be at most k = {self.k} distinct pages, not {list(self._first)}")
        self._seal()

    @property
    def weights(self) -> Mapping[Request, Number] | None:
        """Each page's weight, or None if every fault costs 1."""
        return None if self._weights is None else MappingProxyType(self._weights)

    def weight(self, page: Request) -> Number:
        """What loading `page` costs."""
        return 1 if self._weights is None else self._weights[page]

    @property
    def _scope(self) -> str:
        if self.pages is None:
            return "This is for unlimited pages."
        return f"This is for {len(self.pages):,} pages. With more of them a ratio may be larger."

    @property
    def _unit_costs(self) -> bool:
        return self._weights is None and type(self).weight is Paging.weight

    @cached_property
    def adversary_side(self) -> "Paging":
        if self.h == self.k:
            return self
        side, first = copy.copy(self), self._first[: self.h]  # a copy, so that a subclass keeps its rules
        for cached in ("_star", "_identity"):
            vars(side).pop(cached, None)
        vars(side).update(k=self.h, _first=first, initial=frozenset(first))
        return side

    _more_shortcuts = {"as_k_server": ON_MOVES}

    @property
    def symmetric(self) -> bool:  # type: ignore[override]
        numbered = self.pages is None or isinstance(self.pages, range)
        return numbered and self._weights is None and self._locality is None

    def symmetries(self) -> Iterable[Renaming]:
        pages, graph = self.all_requests(), self._locality and self._locality.graph
        if self._weights is None and not graph:
            return all_renamings(pages)
        if len(pages) > MOST_NAMES:
            return ()
        edges = np.array([[b in (graph or {}).get(a, ()) for b in pages] for a in pages], dtype=object)
        return automorphisms(pages, edges + np.diag(np.array([exact(self.weight(page)) for page in pages])))

    @property
    def restricted(self) -> bool:
        return self._locality is not None

    def advance(self, context: Context, request: Request) -> Context:
        members = self._members
        if type(request) is not int or (members is not None and request not in members):
            self._require_page(request)
        return context if self._locality is None else self._locality.advance(context, request)

    def _require_page(self, page: Request) -> None:
        members = self._members
        try:
            hash(page)
            valid = page is not None and (
                members is None or (operator.index(page) if isinstance(members, range) else page) in members
            )
        except TypeError:
            valid = False
        if not valid:
            pages = f"0..{len(members) - 1}" if isinstance(members, range) else "those of the game"
            raise IllegalMove(f"{page!r} is not a page: pages are {'hashable' if members is None else pages}")

    def towards(self, context: Context, targets: Iterable[Request]) -> Request:
        return next(iter(targets)) if self._locality is None else self._locality.towards(context, targets)

    def uncovered(self, configuration: Configuration, points: Iterable[Request]) -> Iterator[Request]:
        return super().uncovered(getattr(configuration, "_pages", configuration), points)

    def position(self, configuration: Iterable[Request]) -> CachePosition:
        return CachePosition(self, configuration)

    def _position_by_rules(self, configuration: Iterable[Request]) -> Position:
        return CacheByRules(self, configuration)

    def answers(self, configuration: Configuration, request: Request) -> list[Answer]:
        if request in configuration or len(configuration) < self.k:
            return [()]
        return [(victim,) for victim in ascending(configuration)]

    def move(
        self, configuration: Configuration, request: Request, answer: Answer
    ) -> tuple[frozenset[Request], Number]:
        position = CachePosition(self, configuration)
        cost = position.serve(request, answer)
        return position.configuration, cost

    def configuration(self, points: Iterable[Request]) -> frozenset[Request]:
        return frozenset(points)

    def move_cost(self, source: Request, target: Request) -> Number:
        return self.weight(target)

    def distance(self, source: Configuration, target: Configuration) -> Number:
        missing = target - source
        return len(missing) if self._weights is None else total(map(self.weight, missing))

    def reach(self, configuration: Configuration, request: Request, target: Configuration) -> list[Answer]:
        if request not in target:
            return []
        return [tuple(ascending(configuration - target)) if target - configuration <= {request} else target]

    def follow(self, configuration: Configuration, request: Request, target: Configuration) -> Answer:
        if request in configuration or len(configuration) < self.k:
            return ()
        return (next(self.uncovered(target, ascending(configuration))),)

    def optimum(self, requests: Iterable[Request]) -> Number:
        """The cost of LFD with h pages, or with weights of a minimum-cost flow."""
        coded = RequestArray.of(requests)
        self.check_requests(coded)
        return Paging.prefix_optima(self, coded, [len(coded)])[0]

    def prefix_optima(self, requests: Sequence[Request], lengths: Sequence[int]) -> list[Number]:
        coded, cached = RequestArray.of(requests), self._first[: self.h]
        if self._weights is None:
            return list(lfd_faults(coded, cached, self.h, lengths))
        return [weighted_optimum(coded[:length], cached, self.h, self._weights) for length in lengths]

    def schedule(self, requests: Iterable[Request]) -> list[Answer]:
        coded, cached = RequestArray.of(requests), self._first[: self.h]
        self.check_requests(coded)
        if self._weights is None:
            return lfd_schedule(coded, cached, self.h)
        return weighted_schedule(coded, cached, self.h, self._weights)

    def predictable(self, form: str = "times") -> NextArrivals | ArrivalOrder:
        """For `Forecast`: the "times" of the next arrivals or, to be solved exactly, their "order"."""
        if form not in ("times", "order"):
            raise unknown("form of predictions", str(form), ["times", "order"])
        return NextArrivals() if form == "times" else ArrivalOrder(len(self.all_requests()))

    def as_k_server(self) -> KServer:
        """The same game on the star d(x, y) = (w(x) + w(y))/2.

        A schedule costs the same in both, but for half the weight of the last cache less the first.
        """
        return self._star

    @cached_property
    def _star(self) -> KServer:
        pages = self.all_requests()
        if len(self.initial) < self.k or self.h < self.k:
            raise InputError(f"{self!r} is a k-server game only with a full initial cache and h = k")
        halves = [exact(self.weight(page)) / 2 for page in pages]
        rows = [[0 if i == j else a + b for j, b in enumerate(halves)] for i, a in enumerate(halves)]
        return KServer(self.k, Metric.from_matrix(rows, pages), self._first)

    def _arguments(self) -> dict[str, object]:
        return {
            "k": self.k,
            "pages": len(self.pages) if isinstance(self.pages, range) else self.pages,
            "h": self.h,
            "weights": self._weights,
            "access_graph": self._locality and self._locality.graph,
            "working_set": self._locality and self._locality.bound,
            "initial": self._first,
        }

    def __repr__(self) -> str:
        parts = [str(self.k)]
        if self.pages is not None:
            parts.append(f"pages={len(self.pages)}")
        if self.h != self.k:
            parts.append(f"h={self.h}")
        if self._weights is not None:
            listed = ", ".join(map(str, islice(self._weights.values(), 8)))
            if len(self._weights) > 8:
                listed += ", ..."
            parts.append(f"weights=[{listed}]")
        parts += [f"{name}=..." for name in ("access_graph", "working_set") if Paging._arguments(self)[name]]
        if self._first != tuple(islice(self.pages or (), self.k)):
            parts.append(f"initial={list(self._first) if len(self._first) <= 8 else '...'}")
        return f"{type(self).__name__}({', '.join(parts)})"


def _weights(given: Any) -> dict[Request, Number]:
    if not isinstance(given, Iterable) or isinstance(given, str):
        raise InputError(f"weights must be a list or a dict, not {given!r}")
    given = column_items(several(given, "weights", "numbers"), "weights")
    pairs = given.items() if isinstance(given, Mapping) else enumerate(given)
    weights = {page: positive(weight, f"the weight of page {page!r}") for page, weight in pairs}
    if not weights:
        raise InputError("weights is empty")
    return {page: weights[page] for page in ascending(weights)}


def _pages(given: object) -> Sequence[Request] | None:
    if given is None:
        return None
    if isinstance(given, str) or not isinstance(given, Iterable):
        return range(whole(given, "pages", most=MAX_PAGES))
    listed = ascending(set(names(given, "pages", "names or numbers")))
    if not listed:
        raise InputError("pages is empty")
    return range(len(listed)) if listed == list(range(len(listed))) else tuple(listed)
