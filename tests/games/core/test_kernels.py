"""Kernels survive a bad cache, and give way to Ctrl-C."""

import os
import subprocess
import sys

import pytest

from games.core.jit.interruptible import in_background

KERNEL = """
from games.core.jit.compiled import kernel
from helper import step

@kernel(step)
def total(n):
    return step(n) + 2
"""

DAMAGE = """
import importlib, pathlib, helper, mine

def run():
    kernel = importlib.reload(mine).total
    print(kernel.compiled(4), "cached" if kernel._dispatcher.stats.cache_hits else "compiled")

run(), run()
(file,) = pathlib.Path("cache").rglob("*.nbc")
whole = file.read_bytes()
code = whole.index(b"BC\\xc0\\xde") + 40  # inside LLVM's bitcode
for damaged in (whole[:100], whole[:code] + bytes(200) + whole[code + 200 :]):
    file.write_bytes(damaged)
    run()
run()
pathlib.Path("helper.py").write_text("def step(i): return 10 * i")
importlib.reload(helper), run()
file.unlink(), file.mkdir(), run()
"""

ENDLESS = """
import os, signal, threading, numpy as np
from games.core.jit.compiled import kernel

@kernel()
def spin(cells):
    state = 1
    while state:
        cells[state & 1023] += 1
        state = (state * 48271) % 2147483647

def interrupt():
    while not cells.any():
        pass
    os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
cells = np.zeros(5_000_000, dtype=np.int32)
threading.Thread(target=interrupt).start()
try:
    spin.compiled(cells)
except KeyboardInterrupt:
    print("stopped")
"""


def printed(folder, script):
    (folder / "script.py").write_text(script)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    done = subprocess.run(
        [sys.executable, "script.py"],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0 and not done.stderr, done.stderr
    return done.stdout.splitlines()


@pytest.mark.slow
def test_a_damaged_stale_or_unwritable_cache_is_done_without(tmp_path):
    (tmp_path / "mine.py").write_text(KERNEL)
    (tmp_path / "helper.py").write_text("def step(i): return i")
    assert printed(tmp_path, DAMAGE) == [
        *("6 compiled", "6 cached"),
        *("6 compiled", "6 compiled", "6 cached"),  # cut short, then its machine code zeroed, then mended
        "42 compiled",  # a helper in another file was edited
        "42 compiled",  # the file can be neither read nor written
    ]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends itself a signal")
def test_ctrl_c_stops_a_kernel_that_never_ends(tmp_path):
    assert printed(tmp_path, ENDLESS) == ["stopped"]


def test_a_call_in_the_background_returns_and_raises_as_usual():
    assert in_background(divmod, 7, 2) == (3, 1)
    with pytest.raises(ZeroDivisionError):
        in_background(divmod, 7, 0)
