"""Each trial runs one of the library's tools on a game, and compares all that it returns with plain code."""

import contextlib
import math
import random
import re
import tempfile
from fractions import Fraction
from pathlib import Path
from unittest import mock

import cloudpickle
import pytest

from adversaries import Mixture, Replay
from adversaries.markov import Chain, Markov
from experiments import search, solve, solve_game, verify, yao_bound
from games import InputError, LimitError, play
from games.core.errors import ShortcutError
from games.referee import loop
from tests.experiments.exact.own_games import plain
from tests.experiments.exact.own_games.random_games import random_algorithm, random_sequence

CLASSES = ("oblivious", "adaptive-online", "adaptive-offline")
SMALL = {"max_states": 20_000, "max_values": 60}


def copied(thing):
    """As a worker gets it."""
    return cloudpickle.loads(cloudpickle.dumps(thing))


def near(value):
    return pytest.approx(float(value), rel=1e-6, abs=1e-7)


def require_within(solution, true):
    assert solution.lower <= true or true == near(solution.lower), (solution, true)
    assert solution.upper >= true or true == near(solution.upper), (solution, true)


def require_verified(certificate, bounds, game, algorithm=None, baseline=None):
    if certificate is None:
        assert bounds == (0, math.inf)
        return
    assert verify(certificate, algorithm, baseline=baseline).certificate.bounds == bounds
    with tempfile.TemporaryDirectory() as folder:
        certificate.save(path := Path(folder) / "certificate.json")
        assert verify(path, algorithm, game=game, baseline=baseline).certificate.bounds == bounds


def ends(game):
    """Whether every sequence is short."""
    if game.requests is None:
        return False
    places = {plain.opening(game)}
    for _ in range(8):
        places = {later for place in places for later in plain.following(game, place).values()}
    return not places


def expected_match(game, algorithm, adversary):
    """The referee's two totals in a game that always ends, over every way that all coins can fall."""

    def match(coins):
        coins.tossed = True
        with mock.patch.object(loop, "SampledCoins", lambda *_: coins):
            return play(game, algorithm, adversary, steps=None)

    ways = list(plain.every_way(match))
    return [
        sum(chance * Fraction(str(getattr(each, total))) for chance, each in ways)
        for total in ("algorithm_cost", "adversary_cost")
    ]


def require_reached(solution, algorithm):
    """The adversary holds this algorithm to the lower bound: exactly if the game ends, else roughly."""
    game, adversary = solution.game, solution.adversary
    if adversary is None or not solution.lower:
        assert not solution.lower
        return
    game, algorithm, adversary = copied((game, algorithm, adversary))
    if ends(game) and solution.against != "random-order":
        assert plain.quotient(game, *expected_match(game, algorithm, adversary)) >= solution.lower * (
            1 - 1e-9
        )
        return
    # A loop that reaches the ratio may pass no place where the sequence can end, so the match is cut off.
    totals, steps = [0, 0], 0
    for seed in range(400):
        with mock.patch.object(loop, "_require_end"):
            match = play(game, algorithm, adversary, 300, rng=seed)
        totals = [totals[0] + match.algorithm_cost, totals[1] + match.adversary_cost]
        if plain.quotient(game, *map(Fraction, totals)) >= min(0.9 * solution.lower, 8):
            return
        if (steps := steps + match.steps) > 60_000:
            break
    raise AssertionError((solution, totals))


def referee(game, seed):
    requests, algorithm = random_sequence(seed, game, 12), random_algorithm(seed, game)
    best, side = plain.optimum(game, requests), game.adversary_side
    assert game.optimum(requests) == near(best)
    where, total = side.initial, 0
    for request, answer in zip(requests, game.schedule(requests), strict=True):
        where, cost = side.move(where, request, answer)
        total += cost
    assert total == near(best)
    if not requests:
        return
    match = play(game, algorithm, Replay(requests), rng=seed, transcript=True, checkpoints=[1, 2])
    where, total = game.initial, 0
    for step in match.transcript.steps:
        where, cost = game.move(where, step.request, step.answer)
        total += cost
    assert (match.algorithm_cost, match.adversary_cost) == (near(total), near(best))
    for mark in match.checkpoints:
        assert mark.adversary_cost == near(plain.optimum(game, requests[: mark.steps]))


def one_algorithm(game, seed, against=None, algorithm=None):
    against, algorithm = against or CLASSES[seed % 3], algorithm or random_algorithm(seed, game)
    baseline = random_algorithm(-seed, game) if seed % 5 == 0 and against == "oblivious" else None
    try:
        true = plain.ratio(game, algorithm, against, game.strict, baseline)
    except plain.TooMany:
        true = None
    found = []
    for symmetry in (True, False):
        try:
            found.append(
                solve(
                    game,
                    algorithm,
                    against,
                    baseline=baseline,
                    symmetry=symmetry,
                    max_distributions=400,
                    **SMALL,
                )
            )
        except LimitError:
            assert true is None
            return
        if true is not None:
            assert found[-1].ratio is not None and found[-1].ratio == near(true), (found[-1], true)
    first, second = found
    assert max(first.lower, second.lower) <= min(first.upper, second.upper)
    assert first.ratio is None or second.ratio is None or first.additive == second.additive
    require_verified(first.certificate, (first.lower, first.upper), game, algorithm, baseline)
    if baseline is None:
        require_reached(first, algorithm)


