"""Games and algorithms drawn from a seed. Every draw is the same on a whole orbit, so each has symmetries."""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product

from algorithms import Algorithm
from games import Game, IllegalMove
from games.core.immutable import Shared
from tests.experiments.exact.own_games import plain

AMOUNTS = [
    (0, 1),
    (0, 1, 2, 3),
    (0, 0, 1, 5),
    (1, 2, 3),
    (1, 2, 3),
    (1, 4, 7),
    (0, Fraction(1, 2), Fraction(4, 3), 2),
    (0.5, 1, 1.25),
]


def renamed(value, by):
    if isinstance(value, tuple | frozenset):
        return type(value)(renamed(part, by) for part in value)
    return by.get(value, value)


def text(value):
    """A repr that does not depend on the order in a set."""
    if isinstance(value, frozenset):
        return "{" + ",".join(sorted(map(text, value))) + "}"
    return "(" + ",".join(map(text, value)) + ")" if isinstance(value, tuple) else repr(value)


class Dice(Shared):
    """Draws that depend only on a seed and on the orbit of their subject."""

    def __init__(self, seed, names, generators):
        self.seed, self.group, self.known = seed, [dict(zip(names, names, strict=True))], {}
        for element in self.group:
            for generator in generators:
                product = {name: generator.get(image, image) for name, image in element.items()}
                if product not in self.group:
                    self.group.append(product)

    def orbit(self, *subject):
        return min(text(renamed(subject, by)) for by in self.group)

    def number(self, *subject):
        if subject not in self.known:
            self.known[subject] = random.Random(f"{self.seed} {self.orbit(*subject)}").random()
        return self.known[subject]

    def pick(self, options, *subject):
        return options[int(self.number(*subject) * len(options))]


class RandomGame(Game):
    """Any moves and amounts, between configurations that are names, tuples or sets of names."""

    def __init__(self, seed, finite, side="ours"):
        draw = random.Random(seed)
        count = draw.choice([2, 2, 3, 3, 3, 4])
        self.names = names = draw.choice([range(count), range(count), "abcd"[:count], range(7, 7 + count)])
        shuffles = [draw.sample(names, count) for _ in range(draw.choice([0, 1, 1, 2, 3]))]
        self.generators = [dict(zip(names, shuffle, strict=True)) for shuffle in shuffles]
        self.dice, self.side = Dice(seed, names, self.generators), side
        self.configurations = draw.choice(
            [
                list(names),
                [None, *names],
                list(permutations(names, 2 if count < 4 else 1)),
                list(map(frozenset, combinations(names, count - 1))),
                [*product(names[:], ["on", "off"])] if count < 4 else list(names),
            ]
        )
        self.requests = draw.choice([tuple(names), tuple(names), (*names[:], "rest"), [(n,) for n in names]])
        self.initial, other_start = draw.choice(self.configurations), draw.choice(self.configurations)
        self.maximise, self.amounts = draw.random() < 0.35, draw.choice(AMOUNTS)
        self.density, self.numbered = draw.choice([0.3, 0.6, 1, 1]), draw.random() < 0.3
        self.strict = finite or draw.random() < 0.25
        self.horizon = draw.choice([1, 2, 2, 3, 3 if len(self.requests) > 2 else 4]) if finite else None
        self.unit, self.other_side = draw.choice([1, 1, 1, 1, 10**9]), self
        if side == "theirs":
            self.initial = other_start
        elif draw.random() < 0.25:
            self.other_side = type(self)(seed, finite, "theirs")

    @property
    def adversary_side(self):
        return self.other_side

    def symmetries(self):
        return self.generators

    def targets(self, where, request):
        chances = {to: self.dice.number("legal", self.side, where, request, to) for to in self.configurations}
        return [to for to, chance in chances.items() if chance <= max(self.density, min(chances.values()))]

    def answers(self, where, request):
        targets = self.targets(where, request)
        return range(len(targets)) if self.numbered else targets

    def move(self, where, request, answer):
        if answer not in self.answers(where, request):
            raise IllegalMove(f"{answer!r} is no answer here")
        after = self.targets(where, request)[answer] if self.numbered else answer
        return after, self.unit * self.dice.pick(self.amounts, "cost", self.side, where, request, after)


class Tasks(RandomGame):
    """Moving costs the same whatever the request, and then the request has a price. Some are free."""

    def targets(self, where, request):
        return self.configurations

    def move(self, where, request, answer):
        after, _ = super().move(where, request, answer)
        moving = 0 if after == where else self.dice.pick([1, 1, 2], "move", where, after)
        cost = moving + self.dice.pick([0, 0, 1, 2], "task", self.side, request, after)
        return after, self.unit * (4 - cost if self.maximise else cost)


