"""Private hooks are declared, and only the classes that say so are trusted."""

import ast
import pickle
import pkgutil
import re

import pytest

import adversaries
import algorithms
import games
from adversaries import Oblivious, Shuffled, WithPredictions
from algorithms import LRU, BlindOracle
from games import ContractError, Forecast, InputError, Paging, ShortcutError, SkiRental, play
from games.core.coins import SampledCoins
from games.core.described import Described, describe, has_library_rules, in_library
from tests.support import ROOT

PACKAGES = ("games", "algorithms", "adversaries", "experiments")
BOOKKEEPING = ("_abc_impl", "_withdrawn")  # set when a class is made, and never written by hand


def family(kind):
    return {kind}.union(*map(family, kind.__subclasses__()))


@pytest.fixture(scope="module")
def attributes_read():
    files = [file for package in PACKAGES for file in (ROOT / package).rglob("*.py")]
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
    return {node.attr for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Load)}


def strays(kind, attributes_read):
    """The private names of a class that override nothing, and that nothing reads."""
    private = (name for name in vars(kind) if re.match("_[a-z]", name) and name not in BOOKKEEPING)
    new = (name for name in private if not any(hasattr(base, name) for base in kind.__bases__))
    return [f"{kind.__name__}.{name}" for name in new if name not in attributes_read]


def test_no_hook_is_misspelt(attributes_read):
    class Slip(LRU):
        def _publised_ratio(self, game, against):
            return 1

    assert strays(Slip, attributes_read) == ["Slip._publised_ratio"]
    ours = filter(in_library, family(Described))
    assert [name for kind in ours for name in strays(kind, attributes_read)] == []


def test_the_hooks_in_the_manual_are_declared_where_it_says():
    manual = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(_\w+)[^|]*\| `(\w+)` \|", manual, re.MULTILINE)
    bases = {base.__name__: base for kind in filter(in_library, family(Described)) for base in kind.__mro__}
    assert len(rows) >= 17
    assert [(hook, base) for hook, base in rows if hook not in vars(bases[base])] == []


def test_every_exported_game_and_player_is_trusted():
    exported = [
        getattr(module, name) for module in (games, algorithms, adversaries) for name in module.__all__
    ]
    kinds = [kind for kind in exported if isinstance(kind, type) and issubclass(kind, Described)]
    assert [kind for kind in kinds if not in_library(kind)] == []


@pytest.mark.parametrize("name", ["TableAlgorithm", "ComputedOblivious", "ComputedOffline", "ComputedOnline"])
def test_computed_players_are_trusted(name):
    for module in pkgutil.iter_modules([str(ROOT / "experiments" / "exact" / "players")]):
        pkgutil.resolve_name(f"experiments.exact.players.{module.name}")
    (kind,) = (kind for kind in family(Described) if kind.__name__ == name)
    assert in_library(kind)


@pytest.mark.parametrize(
    ("module", "mark"),
    [("games.moved_here", {}), ("my_copy", {"trusted": True}), ("games", {"trusted": True})],
)
def test_a_moved_or_copied_game_is_still_checked(module, mark):
    kind = type("Hasty", (SkiRental,), {"__module__": module, "optimum": lambda self, requests: 99}, **mark)
    game = kind(1, 4)
    assert not in_library(kind) and not describe(game)["library"]
    assert not has_library_rules(Forecast(game))
    with pytest.raises(ShortcutError):
        game.optimum(["ski"])


class Probing(Oblivious):
    def requests(self, coins):
        for page in range(4):
            yield page + self.private_run(coins).serve(page)


def test_private_runs_reach_a_wrapped_adversary_and_leave_nothing_behind():
    match = play(Paging(2, pages=5), LRU(), Shuffled(Probing()), rng=0)
    assert sorted(match.requests) == [0, 1, 3, 4]
    pickle.dumps(match.adversary)
    with pytest.raises(ContractError, match="only while the referee"):
        match.adversary.private_run(SampledCoins(0))


def test_there_is_no_private_run_before_predictions_are_made():
    with pytest.raises(InputError, match="cannot be tried before"):
        play(Forecast(Paging(2, pages=5)), BlindOracle(), WithPredictions(Probing()))
