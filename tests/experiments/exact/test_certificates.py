import json
import math
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

from algorithms import FIFO, LIFO, LRU, BuyOnDay, Lazy, Marking, Random, RandomisedReservation
from experiments import Certificate, CertificateError, expected_cost, solve, verify
from experiments.exact.certificates.certificate import digest
from games import InputError, Paging, PriceSearch, SkiRental
from tests.support import SAMPLES, OneOfTheOldest, list_update

GAME = Paging(3, pages=4)
PRICES = PriceSearch(1, 4, days=3, prices=[1, 2, 4])


@pytest.mark.parametrize(
    "problem",
    [
        (GAME, Marking(), "oblivious"),
        (GAME, LIFO(), "adaptive-offline"),
        (GAME, Lazy(Random()), "adaptive-online"),
        (Paging(3, pages=3), LRU(), "oblivious"),
        (Paging(2, weights=[1, "1/3", 2], working_set=[1, 2, 2, 3]), Random(), "adaptive-offline"),
        (SkiRental(2, 7), BuyOnDay(3), "oblivious"),
        *(
            (PRICES, RandomisedReservation(), against)
            for against in ("oblivious", "adaptive-online", "adaptive-offline")
        ),
    ],
    ids=repr,
)
def test_a_saved_certificate_verifies_from_its_file_alone(tmp_path, problem):
    solution = solve(*problem)
    solution.certificate.save(tmp_path / "c.json")
    loaded = verify(tmp_path / "c.json").certificate
    assert (loaded.ratio, loaded.additive, loaded.potential) == (
        solution.ratio,
        solution.additive,
        solution.certificate.potential,
    )


@pytest.mark.parametrize(
    ("name", "ratio"),
    [("certificate-1.json", Fraction(159, 49)), ("certificate-1-symmetric.json", Fraction(8, 3))],
)
def test_the_samples_of_version_1_still_verify(name, ratio):
    assert verify(SAMPLES / name).certificate.ratio == ratio


