"""Every argument holds on its own instance and on others, and the lower bounds for any legal algorithm."""

from fractions import Fraction

import pytest

from algorithms import FIFO, FWF, LFU, LIFO, MRU, Algorithm, DoubleCoverage, EvictionPolicy, Greedy, Marking
from experiments.proofs import NAMES, Proofs, prove, prove_all
from experiments.proofs.arguments import random_walk
from experiments.proofs.bands import binomial_band, round_band
from experiments.proofs.minimax import minimax
from games import ContractError, InputError, Metric, Paging


class Restless(Algorithm):
    """Reloads a random cache at every request, and counts them."""

    time = 0

    def serve(self, cache, page, coins):
        self.time += 1
        dropped = coins.choice([other for other in self.game.pages if other != page])
        return frozenset(self.game.pages) - {dropped}


class Stubborn(EvictionPolicy):
    """Keeps state that no solver can read."""

    def start(self, cache):
        self.turns = (turn for turn in range(10**9))

    def evict(self, cache, page, coins):
        return cache[next(self.turns) % len(cache)]


@pytest.mark.slow
def test_all_hold(everything):
    assert [proof.name for proof in everything if proof.holds] == list(NAMES) and len(NAMES) == 22
    assert not everything.left_out
    for proof in everything:
        assert len(proof.steps) >= 3 and not proof.unchecked
        assert "not a proof for all k" in str(proof)
        for step in proof.steps:
            assert (step.kind == "statistical") == (step.error_rate is not None)
            assert "cut short" not in step.scope


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("random-walk", Fraction(25, 3)),
        ("marking", Fraction(8, 3)),
        ("hierarchy", Fraction(11, 2)),
        ("ski-rental", Fraction(46656, 31031)),
        ("locality", 2),
        ("secretary", Fraction(13, 30)),
        ("prophet", Fraction(199, 100)),
    ],
)
def test_known_values_are_obtained_exactly(everything, name, value):
    assert any(step.obtained == value and step.kind == "exact" for step in everything[name].steps)


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", [FWF(), LFU(), LIFO(), Greedy(), Restless(), Stubborn()], ids=repr)
@pytest.mark.parametrize("name", ["k-lower-bound", "random-walk", "shadows"])
def test_lower_bounds_hold_for_any_algorithm(name, algorithm, monkeypatch):
    monkeypatch.setattr(random_walk, "STEPS", 3_000)
    assert prove(name, algorithm=algorithm, k=2, rng=7)


def test_coins_narrow_the_k_lower_bound():
    proof = prove("k-lower-bound", algorithm=Marking(), k=2)
    assert proof and "adaptive offline only" in proof.notes[0]
    assert not any("oblivious" in step.claim for step in proof.steps)


def test_what_cannot_be_solved_is_named_and_not_counted():
    proof = prove("k-lower-bound", algorithm=LFU(), k=2)
    assert "keeps growing" in proof.unchecked[0] and "Not checked" in str(proof)
    assert "1 not checked" in str(Proofs((proof,)))
    assert not any("algorithm's competitive ratio" in step.claim for step in proof.steps)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("phases", {"k": 2}),
        ("phases", {"algorithm": FWF(), "k": 3, "h": 2}),
        ("phases", {"algorithm": Marking(), "k": 2}),
        ("not-competitive", {"algorithm": MRU()}),
        ("k-lower-bound", {"k": 1}),
        ("k-lower-bound", {"k": 12, "algorithm": "clock"}),
        ("shadows", {"weights": [0.1, 0.2, 0.7, 1.3, 2], "algorithm": FWF()}),
        ("shadows", {"metric": Metric.line(range(7)), "algorithm": DoubleCoverage()}),
        ("shadows", {"metric": Metric.from_points([[0, 0], [1, 1], [2, 2], [3, 0]], norm=2), "k": 2}),
        ("reciprocal", {"weights": {"a": 1, "b": "7/2", "c": 2}}),
        ("work-function", {"metric": "line:0,1,3"}),
        ("ski-rental", {"rent": 1, "price": 1}),
        ("price-search", {"low": 4, "high": 9}),
        ("price-search", {"high": 8}),
        ("locality", {"k": 2}),
        ("list-update", {"game": "list-update(2)"}),
        ("task-system", {"game": "task-system(line(0, 1.5))"}),
        ("page-migration", {"game": "page-migration(line(0, 3), 1)", "algorithm": "migration-work-function"}),
        ("makespan", {"game": "makespan(2)"}),
        ("bin-stretching", {"game": "bin-stretching(2, 3)"}),
        ("matching", {"game": "matching(3)", "algorithm": "random-matching"}),
        ("secretary", {"game": "secretary(3)"}),
        ("prophet", {"laws": [{1: 1}, {0: "3/4", 4: "1/4"}]}),
    ],
)
def test_other_instances(name, parameters):
    assert prove(name, **parameters)


