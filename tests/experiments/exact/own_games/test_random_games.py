"""On random games and subclasses, each tool agrees with plain code, or refuses a false shortcut."""

import contextlib

import pytest

from experiments import check
from games.core.errors import ShortcutError
from tests.experiments.exact.own_games import trials
from tests.experiments.exact.own_games.random_games import random_game
from tests.experiments.exact.own_games.random_shortcuts import (
    FALSE,
    changed_game,
    true_shortcuts,
    with_shortcuts,
)

OF_ANY_GAME = [
    trials.referee,
    trials.one_algorithm,
    trials.best_algorithm,
    trials.yao_on_a_mixture,
    trials.yao_on_a_chain,
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("trial", [*OF_ANY_GAME, trials.in_random_order, trials.black_box])
def test_a_game_that_always_ends(trial, seed):
    trial(random_game(seed, finite=True), seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(9, 12))
@pytest.mark.parametrize("trial", OF_ANY_GAME)
def test_an_endless_game(trial, seed):
    trial(random_game(seed, finite=False), seed)


@pytest.mark.slow
def test_a_search_of_an_endless_game():
    trials.black_box(random_game(1, finite=False), 1)


def subject(seed):
    return changed_game(seed) if seed % 2 else random_game(seed, finite=True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4, 7))
def test_a_subclass_of_a_game_of_the_library(seed):
    for trial in OF_ANY_GAME[:4]:
        trial(changed_game(seed), seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8, 11))
def test_true_shortcuts_are_accepted(seed):
    game = with_shortcuts(subject(seed), true_shortcuts(seed))
    check(game)
    for trial in OF_ANY_GAME[:4]:
        trial(game, seed)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "shortcut"), list(enumerate(FALSE, 40)))
def test_a_false_shortcut_changes_no_number(seed, shortcut):
    for trial in OF_ANY_GAME[:4]:
        with contextlib.suppress(ShortcutError):
            trial(with_shortcuts(subject(seed), dict([shortcut])), seed)
