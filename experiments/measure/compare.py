"""Algorithms against adversaries, in one table."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from experiments.exact.solution import Solution
from experiments.exact.solve import solve
from experiments.measure.estimate import Estimate, estimate
from experiments.measure.replay import named
from experiments.measure.theory import published_ratio
from games.core.coins import Rng, seed_of
from games.core.errors import LimitError
from games.core.game import Game
from games.core.io.storage import JsonObject
from games.core.io.tables import Table, Tabular
from games.core.numbers import Number, counted, whole
from games.core.players import CLAIRVOYANT, Adversary, Algorithm, require
from games.core.progress import checkpoint


@dataclass(frozen=True)
class Pairing:
    """One algorithm against one adversary, and against the strongest of that adversary's class."""

    algorithm: str
    adversary: str
    against: str
    estimate: Estimate
    theory: Number | None
    exact: Solution | None


@dataclass(frozen=True)
class Comparison(Tabular):
    """Every pairing in one game."""

    game: Game
    pairings: tuple[Pairing, ...]
    notes: tuple[str, ...] = ()

    def table(self) -> Table:
        columns = ["algorithm", "adversary", "class", "measured", "theory"]
        rows = [
            [p.algorithm, p.adversary, p.against, _measured(p.estimate), _value(p.theory)]
            for p in self.pairings
        ]
        ratios = "theory (published)"
        if any(pairing.exact for pairing in self.pairings):
            columns.append("exact")
            ratios += " and exact (computed)"
            for row, pairing in zip(rows, self.pairings, strict=True):
                row.append(_exact(pairing.exact))
        first = self.pairings[0].estimate
        notes = [
            f"measured: against this adversary, with a {100 * first.confidence:g}% interval where "
            f"there is chance; {counted(first.trials, 'trial')}, seed {first.seed}.",
            "It is the long-run ratio (strict where marked), and may miss its limit by one payment "
            "of the adversary.",
            f"{ratios}: against the strongest adversary of the class.",
        ]
        length = "" if first.steps is None else f", {counted(first.steps, 'step')}"
        return Table(columns, rows, f"{self.game!r}{length}", [*notes, *self.notes])

    def to_dict(self) -> JsonObject:
        """The pairings as plain data."""
        rows = [
            vars(p)
            | {"estimate": p.estimate.to_dict(), "exact": p.exact and p.exact.to_dict()}
            | {"theory": None if p.theory is None else str(p.theory)}
            for p in self.pairings
        ]
        return {"game": repr(self.game), "pairings": rows, "notes": list(self.notes)}


def compare(
    game: Game,
    algorithms: Iterable[Algorithm] | Mapping[str, Algorithm],
    adversaries: Iterable[Adversary] | Mapping[str, Adversary],
    steps: int | None = None,
    trials: int = 20,
    *,
    exact: bool = False,
    rng: Rng = None,
    workers: int = 1,
) -> Comparison:
    """Estimate every pairing on the same seed. With `exact`, also solve each algorithm against each class."""
    ours, theirs, seed = named(algorithms), named(adversaries), seed_of(rng)
    whole(min(len(ours), len(theirs)), "the number of algorithms and of adversaries")
    for players, role in ((ours, Algorithm), (theirs, Adversary)):
        for player in players.values():
            require(game, player, role)
    pairings: list[Pairing] = []
    notes = []
    for name, algorithm in ours.items():
        solutions = {}
        for against in dict.fromkeys(a.kind for a in theirs.values() if exact and a.kind != CLAIRVOYANT):
            try:
                solutions[against] = solve(game, algorithm, against)
            except LimitError as error:
                notes.append(f"No exact value against {against}: {error}")
        for rival, adversary in theirs.items():
            checkpoint("comparing", len(pairings), len(ours) * len(theirs))
            measured = estimate(game, algorithm, adversary, steps, trials, rng=seed, workers=workers)
            theory = published_ratio(game, algorithm, adversary.kind)
            pairings.append(
                Pairing(
                    algorithm=name,
                    adversary=rival,
                    against=adversary.kind,
                    estimate=measured,
                    theory=theory,
                    exact=solutions.get(adversary.kind),
                )
            )
    return Comparison(game, tuple(pairings), tuple(notes))


def _measured(result: Estimate) -> str:
    if result.growing:
        return f"{result.ratio:.5g} and growing"
    return str(result.long_run) if result.long_run else f"{result.strict} (strict)"


def _value(value: Number | None) -> object:
    """A short fraction as it is, and a long one as a decimal that says so."""
    return value if value is None or len(str(value)) <= 16 else f"≈ {float(value):.6g}"


def _exact(solution: Solution | None) -> object:
    if solution is None or solution.ratio is not None:
        return solution and _value(solution.ratio)
    return f"between {math.floor(solution.lower * 1000) / 1000} and {_value(solution.upper)}"
