"""Exact ratios over a parameter, with a guess at their formula."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from experiments.analysis.formulas import Formula, fit_formula
from experiments.exact.best import solve_game
from experiments.exact.limits import Clock
from experiments.exact.notation import brief
from experiments.exact.solution import Solution
from experiments.exact.solve import solve
from experiments.parsing.parameters import signature_of
from games.core.described import name_of
from games.core.errors import InputError, LimitError
from games.core.game import Game
from games.core.io.storage import JsonObject
from games.core.io.tables import Table, Tabular
from games.core.numbers import show
from games.core.players import OBLIVIOUS, Algorithm, require, require_game


@dataclass(frozen=True)
class Series(Tabular):
    """The solutions of a family of games, by the value of its parameter."""

    parameter: str
    games: Mapping[int, Game]
    solutions: Mapping[int, Solution] = field(repr=False)
    unsolved: Mapping[int, str] = field(default_factory=dict)
    """Why a value has not even bounds."""

    @property
    def ratios(self) -> dict[int, Fraction | float]:
        """Those that are known exactly."""
        return {value: each.ratio for value, each in self.solutions.items() if each.ratio is not None}

    @cached_property
    def formula(self) -> Formula | None:
        """What fits the exact ratios with two of them to spare, unless a bound refutes it."""
        formula = fit_formula(self.ratios)
        if formula is None:
            return None
        for value, solution in self.solutions.items():
            guessed = formula(value)
            if guessed is None or not solution.lower <= guessed <= solution.upper:
                return None
        return formula

    @property
    def guess(self) -> str | None:
        """The formula as text. It proves nothing about other values."""
        return None if self.formula is None else self.formula.text(self.parameter)

    @property
    def title(self) -> str:
        """Whose ratios these are, and against which class."""
        first = next(iter(self.solutions.values()))
        who = (
            "The best algorithm"
            if first.best_possible or first.algorithm is None
            else name_of(first.algorithm)
        )
        return f"{who} against {first.against}"

    @property
    def quantity(self) -> str:
        """What the ratios are called."""
        strict = all(solution.strict for solution in self.solutions.values())
        return "strict competitive ratio" if strict else "competitive ratio"

    def table(self) -> Table:
        rows = [[value, repr(game), *self._cells(value)] for value, game in self.games.items()]
        columns = [self.parameter, "game", self.quantity, "decimal", "kind"]
        return Table(columns, rows, self.title, self._notes())

    def _cells(self, value: int) -> list[object]:
        if value in self.unsolved:
            return ["", "", "not solved"]
        solution = self.solutions[value]
        if solution.ratio is not None:
            return [
                solution.ratio,
                "" if solution.ratio == math.inf else show(float(solution.ratio)),
                "exact",
            ]
        lower, upper = brief(solution.lower, up=False), brief(solution.upper, up=True)
        return [f"at least {lower}" if upper == math.inf else f"{lower} to {upper}", "", "bounds"]

    def _notes(self) -> list[str]:
        values_of: dict[str, list[int]] = {}
        for value in self.games:
            for note in self._notes_of(value):
                values_of.setdefault(note, []).append(value)
        notes = []
        if self.guess is not None:
            notes.append(f"A guess, not proved: {self.guess}. It fits all {len(self.ratios)} exact values.")
        for note, values in values_of.items():
            where = f"{self.parameter} = {', '.join(map(str, values))}: "
            notes.append(note if len(values) == len(self.games) else where + note)
        return notes

    def _notes_of(self, value: int) -> list[str]:
        if value in self.unsolved:
            return [f"Not solved: {self.unsolved[value].removesuffix('.')}."]
        solution = self.solutions[value]
        size = f"{solution.states or 0:,} states"  # a line for each value would bury the notes that matter
        notes = [note for note in solution.notes if not note.startswith(size)]
        if solution.strict and not self.quantity.startswith("strict"):
            notes.append("This is the strict ratio.")
        return notes if solution.stopped is None else [f"Not solved exactly: {solution.stopped}.", *notes]

    def to_dict(self) -> JsonObject:
        """JSON data. A row is that of `Solution.to_dict`, with the parameter's `value`."""
        rows = []
        for value, game in self.games.items():
            if value in self.unsolved:
                row = {
                    "game": repr(game),
                    "kind": "not solved",
                    "ratio": None,
                    "stopped": self.unsolved[value],
                }
            else:
                row = self.solutions[value].to_dict()
            rows.append({"value": value, **row})
        return {"parameter": self.parameter, "rows": rows, "guess": self.guess}


def solve_range(
    family: Callable[[int], Game],
    values: Iterable[int],
    algorithm: Algorithm | None = None,
    against: str = OBLIVIOUS,
    *,
    parameter: str | None = None,
    **options: Any,
) -> Series:
    """`solve` on `family(value)` for each value; without an algorithm, `solve_game`.

    Args:
        parameter: what to call the value. The default is the name of the first parameter of `family`.
        options: for the solver. A `time_limit` is for each value.

    >>> from games import Paging
    >>> from algorithms import Marking
    >>> solve_range(lambda k: Paging(k, pages=k + 1), range(2, 5), Marking()).guess
    'H_k'
    """
    if isinstance(family, Game) or not callable(family):
        raise InputError("the family must be a function from a number to a game, such as lambda k: ...")
    listed = list(values) if isinstance(values, Iterable) else []
    if not listed or not all(hasattr(value, "__index__") for value in listed):
        raise InputError(f"the values must be one or more whole numbers, such as range(2, 7), not {values!r}")
    games = {value: family(value) for value in sorted(set(map(int, listed)))}
    for game in games.values():
        require_game(game)
        if algorithm is not None:
            require(game, algorithm)

    def solver(game: Game) -> Solution:
        if algorithm is None:
            return solve_game(game, against, **options)
        return solve(game, algorithm, against, **options)

    return solve_each(parameter or _first_parameter(family), games, solver)


def solve_each(
    parameter: str,
    games: Mapping[int, Game],
    solver: Callable[[Game], Solution],
    clock: Clock | None = None,
) -> Series:
    """A game that passes a limit does not cost the results of the others."""
    solutions: dict[int, Solution] = {}
    unsolved: dict[int, str] = {}
    for value, game in games.items():
        if solutions and clock and clock.up:
            unsolved[value] = clock.reason
            continue
        try:
            solutions[value] = solver(game)
        except LimitError as reason:
            unsolved[value] = str(reason)
    if not solutions:
        raise LimitError(next(iter(unsolved.values())))
    return Series(parameter=parameter, games=games, solutions=solutions, unsolved=unsolved)


def _first_parameter(family: Callable[[int], Game]) -> str:
    signature = signature_of(family) if isinstance(family, type) else inspect.signature(family)
    return next(iter(signature.parameters))
