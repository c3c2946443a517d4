"""Following a listed graph from its start, beside the true game.

The walk keeps the true state that it first met at each listed one. Every other way there must arrive at that
very state. So the listed graph is the true one, with each state listed once or several times.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from experiments.exact.certificates.check import Exact, Failure, amounts, require
from experiments.exact.certificates.checker.rules import GameRules
from games.core.progress import checkpoint

TrueMove: TypeAlias = tuple[Any, Exact, Exact, tuple[Exact, ...], Sequence[Any]]
"""A move as the rules give it: its request, the algorithm's amount, the adversary's, and the probabilities
and true states of its outcomes. It is a plain tuple, as there are millions."""


class Walk:
    """`true[n]` is the true state for which the listed state n stands."""

    def __init__(self, rules: GameRules, start: Hashable) -> None:
        self.rules, self.listed = rules, rules.graph["states"]
        self.true: dict[int, Any] = {0: start}

    def states(self) -> Iterator[tuple[int, dict[str, Any], Any]]:
        """Each state's number, its entry and its true state."""
        for number, state in enumerate(self.listed):
            if number not in self.true:
                raise Failure(f"no earlier state leads to state {number}")
            if number % 256 == 0:
                checkpoint("verifying", number, len(self.listed))
            yield number, state, self.true[number]

    def compare(self, number: int, moves: Iterable[TrueMove]) -> list[tuple[Any, Any, int]]:
        """Each (request, true outcome, the state listed for it), once the listed numbers are right."""
        listed, maximise, found = iter(self.listed[number]["moves"]), self.rules.game.maximise, []
        for request, ours, theirs, probabilities, outcomes in moves:
            if (move := next(listed, None)) is None:
                raise Failure(f"state {number} lacks a move, for the request {request!r}")  # [W1]
            true = (theirs, ours, probabilities) if maximise else (ours, theirs, probabilities)
            if amounts(move[1], move[2], *move[3::2]) != true or self._request(move[0]) != request:  # [W2]
                raise Failure(
                    f"a move of state {number}, for the request {request!r}, is not that of the rules"
                )
            for place, outcome in enumerate(outcomes):
                found.append((request, outcome, move[4 + 2 * place]))
        require(next(listed, None) is None, "a state has a move that the rules do not")  # [W11]
        return found

    def arrive(self, number: int, target: int, true: Hashable) -> None:
        """A move of the state `number` has led to this true state, and the graph lists `target` for it."""
        if self.true.setdefault(target, true) != true:
            raise Failure(
                f"a move of state {number} does not lead to the state {target} that it names"
            )  # [W3]

    def _request(self, stored: Any) -> Any:
        if type(stored) is list:  # a multiset, which is compared by its places
            return stored
        return None if stored is None else self.rules.request(stored)
