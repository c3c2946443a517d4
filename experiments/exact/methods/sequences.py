"""Lower bounds from single sequences, for models too large to solve.

A local search in floats proposes a sequence. Its ratio is then computed exactly.
"""

import contextlib
import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, product, takewhile
from typing import NamedTuple

from experiments.exact.graph.mdp import Edge, Endless, explore
from experiments.exact.graph.numbering import Numbering
from experiments.exact.limits import TooLarge
from experiments.exact.model.adversary_graph import Step
from experiments.exact.model.automaton import Automaton, State
from experiments.exact.model.best_response import Draw, Response, Strategy, best_response
from experiments.exact.model.dominance import Distances
from experiments.exact.model.opponents import WorkFunctions
from experiments.exact.model.rules import Option, Rules
from experiments.exact.model.symmetry import Names
from experiments.exact.solvers.local_search import LENGTH_CHARGE, climb, mutated
from experiments.exact.solvers.policy_iteration import maximise_ratio, strategy
from games.core.coins import SampledCoins
from games.core.errors import IllegalMove
from games.core.game import Configuration, Context, Game, Request, oriented
from games.core.numbers import Number, Rational, quotient
from games.core.progress import checkpoint
from games.core.request_rules import random_requests
from games.core.validation.shortcut_names import is_default

_WORK = 2_500_000
_ATTEMPTS = 4
_CONFINEMENTS = (8, 32, 128)
_LONGEST = 150
_LONGEST_WALK, _MOST_ANSWERS = 3_000, 30_000


class _Answered(NamedTuple):
    """A request, and the adversary's answer to it from a configuration."""

    request: Request
    configuration: Configuration
    option: Option


class BadSequence(NamedTuple):
    """One oblivious sequence, and the proof of the ratio that it reaches."""

    response: Response
    prefix: Sequence[Request]
    loop: Sequence[Request]


def cruel_sequences(rules: Rules, automaton: Automaton, limit: int) -> Iterator[BadSequence]:
    """The classic lower bound for an algorithm without coins, which takes little work."""
    for prefix, loop in _cruel_walks(rules, automaton):
        with contextlib.suppress(TooLarge, IllegalMove):
            if response := _for_ever(rules, automaton, loop, limit, prefix):
                yield BadSequence(response, prefix, loop)


def confined_sequences(rules: Rules, automaton: Automaton, limit: int) -> Iterator[BadSequence]:
    """For an algorithm without coins: the worst loops of adversaries that keep to a few configurations.

    Where the configurations are unbounded, as in bin packing, a good adversary still needs only few.
    """
    near = Numbering([rules.theirs.game.initial])
    for size in _CONFINEMENTS:
        for where in near.keys_in_order:
            for request in rules.following(rules.opening):
                if len(near) < size:
                    near.add(option.after for option in rules.theirs(where, request))
        if len(near) < size:  # these are all, which the exact method has tried
            return
        with contextlib.suppress(Endless):
            steps, again = _worst_loop(rules, automaton, near, min(limit, _MOST_ANSWERS))
            if steps and (
                response := best_response(rules, _attack(rules, steps, again), False, limit, automaton)
            ):
                requests = [step.request for step in steps]
                yield BadSequence(response, requests[:again], requests[again:])


def _worst_loop(
    rules: Rules, automaton: Automaton, near: Numbering, limit: int
) -> tuple[list[_Answered], int]:
    """The steps of the adversary that is confined to `near`, and the one at which it starts to repeat."""

    def actions(state: tuple[State, Context, Configuration]) -> Iterator[Edge]:
        ours, context, where = state
        for request, later in rules.following(context).items():
            cost, ((_, after), *_) = automaton.step(ours, request)
            for index, option in enumerate(rules.theirs(where, request)):
                if option.after in near:
                    yield cost, option.cost, [(1, (after, later, option.after))], (request, index)

    start = automaton.start, rules.opening, rules.theirs.game.initial
    mdp, states = explore(start, actions, limit, lambda state: rules.may_stop(state[1]), labels=[Numbering()])
    if (witness := maximise_ratio(mdp).witness) is None:
        return [], 0
    policy, ((codes, labels),) = strategy(mdp, witness), mdp.labels
    steps: list[_Answered] = []
    visited, number = dict[int, int](), 0
    while visited.setdefault(number, len(steps)) == len(steps):
        (_, _, where), (request, index) = states.keys_in_order[number], labels[codes[policy[number]]]
        steps.append(_Answered(request, where, rules.theirs(where, request)[index]))
        number = int(mdp.target[policy[number]])
    return steps, visited[number]


