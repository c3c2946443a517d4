"""The prophet inequality: a threshold gains half of the expected maximum, and no rule gains more.

Take independent values and any threshold t, and let S be the sum of their expected surpluses over t. The
maximum is at most t plus all surpluses, so a prophet expects at most t + S. A rule that keeps a value with
probability p gains p·t, and each value's surplus if it gets that far, so at least p·t + (1 − p)·S. With t
half the expected maximum, S is at least t, and so is the gain (Kleinberg and Weinberg, 2012). A sure 1 before
a long shot shows that 2 is the best ratio (Krengel and Sucheston, 1978).
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING

from adversaries import Independent, LongShot
from algorithms import MeanThreshold, MedianThreshold, SampleThreshold, Threshold
from algorithms.selection import Law, law_of_maximum, surplus
from experiments.exact.solve import expected_cost
from experiments.exact.yao import yao_bound
from experiments.plots.panels import plot_lines
from experiments.proofs.instances import Inapplicable, fitted
from experiments.proofs.records import EXACT, Step
from experiments.proofs.steps import Argument, Setting, compared
from games import Selection
from games.core.described import name_of
from games.core.numbers import Number
from games.core.players import Algorithm

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_SEQUENCES = 500
PRIZE = 100
LAWS: Sequence[Mapping[Number, Number | str]] = (
    {1: "1/2", 2: "1/2"},
    {0: "1/2", 3: "1/2"},
    {0: "9/10", 20: "1/10"},
)


def argue(
    seed: int, algorithm: Algorithm | None = None, laws: Iterable[Mapping[Number, Number | str]] = LAWS
) -> Argument:
    mean = MeanThreshold(laws)
    known, t = mean.laws, mean.t
    if not known or math.prod(map(len, known)) > MAX_SEQUENCES:
        raise Inapplicable(f"it takes one or more laws that give at most {MAX_SEQUENCES} sequences")
    game = Selection(len(known), values={value for law in known for value in law})
    player = fitted(game, algorithm) if algorithm else mean
    others = [] if algorithm else [MedianThreshold(known), SampleThreshold(known)]
    prophet = sum(share * game.optimum(values) for share, values in _sequences(known))
    yield Setting(game, [player, *others], lambda ax: _draw(game, known, prophet, ax))
    extra = surplus(known, t)
    yield f"Here t = {t} and S = {extra}."

    def step(claim: str, obtained: Number, relation: str, predicted: Number) -> Step:
        scope = f"the expectation over all {math.prod(map(len, known))} sequences, and all coins"
        return compared(claim, obtained, relation, predicted, scope, kind=EXACT)

    yield step("The prophet expects 2t.", prophet, "=", 2 * t)
    yield step("The prophet expects at most t + S, so that S ≥ t.", prophet, "≤", t + extra)
    p = sum(share for value, share in law_of_maximum(known).items() if value >= t)
    gain = expected_cost(game, player, Independent(known))
    claim = f"{name_of(player)} gains at least p·t + (1 − p)·S, where p is the chance of reaching t."
    yield step(claim, gain, "≥", p * t + (1 - p) * extra)
    for rule in (player, *others):
        gain = expected_cost(game, rule, Independent(known))
        yield step(f"{name_of(rule)} gains at least half of what the prophet does.", gain, "≥", t)

    bound = yao_bound(Selection(2), LongShot(PRIZE)).ratio
    claim = f"If a sure 1 comes before a 1 in {PRIZE} chance of {PRIZE}, no rule beats 2 − 1/{PRIZE}."
    scope = "the best response to that distribution, by backward induction"
    yield compared(claim, bound, "=", 2 - Fraction(1, PRIZE), scope, kind=EXACT)


def _sequences(laws: Sequence[Law]) -> Iterable[tuple[Fraction | int, tuple[Number, ...]]]:
    for values in product(*laws):
        yield math.prod(law[value] for law, value in zip(laws, values, strict=True)), values


def _draw(game: Selection, laws: Sequence[Law], prophet: Number, ax: "Axes | None") -> "Axes":
    thresholds = list(game.all_requests())
    gains = [expected_cost(game, Threshold(t), Independent(laws)) for t in thresholds]
    names = ("What each threshold gains", "threshold", "expected profit")
    return plot_lines(
        thresholds, {"Threshold": gains}, names, ax, levels={"prophet": prophet, "half": prophet / 2}
    )
