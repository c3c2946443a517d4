"""Playing the trials of an estimate, here or on several cores."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from games.core.game import Game
from games.core.numbers import whole
from games.core.players import Adversary, Algorithm
from games.core.progress import listening, report
from games.core.sequences import Array
from games.referee.loop import play_trial


def checked_workers(workers: int) -> int:
    """A number of processes, or -1 for every core."""
    return -1 if workers == -1 else whole(workers, "workers", most=1024)


@dataclass(frozen=True)
class Trials:
    """One pairing on one seed. Each trial's coins depend on its number alone, and not on where it runs."""

    game: Game
    algorithm: Algorithm
    adversary: Adversary
    steps: int | None
    seed: int
    cuts: Sequence[int]
    stray: bool = False
    """Whether a trial has been seen not to repeat."""

    def rows(self, trials: range) -> Array:
        """For each trial: whether coins fell, then both costs at the end and at each cut, or NaN."""
        rows = np.full((len(trials), 3 + 2 * len(self.cuts)), np.nan)
        with listening(None) if len(trials) > 1 else contextlib.nullcontext():
            for row, trial in zip(rows, trials, strict=True):
                match = play_trial(
                    self.game, self.algorithm, self.adversary, self.steps, self.seed, trial, self.cuts
                )
                marks: list[Any] = [match, *(match.checkpoints if match.steps == self.steps else ())]
                costs = [float(cost) for mark in marks for cost in (mark.algorithm_cost, mark.adversary_cost)]
                row[: 1 + len(costs)] = [match.randomised, *costs]
        return rows

    def attempt(self, trials: range) -> Array | None:
        with contextlib.suppress(Exception):
            return self.rows(trials)
        return None

    def run(self, trials: range, workers: int) -> Array:
        size = -(-len(trials) // (50 if workers == 1 else 8 * abs(workers)))
        batches = [trials[start : start + size] for start in range(0, len(trials), size)]
        results: Iterator[Array | None] = map(self.rows, batches)
        if workers != 1:
            from joblib import Parallel, delayed

            results = Parallel(workers, return_as="generator")(
                delayed(self.attempt)(batch) for batch in batches
            )
        parts = []
        for batch, part in zip(batches, results, strict=True):
            parts.append((batch, part))
            report("trials", batch.stop, trials.stop)
        # A batch that failed elsewhere fails again here, where its traceback shows the user's own code.
        return np.vstack([self.rows(batch) if part is None else part for batch, part in parts])
