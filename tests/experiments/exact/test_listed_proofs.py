"""Certificates of version 2: exported proofs stand alone, and `verify` does not share the solver's faults."""

import copy
import json
import math
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

from adversaries import Mixture, RandomWalk
from algorithms import BIT, FIFO, LIFO, LRU, EvictionPolicy, Harmonic, Marking, Random, Ranking
from experiments import Certificate, CertificateError, solve, solve_game, verify, yao_bound
from experiments.cli import main
from experiments.exact.certificates import check
from experiments.exact.methods import sequences as periodic
from experiments.exact.model import automaton as machine
from experiments.exact.model import move_tables as tables
from experiments.exact.model import rules, symmetry
from experiments.exact.notation import brief
from experiments.exact.pages import equivariance
from experiments.exact.pages import model as page_model
from games import InputError, KServer, ListUpdate, Matching, Metric, Paging, SkiRental, TaskSystem
from tests.support import ROOT, SAMPLES

SMALL = Paging(2, pages=3)
PROOFS = {
    "oblivious": lambda: solve(Paging(3, pages=4), Marking()),
    "online": lambda: solve(SMALL, Random(), "adaptive-online", symmetry=False),
    "offline": lambda: solve(KServer(2, Metric.circle(4)), Harmonic(), "adaptive-offline"),
    "unlimited": lambda: solve(Paging(2), Marking()),
    "baseline": lambda: solve(Paging(2), FIFO(), baseline=LRU()),
    "infinite": lambda: solve(SMALL, LIFO()),
    "coins-in-start": lambda: solve(ListUpdate(2), BIT(), "adaptive-online"),
    "random-order": lambda: solve(Matching(2), Ranking(), "random-order"),
    "bounds": lambda: solve(SMALL, Random(), max_distributions=5),
    "some-pages": lambda: solve(Paging(2), Random(), "adaptive-offline"),
    "game-oblivious": lambda: solve_game(Paging(2, pages=4)),
    "game-threats": lambda: solve_game(TaskSystem(Metric.line([0, 2]), [(1, 0), (0, 1)])),
    "game-online": lambda: solve_game(SMALL, "adaptive-online"),
    "game-offline": lambda: solve_game(KServer(2, Metric.circle(4)), "adaptive-offline"),
    "game-strict": lambda: solve_game(SkiRental(1, 3)),
    "game-profit": lambda: solve_game(Matching(2)),
    "game-bounds": lambda: solve_game(Paging(2), candidates=[LRU()]),
    "yao-chain": lambda: yao_bound(Paging(3, pages=4), RandomWalk()),
    "yao-mixture": lambda: yao_bound(SMALL, Mixture([[2, 0], [2, 1]])),
}
STORED = SAMPLES / "certificates-2"


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    monkeypatch.setattr(periodic, "_WORK", 2_000)


