"""The one game loop."""

from collections.abc import Iterable, Sequence, Sized
from itertools import islice
from typing import Any, NamedTuple

from games.core.arguments import flag, several
from games.core.coins import Rng, SampledCoins, seed_of
from games.core.described import name_of
from games.core.ending import has_final, hides
from games.core.errors import IllegalMove, InputError, LimitError
from games.core.game import Context, Game, Request
from games.core.numbers import Number, whole
from games.core.players import (
    ADAPTIVE_ONLINE,
    OBLIVIOUS,
    RANDOM_ORDER,
    Adversary,
    Algorithm,
    defines,
    fresh,
    require,
)
from games.core.progress import checkpoint
from games.referee.adaptive import AdaptiveSide
from games.referee.match import Checkpoint, Match
from games.referee.run import Run, private_runs
from games.referee.streams import Chase, shuffle, take
from games.referee.transcript import Step, Transcript

MAX_STEPS = 1_000_000_000
MAX_OPEN_ENDED = 2_000_000
_STRETCH = 1 << 14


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
    flag(transcript, "transcript")
    checkpoints = several(checkpoints, "checkpoints", "lengths")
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
    adversary = fresh(prototype, game)
    if steps is not None:
        steps = whole(steps, "steps", most=MAX_STEPS)
    elif adversary.endless:
        steps = game.horizon
        if steps is None:
            raise InputError(f"the adversary {name_of(adversary)} never stops: give the number of steps")

    record: list[Step] | None = [] if transcript else None
    order_coins = SampledCoins(seed, trial, 2)
    if adversary.kind in (OBLIVIOUS, RANDOM_ORDER):
        sequence = _committed(game, algorithm, adversary, steps, adversary_coins, order_coins)
        cuts = _cuts(checkpoints, len(sequence))
        played = _play_sequence(game, algorithm, sequence, coins, cuts, record)
    else:
        cuts = _cuts(checkpoints, steps or MAX_OPEN_ENDED + 1)
        chases = steps and record is None and defines(adversary, Adversary._chased)
        points = adversary._chased() if chases else None
        fast = _compiled(game, algorithm, Chase(points, cuts[-1]), coins, cuts) if points else None
        played = fast or _play_adaptive(
            Run(game, algorithm, coins), adversary, adversary_coins, steps, cuts, record
        )

    requests, costs, paid = played
    if adversary.kind != ADAPTIVE_ONLINE:
        paid = game.prefix_optima(requests, [min(cut, len(requests)) for cut in cuts])
    marks = [
        Checkpoint(steps=cut, algorithm_cost=ours, adversary_cost=theirs)
        for cut, ours, theirs in zip(cuts[:-1], costs, paid, strict=False)
        if cut <= len(requests)
    ]
    kept = None
    if record is not None:
        kept = Transcript(
            game=game,
            algorithm=name_of(algorithm),
            adversary=name_of(adversary),
            adversary_class=adversary.kind,
            steps=tuple(record),
            algorithm_cost=costs[-1],
            adversary_cost=paid[-1],
        )
    return Match(
        game=game,
        algorithm=name_of(algorithm),
        adversary=adversary,
        algorithm_cost=costs[-1],
        adversary_cost=paid[-1],
        requests=requests,
        seed=seed,
        randomised=coins.tossed or adversary_coins.tossed or order_coins.tossed,
        checkpoints=tuple(marks),
        transcript=kept,
    )


def cost_on(game: Game, algorithm: Algorithm, requests: Sequence[Request], coins: SampledCoins) -> Number:
    """What an algorithm pays on requests that are known to be legal, without computing their optimum."""
    return _play_sequence(game, algorithm, requests, coins, [len(requests)], None).costs[0]


class _Played(NamedTuple):
    """The requests, and what the algorithm and an adaptive-online adversary pay for ending at each cut."""

    requests: Sequence[Request]
    costs: list[Number]
    adversary_costs: list[Number]