class LazyCover(RandomGame):
    """A request is served from a configuration that suits it. Only moves without a detour are listed."""

    def __init__(self, seed, finite, side="ours"):
        super().__init__(seed, finite, side)
        self.maximise = self.numbered = False
        places = self.configurations
        far = {(a, b): self.dice.pick([1, 2, 3], "far", a, b) * (a != b) for a in places for b in places}
        for via, a, b in product(places, repeat=3):
            far[a, b] = min(far[a, b], far[a, via] + far[via, b])
        self.far = far

    def every_answer(self, where, request):
        chances = {to: self.dice.number("suits", self.side, request, to) for to in self.configurations}
        return [to for to, chance in chances.items() if chance <= max(0.55, min(chances.values()))]

    def answers(self, where, request):
        legal, far = self.every_answer(where, request), self.far
        return [b for b in legal if all(far[where, a] + far[a, b] > far[where, b] for a in legal if a != b)]

    def move(self, where, request, answer):
        if answer not in self.every_answer(where, request):
            raise IllegalMove(f"{answer!r} does not suit {request!r}")
        return answer, self.unit * self.far[where, answer]


class Contexts:
    """The last request limits the next."""

    def advance(self, last, request):
        chances = {other: self.dice.number("follows", last, other) for other in self.requests}
        if request not in chances or chances[request] > max(0.7, min(chances.values())):
            raise IllegalMove(f"{request!r} may not follow {last!r}")
        return request


class Ends(Contexts):
    """It also says whether the sequence may end, which it may after one more request at most."""

    def may_stop(self, last):
        def likes(context):
            return self.dice.number("stops", context) < 0.5

        return likes(last) or not any(map(likes, self.legal_requests(last)))


class EndsByLength(Contexts):
    """There is no horizon, but the context counts, and nothing follows the last request."""

    opening = (None, "")

    def __init__(self, seed, finite, side="ours"):
        super().__init__(seed, finite, side)
        self.length, self.horizon = self.horizon, None

    def advance(self, context, request):
        last, tally = context
        if len(tally) == self.length:
            raise IllegalMove("the game is over")
        return super().advance(last, request), tally + "|"


class Closing(Contexts):
    """Some requests are the last, but a sequence need not have one."""

    def advance(self, last, request):
        if last is not None and self.dice.number("closes", last) < 0.4:
            raise IllegalMove("the game is over")
        return super().advance(last, request)


class Early:
    """The horizon is only the greatest length."""

    def may_stop(self, context):
        return True


@cache
def _kind(moves, order):
    return type(order.__name__ + moves.__name__, (order, moves), {}) if order else moves


def random_game(seed, finite):
    draw = random.Random(f"kind {seed}")
    orders = [None, None, Contexts, Early, EndsByLength] if finite else [None, None, Closing, Contexts, Ends]
    return _kind(draw.choice([RandomGame, Tasks, LazyCover]), draw.choice(orders))(seed, finite)


class RandomAlgorithm(Algorithm):
    """It respects all, some or none of the game's symmetries, and remembers a mood or a request."""

    def __init__(self, seed, generators=(), names=()):
        draw = random.Random(f"algorithm {seed}")
        respected = draw.choice([generators, generators, generators[:1], []])
        self._dice = Dice(f"algorithm {seed}", names, respected)
        self._tosses, self._tosses_first = draw.random() < 0.4, draw.random() < 0.3
        self._moods = draw.choice([["calm"], ["calm", "keen"], None])
        self._greedy, self._eager = draw.random() < 0.5, draw.random() < 0.3

    def start(self, where, coins):
        first = self._moods or self.game.requests
        self.memory = coins.choice(first) if self._tosses_first else first[0] if self._moods else None

    def serve(self, where, request, coins):
        game = self.game
        where = game.position(where).configuration
        answers = getattr(game, "every_answer" if self._eager else "answers", game.answers)(where, request)
        options = []
        for answer in answers:
            after, cost = game.move(where, request, answer)
            for memory in self._moods or [request, self.memory]:
                rank = self._dice.number(self.memory, where, request, after, memory)
                options.append(((-cost if game.maximise else cost) * self._greedy, rank, answer, memory))
        ranks = sorted({option[:2] for option in options})[: 1 + self._tosses]
        best = [option for option in options if option[:2] in ranks]
        *_, answer, self.memory = coins.choice(best, [1 + (option[:2] == ranks[0]) for option in best])
        return answer

    def __repr__(self):
        return "RandomAlgorithm"


def random_algorithm(seed, game):
    return RandomAlgorithm(seed, getattr(game, "generators", []), tuple(getattr(game, "names", ())))


def random_sequence(seed, game, length):
    """A whole sequence, of about this length if the game allows it."""
    draw, place, sequence = random.Random(seed), plain.opening(game), []
    while (legal := plain.following(game, place)) and (
        len(sequence) < length or not plain.may_stop(game, place)
    ):
        sequence.append(draw.choice(list(legal)))
        place = legal[sequence[-1]]
    return tuple(sequence)
