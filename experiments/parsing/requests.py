"""Any game's requests in a file: names, numbers, or tuples and sets with one on each line."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import islice

from adversaries import read_trace
from experiments.parsing.files import Files
from games.core.errors import InputError
from games.core.game import Game, Request
from games.core.io.usage import RequestForm, usage_of
from games.core.numbers import Number, number
from games.core.ordering import ascending
from games.files import Reading, read_prices
from games.files.reading import quoted
from games.files.series import Values
from games.files.streams import Source, opened
from games.files.text import Text

MAX_BYTES = 256 << 20

_REMARK = re.compile(r"sep=|#(?!N/A|[A-Z/0]+[!?])")  # and not a spreadsheet's error, such as #DIV/0!
_WRAPPED = re.compile(r"(?:frozenset|set)?[(\[{]+([^()\[\]{}]*)[)\]}]+,?")
_CELL = re.compile(r"""["']([^"']*)["']|([^\s,;]+)""")
_NUMBER = re.compile(r"(?i)[-+]?(?!0\d)(\d+/\d+|(\d+\.?\d*|\.\d+)(e[-+]?\d+)?)")


def request_form(game: Game) -> RequestForm:
    """What the game declares, or else what its requests look like."""
    if declared := usage_of(type(game)).requests:
        return declared
    kinds = set(map(type, islice(game.requests or (), 1000)))
    if kinds in ({tuple}, {frozenset}):
        return tuple if tuple in kinds else frozenset
    return "numbers" if kinds <= {int, Fraction, float} and kinds - {int} else "names"


def read_requests(form: RequestForm, text: str, files: Files) -> Sequence[Request]:
    """The requests in the file that `text` names."""
    requests: Sequence[Request]
    if form == "names":
        requests = files.read(read_trace, text)
    elif form == "numbers":
        requests = files.read(read_prices, text).values
    else:
        for option in sorted(files.options.keys() & {"format", "column"}):
            raise InputError(f"each line of {text} is one request of this game, so leave out --{option}")
        requests = [form(line) for line in files.read(read_lines, text).values]
    return requests


def read_lines(
    source: Source, *, header: bool | None = None, encoding: str | None = None, decimal: str | None = None
) -> Values[list[tuple[Number | str, ...]]]:
    """The names and numbers on each line, with or without brackets around them. `{}` is a line with none.

    >>> from io import BytesIO
    >>> read_lines(BytesIO(b"left,right\\n(1, 1/2)\\n0 3\\n{}\\n")).values
    [(1, Fraction(1, 2)), (0, 3), ()]
    """
    with opened(source, MAX_BYTES) as stream:
        stream.refuse_foreign()
        text = Text(stream, encoding)
        lines = [line.strip() for line in b"".join(text.blocks()).decode().split("\n")[:-1]]
        filled = [line for line in lines if line and not _REMARK.match(line)]
        if decimal is None and any(re.search("[;\t]", line) and re.search(r"\d,\d", line) for line in filled):
            decimal = ","
        rows = [_cells(line, decimal) for line in filled]
        notes = list(text.notes)
        if header is None and len(rows) > 1:
            words = [[isinstance(cell, str) for cell in row] for row in rows]
            header = bool(rows[0]) and all(words[0]) and any(words[1:]) and not any(map(any, words[1:]))
            if header:
                notes.append("the first line is taken as a header")
        rows = rows[1:] if header else rows
        if not rows:
            raise InputError("there is no request in it")
    reading = Reading(
        source=stream.name,
        format="one request a line",
        compression=stream.compression,
        encoding=text.encoding,
        requests=len(rows),
        skipped=len(lines) - len(rows),
        notes=tuple(notes),
    )
    return Values(rows, reading)


def _cells(line: str, decimal: str | None) -> tuple[Number | str, ...]:
    if re.fullmatch(r'"[(\[{].*"', line):  # a spreadsheet's one cell
        line = line[1:-1]
    if wrapped := _WRAPPED.fullmatch(line):
        line = wrapped[1]
    if decimal == ",":
        if re.search(r"\d\.\d", line):
            raise InputError(f"{quoted(line)} has a point in a number, but the decimal mark is a comma")
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)
    return tuple(_value(inside or bare) for inside, bare in _CELL.findall(line) if inside or bare)


def _value(cell: str) -> Number | str:
    if cell.lower() in ("inf", "∞"):
        return math.inf
    return number(cell, "each number") if _NUMBER.fullmatch(cell) else cell


def request_line(request: Request) -> str:
    """A request as `read_requests` reads it back."""
    if not isinstance(request, tuple | frozenset):
        return str(request)
    parts = request if isinstance(request, tuple) else ascending(request)
    inside = ", ".join(repr(part) if isinstance(part, str) else str(part) for part in parts)
    return f"({inside})" if isinstance(request, tuple) else f"{{{inside}}}"
