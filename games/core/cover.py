"""What paging and k-server share: k tokens must cover each request."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import filterfalse, islice

from games.core.errors import IllegalMove, InputError
from games.core.game import Configuration, Context, Game, Request
from games.core.immutable import WriteOnce
from games.core.numbers import Number
from games.core.ordering import ascending
from games.core.sequences import RequestArray
from games.core.validation.shortcut_names import ON_MOVES, ON_REQUESTS
from games.core.validation.shortcuts import follows_from_rules

_MOST_CONTEXTS = 1_000


class CoverGame(WriteOnce, Game, trusted=True):
    """A game whose configuration is a collection of at most k requests, and must hold the latest."""

    k: int

    @abstractmethod
    def configuration(self, points: Iterable[Request]) -> Configuration:
        """The configuration that covers these points."""

    _more_shortcuts = {"move_cost": ON_MOVES, "towards": ON_REQUESTS}
    _not_rules = frozenset({"spare_points", "uncovered"})

    @follows_from_rules
    def move_cost(self, source: Request, target: Request) -> Number:
        """What it costs to give up `source` and cover `target`."""
        others = [point for point in self.spare_points(self.k + 1, self) if point not in (source, target)]
        before, after = (self.configuration([*others[: self.k - 1], last]) for last in (source, target))
        return min(self.move(before, target, answer)[1] for answer in self.reach(before, target, after))

    @property
    def _unbounded(self) -> bool:
        # Any k + 1 different requests cost something.
        return not self.restricted and (self.requests is None or len(self.requests) > self.k)

    def uncovered(self, configuration: Configuration, points: Iterable[Request]) -> Iterator[Request]:
        """Those of `points` that would cost something."""
        return filterfalse(configuration.__contains__, points)

    @follows_from_rules
    def towards(self, context: Context, targets: Iterable[Request]) -> Request:
        """The first of `targets`, or a legal request on the way to one."""
        if not self.restricted:
            return next(iter(targets))
        wanted, first_step = list(targets), {context: None}
        waiting = [context]
        for here in islice(waiting, _MOST_CONTEXTS):
            if legal := self.legal_requests(here, wanted):
                return legal[0] if here == context else first_step[here]
            for request in self.legal_requests(here):
                if (after := self.advance(here, request)) not in first_step:
                    first_step[after] = request if here == context else first_step[here]
                    waiting.append(after)
        return next(iter(self.legal_requests(context)), None)

    def spare_points(self, n: int, user: object) -> Sequence[Request]:
        """n points in ascending order, the initial ones among them, for the construction `user`."""
        available = range(n) if self.requests is None else self.requests
        points = dict.fromkeys(ascending(self.initial))
        for point in filterfalse(points.__contains__, available):
            if len(points) >= n:
                break
            points[point] = None
        if len(points) < n:
            raise InputError(f"{user!r} needs at least {n} pages or points, but {self!r} has {len(points)}")
        return ascending(points)

    def check_requests(self, requests: Sequence[Request], player: str = "the request sequence") -> Context:
        if isinstance(requests, RequestArray) and not self.restricted and self.horizon is None:
            if self.requests is None and not isinstance(requests.labels, list | tuple):
                return None
            try:
                few = 16 * len(requests.labels) < len(requests)  # then finding the used ones costs more
                return super().check_requests(requests.label_list() if few else requests.used_labels())
            except IllegalMove:
                pass  # walk the sequence itself, to name the step
        return super().check_requests(requests, player)
