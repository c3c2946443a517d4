import subprocess
import sys

import pytest

from experiments.cli import main

# It takes its orders from the environment, which is no part of a cell's key.
WATCHED = """
import os, signal, time
from algorithms import Marking

class Watched(Marking):
    def start(self, cache):
        super().start(cache)
        with open(os.environ["WATCHED_LOG"], "a") as log:
            print(self.game.k, file=log)
        if self.game.k == 4 and os.environ.get("WATCHED_STALLS"):
            time.sleep(600)
        if self.game.k == 4 and os.environ.get("WATCHED_DIES"):
            try:
                os.mkdir(os.environ["WATCHED_DIES"])
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)
"""

GRID = """
algorithms = ["watched.py:Watched"]
adversaries = ["random-walk"]
steps = 50
trials = 2

[[games]]
k = [2, 3, 4, 5]
"""


@pytest.fixture
def watched(tmp_path, monkeypatch):
    """A folder with grid.toml, whose algorithm logs the k of each run. Returns a reader of that log."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "watched.py").write_text(WATCHED)
    (tmp_path / "grid.toml").write_text(GRID)
    log = tmp_path / "runs.log"
    log.touch()
    monkeypatch.setenv("WATCHED_LOG", str(log))
    return lambda: [int(k) for k in log.read_text().split()]


@pytest.fixture
def referee(capsys):
    """`referee sweep ...` in this process: the exit code, the output and the errors."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(["sweep", *map(str, arguments)])
        return stop.value.code or 0, *capsys.readouterr()

    return run


@pytest.fixture
def python():
    """Run a new interpreter to its end, and return what it printed."""

    def run(*arguments):
        done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
