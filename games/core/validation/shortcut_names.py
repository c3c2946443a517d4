"""Which of a game's attributes are shortcuts, and which rules each rests on."""

from typing import TYPE_CHECKING

from games.core.described import Described

if TYPE_CHECKING:
    from games.core.game import Game

MOVES, REQUESTS = "the moves", "the order of requests"
ON_MOVES, ON_REQUESTS, ON_BOTH = frozenset({MOVES}), frozenset({REQUESTS}), frozenset({MOVES, REQUESTS})

SHORTCUTS = {
    **dict.fromkeys(("optimum", "prefix_optima", "schedule"), ON_MOVES),
    **dict.fromkeys(("distance", "reach", "follow", "position"), ON_MOVES),
    **dict.fromkeys(("symmetric", "symmetries"), ON_BOTH),
    "restricted": ON_REQUESTS,
}


def definers(kind: type, name: str) -> list[type]:
    """The classes that define an attribute, from the one in force to the one that has the default."""
    return [base for base in kind.__mro__ if name in vars(base)]


def is_default(game: object, name: str) -> bool:
    """Whether this shortcut is the one that follows from the rules."""
    own, *_, first = definers(type(game), name) * 2
    return name not in vars(game) and vars(own)[name] is vars(first)[name]


def why_withdrawn(game: "Game", *names: str) -> str:
    """For the end of a message: which overrides cost the game the first of these shortcuts that it has lost.

    It starts with a space, or is empty if none was withdrawn, from the game or from one that it wraps.
    """
    for name in names:
        for author in definers(type(game), name)[:1]:
            if cause := vars(author).get("_withdrawn", {}).get(name):
                return f" {cause}"
    inner = game._wrapped
    # A user's game may have an attribute of this name that means something else.
    return why_withdrawn(inner, *names) if isinstance(inner, Described) else ""
