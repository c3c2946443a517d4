"""The library's games, which are those that `games` exports, and how stored files rebuild them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from games.core.described import Described, describe
from games.core.errors import InputError
from games.core.game import Game
from games.core.io.storage import decode
from games.core.io.usage import usage_of

BUILDERS: dict[str, Callable[..., Described]] = {}
"""By class name, what makes a game or a part of one from its stored arguments."""
_GAMES: list[type[Game]] = []


def enrol(exported: Iterable[object]) -> None:
    """Take the games, and the classes that they are made of, from what `games` exports."""
    for kind in exported:
        if isinstance(kind, type) and issubclass(kind, Described) and kind is not Game:
            BUILDERS[kind.__name__] = kind._rebuild
            if issubclass(kind, Game):
                _GAMES.append(kind)


def library_games(plays: type = Game) -> list[type[Game]]:
    """The games that a player of this kind of game is written for, by default all. The default is first."""
    if plays in _GAMES:
        return [plays]
    return sorted((kind for kind in _GAMES if issubclass(kind, plays)), key=lambda k: not usage_of(k).default)


def rebuild(description: Mapping[str, Any], builders: Mapping[str, Callable[..., Any]], role: str) -> Any:
    """What `describe` described. Only `builders` are ever called, whatever the file says."""
    name = description["class"]
    if not description["library"] or name not in builders:
        raise InputError(
            f"this was saved with your own {role}, {name!r}. Loading never runs code, so pass it "
            f"yourself: {role}=... (--{role} file.py:{name})"
        )
    arguments = {
        key: rebuild(value["object"], builders, role)
        if isinstance(value, dict) and "object" in value
        else decode(value)
        for key, value in description["arguments"].items()
    }
    return builders[name](**arguments)


def rebuild_game(description: Mapping[str, Any], given: Game | None = None) -> Game:
    """The described game: `given` if that is it, and otherwise one of the library's."""
    if given is None:
        game: Game = rebuild(description, BUILDERS, "game")
        return game
    if describe(given) != description:
        raise InputError(f"this was saved for another game ({description['class']}), not for {given!r}")
    return given
