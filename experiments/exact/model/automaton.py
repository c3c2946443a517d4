"""An algorithm as an automaton: from any state, every outcome of a request with its exact probability."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, NoReturn, TypeAlias

from experiments.exact.limits import TooLarge
from experiments.exact.model.rules import Moves, Option
from games.core.coins import Coins, ScriptedCoins
from games.core.described import name_of
from games.core.errors import IllegalMove
from games.core.game import Answer, Configuration, Game, Request
from games.core.numbers import Number, Rational, rational
from games.core.players import Algorithm, begin, fresh
from games.core.progress import checkpoint
from games.core.state.snapshot import Freezer, Frozen, Thawer

State: TypeAlias = tuple[Frozen, Configuration]
"""The algorithm's frozen attributes and its configuration. A plain tuple, as pages are renamed in it."""
Belief: TypeAlias = frozenset[tuple[State, Fraction]]
Transition: TypeAlias = tuple[Rational, tuple[tuple[Rational, Any], ...]]
"""An expected cost, and the distinct next states with their probabilities."""

UNSTARTED = (("coins", "not yet tossed"),)
"""In place of the attributes, before a `start` that tosses coins."""


class Outcome(NamedTuple):
    """One way the coins can fall."""

    probability: Rational
    answer: Answer
    cost: Rational
    state: State


class _NoCoins(Coins):
    asked = False

    def _uniform(self, n: int) -> NoReturn:
        self.asked = True  # in case the algorithm catches the error
        raise LookupError("a coin was tossed")

    def _weighted(self, weights: Sequence[Number]) -> NoReturn:
        self._uniform(len(weights))


class Automaton:
    """Runs an algorithm's own code. `starts` is the distribution of its states after `start`.

    If that is not a single state, `start` stands for the moment before, and its steps include those tosses.
    """

    freezer: type[Freezer] = Freezer
    thawer: type[Thawer] = Thawer

    def __init__(self, game: Game, algorithm: Algorithm, moves: Moves | None = None) -> None:
        self._prepare(game, algorithm, moves)
        starts = self._coins.outcomes(self._begin)
        self.starts = merged([Outcome(probability, None, 0, state) for probability, state in starts])[1]
        self.start: State = self.starts[0][1] if len(self.starts) == 1 else (UNSTARTED, game.initial)

    def _prepare(self, game: Game, algorithm: Algorithm, moves: Moves | None) -> None:
        self.game, self.algorithm = game, algorithm
        self.moves = moves or Moves(game, allow_negative=True)
        self._coins, self._no_coins = self._new_coins(), _NoCoins()
        self._steps: dict[tuple[State, Request], Transition] = {}
        self._views = lru_cache(1 << 12)(self._view)
        self._prices = lru_cache(1 << 16)(self.moves.given)

    @property
    def long_float(self) -> float | None:
        """A weight of a toss that was a float with many digits, such as 1/3, if there was one."""
        return self._coins.long_float

    def outcomes(self, state: State, request: Request) -> list[Outcome]:
        """Run the algorithm's own code once for each way its coins can fall."""
        if state[0] == UNSTARTED:
            return [
                outcome._replace(probability=probability * outcome.probability)
                for probability, started in self.starts
                for outcome in self.outcomes(started, request)
            ]
        runs = self._coins.outcomes(self._serve, state, request)
        return [Outcome(probability, answer, cost, after) for probability, (answer, cost, after) in runs]

    def transition(self, state: State, request: Request) -> Transition:
        """`outcomes`, merged by next state."""
        return merged(self.outcomes(state, request))

    def transitions(self, state: State, requests: Iterable[Request]) -> list[Transition]:
        """`transition` for each request. Most steps toss no coin, and for those this takes a short way."""
        if type(self) is not Automaton or state[0] == UNSTARTED:
            return [self.transition(state, request) for request in requests]
        (attributes, configuration), coins, found = state, self._no_coins, list[Transition]()
        checkpoint()
        view, price, freeze = self._views(configuration), self._prices, self.freezer.of
        make = self.thawer.maker(self.algorithm, self.game, attributes, view, coins)
        for request in requests:
            player, coins.asked = make(), False
            try:
                _, cost, after = price(configuration, request, player.serve(view, request, coins))
                found.append((cost, ((1, (freeze(player, view), after)),)))
            except Exception:  # the long way tosses the coins, or raises the error with its context
                found.append(self.transition(state, request))
            else:
                if coins.asked:
                    found[-1] = self.transition(state, request)
        return found

    def step(self, state: State, request: Request) -> Transition:
        """`transition`, remembered."""
        known = self._steps.get((state, request))
        if known is None:
            if len(self._steps) > 500_000:
                self._steps.clear()  # a state that never recurs, such as LFU's, would fill the memory
            known = self._steps[state, request] = self.transition(state, request)
        return known

    def player(self, state: State, view: object = None, coins: Coins | None = None) -> Algorithm:
        """The algorithm in this state."""
        return self.thawer.player(self.algorithm, self.game, state[0], view, coins)

    def _begin(self, coins: Coins) -> State:
        checkpoint()
        player, view = fresh(self.algorithm, self.game), self._view(self.game.initial)
        begin(player, view, coins)
        return self.freezer.of(player, view), self.game.initial

    def _serve(self, coins: Coins, state: State, request: Request) -> tuple[Answer, Rational, State]:
        checkpoint()
        attributes, configuration = state
        view = self._views(configuration)
        player = self.thawer.player(self.algorithm, self.game, attributes, view, coins)
        try:
            answer = self._answer(player, view, request, coins)
            price = self._prices if type(answer) is tuple or type(answer) is str else self.moves.given
            try:
                option: Option = price(configuration, request, answer)
            except TypeError:  # a tuple of lists is no key, but may be an answer
                option = self.moves.given(configuration, request, answer)
        except IllegalMove as error:
            rule = f"{error.rule} (on the request {request!r} in {configuration!r})"
            raise IllegalMove(rule, None, f"the algorithm {name_of(self.algorithm)}") from None
        return answer, option.cost, (self.freezer.of(player, view), option.after)

    def _view(self, configuration: Configuration) -> object:
        return self.game.position(configuration).view

    def _answer(self, player: Algorithm, view: object, request: Request, coins: Coins) -> Answer:
        return player.serve(view, request, coins)

    def _new_coins(self) -> ScriptedCoins:
        return ScriptedCoins()


