"""Whether a game's class means the rules by `final` and `observe`, or uses those names for its own ends."""

import inspect
from types import FunctionType, MethodType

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


def leaves_shortcuts(kind: type, since: type, name: str) -> bool:
    """Whether `kind` overrides `final` or `observe` in a way that no shortcut of its ancestor can mind."""
    if name == "observe":  # the optimum sees every request anyway
        return is_free(since, name) or declares_rule(since, name)
    return is_free(since, name) and not declares_rule(kind, name)
