"""Ways to change a certificate's data. Each gives (what was changed, the new data)."""

import copy
import itertools
from collections import defaultdict
from fractions import Fraction

import algorithms
from experiments.exact.certificates.check import CLASSES

MARKER = "Zzyzx"
MODELS = (
    "state × configuration",
    "state × work function",
    "distribution × configuration",
    "distribution × work function",
    "distribution × baseline's distribution",
    "state × work function × requests to come",
)
_GONE = object()
_JUNK = (_GONE, None, True, False, 0, 1, -1, 1.5, "", "1", MARKER, [], [0], [[]], [MARKER], {}, {MARKER: 1})
_WORDS = {
    "against": (*CLASSES, "random order", "Oblivious", f"oblivious {MARKER}"),
    "model": (*MODELS, "distribution", "work function", "distribution work function baseline to come"),
    "renaming": (None, "pages", "swaps", "listed"),
    "distance": (None, "derived", "declared"),
    "kind": ("position", "choice", "forced", "end"),
    "class": (*algorithms.__all__, "TableAlgorithm", "Paging", "KServer", "Metric", "SkiRental"),
    "among": ([0], [0, 1], [1, 2], [0, 1, 2], [0, 0], [0, 1, 2, 3, 4]),
    "team": (1, 2, 3, 1.5),
    "first_renaming": ([1, 0], [2, 0, 1], [3, 4, 0, 1, 2]),
    "ratio": ("0", "1", "inf"),
}
_ADDED = {"forcing": [0], "answers": [0], "renamings": [0], "name": MARKER, "imagined": True, MARKER: MARKER}


def edited(data, *changes):
    """A copy with each (path, value) put in. It shares what is not changed."""
    for path, value in changes:
        data = _with(data, path, value)
    return data


def _with(whole, path, value):
    whole, (key, *rest) = copy.copy(whole), path
    if not rest and value is _GONE:
        del whole[key]
    else:
        whole[key] = _with(whole[key], rest, value) if rest else value
    return whole


def _fields(value, path=()):
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
        yield (*path, key), inner
        if isinstance(inner, dict | list):
            yield from _fields(inner, (*path, key))


def _plausible(key, value):
    """Other values of the same kind."""
    yield from _WORDS.get(key, ())
    if isinstance(value, bool):
        yield not value
    elif isinstance(value, int):
        yield from (value + 1, value - 1, value + 4)
    elif isinstance(value, str):
        try:
            yield from (
                str(Fraction(value) * by + plus) for by, plus in ((1, 1), (1, -1), (Fraction(1, 2), 0))
            )
        except ValueError:
            yield f"{value} {MARKER}"
    elif isinstance(value, list):
        size = len(value)
        yield from (value[1:], value[:-1], value[::-1], value + value[-1:], [*value, size + 1, size])
        if all(type(each) is int for each in value):  # as a renaming, it leads out of the game
            yield [*(each + size + 1 for each in value), size, *range(size), 2 * size + 1][: 2 * size + 1]
    elif isinstance(value, dict):
        yield from (value | {name: added} for name, added in _ADDED.items() if name not in value)


def single_changes(data, dice, count):
    """Changes to one field, sensible or not. Each kind of field has a turn before any has a second."""
    kinds = defaultdict(list)
    for path, value in _fields(data):
        kind = [key for key in path if not str(key).isdigit()], len(path)
        part_of_move = min(path[-1], 4) if path[-3:-2] == ("moves",) else None
        kinds[repr((kind, part_of_move))].append((path, value))
    turns = dice.sample([fields for fields in kinds.values() if fields[0][0] != ("sha256",)], len(kinds) - 1)
    for fields in itertools.islice(itertools.cycle(turns), count):
        path, value = dice.choice(fields)
        new = dice.choice((dice.random() < 0.6 and list(_plausible(path[-1], value))) or _JUNK)
        yield f"{list(path)} = {'nothing' if new is _GONE else repr(new)[:80]}", edited(data, (path, new))


def planted_names(data):
    """The marker in all that only names or describes something."""
    paths = [
        path
        for path, value in _fields(data)
        if path[-1] in ("label", "name")
        or ((path[0] == "about" or path[1:2] == ("requests",)) and not isinstance(value, dict))
    ]
    names = [path for path in paths if path[-1] == "name"]
    if names:
        yield "the tables are called by the marker", edited(data, *((path, MARKER) for path in names))
    yield "the notes are the marker", edited(data, *((path, MARKER) for path in paths if path not in names))
    empty = {"ratio": "0", "against": MARKER, "every_algorithm": True, "potential": [], "states": []}
    yield "the bound 0 against the marker", _only_lower(data | {"lower": empty})


def _only_lower(data):
    claim = {key: data["lower"][key] for key in ("ratio", "against")}
    return data | claim | {"upper": None, "additive": None, "symmetry": False, "potential": [], "witness": []}


