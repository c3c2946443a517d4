"""Square matrices and lists of coordinates."""

from dataclasses import dataclass
from typing import TypeAlias

from games.core.errors import InputError
from games.core.numbers import Number
from games.files.cells import is_number, name_key, names, typed_id
from games.files.reading import Reading, counted, option, quoted
from games.files.sheets import Sheet, open_sheet
from games.files.streams import Source
from games.files.tables import Table

Labels: TypeAlias = tuple[int | str, ...]

_LABELS = names("id name label point node city site index no #")
_AXES = (("x", "y", "z"), ("lat", "lon"), ("lat", "lng"), ("lat", "long"), ("latitude", "longitude"))


@dataclass(frozen=True)
class Rows:
    """Rows of exact numbers, and a label for each if the file has them."""

    rows: tuple[tuple[Number, ...], ...]
    labels: Labels | None
    reading: Reading


def read_matrix(
    source: Source,
    *,
    format: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Rows:
    """A square matrix of distances or transition probabilities. Rows, columns or both may be labelled.

    >>> from io import BytesIO
    >>> matrix = read_matrix(BytesIO(b";a;b\\na;0;1,5\\nb;1,5;0\\n"))
    >>> matrix.labels, matrix.rows[0]
    (('a', 'b'), (0, Fraction(3, 2)))
    """
    with open_sheet(source, format, encoding, decimal) as sheet:
        table = sheet.table
        if header is not False and (titles := _find_labels(table)) is not None:
            table.drop_titles(titles)
            header = True
        table.settle(header, ())
        sheet.load()
        columns, count = table.filled_columns(), len(sheet.rows)
        labels = None
        if len(columns) == count + 1 and _has_row_labels(sheet, columns):
            labels = sheet.ids(columns.pop(0))
        if len(columns) != count:
            raise _not_square(sheet, columns)
        if table.names:
            labels, columns = _match_labels(table, table.names, labels, columns)
        return Rows(sheet.numbers(columns), labels, sheet.reading(count))


def _not_square(sheet: Sheet, columns: list[int]) -> InputError:
    count, width = len(sheet.rows), sum(map(sheet.is_numeric, columns))
    hint = "it is truncated, or has a row or column too many"
    if count in (width, width + 1) and not sheet.table.names:
        hint += f"; if the first row holds labels, pass {option('header', True)}"
    found = (
        f"{counted(count, 'row')} of {counted(width, 'number')} and {counted(len(columns) - width, 'label')}"
    )
    return InputError(f"the matrix is not square, with {found}; {hint}")


def _match_labels(
    table: Table, header: list[str], labels: Labels | None, columns: list[int]
) -> tuple[Labels, list[int]]:
    """The points' labels, and the columns in the order of the rows."""
    where = {typed_id(header[c]): c for c in columns}
    if len(where) < len(columns):
        raise InputError("two columns have the same label")
    if labels is None:
        return tuple(where), columns
    odd = [label for label in labels if label not in where]
    if not odd:
        return labels, [where[label] for label in labels]
    if len(odd) < len(labels):
        raise InputError(f"a row is labelled {quoted(str(odd[0]))}, but no column is")
    table.notes.append("rows and columns have different labels, and are matched by position")
    return labels, columns


def _has_row_labels(sheet: Sheet, columns: list[int]) -> bool:
    """Numbers count as labels only under a corner: else this is a matrix that lost its last row."""
    if not sheet.is_numeric(columns[0]):
        return True
    if not (above := sheet.table.names):
        return False
    labels = {row.cells[columns[0]] for row in sheet.rows}
    return not above[columns[0]] or labels == {above[c] for c in columns[1:]}


def _find_labels(table: Table) -> int | None:
    """The index of a row that repeats the first column below it, as column labels do, even numeric ones."""
    for index, row in enumerate(table.sample[: min(20, len(table.sample) - 2)]):
        below = [other.cells[0] for other in table.sample[index + 1 :]]
        if len(set(below)) < len(below) or not set(below) <= set(row.cells):
            continue
        if row.width == table.width - 1:  # R and aligned text leave out the corner
            row.cells.insert(0, "")
        if row.width == table.width and not is_number(row.cells[0]):
            row.cells[0] = ""
            return index
    return None


def read_points(
    source: Source,
    *,
    format: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    labelled: bool | None = None,
) -> Rows:
    """Coordinates, a point to a row. `labelled` says whether the first column names the points.

    >>> from io import BytesIO
    >>> read_points(BytesIO(b"name,x,y\\ndepot,0,0\\nshop,3,4\\n")).rows
    ((0, 0), (3, 4))
    """
    with open_sheet(source, format, encoding, decimal, names("x position")) as sheet:
        table = sheet.table
        table.settle(header, _LABELS.union(*_AXES) - {""})
        sheet.load()
        columns = table.filled_columns()
        label = _label_column(sheet, columns) if labelled is None else columns[0] if labelled else None
        others = [c for c in columns if c != label]
        axes = _named_axes(table) or others
        if not axes:
            raise InputError("the file holds names but no coordinates")
        if unused := [quoted(str(table.label(c))) for c in others if c not in axes]:
            table.notes.append(f"not used as coordinates: {', '.join(unused)}")
        labels = None if label is None else sheet.ids(label)
        return Rows(sheet.numbers(axes), labels, sheet.reading(len(sheet.rows)))


def _named_axes(table: Table) -> list[int]:
    for axes in _AXES:
        found = [table.named({axis}) for axis in axes]
        single_letters = table.named(set("abcdefghijklmnopqrstuvw"))  # w, x, y, z are four axes
        if len(found[0]) == len(found[1]) == 1 and not single_letters:
            return [column for columns in found for column in columns]
    return []


def _label_column(sheet: Sheet, columns: list[int]) -> int | None:
    table = sheet.table
    texts = [c for c in columns if not sheet.is_numeric(c)]
    named = [c for c in columns if table.names and name_key(table.names[c]) in _LABELS]
    if (
        candidates := [c for c in named if c in texts]
        or [c for c in named if c == columns[0]]
        or texts
        or named
    ):
        return candidates[0]
    first = [row.cells[columns[0]] for row in sheet.rows]
    counts_up = any(first == list(map(str, range(start, start + len(first)))) for start in (0, 1))
    if counts_up and len(columns) > 2 and len(first) > 2 and not table.names:
        raise InputError(
            "the first column counts the rows, so it may be labels or a coordinate; add a header such as "
            "'id x y' or 'x y z', or pass labelled=True or labelled=False"
        )
    return None
