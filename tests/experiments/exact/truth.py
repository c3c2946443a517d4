"""What is true of a small game, by plain programs and closed forms. Nothing here uses the solver.

A truth is a range (low, high) in which a ratio lies. It is one point wherever the plain way reaches.
"""

import contextlib
import json
import math
from fractions import Fraction
from functools import cache, wraps
from unittest import mock

from algorithms import FIFO, FWF, LRU, Marking
from games import Game, IllegalMove, Paging, SkiRental
from games.core.described import Described, describe
from tests.experiments.exact.own_games import plain

OBLIVIOUS, ONLINE, OFFLINE = CLASSES = ("oblivious", "adaptive-online", "adaptive-offline")
UNKNOWN = (0, math.inf)
PRECISION = 0.01
"""How far short of a best ratio a bisection may stop."""
_MOST_STATES = 200


def remembered(function):
    """Cached by what games and players are made of, as each forgery builds its own."""
    known = {}

    @wraps(function)
    def cached(*arguments):
        key = json.dumps([_made_of(each) if isinstance(each, Described) else str(each) for each in arguments])
        if key not in known:
            known[key] = function(*arguments)
        return known[key]

    return cached


def _made_of(thing):
    description = describe(thing)
    description["arguments"].pop("name", None)
    return description


class SameRules(Game):
    """A user's copy of a game, which may be cut off after `longest` requests."""

    def __init__(self, game, longest=None):
        self.game, self.longest, self.opening = game, longest, (0, plain.opening(game))
        self.initial, self.requests, self.maximise = game.initial, game.requests, game.maximise
        self.strict = game.strict

    @property
    def adversary_side(self):
        return self.game.adversary_side

    def answers(self, where, request):
        return self.game.answers(where, request)

    def move(self, where, request, answer):
        return self.game.move(where, request, answer)

    def advance(self, context, request):
        length, place = context
        if length == self.longest or request not in (following := plain.following(self.game, place)):
            raise IllegalMove("this request may not come now")
        return length + (self.longest is not None), following[request]

    def may_stop(self, context):
        return plain.may_stop(self.game, context[1])


@remembered
def beginning(game, most):
    """The game cut off where it has about `most` histories, and whether that is the whole of it."""
    level, count, longest = [plain.opening(game)], 1, 0
    while level and longest < 12:
        level = [later for place in level for later in plain.following(game, place).values()]
        if (count := count + len(level)) > most:
            break
        longest += 1
    return SameRules(game, longest), not level


def _pruned(game, values, request, relaxed=plain.relaxed):
    """Lazy answers leave hopeless configurations ever further behind. The game's distance drops them."""
    values, distance = relaxed(game, values, request), game.adversary_side.distance
    return {
        where: value
        for where, value in values.items()
        if game.maximise or not any(low < value >= low + distance(x, where) for x, low in values.items())
    }


def _few_pages(game):
    return Paging(game.k, pages=game.k + 2, h=game.h, initial=game.initial)


# ---- One algorithm ----


@remembered
def of_algorithm(game, algorithm, against, strict, baseline):
    if game.requests is None:
        if not isinstance(game, Paging):
            return UNKNOWN
        low, _ = of_algorithm(_few_pages(game), algorithm, against, strict, baseline)
        # These fault at most k times in a phase. No baseline pays less than the optimum.
        phased = type(algorithm) in (LRU, FIFO, FWF, Marking) and (not strict or game.h == game.k)
        phased &= not (strict and game.initial)
        return low, Fraction(game.k, game.k - game.h + 1) if phased else math.inf
    if against == "random-order":
        whole = beginning(game, 2_000)[1] and baseline is None
        return ((plain.random_order(game, algorithm) or 0) * strict,) * 2 if whole else UNKNOWN
    with contextlib.suppress(plain.TooMany), mock.patch.object(plain, "relaxed", _pruned):
        return (plain.ratio(game, algorithm, against, strict, baseline, _MOST_STATES),) * 2
    if baseline is not None or against == ONLINE:
        return UNKNOWN
    low, high = of_algorithm(game, algorithm, ONLINE, strict, None)
    return (0, high) if against == OBLIVIOUS else (low, math.inf)


