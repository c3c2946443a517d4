"""Where a table's data starts: titles, the header, and when to ask."""

import re
from collections.abc import Collection
from typing import NamedTuple

from games.core.errors import InputError
from games.files.cells import is_missing, is_number, name_key
from games.files.reading import option, quoted
from games.files.rows import Row, usual_width

_MAX_TITLES = 20
_LETTER = re.compile(r"[^\W\d_]")
_WORD = re.compile(r"(?<![\w/.])[^\W\d_]{2,}\b")
_NOT_A_WORD = re.compile(r"[\d/]")


class Top(NamedTuple):
    titles: list[Row]
    header: Row | None
    body: list[Row]


def split_top(rows: list[Row], header: bool | None, known: Collection[str], opaque: bool) -> Top:
    """Tell titles and header from data.

    `known` holds the column names to expect. If values are `opaque` ids, a word is as good as a number.
    """
    shape = _Shape(rows, known)
    start = shape.title_count(header)
    first, *rest = rows[start:]
    if header is None:
        header = shape.is_header(first, rest, opaque)
    return Top(rows[:start], first, rest) if header else Top(rows[:start], None, [first, *rest])


def is_prose(row: Row) -> bool:
    """Whether a row reads like a title, by having several words or a closing colon."""
    text = " ".join(row.cells).strip()
    words = len(_WORD.findall(text))
    return words > 1 or (words == 1 and (text.endswith(":") or " " in row.cells[0]))


