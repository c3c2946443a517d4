"""Confidence intervals for a ratio of two means."""

import math
from dataclasses import dataclass

import numpy as np

from games.core.sequences import Array


@dataclass(frozen=True)
class Interval:
    """A measured ratio and its confidence interval. x/0 is infinite and 0/0 is NaN."""

    ratio: float
    low: float
    high: float

    @property
    def half_width(self) -> float:
        """The larger distance from the ratio to an end."""
        return max(self.ratio - self.low, self.high - self.ratio) if self.low != self.high else 0.0

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def __str__(self) -> str:
        if math.isnan(self.ratio):
            return "undefined (0/0)"
        return f"{self.ratio:.5g}" + (f" [{self.low:.5g}, {self.high:.5g}]" if self.low != self.high else "")


def ratio_of_means(top: Array, bottom: Array, confidence: float, certain: bool) -> Interval:
    """mean(top)/mean(bottom) with Fieller's interval: the ratios r that a t-test on top − r·bottom accepts.

    Unlike the delta method it stays honest when the denominator may be near zero: it then has no upper end.
    With `certain`, the trials involved no randomness.
    """
    n, x, y = len(top), float(np.mean(top)), float(np.mean(bottom))
    over_zero = math.inf if x else math.nan
    ratio = x / y if y else over_zero
    if certain:
        return Interval(ratio, ratio, ratio)
    if n < 2 or not y:  # a denominator that was always 0 might still be large on rare coins
        return Interval(ratio, 0.0, math.inf)
    from scipy.special import stdtrit

    spread = float(stdtrit(n - 1, (1 + confidence) / 2)) ** 2 / n
    (vxx, vxy), (_, vyy) = np.cov((top - ratio * bottom) / y, bottom / y) * spread
    # With r = ratio + d, the test accepts where d²(1 − vyy) + 2d·vxy − vxx ≤ 0.
    room = vxy**2 + (1 - vyy) * vxx
    if vyy >= 1:
        bounded_below = room > 0 and vxy < 0
        return Interval(
            ratio, max(float(ratio - vxx / (math.sqrt(room) - vxy)), 0.0) if bounded_below else 0.0, math.inf
        )
    low, high = (float(ratio + (sign * math.sqrt(room) - vxy) / (1 - vyy)) for sign in (-1, 1))
    return Interval(ratio, max(low, 0.0), high)
