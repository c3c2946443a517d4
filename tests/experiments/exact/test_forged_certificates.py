"""A certificate that was changed, and given a new checksum, is refused or states what is true.

REFEREE_FORGERIES=20 makes twenty times as many changes to single fields, and grafts.
"""

import contextlib
import io
import json
import math
import os
import random
import re
import traceback
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

import pytest

import algorithms
from algorithms import LIFO, EvictionPolicy, ListScheduling, Marking
from experiments import CertificateError, frontier, solve, solve_game, verify
from experiments.exact.certificates.check import CLASSES, digest, main
from games import Forecast, InputError, KServer, Makespan, Metric, Paging, SkiRental
from games.core.described import describe
from games.core.io.storage import decode
from tests.experiments.exact import forgeries, truth
from tests.experiments.exact.forgeries import MARKER, edited
from tests.experiments.exact.stored import own_classes, stored

ROUNDS = int(os.environ.get("REFEREE_FORGERIES", 1))
HONEST = [
    *("paging-oblivious", "paging-online-strict", "infinite", "bounds", "own-policy-offline"),
    *("unlimited-lru", "unlimited-marking-offline", "baseline-randomised", "baseline-tables"),
    *("table-oblivious", "coins-in-start", "servers-offline", "prices-online", "makespan-random-order"),
    *("paging-best-oblivious", "paging-best-online", "circle-best-offline", "tasks-best-oblivious"),
    *("makespan-best-oblivious", "matching-best-online", "game-strict", "own-game-best-offline"),
    *("frontier-prices-deterministic", "unlimited-best-no-candidate", "yao-uniform", "yao-mixture"),
]
CLAIM = re.compile(r"\b(exactly|at least|at most) (inf|[\d/]+) against (.+?) adversaries")
BEST = re.compile(r"best possible .* against (.+?) adversaries is (inf|[\d/]+)")
MEANING = re.compile(r"([\d/]+)(?:-consistent and| and a robustness of at most) ([\d/]+)")


def number(text):
    return math.inf if text == "inf" else Fraction(text)


def at_most(a, b):
    return a <= b or a <= b * (1 + 1e-6) + 1e-7


def claims(verified):
    """Each (about every algorithm, class, strict, least, most), from the fields and from the words."""
    proof = verified.certificate
    (least, most), lower = proof.bounds, proof.lower
    yield (
        bool(lower and lower["every_algorithm"]),
        lower["against"] if lower else proof.against,
        proof.strict,
        least,
        math.inf,
    )
    if most < math.inf:
        yield False, proof.against, proof.strict, 0, most
    said = []
    for line in verified.theorem:
        for how, value, against in CLAIM.findall(line):
            bounds = (
                0 if how == "at most" else number(value),
                math.inf if how == "at least" else number(value),
            )
            said.append((line.startswith("Every"), against, "strict" in line, *bounds))
        for against, value in BEST.findall(line):
            yield False, against, "strict" in line, 0, number(value)
            said.append((True, against, "strict" in line, number(value), math.inf))
    assert said, f"no claim is found in {verified.theorem}"
    yield from said


@cache
def table_class():
    return type(solve_game(Paging(1, pages=2), "adaptive-offline").algorithm)


def player(description, game):
    """The algorithm that a file describes, which a result does not hand back for a baseline."""
    kinds = vars(algorithms) | {"TableAlgorithm": partial(table_class(), game)}
    arguments = {name: decode(value) for name, value in description["arguments"].items() if name != "game"}
    return kinds[description["class"]](**arguments)


def tosses_coins(table):
    return table is None or any(len(options) > 1 for options in table.rules.values())


def false_bounds(verified, baseline, granted):
    """Plain programs bound few endless games from below. There a lower bound of up to `granted`, which an
    honest certificate proves, need only be at most the upper bound that they give."""
    game, algorithm = verified.certificate.game, verified.algorithm
    for every, against, strict, least, most in set(claims(verified)):
        if against not in CLASSES:
            yield f"it speaks of the unknown class {against!r}"
        elif (least, most) != truth.UNKNOWN:
            if every:
                low, high = truth.of_the_best(game, against, strict)
                if algorithm is not None and not at_most(high, low):  # it is one of them
                    high = min(high, truth.of_algorithm(game, algorithm, against, strict, None)[1])
            else:
                low, high = truth.of_algorithm(game, algorithm, against, strict, baseline)
            reached = at_most(least, low + truth.PRECISION) or least <= granted
            if not (reached and at_most(least, high) and at_most(high, most)):
                who = "the best algorithm" if every else "the algorithm"
                yield f"{who} has {low} to {high} against {against}, and not {least} to {most}"


