"""Searching the real parameters of a family of instances for the greatest proved lower bound."""

import inspect
import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from experiments.exact.limits import Clock, stop_on_interrupt
from experiments.exact.notation import brief, text
from experiments.exact.solution import Solution
from experiments.exact.yao import YaoBound
from experiments.searching.parameter_ranges import Range, ranges_of
from games.core.coins import Rng, seed_of
from games.core.errors import InputError, LimitError, RefereeError
from games.core.io.storage import JsonObject
from games.core.io.tables import Table, Tabular
from games.core.numbers import Number, counted, show
from games.core.progress import checkpoint, listening

Family: TypeAlias = Callable[..., Solution | YaoBound]
Parameters: TypeAlias = tuple[Fraction, ...]

_STARTS, _GENERATIONS, _MEMBERS_PER_PARAMETER = 5, 100, 10
_TOLERANCE = 1e-4
"""Bounds that differ by less than this share count as alike, when deciding whether to go on."""
_MARGIN = 0.05
"""The optimiser looks this far past each end of a range, and gets that end. The worst case is often there."""
_REFUSED = -1.0
"""The score of refused parameters, which is below every bound."""
_CAVEAT = "This is only a lower bound: other parameters, and instances outside the family, may give more."


@dataclass(frozen=True)
class HardestInstance(Tabular):
    """The parameters with the greatest lower bound that a search found. Harder instances may exist."""

    parameters: Parameters
    lower: Number
    """The bound that `result` proves."""
    result: Solution | YaoBound = field(repr=False)
    """What the family returned for `parameters`, with its certificate."""
    names: tuple[str, ...] = field(repr=False)
    """What the family calls its parameters."""
    tried: int
    """How many different instances the family was asked for."""
    refused: int
    first_refusal: str | None = field(repr=False)
    stopped: str | None
    """Why the search was cut short, if it was."""
    seed: int

    def table(self) -> Table:
        rows: list[tuple[str, object, str]] = [
            (name, value, show(float(value))) for name, value in zip(self.names, self.parameters, strict=True)
        ]
        decimal = "" if self.lower == math.inf else show(float(self.lower))
        rows.append(("ratio, at least", brief(self.lower, up=False), decimal))
        return Table(["quantity", "value", "decimal"], rows, "The hardest instance found", self._notes())

    def _notes(self) -> list[str]:
        notes = [
            f"{self.result.table().title}.",
            _CAVEAT,
            f"Tried {counted(self.tried, 'instance')}, with seed {self.seed}.",
        ]
        if self.refused:
            notes.append(f"The family refused {self.refused:,} of them, first {self.first_refusal}.")
        if self.stopped:
            notes.append(f"The search was cut short: {self.stopped}.")
        return notes

    def to_dict(self) -> JsonObject:
        """JSON data, with exact numbers as text."""
        return {
            "kind": "lower bound",
            "parameters": dict(zip(self.names, map(text, self.parameters), strict=True)),
            "lower": text(self.lower),
            "result": self.result.to_dict(),
            "tried": self.tried,
            "refused": self.refused,
            "stopped": self.stopped,
            "seed": self.seed,
            "notes": self._notes(),
        }


def hardest_instance(
    family: Family,
    bounds: Iterable[Sequence[Number | str]],
    rng: Rng = 0,
    time_limit: float | None = 60,
) -> HardestInstance:
    """Search a family's real parameters for the greatest proved lower bound, by differential evolution.

    The bound is exact for the parameters that are returned. Nothing shows that they are the hardest.

    Args:
        family: takes one short fraction for each range, and returns a `Solution` or a `YaoBound`.
            Parameters for which it raises a `RefereeError` are passed over.
        bounds: a pair (low, high) for each parameter. Both ends are allowed.
        rng: the seed. It fixes the result of a search that no time limit cuts short.
        time_limit: for the search and all its solves together. Then, or at Ctrl-C, it returns its best.

    >>> from adversaries import Mixture
    >>> from experiments import yao_bound
    >>> from games import SkiRental
    >>> def seasons(p):
    ...     return yao_bound(SkiRental(1, 2), Mixture([["ski"], ["ski"] * 3], [p, 1 - p]))
    >>> found = hardest_instance(seasons, [(0, 1)])
    >>> found.parameters, found.lower
    ((Fraction(1, 2),), Fraction(4, 3))
    """
    ranges, seed = ranges_of(bounds), seed_of(rng)
    names = _names(family, len(ranges))
    with stop_on_interrupt() as interrupt:
        search = _Search(family, ranges, names, Clock(time_limit))
        search.run(np.random.default_rng(seed))
    if search.best is None:
        raise KeyboardInterrupt if interrupt.pressed else search.failure()
    parameters, result = search.best
    return HardestInstance(
        parameters=parameters,
        lower=_lower(result),
        result=result,
        names=names,
        tried=len(search.scores),
        refused=search.refused,
        first_refusal=search.first_refusal,
        stopped=search.stopped,
        seed=seed,
    )


