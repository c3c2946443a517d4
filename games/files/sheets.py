"""A small table of numbers and labels, held whole: what the numeric readers share."""

import io
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from games.core.errors import InputError, LimitError, unknown
from games.core.numbers import Number
from games.files.arrays import is_npy, npy_header, records
from games.files.cells import Numbers, is_missing, is_number, typed_id
from games.files.compression import MIB
from games.files.reading import Reading, quoted
from games.files.rows import Row
from games.files.streams import Source, Stream, opened
from games.files.tables import TEXT_FORMATS, Table
from games.files.text import Text

MAX_BYTES = 128 * MIB
MAX_CELLS = 5_000_000


class Sheet:
    """A `table` to settle, and then its `rows`."""

    def __init__(self, table: Table, decimal: str | None, array: Stream | None) -> None:
        self.table, self._decimal, self._array = table, decimal, array
        self.rows: list[Row] = []

    def load(self, rows: Iterator[Row] | None = None) -> None:
        """Read the table's rows, or the given ones."""
        table, cells = self.table, 0
        for row in rows or (row for block in table.blocks() for row in table.rows(block)):
            cells += len(row.cells)
            _check_cells(cells)
            self.rows.append(row)
        if not cells:
            raise InputError("the file is empty")
        table.sample = self.rows

    def is_numeric(self, column: int) -> bool:
        """Whether most of a column is numbers, so that the rest are mistakes and not labels."""
        cells = [row.cells[column] for row in self.rows[:1000]]
        present = [cell for cell in cells if not is_missing(cell)]
        return 2 * sum(map(is_number, present)) >= len(present) and any(cells)

    def numbers(self, columns: Sequence[int] | None = None) -> tuple[tuple[Number, ...], ...]:
        """The given columns of every row, or all cells."""
        picked = [row.cells if columns is None else [row.cells[c] for c in columns] for row in self.rows]
        parser = Numbers((cell for cells in picked for cell in cells), self.table.separator, self._decimal)
        return tuple(
            tuple(parser.read(cell, row.line) for cell in cells)
            for row, cells in zip(self.rows, picked, strict=True)
        )

    def ids(self, column: int, distinct: bool = True) -> tuple[int | str, ...]:
        seen: dict[str, int] = {}
        for line, cells in self.rows:
            if not cells[column]:
                raise InputError(f"line {line} has no name in column {column + 1}")
            if seen.setdefault(cells[column], line) != line and distinct:
                raise InputError(
                    f"{quoted(cells[column])} is on line {seen[cells[column]]} and on line {line}"
                )
        return tuple(typed_id(row.cells[column]) for row in self.rows)

    def reading(self, rows: int, format: str | None = None, column: int | None = None) -> Reading:
        named = column is not None and (self.table.names or self.table.width > 1)
        label = self.table.label(column) if named and column is not None else None
        reading = self.table.reading(format, rows=rows, column=label)
        if array := self._array:
            return replace(
                reading, source=array.name, format="npy", compression=array.compression, encoding=None
            )
        return reading


@contextmanager
def open_sheet(
    source: Source,
    format: str | None,
    encoding: str | None,
    decimal: str | None,
    number_names: Collection[str] = (),
) -> Iterator[Sheet]:
    if format not in (None, "npy", *TEXT_FORMATS):
        raise unknown("format", str(format), ["npy", *TEXT_FORMATS])
    with opened(source, MAX_BYTES) as stream:
        stream.refuse_foreign()
        if format == "npy" or is_npy(stream.head):
            yield Sheet(Table(Text(_as_text(stream), "utf-8"), "tsv"), ".", stream)
        else:
            yield Sheet(Table(Text(stream, encoding), format, number_names), decimal, None)


def _as_text(stream: Stream) -> Stream:
    """An array as text, so that it meets the same checks. A float counts as the decimal it prints as."""
    header = npy_header(stream)
    if header.dtype.kind not in "iuf" or len(header.shape) not in (1, 2):
        raise InputError(
            f"the array must hold numbers in one or two dimensions, not {header.dtype} {header.shape}"
        )
    _check_cells(header.size)
    flat = np.concatenate(list(records(stream, header.dtype, header.offset, header.size)))
    rows = flat.reshape((header.shape[0], -1), order="F" if header.fortran else "C")
    text = "".join("\t".join(map(str, row)) + "\n" for row in rows)
    return Stream(stream.name, io.BytesIO(text.encode()), MAX_BYTES)


def _check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise LimitError(f"the table has more cells than the limit of {MAX_CELLS:,}")
