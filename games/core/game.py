"""The one interface under the referee, the estimator and the solver."""

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np

from games.core.described import Described
from games.core.errors import IllegalMove, InputError
from games.core.numbers import Number
from games.core.sequences import RequestArray
from games.core.shared import Shared

Request: TypeAlias = Any
Answer: TypeAlias = Any
Configuration: TypeAlias = Any
Context: TypeAlias = Any
T = TypeVar("T")


class Game(Described, Shared, ABC):
    """The rules of a request-answer game.

    A new game sets `initial` and `requests`, and defines `answers` and `move`. The rest has defaults,
    including the offline optimum. Configurations, requests and answers are immutable and hashable, and
    no request is None.
    """

    initial: Configuration
    """Where each side starts."""
    requests: Sequence[Request] | None = None
    """Every possible request, or None if there are infinitely many."""
    maximise: bool = False
    """Whether `move` returns a profit. Ratios are then the adversary's over the algorithm's."""
    strict: bool = False
    """Whether the competitive ratio allows no additive constant."""
    horizon: int | None = None
    """The length of every sequence, if the rules fix it."""
    symmetric: bool = False
    """Whether the requests are 0..N-1, all alike, and configurations are frozensets of them."""
    opening: Context = None
    """The context before the first request; see `advance`."""

    @abstractmethod
    def answers(self, configuration: Configuration, request: Request) -> Iterable[Answer]:
        """The answers worth considering: every other legal one must be no better than one of these."""

    @abstractmethod
    def move(
        self, configuration: Configuration, request: Request, answer: Answer
    ) -> tuple[Configuration, Number]:
        """The next configuration and the cost. Raises IllegalMove(rule) if the answer is not allowed."""

    # Which requests may come. The context is whatever the rules must remember of past requests.

    def advance(self, context: Context, request: Request) -> Context:
        """The context after `request`. Raises IllegalMove(rule) if it may not come now."""
        if self.requests is not None and request not in self.requests:
            raise IllegalMove(f"{request!r} is not a request of {self!r}")
        return context

    def may_stop(self, context: Context) -> bool:
        """Whether the sequence may end here."""
        return True

    def legal_requests(self, context: Context, among: Iterable[Request] | None = None) -> list[Request]:
        """The requests, of all or of those `among`, that may come now."""
        legal = []
        for request in self.all_requests() if among is None else among:
            try:
                self.advance(context, request)
            except IllegalMove:
                continue
            legal.append(request)
        return legal

    def all_requests(self) -> Sequence[Request]:
        """`requests`, for work that needs them to be finite."""
        if self.requests is None:
            raise InputError(
                f"{self!r} has infinitely many requests, and this needs a finite set "
                "(for instance Paging(k, pages=N), or PriceSearch with prices=[...])"
            )
        return self.requests

    def check_requests(self, requests: Sequence[Request], player: str = "the request sequence") -> Context:
        """The context after a whole sequence. Raises IllegalMove at the first request that breaks a rule."""
        context = self.opening
        for step, request in enumerate(requests, 1):
            try:
                context = self.advance(context, request)
            except IllegalMove as error:
                raise IllegalMove(error.rule, step, player) from None
        return context

    # How configurations relate to each other.

    @property
    def adversary_side(self) -> "Game":
        """The rules for the adversary's own answers and for the optimum, where they differ."""
        return self

    def position(self, configuration: Configuration) -> "Position":
        """A side's place in a match. A game may return a faster one that changes in place."""
        return Position(self, configuration)

    def distance(self, source: Configuration, target: Configuration) -> Number:
        """The most that being in `source` instead of `target` can ever cost.

        It lets the solver drop hopeless configurations, which keeps work functions finite where
        `answers` lists only lazy moves.
        """
        return 0 if source == target else math.inf

    def reach(self, configuration: Configuration, request: Request, target: Configuration) -> list[Answer]:
        """The legal answers, lazy or not, that end in `target`; one cheapest is enough."""
        answers = self.answers(configuration, request)
        return [answer for answer in answers if self.move(configuration, request, answer)[0] == target]

    def follow(self, configuration: Configuration, request: Request, target: Configuration) -> Answer:
        """One of `answers` that keeps up with another player, who has just answered and is in `target`."""

        def loss(answer: Answer) -> Number:
            after, cost = self.move(configuration, request, answer)
            return (-cost if self.maximise else cost) + self.distance(after, target)

        return min(self.answers(configuration, request), key=loss)

    def settles(self, configuration: Configuration) -> bool:
        """Whether an adversary here can, for free, force every competitive algorithm to join it."""
        return False

    # The offline optimum.

    def optimum(self, requests: Iterable[Request]) -> Number:
        """The offline optimum's cost (or profit). By default, dynamic programming over configurations."""
        values: dict[Configuration, Number] = {self.adversary_side.initial: 0}
        for request in self._checked(requests):
            values, _ = self.adversary_side._relax(values, request)
        return (max if self.maximise else min)(values.values())

    def prefix_optima(self, requests: Sequence[Request], lengths: Sequence[int]) -> list[Number]:
        """The optimum of the first n requests for each n in the ascending `lengths`."""
        return [self.optimum(requests[:length]) for length in lengths]

    def schedule(self, requests: Iterable[Request]) -> list[Answer]:
        """One answer for each request that together cost the optimum."""
        values: dict[Configuration, Number] = {self.adversary_side.initial: 0}
        trail = []
        for request in self._checked(requests):
            values, came_from = self.adversary_side._relax(values, request)
            trail.append(came_from)
        configuration = (max if self.maximise else min)(values, key=values.__getitem__)
        answers = []
        for came_from in reversed(trail):
            configuration, answer = came_from[configuration]
            answers.append(answer)
        return answers[::-1]

    def _relax(
        self,
        values: Mapping[Configuration, Number],
        request: Request,
        read: Callable[[Number], Number] = lambda cost: cost,
    ) -> tuple[dict[Configuration, Number], dict[Configuration, tuple[Configuration, Answer]]]:
        """One step of the work function: the new values on its support, and the move that gives each.

        `read` converts each cost first, for instance to a fraction.
        """
        sign = -1 if self.maximise else 1
        best: dict[Configuration, Number] = {}
        came_from = {}
        for configuration, value in values.items():
            for answer in self.answers(configuration, request):
                after, cost = self.move(configuration, request, answer)
                total: Number = sign * (value + read(cost))
                if after not in best or total < best[after]:
                    best[after], came_from[after] = total, (configuration, answer)
        if not best:
            raise InputError(f"{self!r} lists no answer to the request {request!r}")
        support: list[tuple[Configuration, Number]] = []
        for after, total in sorted(best.items(), key=lambda item: item[1]):
            gaps = ((self.distance(other, after), total - low) for other, low in support if low < total)
            if not any(distance != math.inf and read(distance) <= gap for distance, gap in gaps):
                support.append((after, total))
        return {after: sign * total for after, total in support}, came_from

    def _checked(self, requests: Iterable[Request]) -> Sequence[Request]:
        listed = as_sequence(requests)
        self.check_requests(listed)
        return listed


class Position:
    """One side's configuration as a match goes on. `view` is what players are handed."""

    def __init__(self, game: Game, configuration: Configuration) -> None:
        self._game, self.view = game, configuration

    @property
    def configuration(self) -> Configuration:
        """The present configuration as an immutable value."""
        return self.view

    def serve(self, request: Request, answer: Answer) -> Number:
        """Make the move and return its cost."""
        self.view, cost = self._game.move(self.view, request, answer)
        return cost


def oriented(game: Game, algorithm: T, adversary: T) -> tuple[T, T]:
    """The two sides' amounts as a ratio's top and bottom. When maximising, the adversary's is on top."""
    return (adversary, algorithm) if game.maximise else (algorithm, adversary)


def as_sequence(requests: Iterable[Request]) -> Sequence[Request]:
    """`requests` in a form that can be read twice, with numpy's numbers as Python's."""
    if isinstance(requests, np.ndarray | str | os.PathLike):
        return RequestArray.of(requests)
    return requests if isinstance(requests, Sequence) else list(requests)
