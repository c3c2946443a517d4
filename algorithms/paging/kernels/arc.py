"""ARC's kernel.

The exact target p can have the denominator lcm(1, ..., k). But ARC only compares it with whole numbers, so it
is enough to know between which two it lies. The kernel keeps p as a whole number plus one proper fraction for
each denominator, and sums those rounded down to multiples of 1/UNIT. If that rounding could hide a whole
number, the class plays instead.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.paging.kernels.queues import HELPERS, NOWHERE, Queues, append, new_queues, pop, remove
from algorithms.paging.kernels.tape import Tape, Undecided, evicted, twin
from games.core.jit.compiled import kernel
from games.core.sequences import Array

T1, T2, B1, B2 = 1, 2, 3, 4
WHOLE, PART, ROUNDED, ERA = 0, 1, 2, 3
UNIT = math.lcm(*range(1, 43))  # the largest such that fits in 63 bits


class Target(NamedTuple):
    """p is `sums[WHOLE] + sums[PART] / UNIT`, and a little more if `sums[ROUNDED]` fractions were rounded.

    `numerators[d]` counts only if `eras[d]` is the present era, which ends whenever p stops at 0 or k.
    """

    sums: Array
    numerators: Array
    eras: Array


def new_target(k: int) -> Target:
    """p = 0."""
    return Target(*(np.zeros(size, dtype=np.int64) for size in (4, k + 1, k + 1)))


def _count(sums: Array, numerator: int, denominator: int, sign: int) -> None:
    extra, lost = divmod(numerator * (UNIT % denominator), denominator)
    sums[PART] += sign * (numerator * (UNIT // denominator) + extra)
    sums[ROUNDED] += sign * (lost != 0)


def shift(target: Target, numerator: int, denominator: int, k: int) -> bool:
    """Add a fraction to p, and keep it in [0, k]. Returns whether its whole part is still certain."""
    sums, common = target.sums, math.gcd(numerator, denominator)
    numerator, denominator = numerator // common, denominator // common
    before = target.numerators[denominator] if target.eras[denominator] == sums[ERA] else 0
    whole, after = divmod(before + numerator, denominator)
    target.numerators[denominator], target.eras[denominator] = after, sums[ERA]
    _count(sums, before, denominator, -1)
    _count(sums, after, denominator, 1)
    carry, sums[PART] = divmod(sums[PART], UNIT)
    sums[WHOLE] += whole + carry
    if sums[PART] + sums[ROUNDED] > UNIT:
        return False
    if not 0 <= sums[WHOLE] < k:
        sums[WHOLE], sums[PART], sums[ROUNDED] = min(max(sums[WHOLE], 0), k), 0, 0
        sums[ERA] += 1
    return True


@kernel(evicted, _count, shift, *HELPERS)
def _arc(codes: Array, faults: Array, victims: Array, k: int, queues: Queues, target: Target) -> None:
    p = target.sums
    for time, page in enumerate(codes):
        home = queues.home[page]
        if T1 <= home <= T2:
            remove(queues, home, page)
            append(queues, T2, page)
            continue
        faults[time] = True
        t1, t2, b1, b2 = queues.length[T1], queues.length[T2], queues.length[B1], queues.length[B2]
        if home != NOWHERE:
            if not shift(target, max(b1, b2) if home == B1 else -max(b1, b2), queues.length[home], k):
                raise Undecided
            remove(queues, home, page)
        elif t1 == k:
            evicted(victims, time, pop(queues, T1))
        elif t1 + b1 == k:
            pop(queues, B1)
        elif t1 + t2 + b1 + b2 == 2 * k:
            pop(queues, B2)
        if queues.length[T1] + t2 == k:
            tie = home == B2 and t1 == p[WHOLE] and p[PART] == p[ROUNDED] == 0
            from_t1 = t1 > 0 and (t1 > p[WHOLE] or tie)
            victim = pop(queues, T1 if from_t1 else T2)
            append(queues, B1 if from_t1 else B2, victim)
            evicted(victims, time, victim)
        append(queues, T1 if home == NOWHERE else T2, page)


@twin()
def arc(tape: Tape, policy: object) -> None:
    tape.play(_arc.compiled, new_queues(tape.pages, tape.cached), new_target(tape.k))
