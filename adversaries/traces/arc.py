"""The ARC traces' .lis format: `start count ignored number` stands for `count` pages from `start`."""

from itertools import pairwise

import numpy as np

from adversaries.traces.codes import Codes, as_unsigned, check_requests
from adversaries.traces.columns import scanned
from games.core.errors import InputError, LimitError
from games.core.sequences import Array
from games.files.tables import Table

MAX_RUN = 1 << 20  # pages in one line


def is_arc(table: Table) -> bool:
    """Whether rows are four integers: a count above zero, then a zero, then a zero or a running number."""
    rows = [row.cells for row in table.sample]
    if table.names or table.separator != " " or table.width != 4 or len(rows) < 2:
        return False
    rows = [cells for cells in rows if len(cells) == 4]  # reading reports the others
    if as_unsigned([cell for cells in rows for cell in cells]) is None:
        return False
    steps = {int(after[3]) - int(before[3]) for before, after in pairwise(rows)}
    numbered = steps == {1} or all(cells[3] == "0" for cells in rows)
    return numbered and all(cells[1] != "0" and cells[2] == "0" for cells in rows)


def read_arc(table: Table, codes: Codes) -> None:
    if table.width != 4:
        raise InputError(f"the arc format has 4 columns (start, count, ignored, number), not {table.width}")
    lines = 0
    for block in table.blocks():
        starts, counts = (codes.compiled and scanned(table, block, [0, 1])) or _parsed(table, block)
        if len(starts):
            _expand(starts, counts, codes)
        lines += len(starts)
    if lines != len(codes):
        table.notes.append(f"{lines:,} lines were expanded into their consecutive pages")


def _parsed(table: Table, block: bytes) -> list[Array]:
    pairs = []
    for line, cells in table.rows(block):
        if not all(cell.isdecimal() and len(cell) <= 20 and int(cell) < 2**64 for cell in cells[:2]):
            raise InputError(f"line {line} does not start with a page number and a count")
        pairs.append((int(cells[0]), int(cells[1])))
    return list(np.array(pairs, np.uint64).reshape(-1, 2).T)


def _expand(starts: Array, counts: Array, codes: Codes) -> None:
    if counts.max() > MAX_RUN:
        raise LimitError(f"a line asks for {counts.max():,} pages, above the limit of {MAX_RUN:,}")
    if not counts.all() or (starts + (counts - np.uint64(1)) < starts).any():
        raise InputError("a line has a count of zero, or pages beyond 64 bits")
    lengths = counts.astype(np.int64)
    ends = np.cumsum(lengths)
    check_requests(len(codes) + int(ends[-1]))
    cuts = np.searchsorted(ends, np.arange(MAX_RUN, ends[-1], MAX_RUN), side="right")
    for firsts, runs in zip(np.split(starts, cuts), np.split(lengths, cuts), strict=True):
        offsets = np.arange(runs.sum()) - np.repeat(np.cumsum(runs) - runs, runs)
        codes.add_numbers(np.repeat(firsts, runs) + offsets.astype(np.uint64))
