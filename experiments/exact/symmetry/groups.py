"""Groups of permutations of 0..n-1: small ones listed, and products of symmetric groups by their cells."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import TypeAlias, TypeVar

from games.core.progress import checkpoint

Permutation: TypeAlias = tuple[int, ...]
"""The new name of each name. Those past its end stay, so () is the identity."""
T = TypeVar("T", bound=Hashable)

MOST_LISTED = 1_500


def trimmed(images: Iterable[int]) -> Permutation:
    """The one way to write a permutation: without the names at its end that stay."""
    listed = list(images)
    while listed and listed[-1] == len(listed) - 1:
        listed.pop()
    return tuple(listed)


def image(permutation: Sequence[int], name: int) -> int:
    """The new name."""
    return permutation[name] if name < len(permutation) else name


def then(first: Sequence[int], second: Sequence[int]) -> Permutation:
    """One permutation after another."""
    count = len(second)
    return trimmed([*[second[name] if name < count else name for name in first], *second[len(first) :]])


def inverse(permutation: Sequence[int]) -> Permutation:
    """The permutation that undoes this one."""
    return tuple(sorted(range(len(permutation)), key=permutation.__getitem__))


@cache
def swap(a: int, b: int) -> Permutation:
    """The exchange of two names."""
    return trimmed(b if name == a else a if name == b else name for name in range(max(a, b) + 1))


class Group(ABC):
    """A group of permutations. Equal groups compare equal."""

    @property
    @abstractmethod
    def generators(self) -> Sequence[Permutation]:
        """Empty for the trivial group."""

    @abstractmethod
    def where(self, keeps: Callable[[Permutation], bool]) -> "Group":
        """The subgroup that keeps something as it is, or at least the part that its swaps generate."""

    @abstractmethod
    def renamed(self, permutation: Permutation) -> "Group":
        """The same group in new names: its conjugate."""

    def orbit(
        self, item: T, act: Callable[[Permutation, T], T], most: float = math.inf
    ) -> dict[T, Permutation]:
        """An item's images, or some `most` of them, each with an element that takes it back to the item."""
        orbit: dict[T, Permutation] = {item: ()}
        waiting = [item]
        for member in waiting:
            if len(orbit) >= most:
                break
            for generator in self.generators:
                if (other := act(generator, member)) not in orbit:
                    orbit[other] = then(inverse(generator), orbit[member])
                    waiting.append(other)
        return orbit

    def orbits(self, items: Iterable[T], act: Callable[[Permutation, T], T]) -> list[dict[T, Permutation]]:
        """The orbit of each item that is not in an earlier one."""
        found: list[dict[T, Permutation]] = []
        seen: set[T] = set()
        for item in (item for item in items if item not in seen):
            found.append(self.orbit(item, act))
            seen.update(found[-1])
        return found


@dataclass(frozen=True)
class Listed(Group):
    """A group given by all its elements in ascending order, so that the identity comes first."""

    elements: tuple[Permutation, ...] = ((),)

    @property
    def generators(self) -> Sequence[Permutation]:
        return self.elements[1:]

    def where(self, keeps: Callable[[Permutation], bool]) -> "Listed":
        return Listed(((), *filter(keeps, self.generators)))

    def renamed(self, permutation: Permutation) -> "Listed":
        back = inverse(permutation)
        return Listed(tuple(sorted(then(then(back, element), permutation) for element in self.elements)))


@dataclass(frozen=True)
class Young(Group):
    """Every permutation that keeps each name in its cell. One cell gives the full symmetric group."""

    cells: tuple[tuple[int, ...], ...]

    @staticmethod
    def of(cells: Iterable[Iterable[int]]) -> "Young":
        """The group with these cells, in any order."""
        return Young(tuple(sorted(tuple(sorted(cell)) for cell in cells)))

    @cached_property
    def generators(self) -> Sequence[Permutation]:
        return [swap(a, b) for cell in self.cells for a, b in pairwise(cell)]

    def where(self, keeps: Callable[[Permutation], bool]) -> "Young":
        return Young.of(part for cell in self.cells for part in interchangeable(cell, keeps))

    def renamed(self, permutation: Permutation) -> "Young":
        return Young.of([image(permutation, name) for name in cell] for cell in self.cells)


def interchangeable(names: Iterable[int], keeps: Callable[[Permutation], bool]) -> list[list[int]]:
    """The names in classes, within which every swap keeps something as it is."""
    parts: list[list[int]] = []
    for name in names:
        checkpoint()
        home = next((part for part in parts if keeps(swap(part[0], name))), None)
        if home is None:
            parts.append([name])
        else:
            home.append(name)
    return parts


def generated(generators: Sequence[Permutation], n: int) -> Group:
    """The group that these generate, or a subgroup of it if it is too large to list and has no cells."""
    cell = list(range(n))
    pairs = [moved for g in generators if len(moved := [a for a, b in enumerate(g) if a != b]) == 2]
    for a, b in pairs:  # the conjugates of a swap are swaps of the group too
        if cell[a] != cell[b]:
            cell = [cell[a] if number == cell[b] else number for number in cell]
            pairs += [[image(g, a), image(g, b)] for g in generators]
    young = Young.of([name for name in range(n) if cell[name] == number] for number in set(cell))
    if young.generators and all(cell[a] == cell[b] for g in generators for a, b in enumerate(g)):
        return young
    return listed(generators, whole=bool(young.generators)) or young


def listed(generators: Sequence[Permutation], whole: bool = False) -> Listed | None:
    """The group of as many of the generators as can be listed. With `whole`, of all of them or None."""
    group: set[Permutation] = {()}
    used: list[Permutation] = []
    for generator in (generator for generator in generators if generator not in group):
        larger, waiting = set(group), list(group)
        while waiting and len(larger) <= MOST_LISTED:
            element = waiting.pop()
            new = {then(element, other) for other in (*used, generator)} - larger
            larger |= new
            waiting += new
        if len(larger) <= MOST_LISTED:
            group = larger
            used.append(generator)
        elif whole:
            return None
    return Listed(tuple(sorted(group)))
