"""Text traces: an id a line, a list of ids, or a column of a table."""

import re

from adversaries.traces.arc import is_arc, read_arc
from adversaries.traces.codes import Codes
from adversaries.traces.columns import cells, scanned
from games.core.errors import InputError
from games.files.cells import PAGE_NAMES, is_number, names
from games.files.lists import is_list, list_rows
from games.files.reading import Reading, option, quoted
from games.files.tables import Table, expecting
from games.files.text import Text

_SIZES = names("size obj_size object_size io_size length len bytes count blocks num_blocks sectors")
_OTHERS = names("time timestamp date op operation offset version next next_access ttl")
_ROUNDED = re.compile(r"\d([.,]\d{1,5})?E\+\d\d")
_SEVERAL = re.compile(r"(\d+|\w)(([\s,;]+|->|→)(\d+|\w))+")


def read_text(
    text: Text, format: str | None, column: str | int | None, header: bool | None, codes: Codes
) -> Reading:
    table = Table(text, format)
    known = expecting(PAGE_NAMES | _SIZES | _OTHERS, column)
    guessing = format is None and column is None
    if format == "list" or (guessing and is_list(table, known)):
        for row in list_rows(table, header, known):
            codes.add_texts(row.cells)
        _review_ids(table, codes, guessed=False)
        return table.reading("list")
    table.settle(header, known if table.separator else expecting(PAGE_NAMES, column), opaque=True)
    if format == "arc" or (guessing and is_arc(table)):
        read_arc(table, codes)
        return table.reading("arc")
    index = _page_column(table) if column is None else table.find(column)
    _review_start(table, index, header)
    numeric = all(cell.isdigit() for row in table.sample[:1] for cell in row.cells[index : index + 1])
    for block in table.blocks():
        if numeric and codes.compiled and (arrays := scanned(table, block, [index])):
            codes.add_numbers(arrays[0])
        else:
            codes.add_texts(cells(table, block, index))
    _review_ids(table, codes, guessing and table.width == 1)
    if sizes := [c for c in table.named(_SIZES) if c != index]:
        table.notes.append(f"each row counts as one page, whatever its {table.label(sizes[0])!r}")
    elif len(table.filled_columns()) > 1:
        table.notes.append("each row counts as one page")
    return table.reading(column=table.label(index) if table.names or table.width > 1 else None)


def _page_column(table: Table) -> int:
    filled = table.filled_columns()
    if table.names and len(filled) == 2 and not table.names[filled[0]]:  # pandas' row numbers
        return filled[1]
    if len(filled) == 1:
        return filled[0]
    named = table.named(PAGE_NAMES)
    # A sentence above one line of ids can pass for the header of a table with one row.
    sentence = table.separator == " " and len(table.sample) == 1 and not table.named(_SIZES | _OTHERS)
    if len(named) == 1 and not sentence and not _counts_rows(table, named[0]):
        table.notes.append(f"column {table.label(named[0])!r} was chosen by its name")
        return named[0]
    otherwise = (
        f"; or {option('format', 'list')} if every value is a request, {option('format', 'lines')} if each "
        f"line is one id, or {option('format', 'arc')} for ARC's start and count"
    )
    raise table.which_column(
        "page", named if len(named) > 1 else filled, "" if table.names and not sentence else otherwise
    )


def _counts_rows(table: Table, column: int) -> bool:
    """Whether a column named "id" or "request" only numbers the rows, beside another that may be the page."""
    if column not in table.named({"id", "request"}) or len(table.sample) < 3:
        return False
    values = [cell for row in table.sample for cell in row.cells[column : column + 1]]
    rivals = set(table.filled_columns()) - {column, *table.named(_SIZES | _OTHERS)}
    return bool(rivals) and any(values == list(map(str, range(n, n + len(values)))) for n in (0, 1))


def _review_start(table: Table, column: int, header: bool | None) -> None:
    """Catch a first row that may not be a request, such as units under the header."""
    first, *rest = table.sample[:50]
    if len(first.cells) < table.width or not rest:
        return
    whole = [row.cells for row in rest if len(row.cells) >= table.width]
    numeric = [c for c in range(table.width) if whole and all(is_number(row[c]) for row in whole)]
    if table.names and len(numeric) > 1 and not any(is_number(first.cells[c]) for c in numeric):
        raise InputError(f"line {first.line} has words where the rows below have numbers; delete it")
    word = first.cells[column]
    once = all(word not in row.cells for row in table.sample[1:])
    if header is None and not table.names and once and len(word) > 1 and word.replace("_", "").isalpha():
        table.notes.append(f"{quoted(word)} on line {first.line} is a request, not a header")


def _review_ids(table: Table, codes: Codes, guessed: bool) -> None:
    """Ids are opaque, but some texts among numbers are signs of a file that does not mean what it says."""
    texts = codes.texts()
    for text in texts:
        if _ROUNDED.fullmatch(text):
            raise InputError(f"the id {text!r} was rounded by a spreadsheet; export the column as text")
        if guessed and _SEVERAL.fullmatch(text):
            raise InputError(
                f"{quoted(text)} may be one id or several; pass {option('format', 'lines')} or "
                f"{option('format', 'list')}"
            )
    if guessed and len(codes) == 1 and texts and len(texts[0]) > 1:
        table.notes.append(f"{quoted(texts[0])} is one request; for a letter each, put blanks between them")
    if texts and len(texts) < codes.distinct:
        table.notes.append(
            f"ids other than plain integers are kept as text ({len(texts):,}, such as {quoted(texts[0])})"
        )
