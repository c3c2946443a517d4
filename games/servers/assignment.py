"""The cheapest way to give each row of a square matrix a column of its own."""

from collections.abc import Sequence
from itertools import permutations

from games.core.jit.interruptible import in_background
from games.core.sequences import Array

_QUICK_SIZE = 300


def cheapest_assignment(costs: Array) -> Sequence[int]:
    """Each row's column. The costs are non-negative integers of any size, and are never rounded."""
    size = len(costs)
    if size <= 3:
        rows = costs.tolist()
        return min(permutations(range(size)), key=lambda order: sum(map(list.__getitem__, rows, order)))
    if int(costs.max()) * size > 2**53:  # SciPy works in doubles
        return _hungarian(costs.tolist())
    from scipy.optimize import linear_sum_assignment

    if size <= _QUICK_SIZE:
        return list(linear_sum_assignment(costs.astype(float))[1])
    return list(in_background(linear_sum_assignment, costs.astype(float))[1])


def _hungarian(costs: list[list[int]]) -> list[int]:
    """Rows join one by one, each by a shortest augmenting path, in O(size³) steps in all.

    The columns have prices under which every assigned row holds a column that is cheapest for it.
    """
    size = len(costs)
    prices, column_of = [0] * size, [0] * size
    row_of: dict[int, int] = {}
    for new in range(size):
        length = [cost - price for cost, price in zip(costs[new], prices, strict=True)]
        via, waiting, settled = [new] * size, list(range(size)), []
        while (column := min(waiting, key=length.__getitem__)) in row_of:
            waiting.remove(column)
            settled.append(column)
            row = row_of[column]
            base = length[column] - (costs[row][column] - prices[column])
            for other in waiting:
                if (through := base + costs[row][other] - prices[other]) < length[other]:
                    length[other], via[other] = through, row
        for other in settled:
            prices[other] += length[other] - length[column]
        row = -1
        while row != new:
            row = row_of[column] = via[column]
            column_of[row], column = column, column_of[row]
    return column_of
