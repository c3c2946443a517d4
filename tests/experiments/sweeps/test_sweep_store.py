"""Interruptions and damage: running again does what is missing, and gives the table of an unbroken run."""

import errno
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from adversaries import RandomWalk
from algorithms import Marking
from experiments.sweeps import Sweep, sweep
from games import InputError, Paging
from tests.support import SAMPLES

SAMPLE = SAMPLES / "sweep-store-1"


def run(store, **options):
    return sweep(Paging(2, pages=3), Marking(), RandomWalk(), [20, 30, 40, 50], 2, store=store, **options)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends signals to a process group")
@pytest.mark.parametrize(("stop", "workers"), [("SIGKILL", "1"), ("SIGINT", "1"), ("SIGINT", "2")])
def test_a_stopped_process_resumes_without_a_seed(watched, referee, stop, workers):
    finished = {"1": 2, "2": 3}[workers]  # a second worker goes on past the cell that stalls
    process = subprocess.Popen(
        [sys.executable, "-m", "experiments.cli", "sweep", "grid.toml", "--workers", workers],
        env=os.environ | {"WATCHED_STALLS": "1"},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
    )
    try:
        deadline = time.monotonic() + 240
        while 4 not in watched() or len(list(Path("grid.sweep/cells").glob("*.json"))) < finished:
            assert process.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
        os.killpg(process.pid, getattr(signal, stop))
        errors = process.communicate(timeout=240)[1]
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
    if stop == "SIGINT":
        assert process.returncode == 130 and "Interrupted" in errors and "Traceback" not in errors

    partial, runs = Sweep.load("grid.sweep"), len(watched())
    assert partial.reused == finished and partial.rows[2]["kind"] == "missing"
    resumed = referee("grid.toml", "--csv", "resumed.csv")
    assert watched()[runs:] == [4, 4, 5, 5][: 2 * (4 - finished)]
    Path("seeded.toml").write_text(f"seed = {partial.rows[0]['seed']}" + Path("grid.toml").read_text())
    assert referee("seeded.toml", "--csv", "unbroken.csv")[:2] == resumed[:2]
    assert Path("resumed.csv").read_text() == Path("unbroken.csv").read_text()


@pytest.mark.parametrize("room", [0, 1, 3])
def test_a_full_disk(tmp_path, monkeypatch, room):
    left = iter(range(room))

    def fsync(descriptor):
        if next(left, None) is None:
            os.ftruncate(descriptor, 20)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as full, pytest.raises(InputError, match=r"cannot write .*No space left"):
        full.setattr(os, "fsync", fsync)
        run(tmp_path, rng=3)
    resumed = run(tmp_path, rng=3)
    assert resumed.reused == max(room - 1, 0) and resumed.rows == run(None, rng=3).rows


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content[: len(content) // 2],
        lambda content: b"",
        lambda content: bytes(len(content)),
        lambda content: re.sub(b'"seed": ?', b'"seed": 1', content),
        lambda content: content.replace(b'"content"', b'"contend"'),
    ],
)
def test_damaged_files_count_as_absent(tmp_path, damage):
    whole = run(tmp_path)
    cell = min((tmp_path / "cells").iterdir())
    cell.with_name(f".{cell.name}.0000.part").write_bytes(b'{"format": ')
    for path in (cell, tmp_path / "index.json"):
        path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=r"index\.json"):
        Sweep.load(tmp_path)
    resumed = run(tmp_path)
    assert resumed.reused == 3 and resumed.rows == whole.rows == Sweep.load(tmp_path).rows


def test_a_cell_under_another_cells_name_is_not_used(tmp_path):
    whole = run(tmp_path, rng=0)
    first, second, *_ = (tmp_path / "cells").iterdir()
    first.write_bytes(second.read_bytes())
    assert run(tmp_path, rng=0).rows == whole.rows


def test_a_failure_is_stored_but_tried_again(tmp_path, monkeypatch):
    class Moody(Marking):
        def fit(self, game):
            assert not os.environ.get("MOODY")

    def again():
        return sweep(Paging(2, pages=3), Moody(), RandomWalk(), 10, 2, store=tmp_path)

    monkeypatch.setenv("MOODY", "1")
    assert again().rows == Sweep.load(tmp_path).rows and not Sweep.load(tmp_path).complete
    monkeypatch.delenv("MOODY")
    assert again().complete


def test_files_of_others_and_of_later_releases_are_left_alone(tmp_path):
    index = tmp_path / "index.json"
    later = json.dumps({"format": "online-adversaries/sweep-index", "version": 2})
    for content, message in [
        (later, "Upgrade"),
        ('{"pages": 3}', "not a sweep"),
        ("my notes", "not a sweep"),
    ]:
        index.write_text(content)
        with pytest.raises(InputError, match=message):
            run(tmp_path, rng=0)
        assert index.read_text() == content
    with pytest.raises(InputError, match="cannot make the store"):
        run(index)


def test_a_store_of_version_one_opens_whole():
    rows = Sweep.load(SAMPLE).rows
    assert [(row["algorithm"], row["adversary"], row["kind"]) for row in rows] == [
        *[("LIFO", "LIFOTrap", "measured"), ("LIFO", "RandomWalk", "estimate")],
        *[("Harmonic", "LIFOTrap", "failed"), ("Harmonic", "RandomWalk", "failed")],
    ]
    assert (rows[0]["ratio"], rows[0]["long_run"], rows[0]["growing"]) == (98, float("inf"), True)
    assert [name for name, value in rows[1].items() if value is None] == ["error"]
    assert (rows[1]["seed"], rows[1]["version"]) == (1, "0.1.0") and "plays KServer" in rows[2]["error"]
