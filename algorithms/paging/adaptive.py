"""ARC and CAR, which learn how to divide the cache between recent pages and frequent ones.

The names are the papers'. T1 holds the cached pages seen once lately, and T2 those seen more often. B1 and B2
remember pages evicted from them. Every list runs from old to young, and p is the target for T1's size.
"""

from collections import OrderedDict
from fractions import Fraction

from algorithms.paging.kernels.arc import arc
from algorithms.paging.policy import EvictionPolicy
from games.core.coins import Coins
from games.core.game import Request
from games.core.numbers import tidy
from games.paging.cache import Cache


class _Adaptive(EvictionPolicy, trusted=True):
    def start(self, cache: Cache) -> None:
        # The values in T1 and T2 are CAR's reference bits. ARC never sets them.
        self.t1 = OrderedDict.fromkeys(cache, False)
        self.t2: OrderedDict[Request, bool] = OrderedDict()
        self.b1: OrderedDict[Request, None] = OrderedDict()
        self.b2: OrderedDict[Request, None] = OrderedDict()
        self.p: int | Fraction = 0

    def _adapt(self, page: Request) -> None:
        """Move the target in favour of the list that should have kept `page`."""
        b1, b2 = len(self.b1), len(self.b2)
        if page in self.b1:
            self.p = tidy(min(self.p + (1 if b1 >= b2 else Fraction(b2, b1)), self.game.k))
        elif page in self.b2:
            self.p = tidy(max(self.p - (1 if b2 >= b1 else Fraction(b1, b2)), 0))

    def _remembers(self, page: Request) -> bool:
        return page in self.b1 or page in self.b2

    def _trim_history(self) -> None:
        """Make room in the four lists for a page that is in none."""
        if len(self.t1) + len(self.b1) == self.game.k:
            self.b1.popitem(last=False)
        elif len(self.t1) + len(self.t2) + len(self.b1) + len(self.b2) == 2 * self.game.k:
            self.b2.popitem(last=False)


class ARC(_Adaptive, trusted=True):
    """The adaptive replacement cache (Megiddo and Modha, 2003), with its target as an exact fraction.

    libcachesim rounds the target to a float, so a tie between it and T1's size can go the other way there.
    On public traces that changes the count rarely, and by under 0.01%.
    """

    _kernel = arc

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        if self._remembers(page):
            self._adapt(page)
        elif len(self.t1) == self.game.k:
            return self.t1.popitem(last=False)[0]
        else:
            self._trim_history()
        over = len(self.t1) >= self.p if page in self.b2 else len(self.t1) > self.p
        source, history = (self.t1, self.b1) if self.t1 and over else (self.t2, self.b2)
        victim = source.popitem(last=False)[0]
        history[victim] = None
        return victim

    def accessed(self, page: Request) -> None:
        for known in (self.t2, self.t1, self.b1, self.b2):
            if page in known:
                del known[page]
                self.t2[page] = False
                return
        self.t1[page] = False


class CAR(_Adaptive, trusted=True):
    """CLOCK with adaptive replacement (Bansal and Modha, 2004): ARC with clocks for T1 and T2.

    As in the paper, the victim is chosen before the target moves. The target is an exact fraction.
    The libcachesim package offers no CAR. The one in its C library moves the target first, by whole numbers,
    and trims B1 and B2 by another rule than the paper's, so its counts can differ by a tenth or more.
    """

    def evict(self, cache: Cache, page: Request, coins: Coins) -> Request:
        while True:
            clock, history = (self.t1, self.b1) if len(self.t1) >= max(1, self.p) else (self.t2, self.b2)
            victim, referenced = clock.popitem(last=False)
            if not referenced:
                break
            self.t2[victim] = False
        history[victim] = None
        if not self._remembers(page):
            self._trim_history()
        return victim

    def accessed(self, page: Request) -> None:
        if page in self.t1:
            self.t1[page] = True
        elif page in self.t2:
            self.t2[page] = True
        elif self._remembers(page):
            self._adapt(page)
            del (self.b1 if page in self.b1 else self.b2)[page]
            self.t2[page] = False
        else:
            self.t1[page] = False
