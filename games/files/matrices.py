"""Square matrices and lists of coordinates."""

from dataclasses import dataclass

from games.core.errors import InputError
from games.core.numbers import Number
from games.files.cells import name_key, names, typed_id
from games.files.reading import Reading, counted, option, quoted
from games.files.sheets import Sheet, open_sheet
from games.files.streams import Source
from games.files.tables import Table

_LABELS = names("id name label point node city site index no #")
_AXES = (("x", "y", "z"), ("lat", "lon"), ("lat", "lng"), ("lat", "long"), ("latitude", "longitude"))


@dataclass(frozen=True)
class Rows:
    """Rows of exact numbers, and a label for each if the file has them."""

    rows: tuple[tuple[Number, ...], ...]
    labels: tuple[int | str, ...] | None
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
        cornerless = header is not False and _add_corner(table)
        table.settle(True if cornerless else header, ())
        sheet.load()
        columns, count = table.filled_columns(), len(sheet.rows)
        labels = None
        if len(columns) == count + 1 and _has_row_labels(sheet, columns):
            labels = sheet.ids(columns.pop(0))
        if len(columns) != count:
            extra = count == len(columns) + 1 and not table.names
            hint = (
                f"if the first row holds labels, pass {option('header', True)}"
                if extra
                else "is it truncated?"
            )
            width = len(columns) - (labels is None and not sheet.is_numeric(columns[0]))
            if width == count:
                sheet.numbers(columns)
            raise InputError(
                f"the matrix is not square: {counted(count, 'row')} of {width:,} numbers; {hint}"
            )
        if table.names:
            above = tuple(typed_id(table.names[c]) for c in columns)
            if len(set(above)) < count:
                raise InputError("two columns have the same label")
            if labels is None:
                labels = above
            elif set(labels) == set(above):
                where = dict(zip(above, columns, strict=True))
                columns = [where[label] for label in labels]
            elif set(labels) & set(above):
                odd = next(label for label in labels if label not in above)
                raise InputError(f"a row is labelled {quoted(str(odd))}, but no column is")
            else:
                table.notes.append("rows and columns have different labels, and are matched by position")
        return Rows(sheet.numbers(columns), labels, sheet.reading(count))


def _has_row_labels(sheet: Sheet, columns: list[int]) -> bool:
    """Numbers count as labels only under a corner: else this is a matrix that lost its last row."""
    if not sheet.is_numeric(columns[0]):
        return True
    if not (above := sheet.table.names):
        return False
    labels = {row.cells[columns[0]] for row in sheet.rows}
    return not above[columns[0]] or labels == {above[c] for c in columns[1:]}


def _add_corner(table: Table) -> bool:
    """R and aligned text leave out the cell above the row labels. Put it back."""
    for index, row in enumerate(table.sample[: min(20, len(table.sample) - 1)]):
        below = [other.cells[0] for other in table.sample[index + 1 :]]
        if (
            row.width == table.width - 1
            and len(set(below)) == len(below) > 1
            and set(below) <= set(row.cells)
        ):
            row.cells.insert(0, "")
            return True
    return False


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
