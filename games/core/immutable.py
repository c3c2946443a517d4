"""Objects that never change, and so are shared rather than copied."""

from collections.abc import Hashable, Iterable
from typing import Self

from games.core.ending import ARGUMENTS, is_rule


class Shared:
    """Marks an object as constant: copies of a player refer to it, and it is no part of their state."""

    __slots__ = ()

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self

    @property
    def _identity(self) -> Hashable:
        """Equal for two objects that no player could tell apart."""
        return id(self)

    def _numbers(self) -> Iterable[Hashable]:
        """What it adds to the different numbers in a player's state, which the solver counts."""
        return [self._identity]


class WriteOnce(Shared):
    """A shared object whose attributes cannot be replaced, so that no player can rewrite the rules."""

    def __setattr__(self, name: str, value: object) -> None:
        if name in self.__dict__ or (self.__dict__.get("_sealed") and _shadows(type(self), name, value)):
            raise AttributeError(f"{type(self).__name__}.{name} is read-only")
        object.__setattr__(self, name, value)

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__}.{name} is read-only")

    def _seal(self) -> None:
        """End construction: from now on methods and class defaults cannot be shadowed either."""
        self._sealed = True
        vars(self).pop("_call", None)  # it describes itself, and a spent generator cannot reach a worker


def _shadows(kind: type, name: str, value: object) -> bool:
    """Whether an instance attribute would hide something of the class, or bring in a rule."""
    if name in ARGUMENTS and hasattr(getattr(kind, name, None), "is_default"):
        return is_rule(name, value)
    return hasattr(kind, name)
