"""How the referee runs a kernel.

A kernel takes `(codes, faults, victims, k, *state)`. It serves a stretch of request codes, sets `faults[t]`
where request t faults, and tells `evicted` of each victim. All that it must remember is in the arrays of
`state`, so it can return to Python between stretches, where progress is shown and Ctrl-C is heard.
"""

import operator
from collections.abc import Callable, Iterator, Sequence
from functools import reduce, wraps
from typing import Any, TypeAlias

import numpy as np

from games.core.coins import SampledCoins
from games.core.game import Game, Request
from games.core.jit.compiled import worth_compiling
from games.core.numbers import Number
from games.core.ordering import ascending
from games.core.progress import checkpoint
from games.core.sequences import Array, RequestArray
from games.paging.game import Paging
from games.referee.streams import Chase

Result: TypeAlias = tuple[Sequence[Request], list[Number]] | None

STRETCH = 1 << 16


class Undecided(Exception):
    """A kernel cannot tell what its class would do, so the class plays. No coin may have been tossed."""


def evicted(victims: Array, time: int, page: int) -> None:
    """Against `Cruel`, `victims` is the codes' own memory, one step ahead. Otherwise it is empty."""
    if len(victims):
        victims[time] = page


class Tape:
    """One match as arrays. Pages are the codes below `pages`, and `cached` lists the initial ones."""

    def __init__(self, game: Paging, source: Sequence[Request] | Chase, coins: SampledCoins) -> None:
        self.game, self.coins = game, coins
        self._victims = np.zeros(0, dtype=np.int32)
        if isinstance(source, Chase):
            holes = [code for code, page in enumerate(source.points) if page not in game.initial]
            codes = np.zeros(source.steps + len(holes), dtype=np.int32)
            codes[: len(holes)] = holes
            source, self._victims = RequestArray(codes[: source.steps], source.points), codes[1:]
        self.requests, self.cached = RequestArray.of(source).including(ascending(game.initial))
        self.pages = len(self.requests.labels)
        self.k = min(game.k, self.pages)
        self._faults = np.zeros(len(self.requests), dtype=np.bool_)

    def weights(self) -> list[Number]:
        """Each code's weight. A label that is no page is never requested, so any weight will do for it."""
        weights = self.game.weights or {}
        return [weights.get(label, 1) for label in self.requests.label_list()]

    def ranks(self) -> tuple[Array, Array]:
        """Each code's rank and each rank's code, in the ascending order that coins choose pages by."""
        by_rank = self.requests.ascending_codes()
        rank = np.empty_like(by_rank)
        rank[by_rank] = np.arange(self.pages)
        return rank, by_rank

    def play(self, kernel: Callable[..., None], *state: object, stretch: int = STRETCH) -> None:
        """Have `kernel` serve all the requests."""
        codes = self.requests.codes.view(np.uint32)  # numba need not allow for a negative index
        for part in _stretches(0, len(codes), stretch):
            checkpoint("playing", part.start, len(codes))
            kernel(codes[part], self._faults[part], self._victims[part], self.k, *state)

    def costs(self, cuts: Sequence[int]) -> list[Number]:
        """What had been paid at each cut. Weights add in the order of play, so floats round alike."""
        weights = None if self.game.weights is None else self.weights()
        costs: list[Number] = [0]
        for start, stop in zip([0, *cuts], cuts, strict=False):
            cost = costs[-1]
            for part in _stretches(start, stop, STRETCH):
                if weights is None:
                    cost += int(np.count_nonzero(self._faults[part]))
                else:
                    loaded = self.requests.codes[part][self._faults[part]].tolist()
                    cost = reduce(operator.add, map(weights.__getitem__, loaded), cost)
            costs.append(cost)
        return costs[1:]


def _stretches(start: int, stop: int, length: int) -> Iterator[slice]:
    return (slice(first, min(first + length, stop)) for first in range(start, stop, length))


def twin(scans: bool = False) -> Callable[[Callable[[Tape, Any], None]], Callable[..., Result]]:
    """Make `play(tape, algorithm)` fit to be an algorithm's `_kernel`, which the referee calls.

    `scans` says that the class goes through its cache on a fault, so that compiling pays off sooner.
    """

    def decorate(play: Callable[[Tape, Any], None]) -> Callable[..., Result]:
        @wraps(play, assigned=("__module__", "__name__", "__qualname__"))
        def run(
            algorithm: Any,
            game: Game,
            source: Sequence[Request] | Chase,
            coins: SampledCoins,
            cuts: Sequence[int],
        ) -> Result:
            if type(game) is not Paging or not worth_compiling(cuts[-1] * (1 + scans * game.k / 8)):
                return None
            tape = Tape(game, source, coins)
            try:
                play(tape, algorithm)
            except Undecided:
                return None
            return tape.requests, tape.costs(cuts)

        return run

    return decorate
