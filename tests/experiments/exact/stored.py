"""The sample certificates of version 2, which were all written by released versions."""

import json
from functools import cache

from tests.support import SAMPLES, OneOfTheOldest, list_update

FOLDER = SAMPLES / "certificates-2"
NAMES = sorted(path.stem for path in FOLDER.glob("*.json"))
_OWN = list_update()


@cache
def stored(name):
    """The data of a sample. It is shared, so change only copies."""
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def own_classes(name):
    """What `verify` must be handed for this sample, as a file never runs code."""
    if name.startswith("own-policy"):
        return {"algorithm": OneOfTheOldest()}
    if name.startswith("own-game-best"):
        return {"game": _OWN.ListUpdate(2)}
    if name.startswith("own-game"):
        return {"game": _OWN.ListUpdate(3), "algorithm": _OWN.MoveToFront()}
    if name == "own-baseline":
        return {"game": _OWN.ListUpdate(2), "algorithm": _OWN.MoveToFront(), "baseline": _OWN.MoveToFront()}
    return {}
