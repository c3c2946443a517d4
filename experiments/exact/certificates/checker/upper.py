"""Confirming an upper graph: one algorithm against every adversary of a class."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from experiments.exact.certificates.check import Exact, Failure, require
from experiments.exact.certificates.checker.parts import Payer, SeenState
from experiments.exact.certificates.checker.renamings import PageRenamings, Permutation, Renamings
from experiments.exact.certificates.checker.rules import Numbered
from experiments.exact.certificates.checker.table import TableRunner
from experiments.exact.certificates.checker.walk import TrueMove, Walk
from experiments.exact.model.plain import END, Urn
from experiments.exact.pages.labelled import pages_in, relabel
from games.core.game import Context, Request

UNSTARTED = -1
"""In place of the algorithm's part, before the coins of its `start`."""


TrueState: TypeAlias = tuple[int, Context, int, tuple[int, ...] | None]
"""The algorithm's part by its number, the context, and the payer's part by its number. In random order, last
come the places of the requests that are still to come, once the adversary has named them."""


class Step(NamedTuple):
    """The algorithm's expected cost, and the parts that may follow with their probabilities."""

    cost: Exact
    probabilities: tuple[Exact, ...]
    parts: tuple[int, ...]


class UpperWalk(Walk):
    """The adversary picks a request, and then one of the payer's ways to serve it."""

    def __init__(self, renamings: Renamings, algorithm: SeenState, payer: Payer) -> None:
        self.renamings, self.algorithm, self.payer = renamings, algorithm, payer
        self.our_parts, self.their_parts = Numbered(), Numbered()
        self.step, self.payments = cache(self._step), cache(self._payments)
        self._ours_renamed, self._theirs_renamed = cache(self._rename_ours), cache(self._rename_theirs)
        self._require_renaming = cache(self._check_renaming)
        law = algorithm.starts()
        self.starts = Step(0, tuple(law.values()), tuple(self.our_parts[part] for part in law))
        start = self._first_part(), renamings.rules.order.opening, self.their_parts[payer.start], None
        super().__init__(renamings.rules, self._renamed(start, renamings.first))

    def run(self) -> None:
        """Raise Failure unless every state has just the moves of the rules."""
        renames = self.rules.graph["renaming"] is not None
        by_table = isinstance(self.algorithm.runner, TableRunner)
        for number, state, true in self.states():
            ours, context, _, coming = true
            if state["stop"] != (self.rules.order.may_stop(context) and not coming):  # [W4]
                raise Failure(f"state {number} is wrong about whether the sequence may end")
            renamings = iter(state.get("renamings", ()))
            for request, outcome, target in self.compare(number, self.moves(true, state["moves"])):
                permutation = self.renamings.listed[next(renamings)] if renames else ()
                if by_table:
                    self._require_renaming(ours, request, permutation)
                self.arrive(number, target, self._renamed(outcome, permutation) if permutation else outcome)

    def moves(self, true: TrueState, listed: list[Any]) -> Iterator[TrueMove]:
        """Every move, in the game's order of requests and then of answers."""
        ours, context, theirs, _ = true
        if ours == UNSTARTED:
            yield (
                None,
                0,
                0,
                self.starts.probabilities,
                [(p, context, theirs, None) for p in self.starts.parts],
            )
            return
        for request, later in self._requests(true, listed).items():
            cost, probabilities, parts = self.step(ours, request, later)
            for paid, after in self.payments(theirs, request, later):
                yield request, cost, paid, probabilities, [(part, later, after, None) for part in parts]

    def _first_part(self) -> int:
        return self.starts.parts[0] if len(self.starts.parts) == 1 else UNSTARTED

    def _step(self, ours: int, request: Request, later: Context) -> Step:
        cost, law = self.algorithm.step(self.our_parts.listed[ours], request, later)
        return Step(cost, tuple(law.values()), tuple(self.our_parts[part] for part in law))

    def _payments(self, theirs: int, request: Request, later: Context) -> list[tuple[Exact, int]]:
        moves = self.payer.moves(self.their_parts.listed[theirs], request, later)
        return [(cost, self.their_parts[part]) for cost, part in moves]

    def _requests(self, true: TrueState, listed: list[Any]) -> dict[Request, Context]:
        """Each request that the graph must list here, with the context after it."""
        rules, (ours, context, theirs, _) = self.rules, true
        if not isinstance(self.renamings, PageRenamings):
            following: dict[Request, Context] = rules.following(context)
            return following
        # A page may be left out if to swap it with a listed one leaves the state as it is.
        both = self.our_parts.listed[ours], self.their_parts.listed[theirs]
        pages = list(dict.fromkeys(rules.request(move[0]) for move in listed))
        if rules.all_requests is None and rules.graph["among"] is None:
            named_and_a_new_one = range(max(pages_in(both), default=-1) + 2)
            allowed = rules.order.following(context, {*named_and_a_new_one, *pages})
        else:
            allowed = rules.following(context)
        for page in allowed.keys() - pages:
            swaps = ([{page: to, to: page}.get(p, p) for p in range(max(page, to) + 1)] for to in pages)
            if not any(relabel(both, swap) == both for swap in swaps):
                raise Failure(f"a state lacks a move for the page {page}")  # [W5]
        return {page: allowed[page] for page in pages}

    def _renamed(self, true: TrueState, permutation: Permutation) -> TrueState:
        if not permutation:
            return true
        ours, context, theirs, _ = true
        context = self.renamings.context(permutation, context)
        return self._ours_renamed(ours, permutation), context, self._theirs_renamed(theirs, permutation), None

    def _rename_ours(self, ours: int, permutation: Permutation) -> int:
        require(ours != UNSTARTED, "it renames before the algorithm has started")
        return self.our_parts[self.algorithm.renamed(self.our_parts.listed[ours], permutation)]

    def _rename_theirs(self, theirs: int, permutation: Permutation) -> int:
        return self.their_parts[self.payer.renamed(self.their_parts.listed[theirs], permutation)]

    def _check_renaming(self, ours: int, request: Request, permutation: Permutation) -> None:
        runner = self.algorithm.runner
        assert isinstance(runner, TableRunner)
        for state in self.algorithm.states(self.our_parts.listed[ours]):
            runner.require_renaming(state, request, permutation)


