"""The solver gives the ratios in tests/samples/reference-ratios.txt."""

import math
from fractions import Fraction
from functools import partial

import networkx as nx
import pytest

import algorithms
import experiments
import games
from adversaries import Independent, MarkovChain
from experiments import solve, verify
from games import Metric
from tests.support import SAMPLES


def triangle(a, b, c):
    return Metric.from_matrix([[0, a, b], [a, 0, c], [b, c, 0]])


def walk(n):
    """Each request is uniform on the n pages but the last one requested."""
    return MarkovChain([[(i != j) / (n - 1) for j in range(n)] for i in range(n)])


NAMES = {name: getattr(each, name) for each in (games, algorithms, experiments) for name in each.__all__}
NAMES |= {"Independent": Independent, "nx": nx, "triangle": triangle, "walk": walk}


def read_sections():
    """The (call, ratio) of each row, by section."""
    sections = {}
    for line in (SAMPLES / "reference-ratios.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            rows = sections[line.strip("[]")] = []
        elif line and not line.startswith("#"):
            ratio, _origin, call = line.split(maxsplit=2)
            rows.append(pytest.param(call, math.inf if ratio == "inf" else Fraction(ratio), id=call))
    return sections


SECTIONS = read_sections()
SMALL, LARGE = SECTIONS.pop("small"), SECTIONS.pop("large")


@pytest.mark.parametrize("symmetry", [True, pytest.param(False, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("call", "ratio"), SMALL)
def test_an_algorithm_has_its_ratio_and_a_proof_of_it(call, ratio, symmetry):
    solution = eval(call, NAMES | {"solve": partial(solve, symmetry=symmetry)})
    assert solution.ratio == verify(solution.certificate).certificate.ratio == ratio


@pytest.mark.slow
@pytest.mark.parametrize(("call", "ratio"), [row for rows in SECTIONS.values() for row in rows])
def test_a_call_gives_its_ratio(call, ratio):
    assert eval(call, NAMES).ratio == ratio


@pytest.mark.slow
@pytest.mark.parametrize(("call", "ratio"), LARGE)
def test_a_large_instance_is_within_reach(call, ratio):
    assert eval(call, NAMES).ratio == ratio
