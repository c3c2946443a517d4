"""The curves against `replay`, one cache size at a time."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

from adversaries import read_trace
from algorithms import LRU
from experiments.analysis.miss_curves import cost_curves
from experiments.measure.replay import replay
from experiments.plots.curves import plot_curves
from games import InputError, Paging
from games.core.jit.compiled import use_kernels
from games.paging import curves as passes

FOLDER = os.environ.get("REFEREE_TRACES")
COUNTS = json.loads(Path(FOLDER, "misses.json").read_text()) if FOLDER else {}


def assert_equal_to_replay(requests, curves, sizes):
    for k in sizes:
        result = replay(Paging(k), [LRU()], requests)
        assert (curves.lru[k - 1], curves.lfd[k - 1]) == (result.algorithms["LRU"].cost, result.optimum)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.lists(st.integers(0, 8) | st.sampled_from("ab"), min_size=1, max_size=60),
    st.none() | st.integers(1, 12),
)
def test_every_size_equals_replay(requests, largest):
    with use_kernels(False):
        curves = cost_curves(requests, largest)
        assert curves.sizes.tolist() == list(range(1, min(largest or 99, len(set(requests))) + 1))
        assert_equal_to_replay(requests, curves, curves.sizes)


@pytest.mark.slow
def test_compiled_passes_equal_replay_across_calls(monkeypatch):
    monkeypatch.setattr(passes, "_STEPS_PER_CALL", 10_000)
    requests = np.random.default_rng(0).zipf(1.2, 3_000) % 400
    with use_kernels(True):
        whole, cut = cost_curves(requests), cost_curves(requests, 50)
    with use_kernels(False):
        assert_equal_to_replay(requests, whole, [1, 2, 17, 50, 200, whole.distinct])
    assert (cut.lru == whole.lru[:50]).all() and (cut.lfd == whole.lfd[:50]).all()


@pytest.mark.slow
@pytest.mark.skipif(not FOLDER, reason="REFEREE_TRACES is not set")
@pytest.mark.parametrize("name", COUNTS)
def test_published_traces(name):
    misses = {int(k): counts for k, counts in COUNTS[name]["misses"].items()}
    curves = cost_curves(read_trace(Path(FOLDER, name)), max(misses))
    for k, counts in misses.items():
        assert (curves.lru[k - 1], curves.lfd[k - 1]) == (counts["LRU"], counts["Belady"])


@pytest.mark.parametrize(("requests", "largest"), [([], None), ("ab", 0), ("ab", 1.5), ([[1]], None)])
def test_bad_input(requests, largest):
    with pytest.raises(InputError):
        cost_curves(requests, largest)


def test_plot_shows_the_ratio_against_k():
    ax = Figure().subplots()
    assert plot_curves(cost_curves("abcabdabc"), ax) is ax
    assert ax.lines[0].get_xydata().tolist() == [[1, 1], [2, 9 / 7], [3, 1], [4, 1]]
