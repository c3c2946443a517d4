"""Pausing Python's search for cyclic garbage while many small objects are made and kept."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_RARELY = 500_000


@contextmanager
def without_collection() -> Iterator[None]:
    """Search only rarely in the block. Each search would walk all those objects, and find next to nothing."""
    before = gc.get_threshold()
    gc.set_threshold(max(before[0], _RARELY) if before[0] else 0, *before[1:])
    try:
        yield
    finally:
        gc.set_threshold(*before)
