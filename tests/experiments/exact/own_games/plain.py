"""Ratios from the definitions, using nothing of a game but its rules, and nothing of the solver."""

import copy
import inspect
import math
from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, permutations

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from games import Coins, Game, IllegalMove


class TooMany(Exception):
    """The plain way is too slow for this case."""


# ---- The rules. A place is (the length so far, the context); the length counts only under a horizon. ----


def opening(game):
    return 0, game.opening


def following(game, place):
    length, context = place
    found = {}
    for request in game.requests if length != game.horizon else ():
        try:
            found[request] = length + (game.horizon is not None), game.advance(context, request)
        except IllegalMove:
            continue
    return found


def may_stop(game, place):
    length, context = place
    if game.horizon is not None and type(game).may_stop is Game.may_stop:
        return length == game.horizon
    return game.may_stop(context)


def moves(side, where, request):
    """Each (next configuration, cost). A game with lazy answers lists the legal ones in `every_answer`."""
    answers = getattr(side, "every_answer", side.answers)(where, request)
    return [priced(side, where, request, answer) for answer in answers]


def priced(side, where, request, answer):
    after, cost = side.move(where, request, answer)
    return after, Fraction(str(cost)) if isinstance(cost, float) else cost


def unit(game):
    """Floats need amounts near 1."""
    return getattr(game, "unit", 1)


def better(game):
    return max if game.maximise else min


def quotient(game, algorithm, adversary):
    top, bottom = (adversary, algorithm) if game.maximise else (algorithm, adversary)
    return Fraction(top) / bottom if bottom else math.inf if top else 0


def relaxed(game, values, request):
    totals = defaultdict(list)
    for where, value in values.items():
        for after, cost in moves(game.adversary_side, where, request):
            totals[after].append(value + cost)
    return {after: better(game)(found) for after, found in totals.items()}


def optimum(game, requests):
    values = {game.adversary_side.initial: 0}
    for request in requests:
        values = relaxed(game, values, request)
    return better(game)(values.values())


def histories(game):
    """Each legal sequence of a game that always ends, with its place."""
    found = [((), opening(game))]
    for history, place in found:
        found += [((*history, request), later) for request, later in following(game, place).items()]
    return dict(found)


# ---- An algorithm, on every way that its coins can fall ----


class Script(Coins):
    """Follows `script`, then takes first branches, and notes the other branches in `waiting`."""

    def __init__(self, script, waiting):
        self.script, self.waiting, self.taken, self.chance = script, waiting, [], Fraction(1)

    def _uniform(self, n):
        return self._weighted([1] * n)

    def _weighted(self, weights):
        if len(self.taken) < len(self.script):
            index = self.script[len(self.taken)]
        else:
            index, *others = (i for i, weight in enumerate(weights) if weight)
            self.waiting += [[*self.taken, other] for other in others]
        self.taken.append(index)
        self.chance *= Fraction(weights[index]) / sum(weights)
        return index


def every_way(run):
    """Each (chance, result) of `run(coins)`."""
    waiting = [[]]
    for script in waiting:
        coins = Script(script, waiting)
        result = run(coins)
        yield coins.chance, result


class Automaton:
    """A state is the text of the player's attributes, and its configuration."""

    def __init__(self, game, algorithm):
        self.game, self.players = game, {}
        self.step = cache(self._step)

        def begin(coins):
            player = self._copy(algorithm)
            wants = "coins" in inspect.signature(player.start).parameters
            player.start(game.position(game.initial).view, *[coins] * wants)
            return self._state(player, game.initial)

        self.starts = list(every_way(begin))

    def _copy(self, player):
        player = copy.deepcopy(player)
        player.game = self.game
        return player

    def _state(self, player, where):
        text = repr(sorted((name, value) for name, value in vars(player).items() if name[0] != "_"))
        self.players.setdefault(text, player)
        return text, where

    def _step(self, state, request):
        """The expected cost, and each (chance, next state)."""
        text, where = state

        def serve(coins):
            player = self._copy(self.players[text])
            answer = player.serve(self.game.position(where).view, request, coins)
            after, cost = priced(self.game, where, request, answer)
            return cost, self._state(player, after)

        ways = list(every_way(serve))
        return sum(chance * cost for chance, (cost, _) in ways), [(p, after) for p, (_, after) in ways]

    def advance(self, belief, request):
        """The same for a distribution over states."""
        paid, chances = 0, Counter()
        for state, weight in belief:
            cost, outcomes = self.step(state, request)
            paid += weight * cost
            for chance, after in outcomes:
                chances[after] += weight * chance
        return paid, frozenset(chances.items())

    @property
    def first_belief(self):
        chances = Counter()
        for chance, state in self.starts:
            chances[state] += chance
        return frozenset(chances.items())

    def cost(self, requests):
        belief, total = self.first_belief, 0
        for request in requests:
            cost, belief = self.advance(belief, request)
            total += cost
        return total


