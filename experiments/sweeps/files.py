"""Sweeps written as TOML."""

import math
import tomllib
from collections import Counter
from itertools import product
from pathlib import Path
from typing import Any

from experiments.parsing.files import Files
from experiments.parsing.games import game_from, named_game, option_names
from experiments.parsing.players import construct
from experiments.sweeps.grid import require_few_cells
from games.core.errors import InputError, unknown
from games.core.game import Game
from games.core.io.usage import Options
from games.core.numbers import whole
from games.core.players import Adversary, Algorithm
from games.files import Reading
from games.files.streams import opened
from games.files.text import Text

MAX_BYTES = 16 << 20

_KEYS = ("games", "algorithms", "adversaries", "steps", "trials", "seed")


def read_sweep(path: str, readings: list[Reading]) -> dict[str, Any]:
    """The arguments of `sweep` that a file gives. Each data file that it names is noted in `readings`."""
    files = Files(Path(path).parent, readings=readings)
    with opened(path, MAX_BYTES) as stream:
        stream.refuse_foreign()
        try:
            given = tomllib.loads(b"".join(Text(stream, None).blocks()).decode())
        except InputError:  # whose advice, to name the encoding, does not apply here
            raise InputError("this is not text in one encoding; save it as UTF-8") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid TOML: {error}") from None
        for key in sorted(given.keys() - set(_KEYS)):
            if key in option_names():
                raise InputError(f"{key} is an option of a game: put it below a line [[games]]")
            raise unknown("key", key, _KEYS)
        tables = [options for table in _listed(given, "games", dict) for options in _expanded(table, files)]
        texts = {key: _listed(given, key, str) for key in ("algorithms", "adversaries")}
        require_few_cells(len(tables) * math.prod(map(len, texts.values())))
        arguments: dict[str, Any] = {key: given[key] for key in ("steps", "trials") if key in given}
        arguments["rng"] = whole(given["seed"], "seed", least=0) if "seed" in given else None
    arguments["games"] = _games(tables, files)
    first = next(iter(arguments["games"].values()))  # which tells how to read a file of requests
    for key, role in (("algorithms", Algorithm), ("adversaries", Adversary)):
        arguments[key] = {text: construct(text, role, files, first) for text in texts[key]}
    return arguments


def _listed(given: Options, key: str, kind: type) -> list[Any]:
    value = given.get(key, [])
    values = value if isinstance(value, list) else [value]
    if not values or not all(isinstance(item, kind) for item in values):
        form = (
            "tables, each below a line [[games]]" if kind is dict else f'names, as in {key} = ["...", "..."]'
        )
        raise InputError(f"{key} must be one or more {form}")
    return values


def _expanded(table: Options, files: Files) -> list[Options]:
    """One table of options for each combination of the listed values."""
    for key, value in table.items():
        if key in _KEYS:
            raise InputError(f"{key} is below [[games]], which makes it a game's option: move it to the top")
        if key == "game" and value == []:
            raise InputError("the game option game is an empty list")
    games = table.get("game")
    expanded: list[Options] = []
    for game in games if isinstance(games, list) else [games]:
        options = table if game is None else table | {"game": game}
        parameters = named_game(options, files).parameters()
        choices = {}
        for key, value in options.items():
            several = key != "game" and isinstance(value, list) and parameters[key].is_several(value)
            if several and not value:
                raise InputError(f"the game option {key} is an empty list")
            choices[key] = value if several else [value]
        require_few_cells(len(expanded) + math.prod(map(len, choices.values())))
        expanded += [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]
    return expanded


def _games(tables: list[Options], files: Files) -> dict[str, Game]:
    """The games by their own names, with their options added where those names are alike."""
    built = {}
    for options in tables:
        written = ", ".join(f"{key}={value}" for key, value in options.items())
        try:
            built[written] = game_from(options, files)
        except (InputError, TypeError) as error:
            if isinstance(error, TypeError) and ".py" in str(options.get("game")):
                raise  # from the user's own code, which the traceback will show
            raise InputError(f"in the game with {written[:200]}: {error}") from None
    counts = Counter(map(repr, built.values()))
    return {
        f"{game!r} [{text}]" if counts[repr(game)] > 1 else repr(game): game for text, game in built.items()
    }
