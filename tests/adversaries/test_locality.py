"""Adversaries keep to a game's locality, or are refused."""

import networkx as nx
import pytest

from adversaries import Cruel, RandomWalk, Shadows, Uniform
from algorithms import FIFO, LRU
from games import InputError, Paging, play


@pytest.mark.parametrize("adversary", [Cruel(), RandomWalk()])
@pytest.mark.parametrize(
    "rules", [{"access_graph": nx.cycle_graph(6)}, {"pages": 6, "working_set": [1, 2, 2, 3, 3]}]
)
def test_constructions_respect_locality_and_still_cause_faults(adversary, rules):
    assert play(Paging(3, **rules), LRU(), adversary, steps=400, rng=0).algorithm_cost > 30


def test_a_path_separates_lru_from_fifo():
    game = Paging(4, access_graph=nx.path_graph(5))
    assert play(game, LRU(), Cruel(), steps=4000).ratio == pytest.approx(1, abs=0.01)
    assert play(game, FIFO(), Cruel(), steps=4000).ratio > 2


@pytest.mark.parametrize("adversary", [Shadows(), Uniform(), RandomWalk(nx.complete_graph(4))])
def test_adversaries_that_would_break_locality_are_refused_before_play(adversary):
    with pytest.raises(InputError):
        play(Paging(2, access_graph=nx.path_graph(4)), LRU(), adversary, steps=10)
