"""The best ratio that any algorithm can have in a game."""

from collections.abc import Iterable

from experiments.exact.limits import MAX_STATES, MAX_VALUES, Clock, Limits
from experiments.exact.methods.bounds import Bounds, Question, run
from experiments.exact.methods.every_algorithm import EveryAlgorithm
from experiments.exact.model.rules import Rules
from experiments.exact.notes import with_general_notes
from experiments.exact.solution import Solution
from games.core.errors import InputError, LimitError, unknown
from games.core.game import Game
from games.core.players import ADAPTIVE_OFFLINE, ADAPTIVE_ONLINE, OBLIVIOUS, Algorithm, require, require_game

CLASSES = (OBLIVIOUS, ADAPTIVE_ONLINE, ADAPTIVE_OFFLINE)


def solve_game(
    game: Game,
    against: str = OBLIVIOUS,
    *,
    strict: bool | None = None,
    symmetry: bool = True,
    candidates: Iterable[Algorithm] = (),
    max_states: int = MAX_STATES,
    max_values: int = MAX_VALUES,
    time_limit: float | None = None,
) -> Solution:
    """The least competitive ratio of any algorithm against a class, with such an algorithm as `.algorithm`.

    Against adaptive offline, which is also the best deterministic ratio, the answer is exact unless a limit
    is hit, and so it is against oblivious in a short game that always ends. Otherwise it is exact where two
    computed bounds meet.

    Args:
        symmetry: use the symmetries that the game declares.
        candidates: algorithms to solve first, for an upper bound to start from.
        time_limit: refine the bounds for up to about this many seconds. Without one, it stops after a fixed
            amount of work, which grows with `max_states`.

    >>> from games import SkiRental
    >>> solve_game(SkiRental(50, 300), against="oblivious").ratio
    Fraction(46656, 31031)
    """
    require_game(game)
    if against not in CLASSES:
        raise unknown("adversary class", str(against), CLASSES)
    if isinstance(candidates, str) or not isinstance(candidates, Iterable):
        raise InputError(f"candidates must be a list of algorithms, such as [Marking()], not {candidates!r}")
    offered = list(candidates)
    for candidate in offered:
        require(game, candidate)
    rules, clock = Rules(game), Clock(time_limit)
    strict = game.strict if strict is None else bool(strict)
    bounds = Bounds(Question(rules, against, strict, Limits.of(max_states, max_values), symmetry))
    rules.require_few_requests()
    try:
        run(EveryAlgorithm(bounds.question, clock).methods(offered), bounds, clock)
    except LimitError as reason:  # a refusal, which need not cost the user the bound of a candidate
        if bounds.upper is None:
            raise
        bounds.stopped = str(reason).removesuffix(".")
    return with_general_notes(bounds.solution(), rules)
