"""Workers run the code that this process holds, and neither their death nor ours leaves a mess."""

import importlib
import os
import signal
import subprocess
import sys
import threading

import pytest

from adversaries import RandomWalk
from algorithms import LRU
from experiments import compare, estimate
from games import Paging
from games.core.errors import RefereeError

GAME = Paging(3, pages=4)

POLICY = """
import functools, importlib, sys
from algorithms import EvictionPolicy
import travel.helper
from travel.helper import cached, slot as imported

def own(): return {slot}

def late():
    from travel.helper import slot
    return slot()

def assigned():
    travel.helper.SETTING = {slot}
    return travel.helper.setting()

class Policy(EvictionPolicy):
    name = "travel.helper"

    @functools.cached_property
    def slot(self):
        return {reach}

    def evict(self, cache, page, coins):
        return cache[self.slot]
"""

HELPER = """
import functools, travel
SETTING = None
def slot(): return {slot}
def setting(): return SETTING

@functools.cache
def cached(depth=2): return cached(depth - 1) if depth else {slot}
"""

ORPHANS = """
import os, time
from adversaries import Cruel
from algorithms import LRU
from experiments import estimate
from games import Paging

class Stalls(LRU):
    def start(self, cache):
        os.write(1, b"started\\n")
        time.sleep(100)

estimate(Paging(2, pages=3), Stalls(), Cruel(), 10, 2, workers=2)
"""


def run(algorithm, workers):
    return estimate(GAME, algorithm, RandomWalk(), 40, 3, rng=0, workers=workers)


@pytest.fixture
def package(tmp_path, monkeypatch):
    (tmp_path / "travel").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path / "travel"
    for name in ("travel", "travel.policy", "travel.helper"):
        sys.modules.pop(name, None)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "reach",
    [
        *("own()", "imported()", "travel.helper.slot()", "late()", "cached()", "assigned()"),
        "importlib.import_module('travel.helper').slot()",
        "getattr(sys.modules[__name__], 'own')()",
    ],
)
def test_workers_follow_a_reload_and_not_the_files(package, reach, monkeypatch):
    def write(slot):
        (package / "policy.py").write_text(POLICY.format(slot=slot, reach=reach))
        (package / "helper.py").write_text(HELPER.format(slot=slot))

    def both():
        here = run(module.Policy(), 1)
        assert run(module.Policy(), 2) == here
        (pairing,) = compare(GAME, [module.Policy()], [RandomWalk()], 40, 3, rng=0, workers=2).pairings
        assert pairing.estimate == here
        return here

    write("0")
    module = importlib.import_module("travel.policy")
    first = both()
    write("-1")
    assert both() == first
    importlib.reload(sys.modules["travel.helper"]), importlib.reload(module)
    assert both() != first


@pytest.mark.slow
def test_workers_follow_a_module_that_is_named_at_run_time(package):
    (package / "policy.py").write_text(
        POLICY.format(slot=0, reach="importlib.import_module(self.name).slot()")
    )
    (package / "helper.py").write_text(HELPER.format(slot=0))
    script = """
import travel.policy, warnings
from adversaries import RandomWalk
from experiments import estimate
from games import Paging
warnings.simplefilter("error")
for slot in (0, 2):
    travel.helper.slot = lambda: slot
    for workers in (1, 2):
        policy = travel.policy.Policy()
        print(estimate(Paging(3, pages=4), policy, RandomWalk(), 40, 3, rng=0, workers=workers).ratio)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=package.parent, capture_output=True, check=True)
    a, b, c, d = done.stdout.split()
    assert a == b != c == d


def test_workers_forget_a_method_that_was_deleted():
    class Patched(LRU):
        def evict(self, cache, page, coins):
            return self.order.popitem()[0]

    before = run(Patched(), 2)
    del Patched.evict
    assert run(Patched(), 2).ratio == run(LRU(), 1).ratio != before.ratio


def test_what_cannot_travel_runs_here_with_a_warning():
    class Locked(LRU):
        lock = threading.Lock()

    with pytest.warns(UserWarning, match="run here instead .*lock"):
        assert run(Locked(), 2) == run(Locked(), 1)


@pytest.mark.slow
def test_one_death_is_made_good_and_two_are_one_message(tmp_path):
    class Frail(LRU):
        lives = 1

        def start(self, cache):
            super().start(cache)
            if not self.lives or not (tmp_path / "died").exists():
                (tmp_path / "died").touch()
                os._exit(3)

    assert run(Frail(), 2).ratio == run(LRU(), 1).ratio
    Frail.lives = 0
    with pytest.raises(RefereeError, match=r"Frail against RandomWalk in trials \d to \d died: .* code 3"):
        run(Frail(), 2)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="kills a process by a signal")
def test_workers_end_with_a_killed_parent():
    with subprocess.Popen(
        [sys.executable, "-c", ORPHANS], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, bufsize=0
    ) as parent:
        assert [parent.stdout.readline() for _ in range(2)] == [b"started\n"] * 2
        parent.send_signal(signal.SIGKILL)
        parent.communicate(timeout=60)  # the pipe stays open for as long as any worker lives
