"""The front door: recognise a trace by its content and read it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from adversaries.traces.binary import BINARY_FORMATS, binary_format, read_binary, read_npy
from adversaries.traces.codes import Codes
from adversaries.traces.textual import read_text
from games.core.errors import InputError, unknown
from games.core.sequences import Array, RequestArray
from games.files.arrays import is_npy
from games.files.reading import Reading
from games.files.streams import Source, opened
from games.files.tables import TEXT_FORMATS
from games.files.text import Text, encoding_of

MAX_BYTES = 64 << 30
FORMATS = (*TEXT_FORMATS, "arc", "npy", *BINARY_FORMATS)

_SPELLINGS = {name.replace("-", ""): name for name in FORMATS} | {
    "txt": "lines",
    "lirs": "lines",
    "lis": "arc",
}


class Trace(RequestArray):
    """The requests of a file, as a sequence that can be run through any number of times."""

    def __init__(self, codes: Array, labels: Sequence[Any] | Array, reading: Reading) -> None:
        super().__init__(codes, labels)
        self.reading = reading


def read_trace(
    source: Source,
    *,
    format: str | None = None,
    column: str | int | None = None,
    header: bool | None = None,
    encoding: str | None = None,
) -> Trace:
    """Read the requests in a path, a binary file object, or "-" for standard input.

    Compression, encoding and format are found from the content; where it leaves doubt, the error names
    the option that settles it. `column` is a name or a number counted from 1. Ids that are written as
    plain integers become ints and all others stay text, so 7 and "007" are different pages.

    >>> from io import BytesIO
    >>> trace = read_trace(BytesIO(b"7, 0, 1, 0, 007"))
    >>> trace
    [7, 0, 1, 0, '007']
    >>> trace.reading.format, trace.reading.distinct
    ('list', 4)
    """
    if format is not None:
        spelling = str(format).lower().replace("-", "").replace("_", "")
        if spelling not in _SPELLINGS:
            raise unknown("format", str(format), FORMATS)
        format = _SPELLINGS[spelling]
    with opened(source, MAX_BYTES) as stream:
        if format is None:
            stream.refuse_foreign()
            if is_npy(stream.head):
                format = "npy"
            elif encoding is None and encoding_of(stream.head) is None:
                format = binary_format(stream)
        if column is not None and format in ("lines", "list", "arc", *BINARY_FORMATS):
            raise InputError(
                f"the format {format} has no columns to choose from; leave out column (--column)"
            )
        codes = Codes(work=len(stream.head) / 8)
        if format == "npy":
            reading = read_npy(stream, column, codes)
        elif format in BINARY_FORMATS:
            reading = read_binary(stream, format, codes)
        else:
            reading = read_text(Text(stream, encoding), format, column, header, codes)
        if not len(codes):
            raise InputError("the trace is empty")
        labels = codes.labels()
        return Trace(codes.array(), labels, replace(reading, requests=len(codes), distinct=len(labels)))
