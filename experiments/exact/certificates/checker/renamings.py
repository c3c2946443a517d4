"""The renamings that a graph uses, once they are confirmed to be symmetries of the rules."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, TypeAlias

from experiments.exact.certificates.check import require
from experiments.exact.certificates.checker.rules import MOST_MOVES, GameRules, Side
from games.core.game import Configuration, Context, Request
from games.core.ordering import ascending
from games.core.progress import checkpoint

Permutation: TypeAlias = tuple[int, ...]
"""The new place of each name. Those past its end stay."""

PAGES_TESTED = "That the game's own rules treat all pages alike was tested, and not proved."
_MOST_PAGE_MOVES = 100_000


class Renamings:
    """Each permutation is confirmed as it stands ("listed"), or as a product of swaps ("swaps")."""

    def __init__(self, rules: GameRules) -> None:
        self.rules, self.game = rules, rules.game
        self.listed = [tuple(each) for each in rules.graph["renamings"]]
        self.first = tuple(rules.graph.get("first_renaming", ()))
        self.caveats: set[str] = set()
        self.checked: dict[Side, set[Configuration]] = {}
        """The configurations in which the moves have been seen to commute."""
        for each in (*self.listed, self.first):
            places = all(type(place) is int for place in each) and sorted(each) == list(range(len(each)))
            require(places, "a renaming is not a permutation")  # [S1]
            require(rules.graph["renaming"] or not each, "it renames, but claims no symmetry")
        self._factors = cache(_swaps if rules.graph["renaming"] == "swaps" else _itself)
        self._names, self._contexts = cache(self._new_names), cache(self._context_images)
        if rules.graph["renaming"]:
            self._confirm()

    def configuration(self, permutation: Permutation, side: Side, where: Configuration) -> Configuration:
        """A configuration of either side in new names."""
        for factor in self._factors(permutation):
            where = side.rules.rename_configuration(where, self._names(factor))
        return where

    def context(self, permutation: Permutation, context: Context) -> Context:
        """The context that the renamed requests lead to."""
        for factor in self._factors(permutation):
            context = self._contexts(factor)[context]
        return context

    def _request(self, factor: Permutation, request: Request) -> Request:
        return self.game.rename_request(request, self._names(factor))

    def _new_names(self, permutation: Permutation) -> dict[Any, Any]:
        names: Sequence[Any] = self.rules.all_requests or range(len(permutation))
        if not self.game.symmetric:
            names = ascending({name for each in self.game.symmetries() for name in each})
        return {name: names[permutation[i]] if i < len(permutation) else name for i, name in enumerate(names)}

    def _confirm(self) -> None:
        factors = {factor for each in self.listed for factor in self._factors(each)}
        complete = self._commute(factors, 10 * MOST_MOVES)
        require(complete, "the game has too many configurations to check its symmetries")

    def _context_images(self, factor: Permutation) -> dict[Context, Context]:
        order, following = self.rules.order, self.rules.following
        images, waiting = {order.opening: order.opening}, [order.opening]
        for context in waiting:
            here, there = following(context), following(images[context])
            renamed = {self._request(factor, request): after for request, after in here.items()}
            same_requests = len(here) == len(there) and renamed.keys() == there.keys()
            same_end = order.may_stop(context) == order.may_stop(images[context])
            require(same_requests and same_end, "a renaming changes which requests may come")  # [S2]
            for request, after in renamed.items():
                if after not in images:
                    waiting.append(after)
                require(
                    images.setdefault(after, there[request]) == there[request], "a renaming mixes contexts"
                )
        require(len(set(images.values())) == len(images), "a renaming mixes contexts")
        return images

    def _commute(self, factors: Iterable[Permutation], budget: int) -> bool:
        """Check both sides' moves under each factor. False if the budget of moves did not cover them all."""
        sides = dict.fromkeys((self.rules.theirs, self.rules.ours))
        return not factors or all([self._commute_on(side, factors, budget) for side in sides])  # noqa: C419

    def _commute_on(self, side: Side, factors: Iterable[Permutation], budget: int) -> bool:
        rename = cache(lambda factor, where: self.configuration(factor, side, where))
        waiting = [(self.rules.order.opening, side.initial)]
        seen, original = set(waiting), dict[tuple[Permutation, Configuration], Configuration]()
        for done, (context, where) in enumerate(waiting):
            ahead = {(self._contexts(factor)[context], rename(factor, where)) for factor in factors}
            for request, later in self.rules.following(context).items():
                options = side.options(where, request)
                ahead.update((later, after) for _, after in options)
                for factor in factors:
                    there = rename(factor, where)
                    expected = {(cost, rename(factor, after)) for cost, after in options}
                    one_to_one = original.setdefault((factor, there), where) == where
                    if not one_to_one or expected != set(side.options(there, self._request(factor, request))):
                        fault = (
                            f"{self._names(factor)} is no symmetry of the request {request!r} in {where!r}"
                        )
                        require(False, fault)  # [S3]
                    if (budget := budget - len(expected)) < 0:
                        return False
            waiting += ahead - seen
            seen |= ahead
            checkpoint("checking symmetries", done, len(waiting))
        self.checked[side] = {where for _, where in seen}
        return True


class PageRenamings(Renamings):
    """Every permutation of the pages 0, 1, ..., confirmed on a swap and a rotation, which generate them.

    The game's own ways to rename are not asked, as the algorithm's state is renamed page by page.
    """

    def configuration(self, permutation: Permutation, side: Side, where: Configuration) -> Configuration:
        pages = type(where) is frozenset and all(type(page) is int and page >= 0 for page in where)
        require(pages, "a configuration is not a set of pages")  # [S4]
        return frozenset(self._request(permutation, page) for page in where)

    def context(self, permutation: Permutation, context: Context) -> Context:
        return context

    def _request(self, factor: Permutation, request: Request) -> Request:
        return factor[request] if request < len(factor) else request

    def _new_names(self, permutation: Permutation) -> dict[Any, Any]:
        return dict(enumerate(permutation))

    def _confirm(self) -> None:
        rules, longest = self.rules, max(map(len, (*self.listed, self.first)))
        require(self.game.symmetric, "the game's pages are not alike")
        if rules.requests is None:  # it is only a test, so any few more pages than are named will do
            rules.requests = range(max([1, *self.game.initial, longest // 2]) + 3)
        else:
            numbered = set(rules.requests) == set(range(len(rules.requests))) >= self.game.initial
            require(numbered and longest <= len(rules.requests), "it renames a page out of the game")  # [S5]
        count = len(rules.requests)
        generators = [(1, 0), (*range(1, count), 0)] if count > 1 else []
        for generator in generators:
            unmoved = all(context == image for context, image in self._contexts(generator).items())
            require(unmoved, "a renaming of pages changes the context")
        if not self._commute(generators, _MOST_PAGE_MOVES) or self.game.requests is None:
            self.caveats.add(PAGES_TESTED)


def _itself(permutation: Permutation) -> list[Permutation]:
    return [permutation] if permutation else []


def _swaps(permutation: Permutation) -> list[Permutation]:
    """Swaps that give the permutation, one after another. Each stays within a cycle of it."""
    now, found = list(range(len(permutation))), []
    for name, wanted in enumerate(permutation):
        if (held := now[name]) != wanted:
            exchange = {held: wanted, wanted: held}
            found.append(tuple(exchange.get(each, each) for each in range(max(held, wanted) + 1)))
            now = [exchange.get(each, each) for each in now]
    return found
