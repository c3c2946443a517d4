"""Marking is 2·H_k-competitive against an oblivious adversary.

A page is clean if the previous phase did not request it, and stale if it did. The holes in the cache are
spread evenly over the stale pages not yet requested, so a phase with m clean pages costs at most
m·(1 + H_k − H_m). The optimum pays at least half a fault for each clean page (Fiat et al., 1991).
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import TYPE_CHECKING, Any, NamedTuple

from adversaries import RandomWalk, Uniform
from algorithms import Marking
from experiments.analysis.claims import Claim, Edge, machine_of
from experiments.analysis.paging import Pages, starts_phase
from experiments.analysis.phases import phase_statistics
from experiments.exact.model.automaton import BeliefAutomaton
from experiments.exact.solve import solve
from experiments.measure.estimate import estimate
from experiments.plots.rounds import plot_ratios
from experiments.proofs.instances import fitted, size
from experiments.proofs.steps import Argument, Setting, from_solution, searched, solved, throughout
from games import LimitError, Paging, play
from games.core.numbers import Number, harmonic
from games.core.players import ADAPTIVE_OFFLINE, ADAPTIVE_ONLINE, OBLIVIOUS, Algorithm

if TYPE_CHECKING:
    from matplotlib.axes import Axes


MAX_BELIEF = 300


class _Node(NamedTuple):
    belief: Any
    """The distribution of the algorithm's states."""
    old: Pages
    """The pages of the previous phase."""
    new: Pages
    paid: Number
    """The expected cost of this phase so far."""


def argue(seed: int, algorithm: Algorithm | None = None, k: int = 3) -> Argument:
    game = Paging(size(k, 2, 5), pages=k + 2)
    chosen = fitted(game, algorithm or Marking())
    yield Setting(game, [chosen], partial(_draw, chosen, seed))
    beliefs = BeliefAutomaton(machine_of(game, chosen))

    def edges(node: _Node, whole_phase: bool) -> Iterator[Edge]:
        if len(node.belief) > MAX_BELIEF:
            raise LimitError(f"the algorithm's coins spread it over more than {MAX_BELIEF} states at once")
        for page in game.all_requests():
            belief, old, new, paid = node
            if starts_phase(new, page, k):
                old, new, paid = new, frozenset(), 0
            cost, ((_, belief),) = beliefs.step(belief, page)
            if whole_phase:
                m = len((new | {page}) - old)
                value, bound = paid + cost, m * (1 + harmonic(k) - harmonic(m))
            else:
                value = cost
                bound = Fraction(page not in old and page not in new)
                if page in old - new:
                    bound = Fraction(len(new - old), len(old - new))
            yield Edge(
                page, _Node(belief, old, new | {page}, value * whole_phase), value - bound, (value, bound)
            )

    start = _Node(belief=beliefs.start, old=game.initial, new=frozenset(), paid=0)
    text = (
        "A clean page faults, a marked one does not, and a stale one does with probability c/s, for c clean "
        "pages so far and s stale ones to come. The true probability less that is 0."
    )
    claim = Claim(text, "=", 0, "The last request faults with probability {0}, not {1}.")
    yield searched(claim, start, partial(edges, whole_phase=False), 5_000)
    text = "A phase's expected cost less m·(1 + H_k − H_m) is at most 0."
    claim = Claim(text, "≤", 0, "The last phase costs {0} in expectation, above its bound of {1}.")
    yield searched(claim, start, partial(edges, whole_phase=True), 5_000)

    requests = play(game, chosen, Uniform(), 2_000, rng=seed).requests
    found = phase_statistics(game, requests)
    spare = accumulate(paid - Fraction(m, 2) for paid, m in zip(found.optimum, found.clean, strict=True))
    totals = zip((phase.stop for phase in found.phases), spare, strict=True)
    yield throughout("The optimum so far less Σm/2 is at least 0.", totals, "≥", 0, requests)

    h_k = harmonic(k)
    text = "So the ratio is at most 2·H_k."
    if algorithm is not None:
        yield solved(text, game, chosen, OBLIVIOUS, "≤", 2 * h_k)
        return
    solution = solve(game, chosen)
    yield from_solution(text, solution, "≤", 2 * h_k)
    text = "It is exactly 2·H_k − 1 (Achlioptas, Chrobak and Noga, 2000)."
    yield from_solution(text, solution, "=", 2 * h_k - 1)
    text = 'That is more than the "2 ln k" sometimes quoted, here rounded up.'
    yield from_solution(text, solution, ">", math.ceil(2e4 * math.log(k)) / 1e4)
    tight = Paging(k, pages=k + 1)
    yield solved("On k + 1 pages it is H_k.", tight, chosen, OBLIVIOUS, "=", h_k)
    for against in (ADAPTIVE_ONLINE, ADAPTIVE_OFFLINE):
        yield solved(f"Against {against.replace('-', ' ')} it is k.", tight, chosen, against, "=", k)


def _draw(algorithm: Algorithm, seed: int, ax: "Axes | None") -> "Axes":
    found = {
        k: estimate(Paging(k, pages=k + 1), algorithm, RandomWalk(), 600, 8, rng=seed + k)
        for k in range(2, 11)
    }
    theory = {
        "H_k, the least possible here": harmonic,
        "2·H_k − 1, Marking's worst on more pages": lambda k: 2 * harmonic(k) - 1,
        "2·H_k, this bound": lambda k: 2 * harmonic(k),
    }
    return plot_ratios(found, theory, ax)
