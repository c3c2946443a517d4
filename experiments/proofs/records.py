"""A step, a proof, and several proofs."""

import textwrap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from experiments.analysis.verdict import Counterexample
from experiments.proofs.report import Section, page
from games.core.errors import unknown
from games.core.io.storage import JsonObject, PathLike, write_text
from games.core.io.tables import Table, Tabular, cell_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CAVEAT = "This checks the argument on the instances named. It is not a proof for all k."
EXACT, RUNS, STATISTICAL = "exact", "runs", "statistical"
_WIDTH = 100


@dataclass(frozen=True)
class Step:
    """One claim: what the argument predicts, what playing or solving gave, and how far the check reaches."""

    claim: str
    relation: str
    predicted: Any
    obtained: Any
    holds: bool
    kind: str
    """"exact" (all states of this instance), "runs" (given runs only) or "statistical"."""
    scope: str
    """What was checked, in words."""
    error_rate: float | None = None
    """For a statistical step, a bound on the probability that it fails though the claim is true."""
    counterexample: Counterexample | None = None

    @property
    def checked(self) -> str:
        """The kind and the scope as one phrase."""
        how = {EXACT: "exactly", RUNS: "on runs", STATISTICAL: "statistically"}[self.kind]
        return f"{how}: {self.scope}" + (
            f"; error rate at most {self.error_rate:g}" if self.error_rate else ""
        )

    def to_dict(self) -> JsonObject:
        """The fields as plain data."""
        return {**vars(self), "counterexample": self.counterexample and self.counterexample.to_dict()}


class _Steps(Table):
    """Claims are sentences, so on a terminal each row is a paragraph."""

    def __str__(self) -> str:
        lines = _wrapped(self.title, "", "  ")
        for number, claim, predicted, obtained, verdict, checked in self.rows:
            lines += _wrapped(str(claim), f"{number:>3}. {verdict}  ", " " * 12)
            for text in (f"predicted {predicted}, obtained {cell_text(obtained)}", f"checked {checked}"):
                lines += _wrapped(text, " " * 14, " " * 16)
        return "\n".join([*lines, *(line for note in self.notes for line in _wrapped(note, "  ", "    "))])


def _wrapped(text: str, first: str, rest: str) -> list[str]:
    return textwrap.wrap(
        cell_text(text), _WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False
    )


def _readable(value: object) -> object:
    """A fraction too long to read is shown rounded, and marked so."""
    return f"≈ {float(value):.6g}" if isinstance(value, Fraction) and len(str(value)) > 24 else value


def _verdict(holds: bool) -> str:
    return "holds" if holds else "FAILS"


@dataclass(frozen=True)
class Proof(Tabular):
    """One argument, checked on one instance."""

    name: str
    title: str
    idea: str
    instance: str
    steps: tuple[Step, ...] = field(repr=False)
    unchecked: tuple[str, ...] = field(repr=False)
    """The claims that were out of reach on this instance, each with the reason."""
    notes: tuple[str, ...] = field(repr=False)
    seed: int
    _draw: "Callable[[Axes | None], Axes]" = field(repr=False, compare=False)

    @property
    def holds(self) -> bool:
        """Whether every step holds."""
        return all(step.holds for step in self.steps)

    def __bool__(self) -> bool:
        return self.holds

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The figure that explains the argument."""
        return self._draw(ax)

    def report(self, path: PathLike) -> None:
        """Write one self-contained HTML page."""
        Proofs((self,)).report(path)

    def table(self) -> Table:
        rows = []
        for number, step in enumerate(self.steps, 1):
            predicted = f"{step.relation} {cell_text(_readable(step.predicted))}".removeprefix("= ")
            obtained = _readable(step.obtained)
            rows.append([number, step.claim, predicted, obtained, _verdict(step.holds), step.checked])
        return _Steps(
            ["step", "claim", "predicted", "obtained", "verdict", "checked"],
            rows,
            f"{self.name} {_verdict(self.holds)}. {self.title}: {self.instance}, seed {self.seed}.",
            [*self._counterexamples(), *self._remarks(), CAVEAT],
        )

    def _counterexamples(self) -> list[str]:
        return [
            f"Counterexample to step {number}: {step.counterexample}"
            for number, step in enumerate(self.steps, 1)
            if step.counterexample
        ]

    def _remarks(self) -> list[str]:
        return [*(f"Not checked: {claim}." for claim in self.unchecked), *self.notes]

    def _section(self) -> Section:
        return Section(
            name=self.name,
            title=self.title,
            holds=self.holds,
            tally=_counted(self),
            instance=f"{self.instance}, seed {self.seed}",
            idea=self.idea,
            steps=self.table(),
            counterexamples=self._counterexamples(),
            notes=self._remarks(),
            draw=self.plot,
        )

    def to_dict(self) -> JsonObject:
        """The proof as plain data."""
        names = ("name", "holds", "title", "instance", "seed", "unchecked", "notes")
        steps = [step.to_dict() for step in self.steps]
        return {**{name: getattr(self, name) for name in names}, "caveat": CAVEAT, "steps": steps}


def _counted(proof: Proof) -> str:
    kinds = [step.kind for step in proof.steps] + ["not checked"] * len(proof.unchecked)
    words = {EXACT: EXACT, RUNS: "on runs", STATISTICAL: STATISTICAL, "not checked": "not checked"}
    return ", ".join(f"{kinds.count(kind)} {word}" for kind, word in words.items() if kind in kinds)


@dataclass(frozen=True)
class Proofs(Tabular):
    """Several proofs. Iterate over them, or look one up by name."""

    proofs: tuple[Proof, ...]
    left_out: Mapping[str, str] = field(default_factory=dict)
    """The arguments that could not take the given parameters, each with the reason."""

    @property
    def holds(self) -> bool:
        """Whether every proof that ran holds."""
        return all(self.proofs)

    def __bool__(self) -> bool:
        return self.holds

    def __iter__(self) -> Iterator[Proof]:
        return iter(self.proofs)

    def __len__(self) -> int:
        return len(self.proofs)

    def __getitem__(self, name: str) -> Proof:
        by_name = {proof.name: proof for proof in self}
        if name not in by_name:
            raise unknown("proof", str(name), by_name)
        return by_name[name]

    def report(self, path: PathLike) -> None:
        """Write one self-contained HTML page, with every step and figure."""
        summary = self.table()
        *notes, caveat = summary.notes
        write_text(path, page(summary.title, caveat, notes, [proof._section() for proof in self]))

    def table(self) -> Table:
        rows = [[proof.name, _verdict(proof.holds), _counted(proof), proof.instance] for proof in self]
        notes = [f"Left out: {name}, as {reason}." for name, reason in self.left_out.items()]
        title = f"{sum(map(bool, self))} of {len(self)} hold"
        return Table(["proof", "verdict", "steps", "instance"], rows, title, [*notes, CAVEAT])

    def to_dict(self) -> JsonObject:
        """The proofs as plain data."""
        proofs = [proof.to_dict() for proof in self]
        return {"holds": self.holds, "proofs": proofs, "left_out": dict(self.left_out)}
