"""No deterministic paging algorithm beats the ratio k.

On k + 1 pages, always request the one that the algorithm lacks. It faults every time. LFD evicts the page
needed last, so it faults at most once in k requests (Sleator and Tarjan, 1985).
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from adversaries import Cruel, Replay
from algorithms import LRU
from experiments.analysis.claims import Claim, Edge
from experiments.exact.best import solve_game
from experiments.exact.model.dominance import Distances
from experiments.exact.model.opponents import WorkFunctions
from experiments.exact.model.rules import Rules
from experiments.plots.timelines import plot_cache
from experiments.proofs.instances import as_paging, size
from experiments.proofs.steps import (
    Argument,
    Setting,
    compared,
    from_solution,
    searched,
    solved,
    throughout,
    unchecked,
)
from games import Paging, play
from games.core.players import ADAPTIVE_OFFLINE, Adversary, Algorithm

ROUNDS = 100
MAX_EXACT = 5


def argue(
    seed: int, algorithm: Algorithm | None = None, k: int = 4, adversary: Adversary | None = None
) -> Argument:
    game = Paging(size(k, 1, 200), pages=k + 1)
    algorithm = as_paging(game, algorithm or LRU())
    match = play(game, algorithm, adversary or Cruel(), ROUNDS * k, rng=seed, transcript=True)
    transcript = match.transcript
    assert transcript is not None
    requests, scope = match.requests, f"one run of {match.steps:,} requests"
    yield Setting(game, [algorithm], lambda ax: plot_cache(match, ax, steps=min(8 * k, 60)))

    costs = enumerate((step.cost for step in transcript.steps), 1)
    yield throughout("Every request costs the algorithm a fault.", costs, "≥", 1, requests)
    faults = [time for time, victims in enumerate(game.schedule(requests), 1) if victims]
    # If LFD is never made to fault again, the gap reaches at least to the end of the run.
    gaps = [(b, b - a) for a, b in pairwise(faults)] or [(match.steps, match.steps + 1 - sum(faults))]
    yield throughout("LFD's faults are at least k requests apart.", gaps, "≥", k, requests)
    yield compared("So the ratio is at least k.", match.ratio, "≥", k, scope, witness=requests)

    if match.randomised:
        yield (
            "Coins were tossed, so this is a bound against adaptive offline only: an oblivious adversary "
            "cannot know the missing page. See shadows for adaptive online, and random-walk for oblivious."
        )
    else:
        again = play(game, algorithm, Replay(requests), rng=seed + 1)
        claim = (
            "No coin was tossed, so an oblivious adversary gets as much by fixing the sequence beforehand."
        )
        yield compared(claim, again.ratio, "≥", k, scope, witness=requests)

    own = "The algorithm's competitive ratio against adaptive offline is at least k."
    best = "The best ratio of any deterministic algorithm is k."
    if k > MAX_EXACT:
        yield unchecked(f"{own} {best}", f"these are solved for k up to {MAX_EXACT}")
        return
    text = "On any sequence of these k + 1 pages, the optimum's faults are at least k requests apart."
    claim_of_gaps = Claim(text, "≥", k, "The optimum faults again after {value} requests.")
    optimum = WorkFunctions(Distances(Rules(game)))

    def edges(node: Any) -> Iterator[Edge]:
        side, since = node
        for move in optimum.moves(side):
            gap = min(since + 1, k + 1)  # longer gaps are all alike, which keeps the states finite
            yield Edge(move.request, (move.side, 0 if move.cost else gap), gap if move.cost else None)

    yield searched(claim_of_gaps, (optimum.start, k), edges)
    yield solved(own, game, algorithm, ADAPTIVE_OFFLINE, "≥", k)
    yield from_solution(best, solve_game(game, ADAPTIVE_OFFLINE), "=", k)
