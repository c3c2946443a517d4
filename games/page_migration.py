"""Page migration: serve requests from afar, or pay to bring the page closer."""

from collections.abc import Iterable, Sequence

from games.core.errors import IllegalMove
from games.core.game import Context, Game, Request
from games.core.immutable import WriteOnce
from games.core.io.usage import Usage
from games.core.numbers import Number, total, whole
from games.core.optimum.cheapest_walk import cheapest_walk, cost_of_walk
from games.core.optimum.flow import integer_array
from games.core.sequences import as_sequence
from games.core.symmetry import Renaming
from games.servers.metric import Metric, as_metric


class PageMigration(WriteOnce, Game, trusted=True):
    """A request costs its distance from the page. The page may then move, at `size` times the distance.

    The page starts on the first point, and an answer is the point where it is to be next.

    >>> PageMigration(Metric.uniform(2), size=4).optimum([1] * 9)
    5
    """

    _usage = Usage(examples=["page-migration(line(0, 1, 3, 7, 8), 2)", "page-migration(uniform(2), 3)"])

    def __init__(self, metric: Metric, size: int) -> None:
        self.metric = as_metric(metric, "PageMigration")
        self.size = whole(size, "the page's size")
        self.requests = self.metric.points
        self.initial = self.metric.points[0]
        self._seal()

    def advance(self, context: Context, request: Request) -> Context:
        if request not in self.metric:
            raise IllegalMove(f"{request!r} is not a point of {self.metric!r}")
        return context

    def answers(self, page: Request, request: Request) -> Sequence[Request]:
        return self.metric.points

    def move(self, page: Request, request: Request, answer: Request) -> tuple[Request, Number]:
        if answer not in self.metric:
            raise IllegalMove(f"the page must go to a point of {self.metric!r}, not to {answer!r}")
        distance = self.metric.distance
        return answer, total([distance(page, request), distance(page, answer)], [1, self.size])

    @property
    def restricted(self) -> bool:
        return False

    @property
    def _unbounded(self) -> bool:
        return len(self.metric) > 1

    def symmetries(self) -> Iterable[Renaming]:
        return self.metric.automorphisms()

    def distance(self, source: Request, target: Request) -> Number:
        # The page can follow only after it has served one more request from the wrong place.
        return total([self.metric.distance(source, target)], [self.size + 1])

    def reach(self, page: Request, request: Request, target: Request) -> list[Request]:
        return [target]

    def optimum(self, requests: Iterable[Request]) -> Number:
        listed = as_sequence(requests)
        return cost_of_walk(self, listed, self.schedule(listed))

    def schedule(self, requests: Iterable[Request]) -> list[Request]:
        # From the second request on, this is a task system in which the page moves before it serves.
        codes = list(map(self.metric.index, self._checked(requests)))
        distances = integer_array(self.metric._integers[0], self.size)
        walk = [0, *cheapest_walk(self.size * distances, distances, codes[1:])]
        return [self.metric.points[i] for i in [*walk[1:], walk[-1]][: len(codes)]]

    def _arguments(self) -> dict[str, object]:
        return {"metric": self.metric, "size": self.size}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.metric!r}, size={self.size})"
