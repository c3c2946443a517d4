import json
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot

from adversaries import read_trace
from algorithms import LRU
from experiments import characteristic_vector, replay
from experiments.plots import plot_characteristic_vector, plot_ratio_bound
from games import IllegalMove, InputError, Paging, use_kernels
from tests.support import brute_paging, outside


def distances(requests):
    last = {}
    for time, page in enumerate(requests):
        if page in last:
            yield len(set(requests[last[page] + 1 : time]))
        last[page] = time


@given(st.lists(st.integers(0, 11), min_size=1, max_size=120))
def test_the_vector_and_its_bound_follow_their_definitions(requests):
    pages, gaps = len(set(requests)), sorted(distances(requests))
    vector = characteristic_vector(requests, range(1, pages + 2))
    assert vector.counts.tolist() == [gaps.count(d) for d in range(pages)]
    for size in vector.sizes[:-1]:
        k, far = size.k, [d for d in gaps if d >= size.k]
        hits = max(h for h in range(len(far) + 1) if sum(far[:h]) <= (k - 1) * (size.lru - k))
        assert size.lru == replay(Paging(k), [LRU()], requests).algorithms["LRU"].cost
        assert pages <= size.optimum_at_least == size.lru - hits <= size.optimum
        assert size.ratio <= size.bound <= k and vector.bounds[k - 1] == pytest.approx(size.bound)
    assert vector.sizes[-1].bound == 1 and vector.holds


def test_the_bound_holds_for_every_short_sequence_by_brute_force():
    tight = 0
    for rest in product(range(4), repeat=5):
        requests = [0, 1, 2, *rest]
        for size in characteristic_vector(requests, [2, 3]).sizes:
            assert size.optimum_at_least <= size.optimum == brute_paging(size.k, frozenset(), requests)
            tight += size.optimum_at_least == size.optimum
    assert tight > 1000


@pytest.mark.parametrize(("pages", "k"), [(5, 4), (11, 6), (40, 10)])
def test_on_a_loop_the_bound_tends_to_the_true_ratio(pages, k):
    (size,) = characteristic_vector([*range(pages)] * 500, k).sizes
    assert size.ratio <= size.bound == pytest.approx(Fraction(pages - 1, pages - k), rel=0.01)


def test_the_bound_holds_on_the_public_traces():
    folder = outside("REFEREE_TRACES")
    for name, known in json.loads((folder / "misses.json").read_text()).items():
        with use_kernels(True):
            vector = characteristic_vector(read_trace(folder / name), [2, 10, *map(int, known["misses"])])
        assert vector.holds and vector.counts.sum() == known["requests"] - known["distinct"]
        for size, misses in zip(vector.sizes[2:], known["misses"].values(), strict=True):
            assert (size.lru, size.optimum) == (misses["LRU"], misses["Belady"])


def test_the_table_rounds_a_bound_up_and_would_show_a_broken_one():
    vector = characteristic_vector("abab", [1])
    broken = replace(vector, sizes=(replace(vector.sizes[0], optimum=2, optimum_at_least=3),))
    assert not broken.holds and broken.table().rows[0][-2:] == [1.33334, "NO"]


@pytest.mark.parametrize(("requests", "sizes"), [([], None), ("ab", [0]), ("ab", [1.5]), ([None], None)])
def test_bad_input_is_refused(requests, sizes):
    with pytest.raises((InputError, IllegalMove)):
        characteristic_vector(requests, sizes)


@pytest.mark.parametrize("requests", ["a", "abc", "abcaabdcab"])
def test_the_figures_show_the_numbers(requests):
    vector = characteristic_vector(requests)
    distance, count = plot_characteristic_vector(vector).lines[0].get_data()
    assert np.repeat(distance, count).tolist() == sorted(distances(requests))
    bound, measured, _ = plot_ratio_bound(vector).lines
    assert list(bound.get_ydata()) == list(vector.bounds)
    assert list(measured.get_ydata()) == [size.lru / size.optimum for size in vector.sizes]
    pyplot.close("all")
