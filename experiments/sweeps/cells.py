"""One cell of a grid, and what comes of running it."""

import hashlib
import json
import traceback
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from algorithms.predictions.general import adapted
from experiments.introspection.fingerprint import Fingerprint
from experiments.introspection.installation import environment, owner
from experiments.measure.estimate import estimate
from games.core.errors import RefereeError
from games.core.game import Game
from games.core.io.storage import JsonObject
from games.core.players import Adversary, Algorithm
from games.core.progress import listening

Outcome: TypeAlias = JsonObject
"""The columns of a row that running its cell decides."""

ESTIMATE, MEASURED, FAILED, MISSING = "estimate", "measured", "failed", "missing"


@dataclass(frozen=True)
class Cell:
    """The arguments of one call to `estimate`."""

    game: Game
    algorithm: Algorithm
    adversary: Adversary
    steps: int | None
    trials: int
    seed: int
    prints: tuple[Fingerprint, ...]
    """Those of the game, the algorithm and the adversary."""

    def key(self) -> str:
        """The name of its result in a store."""
        digests = [part.digest for part in self.prints]
        described = json.dumps([environment(), digests, self.steps, self.trials, self.seed])
        return hashlib.sha256(described.encode()).hexdigest()[:40]

    def run(self) -> Outcome:
        """The figures, or the error in their place."""
        try:
            with listening(None):
                game, algorithm = self.game, adapted(self.game, self.algorithm)
                result = estimate(game, algorithm, self.adversary, self.steps, self.trials, rng=self.seed)
                own_columns = self.adversary._sweep_columns(game, self.steps, self.trials, self.seed)
        except (Exception, SystemExit) as error:
            return failure(_explained(error))
        long_run = vars(result.long_run).values() if result.long_run else ()
        return {
            "kind": ESTIMATE if result.randomised else MEASURED,
            **vars(result.strict),
            **dict(zip(("long_run", "long_run_low", "long_run_high"), long_run, strict=False)),
            "confidence": result.confidence if result.randomised else None,
            "growing": bool(result.growing),
            "algorithm_cost": result.algorithm_cost,
            "adversary_cost": result.adversary_cost,
            **own_columns,
        }


def failure(message: str) -> Outcome:
    """The outcome of a cell that gave no figures."""
    return {"kind": FAILED, "error": message}


def _explained(error: BaseException) -> str:
    """One line, with the last place in the user's own code."""
    text = str(error) if isinstance(error, RefereeError) else f"{type(error).__name__}: {error}"
    where = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        # Code that travels to a worker keeps its module's file, but may lose its own.
        file = frame.f_globals.get("__file__")
        if owner(file or frame.f_code.co_filename) is None:
            where = f" ({f'{Path(file).name}, ' if file else ''}line {line}, in {frame.f_code.co_qualname})"
    return (text + where).encode(errors="backslashreplace").decode()
