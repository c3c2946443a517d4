"""Checking a user's fast optimum or position against the rules, on the very input that it is used for.

To check everything would make a shortcut pointless. So each call has a budget of moves, within which a small
input is checked whole and a large one on a prefix. Nothing is carried from one call to the next, and no clock
is read, so the same call always has the same outcome.
"""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from itertools import islice
from types import MethodType
from typing import TYPE_CHECKING, Any

from games.core.ending import final_amount, has_rule
from games.core.errors import IllegalMove, InputError, LimitError, ShortcutError
from games.core.numbers import Number
from games.core.progress import checkpoint
from games.core.request_rules import RequestRules
from games.core.sequences import as_sequence

if TYPE_CHECKING:
    from games.core.game import Answer, Configuration, Game, Position, Request

MOVES_FOR_A_CALL = 20_000
MOVES_FOR_A_REPEAT = 500
"""The budget of a call that is one of thousands, such as a trial of an estimate."""

# To check a position's move, its whole configuration is copied and compared, which is dearer than a move.
_MOVES_FOR_A_POSITION_CHECK = 10
_SPOT_CHECK_EVERY = 1_000

_budget: ContextVar[int] = ContextVar("moves for an audit", default=MOVES_FOR_A_CALL)
# One shortcut may call another, or its parent's through `super()`. Only the outermost must be right.
_inside: ContextVar[bool] = ContextVar("inside a shortcut", default=False)


def agree(claimed: object, true: Number) -> bool:
    """Whether two costs are equal, but for the rounding of floats."""
    rounded = isinstance(claimed, float) or isinstance(true, float)
    with contextlib.suppress(TypeError):
        return bool(claimed == true or (rounded and math.isclose(claimed, true, abs_tol=1e-12)))  # type: ignore[arg-type]
    return False


class Audited:
    """A method of a user's game, whose results are compared with the rules."""

    def __init__(self, name: str, method: Any) -> None:
        self.name, self.method = name, method

    def __get__(self, game: "Game | None", kind: type | None = None) -> Any:
        return self if game is None else MethodType(self, game)

    def __call__(self, game: "Game", *arguments: object, **named: object) -> object:
        method = self.method.__get__(game, type(game))
        if _inside.get() or len(arguments) + len(named) != (2 if self.name == "prefix_optima" else 1):
            return method(*arguments, **named)
        with unaudited():
            return AUDITS[self.name](game, method, *arguments, *named.values())


@contextlib.contextmanager
def unaudited() -> Iterator[None]:
    """Shortcuts run unchecked in the block, for a caller that checks their results itself."""
    token = _inside.set(True)
    try:
        yield
    finally:
        _inside.reset(token)


@contextlib.contextmanager
def audited_sparingly() -> Iterator[None]:
    """Calls in the block have the small budget, for a caller that makes a great many."""
    token = _budget.set(MOVES_FOR_A_REPEAT)
    try:
        yield
    finally:
        _budget.reset(token)


def _true_optima(game: "Game", requests: Sequence["Request"]) -> list[Number]:
    """The optimum of each prefix, for as many as the budget covers.

    This uses the rules alone: pruning by a `distance` would be work that no budget counts.
    """
    rules, order, budget = game.adversary_side, RequestRules(game), _budget.get()
    better = max if game.maximise else min
    context, moves = order.opening, 0
    values: dict[Configuration, Number] = {rules.initial: 0}
    has_final = has_rule(rules, "final")
    optima = [final_amount(rules, rules.initial)]
    for request in requests:
        context = order.advance(context, request)
        later: dict[Configuration, Number] = {}
        for configuration, value in values.items():
            try:
                answers = list(islice(rules.answers(configuration, request), budget - moves + 1))
            except LimitError:  # the game itself finds them too many to list
                return optima
            if moves + len(answers) > budget:
                return optima
            for answer in answers:
                after, cost = rules.move(configuration, request, answer)
                later[after] = better(later[after], value + cost) if after in later else value + cost
                moves += 1
                if moves % 256 == 0:
                    checkpoint("checking a shortcut", moves, budget)
        if not later:
            raise InputError(f"{rules!r} lists no answer to the request {request!r}")
        values = later
        totals = (value + rules.final(end) for end, value in values.items()) if has_final else values.values()
        optima.append(better(totals))
    return optima


