"""What a sweep returns."""

import csv
import io
import json
import math
import sys

import pytest
from matplotlib.figure import Figure

from adversaries import Cruel, LIFOTrap, Periodic, RandomWalk
from algorithms import LIFO, LRU, Harmonic, Marking
from experiments import estimate
from experiments.plots.sweep import plot_sweep
from experiments.sweeps import sweep
from games import InputError, Paging
from games.core.errors import LimitError

SMALL, LARGE = Paging(2, pages=3), Paging(3, pages=4)


class Broken(LRU):
    def evict(self, cache, page, coins):
        return 1 // 0


class Quitter(LRU):
    def evict(self, cache, page, coins):
        sys.exit("bye")


def test_each_cell_is_the_estimate_on_the_sweeps_seed():
    result = sweep([SMALL, LARGE], [LRU(), Marking()], [RandomWalk(), Cruel()], [40, 80], 3, rng=7)
    assert len(result.rows) == 16 and result.complete
    row, direct = result.rows[13], estimate(LARGE, Marking(), RandomWalk(), 80, 3, rng=7)
    assert [row[name] for name in ("game", "algorithm", "adversary", "against", "steps", "seed", "kind")] == [
        *("Paging(3, pages=4)", "Marking", "RandomWalk", "oblivious", 80, 7, "estimate")
    ]
    assert (row["ratio"], row["low"], row["high"]) == (direct.ratio, direct.low, direct.high)
    assert (row["long_run"], row["long_run_high"]) == (direct.long_run.ratio, direct.long_run.high)
    assert (result.rows[2]["kind"], result.rows[2]["confidence"]) == ("measured", None)
    assert all(row[name] for name in ("version", "python", "numpy", "scipy"))

    backwards = sweep([LARGE, SMALL], [Marking(), LRU()], [Cruel(), RandomWalk()], [80, 40], 3, rng=7)
    assert backwards.rows == result.rows[::-1]


def test_a_cell_that_fails_is_a_row_and_the_rest_go_on():
    result = sweep(SMALL, [Broken(), Harmonic(), Quitter(), LRU()], Cruel(), [20, None], 1, rng=0)
    errors = [row["error"] for row in result.rows]
    assert errors[0].startswith("ZeroDivisionError") and "test_sweep_rows.py, line" in errors[0]
    assert "Harmonic plays KServer" in errors[2] and "bye" in errors[4] and "never stops" in errors[7]
    assert [row["kind"] for row in result.rows] == ["failed"] * 6 + ["measured", "failed"]
    assert result.rows[0]["ratio"] is None and not result.complete and "ZeroDivisionError" in str(result)


def test_exports_keep_labels_as_text_and_numbers_whole(monkeypatch):
    players = {"=1+1": LIFO(), "<b>": Marking()}
    result = sweep(SMALL, players, [LIFOTrap(), Periodic([0])], 100, 2, rng=0)
    rows = list(csv.DictReader(io.StringIO(result.to_csv())))
    assert rows[0]["algorithm"] == "'=1+1" and float(rows[2]["high"]) == result.rows[2]["high"]
    lines = [json.loads(line, parse_constant=pytest.fail) for line in result.to_jsonl().splitlines()]
    assert (lines[0]["long_run"], lines[0]["growing"], lines[1]["ratio"]) == ("inf", True, None)
    assert "<b>" not in result._repr_html_() and "growing" in str(result)
    frame = result.to_dataframe()
    assert list(frame.columns) == list(rows[0]) and frame.long_run[0] == math.inf
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="needs pandas"):
        result.to_dataframe()


def test_plot_says_what_it_shows_and_what_it_leaves_out():
    result = sweep([SMALL, LARGE], {"$_lru": LRU(), "broken": Broken()}, Cruel(), 96, 1, rng=0)
    ax = plot_sweep(result, Figure().subplots())
    assert list(ax.lines[0].get_ydata()) == [2, 3] and "measured long-run" in ax.get_ylabel()
    assert "not shown: 2" in ax.get_xlabel()
    ax.figure.savefig(io.BytesIO(), format="svg")
    assert len(plot_sweep(result, Figure().subplots(), x="algorithm").lines) == 2
    plot_sweep(sweep(SMALL, Broken(), Cruel(), [None, 5]), Figure().subplots())


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"algorithms": []}, "at least one algorithm"),
        ({"algorithms": LRU}, r"write LRU\(\.\.\.\)"),
        ({"algorithms": "lru"}, "instance of Algorithm"),
        ({"adversaries": [LRU()]}, "instance of Adversary"),
        ({"steps": [10, 0]}, "steps must be at least 1"),
        ({"steps": []}, "steps is empty"),
        ({"steps": range(1, 300_000)}, "above the limit"),
        ({"trials": 0}, "trials"),
        ({"workers": 0}, "workers"),
        ({"workers": 2, "cluster": object()}, "not both"),
    ],
)
def test_bad_grids_are_refused_before_anything_runs(changed, message):
    with pytest.raises((InputError, LimitError), match=message):
        sweep(**{"games": SMALL, "algorithms": LRU(), "adversaries": Cruel(), "steps": 10} | changed)
