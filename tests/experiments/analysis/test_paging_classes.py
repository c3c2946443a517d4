"""is_marking, is_conservative and phase statistics, against the definitions applied by brute force."""

from itertools import pairwise, product

import pytest

from adversaries import Replay
from algorithms import CLOCK, FIFO, FWF, LFU, LIFO, LRU, MRU, EvictionPolicy, Marking, Random
from experiments.analysis import is_conservative, is_marking, phase_statistics
from games import InputError, KServer, LimitError, Metric, Paging, phases, play

GAME = Paging(3, pages=4)


class Stamped(EvictionPolicy):
    """LRU with timestamps, which turns into MRU after `sane` requests."""

    def __init__(self, sane=10**9):
        self.sane = sane

    def start(self, cache):
        self.time, self.used = 0, dict.fromkeys(cache, 0)

    def evict(self, cache, page, coins):
        return (min if self.time < self.sane else max)(cache, key=self.used.get)

    def accessed(self, page):
        self.time += 1
        self.used[page] = self.time


def caches(algorithm, requests):
    run = play(GAME, algorithm, Replay(requests), transcript=True).transcript
    return [GAME.initial, *run.configurations()]


def evicts_marked(algorithm, requests):
    held = caches(algorithm, requests)
    return any(
        not set(requests[phase.start : time + 1]) <= held[time + 1]
        for phase in phases(requests, GAME.k)
        for time in range(phase.start, phase.stop)
    )


def wasteful(algorithm, requests):
    faults = [len(after - before) for before, after in pairwise(caches(algorithm, requests))]
    starts = range(len(requests))
    return any(len(set(requests[i:])) <= GAME.k < sum(faults[i:]) for i in starts)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "marking", "conservative"),
    [
        (LRU(), True, True),
        (FIFO(), False, True),
        (CLOCK(), False, False),  # as it loads a page with its reference bit clear
        (FWF(), True, False),
        (Marking(), True, False),
        (LIFO(), False, False),
        (Random(), False, False),
        (LFU(), False, False),
    ],
    ids=repr,
)
def test_the_textbook_classification(algorithm, marking, conservative):
    assert is_marking(GAME, algorithm).holds is marking
    assert is_conservative(GAME, algorithm).holds is conservative


def test_fifo_is_marking_with_two_pages():
    assert is_marking(Paging(2, pages=4), FIFO())
    assert is_marking(Paging(2, pages=4, initial=()), FIFO())


@pytest.mark.parametrize(
    ("tool", "breaks", "algorithm"),
    [
        (is_marking, evicts_marked, FIFO()),
        (is_marking, evicts_marked, MRU()),
        (is_conservative, wasteful, FWF()),
        (is_conservative, wasteful, LIFO()),
        (is_conservative, wasteful, CLOCK()),
    ],
)
def test_counterexamples_are_real_and_shortest(tool, breaks, algorithm):
    example = tool(GAME, algorithm).counterexample
    assert breaks(algorithm, example.requests)
    assert list(example.configurations) == caches(algorithm, example.requests)[1:]
    for length in range(1, len(example.requests)):
        assert not any(breaks(algorithm, shorter) for shorter in product(range(4), repeat=length))


def test_a_search_cut_short_is_undecided():
    verdict = is_marking(GAME, Stamped(), max_states=300)
    assert verdict.holds is None and not verdict.complete
    assert "undecided" in str(verdict) and "cut short" in verdict.scope
    with pytest.raises(LimitError, match="undecided"):
        bool(verdict)


def test_longer_runs_find_what_the_search_cannot_reach():
    example = is_marking(GAME, Stamped(sane=40), max_states=300).counterexample
    assert len(example.requests) > 40 and evicts_marked(Stamped(sane=40), example.requests)


def test_phase_statistics_by_hand():
    found = phase_statistics(Paging(2, pages=4), [0, 2, 0, 3, 1, 3, 2], LRU())
    assert (found.clean, found.stale) == ((1, 2, 1), (1, 0, 0))
    assert (found.costs, found.optimum, found.seed) == ((1, 2, 1), (1, 2, 1), None)
    assert "tabular" in found.to_latex()
    assert "one run (seed 3)" in str(phase_statistics(GAME, [3, 0, 1, 2], Random(), rng=3))
    assert phase_statistics(GAME, [], LRU()).table().rows == []


def test_other_games_are_refused():
    with pytest.raises(InputError, match="paging game"):
        is_marking(KServer(1, Metric.uniform(2)), LRU())
    with pytest.raises(InputError, match="finite set"):
        is_conservative(Paging(2), LRU())
