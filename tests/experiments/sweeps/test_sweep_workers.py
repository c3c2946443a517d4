"""Local processes and a real Dask cluster give the rows of a run at home."""

import importlib
import os
import socket
import sys
import threading
from pathlib import Path

import pytest

from adversaries import RandomWalk
from algorithms import LRU, Marking
from experiments import sweep
from experiments.introspection import installation
from experiments.sweeps.files import read_sweep
from games import InputError, Paging

GAMES = [Paging(k, pages=k + 1) for k in (2, 3)]

HELPED = """
from algorithms import LRU
import worker_settings

class Early(LRU):
    def evict(self, cache, page, coins):
        return self.order.popitem(last=worker_settings.NEWEST)[0]

class Late(LRU):
    def evict(self, cache, page, coins):
        from worker_settings import NEWEST
        return self.order.popitem(last=NEWEST)[0]
"""


def run(players, **options):
    return sweep(GAMES, players, RandomWalk(), 60, 3, rng=5, **options)


def test_local_workers_run_the_code_that_this_process_holds(tmp_path, monkeypatch):
    (tmp_path / "worker_players.py").write_text(HELPED)
    (tmp_path / "worker_settings.py").write_text("NEWEST = False")
    monkeypatch.syspath_prepend(tmp_path)
    module, notebook = importlib.import_module("worker_players"), {"__name__": "__main__"}
    exec("from algorithms import LRU\nclass Broken(LRU):\n  def start(self, cache): 1 / 0", notebook)
    players = [module.Early(), module.Late(), Marking(), notebook["Broken"]()]
    first = run(players, workers=2)
    assert first == run(players)
    module.worker_settings.NEWEST = True
    second = run(players, workers=2)
    assert second == run(players) and second.rows[1] != first.rows[1]


def test_a_cell_that_cannot_travel_runs_at_home():
    class Locked(LRU):
        lock = threading.Lock()

    result = run([Locked(), Marking()], workers=2)
    assert result.rows == run([Locked(), Marking()]).rows and "2 of the cells could not" in str(result)


@pytest.mark.slow
def test_workers_with_another_installation_are_refused(monkeypatch):
    monkeypatch.setitem(installation.environment(), "source", "another")
    with pytest.raises(InputError, match="differs from this one in: source"):
        run(LRU(), workers=2)


@pytest.mark.slow
def test_a_cell_that_kills_its_worker_is_named_and_the_others_finish():
    class Fatal(LRU):
        def start(self, cache):
            if self.game.k == 2:
                os._exit(7)
            super().start(cache)

    fatal, *others = run([Fatal(), Marking()], workers=2).rows
    assert (fatal["game"], fatal["algorithm"], fatal["kind"]) == ("Paging(2, pages=3)", "Fatal", "failed")
    assert "died: it exited with code 7" in fatal["error"]
    assert [row["ratio"] for row in others] == [row["ratio"] for row in run([LRU(), Marking()]).rows[1:]]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="kills a worker by a signal")
def test_a_cluster_that_loses_a_worker_gives_the_same_rows(watched, referee, monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    arguments = read_sweep("grid.toml", []) | {"rng": 1, "steps": [30, 50]}
    at_home = sweep(**arguments)
    monkeypatch.setenv("WATCHED_DIES", str(tmp_path / "died"))
    private = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address=None,
            scheduler_kwargs=private,
            local_directory=str(tmp_path),
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        assert sweep(**arguments, cluster=client, store="grid.sweep") == at_home
        assert Path("died").exists()
        # More cells than are sent at once, and by address.
        many = {"steps": range(10, 22), "trials": 1}
        assert sweep(**arguments | many, cluster=cluster.scheduler_address) == sweep(**arguments | many)
        there = referee("grid.toml", "--cluster", cluster.scheduler_address, "--store", "other")
        assert there[0] == 0 and "could not be sent" not in there[1]


@pytest.mark.slow
def test_clusters_that_cannot_be_used(monkeypatch):
    dask = pytest.importorskip("dask")
    with pytest.raises(InputError, match="address or a Dask client"):
        run(LRU(), cluster=3)
    with socket.socket() as closed, dask.config.set({"distributed.comm.timeouts.connect": "200ms"}):
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            run(LRU(), cluster=address)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(InputError, match="needs Dask"):
            run(LRU(), cluster=address)
