"""Distributions over finite sequences, as acyclic graphs that keep their structure."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

from adversaries.independent import Independent
from adversaries.mixtures import FiniteDistribution
from adversaries.random_order import Shuffled
from experiments.exact.graph.numbering import Numbering
from experiments.exact.limits import TooLarge
from experiments.exact.model.random_order import draws_from
from games.core.coins import Coins, ScriptedCoins
from games.core.described import name_of
from games.core.errors import ContractError, InputError
from games.core.game import Game, Request
from games.core.numbers import Rational
from games.core.players import OBLIVIOUS, Adversary, fresh
from games.core.progress import checkpoint

_LONGEST = 100_000


class Draw(NamedTuple):
    """With this probability, a request and the next node. The request None ends the sequence."""

    probability: Rational
    request: Request | None
    target: Any = None


class Law(NamedTuple):
    """The probability of each first node, and the draws at each node. They lead to later nodes."""

    starts: list[tuple[Rational, int]]
    nodes: list[list[Draw]]
    multisets: list[tuple[Rational, tuple[Request, ...]]] | None = None
    """If it is a random order: the requests of each first node, with its probability."""


def explored(
    starts: Iterable[tuple[Rational, Hashable]], draws: Callable[[Any], Iterable[Draw]], limit: float
) -> Law:
    """The law that can be reached. A node is kept apart at each length, so that draws lead forwards."""
    numbers, nodes = Numbering(), list[list[Draw]]()
    first = [(probability, numbers[0, start]) for probability, start in starts]
    for length, node in numbers.keys_in_order:
        ahead = draws(node)
        nodes.append(
            [d if d.request is None else d._replace(target=numbers[length + 1, d.target]) for d in ahead]
        )
        if len(numbers) > limit:
            raise TooLarge(f"the distribution has more than {limit:,} prefixes")
        checkpoint("listing prefixes", len(nodes), len(numbers))
    return Law(first, nodes)


def of_sequences(support: Iterable[tuple[Rational, Sequence[Request]]], limit: float) -> Law:
    """The tree of prefixes."""
    prefixes = Numbering([None])  # the others are (the shorter one, a request)
    weights: dict[int, dict[tuple[Request | None, int], Rational]] = defaultdict(lambda: defaultdict(int))
    for weight, sequence in support:
        prefix = 0
        for request in sequence:
            longer = prefixes[prefix, request]
            weights[prefix][request, longer] += weight
            prefix = longer
        weights[prefix][None, prefix] += weight
        if len(prefixes) > limit:
            raise TooLarge(f"the mixture has more than {limit:,} prefixes")
        checkpoint("listing prefixes", len(prefixes))

    def draws(prefix: int) -> list[Draw]:
        total = sum(weights[prefix].values())
        return [Draw(Fraction(weight, 1) / total, *way) for way, weight in weights[prefix].items()]

    return explored([(1, 0)], draws, limit)


def of_multisets(support: Iterable[tuple[Rational, Sequence[Request]]], limit: float) -> Law:
    """Each multiset in random order. A node is the requests that are left."""
    requests, weights = Numbering(), Counter[tuple[int, ...]]()
    for weight, multiset in support:
        weights[tuple(sorted(requests[request] for request in multiset))] += weight  # type: ignore[assignment]
    listed, total = requests.keys_in_order, weights.total()
    starts = [(Fraction(weight) / total, places) for places, weight in weights.items()]

    def draws(left: tuple[int, ...]) -> list[Draw]:
        return [Draw(share, listed[place], rest) for place, share, rest in draws_from(left)] or [
            Draw(1, None)
        ]

    multisets: Any = [(share, tuple(listed[place] for place in places)) for share, places in starts]
    return explored(starts, draws, limit)._replace(multisets=multisets)


def law_of(game: Game, adversary: Adversary, limit: float) -> Law:
    """The law of an oblivious adversary that ends, or of one in random order."""
    if type(adversary) is Independent:
        laws = [*adversary.laws, {None: Fraction(1)}]
        return explored([(1, 0)], lambda step: [Draw(p, r, step + 1) for r, p in laws[step].items()], limit)
    if type(adversary) is Shuffled:
        return of_multisets(_support(game, adversary.adversary), limit)
    return (of_sequences if adversary.kind == OBLIVIOUS else of_multisets)(_support(game, adversary), limit)


def _support(game: Game, adversary: Any) -> Sequence[tuple[Rational, Sequence[Request]]]:
    """Each sequence that it can make, with its probability: its code is run on every outcome of its coins."""
    if isinstance(adversary, FiniteDistribution):
        return adversary.support(game)
    name = name_of(adversary)
    if adversary.endless and game.horizon is None:
        raise InputError(f"{name} never ends, so its sequences cannot be listed in {game!r}")

    def run(coins: Coins) -> tuple[Request, ...]:
        checkpoint()
        most = game.horizon if adversary.endless else _LONGEST + 1
        sequence = tuple(islice(fresh(adversary, game).requests(coins), most))
        if len(sequence) > _LONGEST:
            raise InputError(
                f"{name} is still going after {_LONGEST:,} requests, so its sequences cannot be listed"
            )
        return sequence

    coins = ScriptedCoins()
    try:
        support = coins.outcomes(run)
    except AttributeError as error:
        if error.obj is not coins:
            raise
        raise InputError(
            f"{name} uses `coins.{error.name}`, whose outcomes cannot be listed. To be a distribution, an "
            "adversary may use `choice`, `flip` and `shuffled`, and no private run."
        ) from None
    if any(coins.outcomes(run) != support for _ in range(1 if len(support) > 20 else 20)):
        raise ContractError(
            f"{name} makes other requests on the same coins: draw all randomness from `coins`"
        )
    return support
