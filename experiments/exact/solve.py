"""The exact competitive ratio of one algorithm."""

import warnings
from collections.abc import Iterable
from fractions import Fraction

from experiments.exact.limits import MAX_DISTRIBUTIONS, MAX_STATES, MAX_VALUES, Clock, Limits
from experiments.exact.methods.bounds import Bounds, Question, run
from experiments.exact.methods.one_algorithm import KINDS, OneAlgorithm
from experiments.exact.model.automaton import Automaton
from experiments.exact.model.automaton import expected_cost as automaton_cost
from experiments.exact.model.guards import require_faithful
from experiments.exact.model.rules import Rules
from experiments.exact.notes import float_weights, with_general_notes
from experiments.exact.solution import Solution
from experiments.introspection.outside_state import OutsideState
from games.core.errors import InputError, unknown
from games.core.game import Game, Request
from games.core.numbers import whole
from games.core.players import OBLIVIOUS, Algorithm, require
from games.core.sequences import as_sequence


def solve(
    game: Game,
    algorithm: Algorithm,
    against: str = OBLIVIOUS,
    *,
    baseline: Algorithm | None = None,
    strict: bool | None = None,
    symmetry: bool = True,
    max_states: int = MAX_STATES,
    max_values: int = MAX_VALUES,
    max_distributions: int = MAX_DISTRIBUTIONS,
    time_limit: float | None = None,
) -> Solution:
    """The competitive ratio of a finite-state algorithm in a finite game or on unlimited pages.

    Args:
        against: "oblivious", "adaptive-online", "adaptive-offline" or, in a game that always ends,
            "random-order". An adaptive adversary sees the algorithm's past coins as well as its answers.
        baseline: another online algorithm to divide by, in place of the optimum.
        strict: allow no additive constant. The default is the game's own form.
        symmetry: merge states that differ only by a symmetry of the game, where the algorithm respects it.
        max_states: past this many states, return bounds. A thirtieth of them, but at least 100,000, may be
            states of the algorithm alone.
        max_values: raise LimitError once one attribute, or the work functions, have held this many numbers.
        max_distributions: past this many distributions over the algorithm's states, return bounds.
        time_limit: after this many seconds, take a moment more for quick bounds, and return the best.

    >>> from games import Paging
    >>> from algorithms import Marking
    >>> solve(Paging(4, pages=5), Marking()).ratio, solve(Paging(4), Marking()).ratio
    (Fraction(25, 12), Fraction(19, 6))
    """
    require(game, algorithm)
    if against not in KINDS:
        raise unknown("adversary class", str(against), KINDS)
    if baseline is not None:
        require(game.adversary_side, baseline)
        if against != OBLIVIOUS:
            raise InputError("the ratio to a baseline is taken over fixed sequences: use against='oblivious'")
    rules, clock = Rules(game), Clock(time_limit)
    if rules.unlimited and not symmetry:
        raise InputError(f"{game!r} has unlimited pages, which can be solved only with symmetry")
    limits = Limits.of(max_states, max_values, max_distributions)
    strict = game.strict if strict is None else bool(strict)
    bounds = Bounds(Question(rules, against, strict, limits, symmetry, algorithm, baseline))
    one = OneAlgorithm(bounds.question)
    run(one.methods(), bounds, clock)
    one.require_honest(bounds.high)
    bounds.notes += one.notes
    return with_general_notes(bounds.solution(), rules, one.automata)


def expected_cost(
    game: Game, algorithm: Algorithm, requests: Iterable[Request], *, max_states: int = 100_000
) -> Fraction:
    """The exact expected cost (or profit) of an algorithm on a fixed sequence, over all its coins.

    >>> from games import Paging
    >>> from algorithms import Random
    >>> expected_cost(Paging(2, pages=3), Random(), [2, 0, 1])
    Fraction(9, 4)
    """
    require(game, algorithm)
    listed = as_sequence(requests)
    game.check_requests(listed)
    outside, automaton = OutsideState(algorithm), Automaton(game, algorithm)
    # A short sequence is run several times, so that stray randomness has a probability to show.
    require_faithful(automaton, outside, [*listed, None] * (1 + 300 // (len(listed) + 1)))
    cost = automaton_cost(automaton, listed, whole(max_states, "max_states"))
    outside.require_unchanged()
    if note := float_weights(automaton):
        warnings.warn(note, stacklevel=2)
    return Fraction(cost)
