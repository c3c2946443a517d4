"""The kernels of Random, Marking and Reciprocal. A tree over the sorted pages finds each victim."""

import numpy as np

from algorithms.paging.kernels.fenwick import add, new_tree, select
from algorithms.paging.kernels.tape import Tape, Undecided, evicted, twin
from games.core.jit.compiled import kernel
from games.core.numbers import reciprocal
from games.core.sequences import Array

ABSENT, EVICTABLE, MARKED = 0, 1, 2


@kernel(add)
def _count_all(tree: Array, positions: Array) -> None:
    for position in positions:
        add(tree, position, 1)


@kernel(evicted, add, select)
def _uniform(
    codes: Array,
    faults: Array,
    victims: Array,
    k: int,
    rank: Array,
    by_rank: Array,
    evictable: Array,
    state: Array,
    marks: Array,
    sizes: Array,
    marking: bool,
    generator: "np.random.Generator",
) -> None:
    size, marked = sizes
    for time, page in enumerate(codes):
        if state[page] == ABSENT:
            faults[time] = True
            if size < k:
                size += 1
            else:
                if marked == k:
                    for other in marks:
                        state[other] = EVICTABLE
                        add(evictable, rank[other], 1)
                    marked = 0
                victim = by_rank[select(evictable, int(generator.random() * (k - marked)))]
                state[victim] = ABSENT
                add(evictable, rank[victim], -1)
                evicted(victims, time, victim)
            if not marking:
                state[page] = EVICTABLE
                add(evictable, rank[page], 1)
        if marking and state[page] != MARKED:
            if state[page] == EVICTABLE:
                add(evictable, rank[page], -1)
            state[page], marks[marked] = MARKED, page
            marked += 1
    sizes[0], sizes[1] = size, marked


def _play_uniform(tape: Tape, marking: bool) -> None:
    rank, by_rank = tape.ranks()
    evictable, state = new_tree(tape.pages), np.zeros(tape.pages, dtype=np.int8)
    _count_all.compiled(evictable, rank[tape.cached])
    state[tape.cached] = EVICTABLE
    marks, sizes = np.empty(tape.k, dtype=np.int32), np.array([len(tape.cached), 0])
    tape.play(_uniform.compiled, rank, by_rank, evictable, state, marks, sizes, marking, tape.coins.generator)


@twin()
def random(tape: Tape, policy: object) -> None:
    _play_uniform(tape, marking=False)


@twin(scans=True)
def marking(tape: Tape, policy: object) -> None:
    _play_uniform(tape, marking=True)


def _set_share(sums: Array, position: int, share: float) -> None:
    # Node i holds the sum of nodes 2i and 2i + 1. Each is added anew, so rounding does not build up.
    node = len(sums) // 2 + position
    sums[node] = share
    while node > 1:
        node >>= 1
        sums[node] = sums[2 * node] + sums[2 * node + 1]


def _draw(sums: Array, k: int, toss: float) -> int:
    """The position that `coins.choice` would give for this toss, with the cached pages' shares as weights."""
    leaves = len(sums) // 2
    node, rest = 1, toss * sums[1]
    while node < leaves:
        beyond = rest >= sums[2 * node]
        node, rest = 2 * node + beyond, rest - beyond * sums[2 * node]
    rounding = sums[1] * (k + 64) * 2.0**-50
    if rounding < rest < sums[node] - rounding:
        return int(node - leaves)
    # So near a boundary the order of adding matters, and the coins add from the left.
    total = running = 0.0
    for position in range(leaves):
        total += sums[leaves + position]
    position = -1
    while running <= toss * total:
        position += 1
        running += sums[leaves + position]
    return position


@kernel(_set_share)
def _set_shares(sums: Array, positions: Array, shares: Array) -> None:
    for index, position in enumerate(positions):
        _set_share(sums, position, shares[index])


@kernel(evicted, _set_share, _draw)
def _reciprocal(
    codes: Array,
    faults: Array,
    victims: Array,
    k: int,
    rank: Array,
    by_rank: Array,
    shares: Array,
    sums: Array,
    size: Array,
    generator: "np.random.Generator",
) -> None:
    for time, page in enumerate(codes):
        if sums[len(sums) // 2 + rank[page]] == 0:
            faults[time] = True
            if size[0] < k:
                size[0] += 1
            else:
                position = _draw(sums, k, generator.random())
                _set_share(sums, position, 0.0)
                evicted(victims, time, by_rank[position])
            _set_share(sums, rank[page], shares[page])


@twin(scans=True)
def inverse_weights(tape: Tape, policy: object) -> None:
    if tape.game.weights is None:
        return _play_uniform(tape, marking=False)
    weights = tape.weights()
    if not 1e-280 < min(weights) <= max(weights) < 1e280:  # the coins would rescale them
        raise Undecided
    rank, by_rank = tape.ranks()
    shares, sums = np.array([float(reciprocal(w)) for w in weights]), np.zeros(2 << tape.pages.bit_length())
    _set_shares.compiled(sums, rank[tape.cached], shares[tape.cached])
    tape.play(
        _reciprocal.compiled, rank, by_rank, shares, sums, np.array([len(tape.cached)]), tape.coins.generator
    )
