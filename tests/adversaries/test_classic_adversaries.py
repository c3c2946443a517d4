"""The adversaries of list update, task systems, migration, scheduling and matching."""

from fractions import Fraction

import pytest

import adversaries as against
import algorithms as use
from experiments import yao_bound
from games import (
    BinStretching,
    ListUpdate,
    Makespan,
    Matching,
    Metric,
    PageMigration,
    TaskSystem,
    play,
)

TWO, THREE = Metric.uniform(2), Metric.uniform(3)


@pytest.mark.parametrize(
    ("game", "algorithm", "adversary", "ratio"),
    [
        *((Makespan(m), use.ListScheduling(), against.ListSchedulingTrap(), 2 - 1 / m) for m in (1, 2, 7)),
        (Makespan(3), use.ListScheduling(), against.Layers(), 5 / 3),
        (Makespan(6), use.ListScheduling(), against.Layers(), 239 / 140),
        (BinStretching(3, 3), use.ListScheduling(), against.Thirds(), 4 / 3),
        (BinStretching(20, 30), use.StretchedFit(), against.Thirds(), 4 / 3),
        (Matching(101), use.Ranking(), against.TakenNeighbour(), 2),
        (ListUpdate(5), use.MoveToFront(), against.LastItem(), 5 / 3),
        (PageMigration(Metric.line([0, 9, 2]), 3), use.MigrationCounter(), against.AwayFromPage(), 3),
        (TaskSystem(Metric.line([0, 4])), use.TaskWorkFunction(), against.CruelTasks(1), 11 / 4),
    ],
    ids=repr,
)
def test_lower_bound_adversaries(game, algorithm, adversary, ratio):
    match = play(game, algorithm, adversary, 1_000, rng=0)
    assert match.ratio == pytest.approx(ratio, rel=0.02 if adversary.endless else 1e-12)


@pytest.mark.parametrize(
    ("game", "distribution", "ratio"),
    [
        (TaskSystem(Metric.uniform(4)), against.RandomTasks(), "25/12"),
        (PageMigration(TWO, 1), against.StickyRequests(), "5/2"),
        (PageMigration(THREE, 2), against.StickyRequests(), "9/4"),
        (Makespan(2), against.GeometricJobs(), "4/3"),
        (BinStretching(3, 3), against.RandomThirds(), "7/6"),
        (Matching(3), against.Triangular(), "18/13"),
    ],
    ids=repr,
)
def test_yao_distributions(game, distribution, ratio):
    assert yao_bound(game, distribution).ratio == Fraction(ratio)


def test_once_or_thrice_draws_from_its_support():
    game, adversary = ListUpdate(2, "partial"), against.OnceOrThrice(2)
    support = {tuple(sequence) for _, sequence in adversary.support(game)}
    assert {tuple(play(game, use.BIT(), adversary, rng=seed).requests) for seed in range(90)} == support
    assert (0, 1, 1, 1, 1, 0) in support and len(support) == 16
    assert yao_bound(game, adversary).ratio > 1


def test_random_inputs_are_legal():
    match = play(BinStretching(12, 50), use.StretchedFit(), against.CutBins(), rng=0)
    assert sum(match.requests) == 600 and match.adversary_cost == 50
    match = play(Matching(300), use.RandomMatching(), against.RandomGraph(2), rng=0)
    assert set(map(len, match.requests)) == {2} and match.steps == 300
