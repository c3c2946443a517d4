"""Games and players remember how they were constructed, for their names and for stored files."""

import inspect
import reprlib
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from games.core.errors import InputError
from games.core.immutable import Shared
from games.core.io.storage import JsonObject, encode

_BRIEF = reprlib.Repr()
_BRIEF.maxother = _BRIEF.maxstring = 60
_BRIEF.maxlist = _BRIEF.maxtuple = 8


@dataclass(frozen=True)
class _Call(Shared):
    args: tuple[object, ...]
    kwargs: dict[str, object]

    @property
    def _identity(self) -> str:
        return "a name"  # and no part of a player's state


class Described:
    """Prints as the call that made it. It works through `__new__`, so no subclass has to call `super()`."""

    _call: _Call

    def __new__(cls, *args: object, **kwargs: object) -> Self:
        if (args or kwargs) and cls.__init__ is object.__init__:
            raise TypeError(f"{cls.__name__}() takes no arguments")
        self = super().__new__(cls)
        self._remember(*args, **kwargs)
        return self

    def _remember(self, /, *args: object, **kwargs: object) -> None:
        object.__setattr__(self, "_call", _Call(args, kwargs))

    def _arguments(self) -> dict[str, object]:
        """The constructor's arguments by name."""
        bound = inspect.signature(self.__init__).bind_partial(*self._call.args, **self._call.kwargs)  # type: ignore[misc]
        return dict(bound.arguments)

    @cached_property
    def _identity(self) -> Hashable:
        described = describe(self)
        return repr(described) if described["library"] else id(self)

    def __repr__(self) -> str:
        named = (f"{name}={_BRIEF.repr(value)}" for name, value in self._call.kwargs.items())
        return f"{type(self).__name__}({', '.join([*map(_BRIEF.repr, self._call.args), *named])})"


def name_of(thing: object) -> str:
    """A name for tables: the repr, without empty brackets."""
    return repr(thing).removesuffix("()")


def in_library(kind: type) -> bool:
    """Whether a game's or player's class is one of ours. A user's own `algorithms.py` is not."""
    return kind.__module__.startswith(("games.", "algorithms.", "adversaries.", "experiments.exact."))


def has_library_rules(game: object) -> bool:
    """Whether a game is one of ours, and so is any game that it is `_wrapped` around."""
    inner = getattr(game, "_wrapped", None)
    return in_library(type(game)) and (inner is None or has_library_rules(inner))


def describe(thing: Described) -> JsonObject:
    """The class name and arguments as JSON data. `library` says whether this package can rebuild it."""
    library = in_library(type(thing))
    arguments: JsonObject = {}
    for name, value in thing._arguments().items():
        if isinstance(value, Described):
            inner = describe(value)
            arguments[name], library = {"object": inner}, library and inner["library"]
            continue
        try:
            arguments[name] = encode(value)
        except InputError:
            arguments[name], library = {"opaque": type(value).__name__}, False
    return {"class": type(thing).__name__, "library": library, "arguments": arguments}
