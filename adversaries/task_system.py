"""The lower bounds for task systems. Both use elementary tasks, which cost something on one point only."""

from fractions import Fraction

from adversaries.classes import AdaptiveOffline
from adversaries.markov import Chain, Markov
from games.core.coins import SampledCoins
from games.core.errors import InputError
from games.core.game import Request
from games.core.numbers import Number, exact, positive, tidy
from games.referee.adaptive import View
from games.task_system import Task, TaskSystem


def _elementary(game: TaskSystem, size: Number | None, share: Fraction, player: object) -> list[Task]:
    """A task for each point. Without a size: the smallest listed, or this share of the shortest distance."""
    n = len(game.metric)
    if size is None and game.requests is None:
        size = tidy(share * exact(min((d for row in game.metric.matrix for d in row if d), default=1)))
    tasks = []
    for i, point in enumerate(game.metric.points):
        listed = (task[i] for task in game.requests or () if task[i] and task.count(0) == n - 1)
        cost = size or min(listed, default=0)
        tasks.append(tuple(cost if j == i else 0 for j in range(n)))
        if not cost or not game.legal_requests(game.opening, tasks[-1:]):
            raise InputError(
                f"{player!r} needs a task that costs {size or 'something'} on the point {point!r} and "
                f"nothing elsewhere, and {game!r} has none"
            )
    return tasks


class CruelTasks(AdaptiveOffline, trusted=True):
    """Charge the algorithm's own point: as `size` gets small, the deterministic bound 2n − 1.

    By default it takes the game's smallest such tasks, or if none are listed, 1/10 of the shortest distance.
    """

    game: TaskSystem
    plays = TaskSystem
    endless = True

    def __init__(self, size: Number | str | None = None) -> None:
        self.size = None if size is None else positive(size, "the size of a task")

    def fit(self, game: TaskSystem) -> None:
        _elementary(game, self.size, Fraction(1, 10), self)

    def start(self, view: View, coins: SampledCoins) -> None:
        self.tasks = _elementary(self.game, self.size, Fraction(1, 10), self)

    def request(self, view: View, coins: SampledCoins) -> Request:
        return self.tasks[self.game.metric.index(view.configuration)]


class RandomTasks(Markov, trusted=True):
    """Charge a uniformly random point. On a uniform metric, tasks of one distance give Yao's bound H_n.

    By default it takes the game's smallest such tasks, or if none are listed, the shortest distance.
    """

    game: TaskSystem
    plays = TaskSystem

    def __init__(self, size: Number | str | None = None) -> None:
        self.size = None if size is None else positive(size, "the size of a task")

    def fit(self, game: TaskSystem) -> None:
        self.chain(game)

    def chain(self, game: TaskSystem) -> Chain:
        tasks = _elementary(game, self.size, Fraction(1), self)
        row = dict.fromkeys(range(len(tasks)), Fraction(1, len(tasks)))
        return Chain(tasks, row, [row] * len(tasks))
