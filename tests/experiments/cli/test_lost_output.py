"""Closed pipes, full disks and Ctrl-C cost no file, and do not change a verdict."""

import io
import os
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from experiments import show_progress
from games.core.progress import checkpoint

needs_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")

# The command, with progress due from the start.
PROGRAM = (
    "import experiments.cli.progress as p; p._QUIET_SECONDS = p._LOG_SECONDS = 0\n"
    "from experiments.cli import main; main()"
)
SOLVE = "solve -a marking -k 2 --certificate proof.json"
FAILING = "prove marking -a lru -k 2"


@pytest.fixture
def shell(tmp_path):
    """Runs a command in a process with the usual buffers. Without a redirection, its pipe has no reader."""

    def run(line, reader=False):
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
        reading, writing = os.pipe()
        os.close(reading)
        with os.fdopen(writing, "w") as broken:
            return subprocess.run(
                f"{shlex.join([sys.executable, '-c', PROGRAM])} {line}",
                shell=True,
                cwd=tmp_path,
                env=environment,
                stdout=subprocess.PIPE if reader else broken,
                stderr=subprocess.PIPE,
                text=True,
                check=False,
            )

    return run


@pytest.mark.slow
@needs_full_device
@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-"])
def test_lost_progress_costs_nothing(shell, tmp_path, redirection):
    ended = shell(f"{SOLVE} --json {redirection}", reader=True)
    assert ended.returncode == 0
    assert ended.stdout.startswith("{")
    assert '"3/2"' in ended.stdout
    assert (tmp_path / "proof.json").exists()


@pytest.mark.slow
@needs_full_device
@pytest.mark.parametrize(
    ("line", "code"),
    [
        (SOLVE, 0),
        ("--help", 0),
        ("list 2>&1", 0),
        (FAILING, 1),
        (f"{SOLVE} >/dev/full", 2),
        ("--version >/dev/full", 2),
        (f"{FAILING} >/dev/full", 1),
        ("solve -a nobody 2>/dev/full", 2),
        ("solve --nonsense 2>&1", 2),
    ],
)
def test_exit_codes_when_output_is_lost(shell, tmp_path, line, code):
    ended = shell(line)
    assert ended.returncode == code
    assert "Traceback" not in ended.stderr
    assert "Exception ignored" not in ended.stderr
    assert ("cannot write to standard output: No space left" in ended.stderr) == (" >/dev/full" in line)
    assert (tmp_path / "proof.json").exists() == (SOLVE in line)


def test_progress_in_a_script_survives_a_closed_stream(monkeypatch):
    closed = io.StringIO()
    closed.close()
    monkeypatch.setattr("experiments.cli.progress._QUIET_SECONDS", 0)
    for stream in (closed, None):
        monkeypatch.setattr(sys, "stderr", stream)
        with show_progress():
            checkpoint("working", 1)


SKIS = "--game 'ski-rental(1, 3)'"
SAVING = [
    "solve -a lru -k 2 --certificate {}a.json --plot-loop b.svg --plot-strategy c.svg",
    "solve -a lru -k 2..3 --plot {}a.svg",
    f"solve-game {SKIS} --certificate {{}}a.json",
    "yao -k 2 --adversary uniform --certificate {}a.json",
    "export proof.json folder --statement {}a.tex",
    "play -a lru --adversary cruel --steps 5 --save {}a.json",
    "compare -a lru --adversary cruel --steps 20 --trials 2 --plot {}a.svg",
    "curve trace.txt --csv {}a.csv --plot b.svg",
    "locality trace.txt --csv {}a.csv",
    "replay trace.txt -k 2 --predictor perfect --plot {}a.svg",
    "search -a lru -k 2 --budget 5000 --seed 0 --save {}a.txt",
    "prove marking -k 2 --report {}a.html",
    f"tradeoff {SKIS} -a predicted-rental --plot {{}}a.svg",
    f"frontier {SKIS} --at 2 --certificate {{}}a.json",
    "sweep grid.toml --csv {}a.csv --jsonl b.jsonl --json",
]
GRID = """
algorithms = ["lru"]
adversaries = ["cruel"]
steps = [9]
trials = 2

[[games]]
game = "paging"
k = 2
pages = 3
"""


@pytest.mark.slow
@pytest.mark.parametrize("line", SAVING)
def test_files_come_first_and_the_result_comes_anyway(referee, monkeypatch, line):
    Path("trace.txt").write_text("1\n2\n3\n1\n2\n4\n1\n")
    Path("grid.toml").write_text(GRID)
    referee(SOLVE)
    first, *others = re.findall(r"\b[abc]\.\w+", line)

    ended = referee(line.format("missing/"))
    assert ended.code == 2
    assert ended.out
    assert "cannot write missing/" in ended.err
    assert all(map(os.path.exists, others))

    saved = []
    monkeypatch.setattr("experiments.cli.output.Output.emit", lambda *_: saved.append(os.path.exists(first)))
    assert referee(line.format("")).code == 0
    assert saved == [True]


@pytest.mark.slow
def test_a_failed_proof_outranks_a_failure_to_save(referee):
    ended = referee(f"{FAILING} --report missing/a.html")
    assert ended.code == 1
    assert "cannot write missing/" in ended.err


def test_ctrl_c_while_saving_still_prints(referee, monkeypatch):
    monkeypatch.setattr("games.Transcript.save", lambda *_: signal.raise_signal(signal.SIGINT))
    ended = referee("play -a lru --adversary cruel --steps 5 --save a.json")
    assert ended.code == 130
    assert ended.out


def interrupt_at(monkeypatch, target, function):
    """Press Ctrl-C as `function` is first called."""
    pressed = []

    def interrupted(*arguments, **named):
        if not pressed:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)
        return function(*arguments, **named)

    monkeypatch.setattr(sys.modules[target], function.__name__, interrupted)


@pytest.mark.slow
def test_ctrl_c_in_tradeoff_prints_what_is_known(referee, monkeypatch):
    from experiments.predictions.tradeoff import solve

    interrupt_at(monkeypatch, "experiments.predictions.tradeoff", solve)
    ended = referee(f"tradeoff {SKIS} -a predicted-rental --by-error")
    assert ended.code == 130
    assert "consistency" in ended.out
    assert "robustness" in ended.out


def test_ctrl_c_in_frontier_stops_the_solver(referee, monkeypatch):
    from experiments.predictions.frontier import solve_game

    interrupt_at(monkeypatch, "experiments.predictions.frontier", solve_game)
    ended = referee(f"frontier {SKIS} --at 2")
    assert ended.code == 130
    assert "best consistency" in ended.out or "it was interrupted" in ended.err
