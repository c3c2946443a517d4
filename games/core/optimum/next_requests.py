"""When each request comes again, which is what an offline optimum looks ahead for."""

import numpy as np

from games.core.jit.compiled import kernel
from games.core.sequences import Array


def next_requests(codes: Array, distinct: int) -> Array:
    """For each time, the next time with the same code, or len(codes). Codes are below `distinct`."""
    following: Array = _next_requests.for_work(len(codes))(codes, distinct)
    return following


def link_requests(codes: Array, following: Array, upcoming: Array) -> None:
    """Fill in when each request's page comes next, and when each page first does. len(codes) is never."""
    upcoming[:] = len(codes)
    for time in range(len(codes) - 1, -1, -1):
        following[time] = upcoming[codes[time]]
        upcoming[codes[time]] = time


@kernel(link_requests)
def _next_requests(codes: Array, distinct: int) -> Array:
    following = np.empty(len(codes), dtype=np.int32)
    link_requests(codes, following, np.empty(distinct, dtype=np.int32))
    return following
