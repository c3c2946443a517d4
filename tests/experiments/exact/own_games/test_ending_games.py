"""On random games with `final` and `observe`, the solvers agree with plain code, and prove what they say."""

import math
import os
import random
from fractions import Fraction
from itertools import cycle, product

import pytest

from adversaries import Independent, Shuffled
from experiments import expected_cost, solve, solve_game, verify, yao_bound
from experiments.exact.certificates import check
from games import Game, InputError, RefereeError, play
from tests.experiments.exact.own_games import plain
from tests.experiments.exact.own_games.plain_endings import Tree, lottery_of, mean
from tests.experiments.exact.own_games.random_endings import Gambler, Hidden, Wanderer, random_ending
from tests.experiments.exact.own_games.trials import expected_match, near

# In most random games one answer is best whatever is hidden, so these are picked: first games in which coins
# help, and then ones whose ratio is 1, below 1 or infinite.
SEEDS = [21, 1006, 29, 44, 45, 46, 56, 58, 66, 76, 82, 87, 89, 91, 1, 22, 4, 109]
MORE = range(1000, 1000 + int(os.environ.get("REFEREE_ENDINGS", 0)))
"""Further games, on which every question is asked."""
seeded = pytest.mark.parametrize("seed", [*SEEDS, *MORE])


def in_turn(name, *questions):
    """The questions share the games out, as each check of an algorithm's own code is slow."""
    cases = [*zip(cycle(questions), SEEDS[:8]), *product(questions, MORE)]
    return pytest.mark.parametrize((name, "seed"), cases)


@pytest.fixture
def require_proved(tmp_path):
    """Both checkers accept the stored certificate, and it has these bounds."""

    def require(certificate, bounds, game, algorithm=None):
        if certificate is None:
            assert bounds == (0, math.inf)
            return
        certificate.save(path := tmp_path / "certificate.json")
        assert verify(path, algorithm, game=game).certificate.bounds == bounds
        assert check.main([str(path)]) == 0

    return require


def drawn(seed):
    game, steps = random_ending(seed)
    return game, steps, Tree(game, steps)


def choices(tree, against):
    return tree.multisets() if against == "random-order" else tree.fixed_sequences()


def played(tree, adversary):
    lottery = lottery_of(tree.game, adversary)
    assert all(sequence in tree.whole for _, sequence in lottery)
    return lottery


@pytest.mark.slow
@seeded
@pytest.mark.parametrize("against", ["oblivious", "random-order"])
def test_the_best_ratio_is_that_of_the_sequence_form(against, seed, require_proved):
    game, steps, tree = drawn(seed)
    if not (lotteries := choices(tree, against)):
        with pytest.raises(InputError, match="in every order"):
            solve_game(game, against, steps=steps)
        return
    solution = solve_game(game, against, steps=steps)
    assert solution.ratio is not None and solution.ratio == near(tree.best_randomised(lotteries))
    require_proved(solution.certificate, (solution.ratio,) * 2, game)
    if solution.ratio < math.inf:
        assert tree.worst(lotteries, solution.algorithm) == solution.ratio
    if solution.ratio > 0:
        lottery = played(tree, solution.adversary)
        assert (
            plain.quotient(game, tree.best_response(lottery), mean(lottery, tree.optimum)) == solution.ratio
        )


@pytest.mark.slow
@seeded
def test_the_best_deterministic_ratio_is_that_of_minimax(seed, require_proved):
    game, steps, tree = drawn(seed)
    solution = solve_game(game, steps=steps, deterministic=True)
    assert solution.ratio == tree.best_deterministic()
    require_proved(solution.certificate, (solution.ratio,) * 2, game)
    rivals = [Gambler(seed, tosses=False)]
    if solution.ratio < math.inf:
        assert tree.worst(tree.fixed_sequences(), solution.algorithm) == solution.ratio
        rivals.append(solution.algorithm)
    if solution.adversary is None:
        assert isinstance(game, Hidden) or solution.ratio == 0
        return
    for rival in rivals:
        match = play(game, rival, solution.adversary, steps=None, rng=seed)
        assert plain.quotient(game, match.algorithm_cost, match.adversary_cost) >= solution.ratio


@pytest.mark.slow
@seeded
def test_coins_help_against_adaptive_offline_only_if_something_is_hidden(seed, require_proved):
    game, steps, tree = drawn(seed)
    solution = solve_game(game, "adaptive-offline", steps=steps)
    require_proved(solution.certificate, (solution.lower, solution.upper), game)
    if isinstance(game, Hidden):
        assert solution.lower <= min(tree.best_deterministic(), tree.adaptive(Gambler(seed), False, "coins"))
        assert solution.upper >= tree.best_randomised(tree.fixed_sequences()) * (1 - 1e-6)
    else:
        assert solution.ratio == tree.best_deterministic()


