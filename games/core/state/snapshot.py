"""An algorithm's attributes as one hashable value, and back.

Frozen values are nested tuples and frozensets. A tuple's first item is a tag that says how to thaw it.
Whatever could change behaviour is kept: types, the order of dicts, and which containers are one object.
"""

import enum
import numbers
import random
import types
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import is_dataclass
from fractions import Fraction
from functools import cache, lru_cache, partial
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np

from games.core.coins import Coins
from games.core.errors import ContractError
from games.core.immutable import Shared
from games.core.players import P, attributes
from games.core.sequences import Array
from games.core.state.parts import keys_and_values, take_apart

Frozen: TypeAlias = Any

_CONSTANTS = (Shared, type, types.FunctionType, types.ModuleType, enum.Enum, np.ufunc)
GENERATORS = (random.Random, np.random.Generator, np.random.RandomState)
_PARSERS: dict[str, Any] = {"bool": "True".__eq__, "float": float, "Fraction": Fraction, "int": int}
_CONTAINERS: dict[str, Any] = {
    kind.__name__: kind for kind in (list, tuple, set, frozenset, dict, OrderedDict)
}


class Constant:
    """A value that is referred to, not copied. Functions count as equal when their code is."""

    def __init__(self, value: Any) -> None:
        self.value = value
        # A game or a metric that `start` makes anew for each run is still the same one.
        self._key = value._identity if isinstance(value, Shared) else id(getattr(value, "__code__", value))

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Constant) and self._key == other._key

    def __reduce__(self) -> tuple[type, tuple[Any]]:
        return Constant, (self.value,)  # an id means nothing in another process


class Freezer:
    """Freezes the attributes of one object. Subclasses change how pages and containers are told."""

    bare: frozenset[type] = frozenset({int, str, bytes, type(None)})
    generators_allowed = False

    def __init__(self, owner: object, view: object = None) -> None:
        # Thawing binds these three anew. Mutable objects are numbered after them, as they are met.
        self.numbers = {id(owner): 0}
        # Only a view that changes in place stays the view. One that is a value is outdated by the next move,
        # and whether two such values are one object is an accident of the game's `move`.
        self.configuration_type = type(view) if _is_value(view) else None
        if self.configuration_type is None:
            self.numbers[id(view)] = 1
        self.count = 3
        self.alive: list[object] = []  # so that no id is used twice
        self.attribute = ""
        self.arrays: list[Array] = []
        self.aliased: set[int] = set()  # the arrays whose memory another array of the state shares

    @classmethod
    def of(cls, player: object, view: object = None) -> Frozen:
        """A player's frozen attributes. Most are flat, and the solver asks millions of times."""
        own, bare, pairs, lists = player.__dict__, cls.bare, [], []
        for name in _flat_names(type(player), tuple(own)) or ():  # type: ignore[arg-type]
            value = own[name]
            kind = type(value)
            if kind is list and bare.issuperset(map(type, value)) and id(value) not in lists:
                lists.append(id(value))
                value = ("list", *value)
            elif issubclass(kind, Shared):  # isinstance would look at a stand-in for a page
                value = Constant(value)
            elif kind not in bare:
                break
            pairs.append((name, value))
        else:
            if pairs:
                return tuple(pairs)
        return cls(player, view).attributes(player)

    def attributes(self, owner: object) -> Frozen:
        """The sorted (name, frozen value) pairs."""
        found = attributes(owner)
        pairs = []
        for self.attribute in sorted(found):
            pairs.append((self.attribute, self.freeze(found[self.attribute])))
        if len(self.arrays) > 1 and not self.aliased:
            overlapping = {id(_root(a)) for a, b in combinations(self.arrays, 2) if np.shares_memory(a, b)}
            if overlapping:
                self.numbers = {key: number for key, number in self.numbers.items() if number < 3}
                self.count, self.aliased = 3, overlapping
                return self.attributes(owner)
        return tuple(pairs)

    def each(self, values: Iterable[Any]) -> Iterable[Frozen]:
        return values if self.bare.issuperset(map(type, values)) else [self.freeze(value) for value in values]

    def freeze(self, value: Any) -> Frozen:
        kind = type(value)
        if kind in self.bare:
            return value
        if kind is bool or kind is float or kind is Fraction or kind is int:
            return (kind.__name__, str(value))  # as text, or True, 1 and 1.0 would be one state
        if kind is tuple or kind is frozenset:
            return self.container(kind.__name__, value)
        if id(value) in self.numbers:
            return ("same", str(self.numbers[id(value)]))
        if kind.__name__ not in _CONTAINERS:
            if kind is types.FunctionType and (
                value.__closure__ or value.__defaults__ or value.__kwdefaults__
            ):
                # What it closes over is state too, and may be the very object that is being frozen.
                _, captured = take_apart(value)
                return ("function", Constant(value), self.freeze(captured))
            if isinstance(value, Coins):
                return ("same", "2")
            if isinstance(value, _CONSTANTS) or (
                kind is types.BuiltinFunctionType and _is_plain_builtin(value)
            ):
                return Constant(value)
        if kind is not self.configuration_type:
            self.numbers[id(value)] = self.count
        self.count += 1
        self.alive.append(value)
        return (
            self.container(kind.__name__, value)
            if _CONTAINERS.get(kind.__name__) is kind
            else self.other(value)
        )

    def container(self, tag: str, value: Any) -> Frozen:
        if tag in ("dict", "OrderedDict"):
            return (tag, *self.each(keys_and_values(value)))
        before = self.count
        items = self.each(value)
        # Numbered objects must thaw in the order in which they were met.
        return (
            (tag, frozenset(items)) if tag in ("set", "frozenset") and self.count == before else (tag, *items)
        )

    def other(self, value: Any) -> Frozen:
        if isinstance(value, GENERATORS) and not self.generators_allowed:
            raise ContractError(
                f"the attribute {self.attribute!r} holds a random generator. Draw all randomness from the "
                "`coins` argument, so that it can be seeded and enumerated."
            )
        if type(value) is np.ndarray and value.dtype.names is None:
            return self.array(value)
        try:
            form, parts = take_apart(value)
        except (TypeError, ValueError) as error:
            raise ContractError(
                f"the attribute {self.attribute!r} holds a {type(value).__name__}, whose state cannot "
                f"be read ({error}). Keep state in numbers, lists, dicts, sets and plain objects."
            ) from None
        self.alive.append(parts)
        return ("named", Constant(value)) if form == "named" else (form, *map(self.freeze, parts))

    def array(self, value: Array) -> Frozen:
        self.arrays.append(value)
        root = _root(value)
        if root is value or id(root) not in self.aliased:
            form, parts = take_apart(value)
            return (form, value.dtype.str, *map(self.freeze, parts))
        if not root.flags.c_contiguous or root.dtype.hasobject:
            raise ContractError(
                f"the attribute {self.attribute!r} holds a view of an array of objects, or of one not "
                "in row order, which cannot be copied with its link. Keep an index instead."
            )
        offset = value.ctypes.data - root.ctypes.data
        return ("view", value.dtype.str, *map(self.freeze, (root, (value.shape, offset, value.strides))))