def run_check(folder):
    return subprocess.run(
        [sys.executable, "-I", "-S", "check.py"], cwd=folder, capture_output=True, text=True
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", PROOFS)
def test_every_kind_of_result_is_saved_verified_and_checked_alone(tmp_path, name):
    result = PROOFS[name]()
    result.certificate.export(tmp_path)
    bounds = (result.lower, result.upper) if hasattr(result, "upper") else (result.ratio, math.inf)
    assert verify(tmp_path / "certificate.json").certificate.bounds == bounds
    run = run_check(tmp_path)
    assert run.returncode == 0 and "Taken on trust" in run.stdout, run.stdout + run.stderr
    assert f" {bounds[0]} " in run.stdout


@pytest.mark.parametrize("name", PROOFS)
def test_the_samples_of_version_2_still_verify(name):
    stored = json.loads((STORED / f"{name}.json").read_text())
    assert str(verify(STORED / f"{name}.json").certificate.ratio) == stored["ratio"]


def test_the_stand_alone_checker_is_short_and_plain():
    source = (ROOT / "experiments/exact/certificates/check.py").read_text()
    assert len(source.splitlines()) <= 460 and source.isascii()


def stored(name):
    return json.loads((STORED / f"{name}.json").read_text())


def nudged(value, by):
    return str(Fraction(value) + by)


def changes(data):
    """Every way to change or drop one number or move, with whether the arithmetic alone must notice."""
    tiny = Fraction(1, 10**9)
    for by in (tiny, -tiny) if data["ratio"] != "inf" and (data["witness"] or not data["upper"]) else ():
        yield True, lambda d, by=by: d.update(ratio=nudged(d["ratio"], by))
    if data["lower"] and data["lower"]["ratio"] != "0":
        yield True, lambda d: d["lower"].update(ratio=nudged(d["lower"]["ratio"], Fraction(1, 100)))
    for state, _ in data["witness"][:3] if data["potential"] else ():
        yield False, lambda d, n=state: d["potential"].__setitem__(n, nudged(d["potential"][n], -tiny))
    for side in (side for side in ("upper", "lower") if data[side]):
        moves = [(n, i) for n, state in enumerate(data[side]["states"]) for i in range(len(state["moves"]))]
        for n, i in moves[:: len(moves) // 6 + 1]:

            def edit(change, side=side, n=n, i=i):
                return lambda d: change(d[side]["states"][n]["moves"], i)

            yield False, edit(lambda listed, i: listed.pop(i))
            yield True, edit(lambda listed, i: listed[i].__setitem__(3, nudged(listed[i][3], -tiny)))
            yield False, edit(lambda listed, i: listed[i].__setitem__(1, nudged(listed[i][1], tiny)))
            yield False, edit(lambda listed, i: listed[i].__setitem__(2, nudged(listed[i][2], tiny)))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [name for name in PROOFS if name not in ("unlimited", "baseline", "some-pages")]
)
def test_any_change_fails_in_both_checkers(tmp_path, name, capsys):
    path, original = tmp_path / "certificate.json", stored(name)
    for arithmetical, change in changes(original):
        change(data := copy.deepcopy(original))
        path.write_text(json.dumps(data))
        assert check.main([str(path)]) == 1
        path.write_text(json.dumps(data | {"sha256": check.digest(data)}))  # as a forger would
        assert check.main([str(path)]) == 1 or not arithmetical
        with pytest.raises(CertificateError):
            verify(path)


def test_an_export_does_not_take_another_certificate_or_overwrite_a_users_file(tmp_path):
    Certificate.load(STORED / "online.json").export(tmp_path)
    (tmp_path / "certificate.json").write_text(json.dumps(stored("oblivious")))
    assert "not the one that was exported" in run_check(tmp_path).stdout
    (tmp_path / "check.py").write_text("mine")
    with pytest.raises(InputError, match="file of your own"):
        Certificate.load(STORED / "online.json").export(tmp_path)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("game-offline", {"against": "oblivious"}),
        ("game-offline", {"against": "oblivious", "oblivious": True}),
        ("game-offline", {"against": "adaptive-online"}),
        ("game-online", {"against": "oblivious", "oblivious": True}),
        ("bounds", {"every_algorithm": True}),
    ],
)
def test_a_lower_bound_cannot_claim_a_weaker_class_or_more_algorithms(name, change):
    proof = Certificate.load(STORED / f"{name}.json")
    with pytest.raises(CertificateError):
        verify(replace(proof, lower=proof.lower | change))


def test_a_bound_from_some_pages_cannot_pass_for_the_ratio():
    proof = Certificate.load(STORED / "some-pages.json")
    for change in ({"partial": False}, {"partial": False, "among": None}):
        with pytest.raises(CertificateError):
            verify(replace(proof, upper=proof.upper | change))


def faulty(work, *patches):
    """The result of a solver that has these faults, with its certificate built."""
    with pytest.MonkeyPatch.context() as patch:
        for owner, name, replacement in patches:
            patch.setattr(owner, name, replacement)
        solution = work()
        solution.certificate.to_data()
    return solution


def test_a_lost_outcome_is_caught():
    def all_but_the_last(outcomes):
        kept = outcomes[:-1] or outcomes
        total = sum(outcome.probability for outcome in kept)
        return merged(
            [outcome._replace(probability=Fraction(outcome.probability) / total) for outcome in kept]
        )

    merged = machine.merged
    solution = faulty(
        lambda: solve(Paging(3, pages=4), Random(), "adaptive-offline", symmetry=False),
        (machine, "merged", all_but_the_last),
    )
    assert solution.ratio != Fraction(11, 2)
    # The fault is still there when the certificate is checked.
    with (
        pytest.MonkeyPatch.context() as patch,
        pytest.raises(CertificateError, match="not that of the rules"),
    ):
        patch.setattr(machine, "merged", all_but_the_last)
        verify(solution.certificate)


