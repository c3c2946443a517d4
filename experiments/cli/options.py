"""Options that commands share. A parameter typed as one of these groups stands for all its options."""

import functools
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from experiments.cli.output import Output
from experiments.progress import show_progress

if TYPE_CHECKING:
    from experiments.naming.files import Files
    from games import Game


def _figure_name(path: str | None) -> str | None:
    """Refuse a bad name before the work, and not after it."""
    if path:
        from experiments.plots.canvas import figure_format

        figure_format(path)
    return path


_ALGORITHM = "A name from `referee list`, with arguments as in 'lfu(forget=True)', or file.py:Class."
AlgorithmName = Annotated[str, Option("--algorithm", "-a", help=_ALGORITHM)]
AlgorithmNames = Annotated[list[str] | None, Option("--algorithm", "-a", help=f"{_ALGORITHM} Repeatable.")]
AdversaryName = Annotated[str, Option("--adversary", help="A name from `referee list`, or file.py:Class.")]
Steps = Annotated[
    int | None, Option(help="Requests in a match. [default: 10000 if the adversary never stops]")
]
Trials = Annotated[int, Option(help="Matches to average.")]
Seed = Annotated[
    int | None, Option(help="Makes the result repeatable. [default: a new one, which is printed]")
]
Workers = Annotated[int, Option(help="Processes to use; -1 for all cores. The result does not depend on it.")]
Plot = Annotated[
    str | None, Option(metavar="FILE", callback=_figure_name, help="Save a figure as .png, .svg or .pdf.")
]


@dataclass
class GameOptions:
    """Which game to play, and how to read the files that options name."""

    game: Annotated[
        str | None,
        Option(help="paging, k-server, ski-rental, price-search or file.py:Class. [default: by its options]"),
    ] = None
    k: Annotated[
        int | None, Option("-k", "--k", help="Cache size or servers. [default: 4 pages, 2 servers]")
    ] = None
    pages: Annotated[int | None, Option(help="Paging: the pages are 0..N-1. [default: k + 1]")] = None
    h: Annotated[int | None, Option("--h", help="Paging: the adversary's cache size. [default: k]")] = None
    weights: Annotated[str | None, Option(help="Paging: 1,2,5 or a file.")] = None
    access_graph: Annotated[str | None, Option(help="Paging: path, cycle or a file of edges.")] = None
    working_set: Annotated[str | None, Option(help="Paging: f(1),f(2),...")] = None
    initial: Annotated[str | None, Option(help="The first cache or servers' points, as 0,2,3; or empty.")] = (
        None
    )
    metric: Annotated[
        str | None,
        Option(help="k-server: uniform:N, circle:N, line:0,1,5, matrix:FILE, points:FILE or graph:FILE."),
    ] = None
    norm: Annotated[str | None, Option(help="k-server on points: 1, 2, ... or inf. [default: 1]")] = None
    rent: Annotated[str | None, Option(help="Ski rental: a day's rent. [default: 50]")] = None
    price: Annotated[str | None, Option(help="Ski rental: the price. [default: 300]")] = None
    low: Annotated[str | None, Option(help="Price search: the lowest price. [default: 1]")] = None
    high: Annotated[str | None, Option(help="Price search: the highest price. [default: 100]")] = None
    days: Annotated[int | None, Option(help="Price search: the number of days. [default: 2]")] = None
    prices: Annotated[str | None, Option(help="Price search: the possible prices, as 1,2,4 or a file.")] = (
        None
    )
    format: Annotated[str | None, Option(help="Files: the format, where the content cannot tell.")] = None
    column: Annotated[str | None, Option(help="Files: the column to read, by name or number from 1.")] = None
    header: Annotated[bool | None, Option("--header/--no-header", help="Files: is there a header?")] = None
    encoding: Annotated[str | None, Option(help="Files: the text encoding, such as cp1252.")] = None
    decimal: Annotated[str | None, Option(help="Files: the decimal mark.")] = None
    labelled: Annotated[
        bool | None, Option("--labelled/--no-labelled", help="Files: do points have names?")
    ] = None

    @functools.cached_property
    def files(self) -> "Files":
        """The reader of every file that this command names."""
        from experiments.naming.files import Files

        given = {name: getattr(self, name) for name in _FILE_OPTIONS}
        return Files(options={name: value for name, value in given.items() if value is not None})

    def given(self) -> dict[str, Any]:
        """The game's options that were set."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {
            name: value for name, value in values.items() if name not in _FILE_OPTIONS and value is not None
        }

    def build(self) -> "Game":
        """The game."""
        from experiments.naming.games import game_from

        return game_from(self.given(), self.files)


_FILE_OPTIONS = ("format", "column", "header", "encoding", "decimal", "labelled")


def expanded(command: Callable[..., None]) -> Callable[..., None]:
    """`command` as typer should see it, with progress shown and a clean stop on Ctrl-C."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat = [p for name, p in own.items() if name not in groups] + [
        p for m in members.values() for p in m.values()
    ]

    def run(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{member: values.pop(member) for member in members[name]})
        for output in (value for value in values.values() if isinstance(value, Output)):
            output.readings = next(
                (v.files.readings for v in values.values() if isinstance(v, GameOptions)), []
            )
        try:
            with show_progress():
                command(**values)
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
            raise typer.Exit(130) from None

    run.__doc__ = command.__doc__
    run.__annotations__ = {p.name: p.annotation for p in flat}
    vars(run)["__signature__"] = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    return run