def _is_value(view: object) -> bool:
    """Whether a view is an immutable configuration, such as a named tuple or a frozen dataclass."""
    if not _may_be_value(type(view)):  # type: ignore[arg-type]
        return False
    try:
        hash(view)
    except TypeError:
        return False
    return True


@lru_cache(maxsize=1024)
def _may_be_value(kind: type) -> bool:
    if is_dataclass(kind):
        return kind.__hash__ is not object.__hash__
    return issubclass(kind, tuple | frozenset | str | numbers.Number | enum.Enum)


def holds(player: object, view: object) -> bool:
    """Whether a player has kept a view that changes in place, anywhere in its attributes."""
    if type(view) in Freezer.bare or _is_value(view):
        return False
    freezer = Freezer(player)
    freezer.generators_allowed = True
    try:
        freezer.attributes(player)
    except (ContractError, RecursionError):  # it may be inside what cannot be read
        return True
    return id(view) in freezer.numbers


@cache
def _has_slots(kind: type) -> bool:
    return any(vars(base).get("__slots__") for base in kind.__mro__)


@lru_cache(maxsize=1024)
def _flat_names(kind: type, names: tuple[str, ...]) -> list[str] | None:
    """The attributes of a player with this dict in order, unless it has slots too."""
    return None if _has_slots(kind) else sorted(set(names) - {"game", "_call"})


def _root(array: Array) -> Array:
    return array.base if isinstance(array.base, np.ndarray) else array


def _is_plain_builtin(function: Any) -> bool:
    return function.__self__ is None or isinstance(function.__self__, types.ModuleType | type)


