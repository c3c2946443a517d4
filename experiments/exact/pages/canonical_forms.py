"""One naming of the pages for each state, so that states which differ only in names become one.

Any renaming is sound. A tie between pages that are not alike only leaves the model larger.
"""

from collections.abc import Iterable
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple, TypeAlias
from zlib import crc32

from experiments.exact.pages.labelled import relabel
from experiments.exact.symmetry.groups import interchangeable, inverse
from games.core.state.snapshot import Frozen

Cells: TypeAlias = tuple[int, ...]
"""For each page, the first that it can be swapped with. The pages of a cell are consecutive."""

_MASK = 2**61 - 1


class Form(NamedTuple):
    """A value whose pages are 0..n-1."""

    value: Frozen
    cells: Cells


class Forms:
    """Numbers the canonical forms that it meets."""

    def __init__(self) -> None:
        self.listed: list[Form] = []
        self._numbers: dict[Frozen, int] = {}
        self._surveys: dict[Frozen, tuple[int, dict[int, int]]] = {}

    def __call__(self, value: Frozen) -> tuple[int, tuple[int, ...]]:
        """The number of the value's form, and the page that takes the place of each of the form's."""
        placed: dict[int, None] = {}
        loose: dict[int, None] = {}
        _collect(value, placed, loose)
        groups = [[page] for page in placed]
        if rest := [page for page in loose if page not in placed]:
            groups += self._by_colour(value, rest)
        pages = tuple(page for group in groups for page in group)
        form = relabel(value, inverse(completed(pages)))
        if form not in self._numbers:
            self._numbers[form] = len(self.listed)
            self.listed.append(Form(form, tuple(pages.index(g[0]) for g in groups for _ in g)))
        return self._numbers[form], pages

    def _by_colour(self, value: Frozen, rest: Iterable[int]) -> Iterable[list[int]]:
        """Pages that occur only in sets are told apart by the places that they take."""
        colours = self._survey(value)[1]
        for _, tied in groupby(sorted(sorted(rest), key=colours.__getitem__), colours.__getitem__):
            yield from interchangeable(tied, lambda by: relabel(value, by) == value)

    def _survey(self, value: Frozen) -> tuple[int, dict[int, int]]:
        """A digest of `value` without its pages' names, and each page's colour."""
        kind = type(value)
        if kind is int:
            return 1, {value: 1}
        if kind is not tuple and kind is not frozenset:
            return _digest(value), {}
        if (known := self._surveys.get(value)) is None:
            digest, colours = 0, dict[int, int]()
            for place, part in enumerate(value):
                inner, pages = self._survey(part)
                where = inner if kind is frozenset else hash((place, inner))
                digest += hash((where, 0)) ** 2
                for page, colour in pages.items():
                    colours[page] = (colours.get(page, 0) + hash((where, colour)) ** 2) % _MASK
            if len(self._surveys) > 200_000:
                self._surveys.clear()
            known = self._surveys[value] = digest % _MASK, colours
        return known


def _digest(value: Frozen) -> int:
    """The same in every process, so that a solve is repeatable."""
    if type(value) is str:
        return crc32(value.encode(errors="replace"))
    return hash(value) if type(value) is Fraction else 0


def _collect(value: Frozen, placed: dict[int, None], loose: dict[int, None]) -> None:
    """Note the pages in order: as `placed` until a set hides that order, and as `loose` within one."""
    if type(value) is frozenset and len(value) > 1:
        placed = loose
    for part in value:
        kind = type(part)
        if kind is int:
            placed[part] = None
        elif kind is tuple or kind is frozenset:
            _collect(part, placed, loose)


def completed(pages: tuple[int, ...], size: int = 0) -> tuple[int, ...]:
    """These pages, and then in order the others below `size` or below the largest."""
    return (*pages, *sorted(set(range(max(size, max(pages, default=-1) + 1))).difference(pages)))
