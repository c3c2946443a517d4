"""Certificates of version 3: the stored samples pass both checkers, and false ones are refused.

Where it can be, the arithmetic of a forgery is mended, so that only the rules refute it.
"""

import json
from fractions import Fraction
from functools import cache

import pytest

from algorithms import Random, RandomisedRental
from experiments import CertificateError, solve, solve_game, verify
from experiments.exact.certificates import check
from experiments.exact.certificates.certificate import lower_certificate
from games import Paging, SkiRental
from tests.experiments.exact.forgeries import edited, scaled
from tests.support import SAMPLES

FOLDER = SAMPLES / "certificates-3"
CLAIMS = {
    "cow-best": ("5/2", "oblivious", None, "coins", "beliefs"),
    "cow-best-deterministic": ("4", "adaptive-offline", None, "coins", "truths"),
    "secretary-best-random-order": ("2", "random-order", None, "coins", "beliefs"),
    "paging-best-steps": ("3/2", "oblivious", 3, "coins", "beliefs"),
    "paging-steps": ("7/4", "oblivious", 3, "coins", None),
    "rental-sees-answers": ("1024/499", "adaptive-offline", None, "answers", None),
    "yao-independent": ("67/40", "oblivious", None, "coins", "beliefs"),
}


@cache
def stored(name):
    """The data of a sample. It is shared, so change only copies."""
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", sorted({*CLAIMS, *(path.stem for path in FOLDER.glob("*.json"))}))
def test_a_sample_passes_both_checkers_with_its_ratio(name, capsys):
    path, (ratio, *claim) = FOLDER / f"{name}.json", CLAIMS[name]
    proof = verify(path).certificate
    assert proof.version == 3
    assert proof.bounds == (Fraction(ratio), Fraction(ratio) if proof.upper else float("inf"))
    assert [proof.against, proof.steps, proof.sees, (proof.lower or {}).get("knowledge")] == claim
    assert check.main([str(path)]) == 0
    assert f" {ratio} against {proof.against} " in capsys.readouterr().out.partition("Taken on trust")[0]


def test_a_proof_without_the_new_features_stays_version_2(tmp_path):
    solve(Paging(2, pages=3), Random(), "adaptive-online").certificate.save(path := tmp_path / "c.json")
    data = json.loads(path.read_text(encoding="utf-8"))
    assert data["version"] == 2 and not {"steps", "sees"} & data.keys()


# ---- Forgeries ----


@pytest.fixture
def refuse(tmp_path):
    def refused(data, why):
        path = tmp_path / "certificate.json"
        path.write_text(json.dumps(data | {"sha256": check.digest(data)}), encoding="utf-8")
        with pytest.raises(CertificateError, match=why):
            verify(path)

    return refused


def alone(data, **changes):
    """Only the lower graph, with these keys changed, so that no upper bound contradicts it."""
    lower = data["lower"] | changes
    nothing = {"upper": None, "algorithm": None, "additive": None, "potential": [], "witness": []}
    return data | nothing | {"lower": lower, "ratio": lower["ratio"], "against": lower["against"]}


def claiming(data, ratio):
    """Only the lower graph, with the greatest potential that this ratio allows."""
    states = data["lower"]["states"]

    @cache
    def least(number):
        worth = (
            top - Fraction(ratio) * bottom + sum(p * least(to) for p, to in zip(shares, targets, strict=True))
            for top, bottom, shares, targets in check.moves_of(states, number)
        )
        return min(worth, default=0)

    return alone(data, ratio=str(ratio), potential=[str(least(n)) for n in range(len(states))])


WITH_KNOWLEDGE = [name for name, claim in CLAIMS.items() if claim[-1]]
NOT_THE_RULES = "is not that of the rules"


@pytest.mark.parametrize("name", WITH_KNOWLEDGE)
def test_a_lower_graph_alone_is_accepted(name, tmp_path):
    """Or the forgeries that are made in this way would be refused for nothing."""
    data, path = claiming(stored(name), CLAIMS[name][0]), tmp_path / "c.json"
    path.write_text(json.dumps(data | {"sha256": check.digest(data)}), encoding="utf-8")
    assert verify(path).certificate.bounds[0] == Fraction(CLAIMS[name][0])


