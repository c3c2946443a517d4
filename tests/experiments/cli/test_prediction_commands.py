from pathlib import Path

import pytest

SKIS = "--game 'forecast(ski-rental(1, 4))'"
REPLAY = "replay trace.csv -k 2 -a blind-oracle"


@pytest.fixture
def trace(referee):
    Path("trace.csv").write_text("page,guess\na,4\nb,5\nc,6\na,inf\nb,inf\nc,inf\n")


@pytest.mark.slow
def test_tradeoff(referee):
    data = referee(f"tradeoff {SKIS} -a 'predicted-rental(1/2)' --by-error --json --plot errors.png").data
    assert (data["consistency"], data["robustness"], data["by_error"]["1"]) == ("5/4", "11/4", "5/3")
    assert Path("errors.png").exists()
    assert referee("tradeoff -k 2 -a blind-oracle --json").data["robustness"] == "inf"


@pytest.mark.slow
def test_frontier(referee):
    data = referee(f"frontier {SKIS} --at 2 -a break-even --certificate c.json --plot f.svg --json").data
    assert data["points"][0]["consistency"] == referee("verify c.json --json").data["ratio"] == "11/9"
    assert data["algorithms"][0]["robustness"] == "7/4" and "BreakEven" in Path("f.svg").read_text()
    points = referee(f"frontier {SKIS} --against adaptive-offline --json").data["points"]
    assert (points[0]["robustness"], points[-1]["consistency"]) == ("7/4", "1")
    refused = referee(f"frontier {SKIS} --at 1")
    assert refused.code == 2 and "the least is 256/175" in refused.err


@pytest.mark.parametrize(
    ("predictor", "cost"),
    [("perfect", 4), ("lru", 6), ("'column(guess)'", 4), ("'file(late.txt)'", 6), ("model.py:guess", 6)],
)
def test_replay_with_a_predictor(referee, trace, predictor, cost):
    Path("late.txt").write_text("9\n8\n7\n6\n5\n4\n")
    Path("model.py").write_text("def guess(past):\n    return -len(past)\n")
    data = referee(f"{REPLAY} -a lru -a 'combined(blind-oracle, lru)' --predictor {predictor} --json").data
    assert [data["algorithms"][name]["cost"] for name in ("blind-oracle", "lru")] == [cost, 6]
    assert (data["predictions"]["error"] == 0) == (cost == 4)


def test_several_predictors_and_their_plot(referee, trace):
    line = f"{REPLAY} --predictor 'noisy(1)' --predictor 'noisy(2)' --plot p.png --x noise --json"
    assert [each["predictions"]["noise"] for each in referee(line).data["replays"]] == [1, 2]
    assert Path("p.png").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--predictor"),
        ("--predictor 'column(page)'", "row 1 has no usable prediction: line 2"),
        ("--predictor 'column(gues)'", "guess"),
        ("--predictor 'file(short.txt)'", "row 3 has no prediction"),
    ],
)
def test_bad_predictions(referee, trace, options, message):
    Path("short.txt").write_text("4\n5\n")
    result = referee(f"{REPLAY} {options}")
    assert result.code == 2 and message in result.err
