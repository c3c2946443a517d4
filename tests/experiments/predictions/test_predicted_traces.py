"""Predictors and algorithms on traces, against their definitions written out."""

import io
import math
import os
from pathlib import Path

import numpy as np
import pytest

from adversaries import Replay, WithPredictions, Zipf, read_trace
from adversaries.predictors import predictor_of
from algorithms import (
    FIFO,
    LRU,
    MRU,
    BlindOracle,
    Combined,
    Guard,
    LMarker,
    Marking,
    PredictionPolicy,
    PredictiveMarker,
    RandomlyCombined,
)
from experiments import check, expected_cost, replay, sweep
from experiments.plots import plot_predictions, plot_sweep
from games import Forecast, InputError, Paging, phases, use_kernels
from games.core.coins import SampledCoins
from games.core.sequences import RequestArray
from games.files import read_predictions
from games.referee.run import Run

TRACE = (np.random.default_rng(0).zipf(1.3, 1500) % 40).tolist()
FOLDER = os.environ.get("REFEREE_TRACES")


def predictions(name, trace):
    return predictor_of(name).predict(Forecast(Paging(2)), RequestArray.of(trace), SampledCoins(0))


def cost(algorithm, predictor, trace=TRACE, game=None, **options):
    result = replay(game or Paging(8), {"it": algorithm}, trace, predictor=predictor, rng=1, **options)
    return result.algorithms["it"].cost


def pleco(past):
    weights = (np.arange(len(past), 0, -1) + 10.0) ** -1.8 * np.exp(-np.arange(len(past), 0, -1) / 670)
    return len(past) - 1 + weights.sum() / weights[np.array(past) == past[-1]].sum()


@pytest.mark.parametrize("kernels", [False, True])
@pytest.mark.parametrize(
    ("name", "definition"),
    [
        ("lru", lambda past: -len(past)),
        ("popu", lambda p: len(p) + len(p) / p.count(p[-1])),
        ("pleco", pleco),
    ],
)
def test_a_predictor_is_its_function_of_the_past(name, definition, kernels):
    with use_kernels(kernels):
        assert predictions(name, TRACE[:400]) == pytest.approx(
            predictions(definition, TRACE[:400]), rel=1e-12
        )


def test_pleco_loses_nothing_by_forgetting():
    trace = [0] * 3000 + [1] * 17_000 + [0]
    with use_kernels(True):
        assert predictions("pleco", trace)[-1] - 20_000 == pytest.approx(pleco(trace) - 20_000, rel=1e-11)


def test_perfect_and_noisy_predictions():
    assert predictions("perfect", "abacb").tolist() == [3, 5, 6, 6, 6]
    noise = np.log(predictions("noisy(2)", TRACE) - predictions("perfect", TRACE))
    assert abs(noise.mean()) < 0.2 and noise.std() == pytest.approx(2, rel=0.1)
    result = replay(Paging(2), [BlindOracle()], "abacb", predictor=[4, 5, 1, math.inf, 99])
    assert (result.predictions.error, result.predictions.mean_error) == (6, 1.2)


@pytest.mark.parametrize("kernels", [False, True])
def test_blind_oracle_is_the_optimum_or_lru(kernels):
    with use_kernels(kernels):
        assert cost(BlindOracle(), "perfect") == Paging(8).optimum(TRACE)
        for game in (Paging(8), Paging(8, pages=40), Paging(1), Paging(50)):
            assert cost(BlindOracle(), "lru", game=game) == cost(LRU(), None, game=game)


@pytest.mark.parametrize("game", [Paging(8), Paging(5, weights=range(1, 41), initial=[3, 7])], ids=repr)
def test_the_kernel_breaks_ties_as_the_class_does(game):
    guesses = np.random.default_rng(1).choice([0, 1, 2, math.inf], len(TRACE))
    costs = []
    for kernels in (False, True):
        with use_kernels(kernels):
            costs.append(cost(BlindOracle(), guesses, game=game))
    assert costs[0] == costs[1]


@pytest.mark.slow
@pytest.mark.skipif(not FOLDER, reason="REFEREE_TRACES is not set")
def test_blind_oracle_on_the_public_traces():
    for path in sorted(
        set(Path(FOLDER).iterdir()) - {Path(FOLDER, "README.md"), Path(FOLDER, "misses.json")}
    ):
        with use_kernels(True):
            trace, game = read_trace(path), Paging(500)
            assert cost(BlindOracle(), "perfect", trace, game) == game.optimum(trace)
            assert cost(BlindOracle(), "lru", trace, game) == cost(LRU(), None, trace, game)


def test_with_right_predictions_the_robust_algorithms_are_near_the_optimum():
    assert cost(Guard(), "perfect") == Paging(8).optimum(TRACE)
    for marker in (LMarker(), PredictiveMarker()):
        assert cost(marker, "perfect") <= 2 * Paging(8).optimum(TRACE)
        assert cost(marker, "noisy(9)") <= 8 * len(phases(TRACE, 8))


def test_a_chain_turns_random_at_its_length():
    # The clean page 4 evicts 0, whose return evicts 1 if predictions are still trusted (H_4 > 2).
    game = Forecast(Paging(4, pages=5))
    sequence = game.sequence([0, 1, 2, 3, 4, 0, 1, 2], [9, 8, 7, 6, 0, 0, 0, 0])
    assert expected_cost(game, PredictiveMarker(), sequence[:7]) == 3
    assert expected_cost(game, PredictiveMarker(), sequence) == 3.5
    assert 3 * expected_cost(game, LMarker(), sequence[:7]) == 7
    assert 3 * expected_cost(game, Guard(), sequence[:7]) == 7


