"""Algorithms for metrical task systems."""

from collections.abc import Sequence
from fractions import Fraction
from operator import add

from games.core.coins import Coins
from games.core.errors import InputError
from games.core.game import Request
from games.core.numbers import Number, exact, tidy
from games.core.players import Algorithm
from games.servers.metric import Metric
from games.task_system import Task, TaskSystem


class TaskWorkFunction(Algorithm, trusted=True):
    """The work function algorithm: go to the point x that minimises W(x) + d(here, x), and then W(x).

    W(x) is the least cost of serving all tasks, the present one too, and ending on x. On n points the
    ratio is 2n − 1, which is the best as tasks get small (Borodin, Linial and Saks, 1992).
    """

    game: TaskSystem
    plays = TaskSystem

    def start(self, point: Request) -> None:
        self.work = exact_distances(self.game.metric, point)

    def serve(self, point: Request, task: Task, coins: Coins) -> Request:
        self.work, target = work_function_step(self.game.metric, self.work, task, point)
        return target

    def _published_ratio(self, game: TaskSystem, against: str) -> Number | None:
        return 2 * len(game.metric) - 1 if game.requests is None else None


def exact_distances(metric: Metric, point: Request, factor: int = 1) -> list[Number]:
    """`factor` times the distance from `point` to each point, without floats, so that ties are ties."""
    return [factor * _exact(metric.distance(point, other)) for other in metric.points]


def work_function_step(
    metric: Metric, work: Sequence[Number], task: Sequence[Number], here: Request, factor: int = 1
) -> tuple[list[Number], Request]:
    """The next work function, less its minimum, and where to go. A move costs `factor` times its length."""
    served = [value + _exact(cost) for value, cost in zip(work, task, strict=True)]
    after = [
        min(map(add, served, exact_distances(metric, point, factor))) if cost else value
        for point, value, cost in zip(metric.points, work, task, strict=True)
    ]
    away, least = exact_distances(metric, here, factor), min(after)
    best = min(range(len(after)), key=lambda x: (after[x] + away[x], after[x]))
    return [_exact(value - least) for value in after], metric.points[best]


def is_uniform(metric: Metric) -> bool:
    """Whether there are two or more points, all equally far apart."""
    return len({distance for row in metric.matrix for distance in row}) == 2


def _exact(value: Number) -> Number:
    return value if type(value) is int else tidy(exact(value))


class PhaseMarking(Algorithm, trusted=True):
    """On a uniform metric: mark a point once it has cost one move in this phase, and leave it at random.

    A phase ends when all points are marked. The ratio is at most 2·H_n against oblivious adversaries
    (Borodin, Linial and Saks, 1992). As there, a task's costs accrue at an even pace, and it is served on
    the cheapest of the points that were visited meanwhile.
    """

    game: TaskSystem
    plays = TaskSystem

    def fit(self, game: TaskSystem) -> None:
        if not is_uniform(game.metric):
            raise InputError(f"{self!r} needs a uniform metric of two or more points, not {game.metric!r}")

    def start(self, point: Request) -> None:
        self.point = point
        self.unmarked = self._new_phase()  # with what each may still cost

    def _new_phase(self) -> dict[Request, Fraction]:
        metric = self.game.metric
        return dict.fromkeys(metric.points, exact(metric.distance(*metric.points[:2])))

    def serve(self, point: Request, task: Task, coins: Coins) -> Request:
        # Every player pays the least cost. Without it, a task can end only one phase.
        least = exact(min(task))
        pace = {p: exact(cost) - least for p, cost in zip(self.game.metric.points, task, strict=True)}
        visited, time_left = [point, self.point], Fraction(1)
        while time_left:
            here = self.point
            time = min(time_left, self.unmarked[here] / pace[here]) if pace[here] else time_left
            time_left -= time
            self.unmarked = {
                p: rest for p, room in self.unmarked.items() if (rest := room - time * pace[p]) > 0
            }
            if here not in self.unmarked:
                self.unmarked = self.unmarked or self._new_phase()
                self.point = coins.choice(list(self.unmarked))
                visited.append(self.point)
        return min(visited, key=pace.__getitem__)
