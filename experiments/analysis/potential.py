"""The potential checker."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from experiments.analysis.claims import Claim, Edge, machine_of
from experiments.analysis.verdict import Verdict
from experiments.exact.model.model import Kind, Model, Node
from experiments.exact.model.opponents import Configurations
from experiments.exact.model.rules import Rules
from games.core.described import name_of
from games.core.ending import require_plain
from games.core.errors import InputError
from games.core.game import Configuration, Game
from games.core.numbers import Number, Rational, number, positive, rational
from games.core.players import Algorithm, require

_STEP = (
    "With the algorithm in {0} and the adversary in {1}, the request {request} takes the adversary to {2} "
    "and Φ from {3} to {4} in expectation. The algorithm's expected {7} is {5} and the adversary's {6}, so "
    "the inequality fails by {value}."
)


def check_potential(
    game: Game,
    algorithm: Algorithm,
    ratio: Number | str,
    potential: Callable[..., Number],
    *,
    max_states: int = 100_000,
) -> Verdict:
    """Check `E[ALG + ΔΦ] ≤ ratio·ADV` for every reachable state, request and answer of the adversary.

    If it holds, the algorithm is `ratio`-competitive in this game against adaptive online, and so against
    oblivious. When maximising, the inequality is `ADV + E[ΔΦ] ≤ ratio·E[ALG]`. In a strict game, such as ski
    rental, Φ must also never end below its first value.

    `potential(ours, theirs)` gets the algorithm's and the adversary's configuration. With a third parameter
    it gets the algorithm too, in its present state, and a further one named `game` gets the game. Return
    integers or fractions: a float counts as exactly the decimal it prints as, rounding errors and all.

    >>> from games import Paging
    >>> from algorithms import Random
    >>> check_potential(Paging(3, pages=5), Random(), 3, lambda ours, theirs: 3 * len(ours - theirs)).holds
    True
    """
    model, c = model_of(game, algorithm), rational(positive(ratio, "the ratio"))
    phi = potential_on(model, potential)
    word, finals = "profit" if game.maximise else "cost", set()

    def edges(node: Node) -> Iterator[Edge]:
        if model.may_stop(node):
            finals.add(phi(node))
        for request, gain, loss, successors in model.actions(node):
            mean = sum(probability * phi(after) for probability, after, _ in successors)
            paid = (loss, gain) if game.maximise else (gain, loss)
            _, configuration = node.ours
            facts = (
                configuration,
                node.side.holding,
                successors[0].node.side.holding,
                phi(node),
                mean,
                *paid,
                word,
            )
            excess = rational(gain + mean - phi(node) - c * loss)
            for _, after, _ in successors:
                yield Edge(request, after, value=excess, facts=facts, configuration=after.ours[1])

    def endings(node: Node) -> Iterator[Edge]:
        for edge in edges(node):
            after: Any = edge.target
            fall = phi(model.start) - phi(after) if model.may_stop(after) else None
            yield edge._replace(value=fall)

    text = f"Φ shows {name_of(algorithm)} to be {c}-competitive against adaptive online on {game!r}"
    verdict = Claim(text, "≤", 0, _STEP).check(model.start, edges, max_states)
    if game.strict and verdict.holds is not False:
        complaint = "Φ ends {value} below its first value, and this game allows no additive constant."
        ending = Claim(text, "≤", 0, complaint).check(model.start, endings, max_states)
        verdict = ending if ending.counterexample else verdict
    if not verdict.holds:
        return verdict
    return replace(verdict, additive=phi(model.start) - min(finals, default=phi(model.start)))


def model_of(game: Game, algorithm: Algorithm) -> Model:
    """The algorithm against adaptive online. No states are merged, as Φ may tell them apart."""
    require(game, algorithm)
    require_plain(game, "a potential")
    machine, rules = machine_of(game, algorithm), Rules(game, allow_negative=True)
    if rules.unlimited:
        raise InputError(f"a potential is checked in every state, so give {game!r} a number of pages")
    return Model(Kind.CONFIGURATIONS, machine, Configurations(rules))


def potential_on(
    model: Model, potential: Callable[..., Number], what: str = "the potential"
) -> Callable[[Node], Rational]:
    """The user's function as one of the model's states. Before the coins of `start`, it is their mean."""
    machine, function = model.automaton, StateFunction(potential, what)

    @cache
    def phi(node: Node) -> Rational:
        if model.tosses_first(node):
            return rational(
                sum(probability * phi(Node(start, node.side)) for probability, start in machine.starts)
            )
        _, ours = node.ours
        player = (
            machine.player(node.ours, model.game.position(ours).view) if function.sees_algorithm else None
        )
        return function(ours, node.side.holding, player, model.game)

    return phi


class StateFunction:
    """A user's potential or feature, which is handed only what its parameters ask for."""

    def __init__(self, function: Callable[..., Number], what: str) -> None:
        self._function, self._what = function, what
        try:
            signature = inspect.signature(function)
        except (TypeError, ValueError):
            signature = inspect.Signature()
        game = signature.parameters.get("game")
        # In `lambda ours, theirs, game=other: ...` the user has chosen the game already.
        if game is not None and game.default is not game.empty and game.default is not None:
            game = None
        self._place = None if game is None else list(signature.parameters).index("game")
        others = signature.replace(parameters=[p for p in signature.parameters.values() if p is not game])
        if not _accepts(others, 2) and not _accepts(others, 3):
            raise InputError(
                f"{what} must be a function of (ours, theirs) or of (ours, theirs, algorithm), "
                "and may have one more parameter named game"
            )
        self.sees_algorithm = not _accepts(others, 2)

    def __call__(
        self, ours: Configuration, theirs: Configuration, algorithm: Algorithm | None, game: Game
    ) -> Rational:
        given = [ours, theirs, algorithm] if self.sees_algorithm else [ours, theirs]
        if self._place is None:
            value = self._function(*given)
        elif self._place < len(given):
            value = self._function(*given[: self._place], game, *given[self._place :])
        else:
            value = self._function(*given, game=game)
        return rational(number(value, f"the value of {self._what}"))


def _accepts(signature: inspect.Signature, count: int) -> bool:
    try:
        signature.bind(*range(count))
    except TypeError:
        return False
    return True
