"""Lower bounds from single sequences, for models too large to solve.

A local search in floats proposes a sequence. Its ratio is then computed exactly.
"""

import contextlib
import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, product, takewhile
from typing import NamedTuple

from experiments.exact.graph.mdp import Listed, explore
from experiments.exact.graph.numbering import Numbering
from experiments.exact.limits import TooLarge
from experiments.exact.model.automaton import Machine, State
from experiments.exact.model.best_response import Attack, Draw, Reply, best_reply
from experiments.exact.model.dominance import Distances
from experiments.exact.model.opponents import WorkFunctions
from experiments.exact.model.rules import Option, Rational, Rules
from experiments.exact.model.symmetry import Names
from experiments.exact.model.work_graph import Step
from experiments.exact.solvers.local_search import LENGTH_CHARGE, climb, mutated
from experiments.exact.solvers.policy_iteration import maximise_ratio, strategy
from games.core.coins import SampledCoins
from games.core.errors import IllegalMove
from games.core.game import Configuration, Context, Game, Request, oriented
from games.core.numbers import Number, quotient
from games.core.progress import checkpoint
from games.core.request_rules import random_requests
from games.core.validation.shortcut_names import is_default

_WORK = 2_500_000
_LONGEST = 150
_LONGEST_WALK, _MOST_ANSWERS = 3_000, 30_000


class _Answered(NamedTuple):
    """A request, and the adversary's answer to it from a configuration."""

    request: Request
    configuration: Configuration
    option: Option


class BadSequence(NamedTuple):
    """One oblivious sequence, and the proof of the ratio that it reaches."""

    reply: Reply
    prefix: Sequence[Request]
    loop: Sequence[Request]


def cruel_sequences(rules: Rules, machine: Machine, limit: int) -> Iterator[BadSequence]:
    """The classic lower bound for an algorithm without coins, which takes little work."""
    for prefix, loop in _cruel_walks(rules, machine):
        with contextlib.suppress(TooLarge, IllegalMove):
            if reply := _for_ever(rules, machine, loop, limit, prefix):
                yield BadSequence(reply, prefix, loop)


def bad_sequences(
    rules: Rules, machine: Machine, strict: bool, limit: int, bar: float
) -> Iterator[BadSequence]:
    """Sequences that seem ever worse than `bar`: first plain cycles, and then what a local search finds."""
    game, score = machine.game, _Score(rules, machine, strict)
    coins, requests = SampledCoins(0), rules.requests

    def proved(value: float, sequence: list[Request]) -> Iterator[BadSequence]:
        nonlocal bar
        with contextlib.suppress(TooLarge, IllegalMove):
            if value > bar and (reply := (_once if strict else _for_ever)(rules, machine, sequence, limit)):
                bar = value
                yield BadSequence(reply, *((sequence, []) if strict else ([], sequence)))

    def no_worse(rival: list[Request], least: float) -> float | None:
        return reached if (reached := score(rival) - LENGTH_CHARGE * len(rival)) >= least else None

    def going_on(until: float, best: float) -> bool:
        score.work += 1
        return score.work < until and best < math.inf

    for attempt in range(1, 5) if bar != math.inf else ():
        drawn = random_requests(game, coins, requests)
        sequence = list(islice(takewhile(lambda r: r is not None, drawn), game.horizon or 2 * len(requests)))
        value = score(sequence)
        for opening in takewhile(lambda _: score.work < _WORK, _openings(requests)) if attempt == 1 else ():
            if (rival := score(opening)) > value:
                sequence, value = opening, rival
                yield from proved(value, sequence) if value > 1.5 * bar else ()
        yield from proved(value, sequence) if attempt == 1 else ()
        sequence = climb(
            sequence,
            bar=value - LENGTH_CHARGE * len(sequence),
            neighbour=lambda best: mutated(best, requests, coins),
            value=no_worse,
            going_on=partial(going_on, _WORK * attempt / 4),
        )
        yield from proved(score(sequence), sequence)


