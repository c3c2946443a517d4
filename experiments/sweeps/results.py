"""The rows of a sweep, and the forms they can take."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from experiments.measure.intervals import Interval
from experiments.sweeps.cells import FAILED, MISSING, Outcome
from experiments.sweeps.store import Store
from games.core.errors import InputError
from games.core.io.storage import JsonObject, PathLike, strict_json
from games.core.io.tables import Table, Tabular
from games.core.numbers import counted

if TYPE_CHECKING:
    from pandas import DataFrame


COLUMNS = (
    *("game", "algorithm", "adversary", "against", "steps", "trials", "seed", "kind"),
    *("ratio", "low", "high", "long_run", "long_run_low", "long_run_high", "confidence", "growing"),
    *("algorithm_cost", "adversary_cost", "error", "version", "python", "numpy", "scipy"),
)
PREDICTION_COLUMNS = ("requests", "noise", "prediction_error")
"""Only a row whose adversary gives predictions has these."""


def row_of(entry: Mapping[str, object], outcome: Outcome | None) -> JsonObject:
    """A cell's labels and its outcome as one row, with None in the columns that do not apply."""
    known = {**entry, **(outcome or {"kind": MISSING})}
    columns = (*COLUMNS, *(column for column in PREDICTION_COLUMNS if column in known))
    return {column: known.get(column) for column in columns}


def interval_of(row: Mapping[str, Any], long_run: bool) -> Interval | None:
    """A row's strict or long-run ratio, if it has one."""
    names = ("long_run", "long_run_low", "long_run_high") if long_run else ("ratio", "low", "high")
    return None if row[names[0]] is None else Interval(*(row[name] for name in names))


@dataclass(frozen=True)
class Sweep(Tabular):
    """One row for each cell, in the order of the grid.

    A ratio against one adversary is evidence for a lower bound, not the competitive ratio.
    """

    rows: tuple[JsonObject, ...] = field(repr=False)
    reused: int
    """How many of the rows came from the store."""
    notes: tuple[str, ...] = ()

    @staticmethod
    def load(store: PathLike) -> "Sweep":
        """The latest sweep in a store, finished or not. Nothing is run."""
        files = Store(store)
        rows = tuple(row_of(entry, files.get(entry["key"])) for entry in files.grid())
        return Sweep(rows, sum(row["kind"] != MISSING for row in rows))

    @property
    def complete(self) -> bool:
        """Whether every cell has its figures."""
        return all(row["kind"] not in (FAILED, MISSING) for row in self.rows)

    @property
    def _columns(self) -> tuple[str, ...]:
        predicted = any("prediction_error" in row for row in self.rows)
        return (*COLUMNS, *PREDICTION_COLUMNS) if predicted else COLUMNS

    def table(self) -> Table:
        labels = ["game", "algorithm", "adversary", "steps"]
        labels += ["prediction_error"] if "prediction_error" in self._columns else []
        rows = [
            [
                *(row.get(name) for name in labels),
                *(interval_of(row, long_run) for long_run in (False, True)),
                f"{row['kind']}, growing" if row["growing"] else row["kind"],
            ]
            for row in self.rows
        ]
        methods = dict.fromkeys(
            f"{counted(row['trials'], 'trial')} a cell, seed {row['seed']}." for row in self.rows
        )
        errors = Counter(
            f"{row['algorithm']} against {row['adversary']}: {row['error']}"
            for row in self.rows
            if row["kind"] == FAILED
        )
        notes = [
            *methods,
            "estimate: with a 95% interval. measured: no coins were tossed.",
            "A ratio against one adversary is evidence for a lower bound, not the competitive ratio.",
            *(f"Failed in {counted(count, 'cell')}: {error}" for error, count in errors.items()),
            *self.notes,
        ]
        headings = [name.replace("_", " ") for name in labels]
        return Table([*headings, "strict ratio", "long-run ratio", "kind"], rows, notes=notes)

    def to_csv(self) -> str:
        """Every column as CSV."""
        return Table(self._columns, [list(map(row.get, self._columns)) for row in self.rows]).to_csv()

    def to_jsonl(self) -> str:
        """One JSON object a line. JSON has no infinity or NaN, so they are "inf" and null."""
        return "".join(json.dumps(row, allow_nan=False) + "\n" for row in self.to_dict()["rows"])

    def to_dict(self) -> JsonObject:
        """The rows as plain data."""
        return {"rows": strict_json(self.rows), "reused": self.reused, "notes": list(self.notes)}

    def to_dataframe(self) -> "DataFrame":
        """The rows as a pandas DataFrame."""
        try:
            import pandas
        except ImportError:
            raise InputError("to_dataframe needs pandas: pip install pandas") from None
        return pandas.DataFrame(list(self.rows), columns=self._columns)
