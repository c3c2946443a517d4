"""Small games with `final` and `observe`, and players for them, drawn from a seed."""

import hashlib
import random
from fractions import Fraction

from adversaries import Oblivious
from algorithms import Algorithm
from games import Game, IllegalMove

AMOUNTS = [(1, 2, 3), (1, 2, 7), (0, 1, 2, 5), (0, 0, 1), (Fraction(1, 2), Fraction(4, 3), 3)]
ENDINGS = ("horizon", "rules", "steps")


def pick(options, *subject):
    """A draw that depends on nothing but its subject."""
    return options[int.from_bytes(hashlib.sha256(repr(subject).encode()).digest()[:4]) % len(options)]


class Tables(Game):
    """Requests that look alike have the same answers. They differ in cost, and may in where they lead."""

    strict, initial, opening = True, 0, (0, ())

    def __init__(self, seed, side="ours"):
        draw = random.Random(seed)
        self.seed, self.side = seed, side
        self.maximise, self.ending = seed % 2 == 1, ENDINGS[seed % 3]
        self.requests = range(draw.choice([2, 3, 3]))
        self.length, self.places = draw.choice([2, 3, 3]), range(draw.choice([2, 3, 4]))
        self.amounts, self.remembers = draw.choice(AMOUNTS), draw.choice([0, 1, 3])
        self.looks = [draw.randrange(2) if isinstance(self, Hidden) else each for each in self.requests]
        self.reveals, self.hints, self.forbids = (draw.random() < share for share in (0.5, 0.5, 0.3))
        self.horizon = self.length if self.ending == "horizon" else None
        self.counts = self.ending == "rules" or isinstance(self, Stopping)

    def advance(self, context, request):
        count, recent = context
        if self.ending == "rules" and count == self.length:
            raise IllegalMove("the game is over")
        if self.forbids and request == pick([*self.requests, None, None], self.seed, "forbidden", context):
            raise IllegalMove("not now")
        recent = (request, *recent)[: self.remembers]
        return (count + self.counts) % (self.length + 1), recent

    def answers(self, place, request):
        return pick(["ab", "ab", "ab", "bc", "abc", "a"], self.seed, "answers", place, self.looks[request])

    def move(self, place, request, answer):
        if answer not in self.answers(place, request):
            raise IllegalMove("no such answer")
        cause = request if self.reveals else self.looks[request]
        after = pick(self.places, self.seed, "after", place, cause, answer)
        return after, pick(self.amounts, self.seed, self.side, place, request, answer)


class Final(Tables):
    def final(self, place):
        return pick(self.amounts, self.seed, self.side, "final", place)


class Hidden(Tables):
    def observe(self, context, request):
        return self.looks[request], self.hints and pick([0, 1], self.seed, "hint", context, request)


class Stopping(Tables):
    def may_stop(self, context):
        return context[0] == self.length or pick([True, False], self.seed, "stop", context)


class TwoSided(Tables):
    @property
    def adversary_side(self):
        return type(self)(self.seed, "theirs") if self.side == "ours" else self


def random_ending(seed):
    """A game, and the `steps` to solve it with."""
    draw = random.Random(f"rules {seed}")
    shares = {Final: 0.7, Hidden: 0.7, Stopping: 0.5, TwoSided: 0.15}
    rules = [rule for rule, share in shares.items() if draw.random() < share]
    game = type("RandomEnding", (*rules, Tables), {})(seed)
    if game.ending == "steps":
        return game, game.length
    return game, draw.choice([None, None, game.length + 1, game.length - (game.ending == "rules")])


class Gambler(Algorithm):
    """Its memory is a bit that its answers need not show."""

    def __init__(self, seed, tosses=True):
        self.seed, self.tosses = seed, tosses

    def first_memories(self):
        return pick([[0], [0, 1], [0, 1, 1]], self.seed, "start")[: None if self.tosses else 1]

    def outcomes(self, game, memory, place, shown):
        """Equally likely pairs of an answer and the next memory."""
        request = game.looks.index(shown[0]) if isinstance(game, Hidden) else shown
        options = [(answer, bit) for answer in game.answers(place, request) for bit in (0, 1)]
        subject = self.seed, memory, place, shown
        count = pick([1, 2, 2, 3], *subject) if self.tosses else 1
        return [pick(options, *subject, number) for number in range(count)]

    def start(self, place, coins):
        self.memory = coins.choice(self.first_memories())

    def serve(self, place, shown, coins):
        answer, self.memory = coins.choice(self.outcomes(self.game, self.memory, place, shown))
        return answer


class Wanderer(Oblivious):
    """Tosses a coin before each request, among the ways to go on to one of these sequences or to stop."""

    def __init__(self, sequences):
        self.sequences = sequences

    def requests(self, coins):
        left, length = self.sequences, 0
        while onward := coins.choice(sorted({each[length : length + 1] for each in left})):
            left = [each for each in left if each[length : length + 1] == onward]
            length += 1
            yield onward[0]
