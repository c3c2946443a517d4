"""The lower bound that needs no search: no algorithm beats the optimum."""

from fractions import Fraction

from experiments.exact.methods.bounds import Bounds, Lower
from experiments.exact.model.plain import PlainGame
from experiments.exact.model.rules import Rules
from games.core.coins import SampledCoins
from games.core.described import has_library_rules
from games.core.players import RANDOM_ORDER

_LONGEST = 10_000
NO_CERTIFICATE = (
    "The lower bound 1 holds as no algorithm beats the optimum. The certificate does not cover it."
)


def nobody_beats_the_optimum(bounds: Bounds) -> None:
    """Offer 1, if both sides have the same rules and no additive constant can cover the optimum.

    Every run of the algorithm is a schedule, so ALG ≥ OPT. With ALG ≤ c·OPT + b and c < 1, the optimum
    would be at most b/(1 − c) on every sequence. With profits the two change places.
    """
    question = bounds.question
    rules = question.rules
    if isinstance(rules.game, PlainGame):  # whose requests may be too many to list
        rules = Rules(rules.game.game, steps=rules.game.steps)
    game = rules.game
    if (
        bounds.low >= 1
        or question.baseline
        or game.adversary_side is not game
        or question.rules.ours.unlisted
    ):
        return
    shuffled = question.against == RANDOM_ORDER
    unbounded = rules is question.rules and has_library_rules(game) and game._unbounded and not shuffled
    if unbounded or (question.strict and _something_is_paid(rules, shuffled)):
        bounds.uncertified = Lower(Fraction(1), (NO_CERTIFICATE,))


def _something_is_paid(rules: Rules, shuffled: bool) -> bool:
    """Whether a random whole sequence costs every schedule something, or gives some schedule a profit."""
    coins, context, paid = SampledCoins(0), rules.opening, False
    free = {rules.game.initial}  # where a schedule can be without any amount so far
    for _ in range(_LONGEST):
        drawn = (rules.among(context, [coins.choice(rules.requests)]) for _ in range(10))
        if not (legal := next(filter(None, drawn), None) or rules.following(context)):
            return False
        request, context = coins.choice(list(legal.items()))
        if shuffled and rules.own_context(context) != rules.game.opening:
            return False  # another order of these requests may be illegal
        if not paid:
            options = [option for where in free for option in rules.theirs.at_least_one(where, request)]
            free = {option.after for option in options if not option.cost}
            paid = any(option.cost for option in options) if rules.game.maximise else not free
        if paid and rules.may_stop(context):
            return True
    return False