@remembered
def short_runs(game, algorithm, baseline):
    """The top and the bottom of the ratio on each short sequence."""
    game = _few_pages(game) if game.requests is None else game
    short = beginning(game, 130)[0]
    ours = plain.Automaton(game, algorithm).cost
    theirs = baseline and plain.Automaton(game.adversary_side, baseline).cost
    return [
        (ours(each), theirs(each) if theirs else plain.optimum(game, each))[:: -1 if game.maximise else 1]
        for each, place in plain.histories(short).items()
        if plain.may_stop(short, place)
    ]


# ---- Every algorithm ----


@remembered
def of_the_best(game, against, strict):
    low, high = _of_the_best(game, against, strict)
    return max(low, of_the_best(game, against, False)[0] if strict else 0), high


def _of_the_best(game, against, strict):
    if against not in CLASSES:
        return UNKNOWN
    if isinstance(game, Paging) and (known := _paging(game, against, strict)):
        return known
    if game.requests is None:
        return UNKNOWN
    short, whole = beginning(game, 130)
    if not strict and (whole or isinstance(game, SkiRental)):
        return 0, 0
    whole = whole or (isinstance(game, SkiRental) and 3 * game.price <= 12 * game.rent)
    if against == OFFLINE:
        return (plain.best_deterministic(short),) * 2 if whole else _best_without_coins(game, strict)
    high = of_the_best(game, OFFLINE, strict)[1]
    if against == ONLINE:
        low = of_the_best(game, OBLIVIOUS, strict)[0]
        with contextlib.suppress(plain.TooMany):
            if whole and high < math.inf:
                return _bisected(lambda c: plain.can_have_online(short, c), low, high, 8)
        return low, high
    low = plain.best_oblivious(short) if strict else 0
    return low, low if whole else high


def _paging(game, against, strict):
    """Sleator and Tarjan; Fiat and others; McGeoch and Sleator; Raghavan and Snir."""
    given = describe(game)["arguments"]
    usual = not any(given[name] for name in ("weights", "access_graph", "working_set")) and game.h == game.k
    if not usual or strict or (game.pages is not None and len(game.pages) <= game.k):
        return None
    return (sum(Fraction(1, i + 1) for i in range(game.k)) if against == OBLIVIOUS else game.k,) * 2


def _bisected(possible, low, high, times):
    low, high = float(low), float(high)
    for _ in range(times if high - low > 1e-6 else 0):
        middle = (low + high) / 2
        low, high = (low, middle) if possible(middle) else (middle, high)
    return low, high


def _best_without_coins(game, strict):
    """Value iteration on (place, configuration, work function), for what the adversary can still gain."""

    @cache
    def worked(holding, request):
        values = _pruned(game, dict(holding), request)
        rise = plain.better(game)(values.values())
        return frozenset((where, value - rise) for where, value in values.items()), rise

    first = plain.opening(game), game.initial, frozenset({(game.adversary_side.initial, 0)})
    waiting, numbers, table = [first], {first: 0}, []
    for place, where, holding in waiting:
        table.append((0.0 if plain.may_stop(game, place) else -math.inf, []))
        for request, later in plain.following(game, place).items():
            held, rise = worked(holding, request)
            table[-1][1].append(options := [])
            for after, cost in plain.moves(game, where, request):
                if numbers.setdefault(there := (later, after, held), len(numbers)) == len(waiting):
                    waiting.append(there)
                top, bottom = (rise, cost) if game.maximise else (cost, rise)
                options.append((float(top), float(bottom), numbers[there]))
        if len(waiting) > _MOST_STATES:
            return plain.best_deterministic(beginning(game, 130)[0]) if strict else 0, math.inf

    def possible(c):
        values = [stop for stop, _ in table]
        for _ in range(60):
            before = list(values)
            for n, (stop, requests) in reversed(list(enumerate(table))):
                gains = (min(top - c * bottom + values[to] for top, bottom, to in each) for each in requests)
                values[n] = max(stop, max(gains, default=stop))
            if strict and values[0] > 1e-9:
                return False
            if all(new <= old + 1e-9 for new, old in zip(values, before, strict=True)):
                return True
        return False

    return _bisected(possible, 0, 8, 11) if possible(8) else (8, math.inf)
