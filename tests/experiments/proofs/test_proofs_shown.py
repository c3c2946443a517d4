"""The command, the figures, the report and the exports."""

import json
import re

import pytest
from matplotlib.figure import Figure

from adversaries import Cruel
from algorithms import LIFO, LRU
from experiments.cli import main
from experiments.cli.proofs import Name
from experiments.plots.timelines import plot_cache, plot_work_function
from experiments.proofs import NAMES, prove
from games import InputError, Paging, play

OWN = """
from algorithms import EvictionPolicy

class Highest(EvictionPolicy):
    def evict(self, cache, page, coins):
        return max(cache)
"""


def referee(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["prove", *map(str, arguments)])
    return stop.value.code, *capsys.readouterr()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "code"), [("k-lower-bound", 0), ("random-walk", 0), ("shadows", 0), ("phases", 1)]
)
def test_an_algorithm_from_a_file(name, code, tmp_path, capsys):
    (tmp_path / "own.py").write_text(OWN)
    found, out, _ = referee(capsys, name, "--algorithm", f"{tmp_path}/own.py:Highest", "-k", 2, "--json")
    (proof,) = json.loads(out)["proofs"]
    assert (found, proof["name"], proof["holds"]) == (code, name, not code)
    assert "Highest" in proof["instance"]
    assert all({"claim", "predicted", "obtained", "kind", "holds"} <= step.keys() for step in proof["steps"])
    assert not code or proof["steps"][1]["counterexample"]["requests"]


@pytest.mark.slow
def test_files_are_read_and_written(tmp_path, capsys):
    (tmp_path / "weights.txt").write_text("1\n2\n5\n")
    files = ("--report", tmp_path / "r.html", "--plot", tmp_path / "p.pdf")
    code, out, _ = referee(capsys, "--weights", tmp_path / "weights.txt", "--seed", 5, *files)
    assert code == 0 and "2 of 2 hold" in out and "Left out: phases" in out and "seed 5" in out
    assert (tmp_path / "p.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "r.html").read_text(encoding="utf-8").count("<img") == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["phase"], "Did you mean"),
        (["phases", "--metric", "circle:4"], "no metric"),
        (["--plot", "x.gif"], ".png"),
    ],
)
def test_bad_input_exits_with_2(arguments, message, capsys):
    code, out, error = referee(capsys, *arguments)
    assert code == 2 and message in error and not out


def test_the_help_names_every_proof():
    assert all(name in Name.__metadata__[0].help for name in NAMES)


@pytest.mark.slow
def test_every_figure_draws_on_the_given_axes(everything):
    for proof in everything:
        ax = Figure().add_subplot()
        assert proof.plot(ax) is ax and ax.has_data() and ax.get_title()


@pytest.mark.slow
def test_latex_is_plain_ascii(everything):
    for result in (everything, *everything):
        assert all(line.isascii() for line in result.to_latex().splitlines() if not line.startswith("%"))


def test_the_cache_figure_marks_every_fault():
    match = play(Paging(4, pages=5), LRU(), Cruel(), 20, transcript=True)
    ax = plot_cache(match, Figure().add_subplot())
    (faults,) = (marks for marks in ax.collections if marks.get_label() == "fault")
    assert len(faults.get_offsets()) == 20 + 5
    with pytest.raises(InputError, match="not for Paging"):
        plot_work_function(match)
    with pytest.raises(InputError, match="transcript=True"):
        plot_cache(play(Paging(4, pages=5), LRU(), Cruel(), 20))


def test_a_users_name_stays_text(tmp_path):
    class Named(LIFO):
        def __repr__(self):
            return '"><script>$\\nosuch{$'

    proof = prove("not-competitive", algorithm=Named())
    proof.report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<script" not in page + proof._repr_html_() and "&lt;script&gt;" in page
    assert all(link.startswith(("#", "data:")) for link in re.findall(r'(?:src|href)="([^"]*)', page))
    assert "not a proof for all k" in page
