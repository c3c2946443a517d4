"""LFD is the offline optimum of paging.

Take any schedule, and the first request at which it evicts another page than LFD, which evicts the one needed
furthest in the future. It can be changed to agree there without costing more. Repeating that turns it into
LFD's own schedule (Belady, 1966).
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from adversaries import Replay, Uniform
from algorithms import Lazy, Random
from experiments.analysis.claims import Claim, Edge
from experiments.analysis.verdict import Counterexample
from experiments.plots.panels import plot_lines
from experiments.proofs.instances import fitted, size
from experiments.proofs.records import RUNS, Step
from experiments.proofs.steps import Argument, Setting, compared
from games import Paging, play
from games.core.game import Answer, Configuration
from games.core.numbers import Number
from games.core.optimum.dynamic_programming import relax
from games.core.players import Algorithm

LENGTH = 80


def argue(seed: int, algorithm: Algorithm | None = None, k: int = 3) -> Argument:
    game = Paging(size(k, 1, 8), pages=k + 2)
    algorithm = fitted(game, algorithm or Random())
    requests = list(play(game, algorithm, Uniform(), LENGTH, rng=seed).requests)

    def costs_on(requests: Sequence[int]) -> list[int]:
        transcript = play(game, Lazy(algorithm), Replay(requests), rng=seed, transcript=True).transcript
        assert transcript is not None
        return exchanges(game, requests, [step.answer for step in transcript.steps])

    def rise(costs: Sequence[int]) -> int:
        return max(after - before for before, after in pairwise(costs))

    def shortest() -> Counterexample:
        prefix = next(requests[:n] for n in range(1, LENGTH + 1) if rise(costs_on(requests[:n])) > 0)
        return Counterexample(f"The schedules cost {costs_on(prefix)} in turn.", tuple(prefix))

    costs, optimum = costs_on(requests), game.optimum(requests)
    names = ("Each exchange costs nothing, or saves a fault", "requests that agree with LFD", "faults in all")
    lines, levels = {"the schedule": costs}, {"the optimum": optimum}
    yield Setting(
        game, [algorithm], lambda ax: plot_lines(range(len(costs)), lines, names, ax, levels=levels)
    )

    scope = f"the algorithm's lazy schedule for {LENGTH} random requests"
    claim = "Making the schedule agree with LFD on one more request adds no fault."
    yield compared(claim, rise(costs), "≤", 0, scope, witness=shortest)
    claim = "After the last exchange, the schedule costs the optimum."
    yield compared(claim, costs[-1], "=", optimum, scope, witness=requests)
    yield _against_all_schedules(game)


def exchanges(game: Paging, requests: Sequence[int], schedule: list[Answer]) -> list[int]:
    """The cost of a lazy schedule, and of the same once it agrees with LFD on 1, 2, ... requests."""
    costs, lfd = [_cost(game, requests, schedule)], game.schedule(requests)
    for agreed in range(1, len(requests) + 1):
        old, new, changed = game.initial, game.initial, lfd[:agreed]
        for time, (page, answer) in enumerate(zip(requests, schedule, strict=True)):
            old, _ = game.move(old, page, answer)
            if time >= agreed:
                # Evict what the old schedule does if that is possible, and else the page that it lacks.
                same = page not in new and answer and answer[0] in new
                changed.append(answer if same else game.follow(new, page, old))
            new, _ = game.move(new, page, changed[time])
        schedule = changed
        costs.append(_cost(game, requests, schedule))
    return costs


def _cost(game: Paging, requests: Sequence[int], schedule: Sequence[Answer]) -> int:
    position = game.position(game.initial)
    return int(sum(map(position.serve, requests, schedule)))


def _against_all_schedules(game: Paging) -> Step:
    pages = game.all_requests()
    longest = max(n for n in range(1, 9) if len(pages) ** n <= 4_000)
    cheapest: dict[tuple[int, ...], dict[Configuration, Number]] = {(): {game.initial: 0}}

    def edges(prefix: tuple[int, ...]) -> Iterator[Edge]:
        if len(prefix) >= longest:
            return
        for page in pages:
            longer = (*prefix, page)
            cheapest[longer] = relax(game, cheapest[prefix], page).values
            yield Edge(
                page, longer, _cost(game, longer, game.schedule(longer)) - min(cheapest[longer].values())
            )

    text = "LFD's cost less that of the best schedule, found by dynamic programming, is 0."
    verdict = Claim(text, "=", 0, "LFD pays {value} more than it must.").check((), edges)
    scope = f"every sequence of up to {longest} requests"
    return Step(text, "=", 0, verdict.worst, bool(verdict), RUNS, scope, None, verdict.counterexample)
