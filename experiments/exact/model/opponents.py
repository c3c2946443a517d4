"""What the adversary's side of a state is, and what its moves cost."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import chain, combinations_with_replacement, product
from typing import Any, NamedTuple, TypeAlias

from experiments.exact.model.automaton import Automaton, BeliefAutomaton
from experiments.exact.model.dominance import Distances
from experiments.exact.model.rules import Rules
from games.core.errors import InputError, LimitError
from games.core.game import Answer, Configuration, Context, Game, Request
from games.core.numbers import Rational, rational
from games.core.ordering import ascending
from games.core.progress import checkpoint

Holding: TypeAlias = Any
"""What an opponent holds: a configuration, a work function, a team, or a baseline's distribution."""
Served: TypeAlias = tuple[Answer, Rational, Holding]
Rename: TypeAlias = Callable[[Configuration], Configuration]


class Side(NamedTuple):
    """What the rules remember of the requests, and what the adversary holds."""

    context: Context
    holding: Holding


class Move(NamedTuple):
    """A request, and where the adversary answers online, its answer."""

    request: Request
    answer: Answer
    cost: Rational
    side: Side


class Opponent(ABC):
    """The moves open to an adversary."""

    effort = 0
    """The work that its moves have taken beyond their number, for limits."""

    def __init__(self, rules: Rules, holding: Holding) -> None:
        self.rules = rules
        self.start = Side(rules.opening, holding)
        self.moves = lru_cache(1 << 16)(lambda side: list(self.each_move(side)))

    def each_move(self, side: Side, among: Iterable[Request] | None = None) -> Iterator[Move]:
        """Every move, or those with these requests, in the game's order of requests and then of answers."""
        context = side.context
        following = self.rules.following(context) if among is None else self.rules.among(context, among)
        for request, later in following.items():
            for answer, cost, after in self.serve(side.holding, request, later):
                yield Move(request, answer, cost, Side(later, after))

    @abstractmethod
    def serve(self, holding: Holding, request: Request, later: Context) -> Iterable[Served]:
        """Each (answer, cost, next holding). `later` is the context after the request."""

    @abstractmethod
    def renamed(self, holding: Holding, rename: Rename) -> Holding:
        """A holding after `rename` has been applied to each configuration in it."""


class Configurations(Opponent):
    """It holds a configuration and answers each request."""

    def __init__(self, rules: Rules) -> None:
        super().__init__(rules, rules.theirs.game.initial)

    def serve(self, holding: Holding, request: Request, later: Context) -> Sequence[Served]:
        return self.rules.theirs(holding, request)

    def renamed(self, holding: Configuration, rename: Rename) -> Configuration:
        return rename(holding)


class _Weighted(Opponent):
    """Its holding is a set of pairs (configuration, number). The numbers are fractions, as a bare int
    would pass for a page."""

    def renamed(self, holding: Holding, rename: Rename) -> Holding:
        return frozenset((rename(where), number) for where, number in holding)


class WorkFunctions(_Weighted):
    """It holds the work function on its support, less the optimum, and pays the optimum's rise."""

    def __init__(self, distances: Distances, max_values: float = math.inf) -> None:
        super().__init__(distances.rules, frozenset({(distances.rules.theirs.game.initial, Fraction(0))}))
        self.distances, self._max_values = distances, max_values
        self._sign = -1 if self.rules.game.maximise else 1
        self._values: dict[Rational, Fraction] = {}
        self._updated = lru_cache(1 << 16)(self._update)

    def serve(self, holding: Holding, request: Request, later: Context) -> list[Served]:
        return self._updated(holding, request, later if self.distances.checks else None)

    def _update(self, holding: Holding, request: Request, later: Context) -> list[Served]:
        sign, theirs = self._sign, self.rules.theirs
        totals: dict[Configuration, Rational] = {}
        for where, fraction in holding:
            if len(totals) > 1024:
                checkpoint()
            value = fraction.numerator if fraction.denominator == 1 else fraction
            for _, cost, after in theirs(where, request):
                total = sign * (value + cost)
                if after not in totals or total < totals[after]:
                    totals[after] = total
        if not totals:
            raise InputError(f"{theirs.game!r} lists no answer to the request {request!r}")
        least, kept = min(totals.values()), self.distances.support(later, totals)
        self.effort += len(totals) * len(kept) // 8
        if len(totals) > 64:
            checkpoint("updating a work function", len(totals))
        after = frozenset([(where, self._fraction(sign * (totals[where] - least))) for where in kept])
        return [(None, rational(sign * least), after)]

    def _fraction(self, value: Rational) -> Fraction:
        if value not in self._values:
            self._values[value] = Fraction(value)
            if len(self._values) > self._max_values:
                raise too_many_values(self.rules.game, self._max_values)
        return self._values[value]


def too_many_values(game: Game, limit: float) -> LimitError:
    """The refusal of work functions that never recur."""
    return LimitError(
        f"the work functions of {game!r} take over {limit:,} different values (the limit max_values), so "
        "their graph is infinite or far too large. Give distances or weights that are small multiples of "
        "one unit; square roots and long decimals are not. It also happens where one configuration can fall "
        "behind another without bound, and where there are too many to list and the game has no `distance`."
    )


class Team(_Weighted):
    """It holds several configurations, is secretly one of them, and so pays their average.

    Its answer lists a (configuration, answer) for each member.
    """

    def __init__(self, rules: Rules, size: int) -> None:
        super().__init__(rules, frozenset({(rules.theirs.game.initial, Fraction(size))}))
        self.size = size

    def serve(self, holding: Holding, request: Request, later: Context) -> Iterator[Served]:
        groups = [
            combinations_with_replacement(
                [(where, *move) for move in self.rules.theirs(where, request)], int(n)
            )
            for where, n in ascending(holding)
        ]
        for choice in product(*groups):
            wheres, answers, costs, afters = zip(*chain.from_iterable(choice), strict=True)
            average = rational(Fraction(sum(costs), self.size))
            team = frozenset((after, Fraction(n)) for after, n in Counter[Configuration](afters).items())
            self.effort += self.size // 2
            yield tuple(zip(wheres, answers, strict=True)), average, team


class Baseline(Opponent):
    """It pays what another online algorithm does, on coins that nobody sees."""

    def __init__(self, rules: Rules, automaton: Automaton) -> None:
        self.beliefs = BeliefAutomaton(automaton)
        super().__init__(rules, self.beliefs.start)

    def serve(self, holding: Holding, request: Request, later: Context) -> list[Served]:
        self.effort += len(holding)
        return [(None, *self.beliefs.advance(holding, request))]

    def renamed(self, holding: Holding, rename: Rename) -> Holding:
        raise NotImplementedError("only pages can be renamed in an algorithm's state")
