"""The kernels of LRU, FIFO, CLOCK, SIEVE and S3-FIFO."""

from typing import TYPE_CHECKING

import numpy as np

from algorithms.paging.kernels.queues import HELPERS, NOWHERE, Queues, append, new_queues, pop, remove
from algorithms.paging.kernels.tape import Tape, evicted, twin
from games.core.jit.compiled import kernel
from games.core.sequences import Array

if TYPE_CHECKING:
    from algorithms.paging.deterministic import CLOCK
    from algorithms.paging.probation import S3FIFO

CACHE = 1
SMALL, MAIN, GHOST = 1, 2, 3


@kernel(evicted, *HELPERS)
def _lru(codes: Array, faults: Array, victims: Array, k: int, queues: Queues) -> None:
    for time, page in enumerate(codes):
        if queues.home[page] == CACHE:
            remove(queues, CACHE, page)
        else:
            faults[time] = True
            if queues.length[CACHE] == k:
                evicted(victims, time, pop(queues, CACHE))
        append(queues, CACHE, page)


@twin()
def lru(tape: Tape, policy: object) -> None:
    tape.play(_lru.compiled, new_queues(tape.pages, tape.cached))


@kernel(evicted, *HELPERS)
def _clock(
    codes: Array, faults: Array, victims: Array, k: int, queues: Queues, referenced: Array, on_load: bool
) -> None:
    for time, page in enumerate(codes):
        if queues.home[page] == CACHE:
            referenced[page] = True
            continue
        faults[time] = True
        while queues.length[CACHE] == k:
            oldest = pop(queues, CACHE)
            if referenced[oldest]:
                referenced[oldest] = False
                append(queues, CACHE, oldest)
            else:
                evicted(victims, time, oldest)
        append(queues, CACHE, page)
        referenced[page] = on_load


@twin()
def clock(tape: Tape, policy: "CLOCK") -> None:
    referenced = np.zeros(tape.pages, dtype=np.bool_)
    tape.play(_clock.compiled, new_queues(tape.pages, tape.cached), referenced, bool(policy.set_on_load))


@kernel(evicted, *HELPERS)
def _fifo(codes: Array, faults: Array, victims: Array, k: int, queues: Queues) -> None:
    for time, page in enumerate(codes):
        if queues.home[page] == NOWHERE:
            faults[time] = True
            if queues.length[CACHE] == k:
                evicted(victims, time, pop(queues, CACHE))
            append(queues, CACHE, page)


@twin()
def fifo(tape: Tape, policy: object) -> None:
    tape.play(_fifo.compiled, new_queues(tape.pages, tape.cached))


@kernel(evicted, *HELPERS)
def _sieve(
    codes: Array, faults: Array, victims: Array, k: int, queues: Queues, visited: Array, hand: Array
) -> None:
    ring = len(queues.home) + CACHE
    for time, page in enumerate(codes):
        if queues.home[page] == CACHE:
            visited[page] = True
            continue
        faults[time] = True
        if queues.length[CACHE] == k:
            victim = hand[0]
            while victim == ring or visited[victim]:
                visited[victim] = False
                victim = queues.newer[victim]
            hand[0] = queues.newer[victim]
            remove(queues, CACHE, victim)
            evicted(victims, time, victim)
        append(queues, CACHE, page)


@twin()
def sieve(tape: Tape, policy: object) -> None:
    queues = new_queues(tape.pages, tape.cached)
    hand = np.array([tape.pages + CACHE], dtype=np.uint32)
    tape.play(_sieve.compiled, queues, np.zeros(len(queues.newer), dtype=np.bool_), hand)


@kernel(evicted, *HELPERS)
def _s3fifo(
    codes: Array,
    faults: Array,
    victims: Array,
    k: int,
    queues: Queues,
    hits: Array,
    small_size: int,
    ghost_size: int,
    threshold: int,
) -> None:
    for time, page in enumerate(codes):
        home = queues.home[page]
        if SMALL <= home <= MAIN:
            hits[page] = min(hits[page] + 1, 3)
            continue
        faults[time] = True
        if home == GHOST:
            remove(queues, GHOST, page)
        from_small = queues.length[SMALL] >= small_size
        while queues.length[SMALL] + queues.length[MAIN] == k:
            if from_small and queues.length[SMALL]:
                oldest = pop(queues, SMALL)
                if hits[oldest] >= threshold:
                    hits[oldest] = 0
                    append(queues, MAIN, oldest)
                    continue
                append(queues, GHOST, oldest)
            else:
                oldest = pop(queues, MAIN)
                if hits[oldest]:
                    hits[oldest] -= 1
                    append(queues, MAIN, oldest)
                    continue
            evicted(victims, time, oldest)
        if queues.length[GHOST] > ghost_size:
            pop(queues, GHOST)
        append(queues, SMALL if home == NOWHERE and queues.length[SMALL] < small_size else MAIN, page)
        hits[page] = 0


@twin()
def s3fifo(tape: Tape, policy: "S3FIFO") -> None:
    small_size, ghost_size = policy._sizes(tape.game.k)
    queues = new_queues(tape.pages, tape.cached[:small_size], tape.cached[small_size:])
    hits = np.zeros(tape.pages, dtype=np.uint8)
    tape.play(_s3fifo.compiled, queues, hits, small_size, min(ghost_size, tape.pages), policy.threshold)
