"""The secretary rule: pass over about n/e candidates, and hire the best at least once in e times.

In random order, the best of the first i candidates is equally likely to be any of them. Pass over r, and then
hire the first who leads. If the best comes at step i > r, it is hired just if the best of those before came
among the first r. That has the probability r/(i − 1), and the mean over i is r/n · (1/r + ... + 1/(n − 1)).
At the best r this is above 1/e, and no rule does better (Lindley, 1961; Dynkin, 1963). If an
adversary picks the order, nothing beats a blind guess.
"""

import math
from fractions import Fraction
from itertools import permutations
from typing import TYPE_CHECKING

from adversaries import Mixture, RisingCandidates
from algorithms import Cutoff
from algorithms.secretary import best_cutoff, chance_of_best
from experiments.exact.best import solve_game
from experiments.exact.solve import expected_cost
from experiments.exact.yao import yao_bound
from experiments.plots.panels import plot_lines
from experiments.proofs.instances import Inapplicable, fitted, instance
from experiments.proofs.records import EXACT
from experiments.proofs.steps import Argument, Setting, compared, from_solution
from games import Game, Secretary
from games.core.described import name_of
from games.core.players import RANDOM_ORDER, Algorithm

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ABOVE_1_OVER_E = Fraction(36788, 100_000)


def argue(seed: int, algorithm: Algorithm | None = None, game: Game | None = None) -> Argument:
    hiring = instance(game, Secretary(5))
    n = hiring.n
    if not 3 <= n <= 6:
        raise Inapplicable(f"it takes 3 to 6 candidates, not {n}")
    r = best_cutoff(n)
    player = fitted(hiring, algorithm or Cutoff(r))
    yield Setting(hiring, [player], lambda ax: _draw(n, ax))
    yield f"The best cutoff for {n} candidates is r = {r}."

    chances = []
    for i in range(1, n + 1):
        orders = [[*others[: i - 1], 0, *others[i - 1 :]] for others in permutations(range(1, n))]
        chances.append(expected_cost(hiring, player, Mixture(orders)))
    scope = f"all {math.factorial(n)} orders, and all coins"
    for i in range(r + 1, n + 1):
        claim = f"If the best comes at step i = {i}, {name_of(player)} hires it with probability r/(i − 1)."
        yield compared(claim, chances[i - 1], "=", Fraction(r, i - 1), scope, kind=EXACT)
    chance = Fraction(sum(chances), n)
    claim = "It hires the best with probability r/n · (1/r + ... + 1/(n − 1))."
    yield compared(claim, chance, "=", chance_of_best(n, r), scope, kind=EXACT)
    yield compared("That is more than 1/e.", chance, "≥", ABOVE_1_OVER_E, scope, kind=EXACT)

    claim = "In random order no rule does better, with or without coins."
    yield from_solution(claim, solve_game(hiring, RANDOM_ORDER), "=", 1 / chance_of_best(n, r))
    claim = "If each candidate leads until the best comes, at a random step, no rule beats the ratio n."
    scope = "the best response to that distribution, by backward induction"
    yield compared(claim, yao_bound(hiring, RisingCandidates()).ratio, "=", n, scope, kind=EXACT)


def _draw(n: int, ax: "Axes | None") -> "Axes":
    chances = {"Cutoff(r)": [chance_of_best(n, r) for r in range(n)]}
    names = (f"Hiring the best of {n} in random order", "candidates passed over, r", "probability")
    return plot_lines(range(n), chances, names, ax, levels={"1/e": 1 / math.e})
