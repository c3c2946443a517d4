"""The two approximations of LRU in processors' caches, with about one bit for each line.

Both fill their empty lines in order before they evict. Initial pages count as requested in ascending order.
"""

from dataclasses import dataclass

from algorithms.paging.policy import EvictionPolicy
from algorithms.paging.theorems import conservative_ratio, not_competitive
from games.core.coins import Coins
from games.core.errors import InputError
from games.core.game import Request
from games.core.numbers import Number
from games.paging.cache import Cache
from games.paging.game import Paging

MAX_TREE = 2**18


@dataclass
class _Subtree:
    """Some lines of the cache. The order of its halves is its bit, so mirror images are one state."""

    pages: set[Request]
    halves: list["_Subtree"]
    """The half that the bit points to, and then the other. A single line has none."""
    page: Request = None
    """What a single line holds."""

    @staticmethod
    def empty(lines: int) -> "_Subtree":
        return _Subtree(pages=set(), halves=[_Subtree.empty(lines // 2) for _ in range(2) if lines > 1])


class PLRU(EvictionPolicy, trusted=True):
    """Tree pseudo-LRU, for k a power of two. It is LRU for k ≤ 2, and not competitive beyond.

    The lines are the leaves of a binary tree. A request turns each bit on the way to its line towards the
    other half, and the victim is the line that the bits lead to.
    """

    def fit(self, game: Paging) -> None:
        if game.k.bit_count() != 1 or game.k > MAX_TREE:
            raise InputError(
                f"PLRU's tree needs k to be a power of two, at most {MAX_TREE:,}, not {game.k:,}. "
                "BitPLRU takes any k."
            )

    def start(self, cache: Cache) -> None:
        self.tree = _Subtree.empty(self.game.k)
        for page in cache:
            self.accessed(page)

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        path = [self.tree]
        while path[-1].halves:
            path.append(path[-1].halves[0])
        victim = path[-1].page
        for node in path:
            node.pages.remove(victim)
        return victim

    def accessed(self, page: Request) -> None:
        node, lines = self.tree, self.game.k
        hit = page in node.pages
        while node.halves:
            node.pages.add(page)
            older, newer = node.halves
            lines //= 2
            # A new page goes to the half with room, and a half that has been begun is finished first.
            room = len(newer.pages) == lines or 0 < len(older.pages) < lines
            if page in older.pages if hit else room:
                node.halves.reverse()
            node = node.halves[1]
        node.pages.add(page)
        node.page = page

    def _published_ratio(self, game: Paging, against: str) -> Number | None:
        if game.k.bit_count() != 1:
            return None
        return conservative_ratio(game) if game.k <= 2 else not_competitive(game)


class BitPLRU(EvictionPolicy, trusted=True):
    """Bit pseudo-LRU, which the literature on processors also calls MRU.

    A request sets its line's bit, and if all are then set, clears the others. The victim is the first line
    whose bit is clear.
    """

    def start(self, cache: Cache) -> None:
        self.lines: list[Request] = []
        self.used: set[Request] = set()  # the pages whose bit is set
        self.first_clear = 0
        for page in cache:
            self.accessed(page)

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        line = self.first_clear % self.game.k  # a cache of one line has no clear bit
        victim, self.lines[line] = self.lines[line], page
        self.used.discard(victim)
        return victim

    def accessed(self, page: Request) -> None:
        if len(self.lines) < self.game.k and page not in self.used:
            self.lines.append(page)
        self.used.add(page)
        if len(self.used) == self.game.k:
            self.used.clear()
            self.used.add(page)
            self.first_clear = 0
        while self.first_clear < len(self.lines) and self.lines[self.first_clear] in self.used:
            self.first_clear += 1
