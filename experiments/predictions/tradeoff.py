"""One algorithm's exact consistency and robustness: `solve`, on the game with errors of bounded size."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from algorithms.predictions.general import adapted, forecast_of
from experiments.exact.limits import UNLIMITED, Clock, TimeUp
from experiments.exact.notation import brief, text
from experiments.exact.players.table import TableAlgorithm
from experiments.exact.solution import Solution
from experiments.exact.solve import solve
from games.core.described import name_of
from games.core.ending import require_plain
from games.core.errors import InputError, unknown
from games.core.game import Game
from games.core.io.storage import JsonObject
from games.core.io.tables import Table, Tabular
from games.core.numbers import Number, show
from games.core.players import ADAPTIVE_OFFLINE, ADAPTIVE_ONLINE, OBLIVIOUS, Algorithm, require
from games.forecast.game import Forecast

CLASSES = (OBLIVIOUS, ADAPTIVE_ONLINE, ADAPTIVE_OFFLINE)


@dataclass(frozen=True)
class Tradeoff(Tabular):
    """An algorithm's ratio when the predictions are right, and whatever they are.

    Each is a `Solution`, with a worst sequence and a certificate.
    """

    game: Forecast
    name: str
    when_right: Solution
    always: Solution
    options: Mapping[str, Any] = field(repr=False)

    @property
    def consistency(self) -> Number | None:
        """A fraction, `math.inf`, or None if `when_right` has only bounds."""
        return self.when_right.ratio

    @property
    def robustness(self) -> Number | None:
        """A fraction, `math.inf`, or None if `always` has only bounds."""
        return self.always.ratio

    def at_error(self, error: Number | str) -> Solution:
        """The ratio over the sequences whose error is at most this."""
        assert self.always.algorithm is not None
        return solve(self.game.within(error), self.always.algorithm, self.always.against, **self.options)

    @cached_property
    def by_error(self) -> dict[Number, Number | None]:
        """That ratio for each size that the error can have, and last for ∞. None where it is only bounded."""
        ratios = {0: self.consistency}
        last = self.consistency
        clock = Clock(self.options.get("time_limit"))
        for error in self.game.errors()[1:]:
            if last is None or last != self.robustness:  # it can only rise, and no higher than that
                with clock.shared():
                    last = None if clock.up else self.at_error(error).ratio
            ratios[error] = last  # type: ignore[index]
        return {**ratios, math.inf: self.robustness}  # type: ignore[dict-item]

    def table(self) -> Table:
        solutions = {"consistency": self.when_right, "robustness": self.always}
        rows = [[name, *cells(solution)] for name, solution in solutions.items()]
        notes = [self._form]
        notes += [
            f"The {name} is not solved exactly: {s.stopped}." for name, s in solutions.items() if s.stopped
        ]
        sizes = {solution.notes[0] for solution in solutions.values() if solution.ratio is not None}
        said = (note for solution in solutions.values() for note in solution.notes if note not in sizes)
        title = f"{self.name} against {self.always.against} on {self.game!r}"
        return Table(["quantity", "value", "decimal", "kind"], rows, title, [*notes, *dict.fromkeys(said)])

    def error_table(self) -> Table:
        """`by_error` as a table."""
        rows = [
            [error, ratio, _decimal(ratio), "not solved" if ratio is None else "exact"]
            for error, ratio in self.by_error.items()
        ]
        return Table(["error at most", "worst ratio", "decimal", "kind"], rows)

    @property
    def _form(self) -> str:
        return "Both ratios are strict." if self.always.strict else "Both ratios allow an additive constant."

    def to_dict(self) -> JsonObject:
        """JSON data, with exact numbers as text such as "3/2" or "inf"."""
        return {
            "game": repr(self.game),
            "algorithm": self.name,
            "against": self.always.against,
            "consistency": None if self.consistency is None else text(self.consistency),
            "robustness": None if self.robustness is None else text(self.robustness),
            "when_right": self.when_right.to_dict(),
            "always": self.always.to_dict(),
        }


def cells(solution: Solution) -> list[object]:
    """A solution's value, its decimal and its kind."""
    if solution.ratio is None:
        return [f"{brief(solution.lower, up=False)} to {brief(solution.upper, up=True)}", "", "bounds"]
    return [solution.ratio, _decimal(solution.ratio), "exact"]


def _decimal(ratio: Number | None) -> str:
    return "" if ratio is None or ratio == math.inf else show(float(ratio))


def solvable(game: Game) -> Forecast:
    """The game with predictions from a finite set, of any error."""
    require_plain(game, "a trade-off between consistency and robustness")
    forecast = forecast_of(game)
    if forecast.error is not None:
        raise InputError(f"robustness is taken over errors of any size, so leave `error` out of {game!r}")
    return forecast.finite()


def solve_when_right(forecast: Forecast, solver: Callable[[Forecast], Solution]) -> Solution:
    """Solve the game with right predictions only. To find out which those are can use up the time."""
    try:
        with Clock(None).running():
            right = forecast.right
    except TimeUp as reason:
        return Solution(forecast, None, OBLIVIOUS, forecast.strict, 0, math.inf, None, stopped=str(reason))
    return solver(right)


def tradeoff(game: Game, algorithm: Algorithm, against: str = OBLIVIOUS, **options: Any) -> Tradeoff:
    """An algorithm's exact consistency and robustness. `options` are those of `solve`.

    The two solves share a `time_limit`.

    An algorithm of the game without predictions ignores them.

    >>> from games import Forecast, SkiRental
    >>> from algorithms import PredictedRental
    >>> result = tradeoff(Forecast(SkiRental(1, 10)), PredictedRental("1/2"))
    >>> result.consistency, result.robustness
    (Fraction(7, 5), Fraction(29, 10))
    """
    forecast = solvable(game)
    if against not in CLASSES:
        raise unknown("adversary class", str(against), CLASSES)
    player = adapted(forecast, algorithm)
    require(forecast, player)
    if isinstance(player, TableAlgorithm):  # it is finite, however many values its memory takes
        options = {"max_values": UNLIMITED.values} | options
    clock = Clock(options.get("time_limit"))
    with clock.shared(0.5):
        when_right = solve_when_right(forecast, lambda right: solve(right, player, against, **options))
        when_right = when_right.amended(algorithm=player, against=against)
    with clock.shared():
        always = solve(forecast, player, against, **options)
    return Tradeoff(
        game=forecast,
        name=name_of(algorithm),
        when_right=when_right,
        always=always,
        options=options,
    )
