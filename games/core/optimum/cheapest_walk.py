"""The offline optimum of one player who moves among points and pays for a task at each step."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from games.core.errors import LimitError
from games.core.numbers import Number, total
from games.core.optimum.flow import integer_array
from games.core.progress import checkpoint
from games.core.sequences import Array

if TYPE_CHECKING:
    from games.core.game import Game, Request

MAX_CELLS, MAX_WORK = 500_000_000, 30_000_000_000


def cheapest_walk(moves: Array, tasks: Array, codes: Sequence[int]) -> list[int]:
    """The point on which to serve each task `tasks[code]`, from point 0. All costs are integers."""
    n, length = len(moves), len(codes)
    if length * n > MAX_CELLS or length * n * n > MAX_WORK:
        most = min(MAX_CELLS // n, MAX_WORK // (n * n))
        raise LimitError(
            f"on {n:,} points the optimum is computed for at most {most:,} requests, not {length:,}"
        )
    costs = integer_array(np.vstack([moves, tasks]), 2 * length + 2)
    moves, tasks, points = costs[:n], costs[n:], np.arange(n)
    came_from = np.empty((length, n), dtype=np.min_scalar_type(n))
    work = moves[0]
    for time, code in enumerate(codes):
        ways = moves + work  # to each row's point from each column's, as moves cost the same both ways
        came_from[time] = best = ways.argmin(axis=1)
        work = ways[points, best] + tasks[code]
        if time % 1024 == 1023:
            checkpoint("computing the optimum", time, length)
    walk, point = [0] * length, int(work.argmin())
    for time in reversed(range(length)):
        walk[time], point = point, came_from.item(time, point)
    return walk


def cost_of_walk(game: "Game", requests: Sequence["Request"], walk: Sequence["Request"]) -> Number:
    """What the rules charge for a schedule whose answers are the next configurations."""
    steps = Counter(zip([game.initial, *walk], requests, walk, strict=False))
    return total((game.move(*step)[1] for step in steps), steps.values())
