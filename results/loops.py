"""Loops on at most k pages that a policy never learns, played here and on libcachesim."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from experiments.exact.model.automaton import Automaton, State
from experiments.parsing.players import algorithm_named
from games import Paging
from results.rows import Row, quoted
from results.store import Refused, referee

LAPS = 100


@dataclass(frozen=True)
class Loop:
    """`prefix` once, and then `lap` for ever."""

    policy: str
    k: int
    prefix: Sequence[int]
    lap: Sequence[int]
    peer: str | None = None
    """libcachesim's class, if it has the policy."""
    defeats: bool = True
    """False for a size at which the policy learns the loop, shown for contrast."""

    @property
    def requests(self) -> list[int]:
        return [*self.prefix, *list(self.lap) * LAPS]

    @property
    def command(self) -> str:
        adversary = f"periodic({list(self.lap)}, prefix={list(self.prefix)})"
        players = f'-a {quoted(self.policy)} --adversary "{adversary}"'
        return f'referee play --game "paging({self.k})" {players} --steps {len(self.requests)}'


class Faults(NamedTuple):
    """On the prefix and LAPS laps."""

    policy: int
    optimum: int
    peer: int | None


def _sieve(k: int) -> Loop:
    """The hand passes page 0 once, and never comes back to it."""
    return Loop("sieve", k, prefix=[0, 0], lap=range(1, k + 1), peer="Sieve")


def _two_q(k: int) -> Loop:
    """The prefix fills Am with dead pages. A1out forgets each page of the lap before it returns."""
    return Loop(
        "two-q", k, prefix=[*range(k + 1), *range(k - k // 4 - 1)], lap=range(k + 1, 2 * k + 1), peer="TwoQ"
    )


def _s3fifo(k: int) -> Loop:
    """The same with the main and the ghost queue, where rounding leaves small and ghost under k pages."""
    return Loop("s3fifo", k, prefix=range(k), lap=range(k, 2 * k), peer="S3FIFO", defeats=k % 10 != 0)


LOOPS = [
    _sieve(3),
    _two_q(5),
    _two_q(8),
    _s3fifo(20),
    _s3fifo(21),
    Loop("plru", 4, prefix=[0, 1, 2], lap=[3, 4, 0, 4, 2, 4]),
    Loop("lfu(forget=True)", 3, prefix=[0, 0, 1, 1], lap=[2, 3], peer="LFU"),
    Loop("lifo", 3, prefix=[0, 1], lap=[2, 3]),
    Loop("mru", 3, prefix=[0, 1], lap=[2, 3]),
]
S3FIFO_SIZES = range(11, 65)
"""Where the rule on multiples of ten is checked. libcachesim's S3-FIFO caches nothing for k < 20."""
SHORT_GHOST = Row("paging(3)", "s3fifo(ghost='1/2')")


def faults_for_ever(loop: Loop) -> bool:
    """Whether the policy's state recurs with a fault in between, while the optimum holds the whole lap."""
    machine = Automaton(Paging(loop.k), algorithm_named(loop.policy))

    def serve(state: State, pages: Sequence[int]) -> tuple[State, bool]:
        faulted = False
        for page in pages:
            (outcome,) = machine.outcomes(state, page)
            state, faulted = outcome.state, faulted or outcome.cost > 0
        return state, faulted

    state, _ = serve(machine.start, loop.prefix)
    seen: set[State] = set()
    while state not in seen and len(seen) < LAPS:
        seen.add(state)
        state, faulted = serve(state, loop.lap)
        if not faulted:  # the cache now holds the whole lap, and these policies evict only on a fault
            return False
    return state in seen and len(set(loop.lap)) <= loop.k


def _peer_faults(loop: Loop) -> int | None:
    if loop.peer is None:
        return None
    import libcachesim

    cache, request = getattr(libcachesim, loop.peer)(loop.k, hashpower=12), libcachesim.Request()
    faults = 0
    for page in loop.requests:
        request.obj_id, request.obj_size = page + 1, 1
        faults += not cache.get(request)
    return faults


def play(loop: Loop) -> Faults:
    """Count the faults. Raises Refused unless the loop does what it claims, here and on libcachesim."""
    if faults_for_ever(loop) != loop.defeats:
        raise Refused(f"the loop {'does not defeat' if loop.defeats else 'defeats'} it: `{loop.command}`")
    match = referee(loop.command)
    faults = Faults(policy=match["algorithm_cost"], optimum=match["adversary_cost"], peer=_peer_faults(loop))
    if faults.peer not in (None, faults.policy):
        raise Refused(f"`{loop.command}` has {faults.policy} faults, but {faults.peer} on libcachesim")
    return faults


def require_s3fifo_rule() -> None:
    """Raise Refused unless the loop defeats S3-FIFO at just those sizes that ten does not divide."""
    for k in S3FIFO_SIZES:
        loop = _s3fifo(k)
        if faults_for_ever(loop) != loop.defeats:
            raise Refused(f"S3-FIFO with k = {k} breaks the rule on multiples of ten")
        if k >= 20 and (_peer_faults(loop) == len(loop.requests)) != loop.defeats:
            raise Refused(f"libcachesim's S3-FIFO with k = {k} breaks the rule on multiples of ten")
