"""A folder of finished cells: `index.json` lists the latest grid, and `cells/KEY.json` is one outcome.

Every file is written atomically and carries a checksum. One that is damaged all the same counts as absent.
"""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from experiments.sweeps.cells import Outcome
from games.core.errors import InputError, RefereeError
from games.core.io.storage import (
    JsonObject,
    PathLike,
    decode,
    encode,
    open_document,
    read_json,
    save_document,
)

VERSION = 1
_INDEX, _CELL = "sweep-index", "sweep-cell"


class Store:
    """The files of one store."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)
        self._index, self._cells = self.folder / "index.json", self.folder / "cells"

    def begin(self, seed: int, grid: Sequence[Mapping[str, object]]) -> None:
        """Note the seed and each cell's key and labels, before any cell is run."""
        try:
            self._cells.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the store {self.folder}: {error.strerror or error}") from None
        _write(self._index, _INDEX, {"seed": seed, "grid": grid})

    def grid(self) -> list[JsonObject]:
        """The latest sweep's cells, as `begin` noted them."""
        with open_document(self._index, _INDEX, VERSION) as document:
            grid = [dict(entry) for entry in _checked(document)["grid"]]
            if not all(re.fullmatch("[0-9a-f]{40}", entry["key"]) for entry in grid):
                raise ValueError("a key is not 40 hexadecimal digits")
            return grid

    def seed(self) -> int | None:
        """The latest sweep's seed, if there was one. Refuses an index that this release must not replace."""
        if _is_json(self._index):
            with open_document(self._index, _INDEX, VERSION) as document, suppress(KeyError, ValueError):
                return int(_checked(document)["seed"])
        elif self._index.exists() and not self._cells.is_dir():
            raise InputError(f"{self._index} is not a sweep's index: give the store a folder of its own")
        newest_first = sorted(self._cells.glob("*.json"), key=lambda path: -path.lstat().st_mtime_ns)
        records = (self._record(path.stem) for path in newest_first)
        return next((record["seed"] for record in records if record), None)

    def get(self, key: str) -> Outcome | None:
        """The stored outcome, if it is whole."""
        record = self._record(key)
        return record and record["outcome"]

    def put(self, key: str, seed: int, outcome: Outcome) -> None:
        """Store an outcome."""
        encoded = {name: encode(value) for name, value in outcome.items()}
        _write(self._cells / f"{key}.json", _CELL, {"key": key, "seed": seed, "outcome": encoded})

    def _record(self, key: str) -> JsonObject | None:
        with suppress(RefereeError), open_document(self._cells / f"{key}.json", _CELL, VERSION) as document:
            content = _checked(document)
            outcome = {name: decode(value) for name, value in content["outcome"].items()}
            if content["key"] == key and "kind" in outcome:
                return {"seed": int(content["seed"]), "outcome": outcome}
        return None


def _checksum(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def _write(path: Path, kind: str, content: Mapping[str, object]) -> None:
    save_document(path, kind, VERSION, {"checksum": _checksum(content), "content": content})


def _checked(document: JsonObject) -> Any:
    if document["checksum"] != _checksum(document["content"]):
        raise ValueError("its checksum does not match")
    return document["content"]


def _is_json(path: Path) -> bool:
    try:
        read_json(path, _INDEX)
    except InputError:
        return False
    return True