# ---- Linear programs ----


class Program:
    """Variables are named by any keys. They are at least 0, unless they are in `free`."""

    def __init__(self):
        self.columns, self.rows, self.free = {"ratio": 0}, {"≤": [], "=": []}, set()

    def add(self, terms, relation, bound):
        row = [(self.columns.setdefault(name, len(self.columns)), float(factor)) for name, factor in terms]
        self.rows[relation].append((row, float(bound)))

    def least(self, sign=1):
        """The least (or with sign −1 the greatest) value of "ratio", or None if nothing is feasible."""
        arguments = []
        for rows in self.rows.values():
            matrix = sparse.dok_array((len(rows), len(self.columns)))
            for i, (row, _) in enumerate(rows):
                for j, factor in row:
                    matrix[i, j] += factor
            arguments += [matrix, [bound for _, bound in rows]] if rows else [None, None]
        goal = np.zeros(len(self.columns))
        goal[0] = sign
        bounds = [(None if name in self.free else 0, None) for name in self.columns]
        result = linprog(goal, *arguments, bounds=bounds, options={"presolve": False})
        assert result.status in (0, 2, 3), result.message
        return {0: result.status == 0 and result.x[0], 2: None, 3: math.inf}[result.status]


def ratio(game, algorithm, against, strict, baseline=None, most=400):
    """The least c for which a potential exists, as a float. A state is (place, ours, theirs)."""
    ours, side = Automaton(game, algorithm), game.adversary_side
    other = baseline and Automaton(side, baseline)

    def our_step(state, request):
        if against != "oblivious":
            return ours.step(state, request)
        cost, belief = ours.advance(state, request)
        return cost, [(1, belief)]

    @cache
    def their_steps(holding, request):
        if other:
            return [other.advance(holding, request)[::-1]]
        if against != "adaptive-offline":
            return moves(side, holding, request)
        values = relaxed(game, dict(holding), request)
        rise = better(game)(values.values())
        return [(frozenset((where, value - rise) for where, value in values.items()), rise)]

    holding = frozenset({(side.initial, 0)}) if against == "adaptive-offline" else side.initial
    holding = other.first_belief if other else holding
    starts = [(1, ours.first_belief)] if against == "oblivious" else ours.starts
    starts = [((opening(game), state, holding), chance) for chance, state in starts]
    program, waiting = Program(), list(dict(starts))
    seen = set(waiting)
    for here in waiting:
        place, state, holding = here
        if not may_stop(game, place):
            program.free.add(here)
        for request, later in following(game, place).items():
            cost, outcomes = our_step(state, request)
            for held, paid in their_steps(holding, request):
                top, bottom = (paid, cost) if game.maximise else (cost, paid)
                ahead = [((later, after, held), chance) for chance, after in outcomes]
                program.add([(here, -1), ("ratio", -bottom / unit(game)), *ahead], "≤", -top / unit(game))
                waiting += [there for there in dict(ahead) if there not in seen]
                seen.update(dict(ahead))
        if len(seen) > most:
            raise TooMany
    if strict:
        program.add(starts, "≤", 0)
    found = program.least()
    return math.inf if found is None else found


def best_deterministic(game):
    """The strict ratio of a game that always ends, by minimax over all plays."""
    places, optima = histories(game), cache(lambda history: optimum(game, history))

    @cache
    def value(history, where, paid):
        found = [quotient(game, paid, optima(history))] if may_stop(game, places[history]) else []
        for request in following(game, places[history]):
            options = moves(game, where, request)
            found.append(min(value((*history, request), after, paid + cost) for after, cost in options))
        return max(found)

    return value((), game.initial, 0)


def best_oblivious(game):
    """The same with coins, in sequence form: a variable is the chance of a move after a history."""
    program, places = Program(), histories(game)
    arriving, paid = {(): {game.initial: []}}, {(): []}
    for history, place in places.items():
        for request in following(game, place):
            longer = (*history, request)
            arriving[longer], paid[longer] = defaultdict(list), list(paid[history])
            for where, inflow in arriving[history].items():
                outflow = []
                for number, (after, cost) in enumerate(moves(game, where, request)):
                    outflow.append((name := (longer, where, number), 1))
                    arriving[longer][after].append((name, -1))
                    paid[longer].append((name, cost))
                program.add([*outflow, *inflow], "=", not history)
        if may_stop(game, place):
            sign = -1 if game.maximise else 1  # in a profit game, "ratio" is the inverse
            terms = [*paid[history], ("ratio", -optimum(game, history))]
            program.add([(name, sign * factor / unit(game)) for name, factor in terms], "≤", 0)
    if game.maximise:
        inverse = program.least(-1)
        return 1 / inverse if inverse > 1e-9 else math.inf
    found = program.least()
    return math.inf if found is None else found