def in_random_order(game, seed):
    algorithm = random_algorithm(seed, game)
    try:
        solution = solve(game, algorithm, "random-order")
    except InputError as error:
        assert "in every order" in str(error) and plain.random_order(game, algorithm) is None
        return
    assert solution.ratio == plain.random_order(game, algorithm)
    require_verified(solution.certificate, (solution.ratio,) * 2, game, algorithm)
    require_reached(solution, algorithm)


def best_algorithm(game, seed, against=None):
    against = against or CLASSES[seed % 3]
    limits = {} if ends(game) and against != "adaptive-online" else SMALL
    try:
        first, second = (solve_game(game, against, symmetry=each, **limits) for each in (True, False))
    except LimitError:
        assert not ends(game)
        return
    assert max(first.lower, second.lower) <= min(first.upper, second.upper)
    if ends(game) and not game.strict:
        assert first.ratio == second.ratio == 0
    elif ends(game) and against == "adaptive-offline":
        assert first.ratio == second.ratio == plain.best_deterministic(game)
    elif ends(game) and against == "oblivious":
        assert first.ratio is not None and first.ratio == second.ratio == near(plain.best_oblivious(game))
    elif ends(game):
        with contextlib.suppress(plain.TooMany):
            assert not first.lower or not plain.can_have_online(game, min(first.lower, 1000) * 0.999)
    require_verified(first.certificate, (first.lower, first.upper), game)
    rival = random_algorithm(seed, game)
    with contextlib.suppress(plain.TooMany):
        assert plain.ratio(game, rival, against, game.strict) >= first.lower * (1 - 1e-6)
    require_reached(first, rival)
    if first.algorithm is not None:
        game, algorithm = copied((game, first.algorithm))
        with contextlib.suppress(plain.TooMany):
            require_within(first, plain.ratio(game, algorithm, against, game.strict))
        again = solve(game, algorithm, against, **SMALL)
        assert again.lower <= first.upper and again.upper >= first.lower
        require_reached(first, first.algorithm)


def yao_on_a_mixture(game, seed):
    draw = random.Random(seed)
    sequences = [random_sequence(f"{seed} {n}", game, draw.randint(1, 4)) for n in range(draw.randint(1, 6))]
    weights = [draw.randint(1, 3) for _ in sequences]
    chances = [Fraction(weight, sum(weights)) for weight in weights]
    bound = yao_bound(game, Mixture(sequences, chances))
    require_totals(game, bound, list(zip(chances, sequences, strict=True)))


def require_totals(game, bound, support):
    assert (bound.online, bound.optimum) == plain.expectations(game, support)
    response = plain.Automaton(*copied((game, bound.algorithm)))
    assert sum(chance * response.cost(each) for chance, each in support) == bound.online
    if bound.ratio > 0:
        require_verified(bound.certificate, (bound.ratio, math.inf), game)


class Walk(Markov):
    def __init__(self, start, rows):
        self.rows = [{i: p for i, p in enumerate(row.values()) if p} for row in (start, *rows.values())]

    def chain(self, game):
        return Chain(game.requests, self.rows[0], self.rows[1:])


def yao_on_a_chain(game, seed):
    """The chain has the game's symmetries or not, and follows the contexts, which are the last request."""
    dice = random_algorithm(seed, game)._dice

    def row(last):
        context = game.opening if last is None else last if game.opening is None else (last, "|" * 9)
        legal = game.legal_requests(context) or game.requests
        weights = {request: dice.pick([1, 1, 2], last, request) for request in legal}
        return {
            request: Fraction(weights.get(request, 0), sum(weights.values())) for request in game.requests
        }

    start, rows = row(None), {request: row(request) for request in game.requests}
    chain = Walk(start, rows)
    try:
        first, second = (yao_bound(game, chain, symmetry=each, **SMALL) for each in (True, False))
    except LimitError:
        with pytest.raises(plain.TooMany):
            plain.rates(game, start, rows)
        return
    except ShortcutError:
        raise
    except InputError as error:
        assert not ends(game)
        assert re.search("no single long run|cannot be undone|never ends|no fixed number", str(error)), error
        return
    assert (first.online, first.optimum) == (second.online, second.optimum)
    if ends(game):
        whole = [each for each, place in plain.histories(game).items() if not plain.following(game, place)]
        chances = [
            math.prod(rows.get(a, start)[b] for a, b in zip((None, *each), each, strict=False))
            for each in whole
        ]
        require_totals(game, first, list(zip(chances, whole, strict=True)))
        return
    with contextlib.suppress(plain.TooMany):
        assert (first.online, first.optimum) == pytest.approx(
            plain.rates(game, start, rows), rel=1e-4, abs=1e-4
        )
    if first.ratio > 0:
        require_verified(first.certificate, (first.ratio, math.inf), game)


def black_box(game, seed):
    algorithm = random_algorithm(seed, game)
    found = search(game, algorithm, budget=1_000, max_length=None if game.horizon else 12, rng=seed)
    if math.isnan(found.ratio):
        return
    ours = plain.Automaton(game, algorithm)
    if found.loop:
        short, long = (found.prefix + found.loop * laps for laps in (24, 84))
        totals = ours.cost(long) - ours.cost(short), plain.optimum(game, long) - plain.optimum(game, short)
    else:
        totals = ours.cost(found.prefix), plain.optimum(game, found.prefix)
    true = plain.quotient(game, *totals)
    assert found.ratio == pytest.approx(float(true), rel=0.2 if found.randomised else 0.02), (found, true)