class _Shape:
    """What data rows look like, learnt from the later half of the sample."""

    def __init__(self, rows: list[Row], known: Collection[str]) -> None:
        self.rows, self.known = rows, known
        self.width = usual_width(rows)
        fitting = [row.cells for row in rows if row.width == self.width]
        self.typical = fitting[len(fitting) // 2 :]
        self.numeric = [
            column
            for column in range(self.width)
            if 2 * sum(is_number(cells[column]) for cells in self.typical[:50]) > len(self.typical[:50])
        ]

    def title_count(self, header: bool | None) -> int:
        """How many rows at the top are neither data nor the header."""
        top = self.rows[: _MAX_TITLES + 1]
        lead = 0
        while lead < len(top) - 1 and self._may_be_title(top[lead]):
            lead += 1
        if header is not False:
            lead = max(lead, self._preamble(top))
            candidates = [i for i in range(lead + 1) if self._may_be_header(top[i])]
            named = [i for i in candidates if self._is_named(top[i])]
            if named:  # a title may hold a known word too, but seldom as many as the header
                return max(named, key=lambda i: (self._known_share(top[i]), i))
            wide = [i for i in candidates if self.numeric and self._has_no_numbers(top[i])]
            if wide and (self.width > 1 or header or not is_prose(top[wide[-1]])):
                return wide[-1] if self.width > 1 or all(map(is_prose, top[: wide[-1]])) else 0
        # With no header below, only clear prose is dropped: a short row may be damaged data.
        sure = bool(self.numeric) and header is not False
        keep = (i for i in range(lead) if not is_prose(top[i]) or (top[i].width == self.width and not sure))
        return next(keep, lead)

    def _preamble(self, top: list[Row]) -> int:
        """The number of rows such as "Exported,2024" above an unmistakable header."""
        for index, row in enumerate(top[:-1]):
            if row.width == self.width > 1 and self._known_share(row) > 0.5 and self._is_named(row):
                return index
            if not _WORD.match(row.cells[0]) or self._recurs(row):
                break
        return 0

    def is_header(self, row: Row, rest: list[Row], opaque: bool) -> bool:
        if not rest:
            return self._known_share(row) > 0.5 and not self.numeric
        if self.width > 1 and self._has_blank_corner(row, rest):
            return True
        if self._has_numbers(row):
            return False
        if self._is_named(row):
            if self.width == 1 and not self.numeric and any(row.cells == other.cells for other in rest):
                raise _doubt(row)
            return True
        if self._recurs(row) or any(other.cells == row.cells for other in rest if self.width == 1):
            return False
        if self.numeric:
            if not self._has_no_numbers(row) or any(map(is_number, row.cells)):
                return False
            if opaque and self.width == 1:
                raise _doubt(row)
            return True
        # All text. Ids with digits or slashes show whether the first row is one of them.
        marked = [c for c in range(self.width) if all(_NOT_A_WORD.search(cells[c]) for cells in self.typical)]
        alike = [bool(_NOT_A_WORD.search(row.cells[c])) for c in marked if c < len(row.cells)]
        if not all(alike) or self._may_be_title(row) or (self.width > 1 and not alike):
            raise _doubt(row)
        return False

    def _may_be_title(self, row: Row) -> bool:
        if not _LETTER.search("".join(row.cells)) or self._recurs(row) or self._has_blank_corner(row, []):
            return False
        if sum(map(bool, row.cells)) != self.width and row.width != self.width:
            return is_prose(row) or not self._has_numbers(row)
        if self.numeric:
            return not self._has_numbers(row)
        # Among text, only spaces that no data has set a title apart.
        spaced = any(" " in cell for cell in row.cells)
        unlike = spaced and not any(" " in cell for cells in self.typical for cell in cells)
        return unlike and is_prose(row) and (self.width == 1 or not self._is_named(row))

    def _may_be_header(self, row: Row) -> bool:
        if len(row.cells) < self.width or row.width == 1 < self.width:
            return False
        return row.width == self.width or self._known_share(row) > 0.5

    def _has_blank_corner(self, row: Row, rest: list[Row]) -> bool:
        """pandas and spreadsheets leave the cell above the row labels empty."""
        labelled = all(cells[0] for cells in self.typical) and all(other.cells[0] for other in rest)
        labels = row.cells[1 : self.width]
        if not labelled or row.cells[0] or row.width != self.width or not all(labels):
            return False
        # Numbers must look like labels, or this is a row of data that lacks its first value.
        counting = labels == list(map(str, range(len(labels))))
        return counting or not self._has_numbers(row) or all(cells[0] in labels for cells in self.typical)

    def _has_numbers(self, row: Row) -> bool:
        return any(is_number(row.cells[c]) for c in self.numeric if c < len(row.cells))

    def _has_no_numbers(self, row: Row) -> bool:
        """Whether names stand above all numeric columns. "NaN" and "1O" are bad numbers, not names."""
        cells = [row.cells[c] if c < len(row.cells) else "" for c in self.numeric]
        return not any(is_missing(cell) or is_number(cell[:1]) or is_number(cell[:2]) for cell in cells)

    def _known_share(self, row: Row) -> float:
        cells = [cell for cell in row.cells if cell]
        return sum(name_key(cell) in self.known for cell in cells) / len(cells)

    def _is_named(self, row: Row) -> bool:
        if self._has_numbers(row) or (self._recurs(row) and not self.numeric):
            return False
        return any(name_key(cell) in self.known and "/" not in cell for cell in row.cells)

    def _recurs(self, row: Row) -> bool:
        """Whether a word of `row` is also a value in other rows. A matrix's labels do not count."""
        texts = [c for c in range(self.width) if c not in self.numeric]
        others = [other.cells for other in self.rows if other.line > row.line and other.cells != row.cells]
        for columns in (texts, self.numeric):
            cells = [row.cells[c] for c in columns if c < len(row.cells)]
            own = {cell for cell in cells if cell and (columns is texts or not is_number(cell))}
            if own and any(other[c] in own for other in others for c in columns if c < len(other)):
                return True
        return False


def _doubt(row: Row) -> InputError:
    return InputError(
        f"line {row.line} ({quoted(' '.join(row.cells).strip())}) may be a header or data; "
        f"pass {option('header', True)} or {option('header', False)}"
    )
