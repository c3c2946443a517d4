"""The state of Double Coverage, in the terms of its potential."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, permutations

from algorithms.servers.double_coverage import DoubleCoverage
from games.core.errors import InputError
from games.core.game import Request
from games.core.numbers import Rational, exact, tidy


@dataclass(frozen=True)
class Between:
    """A place on the edge from `start` to `end`, at the distance `along` from `start`."""

    start: Request
    end: Request
    along: Rational


class RememberedServers:
    """Where `DoubleCoverage` imagines its servers. The real ones lag behind, and move only to a request.

    `places[i]` is a point of the metric or a place `Between` two, and `real[i]` is where that server is.

    >>> from games import KServer, Metric
    >>> from experiments.analysis import check_potential
    >>> def phi(ours, theirs, algorithm):
    ...     servers = RememberedServers(algorithm)
    ...     return 2 * servers.matching(theirs) + servers.spread() + servers.lag()
    >>> check_potential(KServer(2, Metric.line([0, 1, 3])), DoubleCoverage(), 2, phi).holds
    True
    """

    def __init__(self, algorithm: DoubleCoverage) -> None:
        if not isinstance(algorithm, DoubleCoverage) or not hasattr(algorithm, "servers"):
            raise InputError("RememberedServers needs DoubleCoverage in play: a potential's third parameter")
        self._metric, tree = algorithm.game.metric, algorithm.tree
        points = self._metric.points
        self.real: list[Request] = [points[real] for _, real in algorithm.servers]
        self.places: list[Request | Between] = []
        for (child, height), _ in algorithm.servers:
            if height == 0:
                self.places.append(points[child])
                continue
            parent = tree.parent[child]
            length = exact(self._metric.distance(points[child], points[parent]))
            along = tidy(length * height / tree.between[child][parent])
            self.places.append(Between(start=points[child], end=points[parent], along=along))

    def distance(self, a: Request | Between, b: Request | Between) -> Rational:
        """Along the tree, between two points or places."""
        if isinstance(a, Between) and isinstance(b, Between) and (a.start, a.end) == (b.start, b.end):
            return tidy(abs(Fraction(a.along - b.along)))
        if isinstance(a, Between):
            rest = self.distance(a.start, a.end) - a.along
            return min(a.along + self.distance(a.start, b), rest + self.distance(a.end, b))
        if isinstance(b, Between):
            return self.distance(b, a)
        return tidy(exact(self._metric.distance(a, b)))

    def matching(self, points: Iterable[Request]) -> Rational:
        """The cheapest matching of the places with as many points, such as the adversary's servers."""
        return min(self._paired(order) for order in permutations(points))

    def spread(self) -> Rational:
        """The sum of the distances between all pairs of places."""
        return sum(self.distance(a, b) for a, b in combinations(self.places, 2))

    def lag(self) -> Rational:
        """How far the real servers are from their places, in all."""
        return self._paired(self.real)

    def _paired(self, points: Iterable[Request]) -> Rational:
        return sum(self.distance(place, point) for place, point in zip(self.places, points, strict=True))
