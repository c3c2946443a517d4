"""Following pages into an algorithm's state, so that they can be renamed there.

In a state that is frozen here, every bare int is a page.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache
from typing import Any

from experiments.exact.pages.stand_ins import TOKENS, Bag, Ledger
from games.core.state.snapshot import Freezer, Frozen, Thawer


class Label(int):
    """An int that is known to be a page. It works as any int, and shows where pages went in the state."""

    __slots__ = ()


label = cache(Label)


def relabel(value: Frozen, names: Sequence[int]) -> Frozen:
    """`value` with the page p renamed to names[p]. Pages past the end of `names` stay."""
    kind, count = type(value), len(names)
    if kind is int:
        return names[value] if value < count else value
    if kind is tuple or kind is frozenset:
        return kind(
            [
                (names[part] if part < count else part) if type(part) is int else relabel(part, names)
                for part in value
            ]
        )
    return value


def pages_in(value: Frozen) -> set[int]:
    """The pages that a frozen value mentions."""
    if type(value) is tuple or type(value) is frozenset:
        return {part for part in value if type(part) is int}.union(
            *(pages_in(part) for part in value if type(part) in (tuple, frozenset))
        )
    return {value} if type(value) is int else set()


def unlabelled(frozen: Frozen) -> Frozen:
    """The same attributes as a plain freezer gives them."""
    if type(frozen) not in (tuple, frozenset):
        return frozen
    if type(frozen) is tuple and len(frozen) == 2 and frozen[0] == "int" and type(frozen[1]) is str:
        return int(frozen[1])
    return type(frozen)(map(unlabelled, frozen))


def page_numbers(value: Any) -> Any:
    """An answer with plain ints for its pages."""
    kind = type(value)
    if kind in TOKENS:
        return value._page
    if kind in (tuple, list, set, frozenset):
        return (tuple if kind in (tuple, list) else frozenset)(map(page_numbers, value))
    return int(value) if kind is Label else value


class PageFreezer(Freezer):
    """Pages become bare ints, and all other ints are tagged."""

    bare = Freezer.bare - {int}

    def freeze(self, value: Any) -> Frozen:
        if type(value) is Label or type(value) in TOKENS:
            return page_numbers(value)
        if type(value) is Bag and value._tag == "frozenset":
            return self.container("frozenset", value._members)
        return super().freeze(value)

    def other(self, value: Any) -> Frozen:
        if type(value) is Bag or type(value) is Ledger:
            return self.container(value._tag, value._members if type(value) is Bag else value)
        return super().other(value)


class LabelThawer(Thawer):
    """Bare ints become whatever `page` makes of them."""

    bare = PageFreezer.bare
    page: Callable[[int], Any] = staticmethod(label)

    def thaw(self, frozen: Frozen) -> Any:
        return self.page(frozen) if type(frozen) is int else super().thaw(frozen)


class TokenThawer(LabelThawer):
    """The same, into containers that take no hash."""

    def empty(self, tag: str) -> Any:
        return [] if tag == "list" else Bag(tag) if tag == "set" else Ledger(tag)

    def frozen_set(self, items: Iterable[Hashable]) -> Any:
        return Bag("frozenset", items)