@pytest.mark.slow
def test_the_additive_constant_is_the_least_that_works():
    game = Paging(2, pages=3)
    solution = solve(game, Marking())
    sequences = [[(n // 3**i) % 3 for i in range(5)] for n in range(3**5)]
    excess = max(expected_cost(game, Marking(), s) - solution.ratio * game.optimum(s) for s in sequences)
    assert excess == solution.additive


def raised(proof, number, by):
    return tuple(value + by * (n == number) for n, value in enumerate(proof.potential))


CHANGES = {
    "a lower ratio": lambda p: replace(p, ratio=p.ratio - Fraction(1, 10**12)),
    "a higher ratio": lambda p: replace(p, ratio=p.ratio + Fraction(1, 10**12)),
    "an infinite ratio": lambda p: replace(p, ratio=math.inf, additive=None),
    "another constant": lambda p: replace(p, additive=p.additive - 1),
    "a lower potential": lambda p: replace(p, potential=raised(p, 2, -Fraction(1, 1000))),
    "all potentials lower": lambda p: replace(
        p, potential=tuple(v - 9 for v in p.potential), additive=p.additive - 9
    ),
    "a potential less": lambda p: replace(p, potential=p.potential[:-1]),
    "a potential more": lambda p: replace(p, potential=(*p.potential, 0)),
    "no witness": lambda p: replace(p, witness=()),
    "part of the witness": lambda p: replace(p, witness=p.witness[1:]),
    "another game": lambda p: replace(p, game=Paging(3, pages=5)),
    "a stronger class": lambda p: replace(p, against="adaptive-offline"),
    "strictness": lambda p: replace(p, strict=True),
    "symmetry": lambda p: replace(p, symmetry=not p.symmetry),
}


@pytest.mark.slow
@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("against", ["oblivious", "adaptive-online"])
def test_a_changed_certificate_fails_on_its_mathematics(change, against):
    proof = solve(GAME, Marking(), against).certificate
    with pytest.raises(CertificateError):
        verify(CHANGES[change](proof))


def test_a_loose_bound_cannot_pass_with_a_witness_that_only_idles():
    proof = solve(GAME, LRU(), symmetry=False).certificate
    idle = replace(proof, ratio=Fraction(4), witness=((0, 2),))  # requesting the newest page again is tight
    with pytest.raises(CertificateError, match="nobody pays"):
        verify(idle)


def test_a_strict_ratio_cannot_be_raised_or_lowered():
    proof = solve(SkiRental(1, 4), BuyOnDay(4)).certificate
    for ratio in (Fraction(17, 10), Fraction(2)):
        with pytest.raises(CertificateError):
            verify(replace(proof, ratio=ratio))


def test_a_certificate_for_another_algorithm_fails_whatever_its_name():
    proof = solve(Paging(3, pages=5), LRU()).certificate
    with pytest.raises(CertificateError, match="is for LRU"):
        verify(proof, FIFO())
    for impostor in (FIFO, LIFO, Marking):
        with pytest.raises(CertificateError, match="fails"):
            verify(proof, type("LRU", (impostor,), {})())
    with pytest.raises(CertificateError):
        verify(solve(SkiRental(1, 4), BuyOnDay(4)).certificate, BuyOnDay(3))


def test_an_edited_file_fails_even_with_a_new_checksum(tmp_path):
    path = tmp_path / "c.json"
    solve(GAME, Marking()).certificate.save(path)
    data = json.loads(path.read_text()) | {"ratio": "3/2"}
    for checksum, message in [(data["sha256"], "checksum"), (digest(data), "breaks its inequality")]:
        path.write_text(json.dumps(data | {"sha256": checksum}))
        with pytest.raises(CertificateError, match=message):
            verify(path)


def test_users_classes_must_be_passed(tmp_path):
    path, own = tmp_path / "c.json", list_update()
    solve(GAME, OneOfTheOldest(), "adaptive-online").certificate.save(path)
    with pytest.raises(InputError, match="never runs code"):
        verify(path)
    assert verify(path, OneOfTheOldest()).certificate.against == "adaptive-online"
    solve(own.ListUpdate(3), own.MoveToFront()).certificate.save(path)
    with pytest.raises(InputError, match="never runs code"):
        Certificate.load(path)
    assert verify(path, own.MoveToFront(), game=own.ListUpdate(3)).certificate.ratio == Fraction(3, 2)


def test_the_potential_can_be_read_state_by_state():
    rows = list(verify(solve(Paging(2, pages=3), LRU(), symmetry=False).certificate).potentials())
    assert rows[0] == (({0, 1}, {"order": {0: None, 1: None}}), {0, 1}, 0)
    assert all((value == 0) == (cache == theirs) for (cache, _), theirs, value in rows)


def test_the_checker_loads_nothing_from_the_numeric_solver():
    code = (
        "import sys; from experiments import verify; verify(sys.argv[1]); "
        "print([name for name in sys.modules if 'exact.numerics' in name or name == 'scipy'])"
    )
    run = subprocess.run(
        [sys.executable, "-c", code, SAMPLES / "certificate-1.json"], capture_output=True, text=True
    )
    assert run.stdout.strip() == "[]", run.stderr


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((SAMPLES / "certificates-1").glob("*.json")), ids=lambda p: p.stem)
def test_version_1_verifies_for_every_model_and_game(path):
    own, stored = list_update(), json.loads(path.read_text())
    given = {
        "own-list-update": {"algorithm": own.MoveToFront(), "game": own.ListUpdate(3)},
        "own-policy": {"algorithm": OneOfTheOldest()},
    }
    proof = verify(path, **given.get(path.stem, {})).certificate
    assert (str(proof.ratio), list(map(str, proof.potential))) == (stored["ratio"], stored["potential"])
