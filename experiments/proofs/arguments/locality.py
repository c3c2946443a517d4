"""Locality of reference separates LRU from FIFO.

If requests must follow the edges of a path of k + 1 pages, LRU is optimal and FIFO has the ratio (k + 1)/2.
If any n requests hold at most f(n) pages, LRU's fault rate is at most (k − 1)/(g − 2), where g requests are
the fewest that can hold k + 1 pages (Albers, Favrholdt and Giel, 2005). If requests come from a Markov chain,
the best online policy solves a Markov decision process.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

from adversaries import Periodic, RandomWalk
from adversaries.markov import Chain
from algorithms import FIFO, LRU
from experiments.exact.graph.mdp import explore
from experiments.exact.model.automaton import Automaton
from experiments.exact.solution import Solution
from experiments.exact.solve import solve
from experiments.exact.solvers.policy_iteration import maximise_ratio
from experiments.exact.yao import yao_bound
from experiments.plots.timelines import plot_cache
from experiments.proofs.instances import fitted, size
from experiments.proofs.records import EXACT
from experiments.proofs.steps import MAX_SOLVED, Argument, Setting, compared, from_solution, solved
from experiments.proofs.tally import Tally
from games import LimitError, Paging, play
from games.core.described import name_of
from games.core.numbers import Number
from games.core.players import OBLIVIOUS, Algorithm


class PerRequest(Paging):
    """Paging in which an algorithm's ratio is its worst fault rate."""

    adversary_side: Any = Tally()


def argue(seed: int, algorithm: Algorithm | None = None, k: int = 3) -> Argument:
    path = Paging(size(k, 2, 5), access_graph=list(pairwise(range(k + 1))))
    chosen = fitted(path, algorithm or LRU())
    name = name_of(chosen)
    sweep = Periodic([*range(k), *range(k, 0, -1)])
    match = play(path, algorithm or FIFO(), sweep, 40, rng=seed, transcript=True)
    yield Setting(path, [chosen, FIFO()], lambda ax: plot_cache(match, ax))

    # The argument is about this step, so it cannot go on without it.
    on_path = from_solution(f"On the path, {name} has the ratio 1.", _solve(path, chosen), "=", 1)
    if isinstance(on_path, str):
        raise LimitError(f"the ratio of {name} on the path cannot be solved exactly")
    yield on_path
    yield solved(
        "On the path, FIFO has the ratio (k + 1)/2.", path, FIFO(), OBLIVIOUS, "=", Fraction(k + 1, 2)
    )

    f = [1, 2, *(pages for pages in range(3, k + 1) for _ in range(2))]
    claim = f"With f = {', '.join(map(str, f))}, {name}'s fault rate is at most (k − 1)/(g − 2)."
    bounded = PerRequest(k, pages=k + 1, working_set=f)
    yield solved(claim, bounded, chosen, OBLIVIOUS, "≤", Fraction(k - 1, len(f) + 1 - 2))

    game, walk = Paging(k, pages=k + 2), RandomWalk(list(pairwise([*range(k + 2), 0])))
    best = yao_bound(game, walk)
    scope = f"the long run of a random walk on a cycle of {k + 2} pages, over all states"
    claim = "On a Markov chain, the policy from the decision process faults at the rate that it promises."
    yield compared(claim, _rate(game, best.algorithm, walk.chain(game)), "=", best.online, scope, kind=EXACT)
    for other in (LRU(), FIFO()):
        claim = f"{name_of(other)} faults at least as often there."
        yield compared(claim, _rate(game, other, walk.chain(game)), "≥", best.online, scope, kind=EXACT)


def _solve(game: Paging, algorithm: Algorithm) -> Solution:
    return solve(game, algorithm, max_states=MAX_SOLVED, max_distributions=5_000)


def _rate(game: Paging, algorithm: Algorithm, chain: Chain) -> Number:
    """The long-run cost per request: the ratio of a process that leaves the adversary no choice."""
    machine = Automaton(game, algorithm)

    def actions(node: Any) -> Iterator[Any]:
        state, last = node
        row = chain.start if last is None else chain.rows[last]
        steps = [(p, to, *machine.step(state, chain.states[to])) for to, p in row.items()]
        successors = [(p * q, (after, to)) for p, to, _, outcomes in steps for q, after in outcomes]
        yield sum(p * cost for p, _, cost, _ in steps), 1, successors

    return maximise_ratio(explore((machine.start, None), actions, MAX_SOLVED)[0]).ratio
