"""States in words, for whoever reads a certificate or a drawing. Nothing is checked against them."""

from collections.abc import Mapping, Set
from fractions import Fraction
from functools import cache
from typing import Any

from experiments.exact.model.automaton import UNSTARTED, Automaton, State
from experiments.exact.model.model import Kind, Model
from experiments.exact.model.opponents import Baseline, Side, WorkFunctions
from experiments.exact.model.random_order import RandomOrderModel
from games.core.described import Described
from games.core.immutable import Shared
from games.core.ordering import ascending
from games.core.players import Player, attributes

_LONGEST = 400


def shown(value: Any, depth: int = 6) -> str:
    """A value without the names of its containers' types, and with sets in order."""
    if not depth:
        return "..."
    if isinstance(value, Player):
        value = attributes(value)
    if isinstance(value, Mapping):
        parts = (
            shown(k, depth - 1) + ("" if v is None else f": {shown(v, depth - 1)}") for k, v in value.items()
        )
        return f"[{', '.join(parts)}]"
    if isinstance(value, Set):
        return "{" + ", ".join(shown(part, depth - 1) for part in ascending(value)) + "}"
    if type(value) in (tuple, list):
        return "(" + ", ".join(shown(part, depth - 1) for part in value) + ")"
    return (
        type(value).__name__
        if " at 0x" in (text := repr(value) if isinstance(value, Shared) else str(value))
        else _cut(text)
    )


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST else text[: _LONGEST - 3] + "..."


def state_label(automaton: Automaton, state: State) -> str:
    """The configuration, and the attributes that can change."""
    if state[0] == UNSTARTED:
        return "before its first coins"
    held = attributes(automaton.player(state))
    kept = (f"{name} = {shown(value)}" for name, value in held.items() if not _is_fixed(value))
    return _cut(", ".join([shown(state[1]), *kept]))


def _is_fixed(value: Any) -> bool:
    """Whether an attribute is a constant, such as a table or a game, and not a value that is shared."""
    return isinstance(value, Shared) and (value._identity == id(value) or isinstance(value, Described))


def _mixture(automaton: Automaton, belief: frozenset[tuple[State, Fraction]]) -> str:
    parts = sorted((state_label(automaton, state), probability) for state, probability in belief)
    return parts[0][0] if len(parts) == 1 else _cut(" or ".join(f"{text} with {p}" for text, p in parts))


class Labels:
    """Names the states of a model."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.ours, self.theirs = cache(self._our_part), cache(self._their_part)

    def _our_part(self, ours: Any) -> str:
        return "algorithm: " + (_mixture if self._model.mixed else state_label)(self._model.automaton, ours)

    def _their_part(self, side: Side) -> str:
        model, (context, holding) = self._model, side
        rest = "" if context is None else f"; context: {shown(context)}"
        if isinstance(model, RandomOrderModel):
            holding, places = holding
            rest += "" if places is None else f"; to come: {shown([model.urn.requests[i] for i in places])}"
        if model.kind == Kind.BASELINE:
            assert isinstance(model.opponent, Baseline)
            return f"baseline: {_mixture(model.opponent.beliefs.automaton, holding)}{rest}"
        if isinstance(model.opponent, WorkFunctions):
            return _cut(f"work function: {shown(dict(ascending(holding)))}") + rest
        return f"adversary: {shown(holding)}{rest}"