def test_a_lost_answer_of_the_adversary_is_caught():
    listed = rules.Moves.__call__
    solution = faulty(
        lambda: solve(SMALL, LRU(), symmetry=False),
        (rules.Moves, "__call__", lambda self, *case: listed(self, *case)[:1]),
    )
    with pytest.raises(CertificateError):
        verify(solution.certificate)


class SparesZero(EvictionPolicy):
    def evict(self, cache, page, coins):
        return coins.choice([other for other in cache if other != 0])


def test_a_false_symmetry_of_the_algorithm_is_caught():
    blind = (equivariance.Equivariance, "require", lambda *_: None)
    solution = faulty(lambda: solve(Paging(3, pages=4), SparesZero(), "adaptive-online"), blind)
    assert solution.certificate.symmetry
    with pytest.MonkeyPatch.context() as patch, pytest.raises(CertificateError, match="treats some pages"):
        patch.setattr(*blind)
        verify(solution.certificate, SparesZero())


def test_a_request_that_is_wrongly_taken_for_another_is_caught():
    listed = page_model.PageModel._list_choices

    def without_the_last_page(self, *state):
        choices = listed(self, *state)
        return [choice for choice in choices if choice[0] != choices[-1][0]] or choices

    solution = faulty(
        lambda: solve(Paging(2), LRU()), (page_model.PageModel, "_list_choices", without_the_last_page)
    )
    with pytest.raises(CertificateError, match="lacks a move for the page"):
        verify(solution.certificate)


def test_a_false_symmetry_of_the_game_is_caught(monkeypatch):
    game = Paging(1, weights=[1, 2])
    monkeypatch.setattr(Paging, "symmetries", lambda self: [{0: 1, 1: 0}])
    monkeypatch.setattr(symmetry.Symmetry, "require_true", lambda *_: None)
    with pytest.raises(CertificateError, match="is no symmetry"):
        verify(solve_game(game, "adaptive-offline").certificate)


def test_a_wrong_pruning_is_caught(monkeypatch):
    true = tables.MoveTable.distances.func
    monkeypatch.setattr(tables.MoveTable, "distances", property(lambda self: true(self).clip(0, 1)))
    solution = solve(KServer(2, Metric.line([0, 1, 3])), Harmonic(), "adaptive-offline")
    with pytest.raises(CertificateError, match="does not follow from its rules"):
        verify(solution.certificate)


def test_forcing_by_requests_that_are_not_free_is_caught():
    proof = Certificate.load(STORED / "game-threats.json")
    states = [state | {"forcing": [0, 1]} if "forcing" in state else state for state in proof.lower["states"]]
    assert states != proof.lower["states"]
    with pytest.raises(CertificateError, match="not free for the adversary"):
        verify(replace(proof, lower=proof.lower | {"states": states}))


def test_version_1_is_exported_with_its_graph(tmp_path):
    Certificate.load(SAMPLES / "certificate-1-symmetric.json").export(tmp_path)
    assert "exactly 8/3" in run_check(tmp_path).stdout


def test_the_command_line_exports_with_a_statement(tmp_path):
    with pytest.raises(SystemExit) as ended:
        main(
            [
                "export",
                str(STORED / "game-oblivious.json"),
                str(tmp_path),
                "--statement",
                str(tmp_path / "s.tex"),
            ]
        )
    assert (
        ended.value.code == 0
        and "best possible competitive ratio against oblivious" in run_check(tmp_path).stdout
    )
    statement = (tmp_path / "s.tex").read_text()
    assert r"is exactly $\frac{3}{2}$" in statement and "any randomised algorithm" in statement


def test_a_statement_of_bounds_gives_both():
    assert (
        r"at least $\frac{3}{2}$ and at most $2$" in Certificate.load(STORED / "game-bounds.json").to_latex()
    )


def test_a_long_bound_is_stated_as_a_decimal_that_stays_true(monkeypatch):
    monkeypatch.setattr(periodic, "_WORK", 50_000)
    solution = solve(SMALL, Random(), max_distributions=5)
    short = brief(solution.lower, up=False)
    assert isinstance(short, str) and Fraction(short) <= solution.lower
    assert f"at least ${short}$" in solution.certificate.to_latex()
    assert short in str(verify(solution.certificate))
