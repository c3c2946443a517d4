"""What a released version has proved stays proved: its files pass both checkers, with the same claims."""

import math
from fractions import Fraction

import pytest

from experiments import verify
from experiments.exact.certificates import check
from tests.experiments.exact.stored import FOLDER, NAMES, own_classes, stored


def number(text):
    return math.inf if text == "inf" else Fraction(text)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_a_stored_certificate_passes_both_checkers_with_its_bounds(name, capsys):
    path, data = FOLDER / f"{name}.json", stored(name)
    lower = (data["lower"] or data)["ratio"]
    upper = data["ratio"] if data["upper"] and not data["upper"]["partial"] else "inf"
    proof = verify(path, **own_classes(name)).certificate
    assert proof.bounds == (number(lower), number(upper))
    assert (proof.against, proof.strict) == (data["against"], data["strict"])
    assert proof.additive == (data["additive"] and number(data["additive"]))
    if data["lower"]:
        assert all(proof.lower[key] == data["lower"][key] for key in ("against", "every_algorithm"))
    assert check.main([str(path)]) == 0
    proved, heading, _ = capsys.readouterr().out.partition("Taken on trust")
    assert heading and f" {data['ratio']} " in proved


def test_the_samples_have_every_model_game_and_kind_of_graph():
    samples = list(map(stored, NAMES))
    uppers, lowers = ([data[side] for data in samples if data[side]] for side in ("upper", "lower"))
    assert len({data["model"] for data in samples if data["upper"]}) == 6
    assert {data["against"] for data in samples} == set(check.CLASSES)
    games = "BinStretching Forecast KServer ListUpdate Makespan Matching PageMigration Paging PriceSearch"
    for game in (*games.split(), "SkiRental", "TaskSystem"):
        kinds = {
            ((data["lower"] or data)["against"], bool(data["lower"] and data["lower"]["every_algorithm"]))
            for data in samples
            if data["game"]["class"] == game and data["game"]["library"]
        }
        assert kinds >= {(against, best) for against in check.CLASSES[1:] for best in (False, True)}, game
    assert {graph["renaming"] for graph in uppers} == {None, "pages", "swaps", "listed"}
    assert {graph.get("renaming") for graph in lowers} == {None, "swaps", "listed"}
    assert all(any(graph[flag] for graph in uppers) for flag in ("partial", "imagined"))
    assert {graph.get("team") for graph in lowers} >= {None, 1, 2, 3}
    assert any("forcing" in state for graph in lowers for state in graph["states"])
