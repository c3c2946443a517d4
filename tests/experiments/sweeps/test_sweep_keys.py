"""A stored cell is reused when nothing that it depends on has changed, and only then."""

import importlib
import re
import sys
import threading
from collections import OrderedDict, defaultdict, deque
from itertools import cycle
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import adversaries
import algorithms
from experiments import sweep
from experiments.introspection import installation
from experiments.introspection.fingerprint import fingerprint
from experiments.parsing.players import algorithm_named
from games import KServer, Metric, Paging, PriceSearch, SkiRental
from games.core.state.snapshot import Freezer

NOTEBOOK = """
import dataclasses, enum, functools, math, re
import numpy as np
from algorithms import LRU

LIMIT = 1
TABLE = np.array([2, 2])
NAMES = {"a", "b", "c", ("d", frozenset("efg"))}
PATTERN = re.compile("x+")
UNRELATED = 0

class Side(enum.Enum):
    OLD = 3

@dataclasses.dataclass
class Settings:
    depth: int = 4

@functools.cache
def cached(n):
    return n + 5

def deep(n, step=6, *, scale=7):
    return deep(n - 1) if n else LIMIT + step * scale

def closed(n):
    return lambda: n

closure = closed(8)
bound = functools.update_wrapper(functools.partial(deep, step=9), deep)

class Base(LRU):
    shared = 10

    @property
    def level(self):
        return 11

    @staticmethod
    def fixed():
        return 12

class Mine(Base):
    def __init__(self, bias):
        self.settings = Settings()

    def evict(self, cache, page, coins):
        self.UNRELATED = [deep(n) + TABLE[0] for n in range(2)], NAMES, PATTERN, Side.OLD, math.e
        self.more = cached(1), closure(), bound(0), self.level, self.fixed(), "a" in {"a", "b", "z"}
        return super().evict(cache, page, coins)

player = Mine(13)
player.patched = 14
"""


def defined(source, name="__main__"):
    namespace = {"__name__": name} if name else {}
    exec(source, namespace)
    return namespace["player"]


def digest(thing):
    found = fingerprint(thing)
    assert not found.obstacle
    return found.digest


@pytest.mark.parametrize("module", ["__main__", None])
@pytest.mark.parametrize(
    "old",
    [
        *("LIMIT = 1", "[2, 2", "OLD = 3", "int = 4", "n + 5", "step=6", "scale=7", "closed(8", "step=9"),
        *("shared = 10", "return 11", "return 12", "Mine(13", "patched = 14", '"efg', '"x+', '"z', "range(2"),
    ],
)
def test_any_change_to_code_without_a_file_is_seen(old, module):
    assert NOTEBOOK.count(old) == 1
    before = digest(defined(NOTEBOOK, module))
    assert before == digest(defined(NOTEBOOK, module))
    assert before != digest(defined(NOTEBOOK.replace(old, old + "0"), module))