def can_have_online(game, c):
    """Whether some algorithm is strictly c-competitive against adaptive online, in a game that always ends.

    A variable is the chance of a whole play, or what the adversary can still make of it from a configuration.
    """
    program, side = Program(), game.adversary_side
    ours, theirs = (each / unit(game) for each in ((-c, 1) if game.maximise else (1, -c)))
    waiting = [((), opening(game), game.initial, {side.initial})]
    program.add([((), 1)], "=", 1)
    for play, place, where, holdings in waiting:
        if not may_stop(game, place):
            program.free.update(("worth", play, holding) for holding in holdings)
        for request, later in following(game, place).items():
            options = {(*play, (request, i)): move for i, move in enumerate(moves(game, where, request))}
            program.add([(play, -1), *((longer, 1) for longer in options)], "=", 0)
            paid, reached = [(longer, ours * cost) for longer, (_, cost) in options.items()], set()
            for holding in holdings:
                for held, cost in moves(side, holding, request):
                    ahead = [(("worth", longer, held), 1) for longer in options]
                    program.add(
                        [(("worth", play, holding), -1), (play, theirs * cost), *paid, *ahead], "≤", 0
                    )
                    reached.add(held)
            waiting += [(longer, later, after, reached) for longer, (after, _) in options.items()]
        if len(waiting) > 500:
            raise TooMany
    program.add([(("worth", (), side.initial), 1)], "≤", 0)
    return program.least() is not None


def random_order(game, algorithm):
    """The worst multiset that is a whole sequence in every order."""
    ours, places, worst = Automaton(game, algorithm), histories(game), None
    for length in range(max(map(len, places)) + 1):
        for multiset in combinations_with_replacement(game.requests, length):
            orders = set(permutations(multiset))
            if all(order in places and may_stop(game, places[order]) for order in orders):
                totals = sum(map(ours.cost, orders)), sum(optimum(game, order) for order in orders)
                worst = max(worst or 0, quotient(game, *totals))
    return worst


# ---- Distributions ----


def expectations(game, support):
    """What the best online algorithm and the optimum expect of (chance, sequence) pairs."""

    @cache
    def online(history, where):
        n, total = len(history), 0
        onward = [(chance, each[n]) for chance, each in support if each[:n] == history and len(each) > n]
        for request in {request for _, request in onward}:
            mass = sum(chance for chance, other in onward if other == request)
            options = moves(game, where, request)
            total += better(game)(mass * cost + online((*history, request), after) for after, cost in options)
        return total

    return online((), game.initial), sum(chance * optimum(game, each) for chance, each in support)


def rates(game, start, rows, most=400):
    """The same per request in the long run, as floats. `start` and each of `rows` map requests to chances."""

    def work(holding, request):
        values = relaxed(game, dict(holding), request)
        rise = better(game)(values.values())
        return [(frozenset((where, value - rise) for where, value in values.items()), rise)]

    def rate(first, options):
        """Value iteration. A state is (the last request, a holding), and half of each step is idle."""
        waiting, table = [(None, first)], {}
        for last, holding in waiting:
            row = start if last is None else rows[last]
            table[last, holding] = [(float(p), r, options(holding, r)) for r, p in row.items() if p]
            ahead = {(r, after): 0 for _, r, listed in table[last, holding] for after, _ in listed}
            waiting += [state for state in ahead if state not in waiting]
            if len(waiting) > most:
                raise TooMany
        number = {state: i for i, state in enumerate(waiting)}
        draws = [(number[state], *draw) for state, listed in table.items() for draw in listed]
        owner, chance = np.array([d[0] for d in draws]), np.array([d[1] for d in draws])
        begin = np.cumsum([0, *(len(d[3]) for d in draws)])[:-1]
        target = np.array([number[r, after] for _, _, r, listed in draws for after, _ in listed])
        cost = np.array([float(cost) for *_, listed in draws for _, cost in listed])
        values, choose = np.zeros(len(waiting)), np.maximum if game.maximise else np.minimum
        for _ in range(3_000):
            rise = np.bincount(owner, chance * choose.reduceat(cost + values[target], begin)) - values
            values += rise / 2
        return rise[0]

    online = rate(game.initial, lambda where, request: moves(game, where, request))
    return online, rate(frozenset({(game.adversary_side.initial, 0)}), work)