def bad_sequences(
    rules: Rules, automaton: Automaton, strict: bool, limit: int, bar: float
) -> Iterator[BadSequence]:
    """Sequences that seem ever worse than `bar`: first plain cycles, and then what a local search finds."""
    game, score = automaton.game, _Score(rules, automaton, strict)
    coins, requests = SampledCoins(0), rules.requests

    def proved(value: float, sequence: list[Request]) -> Iterator[BadSequence]:
        nonlocal bar
        with contextlib.suppress(TooLarge, IllegalMove):
            if value > bar and (
                response := (_once if strict else _for_ever)(rules, automaton, sequence, limit)
            ):
                bar = value
                yield BadSequence(response, *((sequence, []) if strict else ([], sequence)))

    def no_worse(rival: list[Request], least: float) -> float | None:
        return reached if (reached := score(rival) - LENGTH_CHARGE * len(rival)) >= least else None

    def going_on(until: float, best: float) -> bool:
        score.work += 1
        return score.work < until and best < math.inf

    if bar == math.inf:
        return
    for attempt in range(1, _ATTEMPTS + 1):
        drawn = random_requests(game, coins, requests)
        sequence = list(islice(takewhile(lambda r: r is not None, drawn), game.horizon or 2 * len(requests)))
        value = score(sequence)
        if attempt == 1:
            for opening in takewhile(lambda _: score.work < _WORK, _openings(requests)):
                if (rival := score(opening)) > value:
                    sequence, value = opening, rival
                    if value > 1.5 * bar:  # to prove every small step would leave no time for the large ones
                        yield from proved(value, sequence)
            yield from proved(value, sequence)
        sequence = climb(
            sequence,
            bar=value - LENGTH_CHARGE * len(sequence),
            neighbour=lambda best: mutated(best, requests, coins),
            value=no_worse,
            going_on=partial(going_on, _WORK * attempt / _ATTEMPTS),
        )
        yield from proved(score(sequence), sequence)


