"""The rules `final` and `observe`, which a game may lack, or whose names it may use for something else."""

import inspect
from functools import cached_property, lru_cache
from typing import Any

from games.core.errors import InputError
from games.core.numbers import Number

ARGUMENTS = {"final": 1, "observe": 2}
"""How many each rule takes, besides the game."""


def is_rule(name: str, value: object) -> bool:
    """Whether a game's attribute of this name, as the game hands it out, can be that rule."""
    function: Any = getattr(value, "__func__", value)
    if not inspect.isfunction(inspect.unwrap(function)) or getattr(function, "is_default", False):
        return False
    return _takes(function, ARGUMENTS[name] + inspect.ismethod(value))


def has_rule(game: Any, name: str) -> bool:
    """Whether the game has this rule. A property of that name is something else, and is left unread."""
    if isinstance(getattr(type(game), name, None), (property, cached_property)):
        return False
    return is_rule(name, getattr(game, name))


@lru_cache(maxsize=256)
def _takes(function: Any, count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    return True


def default(method: Any) -> Any:
    """Mark the method that stands for having no such rule."""
    method.is_default = True
    return method


def has_final(game: Any) -> bool:
    """Whether either side pays or gains something at the end."""
    return has_rule(game, "final") or has_rule(game.adversary_side, "final")


def hides(game: Any) -> bool:
    """Whether the algorithm is shown an observation in place of each request."""
    return has_rule(game, "observe")


def final_amount(side: Any, configuration: Any) -> Number:
    """The cost or profit of ending in this configuration, by one side's rules."""
    amount: Number = side.final(configuration) if has_rule(side, "final") else 0
    return amount


def require_plain(game: Any, tool: str, final: bool = False) -> None:
    """Refuse a game with hidden information, and unless the tool honours `final` one that has that."""
    if hides(game):
        raise InputError(f"{tool} would show the algorithm the requests that {game!r} hides by `observe`")
    if not final and has_final(game):
        raise InputError(f"{tool} does not count what {game!r} charges or pays by `final`")
