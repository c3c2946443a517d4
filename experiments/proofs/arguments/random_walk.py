"""No randomised paging algorithm beats H_k, by Yao's principle.

What the best deterministic algorithm pays on a distribution bounds every randomised algorithm from below.
Let each request be uniform among the k other pages of k + 1. Any algorithm then faults with probability at
least 1/k. A round ends just before its (k + 1)th distinct page and lasts the cover time k·H_k on average, and
LFD faults once a round (Fiat et al., 1991).
"""

import math
from statistics import fmean

from adversaries import RandomWalk, Replay
from algorithms import Lazy, Marking
from experiments.analysis.claims import machine_of
from experiments.exact.model.automaton import Automaton, expected_cost
from experiments.exact.yao import yao_bound
from experiments.plots.rounds import plot_rounds
from experiments.proofs.bands import Band, binomial_band, round_band
from experiments.proofs.instances import as_paging, size
from experiments.proofs.minimax import minimax
from experiments.proofs.records import EXACT
from experiments.proofs.steps import ERROR_RATE, Argument, Setting, compared, sampled, throughout, unchecked
from games import ContractError, LimitError, Paging, phases, play
from games.core.numbers import harmonic, quotient
from games.core.players import Adversary, Algorithm

STEPS = 40_000
MAX_EXACT = 6
MAX_MINIMAX = 4


def argue(
    seed: int, algorithm: Algorithm | None = None, k: int = 4, adversary: Adversary | None = None
) -> Argument:
    game = Paging(size(k, 1, 30), pages=k + 1)
    algorithm = as_paging(game, algorithm or Marking())
    match = play(game, algorithm, adversary or RandomWalk(), STEPS, rng=seed)
    requests, cover = list(match.requests), k * harmonic(k)
    yield Setting(game, [algorithm], lambda ax: plot_rounds(requests, k, ax))

    # The initial cache is a round of its own, which the first request for page k ends.
    first = requests.index(k) if k in requests else len(requests)
    rounds = phases(requests[first:], k)
    # The number of rounds is fixed beforehand, as those that happen to fit in a run are slightly short.
    count = int(0.8 * STEPS / cover)
    mean = fmean(map(len, rounds[:count])) if rounds else math.inf
    claim = "A round lasts k·H_k requests on average."
    band = round_band(k, count, ERROR_RATE / 2)  # the other half covers a run with fewer rounds
    yield sampled(claim, mean, "≈", cover, band, f"the first {min(count, len(rounds)):,} rounds")

    faults = list(map(len, game.schedule(requests)[first:]))
    per_round = ((first + each.stop, sum(faults[each.start : each.stop])) for each in rounds)
    yield throughout("LFD faults once a round.", per_round, "=", 1, requests)

    # The first request is uniform on all k + 1 pages, so it is left out.
    lazy = play(game, Lazy(algorithm), Replay(requests), rng=seed, checkpoints=[1])
    rate = float(lazy.algorithm_cost - lazy.checkpoints[0].algorithm_cost) / (STEPS - 1)
    low, high = (faults / (STEPS - 1) for faults in binomial_band(STEPS - 1, 1 / k, ERROR_RATE))
    claim = "Made lazy, the algorithm faults with probability 1/k at each request."
    scope = f"one run of {match.steps:,} requests"
    yield sampled(claim, rate, "≈", quotient(1, k), Band(low, high), scope)
    claim = "The algorithm itself pays no less than that lazy version, on the same coins."
    yield compared(claim, match.algorithm_cost, "≥", lazy.algorithm_cost, scope, witness=requests)

    most_rounds = STEPS / round_band(k, count, ERROR_RATE).low + 2
    least = binomial_band(STEPS - 1, 1 / k, ERROR_RATE).low / most_rounds
    claim = "So its ratio is at least H_k, but for sampling error."
    yield sampled(claim, float(match.ratio), "≥", harmonic(k), Band(least, math.inf), scope)

    yield from _every_algorithm(game)
    yield from _both_sides(game, algorithm)


def _every_algorithm(game: Paging) -> Argument:
    k, claim = game.k, "On the walk, the best online algorithm faults at the rate 1/k."
    if k > MAX_EXACT:
        yield unchecked(claim, f"the walk is solved for k up to {MAX_EXACT}")
        return
    bound, scope = yao_bound(game, RandomWalk()), "the long run of the walk, solved over all states"
    yield compared(claim, bound.online, "=", quotient(1, k), scope, kind=EXACT)
    claim = "The optimum faults once in k·H_k requests, so every algorithm's ratio is at least H_k."
    yield compared(claim, 1 / bound.optimum, "=", k * harmonic(k), scope, kind=EXACT)


def _both_sides(full: Paging, algorithm: Algorithm) -> Argument:
    """The linear program only proposes the two strategies. Each is then evaluated on its own."""
    k = min(full.k, MAX_MINIMAX)
    game, horizon = Paging(k, pages=k + 1), 5 if k < 3 else 4
    found, instance = minimax(game, horizon), f"{game!r} with {horizon} requests"
    machine = Automaton(game, found.algorithm)
    ratios = (quotient(expected_cost(machine, each), game.optimum(each)) for each in found.sequences)
    above = max(ratio for ratio in ratios if not math.isnan(ratio))
    claim = (
        "On a short horizon, the zero-sum game's best randomised algorithm has its value as its worst ratio."
    )
    scope = f"a linear program, then all {len(found.sequences):,} sequences of {instance}"
    yield compared(claim, above, "=", found.value, scope, kind=EXACT)

    below = yao_bound(game, found.distribution)
    claim = "Both sides meet: on the best distribution, the best deterministic algorithm has the same ratio."
    scope = f"the dual program, then backward induction on {instance}"
    yield compared(claim, below.ratio, "=", above, scope, kind=EXACT)
    claim = "That value is at most H_k. It can be less, as the algorithm knows when the game will end."
    yield compared(claim, below.ratio, "≤", harmonic(k), instance, kind=EXACT)

    if k == full.k:
        claim = "On that distribution, the given algorithm does no better."
        support = found.distribution.support(game)
        try:
            machine = machine_of(game, algorithm)
            paid = sum(probability * expected_cost(machine, each, 2_000) for probability, each in support)
        except (LimitError, ContractError) as error:
            yield unchecked(claim, error)
            return
        scope = f"its {len(support)} sequences, with every fall of the coins"
        yield compared(claim, paid / below.optimum, "≥", below.ratio, scope, kind=EXACT)
