"""Consistency and robustness as the one strict ratio of a derived game."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeAlias

from games.core.described import in_library
from games.core.errors import IllegalMove, LimitError
from games.core.game import Answer, Configuration, Context, Game, Request
from games.core.immutable import WriteOnce
from games.core.numbers import Number, exact, positive, tidy
from games.core.optimum.distance import DistanceProof
from games.core.optimum.dynamic_programming import best, relax, support
from games.core.predictable import Prediction
from games.core.progress import checkpoint
from games.core.registry import BUILDERS
from games.forecast.game import MAX_CONTEXTS, Forecast, Progress

RIGHT, WRONG = "right", "wrong"
MAX_VALUES = 2_000
_ENDED = 1
_Work: TypeAlias = frozenset[tuple[Configuration, Number]]
"""A work function, as the pairs of a configuration and its value."""


class WeightedForecast(WriteOnce, Game, trusted=True):
    """A forecast in which the adversary pays OPT if the prediction was right, and (R/c)·OPT if not.

    So an algorithm has a ratio of at most c here just if it is c-consistent and R-robust. The adversary
    pays at the end, when the one request left to it is (None, (verdict, OPT)). Profits are weighed by c/R.

    With `deterministic`, R·OPT is first moved to halfway between the two nearest costs that a run can have.
    That forbids the same runs, but none then meets the limit exactly. So a best ratio of c proves that every
    deterministic algorithm with a consistency below c has a robustness above R.
    """

    strict = True
    opening = 0

    def __init__(
        self, forecast: Forecast, consistency: Number, robustness: Number, deterministic: bool = False
    ) -> None:
        self.forecast, self.deterministic = forecast, deterministic
        self._wrapped = forecast
        self.consistency = exact(positive(consistency, "the consistency"))
        self.robustness = exact(positive(robustness, "the robustness"))
        self.initial, self.maximise = forecast.initial, forecast.maximise
        self._steps = _steps(forecast)
        self.requests = tuple(dict.fromkeys(request for steps in self._steps for request in steps))
        self._seal()

    def advance(self, context: int, request: Request) -> int:
        after = self._steps[context].get(request)
        if after is None:
            raise IllegalMove("this request may not come now")
        return after

    def may_stop(self, context: int) -> bool:
        return context == _ENDED

    def answers(self, configuration: Configuration, request: Request) -> Iterable[Answer]:
        return self.forecast.answers(configuration, request)

    def move(
        self, configuration: Configuration, request: Request, answer: Answer
    ) -> tuple[Configuration, Number]:
        return self.forecast.move(configuration, request, answer)

    @cached_property
    def adversary_side(self) -> Game:
        endings = {request for steps in self._steps for request, after in steps.items() if after == _ENDED}
        return _Bill({request: self._amount(*request[1]) for request in endings}, self.maximise)

    def _amount(self, verdict: str, optimum: Number) -> Number:
        if verdict == RIGHT:
            return optimum
        if self.maximise:
            least = exact(optimum) / self.robustness
            if self.deterministic and least:
                least = (math.ceil(least / self._unit) - Fraction(1, 2)) * self._unit
            return tidy(least * self.consistency)
        most = exact(optimum) * self.robustness
        if self.deterministic:
            most = (math.floor(most / self._unit) + Fraction(1, 2)) * self._unit
        return tidy(most / self.consistency)

    @property
    def _unit(self) -> Fraction:
        return _unit(self.forecast)

    @property
    def _variant_of(self) -> Game:
        return self.forecast

    @property
    def _scope(self) -> str:
        c, r = self.consistency, self.robustness
        who = "a deterministic algorithm" if self.deterministic else "an algorithm"
        meaning = (
            f"If {who} has a strict ratio of at most {c} against oblivious adversaries in this game, it is "
            f"{c}-consistent and {r}-robust in {self.forecast!r}."
        )
        if self.deterministic:
            meaning += " For a randomised algorithm that does not follow."
        return " ".join(filter(None, [meaning, self.forecast._scope]))

    def _arguments(self) -> dict[str, object]:
        names = ("forecast", "consistency", "robustness", "deterministic")
        return {name: getattr(self, name) for name in names}

    def __repr__(self) -> str:
        more = ", deterministic=True" if self.deterministic else ""
        return (
            f"{type(self).__name__}({self.forecast!r}, consistency={self.consistency}, "
            f"robustness={self.robustness}{more})"
        )


BUILDERS[WeightedForecast.__name__] = WeightedForecast  # certificates name it, and users do not


class _Bill(Game, trusted=True):
    """The adversary's side, which has no choices."""

    initial = "the optimum"

    def __init__(self, amounts: Mapping[Request, Number], maximise: bool) -> None:
        self._amounts, self.maximise = amounts, maximise

    def answers(self, configuration: Configuration, request: Request) -> tuple[None]:
        return (None,)

    def move(
        self, configuration: Configuration, request: Request, answer: Answer
    ) -> tuple[Configuration, Number]:
        return configuration, self._amounts.get(request, 0)