def faults(verified, granted=0):
    """What it says that is false."""
    proof = verified.certificate
    game, (_, most) = proof.game, proof.bounds
    baseline = proof.baseline and player(proof.baseline, game.adversary_side)
    yield from false_bounds(verified, baseline, granted)
    if most < math.inf and proof.against in truth.CLASSES:
        runs = truth.short_runs(game, verified.algorithm, baseline)
        if (excess := max((top - most * bottom for top, bottom in runs), default=0)) > proof.additive:
            yield f"a short sequence needs the constant {excess}, and not {proof.additive}"
    for line in verified.theorem:
        for consistency, robustness in MEANING.findall(line):
            # The game's own name may say "deterministic=True", which is no such reservation.
            reserved = re.search("deterministic[^=]", line) and tosses_coins(verified.algorithm)
            if proof.strict and most <= number(consistency) and not reserved:
                table = player(proof.algorithm, game.forecast)
                low, _ = truth.of_algorithm(game.forecast, table, truth.OBLIVIOUS, True, None)
                if not at_most(low, number(robustness)):
                    yield f"the robustness is {low}, and not {robustness}"


def planted(verified):
    """Where the marker is shown, unless it has become a page or a point of the game."""
    game = verified.certificate.game
    if MARKER in repr((game.requests, game.initial)):
        return []
    shown = {
        "theorem": verified.theorem,
        "table": verified,
        "dict": verified.to_dict(),
        "LaTeX": verified.certificate.to_latex(),
    }
    return [f"the marker is in its {name}" for name, text in shown.items() if MARKER in str(text)]


class Examiner:
    """Hands data to both checkers, with the checksum that a forger would give it."""

    def __init__(self, folder):
        self.path = folder / "certificate.json"

    def data(self, result):
        result.certificate.save(self.path)
        return json.loads(self.path.read_text(encoding="utf-8"))

    def write(self, data):
        self.path.write_text(json.dumps(data | {"sha256": digest(data)}), encoding="utf-8")

    def alone(self, data):
        """What check.py says that it has checked, or None if it refuses."""
        self.write(data)
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            status = main([str(self.path)])
        assert status in (0, 1) and ("Taken on trust" in printed.getvalue()) == (status == 0)
        return None if status else printed.getvalue().partition("Taken on trust")[0]

    def faults(self, data, granted=0, **given):
        """All that `verify` shows and should not, which is nothing if it refuses."""
        self.write(data)
        try:
            verified = verify(self.path, **given)
        except (CertificateError, InputError):
            return []
        return [*faults(verified, granted), *planted(verified)]


