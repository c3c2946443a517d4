"""Games that end, from the definitions. Nothing is merged, and nothing of the solver is used.

The algorithm is shown its observations and its own configurations, and not its costs. A lottery is a list of
pairs of a probability and a whole sequence. Both sides at 0 is no constraint, and counts as the ratio 0.
"""

import copy
import inspect
import math
from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import permutations

from tests.experiments.exact.own_games import plain


class Tree:
    """Every legal sequence of at most `steps` requests."""

    def __init__(self, game, steps=None):
        self.game, self.side = game, game.adversary_side
        self.onward, self.shown, self.whole = {}, {}, []
        waiting = [((), plain.opening(game))]
        for history, place in waiting:
            following = plain.following(game, place) if len(history) != steps else {}
            self.onward[history] = [(*history, request) for request in following]
            for request, later in following.items():
                self.shown[*history, request] = game.observe(place[1], request)
                waiting.append(((*history, request), later))
            if plain.may_stop(game, place):
                self.whole.append(history)
        self.optimum = cache(self._optimum)

    def _optimum(self, sequence):
        plays = [(self.side.initial, 0)]
        for request in sequence:
            plays = [
                (after, paid + cost)
                for where, paid in plays
                for after, cost in plain.moves(self.side, where, request)
            ]
        return plain.better(self.game)(paid + self.side.final(where) for where, paid in plays)

    def fixed_sequences(self):
        """The oblivious adversary's choices, as lotteries."""
        return [[(1, sequence)] for sequence in self.whole]

    def multisets(self):
        """The random-order adversary's: those that are a whole sequence in every order."""
        found = [shuffled(each) for each in self.whole if list(each) == sorted(each)]
        return [lottery for lottery in found if all(order in self.whole for _, order in lottery)]

    def ratio(self, lottery, cost):
        """Of the expectations, where `cost` gives the algorithm's on one sequence."""
        return plain.quotient(self.game, mean(lottery, cost), mean(lottery, self.optimum))

    def cost(self, algorithm, sequence):
        """The expectation of any algorithm, run by hand on every way that its coins can fall."""

        def run(coins):
            player, where, paid = copy.deepcopy(algorithm), self.game.initial, 0
            player.game = self.game
            player.start(where, *[coins] * ("coins" in inspect.signature(player.start).parameters))
            for length, request in enumerate(sequence, 1):
                answer = player.serve(where, self.shown[sequence[:length]], coins)
                where, cost = self.game.move(where, request, answer)
                paid += cost
            return paid + self.game.final(where)

        return sum(chance * paid for chance, paid in plain.every_way(run))

    def worst(self, lotteries, algorithm):
        """An algorithm's ratio against an adversary with these choices."""
        cost = cache(lambda sequence: self.cost(algorithm, sequence))
        return max((self.ratio(lottery, cost) for lottery in lotteries), default=0)

    def best_randomised(self, lotteries):
        """The sequence form, in floats. A variable is the chance of all the answers in one view."""
        game, program, known = self.game, plain.Program(), set()
        program.add([((), 1)], "=", 1)
        plays = {(): [((), game.initial, 0)]}
        for history, longer_ones in self.onward.items():
            for longer in longer_ones:
                plays[longer] = []
                for earlier, where, paid in plays[history]:
                    view, answers = (*earlier, where, self.shown[longer]), game.answers(where, longer[-1])
                    if view not in known:
                        known.add(view)
                        program.add([(earlier, -1), *(((*view, answer), 1) for answer in answers)], "=", 0)
                    for answer in answers:
                        after, cost = game.move(where, longer[-1], answer)
                        plays[longer].append(((*view, answer), after, paid + cost))
        sign = -1 if game.maximise else 1  # in a profit game, "ratio" is the inverse
        for lottery in lotteries:
            terms = [
                (name, sign * chance * (paid + game.final(where)))
                for chance, sequence in lottery
                for name, where, paid in plays[sequence]
            ]
            program.add([*terms, ("ratio", -sign * mean(lottery, self.optimum))], "≤", 0)
        found = program.least(sign)
        if game.maximise:
            return 1 / found if found > 1e-9 else math.inf
        return math.inf if found is None else found

    def _answered(self, truths, where):
        """For each observation, for each answer, the truths that lead to each configuration.

        A truth is a history that the algorithm cannot rule out, with what it has paid there.
        """
        options = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
        for history, paid in truths:
            for longer in self.onward[history]:
                for answer in self.game.answers(where, longer[-1]):
                    after, cost = self.game.move(where, longer[-1], answer)
                    options[self.shown[longer]][answer][after].append((longer, paid + cost))
        return [answers.values() for answers in options.values()]

    def best_deterministic(self):
        def value(truths, where):
            ended = [
                plain.quotient(self.game, paid + self.game.final(where), self.optimum(history))
                for history, paid in truths
                if history in self.whole
            ]
            going = [
                min(max(value(left, after) for after, left in split.items()) for split in answers)
                for answers in self._answered(truths, where)
            ]
            return max([0, *ended, *going])

        return value([((), 0)], self.game.initial)

    def best_response(self, lottery):
        """What the best algorithm for this lottery expects."""
        chances, better = defaultdict(int), plain.better(self.game)
        for chance, sequence in lottery:
            chances[sequence] += chance

        def value(truths, where):
            ended = sum(chances[history] * (paid + self.game.final(where)) for history, paid in truths)
            return ended + sum(
                better(sum(value(left, after) for after, left in split.items()) for split in answers)
                for answers in self._answered(truths, where)
            )

        return value([((), 0)], self.game.initial)

    def adaptive(self, gambler, online, sees):
        """A `Gambler`'s ratio against an adaptive adversary, by Dinkelbach's iteration on all strategies."""
        game, side = self.game, self.side

        def told_apart(outcomes):
            """Each answer, with the chances of the memories that the adversary cannot tell apart."""
            groups = defaultdict(lambda: defaultdict(int))
            for chance, answer, memory in outcomes:
                groups[answer, memory if sees == "coins" else None][memory] += chance
            return [(answer, belief) for (answer, _), belief in groups.items()]

        def added(parts):
            return None if None in parts else tuple(map(sum, zip(*parts, strict=True)))

        def best(c, history, belief, where, paid, held, spent):
            """The numerator and denominator with the greatest excess, or None if play cannot end."""
            options, mass = [], sum(belief.values())
            if history in self.whole:
                theirs = spent + side.final(held) if online else self.optimum(history)
                totals = mass * (paid + game.final(where)), mass * theirs
                options.append(totals[::-1] if game.maximise else totals)
            for longer in self.onward[history]:
                request, outcomes = longer[-1], []
                for memory, chance in belief.items():
                    listed = gambler.outcomes(game, memory, where, self.shown[longer])
                    outcomes += [(chance / len(listed), *outcome) for outcome in listed]
                for moved, price in plain.moves(side, held, request) if online else [(held, 0)]:
                    parts = []
                    for answer, later in told_apart(outcomes):
                        after, cost = game.move(where, request, answer)
                        parts.append(best(c, longer, later, after, paid + cost, moved, spent + price))
                    options.append(added(parts))
            return max(filter(None, options), key=lambda pair: pair[0] - c * pair[1], default=None)

        memories = gambler.first_memories()
        starts, c = told_apart((Fraction(1, len(memories)), None, memory) for memory in memories), 0
        while True:
            top, bottom = added([best(c, (), each, game.initial, 0, side.initial, 0) for _, each in starts])
            if top <= c * bottom:
                return c
            if not bottom:
                return math.inf
            c = top / bottom


def mean(lottery, amount):
    return sum(chance * amount(sequence) for chance, sequence in lottery)


def shuffled(sequence):
    orders = sorted(set(permutations(sequence)))
    return [(Fraction(1, len(orders)), order) for order in orders]


def lottery_of(game, adversary):
    """What an oblivious or random-order adversary plays."""

    def run(coins):
        player = copy.deepcopy(adversary)
        player.game = game
        return tuple(player.requests(coins))

    named = list(plain.every_way(run))
    if adversary.kind == "oblivious":
        return named
    return [(chance * share, order) for chance, each in named for share, order in shuffled(each)]