class _Node(NamedTuple):
    """Once the prediction cannot come true, the record in `context` is dropped, and `wrong` is set."""

    prediction: Prediction
    context: Progress
    wrong: bool
    work: _Work


@lru_cache(maxsize=2)
def _steps(forecast: Forecast) -> list[dict[Request, int]]:
    """For each context by number, the requests that may come and the contexts that they lead to."""
    game, right = forecast.game, forecast.right
    side = game.adversary_side
    proof = None if in_library(type(side)) else DistanceProof(game, side, side.distance)
    values: set[Number] = set()

    @lru_cache(maxsize=1 << 16)
    def worked(work: _Work, request: Request, rules: Context) -> _Work:
        later = relax(side, dict(work), request, lambda cost: tidy(exact(cost))).values
        later = support(side, later, side.distance, proof.within(rules) if proof else None)
        values.update(later.values())
        if len(values) > MAX_VALUES:
            raise LimitError(
                f"the work functions of {game!r} take over {MAX_VALUES:,} values. A frontier needs an "
                "optimum that is bounded and, if sequences may go on for ever, a `distance` in the game."
            )
        return frozenset(later.items())

    def following(node: _Node) -> Iterable[tuple[Request, _Node | None]]:
        for request in forecast.requests or ():
            if (request[0] is None) == node.context.begun:
                continue
            try:
                context = forecast.advance(node.context._replace(record=None), request)
            except IllegalMove:
                continue
            if not node.wrong:
                context = context._replace(record=forecast.predicted.record(node.context.record, *request))
            wrong = node.wrong or context not in right._viable
            own, prediction = request
            yield (
                request,
                _Node(
                    prediction=prediction if own is None else node.prediction,
                    context=context._replace(record=None) if wrong else context,
                    wrong=wrong,
                    work=node.work if own is None else worked(node.work, own, context.rules),
                ),
            )
        if forecast.may_stop(node.context):
            verdict = RIGHT if not node.wrong and right.may_stop(node.context) else WRONG
            yield (None, (verdict, best(game, dict(node.work)))), None

    first = _Node(None, forecast.opening, False, frozenset({(side.initial, 0)}))
    nodes: list[_Node | None] = [first, None]
    numbers = {first: 0, None: _ENDED}
    steps: list[dict[Request, int]] = []
    for node in nodes:
        steps.append({})
        if node:
            for request, after in following(node):
                if after not in numbers:
                    numbers[after] = len(nodes)
                    nodes.append(after)
                steps[-1][request] = numbers[after]
        if len(nodes) > MAX_CONTEXTS:
            raise LimitError(f"{forecast!r} has more than {MAX_CONTEXTS:,} predictions and work functions")
        if len(steps) % 256 == 0:
            checkpoint("listing predictions and work functions", len(steps), len(nodes))
    return steps


@lru_cache(maxsize=2)
def _unit(forecast: Forecast) -> Fraction:
    """An amount of which each of the algorithm's costs is a whole multiple."""
    waiting = [(forecast.opening, forecast.initial)]
    seen, denominator = set(waiting), 1
    for context, configuration in waiting:
        for request in forecast.legal_requests(context):
            for answer in forecast.answers(configuration, request):
                after, cost = forecast.move(configuration, request, answer)
                denominator = math.lcm(denominator, exact(cost).denominator)
                place = forecast.advance(context, request), after
                if place not in seen:
                    seen.add(place)
                    waiting.append(place)
        if len(waiting) > MAX_CONTEXTS:
            raise LimitError(f"{forecast!r} has more than {MAX_CONTEXTS:,} configurations")
    return Fraction(1, denominator)