def _cuts(checkpoints: Sequence[int], length: int) -> list[int]:
    return [*(checkpoint for checkpoint in checkpoints if checkpoint <= length), length]


def _committed(
    game: Game,
    algorithm: Algorithm,
    adversary: Any,
    steps: int | None,
    coins: SampledCoins,
    order_coins: SampledCoins,
) -> Sequence[Request]:
    """The whole sequence, taken before the live run exists. `order_coins` shuffle it for random order."""
    player = f"the adversary {name_of(adversary)}"
    with private_runs(adversary, lambda private_coins: Run(game, algorithm, private_coins)):
        offered = adversary.requests(coins)
        if not isinstance(offered, Iterable):
            raise InputError(f"{player} must return or yield its requests, but returned {offered!r}")
        if steps is None and isinstance(offered, Sized):
            steps = len(offered)
        sequence = take(offered, MAX_OPEN_ENDED + 1 if steps is None else steps)
    if adversary.kind == RANDOM_ORDER:
        sequence, player = shuffle(sequence, order_coins), f"{player}, once shuffled"
    _require_end(game, adversary, game.check_requests(sequence, player), len(sequence), steps)
    return sequence


def _play_sequence(
    game: Game,
    algorithm: Algorithm,
    requests: Sequence[Request],
    coins: SampledCoins,
    cuts: Sequence[int],
    record: list[Step] | None,
) -> _Played:
    if record is None and (fast := _compiled(game, algorithm, requests, coins, cuts)):
        return fast
    run, coming, costs = Run(game, algorithm, coins), iter(requests), []
    for cut in cuts:
        while stretch := list(islice(coming, min(cut - run.steps, _STRETCH))):
            if record is None:
                run._serve_all(stretch)
            else:
                for request in stretch:
                    cost = run.serve(request)
                    record.append(Step.of(request, run.last_answer, cost))
            checkpoint("playing", run.steps, cuts[-1])
        costs.append(run.total)
    return _Played(requests, costs, [])


def _play_adaptive(
    run: Run,
    adversary: Adversary,
    coins: SampledCoins,
    steps: int | None,
    cuts: Sequence[int],
    record: list[Step] | None,
) -> _Played:
    side, requests, costs, paid = AdaptiveSide(run, adversary, coins), [], [], []
    coming = iter(side)
    for cut in cuts:
        for request in islice(coming, cut - run.steps):
            cost = run.serve(request)
            requests.append(request)
            if record is not None:
                record.append(Step.of(request, run.last_answer, cost, side.last_answer, side.last_cost))
            if run.steps % _STRETCH == 0:
                checkpoint("playing", run.steps, steps)
        costs.append(run.total)
        paid.append(side.total)
    _require_end(run.game, adversary, side.context, len(requests), steps)
    return _Played(requests, costs, paid)


def _compiled(
    game: Game,
    algorithm: Algorithm,
    source: Sequence[Request] | Chase,
    coins: SampledCoins,
    cuts: Sequence[int],
) -> _Played | None:
    """The match as the algorithm's kernel plays it, if it has one for this game and that is worth it."""
    if not source or not defines(algorithm, Algorithm._kernel) or hides(game) or has_final(game):
        return None
    result = algorithm._kernel(game, source, coins, cuts)
    if result is None:
        return None
    requests, costs = result
    return _Played(requests, costs, adversary_costs=[])


def _require_end(game: Game, adversary: Adversary, context: Context, length: int, steps: int | None) -> None:
    if steps is None and length > MAX_OPEN_ENDED:
        raise LimitError(
            f"the adversary {name_of(adversary)} is still going after {MAX_OPEN_ENDED:,} requests: "
            "give the number of steps"
        )
    if not game.may_end(context, length):
        rule = f"the sequence may not end after {length} requests in {game!r}"
        raise IllegalMove(rule, length + 1, f"the adversary {name_of(adversary)}")