class Thawer:
    """Rebuilds one object's attributes, bound to a new owner, view and coins."""

    bare: frozenset[type] = Freezer.bare

    def __init__(self, owner: object, view: object, coins: object) -> None:
        self.objects = [owner, view, coins]

    @classmethod
    def player(cls, prototype: P, game: object, frozen: Frozen, view: object, coins: object) -> P:
        """A player of the prototype's class with these attributes."""
        player = object.__new__(type(prototype))
        vars(player).update(game=game, _call=prototype._call)
        thaw = cls(player, view, coins).thaw
        for name, value in frozen:
            object.__setattr__(player, name, thaw(value))
        return player

    @classmethod
    def maker(
        cls, prototype: P, game: object, frozen: Frozen, view: object, coins: object
    ) -> Callable[[], P]:
        """`player`, for making many. If its attributes are flat, they are copied and not thawed each time."""
        kind: Any = type(prototype)
        fixed, lists = {"game": game, "_call": prototype._call}, []
        for name, value in frozen:
            if type(value) is not tuple:
                fixed[name] = value.value if type(value) is Constant else value
            elif value[0] == "list" and cls.bare.issuperset(map(type, value)):
                lists.append((name, list(value[1:])))
            else:
                return partial(cls.player, prototype, game, frozen, view, coins)

        def make() -> P:
            player: P = object.__new__(kind)
            own = player.__dict__
            own.update(fixed)
            for name, items in lists:
                own[name] = items.copy()
            return player

        return partial(cls.player, prototype, game, frozen, view, coins) if _has_slots(kind) else make

    def each(self, items: Iterable[Frozen]) -> Iterable[Any]:
        return items if self.bare.issuperset(map(type, items)) else [self.thaw(item) for item in items]

    def empty(self, tag: str) -> Any:
        return _CONTAINERS[tag]()

    def frozen_set(self, items: Iterable[Hashable]) -> Any:
        return frozenset(items)

    def thaw(self, frozen: Frozen) -> Any:
        if type(frozen) is not tuple:
            return frozen.value if type(frozen) is Constant else frozen
        tag = frozen[0]
        items: Any = frozen[1:]
        if tag == "list" and self.bare.issuperset(map(type, items)):
            self.objects.append(flat := list(items))
            return flat
        if items and type(items[0]) is frozenset:
            items = items[0]
        if tag in _CONTAINERS:
            if tag in ("tuple", "frozenset"):
                return (tuple if tag == "tuple" else self.frozen_set)(self.each(items))
            self.objects.append(made := self.empty(tag))
            values: Any = self.each(items)
            if tag == "list":
                made.extend(values)
            else:
                made.update(values if tag == "set" else zip(values[::2], values[1::2], strict=True))
            return made
        if tag == "same":
            return self.objects[int(items[0])]
        if tag == "function":
            model, (defaults, cells, keywords) = self.each(items)
            function = types.FunctionType(model.__code__, model.__globals__, model.__name__, defaults, cells)
            function.__kwdefaults__ = dict(keywords)
            return function
        if tag in ("array", "view", "cell", "named", "object"):
            return self.other(tag, items)
        return _PARSERS[tag](items[0])

    def other(self, tag: str, items: tuple[Frozen, ...]) -> Any:
        slot = len(self.objects)
        self.objects.append(None)
        if tag == "named":
            self.objects[slot] = items[0].value
            return items[0].value
        if tag == "cell":
            self.objects[slot] = cell = types.CellType()
            for content in items:
                cell.cell_contents = self.thaw(content)
            return cell
        if tag == "array":
            shape, values = self.each(items[1:])
            self.objects[slot] = np.array(values, dtype=items[0]).reshape(shape).copy()  # its own root
            return self.objects[slot]
        if tag == "view":
            root, (shape, offset, strides) = self.each(items[1:])
            self.objects[slot] = np.ndarray(shape, items[0], root, offset, strides)
            return self.objects[slot]
        made: Any = self.thaw(items[0])(*self.thaw(items[1]))
        self.objects[slot] = made
        state, members, pairs = self.each(items[2:])
        if state is not None and hasattr(made, "__setstate__"):
            made.__setstate__(state)
        elif state is not None:
            for part in state if type(state) is tuple else (state,):
                for name, value in (part or {}).items():
                    object.__setattr__(made, name, value)
        for member in members:
            made.append(member)
        for key, value in pairs:
            made[key] = value
        return made


def leaves(frozen: Frozen) -> set[Hashable]:
    """Every number, text and container size in a frozen value."""
    if type(frozen) is Constant and isinstance(frozen.value, Shared):
        return set(frozen.value._numbers())
    if type(frozen) not in (tuple, frozenset):
        return {frozen}
    found: set[Hashable] = {("size", len(frozen))}
    for part in frozen:
        if type(part) in (tuple, frozenset, Constant):
            found |= leaves(part)
        else:
            found.add(part)
    return found