def _openings(requests: Sequence[Request]) -> Iterator[list[Request]]:
    """The worst cases of many an algorithm: a cycle through n requests, or long stays on n − 1 of them."""
    sizes = range(2, min(len(requests), _LONGEST // 2) + 1)
    for n in sizes:
        yield list(requests[:n])
    for n in sizes:
        cycles = _LONGEST // 2 // (n - 1)
        yield [*requests[1:n]] * cycles + [*requests[: n - 1]] * cycles


def shorter_loop(
    rules: Rules, automaton: Automaton, loop: Sequence[Request], ratio: Number, limit: int
) -> list[Request] | None:
    """A stretch of `loop` that reaches the same ratio when it is repeated from the start, if one is found."""
    score = _Score(rules, automaton, strict=False)
    for length, shift in product(range(1, min(len(loop), _LONGEST)), range(3)):
        stretch = [*loop, *loop][shift : shift + length]
        if score.work > _WORK // 4:
            break
        with contextlib.suppress(TooLarge, IllegalMove):
            response = score(stretch) >= 0.9 * ratio and _for_ever(rules, automaton, stretch, limit)
            if response and response.ratio == ratio:
                return stretch
    return None


def _ratio(game: Game, algorithm: Number, adversary: Number) -> Number:
    ratio = quotient(*oriented(game, algorithm, adversary))
    return 0 if math.isnan(ratio) else ratio


def _attack(rules: Rules, steps: Sequence[_Answered], again: int) -> Strategy:
    """The adversary that gives these answers, and then goes back to the step `again`."""
    nodes = []
    for number, (request, where, option) in enumerate(steps, 1):
        target = number if number < len(steps) else again
        nodes.append([Draw(1, Step(request, ((where, option.answer),), option.cost, (), target))])
    return Strategy.fixed(nodes, Names(rules.game), team=1)


def _once(rules: Rules, automaton: Automaton, requests: Sequence[Request], limit: int) -> Response | None:
    """The ratio on a whole sequence."""
    opponent = WorkFunctions(Distances(rules))
    side, nodes = opponent.start, []
    for number, request in enumerate(requests, 1):
        (move,) = opponent.each_move(side, [request])
        side = move.side
        nodes.append([Draw(1, Step(request, None, move.cost, (), number))])
    strategy = Strategy.fixed([*nodes, []], Names(rules.game), distance=opponent.distances.source)
    return best_response(rules, strategy, True, limit, automaton)


def _for_ever(
    rules: Rules, automaton: Automaton, loop: Sequence[Request], limit: int, prefix: Sequence[Request] = ()
) -> Response | None:
    """The long-run ratio on `loop`, or less: the algorithm is granted its luckiest recurrent class."""
    try:
        steps, again = _best_answers(rules, prefix, loop, limit)
    except TooLarge:
        steps, again = _scheduled_answers(rules, prefix, loop)
    return best_response(rules, _attack(rules, steps, again), False, limit, automaton)


def _best_answers(
    rules: Rules, prefix: Sequence[Request], loop: Sequence[Request], limit: int
) -> tuple[list[_Answered], int]:
    """The adversary's cheapest way to go on for ever, and the step at which it starts to repeat."""
    maximise, requests = rules.game.maximise, [*prefix, *loop]

    def actions(state: tuple[int, Context, Configuration]) -> Iterator[Edge]:
        place, context, where = state
        later = rules.among(context, [requests[place]])
        if not later or not rules.can_end(context):
            raise IllegalMove("the loop cannot go on, or never end")
        following = place + 1 if place + 1 < len(requests) else len(prefix)
        for _, cost, after in rules.theirs(where, requests[place]):
            ahead = [(1, (following, later[requests[place]], after))]
            yield (1 + cost, 1, ahead) if maximise else (1, 1 + cost, ahead)  # the 1 keeps it finite

    start, most = (0, rules.opening, rules.theirs.game.initial), min(limit, _MOST_ANSWERS)
    mdp, states = explore(start, actions, most, max_outcomes=5 * most)
    policy = strategy(mdp, maximise_ratio(mdp).witness)
    steps: list[_Answered] = []
    visited, number = dict[int, int](), 0
    while visited.setdefault(number, len(steps)) == len(steps):
        place, _, where = states.keys_in_order[number]
        option = rules.theirs(where, requests[place])[policy[number] - mdp.first[number]]
        steps.append(_Answered(requests[place], where, option))
        number = int(mdp.target[policy[number]])
    return steps, visited[number]


def _scheduled_answers(
    rules: Rules, prefix: Sequence[Request], loop: Sequence[Request]
) -> tuple[list[_Answered], int]:
    """The same, or a dearer way: an optimal schedule, up to a cycle that starts as an earlier one did."""
    if is_default(rules.game, "schedule"):
        raise TooLarge("the adversary has too many ways to answer")
    requests = [*prefix, *list(loop) * (4 + _LONGEST // len(loop) * 4)]
    steps: list[_Answered] = []
    context, where, cycles = (
        rules.opening,
        rules.theirs.game.initial,
        dict[tuple[Context, Configuration], int](),
    )
    for request, answer in zip(requests, rules.game.schedule(requests), strict=True):
        done = len(steps) - len(prefix)
        if (
            done >= 0
            and done % len(loop) == 0
            and cycles.setdefault((context, where), len(steps)) < len(steps)
        ):
            return steps, cycles[context, where]
        listed = [option for option in rules.theirs(where, request) if option.answer == answer]
        later = rules.among(context, [request])
        if not listed or not later or not rules.can_end(context):
            break
        steps.append(_Answered(request, where, listed[0]))
        context, where = later[request], listed[0].after
    raise TooLarge("the optimal schedule does not repeat")


def _cost(automaton: Automaton, state: State, request: Request) -> Rational:
    return automaton.step(state, request)[0]


def _cruel_walks(rules: Rules, automaton: Automaton) -> Iterator[tuple[list[Request], list[Request]]]:
    """For an algorithm without coins: always the dearest of the first n requests, until it comes round.

    That is done for the first two n for which the loop costs something. Each walk is a prefix and a loop.
    """
    useful = 0
    for count in range(1, len(rules.requests) + 1):
        state, context, walk, costs = automaton.start, rules.opening, list[Request](), list[Rational]()
        visited: dict[tuple[State, Context], int] = {}
        while visited.setdefault((state, context), len(walk)) == len(walk):
            following = rules.among(context, rules.requests[:count])
            if not following or len(walk) > _LONGEST_WALK:
                break
            request = max(following, key=partial(_cost, automaton, state))
            cost, ((_, state), *others) = automaton.step(state, request)
            if others:
                return
            walk.append(request)
            costs.append(cost)
            context = following[request]
            checkpoint("searching for a bad sequence", len(walk))
        else:
            if any(costs[(first := visited[state, context]) :]):
                yield walk[:first], walk[first:]
                if count > 1:  # an algorithm that settles on the walk may never settle on a plain cycle
                    yield [], list(rules.requests[: count - 1])
                useful += 1
        if useful == 2 or len(walk) > _LONGEST_WALK:
            return


class _Score:
    """A sequence's ratio, roughly: once through if strict, and otherwise over two cycles after two."""

    def __init__(self, rules: Rules, automaton: Automaton, strict: bool) -> None:
        self.automaton, self.strict, self.work = automaton, strict, 0
        self.opponent = WorkFunctions(Distances(rules, believed=True))
        self.states, self.holdings = Numbering([automaton.start]), Numbering([self.opponent.start[1]])
        self.steps: dict[tuple[int, Request], tuple[float, list[tuple[float, int]]]] = {}
        self.rises: dict[tuple[int, Request], tuple[float, int]] = {}

    def __call__(self, sequence: list[Request]) -> float:
        game = self.automaton.game
        self.work += 50
        checkpoint("searching for a bad sequence", min(self.work, _WORK), _WORK)
        played, skipped = (sequence, 0) if self.strict else (sequence * 4, 2 * len(sequence))
        try:
            if not 0 < len(sequence) <= max(_LONGEST, game.horizon or 0) or not game.is_whole(played):
                return 0
        except IllegalMove:
            return 0
        belief, holding, paid, optimum = {0: 1.0}, 0, 0.0, 0.0
        for time, request in enumerate(played):
            if time == skipped:
                paid = optimum = 0.0
            after: dict[int, float] = {}
            for state, weight in belief.items():
                cost, outcomes = self.steps.get((state, request)) or self._step(state, request)
                paid += weight * cost
                for probability, successor in outcomes:
                    after[successor] = after.get(successor, 0.0) + weight * probability
            rise, holding = self.rises.get((holding, request)) or self._rise(holding, request)
            belief, optimum, self.work = after, optimum + rise, self.work + len(belief) + 1
            if len(belief) > 5_000 or len(self.holdings.keys_in_order[holding]) > 100:
                return 0
        # Where the optimum is free, a randomised algorithm may only be slow to settle.
        if not self.strict and not game.maximise and optimum == 0:
            return math.inf if paid and len(belief) == 1 else 0
        return float(_ratio(game, paid, optimum))

    def _step(self, state: int, request: Request) -> tuple[float, list[tuple[float, int]]]:
        cost, outcomes = self.automaton.transition(self.states.keys_in_order[state], request)
        self.work += 40 * len(outcomes)
        self.steps[state, request] = float(cost), [(float(p), self.states[after]) for p, after in outcomes]
        return self.steps[state, request]

    def _rise(self, holding: int, request: Request) -> tuple[float, int]:
        ((_, rise, after),) = self.opponent.serve(self.holdings.keys_in_order[holding], request, None)
        self.work += (100 + len(after)) * len(after)
        self.rises[holding, request] = float(rise), self.holdings[after]
        return self.rises[holding, request]