def test_comments_line_numbers_unread_globals_and_past_runs_are_no_change(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    player = defined(NOTEBOOK)
    before = digest(player)
    assert sweep(Paging(2, pages=3), player, adversaries.Cruel(), 10, 1).complete
    Path("settings").write_text("a file that is only named like an attribute")
    assert digest(player) == before
    assert digest(defined("# new\n\n" + NOTEBOOK.replace("UNRELATED = 0", "UNRELATED = 1"))) == before


@pytest.mark.slow
def test_keys_do_not_depend_on_hash_randomisation(tmp_path, monkeypatch, python):
    script = tmp_path / "script.py"
    script.write_text(
        NOTEBOOK
        + "from games import Paging\nfrom adversaries import RandomWalk\n"
        + "from experiments.sweeps import sweep\n"
        + "game = Paging(2, pages={'x', 'y', 'z'})\n"
        + f"print(sweep(game, player, RandomWalk(), 10, 1, store={str(tmp_path / 'store')!r}).reused)"
    )
    for seed, reused in [("1", "0"), ("2", "1")]:
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        assert python(str(script)).strip() == reused


def test_the_librarys_objects_differ_and_are_not_changed_by_play():
    games = [
        *(Paging(2, pages=3), Paging(2, pages=3, h=1), Paging(2, weights=[1, 2, 3])),
        *(Paging(2, access_graph=graph) for graph in (nx.path_graph(4), nx.cycle_graph(4))),
        *(KServer(2, Metric.from_points([[0], [1], [far]])) for far in (3, 4)),
        *(SkiRental(1, 3), PriceSearch(1, 4, prices=[1, 2, 4])),
    ]
    names = ("lru", "lfu", "lfu(True)", "partition", "wfa", "dc", "on-star(wfa)", "lazy(dc)", "break-even")
    ours = list(map(algorithm_named, names))
    theirs = [adversaries.Cruel(), adversaries.Shadows(), adversaries.RandomWalk(nx.cycle_graph(3))]
    theirs += [adversaries.MarkovChain([["1/2", "1/2"], [1, 0]]), adversaries.Uniform()]
    theirs += [adversaries.Replay(np.arange(5_000) % n) for n in (2, 3)]
    everything = [*games, *ours, *theirs]
    before = list(map(digest, everything))
    sweep(games, ours, theirs, 6, 1, rng=0)
    assert list(map(digest, everything)) == before and len(set(before)) == len(before)


@pytest.mark.parametrize("line", ["import key_helper", "def late():\n    from key_helper import DEPTH"])
def test_a_module_of_the_users_counts_by_its_content(tmp_path, monkeypatch, line):
    (tmp_path / "key_helper.py").write_text("DEPTH = 1")
    monkeypatch.syspath_prepend(tmp_path)
    player = defined(f"{line}\nplayer = lambda: (late, key_helper)")
    before = digest(player)
    sys.modules["key_helper"].DEPTH = 2
    assert digest(player) != before
    del sys.modules["key_helper"]


@pytest.mark.parametrize(
    ("reach", "reused"),
    [
        ("importlib.import_module('key_helper').depth", True),
        ("load('key_helper').depth", True),
        ("getattr(key_helper, 'dep' + str('th'))", True),
        ("getattr(sys.modules['key_helper'], 'depth')", True),
        ("getattr(sys.modules[__name__], 'depth')", True),
        ("importlib.import_module(NAME).depth", False),
        ("importlib.import_module('key_helper' if NAME else 'math').depth", False),
        ("importlib.import_module('.key_helper', NAME).depth", False),
        ("LOADERS[0]('key_helper').depth", False),
        ("sys.modules.get(NAME).depth", False),
        ("pkgutil.resolve_name('key_helper:depth')", False),
    ],
)
def test_a_function_that_is_reached_by_name_is_never_stale(tmp_path, monkeypatch, reach, reused):
    def key(depth):
        for name in ("key_helper", "key_player"):
            monkeypatch.delitem(sys.modules, name, raising=False)
        (tmp_path / "key_helper.py").write_text(f"def depth(): return {depth}")
        return fingerprint(importlib.import_module("key_player").player).digest

    lines = [
        "import importlib, pkgutil, sys, key_helper",
        "from key_helper import depth",
        "NAME = 'key_helper'",
    ]
    if reach.lower().startswith("load"):
        lines += ["from importlib import import_module as load", "LOADERS = [load]"]
    (tmp_path / "key_player.py").write_text("\n".join([*lines, f"player = lambda: {reach}()"]))
    monkeypatch.syspath_prepend(tmp_path)
    assert key(1) != key(22)
    assert (key(1) == key(1)) == reused


def test_an_attribute_that_is_only_named_like_a_lookup_is_no_obstacle():
    digest(defined("player = lambda model: (model.eval(), model.modules, model.locate)"))


@pytest.mark.parametrize("spelling", [str, Path])
def test_a_file_that_a_player_names_counts_by_its_content(tmp_path, spelling):
    player, path = algorithms.LRU(), tmp_path / "weights"
    player.table = spelling(path)
    path.write_text("1")
    before = digest(player)
    path.write_text("2")
    assert digest(player) != before


def test_what_cannot_be_compared_is_never_reused(tmp_path):
    class Locked(algorithms.LRU):
        lock = threading.Lock()

    for _ in range(2):
        result = sweep(Paging(2, pages=3), Locked(), adversaries.Cruel(), 10, 1, store=tmp_path)
        assert result.complete and not result.reused and "never reused" in str(result)
    assert fingerprint(defined("player = lambda: globals()['x']")).obstacle


def test_each_setting_is_part_of_the_key(tmp_path, monkeypatch):
    usual = {"games": Paging(2, pages=3), "algorithms": algorithms.LRU(), "adversaries": adversaries.Cruel()}

    def reused(**changed):
        return sweep(**usual | {"steps": 10, "trials": 1, "rng": 0} | changed, store=tmp_path).reused

    assert [reused(), reused(), reused(steps=[20, 10]), reused(algorithms={"new": algorithms.LRU()})] == [
        *(0, 1, 1, 1)
    ]
    assert not any([reused(steps=11), reused(trials=2), reused(rng=1), reused(games=Paging(2, pages=4))])
    assert not any([reused(algorithms=algorithms.FIFO()), reused(adversaries=adversaries.Shadows())])
    for part in ("version", "source", "numpy"):
        monkeypatch.setitem(installation.environment(), part, "another")
        assert not reused()


def test_keys_and_frozen_states_tell_the_same_values_apart():
    def values():
        def closing(x):
            return lambda: x

        def defaults(x, y):
            return lambda a=x, *, b=y: a

        return [
            *([1, 2], (1, 2), {1, 2}, {1: 2}, {2: 1}, {1: 2, 3: 4}, {3: 4, 1: 2}, OrderedDict({1: 2})),
            *(deque([1, 2]), deque([1, 2], 2), defaultdict(int), defaultdict(list), cycle("ab"), cycle("ba")),
            *(np.array([1, 2]), np.array([[1, 2]]), np.array([1, 2], object), np.array([1, 3], object)),
            *(closing(1), closing(2), defaults(1, 1), defaults(1, 2), defaults(2, 1), np.add, np.maximum),
            *(re.compile("a"), re.compile("b"), SimpleNamespace(a=1), SimpleNamespace(b=1), len, abs),
            *(dict.fromkeys(range(2_000), 1), dict.fromkeys(range(2_000), 2), list(range(2_000))),
        ]

    for told in (digest, lambda value: Freezer(object()).freeze(value)):
        first, second = (list(map(told, values())) for _ in range(2))
        assert first == second and len(set(first)) == len(first)
