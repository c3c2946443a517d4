"""Random order, in a game that always ends: the adversary names a multiset, and chance orders it."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

from experiments.exact.limits import TooLarge
from experiments.exact.model.automaton import Automaton
from experiments.exact.model.model import Action, Kind, Model, Node, Successor
from experiments.exact.model.opponents import Side, WorkFunctions
from experiments.exact.model.plain import END, Urn
from games.core.errors import InputError
from games.core.game import Context, Game, Request, oriented
from games.core.numbers import Rational, rational
from games.core.progress import checkpoint
from games.core.request_rules import RequestRules

Places: TypeAlias = tuple[int, ...]
"""A multiset, as the ascending places of its requests among the game's."""

_LONGEST = 100


def multisets(game: Game, limit: int) -> list[Places]:
    """Those that are whole sequences in every order, shortest first."""
    urn, opening = Urn(game), RequestRules(game).opening

    @cache
    def legal_in_every_order(context: Context, places: Places) -> bool:
        checkpoint()
        draws = ((urn.draw(context, place), rest) for place, _, rest in draws_from(places))
        return all(drawn and legal_in_every_order(drawn[1], rest) for drawn, rest in draws) and (
            bool(places) or urn.is_whole(context)
        )

    found: list[Places] = []
    waiting: list[tuple[Places, Context]] = [((), opening)]
    while waiting:  # depth first, so that a game without an end soon shows it
        places, context = waiting.pop()
        found.append(places)
        if len(places) > _LONGEST:
            raise InputError(
                f"a random order can be solved only in a game that always ends within {_LONGEST} requests, "
                f"unlike {game!r}"
            )
        if len(found) > limit:
            raise TooLarge(f"there are more than {limit:,} multisets of requests")
        for place in range(places[-1] if places else 0, len(urn.requests)):
            if drawn := urn.draw(context, place):
                waiting.append(((*places, place), drawn[1]))
        checkpoint("listing multisets", len(found))
    found.sort(key=lambda places: (len(places), places))
    if not (legal := [places for places in found if legal_in_every_order(opening, places)]):
        raise InputError(f"{game!r} has no sequence that is legal in every order, which a random order needs")
    return legal


def draws_from(places: Places) -> Iterator[tuple[int, Fraction, Places]]:
    """Each request that may come next, its probability, and the others."""
    for place in dict.fromkeys(places):
        at = places.index(place)
        yield place, Fraction(places.count(place), len(places)), places[:at] + places[at + 1 :]


class RandomOrderModel(Model):
    """A side holds a work function and the requests still to come.

    Those are None at the start, whose actions have a whole multiset as their request.
    """

    def __init__(self, automaton: Automaton, opponent: WorkFunctions, limit: int) -> None:
        super().__init__(Kind.RANDOM_ORDERS, automaton, opponent)
        self.start = Node(automaton.start, Side(opponent.start.context, (opponent.start.holding, None)))
        self.urn, self._limit = Urn(self.game), limit

    def actions(self, state: Node) -> Iterator[Action]:
        _, (context, (holding, coming)) = state
        if coming is None:
            for places in multisets(self.game, self._limit):
                if places or self.urn.ends:  # otherwise the empty one is to stop at once
                    side = Side(context, (holding, places))
                    starts = [Successor(p, Node(start, side)) for p, start in self.automaton.starts]
                    yield Action(tuple(self.urn.requests[place] for place in places), 0, 0, starts)
        elif coming:
            draws: list[Any] = [(self.urn.draw(context, place), *more) for place, *more in draws_from(coming)]
            yield self._drawing(state, [(request, share, rest) for (request, _), share, rest in draws])
        elif not self.rules.may_stop(context):
            yield self._drawing(state, [(END, 1, ())])

    def _drawing(self, state: Node, draws: list[tuple[Request, Rational, Places]]) -> Action:
        """The one action in which chance draws a request, with its expected amounts."""
        ours, (context, (holding, _)) = state
        our_cost: Rational = 0
        their_cost: Rational = 0
        successors = []
        for request, share, rest in draws:
            (move,) = self.opponent.each_move(Side(context, holding), [request])
            cost, outcomes = self.automaton.step(ours, request)
            side = Side(move.side.context, (move.side.holding, rest))
            successors += [Successor(rational(share * p), Node(after, side)) for p, after in outcomes]
            our_cost += share * cost
            their_cost += share * move.cost
        return Action(None, *oriented(self.game, rational(our_cost), rational(their_cost)), successors)

    def may_stop(self, state: Any) -> bool:
        return not state.side.holding[1] and self.rules.may_stop(state.side.context)
