"""Renamings, with which a game declares its symmetries."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from games.core.sequences import Array

Renaming: TypeAlias = Mapping[Any, Any]
"""Old names to new ones. A name that it leaves out stays."""

MOST_NAMES = 64
_PATIENCE = 20_000


def renamed(value: Any, renaming: Renaming) -> Any:
    """`value` with every name in it replaced, in tuples and frozensets too."""
    if isinstance(value, bool):  # True equals 1, but is no name
        return value
    if value in renaming:
        return renaming[value]
    if isinstance(value, tuple | frozenset):
        return getattr(value, "_make", type(value))([renamed(part, renaming) for part in value])
    return value


def all_renamings(names: Sequence[Hashable]) -> list[Renaming]:
    """A swap and a rotation, which generate every permutation of the names."""
    if len(names) < 2:
        return []
    return [{names[0]: names[1], names[1]: names[0]}, dict(zip(names, [*names[1:], names[0]], strict=True))]


def automorphisms(names: Sequence[Hashable], matrix: Array) -> list[Renaming]:
    """Generators of the permutations that leave a square matrix as it is.

    For each point i, last first, it finds a way to send i to each possible image while all earlier points
    stay. Missing a symmetry only costs time later, so a large or stubborn matrix gets fewer.

    >>> automorphisms("abc", np.array([[0, 1, 2], [1, 0, 1], [2, 1, 0]]))
    [{'a': 'c', 'c': 'a'}]
    """
    n = len(names)
    if n > MOST_NAMES:
        return []
    rows = matrix.tolist()
    profiles = [(row[i], sorted(row)) for i, row in enumerate(rows)]

    def fits(images: list[int], image: int) -> bool:
        point = len(images)
        return (
            image not in images
            and profiles[point] == profiles[image]
            and all(
                rows[point][other] == rows[image][to] and rows[other][point] == rows[to][image]
                for other, to in enumerate(images)
            )
        )

    def extensions(images: list[int]) -> Iterator[list[int]]:
        yield images
        if len(images) == n:
            return
        # A point tries its own place first, so that a swap is found as a swap.
        for image in sorted(range(n), key=lambda image: image != len(images)):
            if fits(images, image):
                yield from extensions([*images, image])

    found: list[list[int]] = []
    orbit = np.arange(n)
    for point in reversed(range(n)):
        for image in range(point + 1, n):
            if orbit[image] != orbit[point] and fits(list(range(point)), image):
                tries = islice(extensions([*range(point), image]), _PATIENCE)
                whole = next((images for images in tries if len(images) == n), None)
                if whole:
                    found.append(whole)
                    for old, new in enumerate(whole):
                        orbit[orbit == orbit[new]] = orbit[old]
    return [{names[old]: names[new] for old, new in enumerate(images) if old != new} for images in found]
