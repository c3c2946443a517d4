"""One number for each page or each day: weights and prices."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Generic, TypeVar

from games.core.errors import InputError
from games.core.numbers import Number
from games.files.cells import PAGE_NAMES, is_number, names
from games.files.lists import is_list, list_rows
from games.files.reading import Reading, option
from games.files.sheets import Sheet, open_sheet
from games.files.streams import Source
from games.files.tables import expecting

_WEIGHTS = names("weight weights cost costs")
_PRICES = names("price prices close closing_price rate value")
_TIMES = names("date day time timestamp step t year month week index")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")

T = TypeVar("T")


@dataclass(frozen=True)
class Values(Generic[T]):
    """Exact numbers, in the order of the file."""

    values: T
    reading: Reading


def read_weights(
    source: Source,
    *,
    format: str | None = None,
    column: str | int | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Values[dict[int | str, Number] | tuple[Number, ...]]:
    """Page weights: a dict if the file names the pages, else a tuple. `column` picks the weights.

    >>> from io import BytesIO
    >>> read_weights(BytesIO(b"page,weight\\n7,2\\n007,5\\n")).values
    {7: 2, '007': 5}
    """
    with open_sheet(source, format, encoding, decimal, _WEIGHTS) as sheet:
        table = sheet.table
        known = expecting(_WEIGHTS | PAGE_NAMES, column)
        last = table.sample[-1]
        one_page = last.width == 2 and not is_number(last.cells[0].lstrip("[("))
        if _runs_along(sheet, format, column, known) and (format or not one_page):
            return Values(*_read_list(sheet, header, known))
        table.settle(header, known)
        sheet.load()
        columns = table.filled_columns()
        pages = table.named(PAGE_NAMES)
        if column is None:
            key = (pages or [c for c in columns if not sheet.is_numeric(c)] or columns)[0]
            weight = _pick(sheet, "weights", _WEIGHTS, [c for c in columns if c != key] or columns)
        else:
            weight = table.find(column)
        values = tuple(value for (value,) in sheet.numbers([weight]))
        others = [c for c in columns if c != weight]
        if column is None and weight in pages:
            raise InputError(f"the column {table.label(weight)!r} names pages, and no other holds weights")
        if not others:
            return Values(values, sheet.reading(len(values), column=weight))
        page = (
            [c for c in pages if c != weight] or [c for c in others if not sheet.is_numeric(c)] or others
        )[0]
        if pages != [page]:
            table.notes.append(f"column {table.label(page)!r} names the pages{_decimal_comma_hint(sheet)}")
        by_page = dict(zip(sheet.ids(page), values, strict=True))
        return Values(by_page, sheet.reading(len(values), column=weight))


def read_prices(
    source: Source,
    *,
    format: str | None = None,
    column: str | int | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Values[tuple[Number, ...]]:
    """A price series, in the order of the file.

    >>> from io import BytesIO
    >>> read_prices(BytesIO(b"date;price\\n2024-01-01;2,5\\n2024-01-02;3\\n")).values
    (Fraction(5, 2), 3)
    """
    with open_sheet(source, format, encoding, decimal, _PRICES) as sheet:
        table = sheet.table
        known = expecting(_PRICES | _TIMES, column)
        if _runs_along(sheet, format, column, known):
            return Values(*_read_list(sheet, header, known))
        table.settle(header, known)
        sheet.load()
        columns = table.filled_columns()
        untimed = [c for c in columns if c not in table.named(_TIMES | {""})]
        price = _pick(sheet, "prices", _PRICES, untimed or columns) if column is None else table.find(column)
        for c in columns:
            first, last = sheet.rows[0].cells[c], sheet.rows[-1].cells[c]
            if _ISO_DATE.match(first) and _ISO_DATE.match(last) and first > last:
                table.notes.append("the dates run backwards, and the prices are kept in the file's order")
        values = tuple(value for (value,) in sheet.numbers([price]))
        return Values(values, sheet.reading(len(values), column=price))


def _runs_along(sheet: Sheet, format: str | None, column: str | int | None, known: Collection[str]) -> bool:
    return format == "list" or (format is None and column is None and is_list(sheet.table, known))


def _read_list(
    sheet: Sheet, header: bool | None, known: Collection[str]
) -> tuple[tuple[Number, ...], Reading]:
    sheet.load(list_rows(sheet.table, header, known))
    values = tuple(value for row in sheet.numbers() for value in row)
    return values, sheet.reading(len(values), "list")


def _pick(sheet: Sheet, what: str, known: Collection[str], columns: list[int]) -> int:
    """The one column with a known name, or else the one that holds numbers."""
    candidates = sheet.table.named(known) or [c for c in columns if sheet.is_numeric(c)] or columns
    if len(candidates) > 1:
        raise sheet.table.which_column(what, candidates, _decimal_comma_hint(sheet))
    return candidates[0]


def _decimal_comma_hint(sheet: Sheet) -> str:
    table = sheet.table
    digits = all(cell.isdigit() for row in sheet.rows for cell in row.cells)
    if table.separator == "," and table.width == 2 and digits and not table.names:
        return f"; if the commas are decimal commas, pass {option('format', 'lines')}"
    return ""