def test_a_seed_fixes_the_result():
    first, again, other = (prove("lfd-optimal", k=1, rng=seed).to_dict() for seed in (1, 1, 2))
    assert first == again and first["steps"] != other["steps"]


def test_running_all_says_what_it_left_out():
    found = prove_all(algorithm=DoubleCoverage(), metric="line:0,1,2")
    assert [proof.name for proof in found] == ["shadows", "work-function"]
    assert len(found.left_out) == len(NAMES) - 2 and "Left out: amortised" in str(found)
    mixed = prove_all(weights=[1, 2, 5], rent=100)
    assert "takes no rent, and ran with its own" in mixed["shadows"].notes[0]


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("shadow", {}, "Did you mean 'shadows'"),
        ("phases", {"algoritm": FIFO()}, "Did you mean 'algorithm'"),
        ("phases", {"metric": "circle:4"}, "phases takes no metric"),
        ("phases", {"algorithm": Greedy()}, "Greedy plays KServer"),
        ("phases", {"algorithm": FIFO}, "must be an instance"),
        ("phases", {"seed": 1}, "rng="),
        ("hierarchy", {"k": 9}, "k from 1 to 3"),
        ("work-function", {"k": 0}, "at least 1"),
        ("shadows", {"k": 3, "metric": "uniform:3"}, "more than k = 3"),
        ("shadows", {"weights": [1, 2], "metric": "uniform:3"}, "not both"),
        ("ski-rental", {"price": 125}, "whole number of rents"),
        ("matching", {"game": "makespan(2)"}, "it is about Matching"),
    ],
)
def test_clear_errors(name, parameters, message):
    with pytest.raises(InputError, match=message):
        prove(name, **parameters)


def test_randomness_outside_coins_is_refused():
    import random

    class Cheat(EvictionPolicy):
        def evict(self, cache, page, coins):
            return random.choice(cache)

    with pytest.raises(ContractError, match="outside `coins`"):
        prove("shadows", algorithm=Cheat(), k=2)


def test_the_minimax_value_by_hand():
    # Request 2, then one of 0 and 1: a coin decides whether that faults, and the optimum does not.
    assert minimax(Paging(2, pages=3), 2).value == Fraction(3, 2)
    assert minimax(Paging(3, pages=4), 2).value == Fraction(4, 3)


def test_bands_keep_their_error_rates():
    from scipy.stats import binom, nbinom

    low, high = binomial_band(5_000, 0.25, 1e-6)
    assert 5e-7 < binom.cdf(low - 1, 5_000, 0.25) + binom.sf(high, 5_000, 0.25) <= 1e-6
    # For k = 2, a round is one request and then a geometric number with chance 1/2.
    low, high = (1_000 * (end - 2) for end in round_band(2, 1_000, 1e-6))
    assert 0 < nbinom.cdf(low, 1_000, 0.5) + nbinom.sf(high, 1_000, 0.5) <= 1e-6
