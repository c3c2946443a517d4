"""Watching the code that hashes a stand-in for a page. This can refuse an algorithm, and proves nothing."""

import inspect
import sys
from itertools import islice
from types import CodeType, FrameType

from experiments.exact.pages.stand_ins import TOKENS, look

_MOST_MEMBERS = 20


class HashWatch:
    """Gives hashes to sets and dicts, but not to code that could read one."""

    def __init__(self) -> None:
        self.met = {0}
        """The hashes of the constants in the sets and dicts that the hashing code can reach."""
        self._seen: set[tuple[CodeType, int]] = set()

    def rank_as_hash(self, rank: int) -> int:
        """For `RankedToken`."""
        frame = sys._getframe(1)
        while frame.f_code.co_name == "__hash__" and frame.f_back:  # of the token, or of a record around it
            frame = frame.f_back
        if (place := (frame.f_code, frame.f_lasti)) not in self._seen:
            self._seen.add(place)
            self._inspect(frame)
        return rank

    def _inspect(self, frame: FrameType) -> None:
        reached = _within_reach(frame)
        if "__hash__" in frame.f_code.co_names or any(thing is hash for thing in reached):
            look()
        for thing in reached:
            if issubclass(type(thing), set | frozenset | dict):
                constants = (member for member in thing if _is_constant(member))  # type: ignore[attr-defined]
                self.met.update(map(hash, islice(constants, _MOST_MEMBERS)))


def _within_reach(frame: FrameType) -> list[object]:
    """The frame's literals and variables, and those of their attributes that its code names, two deep."""
    names = frame.f_code.co_names
    scopes = (frame.f_globals, frame.f_builtins)
    level = [*frame.f_code.co_consts, *frame.f_locals.values(), *(s.get(n) for s in scopes for n in names)]
    found = {id(thing): thing for thing in level}
    for _ in range(2):
        owners = {id(thing): thing for thing in level if type(thing) not in (*TOKENS, int, str, type(None))}
        level = [inspect.getattr_static(owner, name, None) for owner in owners.values() for name in names]
        found |= {id(thing): thing for thing in level}
    return list(found.values())


def _is_constant(member: object) -> bool:
    if type(member) is tuple or type(member) is frozenset:
        return all(map(_is_constant, member))
    return type(member) in (str, bytes, int, float, bool)
