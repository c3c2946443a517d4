"""Playing the trials of an estimate, here or on several cores."""

import warnings
from collections.abc import Sequence
from contextlib import closing, nullcontext, suppress
from dataclasses import dataclass

import numpy as np

from experiments.workers.packing import CannotTravel, pack, unpacked
from experiments.workers.pool import Died, core_count, on_cores
from games.core.described import name_of
from games.core.errors import RefereeError
from games.core.game import Game
from games.core.numbers import whole
from games.core.players import Adversary, Algorithm
from games.core.progress import checkpoint, listening
from games.core.sequences import Array
from games.core.validation.audit import audited_sparingly
from games.referee.loop import play_trial
from games.referee.match import Checkpoint, Match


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
        with listening(None) if len(trials) > 1 else nullcontext():
            for row, trial in zip(rows, trials, strict=True):
                # By the trial's number, so that what is checked does not depend on the batches.
                with audited_sparingly() if trial else nullcontext():
                    match = play_trial(
                        self.game, self.algorithm, self.adversary, self.steps, self.seed, trial, self.cuts
                    )
                marks: list[Match | Checkpoint] = [
                    match,
                    *(match.checkpoints if match.steps == self.steps else ()),
                ]
                costs = [float(cost) for mark in marks for cost in (mark.algorithm_cost, mark.adversary_cost)]
                row[: 1 + len(costs)] = [match.randomised, *costs]
        return rows

    def run(self, trials: range, workers: int) -> Array:
        """The rows of these trials, which are the same wherever they are played."""
        batches = _batches(trials, 50 if workers == 1 else 8 * core_count(workers))
        finished = {} if workers == 1 else self._elsewhere(batches, workers)
        # A batch that failed elsewhere fails again here, where its traceback shows the user's own code.
        for batch in batches:
            if batch not in finished:
                finished[batch] = self.rows(batch)
                checkpoint("trials", trials.start + sum(map(len, finished)), trials.stop)
        return np.vstack([finished[batch] for batch in batches])

    def _elsewhere(self, batches: list[range], workers: int) -> dict[range, Array]:
        """The rows of the batches that workers play, up to the first that fails."""
        finished: dict[range, Array] = {}
        try:
            packed = pack(self)
            with closing(
                on_cores(_attempt, ((batch, (packed, batch)) for batch in batches), workers)
            ) as done:
                for batch, rows in done:
                    if isinstance(rows, Died):
                        raise RefereeError(
                            f"every worker that played {name_of(self.algorithm)} against "
                            f"{name_of(self.adversary)} in trials {batch.start + 1:,} to {batch.stop:,} "
                            f"died: {rows.cause}. Try fewer workers or steps."
                        )
                    if rows is None:
                        break
                    finished[batch] = rows
                    checkpoint("trials", batches[0].start + sum(map(len, finished)), batches[-1].stop)
        except CannotTravel as error:
            warnings.warn(
                f"The trials cannot be sent to workers, and run here instead ({error}).", stacklevel=4
            )
        return finished


def _batches(trials: range, count: int) -> list[range]:
    size = -(-len(trials) // count)
    return [trials[start : start + size] for start in range(0, len(trials), size)]


def _attempt(task: tuple[bytes, range]) -> Array | None:
    packed, batch = task
    with unpacked(packed) as job, suppress(Exception, SystemExit):
        rows: Array = job.rows(batch)
        return rows
    return None