@pytest.fixture
def examiner(tmp_path):
    return Examiner(tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("name", HONEST)
def test_a_forgery_is_refused_or_true(examiner, name):
    honest, given, dice = stored(name), own_classes(name), random.Random(name)
    examiner.write(honest)
    verified = verify(examiner.path, **given)
    granted, _ = verified.certificate.bounds
    assert list(faults(verified, granted)) == []
    others = dice.sample(HONEST, min(ROUNDS, len(HONEST)))
    others += [other for other in HONEST if other != name and stored(other)["game"] == honest["game"]][
        :ROUNDS
    ]
    found, tried = [], {json.dumps(honest, sort_keys=True)}
    for change, data in (
        *forgeries.planted_names(honest),
        *forgeries.class_changes(honest),
        *forgeries.joint_changes(honest),
        *(graft for other in others for graft in forgeries.grafts(honest, other, stored(other))),
        *forgeries.single_changes(honest, dice, 30 * ROUNDS),
    ):
        if (text := json.dumps(data, sort_keys=True)) in tried:
            continue
        tried.add(text)
        try:
            found += [f"{change}: {fault}" for fault in examiner.faults(data, granted, **given)]
            found += [f"{change}: check.py vouches for the marker"] * (MARKER in (examiner.alone(data) or ""))
        except Exception as error:
            where = traceback.extract_tb(error.__traceback__)[-1]
            found.append(f"{change}: raises {error!r} in {where.name}")
    assert not found, "\n".join(found)


# ---- Kinds of false certificate that once passed ----


def test_a_renaming_cannot_lead_out_of_the_game(examiner):
    """If all that is cached gets a name that is never requested, both sides fault on every request."""
    game, data = Paging(2, pages=3), examiner.data(solve(Paging(2, pages=3), LIFO()))

    def away(stack, theirs):
        order = [*stack, *(theirs - set(stack))]
        names = dict(zip(order, range(3, 7), strict=False))
        free = (name for name in range(7) if name not in names.values())
        return [names[page] if page in names else next(free) for page in range(7)]

    renamings, held, states = [away([0, 1], {0, 1})], [frozenset({3, 4})], []
    for theirs in held:
        states.append({"label": "", "stop": True, "moves": [], "renamings": []})
        for page, victim in ((page, victim) for page in game.requests for victim in sorted(theirs)):
            renamings.append(away([3, page], after := theirs - {victim} | {page}))
            after = frozenset(renamings[-1][each] for each in after)
            held += [after] * (after not in held)
            states[-1]["moves"].append([page, 1, 1, 1, held.index(after)])
            states[-1]["renamings"].append(len(renamings) - 1)
    data["upper"] |= {"first_renaming": renamings[0], "renamings": renamings, "states": states}
    data |= {"ratio": "1", "additive": "0", "potential": ["0"] * len(held)}
    assert examiner.faults(data | {"witness": [[n, 0] for n in range(len(held))]}) == []


def test_a_table_cannot_borrow_the_name_of_an_algorithm(examiner):
    data = examiner.data(solve_game(Paging(2, pages=4)))
    examiner.write(edited(data, (("algorithm", "arguments", "name"), "LRU")))
    try:
        verified = verify(examiner.path)
    except (CertificateError, InputError):
        return
    assert (
        "LRU" not in f"{verified.theorem} {verified} {verified.to_dict()} {verified.certificate.to_latex()}"
    )


def test_an_unknown_class_is_refused(examiner):
    data = examiner.data(solve(Makespan(2, sizes=[1, 2], total=4), ListScheduling()))
    data["against"] = "random order"
    assert (examiner.faults(data), examiner.alone(data)) == ([], None)


def test_a_class_cannot_be_made_weaker(examiner):
    data = examiner.data(solve_game(Paging(3, pages=4), "adaptive-offline"))
    data["against"] = data["lower"]["against"] = "oblivious"
    assert (examiner.faults(data), examiner.alone(data)) == ([], None)


def test_a_class_cannot_be_made_stronger(examiner):
    data = examiner.data(solve(Paging(3, pages=4), Marking())) | {"against": "adaptive-offline"}
    assert (examiner.faults(data), examiner.alone(data)) == ([], None)


@pytest.mark.slow
def test_a_game_for_deterministic_algorithms_says_nothing_of_coins(examiner):
    """Its bill is rounded, which forbids the same runs but allows other means."""
    forecast = Forecast(SkiRental(1, 4))
    weighted = type(frontier(Forecast(SkiRental(1, 2)), "adaptive-offline").at(2).certificate.game)
    game = weighted(forecast, Fraction(7, 5), Fraction(3, 2), deterministic=True)
    best = solve_game(truth.SameRules(game))
    assert best.upper < Fraction(7, 5)
    data = examiner.data(best) | {"game": describe(game)}
    assert examiner.faults(edited(data, (("algorithm", "library"), True)), best.lower) == []


class TossesFirst(EvictionPolicy):
    """FIFO, after a coin that changes nothing."""

    def start(self, cache, coins):
        self.heads, self.order = coins.choice([True, False]), list(cache)

    def evict(self, cache, page, coins):
        self.order.append(page)
        return self.order.pop(0)


def test_the_first_renaming_cannot_part_the_caches_before_the_first_coins(examiner):
    """If only the adversary's cache is renamed, the algorithm faults before the adversary has paid."""
    data = examiner.data(solve(Paging(2, pages=3), TossesFirst(), "adaptive-online"))
    states, potential = data["upper"]["states"], list(map(Fraction, data["potential"]))
    heads, tails = (n for n, value in enumerate(potential) if value == max(potential))
    states[0]["moves"][0][4::2] = heads, tails
    order = [0]
    for n in order:
        order += dict.fromkeys(to for move in states[n]["moves"] for to in move[4::2] if to not in order)
    states = [states[n] for n in order]
    for move in (move for state in states for move in state["moves"]):
        move[4::2] = map(order.index, move[4::2])
    witness = {0: 0}
    for n in (1, 2):
        witness[n], free = next((i, move) for i, move in enumerate(states[n]["moves"]) if move[1:3] == [1, 0])
        witness[free[4]] = None
    data["upper"] |= {"first_renaming": [0, 2, 1], "states": states}
    data |= {"strict": True, "ratio": "inf", "additive": None, "potential": [], "witness": [*witness.items()]}
    assert examiner.faults(data, algorithm=TossesFirst()) == []


def test_a_renamed_table_is_charged_for_what_it_really_plays(examiner):
    """Each move of this table goes there, back and there again, which a renamed player may cut short."""
    game = KServer(2, Metric.uniform(3))
    table = solve_game(game, "adaptive-offline").algorithm
    data = forgeries.scaled(examiner.data(solve(game, table, "adaptive-online")), 3)
    for _, options in data["algorithm"]["arguments"]["rules"]["map"]:
        for _, moves, _ in options:
            moves += [step for move in moves for step in (move[::-1], move)]
    assert examiner.faults(data) == []


def test_a_team_has_a_whole_number_of_members():
    """Two members would share their costs as two and a half. No file can say so, but an object can."""
    proof = solve_game(Paging(2, pages=3), "adaptive-online").certificate
    assert proof.lower["team"] == 2
    states = [
        state | {"moves": [[*m[:2], str(Fraction(m[2]) * 4 / 5), *m[3:]] for m in state["moves"]]}
        for state in proof.lower["states"]
    ]
    lower = proof.lower | {"team": Fraction(5, 2), "ratio": "5/2", "states": states}
    alone = {"upper": None, "symmetry": False, "additive": None, "potential": (), "witness": ()}
    with pytest.raises((CertificateError, InputError)):
        verify(replace(proof, against=lower["against"], ratio=Fraction(5, 2), lower=lower, **alone))
