"""Randomness that does not come from `coins`. A result that has any must not pass for a certain one."""

from collections.abc import Iterator, Sequence

from experiments.introspection.outside_state import generator_states
from games.core.coins import SampledCoins
from games.core.game import Game, Request
from games.core.players import Algorithm, Player, attributes, is_the_librarys
from games.core.state.snapshot import GENERATORS
from games.referee.run import Run

NOTE = "Some randomness does not come from `coins`, so the seed does not govern it. `check` names its source."


def _parts(thing: object) -> Iterator[object]:
    yield thing
    if isinstance(thing, Player):
        for value in attributes(thing).values():
            yield from _parts(value)


def is_users(*players: Player) -> bool:
    """Whether any code of these players, or of those they wrap, is not the library's."""
    return not all(map(is_the_librarys, players))


def holds_generator(*players: Player) -> bool:
    """Whether one keeps a generator of its own. Each run gets a copy, so all repeat one sample."""
    return any(isinstance(part, GENERATORS) for player in players for part in _parts(player))


def strays(game: Game, algorithm: Algorithm, requests: Sequence[Request]) -> bool:
    """Whether the algorithm shows randomness of its own on these requests."""
    if not is_users(algorithm):
        return False
    before = generator_states()
    runs = [Run(game, algorithm, SampledCoins(0)) for _ in range(2)]
    first, second = ((list(map(run.serve, requests)), run.configuration) for run in runs)
    return first != second or before != generator_states() or holds_generator(algorithm)
