"""Ranges and figures on `referee solve` and `referee solve-game`."""

from pathlib import Path

import pytest


@pytest.mark.slow
def test_a_range_gives_a_table_a_guess_a_plot_and_certificates(referee):
    data = referee("solve -a clock -k 1..4 --json --plot ratios.svg --certificate proof.json").data
    assert [(row["value"], row["ratio"]) for row in data["rows"]] == [
        (k, str(2 * k - 1)) for k in range(1, 5)
    ]
    assert data["guess"] == "2k - 1" and "a guess" in Path("ratios.svg").read_text(encoding="utf-8")
    assert referee("verify proof-3.json").code == 0
    assert referee("solve -a clock -k 2..4 --json").data["guess"] is None
    assert r"$\frac{11}{6}$" in referee("solve -a marking -k 2..3 --latex").out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "parameter", "ratios"),
    [
        ('solve -a move-to-front --game "list-update(2..3)"', "n", ["4/3", "3/2"]),
        ('solve -a lru --game "paging(3, pages=4, h=2..3)"', "h", ["3/2", "3"]),
        ('solve -a lru --game "paging(2..3, pages=4..5)"', "k", ["2", "3"]),
        ("solve -a marking -k 2 --pages 3..4", "pages", ["3/2", "2"]),
        ("solve -a lru --pages 4..5 -k 2..3", "k", ["2", "3"]),
        ("solve -a lru -k 3..3", "k", ["3"]),
        ("solve-game -k 2 --metric uniform:3..4", "n", ["3/2", "3/2"]),
        ('solve-game --game "ski-rental(1, 2..3)"', "price", ["4/3", "27/19"]),
    ],
)
def test_where_a_range_may_stand(referee, line, parameter, ratios):
    data = referee(f"{line} --json").data
    assert (data["parameter"], [row["ratio"] for row in data["rows"]]) == (parameter, ratios)


@pytest.mark.parametrize("name", ["runs/1..3", "run-1..3.txt"])
def test_two_dots_in_a_file_name_are_no_range(referee, name):
    Path("runs").mkdir()
    Path(name).write_text("1\n2\n3\n")
    assert "rows" not in referee(f"solve -a lru -k 2 --weights {name} --json").data
    assert len(referee(f"solve -a lru -k 1..2 --weights {name} --json").data["files"]) == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve -a lru -k 5..2", "write 2..5"),
        ("solve -a lru -k 2..x", "a range such as 2..6"),
        ("solve -a lru -k 0..2", "k must be at least 1"),
        ("solve -a lru -k 1..99999", "more than 1,000 values"),
        ("solve -a lru -k 2..3 --pages 4..9", "equally long"),
        ("solve -a lru -k 2 --plot a.png", "needs a range"),
        ("solve -a lru -k 2..3 --plot-loop a.png", "for one game"),
        ("solve -a lru -k 2 --plot-strategy a.gif", "must end in .png"),
        ("play -a lru --adversary cruel -k 2..3", "valid integer"),
    ],
)
def test_refusals(referee, line, message):
    run = referee(line)
    assert run.code == 2 and message in run.err and not run.out


@pytest.mark.parametrize("k", ["2", "+2", "2.0"])
def test_a_plain_number_is_no_range(referee, k):
    assert referee(f"solve -a lru -k {k} --json").data["ratio"] == "2"


@pytest.mark.slow
def test_the_adversary_is_drawn(referee):
    assert (
        referee("solve -a lru -k 2 --plot-strategy graph.svg --plot-loop loop.svg --json").data["ratio"]
        == "2"
    )
    assert "request 2: ALG 1, ADV 1" in Path("graph.svg").read_text(encoding="utf-8")
    assert "round 1" in Path("loop.svg").read_text(encoding="utf-8")
    assert referee("solve-game -k 2 --plot-strategy best.svg").code == 0
    assert "chance 1/" in Path("best.svg").read_text(encoding="utf-8")
