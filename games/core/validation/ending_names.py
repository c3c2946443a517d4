"""Whether a game's class means the rules by `final` and `observe`, or uses those names for its own ends."""

import inspect
from types import FunctionType, MethodType
from typing import Any

from games.core.ending import ARGUMENTS, is_rule


def declares_rule(kind: type, name: str) -> bool:
    """Whether the class has a method of this name that is the rule."""
    found = inspect.getattr_static(kind, name, None)
    if isinstance(found, staticmethod | classmethod):
        return is_rule(name, getattr(kind, name))
    return callable(found) and not isinstance(found, type) and is_rule(name, MethodType(found, kind))


def is_free(kind: type, name: str) -> bool:
    """Whether this is the name of one of the two rules, and the class has only the default under it."""
    found = inspect.getattr_static(kind, name, None) if name in ARGUMENTS else None
    return isinstance(found, FunctionType) and hasattr(found, "is_default")


def give_way(kind: type) -> None:
    """Keep the two defaults from hiding what a new class gets under their names from elsewhere."""
    for name in (name for name in ARGUMENTS if is_free(kind, name)):
        default, *mixed_in = (vars(base)[name] for base in kind.__mro__ if name in vars(base))
        if mixed_in:
            setattr(kind, name, mixed_in[0])
        elif name in inspect.get_annotations(kind):
            setattr(kind, name, _OnInstancesOnly(default))


class _OnInstancesOnly:
    """A method that the class itself lacks, so that a dataclass does not take it for a field's default."""

    def __init__(self, method: FunctionType) -> None:
        self.method = method

    def __get__(self, game: object, kind: type | None = None) -> Any:
        if game is None:
            raise AttributeError(self.method.__name__)
        return MethodType(self.method, game)


def leaves_shortcuts(kind: type, since: type, name: str) -> bool:
    """Whether `kind` overrides `final` or `observe` in a way that no shortcut of its ancestor can mind."""
    if name == "observe":  # the optimum sees every request anyway
        return is_free(since, name) or declares_rule(since, name)
    return is_free(since, name) and not declares_rule(kind, name)
