"""Establishing that one step of an algorithm commutes with every renaming of the pages.

The step is run on tokens, which can only be told apart. If it asks for more, then finitely many pages are
tried under every renaming, and unlimited ones in every order. A step that takes the hash of one of
unlimited pages can only be tested, and `tested` says so. See docs/theory/pages.md.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache, partial
from itertools import permutations
from typing import Any, NamedTuple, TypeAlias

from experiments.exact.pages.hashing import HashWatch
from experiments.exact.pages.labelled import (
    LabelThawer,
    PageFreezer,
    TokenThawer,
    label,
    page_numbers,
    pages_in,
    relabel,
)
from experiments.exact.pages.stand_ins import (
    TOKENS,
    Bag,
    BlindCoins,
    Looked,
    NumberToken,
    RankedToken,
    SortedCache,
    Token,
    look,
    looks,
)
from games.core.coins import Coins
from games.core.described import in_library
from games.core.errors import LimitError
from games.core.game import Answer, Game
from games.core.numbers import exact
from games.core.players import Algorithm
from games.core.progress import checkpoint
from games.core.state.snapshot import Frozen

State: TypeAlias = tuple[Frozen, frozenset[int]]
"""The algorithm's attributes, in which every bare int is a page, and its cache."""
Result: TypeAlias = tuple[int | Fraction, dict[State, int | Fraction]]
"""A step's expected cost, and the probability of each next state."""

MAX_RENAMINGS = 400_000
HASHES_TESTED = (
    "The algorithm puts pages into sets or dicts in a way that cannot be followed for every hash. That it "
    "treats all of unlimited pages alike was tested on many hashes, and not proved."
)


class Asymmetric(Exception):
    """Symmetry could not be established, for the reason given."""

    def __init__(self, reason: str = "it treats some pages differently from others") -> None:
        super().__init__(reason)


class _Reading(NamedTuple):
    """What the algorithm is handed for a page and for the cache, and how its state is thawed."""

    page: Callable[[int], Any]
    view: Callable[[Iterator[Any]], object]
    thawer: type[LabelThawer]


def _reading(page: Callable[[int], Any], view: Callable[..., object], base: type[LabelThawer]) -> _Reading:
    return _Reading(page, view, type("Thawer", (base,), {"page": staticmethod(page)}))


