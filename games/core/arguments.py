"""Arguments of the wrong shape: one value where several are wanted, and the reverse."""

import reprlib
from collections.abc import Iterable
from typing import Any

from games.core.errors import InputError


def several(given: Any, what: str, of: str) -> Iterable[Any]:
    """`given`, if it can be iterated over. The message says that `what` must be a list `of` something."""
    # An array without dimensions has `__iter__`, which raises.
    iterable = isinstance(given, Iterable) or hasattr(given, "__getitem__")
    if not iterable or getattr(given, "ndim", None) == 0:
        raise InputError(f"{what} must be a list of {of}, not {reprlib.repr(given)}")
    collection: Iterable[Any] = given
    return collection


def names(given: Any, what: str, of: str) -> tuple[Any, ...]:
    """The members of `given`, which are pages, points or requests, and so must be hashable."""
    members = tuple(several(given, what, of))
    for member in members:
        try:
            hash(member)
        except TypeError:
            raise InputError(
                f"{what} must be a list of {of}, but holds {reprlib.repr(member)}, which is not hashable. "
                "Use a tuple for one that has several parts."
            ) from None
    return members


def flag(given: Any, what: str) -> Any:
    """`given`, unless it is a collection or text, which would count as true whatever it says."""
    if isinstance(given, Iterable) and getattr(given, "ndim", None) != 0:
        raise InputError(f"{what} must be True or False, not {reprlib.repr(given)}")
    return given
