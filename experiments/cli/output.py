"""Printing results as tables, LaTeX or JSON."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from experiments.progress import clear_progress

if TYPE_CHECKING:
    from games.core.tables import Table
    from games.files import Reading


@dataclass
class Output:
    """How to print the result."""

    json: Annotated[bool, Option("--json", help="Print JSON.")] = False
    latex: Annotated[bool, Option("--latex", help="Print the table as LaTeX.")] = False
    readings: "list[Reading]" = field(default_factory=list, init=False)

    def emit(self, data: Mapping[str, Any], *tables: "Table") -> None:
        """Print what was read and the tables, or all of it as JSON."""
        from games.core.tables import cell_text

        clear_progress()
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
