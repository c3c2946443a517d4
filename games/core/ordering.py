"""One order for pages and points, so that a run never depends on hash order."""

from collections.abc import Iterable
from numbers import Real
from typing import Any


def order_key(item: object) -> tuple[Any, ...]:
    """Numbers ascending, then text, then tuples, then everything else by its repr."""
    if issubclass(type(item), int | Real):  # isinstance would look at the solver's stand-ins for pages
        return (0, item)
    if isinstance(item, str):
        return (1, item)
    if isinstance(item, tuple):
        return (2, [order_key(part) for part in item])
    if isinstance(item, frozenset):
        return (3, sorted(map(order_key, item)))
    return (4, type(item).__name__, repr(item))


def ascending(items: Iterable[Any]) -> list[Any]:
    """`items` sorted by `order_key`."""
    listed = list(items)
    kinds = set(map(type, listed))
    listed.sort(key=None if kinds == {int} or kinds == {str} else order_key)
    return listed
