"""An adaptive adversary's side of a match: what it is shown, and the checks on what it does."""

import copy
from collections.abc import Iterable, Iterator
from typing import Any

from games.core.coins import SampledCoins
from games.core.described import name_of
from games.core.errors import IllegalMove
from games.core.game import Answer, Configuration, Context, Request
from games.core.numbers import Number
from games.core.players import ADAPTIVE_ONLINE, CLAIRVOYANT, Algorithm
from games.referee.run import Run, with_ending


class View:
    """The live run as an adaptive adversary may know it: its past and present, read-only, without coins."""

    __slots__ = ("_side",)

    def __init__(self, side: "AdaptiveSide") -> None:
        self._side = side

    @property
    def configuration(self) -> Configuration:
        """The algorithm's configuration: its cache, its servers."""
        return self._side.run._position.view

    @property
    def algorithm(self) -> Algorithm:
        """A copy of the algorithm in its present state. Changing it changes nothing in the match."""
        return copy.deepcopy(self._side.run.algorithm)

    @property
    def steps(self) -> int:
        """How many requests have been served."""
        return self._side.run.steps

    @property
    def cost(self) -> Number:
        """What the algorithm has paid for its moves, without `final`."""
        return self._side.run.cost

    @property
    def last_request(self) -> Request:
        """The latest request, or None at the start."""
        return self._side.run.last_request

    @property
    def last_answer(self) -> Answer:
        """The algorithm's answer to it."""
        return copy.deepcopy(self._side.run.last_answer)

    @property
    def context(self) -> Context:
        """What the rules remember of past requests; `game.legal_requests(context)` lists what may come."""
        return self._side.context


class ClairvoyantView(View):
    """A view that also knows how the algorithm's coins will fall."""

    __slots__ = ()

    def foresee(self, requests: Iterable[Request]) -> list[Answer]:
        """The answers the algorithm will give if these requests come next."""
        twin, answers = self._side.run._twin(), []
        for request in requests:
            twin.serve(request)
            answers.append(twin.last_answer)
        return answers


class AdaptiveSide:
    """Yields the adversary's requests. The caller has `run` serve each before asking for the next."""

    def __init__(self, run: Run, adversary: Any, coins: SampledCoins) -> None:
        self.run, self.adversary, self.coins = run, adversary, coins
        self.context = run.game.opening
        self.cost: Number = 0
        self.last_answer: Answer = None
        self.last_cost: Number | None = None
        rules = run.game.adversary_side
        self._own = rules.position(rules.initial) if adversary.kind == ADAPTIVE_ONLINE else None

    @property
    def total(self) -> Number:
        """What an adaptive-online adversary pays for its own answers, if the sequence ends here."""
        return 0 if self._own is None else with_ending(self.run.game.adversary_side, self._own, self.cost)

    def __iter__(self) -> Iterator[Request]:
        run, adversary, coins, game = self.run, self.adversary, self.coins, self.run.game
        view = (ClairvoyantView if adversary.kind == CLAIRVOYANT else View)(self)
        own = self._own
        adversary.start(view, coins)
        while (request := adversary.request(view, coins)) is not None:
            try:
                self.context = game.advance(self.context, request)
                if run.steps == game.horizon:
                    raise IllegalMove(f"the horizon is {game.horizon} requests")
                if own is not None:
                    # It answers before the algorithm has even seen the request.
                    self.last_answer = adversary.answer(own.view, request, coins)
                    self.last_cost = own.serve(request, self.last_answer)
                    self.cost += self.last_cost
            except IllegalMove as error:
                raise IllegalMove(error.rule, run.steps + 1, f"the adversary {name_of(adversary)}") from None
            yield request
