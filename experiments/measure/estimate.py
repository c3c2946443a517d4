"""Estimating a ratio from many matches."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from experiments.measure.intervals import Interval, ratio_of_means
from experiments.measure.trials import Trials, checked_workers
from experiments.measure.unseeded_randomness import NOTE, holds_generator, is_users
from games.core.coins import Rng, seed_of
from games.core.described import name_of
from games.core.errors import InputError
from games.core.game import Game, oriented
from games.core.io.storage import JsonObject
from games.core.io.tables import Table, Tabular
from games.core.numbers import counted, number, positive, whole
from games.core.players import Adversary, Algorithm, require
from games.core.sequences import Array

MAX_TRIALS = 100_000_000
# Stopping at the first narrow interval of fewer trials would mostly pick those that are narrow by luck.
_TRUSTED = 100


@dataclass(frozen=True)
class Estimate(Tabular):
    """E[ALG]/E[ADV] against one adversary (the inverse when maximising), measured over independent trials.

    It is evidence for a lower bound on the competitive ratio, not that ratio.
    """

    game: Game
    algorithm: str
    adversary: str
    strict: Interval
    """The ratio of the whole costs, additive constant and all."""
    long_run: Interval | None
    """The ratio of what each side paid after the first quarter of the steps, in which the constant cancels.
    None if the game's ratio is strict, or if matches were short or ended early."""
    growing: bool
    """Whether the ratio keeps growing with the length of the match."""
    algorithm_cost: float
    adversary_cost: float
    steps: int | None
    trials: int
    confidence: float
    randomised: bool
    """Whether randomness played a part. If not, the figures have no sampling error."""
    precise: bool | None
    """Whether the requested precision was reached; None if there was none."""
    seed: int
    notes: tuple[str, ...] = field(default=(), repr=False)

    @property
    def ratio(self) -> float:
        """`strict.ratio`: the ratio of the mean costs, not a mean of ratios."""
        return self.strict.ratio

    @property
    def low(self) -> float:
        """The lower end of its confidence interval."""
        return self.strict.low

    @property
    def high(self) -> float:
        """The upper end."""
        return self.strict.high

    def table(self) -> Table:
        kind = f"estimate, {100 * self.confidence:g}% interval" if self.randomised else "measured, no coins"
        word = "profit" if self.game.maximise else "cost"
        rows = [["strict ratio", str(self.strict), kind]]
        if self.long_run:
            rows.append(["long-run ratio", str(self.long_run), kind])
        rows += [[f"algorithm's {word}", f"{self.algorithm_cost:.8g}", "mean"]]
        rows += [[f"adversary's {word}", f"{self.adversary_cost:.8g}", "mean"]]
        length = "" if self.steps is None else f" of up to {counted(self.steps, 'step')}"
        title = f"{self.algorithm} against {self.adversary} on {self.game!r}"
        method = f"{counted(self.trials, 'trial')}{length}, seed {self.seed}."
        caveat = "A ratio against one adversary is evidence for a lower bound, not the competitive ratio."
        return Table(["quantity", "value", "kind"], rows, title, [*self.notes, method, caveat])

    def to_dict(self) -> JsonObject:
        """The fields as plain data."""
        intervals = {"strict": vars(self.strict), "long_run": self.long_run and vars(self.long_run)}
        return {"kind": "estimate", **vars(self.strict), **vars(self), "game": repr(self.game), **intervals}