class Equivariance:
    """Checks the steps of one algorithm in a game whose pages are all alike."""

    def __init__(self, game: Game, algorithm: Algorithm) -> None:
        self.game, self.algorithm = game, algorithm
        self.tested = False
        """Whether some step so far was only tested."""
        self._coins, self._move = BlindCoins(), lru_cache(1 << 16)(game.move)
        self._ranked: dict[int, RankedToken] = {}
        token = cache(Token if game.requests is None else NumberToken)
        self._anonymous = _reading(token, partial(Bag, "view"), TokenThawer)
        self._ordered = _reading(self._ranked.__getitem__, SortedCache, TokenThawer)
        self._hashed = _reading(self._ranked.__getitem__, SortedCache, LabelThawer)
        self._real = _reading(label, lambda pages: game.position(frozenset(pages)).view, LabelThawer)
        self._results: dict[tuple[State, int], Result] = {}
        self._orders = 0

    def require(self, state: State, request: int, result: Result) -> None:
        """Raise Asymmetric unless every renaming of this step gives its `result`, renamed."""
        if (state, request) in self._results or self._gives(self._anonymous, state, request, result):
            return
        if self.game.requests is None:
            self._require_in_every_order(state, request, result)
        else:
            self._require_under_every_renaming(state, request, result, len(self.game.requests))

    def _require_under_every_renaming(self, state: State, request: int, result: Result, pages: int) -> None:
        """Follow the step's orbit along a swap and a rotation, which generate all renamings."""
        generators = [(1, 0), (*range(1, pages), 0)] if pages > 1 else []
        results, waiting = self._results, [(state, request)]
        results[state, request] = result
        least = _orbit_size((state, request), pages)
        while waiting:
            if max(least, len(results)) > MAX_RENAMINGS:
                raise Asymmetric(
                    "it looks at page numbers or their order, and has too many states to compare"
                )
            step = waiting.pop()
            cost, law = results[step]
            for generator in generators:
                renamed = relabel(step, generator)
                expected = (
                    cost,
                    {relabel(after, generator): probability for after, probability in law.items()},
                )
                if renamed in results:
                    if results[renamed] != expected:
                        raise Asymmetric
                elif self._gives(self._real, renamed[0], renamed[1], expected):
                    results[renamed] = expected
                    waiting.append(renamed)
                else:
                    raise Asymmetric
            checkpoint("checking symmetry", len(results))

    def _require_in_every_order(self, state: State, request: int, result: Result) -> None:
        pages = sorted(pages_in((state, request)))
        self._orders += math.factorial(len(pages))
        if self._orders > MAX_RENAMINGS:
            raise Asymmetric(
                "it looks at the names, the order or the hashes of pages, and has too many orders to compare "
                "(keep the pages in attributes, and iterate over no set, nor over the cache)"
            )

        def gives(reading: _Reading, ranks: Sequence[int], hashed: Callable[[int], int] = look) -> bool:
            checkpoint("checking symmetry", self._orders)
            self._ranked.update({p: RankedToken(p, r, hashed) for p, r in zip(pages, ranks, strict=True)})
            return self._gives(reading, state, request, result)

        ascending = range(len(pages))
        if all(gives(self._ordered, ranks) for ranks in permutations(ascending)):
            return
        self.tested = True
        watch = HashWatch()
        if not all(gives(self._hashed, ranks, watch.rank_as_hash) for ranks in permutations(ascending)):
            raise Asymmetric
        # A set compares a page only with the members that have its hash.
        if not all(gives(self._hashed, ascending, lambda _, h=h: h) for h in watch.met):  # type: ignore[misc]
            raise Asymmetric

    def _gives(self, reading: _Reading, state: State, request: int, result: Result) -> bool:
        """Whether the step has this result, and asked nothing that the reading does not tell."""
        before = looks.count
        try:
            outcomes = self._coins.outcomes(self._serve, reading, state, request)
        except LimitError:
            raise
        except (Looked, Exception):  # the step has run on real pages, so the failure comes from a stand-in
            return False
        cost: int | Fraction = 0
        law: dict[State, int | Fraction] = {}
        for probability, (paid, after) in outcomes:
            cost += probability * (paid if type(paid) is int else exact(paid))
            law[after] = law.get(after, 0) + probability
        return looks.count == before and (cost, law) == result

    def _serve(self, coins: Coins, reading: _Reading, state: State, request: int) -> tuple[Any, State]:
        checkpoint()
        attributes, configuration = state
        view = reading.view(map(reading.page, configuration))
        player = reading.thawer.player(self.algorithm, self.game, attributes, view, coins)
        answer = player.serve(view, reading.page(request), coins)
        if reading is not self._real:
            self._require_nameless(answer, configuration, request)
        after, cost = self._move(configuration, request, page_numbers(answer))
        return cost, (PageFreezer.of(player, view), after)

    def _require_nameless(self, answer: Answer, configuration: frozenset[int], request: int) -> None:
        """An answer may hold no number of its own. Of a user's game, only the listed ones are symmetric."""
        if not all(type(page) in TOKENS for page in answer):
            look()
        own_rules = self.game.requests is not None and not in_library(type(self.game))
        if own_rules and page_numbers(answer) not in self.game.answers(configuration, request):
            look()


def _orbit_size(step: tuple[State, int], pages: int) -> int:
    """About how many renamings of a step differ, to give up early: n! over those of pages that swap."""
    named, firsts = sorted(pages_in(step)), list[int]()
    for page in named:
        swaps = (
            (first, [{page: first, first: page}.get(p, p) for p in range(page + 1)]) for first in set(firsts)
        )
        firsts.append(next((first for first, swap in swaps if relabel(step, swap) == step), page))
    return math.perm(pages, len(named)) // math.prod(map(math.factorial, Counter(firsts).values()))
