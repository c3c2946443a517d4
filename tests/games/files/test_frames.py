"""pandas objects keep their meaning, and latitudes and longitudes lie on a sphere."""

import io
import math

import pandas as pd
import pytest

from adversaries import MarkovChain, Periodic, Replay
from algorithms import LRU
from experiments import replay
from games import InputError, Metric, Paging

ROWS = [[0, 3, 5], [3, 0, 4], [5, 4, 0]]


@pytest.mark.parametrize("pages", [[7, 0, 7], ["a", "b", "a"]])
def test_a_column_gives_its_values(pages):
    frame = pd.DataFrame({"page": pages})
    for given in (frame, frame["page"], frame["page"].astype("category"), frame.convert_dtypes()):
        assert list(Replay(given).sequence) == list(Periodic(given).loop) == pages
        assert replay(Paging(1), [LRU()], given).requests == 3


def test_weights_keep_their_index():
    series = pd.Series([5, 2, 9], index=[2, 0, 1])
    assert (
        Paging(2, weights=series).weights
        == Paging(2, weights=series.to_frame()).weights
        == {0: 2, 1: 9, 2: 5}
    )
    assert Paging(1, weights=pd.Series({"a": 1, "b": 4})).weights == {"a": 1, "b": 4}


@pytest.mark.parametrize("labels", [["a", "b", "c"], [1, 2, 3], [0, 1, 2]])
def test_a_labelled_matrix(labels):
    frame = pd.DataFrame(ROWS, labels, labels)
    read = pd.read_csv(io.StringIO(frame.to_csv()), index_col=0)
    for given in (frame, frame.iloc[:, ::-1], frame.iloc[::-1], read, frame.reset_index(drop=True)):
        metric = Metric.from_matrix(given)
        assert (metric.matrix, metric.points) == (ROWS, tuple(labels))


def test_a_labelled_chain():
    frame = pd.DataFrame([[1, 0], [0.5, 0.5]], ["a", "b"], ["b", "a"])
    chain = MarkovChain(frame, start=pd.Series({"b": 1, "a": 0})).chain(Paging(1, pages=["a", "b"]))
    assert (chain.states, chain.start, chain.rows[0]) == (("a", "b"), {1: 1}, {1: 1})


def test_great_circles():
    quarter = 6371.0088 * math.pi / 2
    metric = Metric.from_points([(0, 0), (90, 7), (0, 180), (0, -179), (60, 0), (60, 90)], "great-circle")
    expected = {(0, 1): 1, (0, 2): 2, (2, 3): 1 / 90, (4, 5): math.acos(3 / 4) * 2 / math.pi}
    assert {pair: metric.distance(*pair) / quarter for pair in expected} == pytest.approx(expected)
    cities = pd.DataFrame({"Longitude": [0, 90], "lat": [60, 60]}, ["a", "b"])
    assert Metric.from_points(cities).distance("a", "b") == metric.distance(4, 5)
    assert Metric.from_points(cities, norm=1).distance("a", "b") == 90


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Replay(pd.DataFrame({"time": [1], "page": [2]})), "which column.*'time', 'page'"),
        (lambda: Replay(pd.Series([1, None, 2])), "missing, at the index 1"),
        (lambda: Paging(1, weights=pd.Series([1, 2], ["a", "a"])), "'a' twice"),
        (lambda: Metric.from_matrix(pd.DataFrame(ROWS, list("abc"), list("abd"))), "labelled 'c'"),
        (lambda: Metric.from_matrix(pd.DataFrame(ROWS).reset_index()), "make it the index"),
        (lambda: Metric.from_points([(100, 0), (0, 0)], "great-circle"), "latitude from -90"),
        (lambda: Metric.from_points([(90, 0), (90, 5)], "great-circle"), "must be apart"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
