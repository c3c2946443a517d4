"""Saving files, and then printing results as tables, LaTeX or JSON."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated

from typer import Option

from experiments.cli.progress import clear_progress

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from games.core.io.tables import Table
    from games.files import Reading


@dataclass
class Output:
    """How to print the result."""

    json: Annotated[bool, Option("--json", help="Print JSON.")] = False
    latex: Annotated[bool, Option("--latex", help="Print the table as LaTeX.")] = False
    readings: "list[Reading]" = field(default_factory=list, init=False)
    unsaved: list[BaseException] = field(default_factory=list, init=False)
    """What kept files from being saved. The command reports it once the result is printed."""

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C was pressed while a file was being saved."""
        return any(isinstance(error, KeyboardInterrupt) for error in self.unsaved)

    def save(self, write: Callable[[], object]) -> None:
        """Write one file, before `emit`. A failure costs neither the other files nor the printed result."""
        if self.interrupted:
            return
        try:
            write()
        except (Exception, KeyboardInterrupt) as error:
            self.unsaved.append(error)

    def draw(self, path: str | None, plot: "Callable[[], Axes]") -> None:
        """`save` for a figure, if one was asked for."""
        if path:
            from experiments.plots.canvas import save_figure

            self.save(lambda: save_figure(plot(), path))

    def emit(self, data: Mapping[str, object], *tables: "Table") -> None:
        """Print what was read and the tables, or all of it as JSON."""
        from games.core.io.storage import strict_json
        from games.core.io.tables import cell_text

        clear_progress()
        if self.json:
            files = {"files": [reading.to_dict() for reading in self.readings]} if self.readings else {}
            print(json.dumps(strict_json({**data, **files}), indent=2), flush=True)
            return
        comment = "% " if self.latex else ""
        for reading in self.readings:
            print(f"{comment}Read {cell_text(reading)}")
        print("\n\n".join(table.to_latex() if self.latex else str(table) for table in tables), flush=True)
