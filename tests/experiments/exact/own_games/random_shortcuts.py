"""Subclasses drawn from a seed: of the library's games with other rules, and of any game with a shortcut."""

import math
import random

from games import (
    Game,
    IllegalMove,
    KServer,
    ListUpdate,
    Matching,
    Metric,
    PageMigration,
    Paging,
    SkiRental,
    TaskSystem,
)
from games.core.game import Position
from tests.experiments.exact.own_games import plain

LIBRARY = [
    (Paging, (2, 3), {}),
    (Paging, (2, 4), {}),
    (Paging, (2, 3), {"h": 1}),
    (Paging, (2,), {"weights": [1, 2, 2]}),
    (Paging, (2, 3), {"initial": ()}),
    (KServer, (2, Metric.circle(4)), {}),
    (KServer, (2, Metric.line([0, 1, 3])), {}),
    (PageMigration, (Metric.uniform(2), 2), {}),
    (PageMigration, (Metric.uniform(3), 1), {}),
    (TaskSystem, (Metric.uniform(2), [(0, 1), (1, 0)]), {}),
    (ListUpdate, (2,), {}),
    (ListUpdate, (3,), {}),
    (SkiRental, (1, 3), {}),
    (Matching, (2,), {}),
]


def changed_game(seed):
    """One of the library's games, with up to two of its rules changed."""
    draw = random.Random(f"changed {seed}")
    parent, arguments, named = draw.choice(LIBRARY)
    requests = list(parent(*arguments, **named).requests)
    special, factor = draw.choice(requests), draw.choice([0, 2, 5])

    def scaled(self, where, request, answer):
        after, cost = parent.move(self, where, request, answer)
        return after, cost * (factor if request == special else 1)

    def tolled(self, where, request, answer):
        after, cost = parent.move(self, where, request, answer)
        return after, cost + (after != self.initial)

    def fewer(self, where, request):
        return list(parent.answers(self, where, request))[: 1 if request == special else None]

    def neighbours(self, last, request):
        if last is not None and abs(requests.index(last) - requests.index(request)) > 1:
            raise IllegalMove("only a neighbour may follow")
        return request

    changes = [{"move": scaled}, {"move": tolled}, {"horizon": 3, "strict": True}, {"strict": True}, {}]
    changes += [{"advance": neighbours}, {"answers": fewer}] * (parent not in (Matching, SkiRental))
    changes += [{"weight": lambda self, page: 1 + factor * (page == special)}] * (parent is Paging)
    first, second = draw.sample(changes[:2] + changes[3:] if parent is Matching else changes, 2)
    return subclass(parent, first | second)(*arguments, **named)


def subclass(parent, attributes):
    return type(f"Own{parent.__name__}", (parent,), {"__module__": __name__, **attributes})


def one_step_distance(self, source, target):
    """True in every game: make the other's very move, where that is possible."""
    worst = 0
    for request in self.requests:
        for after, cost in listed(self, target, request):
            own = [paid for there, paid in listed(self, source, request) if there == after]
            if not own:
                return math.inf
            worst = max(worst, cost - max(own) if self.maximise else min(own) - cost)
    return worst


def listed(side, where, request):
    return [plain.priced(side, where, request, answer) for answer in side.answers(where, request)]


def greedy_schedule(self, requests):
    side, answers = self.adversary_side, []
    where = side.initial
    for request in requests:
        options = {answer: side.move(where, request, answer) for answer in side.answers(where, request)}
        answers.append(plain.better(self)(options, key=lambda answer: options[answer][1]))
        where, _ = options[answers[-1]]
    return answers


def greedy_cost(self, requests):
    side, requests = self.adversary_side, list(requests)
    return sum(map(Position(side, side.initial).serve, requests, greedy_schedule(self, requests)))


def every_way_there(self, where, request, target):
    answers = getattr(self, "every_answer", self.answers)(where, request)
    return [answer for answer in answers if self.move(where, request, answer)[0] == target]


class Discounted(Position):
    def serve(self, request, answer):
        return min(super().serve(request, answer), 1)


def swapped_requests(self):
    first, last = (each[0] if type(each) is tuple else each for each in (self.requests[0], self.requests[-1]))
    return [{first: last, last: first}]


TRUE = {
    "distance": one_step_distance,
    "optimum": plain.optimum,
    "prefix_optima": lambda self, requests, lengths: [plain.optimum(self, requests[:n]) for n in lengths],
    "schedule": lambda self, requests: Game.schedule(self, requests),
    "position": lambda self, where: self._position_by_rules(where),
    "reach": every_way_there,
    "settles": lambda self, where: False,
    "symmetric": False,
}
# Each of these happens to be true in a few games.
FALSE = [
    ("distance", lambda self, source, target: 0),
    ("distance", lambda self, source, target: int(source != target)),
    ("distance", lambda self, source, target: one_step_distance(self, target, source)),
    ("optimum", greedy_cost),
    ("prefix_optima", lambda self, requests, lengths: [greedy_cost(self, requests[:n]) for n in lengths]),
    ("schedule", greedy_schedule),
    ("position", lambda self, where: Discounted(self, where)),
    ("reach", lambda self, where, request, target: list(self.answers(where, request))[:1]),
    ("settles", lambda self, where: True),
    ("symmetric", True),
    ("symmetries", swapped_requests),
    ("symmetries", swapped_requests),
]


def with_shortcuts(game, shortcuts):
    """The same game, of a subclass that declares these."""
    return subclass(type(game), shortcuts)(**game._arguments())


def true_shortcuts(seed):
    return dict(random.Random(f"true {seed}").sample(sorted(TRUE.items()), 3))


def false_shortcut(seed):
    return dict([random.Random(f"false {seed}").choice(FALSE)])