def _openings(requests: Sequence[Request]) -> Iterator[list[Request]]:
    """The worst cases of many an algorithm: a cycle through n requests, or long stays on n − 1 of them."""
    sizes = range(2, min(len(requests), _LONGEST // 2) + 1)
    for n in sizes:
        yield list(requests[:n])
    for n in sizes:
        laps = _LONGEST // 2 // (n - 1)
        yield [*requests[1:n]] * laps + [*requests[: n - 1]] * laps


def shorter_loop(
    rules: Rules, machine: Machine, loop: Sequence[Request], ratio: Number, limit: int
) -> list[Request] | None:
    """A stretch of `loop` that reaches the same ratio when it is repeated from the start, if one is found."""
    score = _Score(rules, machine, strict=False)
    for length, shift in product(range(1, min(len(loop), _LONGEST)), range(3)):
        stretch = [*loop, *loop][shift : shift + length]
        if score.work > _WORK // 4:
            break
        with contextlib.suppress(TooLarge, IllegalMove):
            reply = score(stretch) >= 0.9 * ratio and _for_ever(rules, machine, stretch, limit)
            if reply and reply.ratio == ratio:
                return stretch
    return None


def _ratio(game: Game, algorithm: Number, adversary: Number) -> Number:
    ratio = quotient(*oriented(game, algorithm, adversary))
    return 0 if math.isnan(ratio) else ratio


def _attack(rules: Rules, steps: Sequence[_Answered], again: int) -> Attack:
    """The adversary that gives these answers, and then goes back to the step `again`."""
    nodes = []
    for number, (request, where, option) in enumerate(steps, 1):
        target = number if number < len(steps) else again
        nodes.append([Draw(1, Step(request, ((where, option.answer),), option.cost, (), target))])
    return Attack.fixed(nodes, Names(rules.game), team=1)


def _once(rules: Rules, machine: Machine, requests: Sequence[Request], limit: int) -> Reply | None:
    """The ratio on a whole sequence."""
    opponent = WorkFunctions(Distances(rules))
    side, nodes = opponent.start, []
    for number, request in enumerate(requests, 1):
        (move,) = opponent.each_move(side, [request])
        side = move.side
        nodes.append([Draw(1, Step(request, None, move.cost, (), number))])
    attack = Attack.fixed([*nodes, []], Names(rules.game), distance=opponent.distances.source)
    return best_reply(rules, attack, True, limit, machine)


def _for_ever(
    rules: Rules, machine: Machine, loop: Sequence[Request], limit: int, prefix: Sequence[Request] = ()
) -> Reply | None:
    """The long-run ratio on `loop`, or less: the algorithm is granted its luckiest recurrent class."""
    try:
        steps, again = _best_answers(rules, prefix, loop, limit)
    except TooLarge:
        steps, again = _scheduled_answers(rules, prefix, loop)
    return best_reply(rules, _attack(rules, steps, again), False, limit, machine)


def _best_answers(
    rules: Rules, prefix: Sequence[Request], loop: Sequence[Request], limit: int
) -> tuple[list[_Answered], int]:
    """The adversary's cheapest way to go on for ever, and the step at which it starts to repeat."""
    maximise, requests = rules.game.maximise, [*prefix, *loop]

    def actions(state: tuple[int, Context, Configuration]) -> Iterator[Listed]:
        place, context, where = state
        later = rules.among(context, [requests[place]])
        if not later or not rules.can_end(context):
            raise IllegalMove("the loop cannot go on, or never end")
        following = place + 1 if place + 1 < len(requests) else len(prefix)
        for _, cost, after in rules.theirs(where, requests[place]):
            ahead = [(1, (following, later[requests[place]], after))]
            yield (1 + cost, 1, ahead) if maximise else (1, 1 + cost, ahead)  # the 1 keeps it finite

    start, most = (0, rules.opening, rules.theirs.game.initial), min(limit, _MOST_ANSWERS)
    arena, states = explore(start, actions, most, max_outcomes=5 * most)
    policy = strategy(arena, maximise_ratio(arena).witness)
    steps: list[_Answered] = []
    visited, number = dict[int, int](), 0
    while visited.setdefault(number, len(steps)) == len(steps):
        place, _, where = states.keys_in_order[number]
        option = rules.theirs(where, requests[place])[policy[number] - arena.first[number]]
        steps.append(_Answered(requests[place], where, option))
        number = int(arena.target[policy[number]])
    return steps, visited[number]


def _scheduled_answers(
    rules: Rules, prefix: Sequence[Request], loop: Sequence[Request]
) -> tuple[list[_Answered], int]:
    """The same, or a dearer way: an optimal schedule, up to a lap that starts as an earlier one did."""
    if is_default(rules.game, "schedule"):
        raise TooLarge("the adversary has too many ways to answer")
    requests = [*prefix, *list(loop) * (4 + _LONGEST // len(loop) * 4)]
    steps: list[_Answered] = []
    context, where, laps = (
        rules.opening,
        rules.theirs.game.initial,
        dict[tuple[Context, Configuration], int](),
    )
    for request, answer in zip(requests, rules.game.schedule(requests), strict=True):
        done = len(steps) - len(prefix)
        if done >= 0 and done % len(loop) == 0 and laps.setdefault((context, where), len(steps)) < len(steps):
            return steps, laps[context, where]
        listed = [option for option in rules.theirs(where, request) if option.answer == answer]
        later = rules.among(context, [request])
        if not listed or not later or not rules.can_end(context):
            break
        steps.append(_Answered(request, where, listed[0]))
        context, where = later[request], listed[0].after
    raise TooLarge("the optimal schedule does not repeat")


def _cost(machine: Machine, state: State, request: Request) -> Rational:
    return machine.step(state, request)[0]


def _cruel_walks(rules: Rules, machine: Machine) -> Iterator[tuple[list[Request], list[Request]]]:
    """For an algorithm without coins: always the dearest of the first n requests, until it comes round.

    That is done for the first two n for which the loop costs something. Each walk is a prefix and a loop.
    """
    useful = 0
    for count in range(1, len(rules.requests) + 1):
        state, context, walk, costs = machine.start, rules.opening, list[Request](), list[Rational]()
        visited: dict[tuple[State, Context], int] = {}
        while visited.setdefault((state, context), len(walk)) == len(walk):
            following = rules.among(context, rules.requests[:count])
            if not following or len(walk) > _LONGEST_WALK:
                break
            request = max(following, key=partial(_cost, machine, state))
            cost, ((_, state), *others) = machine.step(state, request)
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
    """A sequence's ratio, roughly: once through if strict, and otherwise over two laps after two."""

    def __init__(self, rules: Rules, machine: Machine, strict: bool) -> None:
        self.machine, self.strict, self.work = machine, strict, 0
        self.opponent = WorkFunctions(Distances(rules, believed=True))
        self.states, self.holdings = Numbering([machine.start]), Numbering([self.opponent.start[1]])
        self.steps: dict[tuple[int, Request], tuple[float, list[tuple[float, int]]]] = {}
        self.rises: dict[tuple[int, Request], tuple[float, int]] = {}

    def __call__(self, sequence: list[Request]) -> float:
        game = self.machine.game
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
                for chance, successor in outcomes:
                    after[successor] = after.get(successor, 0.0) + weight * chance
            rise, holding = self.rises.get((holding, request)) or self._rise(holding, request)
            belief, optimum, self.work = after, optimum + rise, self.work + len(belief) + 1
            if len(belief) > 5_000 or len(self.holdings.keys_in_order[holding]) > 100:
                return 0
        # Where the optimum is free, a randomised algorithm may only be slow to settle.
        if not self.strict and not game.maximise and optimum == 0:
            return math.inf if paid and len(belief) == 1 else 0
        return float(_ratio(game, paid, optimum))

    def _step(self, state: int, request: Request) -> tuple[float, list[tuple[float, int]]]:
        cost, outcomes = self.machine.transition(self.states.keys_in_order[state], request)
        self.work += 40 * len(outcomes)
        self.steps[state, request] = float(cost), [(float(p), self.states[after]) for p, after in outcomes]
        return self.steps[state, request]

    def _rise(self, holding: int, request: Request) -> tuple[float, int]:
        ((_, rise, after),) = self.opponent.serve(self.holdings.keys_in_order[holding], request, None)
        self.work += (100 + len(after)) * len(after)
        self.rises[holding, request] = float(rise), self.holdings[after]
        return self.rises[holding, request]
