"""An algorithm as an automaton in whose states the pages can be renamed."""

import contextlib
from collections.abc import Callable, Sequence
from itertools import islice

from experiments.exact.limits import TooLarge
from experiments.exact.model.automaton import Automaton, State, Transition, expected_cost
from experiments.exact.model.guards import conformance_requests, departure, probes
from experiments.exact.model.move_tables import Tables
from experiments.exact.model.rules import Rules
from experiments.exact.model.symmetry import Symmetry
from experiments.exact.pages.equivariance import Asymmetric, Equivariance
from experiments.exact.pages.labelled import LabelThawer, PageFreezer, label, page_numbers, unlabelled
from games.core.coins import Coins
from games.core.described import in_library
from games.core.errors import LimitError, ShortcutError
from games.core.game import Answer, Configuration, Request
from games.core.players import Algorithm
from games.core.validation.shortcut_names import is_default
from games.core.validation.shortcuts import from_library

_OTHER_TYPES: Sequence[Callable[[int], Request]] = (
    lambda page: f"{page:04}",
    lambda page: b"%04d" % page,
    lambda page: (page,),
    lambda page: page + 0.5,
)


def pages_are_alike(rules: Rules) -> bool:
    """Whether the game says that its requests are pages which are all alike, and that can be relied on.

    Raises ShortcutError if it is not so.
    """
    game = rules.game
    if game.requests is None or not game.symmetric:
        return rules.unlimited
    if in_library(type(game)):
        return not game.restricted
    tables = Tables(rules, Symmetry(rules))
    try:
        listed = [*tables.theirs.configurations, *tables.ours.configurations]
    except TooLarge:
        return from_library(game, "symmetric") and not game.restricted
    pages = set(range(len(game.requests)))
    if set(game.requests) != pages or not all(type(each) is frozenset and each <= pages for each in listed):
        raise ShortcutError(
            f"{game!r} sets `symmetric`, for which its requests must be 0..N-1 and its configurations "
            "frozensets of them. Other symmetries are declared by the method `symmetries`."
        )
    generators, symmetry = tables.symmetry.generators, tables.symmetry
    plain = all(is_default(game, name) for name in ("rename_request", "rename_configuration"))
    return plain and all(
        symmetry.context(by, each) == each for by in generators for each in tables.theirs.within
    )


class SymmetricAutomaton(Automaton):
    """Its `transition` raises Asymmetric unless it commutes with every renaming of the pages."""

    freezer = PageFreezer
    thawer = LabelThawer

    def __init__(self, rules: Rules, algorithm: Algorithm) -> None:
        super().__init__(rules.game, algorithm, rules.ours)
        self.equivariance = Equivariance(rules.game, algorithm)
        if departure(self, conformance_requests(rules), unlabelled) or _goes_by_type(rules, algorithm):
            raise Asymmetric("it depends on the type of a page")

    def transition(self, state: State, request: Request) -> Transition:
        try:
            cost, outcomes = super().transition(state, request)
        except LimitError:
            raise
        except Exception:  # it may never reach this state; if it does, a plain solve raises the error again
            raise Asymmetric from None
        self.equivariance.require(
            state, request, (cost, {after: probability for probability, after in outcomes})
        )
        return cost, outcomes

    def _view(self, configuration: Configuration) -> object:
        return super()._view(frozenset(map(label, configuration)))

    def _answer(self, player: Algorithm, view: object, request: Request, coins: Coins) -> Answer:
        return page_numbers(player.serve(view, label(request), coins))


def _goes_by_type(rules: Rules, algorithm: Algorithm) -> bool:
    """Whether pages of other types cost it something else. No stand-in can see a call of `type`."""
    if rules.game.requests is not None or in_library(type(algorithm)):
        return False
    pages, cached = [page for page in islice(probes(rules), 60) if page is not None], rules.game.initial
    renamed = [
        [page if page in cached or page % 2 else other(page) for page in pages] for other in _OTHER_TYPES
    ]
    automaton, costs = Automaton(rules.game, algorithm), set()
    for sequence in (pages, *renamed):
        # It may fail on such pages, which is no wrong ratio, or have too many states to follow.
        with contextlib.suppress(TypeError, AttributeError, TooLarge):
            costs.add(expected_cost(automaton, sequence, limit=300))
    return len(costs) > 1
