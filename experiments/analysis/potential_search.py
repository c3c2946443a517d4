"""Finding a potential as a combination of named features."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from experiments.analysis.inequalities import Inequality, Infeasible, any_solution, simplified
from experiments.analysis.potential import StateFunction
from experiments.analysis.potential_steps import Demand, Steps
from experiments.exact.certificates.checker.theorem import FLOAT_COSTS
from experiments.exact.notes import float_weights
from games.core.described import name_of
from games.core.errors import InputError, LimitError
from games.core.game import Configuration, Game
from games.core.io.storage import JsonObject
from games.core.io.tables import Table, Tabular
from games.core.numbers import Number, Rational, positive, rational, whole
from games.core.players import Algorithm, require


@dataclass(frozen=True)
class Proved:
    """On this game E[ALG] ≤ ratio·E[ADV] + additive; when maximising, E[ADV] ≤ ratio·E[ALG] + additive."""

    game: Game
    ratio: Rational
    additive: Rational
    states: int


@dataclass(frozen=True)
class PotentialSearch(Tabular):
    """A potential that was checked exactly, or a few steps that rule one out. It is true if there is one."""

    algorithm: Algorithm
    features: Mapping[str, Callable[..., Number]] = field(repr=False)
    coefficients: dict[str, Fraction] | None
    """One for each feature, or None if no combination works."""
    proved: tuple[Proved, ...] = ()
    conflict: tuple[Demand, ...] = ()
    """Steps that cannot all hold, though any fewer of them can."""
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.coefficients is not None

    def potential(
        self, ours: Configuration, theirs: Configuration, algorithm: Algorithm, game: Game
    ) -> Number:
        """Φ itself, for `check_potential` to try on another game."""
        if self.coefficients is None:
            raise InputError("no potential was found")
        total: Rational = 0
        for name, coefficient in self.coefficients.items():
            feature = StateFunction(self.features[name], f"the feature {name!r}")
            total += coefficient * feature(ours, theirs, algorithm, game)
        return total

    def table(self) -> Table:
        if self.coefficients is None:
            return self._conflict_table()
        title = f"Φ = {_combination(self.coefficients)} proves these ratios of {name_of(self.algorithm)}"
        rows = [[repr(each.game), each.ratio, each.additive, f"{each.states:,}"] for each in self.proved]
        checked = "Upper bounds against adaptive online, checked exactly in every step of these games only."
        return Table(["game", "ratio", "additive constant", "states"], rows, title, [checked, *self.notes])

    def _conflict_table(self) -> Table:
        rows, stories = [], []
        for number, demand in enumerate(self.conflict, 1):
            rows.append([number, f"{_combination(demand.changes)} ≤ {demand.allowed}", demand.weight])
            stories.append(f"Step {number}. {demand.story}")
        total = sum(demand.weight * demand.allowed for demand in self.conflict)
        verdict = (
            f"With these weights they add up to 0 ≤ {total}. Either a feature is missing, or the ratio "
            "does not hold against adaptive online."
        )
        title = f"No combination of these features proves the ratio of {name_of(self.algorithm)}"
        columns = ["step", "the coefficients must have", "weight"]
        return Table(columns, rows, title, [verdict, *stories, *self.notes])

    def to_dict(self) -> JsonObject:
        """JSON data, with exact numbers as text."""
        return {
            "algorithm": name_of(self.algorithm),
            "coefficients": None if self.coefficients is None else _as_text(self.coefficients),
            "proved": [
                {"game": repr(each.game), "ratio": str(each.ratio), "additive": str(each.additive)}
                for each in self.proved
            ],
            "conflict": [
                {
                    "story": each.story,
                    "changes": _as_text(each.changes),
                    "allowed": str(each.allowed),
                    "weight": each.weight,
                }
                for each in self.conflict
            ],
            "notes": list(self.notes),
        }


def find_potential(
    games: Game | Iterable[Game],
    algorithm: Algorithm,
    ratio: Number | str | Callable[[Any], Number | str],
    features: Mapping[str, Callable[..., Number]],
    *,
    max_states: int = 100_000,
) -> PotentialSearch:
    """One combination Φ of the features with `E[ALG + ΔΦ] ≤ ratio·ADV` in every step of every game.

    It is a potential that `check_potential` accepts. Coefficients may be negative. Where there is a choice,
    it looks for a small common denominator first, and then for small numerators.

    Args:
        ratio: a number, or a function of the game.
        features: functions of `(ours, theirs)` or `(ours, theirs, algorithm)`, by name. Each may have one
            more parameter named `game`.
        max_states: raise LimitError if a game has more, unless those met so far rule a potential out.

    >>> from games import Paging
    >>> from algorithms import Random
    >>> games = [Paging(k, pages=k + 2) for k in (2, 3)]
    >>> features = {"k·missing": lambda ours, theirs, game: game.k * len(ours - theirs)}
    >>> find_potential(games, Random(), lambda game: game.k, features).coefficients
    {'k·missing': Fraction(1, 1)}
    """
    listed = list(games) if isinstance(games, Iterable) else [games]
    if not listed:
        raise InputError("find_potential needs at least one game")
    if not isinstance(features, Mapping):
        raise InputError(
            "the features must map names to functions, as in {'missing': lambda ours, theirs: ...}"
        )
    for game in listed:
        require(game, algorithm)
    ratios = [rational(positive(ratio(game) if callable(ratio) else ratio, "the ratio")) for game in listed]
    limit = whole(max_states, "max_states")

    walks: list[Steps] = []
    inequalities: list[Inequality] = []
    owners: list[Steps] = []
    # One game at a time, so that a conflict comes from the earliest games that have one.
    for game, c in zip(listed, ratios, strict=True):
        steps = Steps(game, algorithm, c, features, limit)
        walks.append(steps)
        inequalities += steps.inequalities
        owners += [steps] * len(steps.inequalities)
        try:
            values = any_solution(inequalities, len(features))
        except Infeasible as proof:
            conflict = [owners[i].demand(inequalities[i], weight) for i, weight in proof.weights.items()]
            return PotentialSearch(
                algorithm=algorithm,
                features=dict(features),
                coefficients=None,
                conflict=tuple(conflict),
                notes=_notes(walks),
            )
        if not steps.complete:
            raise LimitError(
                f"{name_of(algorithm)} on {game!r} has more than {limit:,} states (see max_states)"
            )

    values = simplified(inequalities, values)
    proved = [
        Proved(game=steps.game, ratio=steps.ratio, additive=steps.additive(values), states=steps.states)
        for steps in walks
    ]
    return PotentialSearch(
        algorithm=algorithm,
        features=dict(features),
        coefficients=dict(zip(features, values, strict=True)),
        proved=tuple(proved),
        notes=_notes(walks),
    )


def _notes(walks: Sequence[Steps]) -> tuple[str, ...]:
    notes = []
    for steps in walks:
        floats = FLOAT_COSTS if steps.model.rules.saw_floats else None
        notes += [floats, float_weights(steps.model.automaton), steps.game._scope]
    return tuple(dict.fromkeys(filter(None, notes)))


def _as_text(numbers: Mapping[str, Rational]) -> dict[str, str]:
    return {name: str(value) for name, value in numbers.items()}


def _combination(factors: Mapping[str, Rational]) -> str:
    """As in "2·[inversions] − [misplaced]". The brackets keep a name such as "a + b" in one piece."""
    text = ""
    for name, factor in factors.items():
        if factor:
            plus, minus = (" + ", " − ") if text else ("", "−")
            sign = minus if factor < 0 else plus
            size = "" if abs(factor) == 1 else f"{abs(factor)}·"
            text += f"{sign}{size}[{name}]"
    return text or "0"
