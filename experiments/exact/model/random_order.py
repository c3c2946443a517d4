"""Random order, in a game that always ends: the adversary names a multiset, and chance orders it."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any

from experiments.exact.limits import TooLarge
from experiments.exact.model.automaton import Automaton
from experiments.exact.model.model import Action, Kind, Model, Node, Successor
from experiments.exact.model.opponents import Side, WorkFunctions
from games.core.errors import InputError
from games.core.game import Context, oriented
from games.core.numbers import Rational, rational
from games.core.progress import checkpoint

_LONGEST = 100


class RandomOrderModel(Model):
    """A side holds a work function and the requests still to come, as their places among the game's.

    Those are None at the start, whose actions have a whole multiset as their request.
    """

    def __init__(self, automaton: Automaton, opponent: WorkFunctions, limit: int) -> None:
        super().__init__(Kind.RANDOM_ORDERS, automaton, opponent)
        self.start = Node(automaton.start, Side(opponent.start.context, (opponent.start.holding, None)))
        self._requests, self._limit = list(self.rules.requests), limit
        self._legal = cache(self._legal_in_every_order)

    def multisets(self) -> list[tuple[int, ...]]:
        """Those that are whole sequences in every order, shortest first."""
        found: list[tuple[int, ...]] = []
        waiting: list[tuple[tuple[int, ...], Context]] = [((), self.rules.opening)]
        while waiting:  # depth first, so that a game without an end soon shows it
            places, context = waiting.pop()
            found.append(places)
            if len(places) > _LONGEST:
                raise InputError(
                    f"a random order can be solved only in a game that always ends, unlike {self.game!r}"
                )
            if len(found) > self._limit:
                raise TooLarge(f"there are more than {self._limit:,} multisets of requests")
            following = self.rules.following(context)
            later = range(places[-1] if places else 0, len(self._requests))
            waiting += [
                ((*places, i), following[self._requests[i]]) for i in later if self._requests[i] in following
            ]
            checkpoint("listing multisets", len(found))
        found.sort(key=lambda places: (len(places), places))
        legal = [places for places in found if self._legal(self.rules.opening, places)]
        if not legal:
            raise InputError(
                f"{self.game!r} has no sequence that is legal in every order, which a random order needs"
            )
        return [places for places in legal if places]

    def _legal_in_every_order(self, context: Context, places: tuple[int, ...]) -> bool:
        following = self.rules.following(context)
        return all(
            self._requests[place] in following and self._legal(following[self._requests[place]], rest)
            for place, _, rest in _draws(places)
        ) and (bool(places) or self.rules.may_stop(context))

    def actions(self, state: Node) -> Iterator[Action]:
        ours, (context, (holding, coming)) = state
        if coming is None:
            for places in self.multisets():
                side = Side(context, (holding, places))
                starts = [
                    Successor(probability, Node(start, side)) for probability, start in self.automaton.starts
                ]
                yield Action(tuple(self._requests[place] for place in places), 0, 0, starts)
        elif coming:
            paid: list[Rational] = [0, 0]
            successors = []
            for place, share, rest in _draws(coming):
                (move,) = self.opponent.each_move(Side(context, holding), [self._requests[place]])
                cost, outcomes = self.automaton.step(ours, move.request)
                side = Side(move.side.context, (move.side.holding, rest))
                successors += [
                    Successor(rational(share * probability), Node(after, side))
                    for probability, after in outcomes
                ]
                paid = [paid[0] + share * cost, paid[1] + share * move.cost]
            yield Action(None, *oriented(self.game, *map(rational, paid)), successors)

    def may_stop(self, state: Any) -> bool:
        coming = state.side.holding[1]
        return not coming and (coming is not None or self.rules.may_stop(state.side.context))


def _draws(places: tuple[int, ...]) -> Iterator[tuple[int, Fraction, tuple[int, ...]]]:
    """Each request that may come next, its probability, and the others."""
    for place in dict.fromkeys(places):
        at = places.index(place)
        yield place, Fraction(places.count(place), len(places)), places[:at] + places[at + 1 :]
