"""What the annotations of a game's constructor say about how each argument is written."""

import inspect
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

_SINGLE = {int, float, Fraction, bool, str, Literal}


@dataclass(frozen=True)
class Parameter:
    """One argument of a constructor."""

    kinds: frozenset[object] = frozenset()
    """The types that it takes, without their own arguments and without None. Empty if it does not say."""

    @property
    def takes_text(self) -> bool:
        return not self.kinds or bool(self.kinds & {str, Literal})

    @property
    def classes(self) -> list[type]:
        return [kind for kind in self.kinds if isinstance(kind, type)]

    def is_several(self, values: list[object]) -> bool:
        """Whether a list in a sweep file gives several values of this argument, and is not itself one."""
        if not self.kinds or self.kinds & _SINGLE:
            return True
        listed = any(issubclass(kind, Iterable) for kind in self.classes)
        return not listed and all(isinstance(value, str) for value in values)


def signature_of(kind: type[Any]) -> inspect.Signature:
    """How a class is called. `inspect.signature(kind)` would give that of `Described.__new__`."""
    if kind.__init__ is object.__init__:
        return inspect.Signature()
    return inspect.Signature(list(inspect.signature(kind.__init__).parameters.values())[1:])


def parameters_of(kind: type[Any]) -> dict[str, Parameter]:
    """The constructor's arguments, in order."""
    try:
        hints = get_type_hints(kind.__init__)
    except (NameError, TypeError):  # an annotation that only a type checker can resolve
        hints = {}
    return {name: Parameter(_kinds(hints.get(name, NoneType))) for name in signature_of(kind).parameters}


def _kinds(hint: object) -> frozenset[object]:
    members = get_args(hint) if get_origin(hint) in (Union, UnionType) else [hint]
    return frozenset(get_origin(member) or member for member in members) - {NoneType}