class _Over(Exception):
    """Leaves the optimiser at once."""


class _Search:
    """The instances that were tried. They are compared exactly; the optimiser's floats only steer."""

    def __init__(self, family: Family, ranges: list[Range], names: tuple[str, ...], clock: Clock) -> None:
        self.family, self.ranges, self.names, self.clock = family, ranges, names, clock
        self.scores: dict[Parameters, float] = {}
        self.best: tuple[Parameters, Solution | YaoBound] | None = None
        self.refused = 0
        self.first_refusal: str | None = None
        self.stopped: str | None = None
        self._error: Exception | None = None

    @property
    def record(self) -> Number:
        """The greatest bound so far."""
        return _REFUSED if self.best is None else _lower(self.best[1])

    def run(self, generator: np.random.Generator) -> None:
        """Start afresh until that no longer helps, as one population can settle on a local maximum."""
        from scipy.optimize import differential_evolution

        with suppress(_Over):
            for start in range(_STARTS):
                before = self.record
                differential_evolution(
                    self._energy,
                    [(-_MARGIN, 1 + _MARGIN)] * len(self.ranges),
                    maxiter=_GENERATIONS,
                    popsize=_MEMBERS_PER_PARAMETER,
                    tol=_TOLERANCE,
                    seed=generator,
                    polish=False,  # it needs gradients, and ratios have kinks and jumps
                )
                if start and self.best and self.record <= before * (1 + _TOLERANCE):
                    break
        if self._error:
            raise self._error

    def failure(self) -> RefereeError:
        """Why there is no result."""
        refusals = f"The family refused {counted(self.refused, 'instance')}, first {self.first_refusal}"
        if self.stopped:
            reason = f"no instance was solved, as {self.stopped}"
            return LimitError(f"{reason}. {refusals}" if self.refused else reason)
        return InputError(f"every instance that was tried was refused. {refusals}")

    def _energy(self, point: Sequence[float]) -> float:
        parameters = tuple(each.at(float(place)) for each, place in zip(self.ranges, point, strict=True))
        if parameters not in self.scores:
            try:
                self.scores[parameters] = self._score(parameters)
            except Exception as error:  # SciPy would put a message of its own in place of some
                error.add_note(f"The search was at {self._spelled(parameters)}.")
                self._error = error
                raise _Over from None
        if self.record == math.inf:
            raise _Over
        if self.clock.up:
            self.stopped = self.clock.reason
            raise _Over
        return -self.scores[parameters]

    def _score(self, parameters: Parameters) -> float:
        so_far = f" (best {show(float(self.record))})" if self.best else ""
        task, outside = f"trying instances{so_far}", copy_context()

        def report(*_: object) -> None:
            """The search's progress, in place of that of each of its many solves."""
            outside.run(checkpoint, task, len(self.scores))

        report()
        try:
            with self.clock.shared(), listening(report):
                result = self.family(*parameters)
        except RefereeError as refusal:
            if not (isinstance(refusal, LimitError) and self.clock.up):
                self.refused += 1
                reason = f"{self._spelled(parameters)}: {str(refusal).removesuffix('.')}"
                self.first_refusal = self.first_refusal or reason
            return _REFUSED
        if not isinstance(result, Solution | YaoBound):
            raise InputError(
                f"the family must return what solve, solve_game or yao_bound returns, not {result!r}"
            )
        lower = _lower(result)
        if self.best is None or _merit(parameters, result) > _merit(*self.best):
            self.best = parameters, result
        return float(lower)

    def _spelled(self, parameters: Parameters) -> str:
        return ", ".join(f"{name} = {value}" for name, value in zip(self.names, parameters, strict=True))


def _lower(result: Solution | YaoBound) -> Number:
    return result.lower if isinstance(result, Solution) else result.ratio


def _merit(parameters: Parameters, result: Solution | YaoBound) -> tuple[Number, int]:
    """Of equally hard instances, the one with the shortest fractions is the easiest to read."""
    return _lower(result), -math.prod(value.denominator for value in parameters)


def _names(family: Family, count: int) -> tuple[str, ...]:
    """What the family calls its parameters, once it is seen to take that many."""
    if not callable(family):
        raise InputError(f"the family must be a function, such as lambda p: yao_bound(...), not {family!r}")
    numbered = tuple(f"parameter {place}" for place in range(1, count + 1))
    try:
        given = inspect.signature(family).bind(*numbered).arguments
    except TypeError as error:
        raise InputError(
            f"bounds has {counted(count, 'range')}, which the family cannot take: {error}"
        ) from None
    except ValueError:  # compiled functions may have no signature
        return numbered
    named = {value: name for name, value in given.items()}
    return tuple(named.get(each, each) for each in numbered)