def merged(outcomes: list[Outcome]) -> Transition:
    """The expected cost, and each next state once."""
    if len(outcomes) == 1:
        return outcomes[0].cost, ((1, outcomes[0].state),)
    probabilities: dict[State, Rational] = {}
    for outcome in outcomes:
        probabilities[outcome.state] = probabilities.get(outcome.state, 0) + outcome.probability
    cost = sum(outcome.probability * outcome.cost for outcome in outcomes)
    return rational(cost), tuple((probability, state) for state, probability in probabilities.items())


class BeliefAutomaton:
    """An algorithm as an oblivious adversary knows it: a distribution over its states, moving surely."""

    def __init__(self, automaton: Automaton) -> None:
        self.automaton = automaton
        self.start: Belief = frozenset(
            (state, Fraction(probability)) for probability, state in automaton.starts
        )
        self.starts = ((1, self.start),)
        self._steps: dict[tuple[Belief, Request], Transition] = {}

    def advance(self, belief: Belief, request: Request) -> tuple[Rational, Belief]:
        """The expected cost of `request`, and the distribution after it."""
        expected: Rational = 0
        probabilities: dict[State, Fraction] = {}
        for count, (state, weight) in enumerate(belief, 1):
            cost, successors = self.automaton.step(state, request)
            if cost:
                expected += weight * cost
            for probability, successor in successors:
                share = weight if probability == 1 else weight * probability
                probabilities[successor] = (
                    probabilities[successor] + share if successor in probabilities else share
                )
            if count % 256 == 0:
                checkpoint("following a distribution", count, len(belief))
        return rational(expected), frozenset(probabilities.items())

    def transition(self, belief: Belief, request: Request) -> Transition:
        cost, after = self.advance(belief, request)
        return cost, ((1, after),)

    def transitions(self, belief: Belief, requests: Iterable[Request]) -> list[Transition]:
        return [self.transition(belief, request) for request in requests]

    def step(self, belief: Belief, request: Request) -> Transition:
        """`transition`, remembered."""
        if (belief, request) not in self._steps:
            self._steps[belief, request] = self.transition(belief, request)
        return self._steps[belief, request]


def expected_cost(automaton: Automaton, requests: Sequence[Request], limit: float = math.inf) -> Rational:
    """The algorithm's exact expected cost on a sequence."""
    beliefs = BeliefAutomaton(automaton)
    belief = beliefs.start
    total: Rational = 0
    for step, request in enumerate(requests):
        cost, belief = beliefs.advance(belief, request)
        total += cost
        if len(belief) > limit:
            raise TooLarge(f"after {step + 1} requests the algorithm can be in more than {limit:,} states")
        if step % 64 == 63:
            checkpoint("enumerating coins", step, len(requests))
    return total
