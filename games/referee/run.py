"""One algorithm at play, with every move checked."""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from operator import length_hint
from typing import Any

from games.core.coins import SampledCoins
from games.core.described import name_of
from games.core.ending import has_rule, hides
from games.core.errors import IllegalMove
from games.core.game import Answer, Configuration, Game, Position, Request
from games.core.numbers import Number
from games.core.players import Algorithm, begin, fresh


class Run:
    """A copy of an algorithm that serves requests one at a time.

    `cost` is what its moves have cost, and `total` adds the game's `final`. In a game with `observe` the
    algorithm is handed each observation, and never the request.
    """

    def __init__(self, game: Game, algorithm: Algorithm, coins: SampledCoins) -> None:
        self.game = game
        self.algorithm = fresh(algorithm, game)
        self.steps = 0
        self.cost: Number = 0
        self.last_request: Request = None
        self.last_answer: Answer = None
        self._coins = coins
        self._hides = hides(game)
        self._context = game.opening  # only `observe` needs it, so other games do not pay to advance it
        self._position = game.position(game.initial)
        begin(self.algorithm, self._position.view, coins)

    @property
    def configuration(self) -> Configuration:
        """The present configuration."""
        return self._position.configuration

    @property
    def total(self) -> Number:
        """The cost or profit if the sequence ends here."""
        return with_ending(self.game, self._position, self.cost)

    def serve(self, request: Request) -> Number:
        """Have the algorithm answer `request`, and return what that cost."""
        position = self._position
        shown = self._observe(request) if self._hides else request
        self.steps += 1
        self.last_request = request
        try:
            self.last_answer = answer = self.algorithm.serve(position.view, shown, self._coins)
            cost = position.serve(request, answer)
        except IllegalMove as error:
            raise self._blamed(error, self.steps) from None
        self.cost += cost
        return cost

    def _observe(self, request: Request) -> Any:
        """What the algorithm is shown of the next request."""
        before = self._context
        try:
            self._context = self.game.advance(before, request)
        except IllegalMove as error:
            raise IllegalMove(error.rule, self.steps + 1, "the request sequence") from None
        return self.game.observe(before, request)

    def _serve_all(self, requests: list[Request]) -> None:
        """Serve requests that nobody watches one by one, in one call if the algorithm's base class can."""
        bulk = None if self._hides else self.algorithm._bulk(self._position)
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


def with_ending(rules: Game, position: Position, cost: Number) -> Number:
    """What one side has paid, and what its `final` adds in this position."""
    return cost + rules.final(position.configuration) if has_rule(rules, "final") else cost


@contextmanager
def private_runs(adversary: Any, new_run: Callable[[SampledCoins], Run]) -> Iterator[None]:
    """Lend an adversary its `_new_run` for the block only, as it is pickled with the match."""
    adversary._new_run = new_run
    try:
        yield
    finally:
        vars(adversary).pop("_new_run", None)
