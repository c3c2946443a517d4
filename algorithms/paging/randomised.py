"""Randomised paging algorithms."""

from collections.abc import Iterable
from fractions import Fraction

from algorithms.paging.kernels.partition import partition
from algorithms.paging.kernels.random_victims import marking, random
from algorithms.paging.policy import EvictionPolicy
from algorithms.paging.theorems import classic, random_ratio
from games.core.coins import Coins
from games.core.ending import require_plain
from games.core.errors import InputError
from games.core.game import Answer, Request
from games.core.numbers import Number, harmonic
from games.core.players import OBLIVIOUS, Algorithm
from games.core.sequences import RequestArray
from games.core.validation.shortcut_names import ON_MOVES
from games.core.validation.shortcuts import rule_overrides
from games.paging.cache import Cache
from games.paging.game import Paging
from games.paging.phases import phases


class Random(EvictionPolicy, trusted=True):
    """Evict a uniformly random page (Raghavan and Snir, 1989)."""

    _kernel = random

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        return coins.choice(cache)

    def _published_ratio(self, game: Paging, against: str) -> Number | None:
        return random_ratio(game, against)


class Marking(EvictionPolicy, trusted=True):
    """Mark each requested page, and evict a uniformly random unmarked one (Fiat et al., 1991)."""

    _kernel = marking

    def start(self, cache: Cache) -> None:
        self.marked: set[Request] = set()

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        if len(self.marked) == len(cache):
            self.marked.clear()
        return coins.choice(cache - self.marked)

    def accessed(self, page: Request) -> None:
        self.marked.add(page)

    @staticmethod
    def expected_cost(game: Paging, requests: Iterable[Request]) -> Fraction:
        """Marking's exact expected cost on a fixed sequence, in one pass.

        A clean page always faults. The first request of a stale page faults with probability c/s, where
        c of the s stale pages not yet requested have been evicted.

        >>> Marking.expected_cost(Paging(2, pages=3), [2, 0])
        Fraction(3, 2)
        """
        if not isinstance(game, Paging) or game.weights is not None:
            raise InputError("this formula is for unweighted paging; experiments.expected_cost is general")
        if overrides := rule_overrides(type(game), Paging, ON_MOVES):
            raise InputError(
                f"this formula is for unweighted paging, whose moves {type(game).__name__} may change by "
                f"overriding {', '.join(overrides)}; experiments.expected_cost is general"
            )
        require_plain(game, "this formula")
        coded = RequestArray.of(requests)
        game.check_requests(coded)
        # Summed by denominator, as adding many fractions one by one is slow.
        numerators = [0] * (game.k + 2)
        previous = len(game.initial)
        for phase in phases(coded, game.k, game.initial):
            clean, waiting, evicted = set(phase.clean), previous, previous - game.k
            for page in phase.pages:
                if page in clean:
                    numerators[1] += 1
                    evicted += 1
                else:
                    numerators[waiting] += max(evicted, 0)
                    waiting -= 1
            previous = len(phase.pages)
        return sum((Fraction(top, bottom) for bottom, top in enumerate(numerators) if top), Fraction(0))

    def _published_ratio(self, game: Paging, against: str) -> Number | None:
        if not classic(game):
            return None
        if against != OBLIVIOUS:
            return game.k
        one_spare = game.pages is not None and len(game.pages) == game.k + 1
        return harmonic(game.k) if one_spare else 2 * harmonic(game.k) - 1


class Partition(Algorithm, trusted=True):
    """The H_k-competitive partitioning algorithm (McGeoch and Sleator, 1991).

    The cache is the top set and the last layer's marks. With L layers, a request to the top set takes
    constant time, a new page O(k log k + L), and a page in a layer O(L² + Lk log k) at worst. The state holds
    O(Lk) pages. L is at most N − k on N pages, and on an open-ended trace it can grow with the number of
    distinct pages. Its kernel takes O(√N log n) for each coin in n requests, whatever k and L are.
    """

    plays = Paging
    _kernel = partition

    def start(self, cache: Cache) -> None:
        self.top = set(cache)
        self.layers: list[tuple[set[Request], set[Request]]] = []

    def serve(self, cache: Cache, page: Request, coins: Coins) -> Answer:
        if page in self.top or len(cache) < self.game.k:
            self.top.add(page)
            return ()
        home = next((i for i, (pages, _) in enumerate(self.layers) if page in pages), None)
        if home is None:
            victim = coins.choice(cache)
            self.layers.append((self.top, set(cache - [victim])))
            self.top = {page}
        else:
            victim = self._promote(page, home, coins)
        for j in reversed(range(len(self.layers))):
            _, marked = self.layers[j]
            if not marked:
                del self.layers[: j + 1]
                break
        return () if page in cache else (victim,)

    def _promote(self, page: Request, home: int, coins: Coins) -> Request:
        """Move `page` from its layer to the top. Returns the page that lost its mark in the last layer."""
        marks = [marked for _, marked in self.layers[home:]]
        victim = None
        for j, marked in enumerate(marks):
            if page not in marked:
                loser = coins.choice(marked)
                if loser in marks[-1]:
                    victim = loser
                for later in marks[j:]:
                    if loser in later:
                        later.remove(loser)
                        later.add(page)
        home_pages, _ = self.layers[home]
        for holder in (home_pages, *marks):
            holder.remove(page)
        self.top.add(page)
        return victim

    def _published_ratio(self, game: Paging, against: str) -> Number | None:
        return harmonic(game.k) if classic(game) and against == OBLIVIOUS else None
