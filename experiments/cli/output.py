"""Results go to standard output, and progress to standard error."""

import json
import math
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

if TYPE_CHECKING:
    from games.core.tables import Table
    from games.files import Reading

_QUIET_SECONDS = 1.0
_LOG_SECONDS = 10.0
_bars = ExitStack()


@dataclass
class Output:
    """How to print the result."""

    json: Annotated[bool, Option("--json", help="Print JSON.")] = False
    latex: Annotated[bool, Option("--latex", help="Print the table as LaTeX.")] = False
    readings: "list[Reading]" = field(default_factory=list, init=False)

    def emit(self, data: Mapping[str, Any], *tables: "Table") -> None:
        """Print what was read and the tables, or all of it as JSON."""
        from games.core.tables import cell_text

        _bars.close()
        if self.json:
            files = {"files": [reading.to_dict() for reading in self.readings]} if self.readings else {}
            print(json.dumps(plain({**data, **files}), indent=2))
            return
        for reading in self.readings:
            print(f"{'% ' * self.latex}Read {cell_text(reading)}")
        print("\n\n".join(table.to_latex() if self.latex else str(table) for table in tables))


def plain(value: Any) -> Any:
    """Strict JSON: a fraction is text such as "1/3", infinity is "inf", and NaN is null."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if isinstance(value, Fraction) and value.denominator == 1:
        return int(value)
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if value is None or isinstance(value, int | float | str) else str(value)


@contextmanager
def progress() -> Iterator[None]:
    """Once work has taken a second: a bar on a terminal, and otherwise a line now and then."""
    from games.core.progress import listening

    due = time.monotonic() + _QUIET_SECONDS
    bar: Any = None

    def show(task: str, done: int, total: int | None) -> None:
        nonlocal due, bar
        if time.monotonic() < due:
            return
        text = f"{task}: {done:,}" + (f" of {total:,}" if total else "")
        if sys.stderr.isatty():
            bar = bar or _bars.enter_context(_bar())
            bar.update(bar.task_ids[0], description=text, completed=done, total=total or done + 1)
        else:
            print(text, file=sys.stderr, flush=True)
        due = time.monotonic() + (0.1 if bar else _LOG_SECONDS)

    with _bars, listening(show):
        yield


def _bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    bar.add_task("")
    return bar
