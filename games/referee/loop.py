"""The one game loop."""

from collections.abc import Iterable, Sequence, Sized
from itertools import islice
from typing import Any

from games.core.coins import Rng, SampledCoins, seed_of
from games.core.compiled import worth_compiling
from games.core.described import name_of
from games.core.errors import IllegalMove, InputError, LimitError
from games.core.game import Game, Request
from games.core.numbers import Number, whole
from games.core.players import ADAPTIVE_ONLINE, OBLIVIOUS, Adversary, Algorithm, fresh, own_method, require
from games.core.progress import report
from games.referee.adaptive import AdaptiveSide
from games.referee.match import Checkpoint, Match
from games.referee.run import Run
from games.referee.streams import Chase, take
from games.referee.transcript import Step, Transcript

MAX_STEPS = 2_000_000_000
MAX_OPEN_ENDED = 2_000_000
_REPORT_EVERY = 1 << 16


def play(
    game: Game,
    algorithm: Algorithm,
    adversary: Adversary,
    steps: int | None = None,
    *,
    rng: Rng = None,
    transcript: bool = False,
    checkpoints: Iterable[int] = (),
) -> Match:
    """Play one match of at most `steps` requests; without `steps`, until the adversary stops.

    `transcript` keeps every answer and cost. `checkpoints` are lengths at which to note both costs.

    >>> from games import Paging
    >>> from algorithms import LRU
    >>> from adversaries import Cruel
    >>> match = play(Paging(4, pages=5), LRU(), Cruel(), steps=1000)
    >>> match.algorithm_cost, match.adversary_cost
    (1000, 250)
    """
    require(game, algorithm)
    require(game, adversary, Adversary)
    lengths = sorted({whole(length, "a checkpoint", least=0) for length in checkpoints})
    return play_trial(game, algorithm, adversary, steps, seed_of(rng), 0, lengths, transcript)


def play_trial(
    game: Game,
    algorithm: Algorithm,
    prototype: Adversary,
    steps: int | None,
    seed: int,
    trial: int,
    checkpoints: Sequence[int] = (),
    transcript: bool = False,
) -> Match:
    """`play` for players that are known to fit, on the coins of one trial of a seed."""
    coins, adversary_coins = SampledCoins(seed, trial, 0), SampledCoins(seed, trial, 1)
    adversary: Any = fresh(prototype, game)
    player = f"the adversary {name_of(prototype)}"
    if steps is None and adversary.endless:
        if game.horizon is None:
            raise InputError(f"{player} never stops: give the number of steps")
        steps = game.horizon
    limit = MAX_OPEN_ENDED + 1 if steps is None else whole(steps, "steps", most=MAX_STEPS)

    committed = None
    if adversary.kind == OBLIVIOUS:
        # It commits to the whole sequence before the live run exists.
        adversary._new_run = lambda private_coins: Run(game, algorithm, private_coins)
        offered = adversary.requests(adversary_coins)
        if not isinstance(offered, Iterable):
            raise InputError(f"{player} must return or yield its requests, but returned {offered!r}")
        if steps is None and isinstance(offered, Sized):
            steps = limit = len(offered)
        committed = take(offered, limit)
        del adversary._new_run
        _require_end(game, game.check_requests(committed, player), len(committed), steps, player)
        limit = len(committed)

    cuts = [*(length for length in checkpoints if length <= limit), limit]
    record: list[Step] | None = [] if transcript else None
    own_costs = None
    source: Sequence[Request] | Chase | None = committed
    if steps is not None and (chased := own_method(adversary, "_chased")) and (points := chased()):
        source = Chase(points, limit)
    if fast := None if transcript else _compiled(game, algorithm, source, coins, cuts):
        requests, costs = fast
    elif committed is not None:
        requests = committed
        costs, _ = _serve(Run(game, algorithm, coins), requests, cuts, record)
    else:
        side = AdaptiveSide(Run(game, algorithm, coins), adversary, adversary_coins)
        requests = []
        costs, own_costs = _serve(side.run, side, cuts, record, requests)
        _require_end(game, side.context, len(requests), steps, player)

    lengths = [min(cut, len(requests)) for cut in cuts]
    paid = (
        own_costs
        if own_costs and adversary.kind == ADAPTIVE_ONLINE
        else game.prefix_optima(requests, lengths)
    )
    marks = [
        Checkpoint(*mark) for mark in zip(cuts[:-1], costs, paid, strict=False) if mark[0] <= len(requests)
    ]
    names = name_of(algorithm), name_of(prototype)
    kept = (
        None
        if record is None
        else Transcript(game, *names, adversary.kind, tuple(record), costs[-1], paid[-1])
    )
    randomised = coins.tossed or adversary_coins.tossed
    return Match(
        game, names[0], adversary, costs[-1], paid[-1], requests, seed, randomised, tuple(marks), kept
    )


def cost_on(game: Game, algorithm: Algorithm, requests: Sequence[Request], coins: SampledCoins) -> Number:
    """What an algorithm pays on requests that are known to be legal, without computing their optimum."""
    cuts = [len(requests)]
    fast = _compiled(game, algorithm, requests, coins, cuts)
    return (fast[1] if fast else _serve(Run(game, algorithm, coins), requests, cuts)[0])[0]


def _serve(
    run: Run,
    source: Iterable[Request],
    cuts: Sequence[int],
    record: list[Step] | None = None,
    requests: list[Request] | None = None,
) -> tuple[list[Number], list[Number]]:
    """Serve `source`, and return what the algorithm and the adaptive side had paid at each cut."""
    coming, serve = iter(source), run.serve
    side = source if isinstance(source, AdaptiveSide) else None
    costs, own_costs = [], []
    for cut in cuts:
        while run.steps < cut:
            goal = min(cut, run.steps + _REPORT_EVERY)
            for request in islice(coming, goal - run.steps):
                cost = serve(request)
                if requests is not None:
                    requests.append(request)
                if record is not None:
                    own = (side.last_answer, side.last_cost) if side else (None, None)
                    record.append(Step.of(request, run.last_answer, cost, *own))
            if run.steps < goal:
                break
            report("playing", run.steps, cuts[-1])
        costs.append(run.cost)
        own_costs.append(side.cost if side else 0)
    return costs, own_costs


def _compiled(
    game: Game,
    algorithm: Algorithm,
    source: Sequence[Request] | Chase | None,
    coins: SampledCoins,
    cuts: Sequence[int],
) -> tuple[Sequence[Request], list[Number]] | None:
    """The requests and the costs at the cuts from the algorithm's kernel, if it has one for this match."""
    kernel = own_method(algorithm, "_kernel")
    if not source or kernel is None or not worth_compiling(cuts[-1]):
        return None
    result: tuple[Sequence[Request], list[Number]] | None = kernel(game, source, coins, cuts)
    return result


def _require_end(game: Game, context: object, length: int, steps: int | None, player: str) -> None:
    if steps is None and length > MAX_OPEN_ENDED:
        raise LimitError(
            f"{player} is still going after {MAX_OPEN_ENDED:,} requests: give the number of steps"
        )
    if not game.may_stop(context):
        raise IllegalMove(f"the sequence may not end after {length} requests in {game!r}", length + 1, player)