class RandomOrderWalk(UpperWalk):
    """The adversary names a multiset, and from then on chance draws the requests from it."""

    def __init__(self, renamings: Renamings, algorithm: SeenState, payer: Payer) -> None:
        super().__init__(renamings, algorithm, payer)
        self.urn = Urn(self.rules.game)

    def moves(self, true: TrueState, listed: list[Any]) -> Iterator[TrueMove]:
        _, context, theirs, coming = true
        if coming is None:
            for places in self._multisets():
                started = [(part, context, theirs, places) for part in self.starts.parts]
                yield list(places), 0, 0, self.starts.probabilities, started
        elif coming:
            counts = Counter(coming)
            rests = {place: tuple((counts - Counter([place])).elements()) for place in counts}
            draws: list[Any] = [
                (self.urn.draw(context, p), Fraction(counts[p], len(coming)), rests[p]) for p in counts
            ]
            yield self._draw(true, draws)
        elif not self.rules.order.may_stop(context):  # `final` is still to be paid
            yield self._draw(true, [((END, self.rules.following(context)[END]), Fraction(1), ())])

    def _first_part(self) -> int:
        return UNSTARTED

    def _draw(
        self, true: TrueState, draws: list[tuple[tuple[Request, Context], Fraction, tuple[int, ...]]]
    ) -> TrueMove:
        """The one move in which chance draws a request, with its expected amounts."""
        ours, _, theirs, _ = true
        our_cost, their_cost, law = Fraction(0), Fraction(0), {}
        for (request, later), share, rest in draws:
            cost, probabilities, parts = self.step(ours, request, later)
            ((paid, work),) = self.payments(theirs, request, later)
            for probability, part in zip(probabilities, parts, strict=True):
                law[part, later, work, rest] = share * probability
            our_cost += share * cost
            their_cost += share * paid
        return None, our_cost, their_cost, tuple(law.values()), list(law)

    def _multisets(self) -> Iterator[tuple[int, ...]]:
        """Those that are whole sequences in every order, as ascending places, shortest first."""
        urn, opening = self.urn, self.rules.order.opening
        if urn.ends and urn.is_whole(opening):  # otherwise the empty one is to stop at once
            yield ()
        level: dict[tuple[int, ...], set[Context]] = {(): {opening}}  # where its orders may lead
        while level:
            longer = [
                (*each, last) for each in level for last in range(max(each, default=0), len(urn.requests))
            ]
            reached = {places: self._contexts(places, level) for places in longer}
            level = {places: contexts for places, contexts in reached.items() if contexts}
            yield from (places for places, contexts in level.items() if all(map(urn.is_whole, contexts)))

    def _contexts(
        self, places: tuple[int, ...], shorter: dict[tuple[int, ...], set[Context]]
    ) -> set[Context]:
        """The contexts after every order of a multiset, or none if some order breaks a rule."""
        found: set[Context] = set()
        for last, place in enumerate(places):
            draws = [
                self.urn.draw(context, place)
                for context in shorter.get(places[:last] + places[last + 1 :], ())
            ]
            if not draws or None in draws:
                return set()
            found.update(drawn[1] for drawn in draws if drawn)
        return found
