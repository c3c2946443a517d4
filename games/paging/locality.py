"""Locality of reference as rules: an access graph, a working-set bound, or both."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from games.core.arguments import several
from games.core.errors import IllegalMove, InputError
from games.core.game import Request
from games.core.immutable import WriteOnce
from games.core.numbers import whole
from games.core.ordering import ascending

Recent: TypeAlias = tuple[tuple[Request, int], ...]
"""The distinct pages that the rules still remember, latest first, each with how long ago it came."""


def adjacency(graph: Any, what: str) -> dict[Request, tuple[Request, ...]]:
    """Each node's other neighbours in ascending order, from a networkx graph, a dict or undirected edges."""
    neighbours: dict[Request, set[Request]] = {}
    try:
        if hasattr(graph, "adj") or isinstance(graph, Mapping):
            for node, others in getattr(graph, "adj", graph).items():
                neighbours.setdefault(node, set()).update(others)
                for other in others:
                    neighbours.setdefault(other, set())
        else:
            for a, b in graph:
                neighbours.setdefault(a, set()).add(b)
                neighbours.setdefault(b, set()).add(a)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a networkx graph or a list of pairs") from None
    if not neighbours:
        raise InputError(f"{what} has no nodes")
    return {node: tuple(ascending(neighbours[node] - {node})) for node in ascending(neighbours)}


class Locality(WriteOnce):
    """Which page may follow which. Repeating the last page is always legal."""

    def __init__(
        self, graph: Mapping[Request, Sequence[Request]] | None, bound: Iterable[int] | None
    ) -> None:
        self.graph = graph
        if bound is not None:
            bound = several(bound, "working_set", "bounds f(1), f(2), ...")
        self.bound = None if bound is None else tuple(whole(f, "each working-set bound") for f in bound)
        if self.bound is not None and (not self.bound or any(a > b for a, b in pairwise(self.bound))):
            raise InputError(f"working_set lists f(1), f(2), ... and must not be empty or fall: {self.bound}")

    def advance(self, recent: Recent, page: Request) -> Recent:
        """What to remember after `page`."""
        if self.graph is not None and recent:
            last, _ = recent[0]
            if page != last and page not in self.graph.get(last, ()):
                raise IllegalMove(f"the access graph has no edge from {last!r} to {page!r}")
        if self.bound is None:
            return ((page, 1),)
        window = len(self.bound)
        older = [(other, age + 1) for other, age in recent if other != page and age < window]
        for distinct, (_, age) in enumerate(older, 2):
            if distinct > self.bound[age - 1]:
                raise IllegalMove(
                    f"{page!r} makes {distinct} distinct pages in {age} requests, and the "
                    f"working-set bound allows {self.bound[age - 1]}"
                )
        return ((page, 1), *((other, age) for other, age in older if age < window))

    def towards(self, recent: Recent, targets: Iterable[Request]) -> Request:
        """The next page on a shortest walk to a target, or the last page again while that must wait."""
        wanted = list(targets)
        if not recent:
            return wanted[0]
        last, _ = recent[0]
        for page in wanted if self.graph is None else self._first_hop(self.graph, last, set(wanted)):
            try:
                self.advance(recent, page)
            except IllegalMove:
                continue
            return page
        return last

    @staticmethod
    def _first_hop(
        graph: Mapping[Request, Sequence[Request]], start: Request, goals: set[Request]
    ) -> list[Request]:
        queue = deque((page, page) for page in graph.get(start, ()))
        seen = {start, *graph.get(start, ())}
        while queue:
            page, hop = queue.popleft()
            if page in goals:
                return [hop]
            queue.extend((other, hop) for other in graph[page] if other not in seen)
            seen.update(graph[page])
        return []
