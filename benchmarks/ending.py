"""Games that end: the exact `solve_game`, beside one linear program in floats over the request tree."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from scipy import sparse
from scipy.optimize import linprog

from benchmarks.harness import Row, timed
from experiments import solve_game
from games import Game, IllegalMove

Loads = tuple[int, ...]


class Bids(Game):
    """Online bidding. The request u says that the target is at least u, and the state is the last bid."""

    strict, initial, opening = True, 0, 0

    def __init__(self, most: int) -> None:
        self.most, self.requests = most, range(1, most + 1)

    def advance(self, reached: int, least: int) -> int:
        if least != reached + 1:
            raise IllegalMove("the requests are 1, 2, 3 and so on")
        return least

    def answers(self, last: int, least: int) -> Sequence[int]:
        return range(least, self.most + 1) if last < least else [last]

    def move(self, last: int, least: int, bid: int) -> tuple[int, int]:
        return bid, bid if bid != last else 0


class Batches(Game):
    """Bin packing, where n small items come, then perhaps n middling ones, and then perhaps n large ones."""

    CAPACITY, SIZES = 100, (15, 34, 51)
    strict, initial, opening, requests = True, (), 0, SIZES

    def __init__(self, n: int) -> None:
        self.n, self.items = n, tuple(size for size in self.SIZES for _ in range(n))

    def advance(self, packed: int, size: int) -> int:
        if self.items[packed : packed + 1] != (size,):
            raise IllegalMove("that is not the next item")
        return packed + 1

    def may_stop(self, packed: int) -> bool:
        return packed % self.n == 0

    def answers(self, loads: Loads, size: int) -> list[int]:
        """The load of the bin to use, which is 0 for a new one."""
        return [load for load in dict.fromkeys((0, *loads)) if load + size <= self.CAPACITY]

    def move(self, loads: Loads, size: int, load: int) -> tuple[Loads, int]:
        after = list(loads) if load else [*loads, 0]
        after[after.index(load)] += size
        return tuple(sorted(after)), 0 if load else 1


def plain_lp(game: Game) -> float:
    """The least c for a unit flow over (node, configuration) with cost ≤ c·OPT wherever the input may end.

    Column 0 is c, and each other one is a move. A node of the tree holds its context, the optimum and the
    arriving moves of each configuration, and the moves on its path that cost something.
    """
    flow: list[tuple[int, int, float]] = []
    ends: list[tuple[int, int, float]] = []
    supply: list[int] = []
    columns, stops = 1, 0
    nodes: list[Any] = [(game.opening, {game.initial: 0}, {game.initial: []}, [])]
    while nodes:
        context, optimum, arriving, paid = nodes.pop()
        if game.may_stop(context):
            ends += [(stops, column, cost) for column, cost in [(0, -min(optimum.values())), *paid]]
            stops += 1
        for request in game.legal_requests(context):
            best: dict[Any, Any] = {}
            onward, costs = defaultdict(list), list(paid)
            for here, inflow in arriving.items():
                flow += [(len(supply), column, -1) for column in inflow]
                for answer in game.answers(here, request):
                    there, cost = game.move(here, request, answer)
                    best[there] = min(best.get(there, math.inf), optimum[here] + cost)
                    flow.append((len(supply), columns, 1))
                    onward[there].append(columns)
                    if cost:
                        costs.append((columns, cost))
                    columns += 1
                supply.append(0 if inflow else 1)
            nodes.append((game.advance(context, request), best, onward, costs))

    def matrix(entries: list[tuple[int, int, float]], height: int) -> Any:
        row, column, value = zip(*entries, strict=True)
        return sparse.csr_array((value, (row, column)), shape=(height, columns))

    goal = [1] + [0] * (columns - 1)
    return float(linprog(goal, matrix(ends, stops), [0] * stops, matrix(flow, len(supply)), supply).fun)


def compared(name: str, build: Callable[[], Game], repeats: int = 3) -> Row:
    """Each run gets a new game, so that none profits from what an earlier one has learnt about it."""
    ours, solution = timed(lambda: solve_game(build()), repeats)
    theirs, value = timed(lambda: plain_lp(build()), repeats)
    if solution.ratio is None or not math.isclose(solution.ratio, value, rel_tol=1e-6):
        raise SystemExit(f"{name}: we get {solution.lower} to {solution.upper}, and the plain LP {value}")
    return Row(
        work=f"the best ratio of {name}, exactly",
        seconds=ours,
        beside=f"one HiGHS LP in floats, {theirs:.3g} s",
        result=f"{theirs / ours:.1f}× faster",
        target="no later than the LP, and the aim is 3× sooner",
        met=ours <= theirs,
    )


def run() -> Iterator[Row]:
    yield compared("bidding up to 64", partial(Bids, 64))
    yield compared("bidding up to 100", partial(Bids, 100))
    yield compared("bin packing with three batches of 6", partial(Batches, 6))
