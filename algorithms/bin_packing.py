"""Bin packing algorithms. Their ratios allow an additive constant, and are for items of any size."""

from bisect import bisect_left, bisect_right
from fractions import Fraction

from games.amounts import unrounded
from games.bin_packing.game import NEW, BinPacking, Loads
from games.core.coins import Coins
from games.core.game import Answer
from games.core.numbers import Number, whole
from games.core.players import Algorithm

MAX_CLASSES = 1_000


class NextFit(Algorithm, trusted=True):
    """Keep one bin open, and close it when an item does not fit. The ratio is 2 (Johnson, 1973)."""

    game: BinPacking
    plays = BinPacking

    def serve(self, loads: Loads, item: Number, coins: Coins) -> Answer:
        if not loads:
            return NEW
        return 0 if self.game.fits(loads[0], item) else (NEW, (0,))

    def _published_ratio(self, game: BinPacking, against: str) -> Number | None:
        return 2 if game.requests is None else None


class FirstFit(Algorithm, trusted=True):
    """Take the oldest bin that has room. The ratio is 17/10 (Johnson and others, 1974)."""

    game: BinPacking
    plays = BinPacking

    def start(self, loads: Loads) -> None:
        self.by_age: list[Number] = []

    def serve(self, loads: Loads, item: Number, coins: Coins) -> Answer:
        size = unrounded(item)
        most = self.game.capacity - size
        age = next((age for age, load in enumerate(self.by_age) if load <= most), len(self.by_age))
        answer: Answer = NEW
        if age < len(self.by_age):
            answer = bisect_left(loads, self.by_age[age])
            size += self.by_age.pop(age)
        if self.game.stays_open(size):
            self.by_age.insert(age, size)
        return answer

    def _published_ratio(self, game: BinPacking, against: str) -> Number | None:
        return Fraction(17, 10) if game.requests is None else None


class BestFit(Algorithm, trusted=True):
    """Take the fullest bin that has room. The ratio is 17/10 (Johnson and others, 1974)."""

    game: BinPacking
    plays = BinPacking

    def serve(self, loads: Loads, item: Number, coins: Coins) -> Answer:
        with_room = bisect_right(loads, self.game.capacity - unrounded(item))
        return bisect_left(loads, loads[with_room - 1]) if with_room else NEW

    def _published_ratio(self, game: BinPacking, against: str) -> Number | None:
        return Fraction(17, 10) if game.requests is None else None


class HarmonicFit(Algorithm, trusted=True):
    """Harmonic: Next Fit for each class of items, of which a bin holds 1, 2 ... or at least `classes`.

    With more classes the ratio falls to 1.691, the best with boundedly many open bins (Lee and Lee, 1985).
    """

    game: BinPacking
    plays = BinPacking

    def __init__(self, classes: int = 7) -> None:
        self.classes = whole(classes, "the number of classes", most=MAX_CLASSES)

    def start(self, loads: Loads) -> None:
        self.open: list[Number | None] = [None] * self.classes

    def serve(self, loads: Loads, item: Number, coins: Coins) -> Answer:
        size, last = unrounded(item), self.classes - 1
        kind = next((kind for kind in range(last) if (kind + 2) * size > self.game.capacity), last)
        load = self.open[kind]
        answer: Answer
        if load is None:
            answer, load = NEW, size
        elif self.game.fits(load, size):
            answer, load = bisect_left(loads, load), load + size
        else:
            answer, load = (NEW, (bisect_left(loads, load),)), size
        self.open[kind] = load if self.game.stays_open(load) else None
        return answer

    def _published_ratio(self, game: BinPacking, against: str) -> Number | None:
        tight: dict[int, Number] = {1: 2, 2: 2, 3: Fraction(7, 4), 6: Fraction(17, 10), 7: Fraction(61, 36)}
        return tight.get(self.classes) if game.requests is None else None
