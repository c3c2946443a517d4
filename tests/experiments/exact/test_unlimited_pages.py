"""An algorithm that tells pages apart must not be solved as if it treated them alike."""

import types
from collections import namedtuple
from dataclasses import dataclass

import pytest

from adversaries import Periodic
from algorithms import LRU, MRU, EvictionPolicy
from experiments import CertificateError, solve, verify
from games import InputError, Paging, play

settings = types.ModuleType("settings")
settings.PINNED = frozenset({("volume", 7)})
digest = hash


def sparing(spares):
    class Sparing(LRU):
        def evict(self, cache, page, coins):
            victim = next((other for other in self.order if not spares(other)), None)
            victim = next(iter(self.order)) if victim is None else victim
            del self.order[victim]
            return victim

    return Sparing()


class SetAssociative(LRU):
    def evict(self, cache, page, coins):
        rivals = [other for other in self.order if hash(other) % 64 == hash(page) % 64] or list(self.order)
        del self.order[rivals[0]]
        return rivals[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "first", "loop"),
    [
        (SetAssociative(), [1], [0, 64]),
        (sparing(lambda page: page == "index.html"), ["index.html"], [0, 1]),
        (sparing(lambda page: page != page or page == ("a", 1)), [("a", 1)], [0, 1]),
        (sparing(lambda page: page == b"root"), [b"root"], [0, 1]),
        (sparing(lambda page: page in {"index.html", "about.html"}), ["about.html"], [0, 1]),
        (sparing(lambda page: page in settings.PINNED), [("volume", 7)], [0, 1]),
        (sparing(lambda page: digest(page) % 1000 == 777), [777], [0, 1]),
        (sparing(lambda page: page.__hash__() == 12345), [12345], [0, 1]),
        (sparing(lambda page: isinstance(page, str)), ["a"], [0, 1]),
        (sparing(lambda page: not isinstance(page, int)), ["a"], [0, 1]),
        (sparing(lambda page: type(page) is str), ["a"], [0, 1]),
        (sparing(lambda page: page.bit_length() == 50), [2**49], [0, 1]),
    ],
)
def test_an_algorithm_that_names_a_page_is_refused(algorithm, first, loop):
    match = play(Paging(2), algorithm, Periodic(loop, first), steps=200)
    assert match.ratio > 50
    with pytest.raises(InputError, match="cannot be solved on unlimited pages"):
        solve(Paging(2), algorithm)


def test_the_certificate_of_lru_does_not_pass_for_one_that_names_a_page():
    honest = solve(Paging(2), sparing(lambda page: False))
    assert honest.ratio == 2 and not any("hashes" in note for note in honest.notes)
    with pytest.raises(CertificateError, match="relies on symmetry"):
        verify(honest.certificate, sparing(lambda page: page == "index.html"))


def test_a_text_is_none_of_numbered_pages():
    solution = solve(Paging(2, pages=4), sparing(lambda page: page == "index.html"))
    assert solution.ratio == 2 and solution.certificate.symmetry


class Listing(EvictionPolicy):
    def evict(self, cache, page, coins):
        return coins.choice([other for other in cache if other != page])


@dataclass(frozen=True)
class Entry:
    page: object


Pair = namedtuple("Pair", "page count")


class Hashing(LRU):
    def evict(self, cache, page, coins):
        assert len({Entry(other) for other in self.order} | {Pair(page, 1)}) == 3
        return super().evict(cache, page, coins)


def test_an_order_is_proved_and_a_hash_is_named_as_tested():
    for algorithm, tested in ((Listing(), False), (MRU(), False), (Hashing(), True)):
        solution = solve(Paging(2), algorithm, "adaptive-online")
        verified = verify(solution.certificate, algorithm)
        for text in (str(solution), str(verified), solution.certificate.to_latex()):
            assert ("tested on many hashes" in text) == tested
    assert solution.ratio == 2
