"""A family of games from options with a range in them, such as {"k": "2..6"} or "list-update(2..5)"."""

import os
import re
from dataclasses import dataclass

from experiments.parsing.files import Files
from experiments.parsing.games import game_from, named_game
from experiments.parsing.parameters import parameters_of
from games.core.errors import InputError
from games.core.game import Game
from games.core.io.call_syntax import arguments
from games.core.io.usage import Options

MOST_VALUES = 1_000

# Quoted text is matched so that it is passed over. Within a longer word, two dots belong to a file's name.
_RANGE = re.compile(
    r"""'[^']*'|"[^"]*"|(?<![\w./\\-])(?P<first>-?\d{1,18})\.\.(?P<last>-?\d{1,18})(?![\w./\\-])"""
)


@dataclass(frozen=True)
class Family:
    """Games by the value of the first range."""

    parameter: str
    games: dict[int, Game]


def family_from(options: Options, files: Files) -> Family | None:
    """None if there is no range. Both ends are included, and several ranges advance together."""
    texts = {
        name: text
        for name, text in options.items()
        if isinstance(text, str) and not os.path.exists(files.folder / text) and _ranges(text)
    }
    if not texts:
        return None
    ranges = [each for text in texts.values() for each in _ranges(text)]
    if len(set(map(len, ranges))) > 1:
        written = " and ".join(f"{each[0]}..{each[-1]}" for each in ranges)
        raise InputError(f"ranges advance together, so they must be equally long, unlike {written}")
    games = {}
    for step, value in enumerate(ranges[0]):
        games[value] = game_from(options | {name: _at(text, step) for name, text in texts.items()}, files)
    return Family(parameter=_parameter(next(iter(texts)), options, files), games=games)


def _ranges(text: str) -> list[range]:
    found = []
    for match in _RANGE.finditer(text):
        if match["first"] is None:
            continue
        first, last = int(match["first"]), int(match["last"])
        if first > last:
            raise InputError(f"the range {match[0]} is empty: write {last}..{first}")
        if last - first >= MOST_VALUES:
            raise InputError(f"the range {match[0]} has more than {MOST_VALUES:,} values")
        found.append(range(first, last + 1))
    return found


def _at(text: str, step: int) -> str | int:
    """The option with one value in place of each range."""
    value = _RANGE.sub(
        lambda match: match[0] if match["first"] is None else str(int(match["first"]) + step), text
    )
    return int(value) if re.fullmatch(r"-?\d+", value) else value


def _parameter(option: str, options: Options, files: Files) -> str:
    """The name of the flag or argument that the first range stands for; n if it is only a part of one."""
    if option != "game":
        return option if _RANGE.fullmatch(options[option]) else "n"
    named = named_game(options, files)
    calls = [arguments(str(_at(named.inside, step))) for step in (0, 1)]
    names = list(parameters_of(named.kind))
    before, after = (dict(zip(names, positional, strict=False)) | keywords for positional, keywords in calls)
    changed = next((name for name in before if before[name] != after[name]), None)
    return changed if changed is not None and isinstance(before[changed], int) else "n"