def estimate(
    game: Game,
    algorithm: Algorithm,
    adversary: Adversary,
    steps: int | None = None,
    trials: int = 100,
    *,
    rng: Rng = None,
    workers: int = 1,
    confidence: float = 0.95,
    precision: float | None = None,
    max_trials: int = 100_000,
) -> Estimate:
    """Play `trials` matches, and return the ratio of the mean costs with its confidence interval.

    With `precision`, go on adding trials until the intervals reach at most that far from their ratios, or
    until `max_trials`. The result depends on `rng` alone, not on `workers` (-1 for every core).

    >>> from games import Paging
    >>> from algorithms import Marking
    >>> from adversaries import RandomWalk
    >>> result = estimate(Paging(2, pages=3), Marking(), RandomWalk(), steps=400, trials=50, rng=0)
    >>> 1.5 in result.long_run
    True
    """
    require(game, algorithm)
    require(game, adversary, Adversary)
    trials, max_trials = (
        whole(trials, "trials", most=MAX_TRIALS),
        whole(max_trials, "max_trials", most=MAX_TRIALS),
    )
    workers = checked_workers(workers)
    steps = None if steps is None else whole(steps, "steps")
    if not 0 < number(confidence, "confidence") < 1:
        raise InputError(f"confidence must lie between 0 and 1, such as 0.95, not {confidence}")
    goal = None if precision is None else float(positive(precision, "precision"))
    cuts = [steps // 8, steps // 4, steps // 2] if steps and steps >= 16 and not game.strict else []
    job = Trials(game, algorithm, adversary, steps, seed_of(rng), cuts)

    rows = job.run(range(trials), workers)
    if trials == 1 and not rows[0, 0] and is_users(algorithm, adversary):
        # Without coins a second run must be the same, and it is the only way to know.
        job = replace(job, stray=not np.array_equal(rows, job.rows(range(1)), equal_nan=True))
    while True:
        result = _summary(job, rows, float(confidence), goal)
        widest = _widest(result.strict, result.long_run)
        if goal is None or result.precise or len(rows) >= max_trials or not math.isfinite(result.ratio):
            return result
        # Aiming a little past the need, in few looks, keeps the stopping rule from flattering the interval.
        wanted = max(math.ceil(len(rows) * min(max(1.2 * (widest / goal) ** 2, 1.25), 8)), _TRUSTED)
        rows = np.vstack([rows, job.run(range(len(rows), min(wanted, max_trials)), workers)])


def _widest(*intervals: Interval | None) -> float:
    """The widest of those that more trials can narrow."""
    return max(
        (i.half_width for i in intervals if i is not None and math.isfinite(i.ratio)), default=math.inf
    )


def _summary(job: Trials, rows: Array, confidence: float, goal: float | None) -> Estimate:
    tossed, costs = bool(rows[:, 0].any()), rows[:, 1:].reshape(len(rows), -1, 2)
    copied = holds_generator(job.algorithm, job.adversary)
    stray = job.stray or copied or (not tossed and bool(np.ptp(costs[:, 0], axis=0).any()))
    randomised = tossed or stray

    def interval(paid: Array) -> Interval:
        top, bottom = oriented(job.game, paid[:, 0], paid[:, 1])
        found = ratio_of_means(top, bottom, confidence, certain=not randomised)
        # Trials that share one sample are not independent, and their spread says nothing.
        return Interval(found.ratio, 0.0, math.inf) if copied else found

    strict, long_run, growing = interval(costs[:, 0]), None, False
    notes = [NOTE] if stray else []
    if job.cuts and not np.isnan(costs).any():
        long_run = interval(costs[:, 0] - costs[:, 2])
        # Growth must show both in the totals and between stretches, where no additive constant can cause it.
        early, late = interval(costs[:, 2] - costs[:, 1]), interval(costs[:, 0] - costs[:, 3])
        rising = late.low > 1.6 * early.high and strict.ratio > 1.2 * interval(costs[:, 3]).ratio
        # An adversary that paid far more early on was only starting up, as when it fills an empty cache.
        paid_early, paid_late = ((costs[:, b, 1] - costs[:, a, 1]).mean() for a, b in ((1, 2), (3, 0)))
        growing = (rising and 3 * paid_late >= paid_early) or late.ratio == math.inf
    if growing:
        notes.append("The ratio keeps growing with the length of the match, as far as these lengths show.")
    if not math.isfinite(strict.ratio):
        side = "algorithm gained" if job.game.maximise else "adversary paid"
        notes.append(
            f"The {side} nothing, so the ratio is {'infinite' if strict.ratio > 0 else 'undefined'}."
        )
    elif long_run and math.isnan(long_run.ratio):
        notes.append("Neither side paid anything after the first quarter, so there is no long-run ratio.")
    elif long_run and long_run.half_width < 1e-9 and 0 < long_run.ratio < math.inf:
        paid = (costs[:, 0, 1] - costs[:, 2, 1]).mean()
        notes.append(
            f"The long-run ratio is that of steps {job.cuts[1] + 1:,} to {job.steps:,}, in which the "
            f"adversary paid {paid:.6g}. One payment across either edge would move it, so it is not "
            "the limit."
        )
    if randomised and len(rows) == 1:
        notes.append("One trial gives no interval.")
    elif randomised and strict.half_width < 1e-12 * strict.ratio:
        notes.append(
            "Every trial gave the same ratio. The interval cannot show outcomes too rare to have occurred."
        )
    enough = len(rows) >= _TRUSTED or not randomised
    precise = None if goal is None else enough and _widest(strict, long_run) <= goal
    if precise is False:
        notes.append(f"The precision of ±{goal:g} was not reached.")
    return Estimate(
        *(job.game, name_of(job.algorithm), name_of(job.adversary), strict, long_run, growing),
        algorithm_cost=float(costs[:, 0, 0].mean()),
        adversary_cost=float(costs[:, 0, 1].mean()),
        steps=job.steps,
        trials=len(rows),
        confidence=confidence,
        randomised=randomised,
        precise=precise,
        seed=job.seed,
        notes=tuple(notes),
    )
