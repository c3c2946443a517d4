"""The solvers' options for games that end, and `yao` with any distribution."""

from fractions import Fraction
from pathlib import Path

import pytest

from games import InputError
from games.core.io.call_syntax import arguments

SEASON = """
from adversaries import Oblivious

class Season(Oblivious):
    def requests(self, coins):
        return ["ski"] * coins.choice([1, 3])
"""


@pytest.mark.parametrize(
    ("line", "ratio"),
    [
        ("solve-game -k 2 --pages 3 --steps 5", "3/2"),
        ("solve-game -k 2 --pages 3 --steps 5 --deterministic", "2"),
        ("solve-game --rent 1 --price 4 --deterministic", "7/4"),
        ("solve-game --game secretary(4) --against random-order", "24/11"),
        ("solve -a break-even --rent 1 --price 4 --steps 3", "1"),
        ("solve -a break-even --rent 1 --price 4 --steps 4", "7/4"),
        (
            "solve -a randomised-rental --rent 1 --price 4 --against adaptive-offline --sees answers",
            "1024/499",
        ),
        ("yao --game selection(2) --adversary 'independent([{1: 1}, {0: 99/100, 100: 1/100}])'", "199/100"),
        ("yao --game secretary(4) --adversary 'shuffled([0, 1, 2, 3])'", "24/11"),
        ("yao --rent 1 --price 2 --adversary season.py:Season", "4/3"),
    ],
)
def test_a_question_gets_its_ratio_and_a_certificate(referee, line, ratio):
    Path("season.py").write_text(SEASON, encoding="utf-8")
    ended = referee(f"{line} --json --certificate proof.json")
    assert ended.code == 0, ended.err
    assert ended.data["ratio"] == ratio
    assert referee("verify proof.json").code == 0


@pytest.mark.parametrize("command", ["solve -a lru", "solve-game"])
def test_a_result_says_how_many_requests_it_is_for(referee, command):
    assert "at most 3 requests" in referee(f"{command} -k 2 --steps 3").out


def test_steps_hold_for_each_game_of_a_range(referee):
    rows = referee("solve -a break-even --rent 1 --price 2..4 --steps 3 --json").data["rows"]
    assert [row["ratio"] for row in rows] == ["3/2", "5/3", "1"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve -a lru --steps -1", "steps"),
        ("solve-game --steps -1", "steps"),
        ("solve -a lru --against adaptive-online --sees everything", "answers"),
        ("solve-game -k 2 --against random-order", "steps"),
        ("yao --game selection(1) --adversary 'independent([{0: 1/2, 1: 1/3}])'", "law 1 sums to"),
        ("yao -k 2 --adversary cruel", "ruel"),
    ],
)
def test_a_bad_question_is_refused(referee, line, message):
    ended = referee(line)
    assert ended.code == 2 and message in ended.err and "Traceback" not in ended.err


def test_a_law_may_hold_fractions_words_tuples_and_sets():
    half, third = Fraction(1, 2), Fraction(1, 3)
    assert arguments("{1/2: 1/3, ski: 1/3}, {(1, 1/2): 1/2, {0, 2}: 1/2}")[0] == [
        {half: third, "ski": third},
        {(1, half): half, frozenset({0, 2}): half},
    ]
    with pytest.raises(InputError, match="cannot read"):
        arguments("{{1: 2}: 1/2}")