@pytest.mark.slow
@in_turn("against", "oblivious", "random-order")
def test_an_algorithm_has_the_ratio_of_its_worst_input(against, seed, require_proved):
    (game, steps, tree), algorithm = drawn(seed), Gambler(seed)
    if not (lotteries := choices(tree, against)):
        with pytest.raises(InputError, match="in every order"):
            solve(game, algorithm, against, steps=steps)
        return
    solution = solve(game, algorithm, against, steps=steps)
    assert solution.ratio == tree.worst(lotteries, algorithm)
    require_proved(solution.certificate, (solution.ratio,) * 2, game, algorithm)
    if solution.ratio > 0:
        assert tree.worst([played(tree, solution.adversary)], algorithm) == solution.ratio


@pytest.mark.slow
@in_turn("question", *map(" ".join, product(["adaptive-online", "adaptive-offline"], ["answers", "coins"])))
def test_an_algorithm_has_the_ratio_of_the_worst_adaptive_strategy(question, seed, require_proved):
    against, sees = question.split()
    (game, steps, tree), algorithm = drawn(seed), Gambler(seed)
    solution = solve(game, algorithm, against, steps=steps, sees=sees)
    assert solution.ratio == tree.adaptive(algorithm, against == "adaptive-online", sees)
    require_proved(solution.certificate, (solution.ratio,) * 2, game, algorithm)
    if solution.ratio > 0:
        assert plain.quotient(game, *expected_match(game, algorithm, solution.adversary)) == solution.ratio


def independent(tree, draw):
    """One whole sequence, widened for as long as every combination is whole too."""
    supports = [[request] for request in max(draw.choices(tree.whole, k=3), key=len)]
    for support, request in product(supports, tree.game.requests):
        if request not in support:
            support.append(request)
            if not all(each in tree.whole for each in product(*supports)):
                support.pop()
    weights = [{request: draw.randint(1, 4) for request in support} for support in supports]
    return Independent([{key: Fraction(w, sum(law.values())) for key, w in law.items()} for law in weights])


def in_random_order(tree, draw):
    multisets = [lottery[0][1] for lottery in tree.multisets()]
    if not multisets:
        pytest.skip("no sequence of this game is whole in every order")
    some = draw.choices(multisets, k=2)
    return Shuffled(draw.choice([some[0] or Wanderer(some), Wanderer(some)]))


def wandering(tree, draw):
    return Wanderer(draw.choices(tree.whole, k=6))


@pytest.mark.slow
@in_turn("distribution", independent, in_random_order, wandering)
def test_a_distribution_has_the_expectations_of_its_sequences(distribution, seed, require_proved):
    (game, _, tree), algorithm = drawn(seed), Gambler(seed)
    adversary = distribution(tree, random.Random(seed))
    lottery, bound = played(tree, adversary), yao_bound(game, adversary)
    assert (bound.online, bound.optimum) == (tree.best_response(lottery), mean(lottery, tree.optimum))
    assert mean(lottery, lambda sequence: tree.cost(bound.algorithm, sequence)) == bound.online
    if bound.ratio > 0:
        require_proved(bound.certificate, (bound.ratio, math.inf), game)
    assert expected_cost(game, algorithm, adversary) == mean(lottery, lambda each: tree.cost(algorithm, each))
    _, sequence = lottery[0]
    assert expected_cost(game, algorithm, sequence) == tree.cost(algorithm, sequence)


class Telltale(Game):
    """The algorithm is shown nothing, but in the second round its answers would tell it the request."""

    strict, initial, horizon, requests = True, 0, 2, ("heads", "tails")

    def observe(self, context, request):
        return None

    def answers(self, rounds, request):
        return ["wait", "run"] if rounds and request == "tails" else ["wait"]

    def move(self, rounds, request, answer):
        return rounds + 1, 2 if answer == "wait" else 1


@pytest.mark.parametrize(
    "question",
    [
        solve_game,
        lambda game: solve_game(game, "random-order"),
        lambda game: solve_game(game, deterministic=True),
        lambda game: yao_bound(game, Independent([{"heads": "1/2", "tails": "1/2"}] * 2)),
    ],
    ids=["oblivious", "random-order", "deterministic", "yao"],
)
def test_answers_that_give_a_request_away_are_refused_with_both_histories(question):
    with pytest.raises(RefereeError, match="answers") as refusal:
        question(Telltale())
    message = str(refusal.value)
    assert "heads" in message and "tails" in message
    assert message.count("heads") + message.count("tails") >= 4