def scaled(data, by):
    """Every gain, potential and ratio is multiplied, so that the arithmetic stays right."""

    def times(value):
        return value if value in (None, "inf") else str(Fraction(value) * by)

    data = copy.deepcopy(data)
    for part in filter(None, (data, data["lower"])):
        part.update(ratio=times(part["ratio"]), potential=list(map(times, part["potential"])))
    for graph in filter(None, (data["upper"], data["lower"])):
        for move in (move for state in graph["states"] for move in state["moves"]):
            move[1] = times(move[1])
    return data | {"additive": times(data["additive"])}


def class_changes(data):
    """Both graphs claim another class, with or without the model and the flag that go with it."""
    models = dict(zip(CLASSES, (MODELS[5], MODELS[2], MODELS[0], MODELS[1]), strict=True))
    for against in (*CLASSES, "random order"):
        both = data | {"against": against, "lower": data["lower"] and data["lower"] | {"against": against}}
        yield f"both against {against}", both
        if data["upper"] and against in models:
            yield f"both against {against}, in its model", both | {"model": models[against]}
        if data["lower"]:
            yield f"the lower graph against {against}", data | {"lower": both["lower"]}
    if data["lower"]:
        blind = {"against": "oblivious", "oblivious": True}
        yield "the lower graph is called oblivious", data | {"lower": data["lower"] | blind}


def joint_changes(data):
    """Several fields at once, mostly so that the arithmetic still holds."""
    upper, lower = data["upper"], data["lower"]
    yield "the other strictness", data | {"strict": not data["strict"]}
    yield "version 1", data | {"version": 1}
    yield from ((f"gains times {by}", scaled(data, by)) for by in (Fraction(1, 2), 2))
    if lower:
        yield "the lower graph alone", _only_lower(data)
        yield "no lower graph", data | {"lower": None}
        flipped = lower | {"every_algorithm": not lower["every_algorithm"]}
        yield "the other algorithms in the lower graph", data | {"lower": flipped}
        yield "the other algorithms in the lower graph alone", _only_lower(data | {"lower": flipped})
        fewer = [state | {"moves": state["moves"][:1]} for state in lower["states"]]
        yield "the algorithm has no choice", data | {"lower": lower | {"states": fewer}}
    if not upper:
        return
    yield "no baseline", data | {"baseline": None, "model": MODELS[2]}
    yield "its own baseline", data | {"baseline": data["algorithm"], "model": MODELS[4]}
    yield "the players change places", data | {"algorithm": data["baseline"], "baseline": data["algorithm"]}
    yield "the other partial", data | {"upper": upper | {"partial": not upper["partial"], "among": None}}
    yield "no symmetry", data | {"symmetry": False, "upper": upper | {"renaming": None}}
    states = [
        {"renamings": [0] * sum(len(m[4::2]) for m in each["moves"])} | each for each in upper["states"]
    ]
    for renaming in ("pages", "swaps", "listed"):
        renamed = data | {"symmetry": True, "upper": upper | {"renaming": renaming, "states": states}}
        yield f"renamed by {renaming}", renamed
        if data["baseline"] and data["baseline"]["class"] == "TableAlgorithm":
            turns = {"map": [[[memory, 2], [1, 2, 0]] for memory in range(9)]}
            path = "baseline", "arguments", "renamings"
            yield f"renamed by {renaming}, as is the baseline", edited(renamed, (path, turns))
    if data["algorithm"]["class"] == "TableAlgorithm":
        flag = not upper["imagined"]
        paths = ("upper", "imagined"), ("algorithm", "arguments", "imagined")
        yield "the other imagined", edited(data, *((path, flag) for path in paths))
    if data["additive"] is not None:
        nothing = {
            "ratio": "0",
            "against": data["against"],
            "every_algorithm": True,
            "potential": [],
            "states": [],
        }
        loose = data | {"ratio": str(Fraction(data["ratio"]) + 1), "lower": lower or nothing}
        yield "a looser bound", loose | {"witness": []}
        yield "a looser bound with the witness", loose
        yield "a looser bound without a lower one", loose | {"witness": [], "lower": None}
        partial = upper | {"partial": True}
        yield "a looser bound as a lower one", loose | {"witness": [], "upper": partial}
        lowered = [str(Fraction(each) - Fraction(data["additive"])) for each in data["potential"]]
        yield "no constant", data | {"potential": lowered, "additive": "0"}
        yield "no constant, and strict", data | {"potential": lowered, "additive": "0", "strict": True}


def grafts(data, name, other):
    """Parts of another honest certificate, whose own arithmetic is right."""
    for keys in (["game"], ["algorithm"], ["game", "algorithm", "baseline", "about"], ["lower"]):
        if any(data[key] != other[key] for key in keys):
            yield f"{keys} of {name}", data | {key: other[key] for key in keys}
    if other["lower"]:
        yield f"only the lower graph of {name}", _only_lower(data | {"lower": other["lower"]})