@pytest.mark.slow
def test_the_combiners_keep_near_the_better_of_two():
    loop = list(range(9)) * 300
    for trace, predictor in (
        (loop, "perfect"),
        ([0, 1, 2, 3, 4, 5, 6] + [7, 8] * 1000, lambda past: len(past)),
    ):
        better, worse = sorted([cost(BlindOracle(), predictor, trace), cost(LRU(), None, trace)])
        assert worse > 5 * better
        for pair in ((BlindOracle(), LRU()), (LRU(), BlindOracle())):
            assert cost(Combined(*pair), predictor, trace) <= 2 * better + 8
            assert cost(RandomlyCombined(*pair), predictor, trace, trials=4) <= 1.25 * better + 2 * 32
    assert cost(Combined(FIFO(), MRU()), None, loop) <= 2 * cost(MRU(), None, loop) + 8


def test_the_random_combiner_follows_in_proportion_to_the_weights():
    trace, game, leaders = [0, 1, 2] * 3, Paging(2), []
    lead = cost(LRU(), None, trace, game) - cost(MRU(), None, trace, game)
    for seed in range(400):
        run = Run(game, RandomlyCombined(LRU(), MRU(), epsilon=1), SampledCoins(seed))
        for page in trace:
            run.serve(page)
        leaders.append(run.algorithm.leader)
    assert lead > 0 and np.mean(leaders) == pytest.approx(1 / (1 + 0.5**lead), abs=0.05)


@pytest.mark.parametrize("kind", [Combined, RandomlyCombined])
def test_the_combiners_keep_the_contract(kind):
    assert check(kind(BlindOracle(), Marking()), Forecast(Paging(3, pages=5), "order")).games


def test_a_users_policy_reads_predictions():
    class Furthest(PredictionPolicy):
        def evict(self, cache, page, coins):
            return max(cache, key=lambda cached: self.predicted[cached])

    assert cost(Furthest(), "perfect") == Paging(8).optimum(TRACE)


def test_noise_makes_a_cost_an_estimate():
    scores = replay(
        Paging(8), [BlindOracle(), LRU()], TRACE, predictor="noisy(3)", trials=4, rng=0
    ).algorithms
    assert scores["BlindOracle"].kind == "estimate" and scores["LRU"].kind == "exact"
    assert scores["BlindOracle"].interval.low < scores["BlindOracle"].interval.high


@pytest.mark.parametrize(
    ("predictor", "message"),
    [
        ([1, 2], "row 3 has no prediction"),
        ([1, 2, 3, 4], "row 4 has a prediction but no request"),
        ([1, None, 3], "row 2 is missing"),
        (np.array([1, 2, np.nan]), "row 3 is missing"),
        ([1, "soon", 3], "row 2 is 'soon'"),
        (lambda past: None, "row 1 is missing"),
        ("pupo", "popu"),
        ("noisy", r"noisy\(2\)"),
        ("noisy(-1)", "at least 0"),
        (None, "needs predictions"),
    ],
)
def test_bad_predictions_are_explained(predictor, message):
    with pytest.raises(InputError, match=message):
        cost(BlindOracle(), predictor, "abc")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("page,next\na,3\nb,\nc,4\n", "row 2 .* line 3"),
        ("page,next\na,3\nb,4\nc,soon\n", "row 3 .* line 4"),
        ("page,next\na,NaN\nb,4\n", "row 1 .* line 2"),
        ("page,next\na,3\nb,4\nc\n", "line 4"),
        ("page,other\na,3\n", "column"),
    ],
)
def test_a_bad_column_names_its_row(text, message):
    with pytest.raises(InputError, match=message):
        read_predictions(io.BytesIO(text.encode()), column="next")


def test_a_sweep_shows_the_noise_and_the_error(tmp_path):
    adversaries = [WithPredictions(Replay(TRACE), name) for name in ("noisy(0)", "noisy(4)", "popu")]
    result = sweep(Forecast(Paging(8)), [BlindOracle(), LRU()], adversaries, trials=2, rng=0, store=tmp_path)
    assert [row["noise"] for row in result.rows] == [0, 4, None] * 2
    popu = replay(Paging(8), [BlindOracle()], TRACE, predictor="popu")
    assert result.rows[2]["prediction_error"] == popu.predictions.mean_error
    assert result.rows[2]["ratio"] == popu.algorithms["BlindOracle"].ratio
    assert result.rows[0]["ratio"] == 1 < result.rows[1]["ratio"]
    assert type(result).load(tmp_path).rows == result.rows and "prediction_error" in result.to_csv()
    line = plot_sweep(result, x="noise").lines[0]
    assert line.get_xydata().tolist() == [[0, 1], [4, result.rows[1]["ratio"]]]
    assert plot_predictions([popu]).lines[0].get_xdata() == [popu.predictions.mean_error]


def test_a_store_tells_predictors_apart(tmp_path):
    def run(predictor):
        adversary = WithPredictions(Zipf(1), predictor, length=200)
        return sweep(Forecast(Paging(3, pages=9)), BlindOracle(), adversary, trials=2, rng=0, store=tmp_path)

    given = ["noisy(1)", "noisy(2)", "lru", "popu", [1] * 200, [2] * 200, lambda past: 1, lambda past: 2]
    assert [run(predictor).reused for predictor in given] == [0] * 8
    assert run("noisy(1)").reused == 1