def _compare(game: "Game", name: str, requests: Sequence["Request"], claimed: object, true: Number) -> None:
    if not agree(claimed, true):
        shown = str(list(requests[:30]))
        if len(requests) > 30:
            shown += "..."
        ending = ", with `final`," if has_rule(game.adversary_side, "final") else ""
        raise ShortcutError(
            f"the {name} of {game!r} does not follow from its rules: on the requests {shown} it gives "
            f"{claimed}, and the best that `answers` and `move` allow{ending} is {true}. Correct it, or "
            "remove it."
        )


def _optimum(game: "Game", method: Callable[..., Number], given: Iterable["Request"]) -> Number:
    requests = as_sequence(given) if isinstance(given, Iterator) else given
    value, listed = method(requests), as_sequence(requests)
    true = _true_optima(game, listed)
    if len(true) > len(listed):
        _compare(game, "optimum", listed, value, true[-1])
    elif len(true) > 1:
        prefix = listed[: len(true) - 1]
        if game.is_whole(prefix):
            _compare(game, "optimum", prefix, method(prefix), true[-1])
    return value


def _prefix_optima(
    game: "Game", method: Callable[..., list[Number]], requests: Sequence["Request"], lengths: Sequence[int]
) -> list[Number]:
    values = method(requests, lengths)
    true = _true_optima(game, requests[: max(lengths, default=0)])
    claims = dict(zip(lengths, values, strict=True))
    reached = len(true) - 1
    if 0 < reached < max(lengths, default=0):
        (claims[reached],) = method(requests[:reached], [reached])
    for length in (length for length in claims if length <= reached):
        _compare(game, "prefix_optima", requests[:length], claims[length], true[length])
    return values


def total_of_schedule(rules: "Game", requests: Iterable["Request"], answers: Iterable["Answer"]) -> Number:
    """What one side's rules make of these answers, with `final`."""
    position = rules._position_by_rules(rules.initial)
    paid = sum(map(position.serve, requests, answers))
    return paid + final_amount(rules, position.configuration)


def _schedule(
    game: "Game", method: Callable[..., list["Answer"]], given: Iterable["Request"]
) -> list["Answer"]:
    requests = as_sequence(given)
    answers, true = method(requests), _true_optima(game, requests)
    if len(true) > 1:
        prefix = requests[: len(true) - 1]
        tried = answers if len(prefix) == len(requests) else method(prefix)
        try:
            paid = total_of_schedule(game.adversary_side, prefix, tried)
        except IllegalMove as error:
            raise ShortcutError(f"the schedule of {game!r} breaks a rule: {error.rule}") from None
        _compare(game, "schedule", prefix, paid, true[-1])
    return answers


class _AuditedPosition:
    """Makes its first moves by the rules as well, and later ones now and then."""

    _served = 0

    def __init__(
        self, game: "Game", method: Callable[..., "Position"], configuration: "Configuration"
    ) -> None:
        self._game, self._fast = game, method(configuration)

    def __getstate__(self) -> dict[str, object]:
        # Without the count, or equal positions would be different states of an algorithm that holds them.
        return {"_game": self._game, "_fast": self._fast}

    @property
    def view(self) -> "Configuration":
        return self._fast.view

    @property
    def configuration(self) -> "Configuration":
        return self._fast.configuration

    def serve(self, request: "Request", answer: "Answer") -> Number:
        game, fast = self._game, self._fast
        self._served += 1
        if self._served * _MOVES_FOR_A_POSITION_CHECK > _budget.get() and self._served % _SPOT_CHECK_EVERY:
            return fast.serve(request, answer)
        before = fast.configuration
        after, true = game.move(before, request, answer)
        cost = fast.serve(request, answer)
        if not agree(cost, true) or fast.configuration != after:
            raise ShortcutError(
                f"the position of {game!r} does not follow from its rules: from {before!r}, the answer "
                f"{answer!r} to {request!r} leads to {fast.configuration!r} at cost {cost}, and by `move` to "
                f"{after!r} at cost {true}"
            )
        return cost


AUDITS: dict[str, Callable[..., object]] = {
    "optimum": _optimum,
    "prefix_optima": _prefix_optima,
    "schedule": _schedule,
    "position": _AuditedPosition,
}
