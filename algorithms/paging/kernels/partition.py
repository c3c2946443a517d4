"""Partition's kernel, which never lists a layer's marks.

A layer is known by the time at which it was made. A page has a mark in every layer from the time when it
`joined` the top set until the layer that `dropped` it, and each layer drops exactly one page. When a page
takes over the marks of a loser, the two exchange those layers.

A layer with no marks is forgotten, with all before it. To see when, the kernel places k − 1 tokens in time,
so that the fewest marks in any layer from t on is the number of tokens up to t. A page that leaves its layer
takes the latest token up to there to the top set, and if there is none, the page has been forgotten.
"""

from typing import NamedTuple

import numpy as np

from algorithms.paging.kernels.fenwick import add, count_before, new_tree, select
from algorithms.paging.kernels.tape import STRETCH, Tape, evicted, twin
from games.core.jit.compiled import kernel
from games.core.sequences import Array

CACHED, NOBODY = 2**31 - 1, -1
NOW, TOP, SIZE = 0, 1, 2


class Marks(NamedTuple):
    """Who has a mark when. Pages go by rank, and both ranks and times come in blocks of 2^shift.

    `joiner` and `dropout` say whose marks begin and end at each time. `table` counts those changes for each
    block of ranks, in a Fenwick tree over the blocks of times. With blocks of √N, a draw takes O(√N log n).
    """

    joined: Array
    dropped: Array
    joiner: Array
    dropout: Array
    table: Array
    counts: Array
    shift: int


def _note(marks: Marks, events: Array, time: int, page: int, change: int) -> None:
    """Change the count of `page`'s block from `time` on, and have `events` tell of it or no longer."""
    events[time] = NOBODY if events[time] == page else page
    row = (time >> marks.shift) + 1
    while row < len(marks.table):
        marks.table[row, page >> marks.shift] += change
        row += row & -row


def _draw(marks: Marks, layer: int, toss: float) -> int:
    """The page that `coins.choice` would give for this toss, of those with a mark in the layer."""
    counts, shift = marks.counts, marks.shift
    counts[:] = 0
    row = layer >> shift
    while row:
        for block in range(len(counts)):
            counts[block] += marks.table[row, block]
        row &= row - 1
    for time in range(layer >> shift << shift, layer + 1):
        counts[marks.joiner[time] >> shift] += 1  # NOBODY counts in the last block, which is spare
        counts[marks.dropout[time] >> shift] -= 1
    total = 0
    for block in range(len(counts) - 1):
        total += counts[block]
    index, block = int(toss * total), 0
    while index >= counts[block]:
        index -= counts[block]
        block += 1
    page = (block << shift) - 1
    while index >= 0:
        page += 1
        index -= (marks.joined[page] <= layer) & (layer < marks.dropped[page])
    return int(page)


@kernel(evicted, _note, _draw, add, count_before, select)
def _partition(
    codes: Array,
    faults: Array,
    victims: Array,
    k: int,
    rank: Array,
    by_rank: Array,
    marks: Marks,
    tokens: Array,
    state: Array,
    generator: "np.random.Generator",
) -> None:
    for time, code in enumerate(codes):
        state[NOW] += 1
        now, page = state[NOW], rank[code]
        joined, layer = marks.joined[page], marks.dropped[page]
        if layer == CACHED and joined >= state[TOP]:
            continue
        faults[time] = layer != CACHED
        if joined != NOBODY:
            _note(marks, marks.joiner, joined, page, -1)
            if layer != CACHED:
                _note(marks, marks.dropout, layer, page, 1)
        marks.joined[page], marks.dropped[page] = now + 1, CACHED
        _note(marks, marks.joiner, now + 1, page, 1)
        if state[SIZE] < k:
            state[SIZE] += 1
            continue
        earlier = count_before(tokens, joined + 1)
        if earlier:
            add(tokens, select(tokens, earlier - 1), -1)
            add(tokens, state[TOP], 1)
        else:
            layer, state[TOP] = now, now + 1
        while layer != CACHED:
            loser = _draw(marks, layer, generator.random())
            later, marks.dropped[loser] = marks.dropped[loser], layer
            _note(marks, marks.dropout, layer, loser, -1)
            if later == CACHED:
                evicted(victims, time, by_rank[loser])
            else:
                _note(marks, marks.dropout, later, loser, 1)
            layer = later


@twin(scans=True)
def partition(tape: Tape, policy: object) -> None:
    rank, by_rank = tape.ranks()
    shift = max(3, tape.pages.bit_length() // 2)
    # The initial pages all join at time 0. Play starts a block later, so only the table must tell of them.
    start = 1 << shift
    times, blocks = start + len(tape.requests) + 2, (tape.pages >> shift) + 2
    marks = Marks(
        joined=np.full(tape.pages, NOBODY, dtype=np.int32),
        dropped=np.zeros(tape.pages, dtype=np.int32),
        joiner=np.full(times, NOBODY, dtype=np.int32),
        dropout=np.full(times, NOBODY, dtype=np.int32),
        table=np.zeros(((times >> shift) + 1, blocks), dtype=np.int32),
        counts=np.zeros(blocks, dtype=np.int32),
        shift=shift,
    )
    first = rank[tape.cached]
    marks.joined[first], marks.dropped[first] = 0, CACHED
    covering_zero = 1 << np.arange((times >> shift).bit_length())
    marks.table[covering_zero] = np.bincount(first >> shift, minlength=blocks)
    tokens = new_tree(times)
    add(tokens, 0, tape.k - 1)
    state = np.array([start, 0, len(first)])
    arrays = rank, by_rank, marks, tokens, state
    tape.play(_partition.compiled, *arrays, tape.coins.generator, stretch=STRETCH // 16)
