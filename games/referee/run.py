"""One algorithm at play, with every move checked."""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from operator import length_hint

from games.core.coins import SampledCoins
from games.core.described import name_of
from games.core.errors import ContractError, IllegalMove
from games.core.game import Answer, Configuration, Game, Request
from games.core.numbers import Number
from games.core.players import Algorithm, begin, fresh


class Run:
    """A copy of an algorithm that serves requests one at a time."""

    def __init__(self, game: Game, algorithm: Algorithm, coins: SampledCoins) -> None:
        self.game = game
        self.algorithm = fresh(algorithm, game)
        self.steps = 0
        self.cost: Number = 0
        self.last_request: Request = None
        self.last_answer: Answer = None
        self._coins = coins
        self._position = game.position(game.initial)
        begin(self.algorithm, self._position.view, coins)

    @property
    def configuration(self) -> Configuration:
        """The present configuration."""
        return self._position.configuration

    def serve(self, request: Request) -> Number:
        """Have the algorithm answer `request`, and return what that cost."""
        position = self._position
        self.steps += 1
        self.last_request = request
        try:
            self.last_answer = answer = self.algorithm.serve(position.view, request, self._coins)
            cost = position.serve(request, answer)
        except IllegalMove as error:
            raise self._blamed(error, self.steps) from None
        self.cost += cost
        return cost

    def _serve_all(self, requests: list[Request]) -> None:
        """Serve requests that nobody watches one by one, in one call if the algorithm's base class can."""
        bulk = self.algorithm._bulk(self._position)
        if bulk is None:
            for request in requests:
                self.serve(request)
            return
        coming = iter(requests)
        try:
            self.cost = bulk(coming, self.algorithm, self._coins, self.cost)
        except IllegalMove as error:
            raise self._blamed(error, self.steps + len(requests) - length_hint(coming)) from None
        self.steps += len(requests)

    def _blamed(self, error: IllegalMove, step: int) -> IllegalMove:
        return IllegalMove(error.rule, step, f"the algorithm {name_of(self.algorithm)}")

    def _twin(self) -> "Run":
        """An independent run that will do exactly what this one would."""
        twin = copy.copy(self)
        twin._coins = self._coins.twin()
        twin._position = self.game.position(self.configuration)
        swaps = {id(self._coins): twin._coins, id(self._position.view): twin._position.view}
        twin.algorithm = copy.deepcopy(self.algorithm, swaps)
        return twin


# It is kept off the adversary, which ends up in the match and is copied and pickled with it.
_new_run: ContextVar[Callable[[SampledCoins], Run]] = ContextVar("what makes a private run")


@contextmanager
def private_runs(new_run: Callable[[SampledCoins], Run]) -> Iterator[None]:
    """Adversaries in the block, and those that they wrap, get their private runs from `new_run`."""
    token = _new_run.set(new_run)
    try:
        yield
    finally:
        _new_run.reset(token)


def new_private_run(coins: SampledCoins) -> Run:
    """A run of the algorithm against which requests are being chosen."""
    new_run = _new_run.get(None)
    if new_run is None:
        raise ContractError("`private_run` works only while the referee takes `requests`, and in that thread")
    return new_run(coins)