@pytest.mark.parametrize("steps", [None, 2, 4])
def test_an_exact_ratio_is_not_for_other_steps(refuse, steps):
    assert not steps or solve(Paging(2, pages=3), Random(), steps=steps).ratio != Fraction(7, 4)
    refuse(stored("paging-steps") | {"steps": steps}, "move")


def test_a_distribution_cannot_outlast_the_steps(refuse):
    assert solve_game(Paging(2, pages=3), steps=1).ratio == 1
    refuse(alone(stored("paging-best-steps")) | {"steps": 1}, "fails")


@pytest.mark.parametrize("steps", [0, -1, True, 3.0, "3"])
def test_steps_are_a_positive_whole_number(refuse, steps):
    refuse(stored("paging-best-steps") | {"steps": steps}, "number of steps")


def test_a_ratio_for_the_answers_is_not_one_for_the_coins_nor_the_reverse(refuse):
    with_coins = solve(SkiRental(1, 4), RandomisedRental(), "adaptive-offline")
    data = stored("rental-sees-answers")
    assert with_coins.ratio > Fraction(data["ratio"])
    refuse(data | {"sees": "coins"}, "move")
    refuse(data | with_coins.certificate.to_data() | {"sees": "answers"}, "move")
    refuse(data | {"sees": "nothing"}, "sees is unknown")


@pytest.mark.parametrize("knowledge", ["beliefs", "other", None])
def test_a_deterministic_bound_is_not_one_for_every_algorithm(refuse, knowledge):
    """With coins the best ratio is 5/2, and not 4."""
    data = stored("cow-best-deterministic")
    refuse(alone(data, knowledge=knowledge), "not of its class|not well formed")
    refuse(alone(data, knowledge=knowledge, adversary=stored("cow-best")["lower"]["adversary"]), "fails")


def test_a_graph_of_truths_is_no_ordinary_lower_graph(refuse):
    data = alone(stored("cow-best-deterministic"), oblivious=False, team=None, renamings=[[]])
    del data["lower"]["knowledge"]
    refuse(data, "fails")


def test_a_randomised_algorithm_does_not_attain_a_deterministic_bound(refuse):
    """It would say that the best deterministic ratio is 5/2."""
    lower = claiming(stored("cow-best-deterministic"), "5/2")["lower"] | {"against": "oblivious"}
    refuse(stored("cow-best") | {"lower": lower}, "bounds no deterministic ratio")


@pytest.mark.parametrize(
    ("name", "path", "value", "why"),
    [
        ("yao-independent", ("nodes", 1), [["1/2", 2, 2], ["1/2", 3, 2]], NOT_THE_RULES),
        ("yao-independent", ("nodes", 1, 1, 0), "1/5", "no finite distribution"),
        ("yao-independent", ("nodes", 1), [["11/10", 2, 2], ["-1/10", 3, 2]], "no distribution"),
        ("yao-independent", ("nodes", 1, 0, 2), 1, "no finite distribution"),
        ("yao-independent", ("nodes", 1), [[1, None, None]], "stops where it may not"),
        ("yao-independent", ("starts",), [[2, 0]], "no distribution"),
        ("yao-independent", ("starts",), [[2, 0], [-1, 0]], "no distribution"),
        ("cow-best", ("nodes", 0), [["1/4", n, n + 1] for n in range(4)], NOT_THE_RULES),
        ("secretary-best-random-order", ("multisets", 0, 0), "1/2", "no distribution"),
        ("secretary-best-random-order", ("multisets", 0, 1), [0, 0, 1], "fails"),
    ],
)
def test_the_graph_must_be_that_of_a_legal_distribution(refuse, name, path, value, why):
    refuse(edited(alone(stored(name)), (("lower", "adversary", *path), value)), why)


@pytest.mark.parametrize("name", ["paging-best-steps", "cow-best", "cow-best-deterministic"])
def test_only_an_adversary_that_shuffles_is_of_random_order(refuse, name):
    refuse(alone(stored(name), against="random-order"), "not of its class")


