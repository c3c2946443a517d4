"""Taking any object apart, one level deep. The solver freezes states by it, and sweeps make their keys."""

import copy
import copyreg
import warnings
from collections.abc import Collection, Mapping
from itertools import cycle, islice
from types import CellType, FunctionType
from typing import Any

import numpy as np

_LONGEST_LAP = 100_000


def take_apart(value: Any) -> tuple[str, Collection[Any]]:
    """The form of `value`, and the values inside it. Raises TypeError or ValueError if they cannot be read.

    The forms, with their parts, are:
        list, tuple, set, frozenset: the members.
        dict: as `keys_and_values`.
        function: what it has captured, which is its defaults, cells and keyword defaults.
        cell: its content, if it has one.
        array: the shape and the entries.
        named: the global name that it is known by.
        object: what pickling keeps, which is a maker, its arguments, a state, items and pairs.
    """
    kind = type(value)
    if kind in (list, tuple, set, frozenset):
        return kind.__name__, value
    if kind is dict:
        return "dict", keys_and_values(value)
    if kind is FunctionType:
        return "function", (
            value.__defaults__,
            value.__closure__,
            tuple((value.__kwdefaults__ or {}).items()),
        )
    if kind is CellType:
        empty = value == CellType()  # compares no contents, as one side has none
        return "cell", () if empty else (value.cell_contents,)
    if kind is np.ndarray and value.dtype.names is None:
        return "array", (value.shape, tuple(value.ravel().tolist()))
    recipe = _recipe(value)
    if isinstance(recipe, str):
        return "named", (recipe,)
    make, arguments, state, items, pairs = (*recipe, None, None, None)[:5]
    return "object", (make, arguments, state, tuple(items or ()), tuple(pairs or ()))


def keys_and_values(mapping: Mapping[Any, object]) -> list[object]:
    """Each key followed by its value, in the mapping's order."""
    return [part for pair in mapping.items() for part in pair]


def _recipe(value: Any) -> Any:
    if type(value) is cycle:
        return cycle, (_one_lap(value),)
    try:
        return value.__reduce_ex__(4)
    except TypeError:
        if type(value) not in copyreg.dispatch_table:  # which has regular expressions, for one
            raise
        return copyreg.dispatch_table[type(value)](value)


def _one_lap(ring: "cycle[object]") -> tuple[object, ...]:
    """What an `itertools.cycle` yields next. Its own record differs between the first lap and later ones."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        recipe: Any = ring.__reduce__()
    _, (source,), (saved, whole) = recipe
    coming = list(islice(copy.copy(source), _LONGEST_LAP))
    if len(coming) == _LONGEST_LAP:
        raise ValueError("it does not come round")
    return (*coming, *(saved[: len(saved) - len(coming)] if whole else saved))
