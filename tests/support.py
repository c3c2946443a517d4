"""Oracles and inputs that tests share. The oracles use nothing from the library but a game's rules."""

import os
import re
import types
from itertools import combinations
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import strategies as st

from algorithms import EvictionPolicy
from games import Metric

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests" / "samples"
PACKAGES = ("games", "algorithms", "adversaries", "experiments")
PUBLIC_MODULES = (*PACKAGES, "games.files", "experiments.analysis", "experiments.plots", "experiments.proofs")


def outside(variable):
    """A path to data that is kept outside the project."""
    if not os.environ.get(variable):
        pytest.skip(f"{variable} is not set")
    return Path(os.environ[variable])


def blocks(page):
    """The (language, code) of each fenced block of a page."""
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def list_update():
    """A game as a user would write it, in a module of its own."""
    module = types.ModuleType("list_update")
    exec((ROOT / "tests" / "own_list_update.py").read_text(encoding="utf-8"), vars(module))
    return module


def brute_paging(k, cached, requests, weight=lambda page: 1):
    if not requests:
        return 0
    page, rest = requests[0], requests[1:]
    if page in cached:
        return brute_paging(k, cached, rest, weight)
    options = [cached] if len(cached) < k else [cached - {victim} for victim in cached]
    return weight(page) + min(brute_paging(k, kept | {page}, rest, weight) for kept in options)


def brute_servers(distance, servers, requests, finish=lambda servers: 0):
    """Tries every server on every request, covered or not."""
    if not requests:
        return finish(servers)
    point = requests[0]
    return min(
        distance(server, point)
        + brute_servers(distance, (*servers[:i], point, *servers[i + 1 :]), requests[1:], finish)
        for i, server in enumerate(servers)
    )


def cost_of(game, requests, answers):
    configuration, total = game.initial, 0
    for request, answer in zip(requests, answers, strict=True):
        configuration, cost = game.move(configuration, request, answer)
        total += cost
    return total


@st.composite
def metrics(draw, least=2, most=5, lengths=None):
    n = draw(st.integers(least, most))
    lengths = st.integers(1, 9) | st.fractions("1/4", 5, max_denominator=4) if lengths is None else lengths
    return Metric.from_graph(
        nx.Graph((a, b, {"weight": draw(lengths)}) for a, b in combinations(range(n), 2))
    )


class OneOfTheOldest(EvictionPolicy):
    def start(self, cache):
        self.order = list(cache)

    def evict(self, cache, page, coins):
        return self.order.pop(coins.choice([0, 1], weights=[2, 1]))

    def accessed(self, page):
        if page in self.order:
            self.order.remove(page)
        self.order.append(page)