@pytest.mark.parametrize("against", check.CLASSES[1:])
def test_an_upper_bound_in_random_order_is_for_no_stronger_class(refuse, against):
    """Against those, the best ratio for three candidates is 3."""
    data = stored("secretary-best-random-order")
    refuse(data | {"against": against}, "model is not its class's")
    for model in (name for name, model in check.MODELS.items() if model.against == against):
        refuse(data | {"against": against, "model": model}, "fails")


@pytest.mark.parametrize("name", WITH_KNOWLEDGE)
def test_a_lower_bound_cannot_be_raised(refuse, name):
    data, higher = stored(name), Fraction(CLAIMS[name][0]) + Fraction(1, 10**9)
    refuse(alone(data, ratio=str(higher)), "breaks its inequality")
    refuse(claiming(data, higher), "needs a constant")
    refuse(scaled(alone(data), 2), NOT_THE_RULES)


@pytest.mark.parametrize("name", [name for name in CLAIMS if name != "yao-independent"])
def test_an_upper_bound_cannot_be_lowered(refuse, name):
    data = stored(name) | {"lower": None}
    refuse(data | {"ratio": str(Fraction(data["ratio"]) - Fraction(1, 10**9))}, "fails")
    refuse(scaled(data, Fraction(9, 10)), NOT_THE_RULES)


def test_the_algorithm_cannot_be_denied_an_answer(refuse):
    """Without its better answers it would seem to do worse."""
    data = alone(stored("cow-best-deterministic"))
    states = data["lower"]["states"]
    for number in (n for n, state in enumerate(states) if len(state["moves"]) > 1):
        at, state = ("lower", "states", number), states[number]
        fewer = edited(data, ((*at, "moves"), state["moves"][:-1]))
        refuse(fewer, "lacks a move")
        refuse(edited(fewer, ((*at, "picks"), state["picks"][:-1])), "does not fit the rules")


def test_the_adversary_s_choices_must_be_those_that_the_moves_list(refuse):
    data, tried = alone(stored("cow-best-deterministic")), 0
    for number, state in enumerate(data["lower"]["states"]):
        at = "lower", "states", number
        for key in {"stop", "observation"} & state.keys():
            refuse(edited(data, ((*at, key), 99)), "does not fit the rules")
        if "picks" in state:
            refuse(edited(data, ((*at, "stop"), 0)), "fails")
        for place, pick in enumerate(state.get("picks", ())):
            refuse(edited(data, ((*at, "picks", place), 99)), "does not fit the rules")
            if pick:  # so there is another
                refuse(edited(data, ((*at, "picks", place), 0)), "fails")
                tried += 1
    assert tried


def test_a_renaming_must_be_confirmed_on_every_request_that_is_made():
    """Swapping the pages 0 and 2, of weights 1 and 10, is a symmetry only while just page 1 is requested."""
    game, states, potential = Paging(2, 4, weights=[1, 1, 10, 10], initial=[0, 2]), [], []

    def new(value, **keys):
        states.append({"node": 0, "moves": [], **keys})
        potential.append(value)
        return len(states) - 1

    def position(cache, step):
        value = [0, 10, 10, 0][step]
        number = new(value, kind="position")
        if step == 3:
            states[number]["moves"] = [[None, 0, 0, 1, new(0, kind="end")]]
            return number
        request, swap = [1, 1, 2][step], step == 1 and 2 in cache
        choice = new(value, kind="choice", request=request, renaming=int(swap), next=0)
        states[number]["moves"] = [[None, 0, 0, 1, choice]]
        for answer in game.answers(cache, request):
            after, cost = game.move(cache, request, answer)
            if swap:
                after = frozenset({0: 2, 2: 0}.get(page, page) for page in after)
            states[choice]["moves"].append([request, cost, int(step == 0), 1, position(after, step + 1)])
        return number

    position(game.initial, 0)
    graph = {"ratio": "11", "against": "adaptive-offline", "every_algorithm": True, "oblivious": False}
    graph |= {"team": None, "among": [1], "requests": [], "distance": None, "renaming": "listed"}
    graph |= {"renamings": [[], [2, 1, 0, 3]], "potential": potential, "states": states}
    assert solve_game(game, "adaptive-offline", strict=True).ratio < 11
    with pytest.raises(CertificateError, match="symmetries were not confirmed"):  # hypothesis S6
        verify(lower_certificate(game, graph, True))
