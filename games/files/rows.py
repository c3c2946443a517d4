"""Lines to rows of cells: the separator, quotes, padding, comments and blank lines."""

import csv
import re
from collections import Counter, deque
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from games.core.errors import InputError
from games.files.cells import is_missing, is_number, name_key

SAMPLE_ROWS = 400

# A lone star is a checkpoint in the LIRS traces. Ids may well start with % or //, hence the space.
_COMMENT = re.compile(r"#|%%|(%|//)(\s|$)|\*$")
_REMARK = re.compile(r"\s+#(\s.*)?$")
_DECIMAL_COMMA = re.compile(r"-?\d+(,\d+)?")


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def width(self) -> int:
        """The number of cells, without empty ones at the end."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width


class Splitter:
    """Splits blocks into rows, and counts lines. The separator " " is any run of blanks; None is none."""

    def __init__(self, blocks: Iterator[bytes], separator: str | None) -> None:
        self.blocks, self.separator = blocks, separator
        self.line = self.skipped = 0
        self.tag: Row | None = None  # the first comment that looks like an id, such as #python
        self._waiting: deque[str] = deque()

    def rows(self, block: bytes) -> Iterator[Row]:
        """The rows of `block`, and of the next one too if a quoted cell runs on into it."""
        self._waiting = deque(block.decode().split("\n")[:-1])
        while self._waiting:
            line = self._waiting.popleft()
            self.line += 1
            start, bare = self.line, line.strip()
            if _COMMENT.match(bare) and not self._is_data(bare):
                if self.tag is None and re.fullmatch(r"#\w\S*", bare):
                    self.tag = Row(start, [bare])
                self.skipped += 1
            elif any(cells := self.split(line)):
                yield Row(start, cells)
            else:
                self.skipped += 1

    def split(self, line: str) -> list[str]:
        separator = self.separator
        if '"' in line:
            return self._unquote(line)
        if "#" in line and separator in (None, " "):
            line = _REMARK.sub("", line)
        if separator is None:
            return [line.strip()]
        return line.split() if separator == " " else [cell.strip() for cell in line.split(separator)]

    def _is_data(self, line: str) -> bool:
        """A spreadsheet's #N/A is no comment, and nor is a header whose first column is named "#"."""
        first = line.partition(self.separator or "\n")[0]
        return is_missing(first) or (first == "#" != line and self.separator in (",", ";"))

    def _unquote(self, line: str) -> list[str]:
        start, separator = self.line, self.separator or "\0"
        if separator == " ":
            line = line.replace("\t", " ").strip()
        elif separator != "\t":
            line = line.replace("\t", " ")
        if separator != " ":  # csv allows no padding after a closing quote
            line = re.sub(rf'"[ \xa0]+(?={re.escape(separator)}|$)', '"', line)
        reader = csv.reader(self._from(line), delimiter=separator, skipinitialspace=True, strict=True)
        try:
            return [cell.strip() for cell in next(reader)]
        except csv.Error as error:
            raise InputError(f"line {start} has a stray quote, or the file is truncated ({error})") from None

    def _from(self, line: str) -> Iterator[str]:
        yield line + "\n"
        while True:
            if not self._waiting:
                self._waiting.extend(next(self.blocks, b"").decode().split("\n")[:-1])
            if not self._waiting:
                return
            self.line += 1
            yield self._waiting.popleft() + "\n"


def sample_rows(head: bytes, separator: str | None) -> list[Row]:
    """The first rows, up to any that this separator cannot split."""
    rows: list[Row] = []
    with suppress(InputError):
        for row in islice(Splitter(iter(()), separator).rows(head), SAMPLE_ROWS):
            rows.append(row)
    return rows


def usual_width(rows: list[Row]) -> int:
    """The commonest width in the later half of the rows, away from titles. Ties go to the wider."""
    counts = Counter(row.width for row in rows[len(rows) // 2 :])
    return max(counts, key=lambda width: (counts[width], width), default=0)


def separator_of(head: bytes, number_names: Collection[str] = ()) -> str | None:
    """The separator that splits most of the first lines.

    Below a lone name from `number_names`, commas between digits are decimal commas.
    """
    if declared := re.match(rb'"?sep=([,;|\t])"?\n', head):
        return declared[1].decode()
    lines = [row.cells[0] for row in sample_rows(head, None)]
    if lines and name_key(lines[0]) in number_names and all(map(_DECIMAL_COMMA.fullmatch, lines[1:])):
        return None
    padded = None
    for separator in "\t;,| ":
        if separator.encode() not in head:
            continue
        rows = sample_rows(head, separator)
        rows = rows[len(rows) // 2 :]
        if 2 * sum(len(row.cells) > 1 for row in rows) <= len(rows):
            continue
        if all(sum(map(bool, row.cells)) == 1 for row in rows):  # only padding, unless nothing else splits
            padded = padded or (separator if separator != "\t" else None)
        elif separator in "\t," and _blanks_also_separate(rows, separator):
            return " "
        else:
            return separator
    return padded


def _blanks_also_separate(rows: list[Row], separator: str) -> bool:
    """Whether these are numbers between blanks, as in "0,5 1,5", or between tabs and spaces mixed."""
    words = [separator.join(row.cells).split() for row in rows]
    if separator == "," and any(word.count(",") > 1 for line in words for word in line):
        return False
    cells = (cell for row in rows for cell in row.cells)
    return any(len(parts := cell.split()) > 1 and all(map(is_number, parts)) for cell in cells) and all(
        len(line) == len(words[0]) and all(map(is_number, line[1:])) for line in words
    )
