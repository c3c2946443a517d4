import json
import math
import signal
from fractions import Fraction

import pytest

from adversaries import Independent, Mixture, Uniform
from algorithms import BuyOnDay
from experiments import hardest_instance, solve, verify, yao_bound
from experiments.searching.parameter_ranges import ranges_of, simplest_between
from games import InputError, LimitError, Paging, Selection, SkiRental
from games.core.progress import listening

TEMPLATE = solve(SkiRental(1, 2), BuyOnDay(2))


def worth(lower):
    """A result that costs no solve."""
    return TEMPLATE.amended(lower=lower, upper=math.inf)


def seasons(p):
    return yao_bound(SkiRental(1, 2), Mixture([["ski"], ["ski"] * 3], [p, 1 - p]))


def peak(x):
    return worth(2 - abs(x - Fraction(3, 7)))


@pytest.mark.slow
def test_it_finds_the_hardest_season_and_passes_over_what_is_no_distribution():
    found = hardest_instance(seasons, [(-1, 2)], time_limit=None)
    assert found.lower == found.result.ratio == verify(found.result.certificate).certificate.bounds[0]
    assert 1.333 < found.lower <= Fraction(4, 3) and seasons(*found.parameters).ratio == found.lower
    assert 0 < found.refused < found.tried and found.stopped is None
    assert "only a lower bound" in str(found) and "negative entry" in str(found)
    data = json.loads(json.dumps(found.to_dict()))
    assert (data["kind"], data["parameters"]) == ("lower bound", {"p": str(found.parameters[0])})


@pytest.mark.slow
def test_it_comes_close_to_the_prophets_gain_on_two_values():
    def two_values(p, q, v):
        return yao_bound(Selection(2), Independent([{0: 1 - p - q, 1: p, v: q}] * 2))

    found = hardest_instance(two_values, [(0.1, 0.9), (0.001, 0.1), (2, 500)], time_limit=20)
    assert 1.165 < found.lower < 4 - 2 * math.sqrt(2)


def test_the_family_gets_short_fractions_in_its_ranges_and_each_only_once():
    asked = []

    def family(*parameters):
        asked.append(parameters)
        return worth(2 - abs(parameters[0] - Fraction(3, 7)) + parameters[1])

    found = hardest_instance(family, [(0, 1), ("1/3", 0.7), (5, 5)], time_limit=None)
    assert found.parameters == (Fraction(3, 7), Fraction(7, 10), 5)
    assert len(set(asked)) == len(asked) == found.tried
    assert all(type(value) is Fraction and value.denominator < 20_000 for each in asked for value in each)
    assert all(0 <= x <= 1 and Fraction(1, 3) <= y <= Fraction(7, 10) for x, y, _ in asked)


def test_a_seed_fixes_the_search():
    first, again, other = (hardest_instance(peak, [(0, 1)], rng, None) for rng in (1, 1, 2))
    assert first.to_dict() == again.to_dict() and first.tried != other.tried


def test_it_shows_its_own_progress_and_not_that_of_its_solves():
    heard = []
    with listening(lambda task, done, total: heard.append((task, done))):
        found = hardest_instance(seasons, [(0, 1)], time_limit=0.3)
    assert all(task.startswith("trying instances") for task, _ in heard)
    assert heard[-1][1] == found.tried - 1 and "best 1." in heard[-1][0]


def test_the_solves_share_the_time_limit(ticks):
    calls = []

    def family(x):
        calls.append(x)
        return peak(x) if len(calls) < 4 else yao_bound(Paging(8, pages=14), Uniform())

    found = hardest_instance(family, [(0, 1)], time_limit=0.05)
    assert found.tried == 4 and found.lower > 1 and ticks.monotonic() < 0.1
    assert found.stopped == "the time limit of 0.05 s was reached" and found.stopped in str(found)


def test_ctrl_c_gives_the_best_so_far():
    calls = []

    def family(x):
        calls.append(x)
        if len(calls) == 5:
            signal.raise_signal(signal.SIGINT)
        return peak(x)

    found = hardest_instance(family, [(0, 1)], time_limit=None)
    assert found.stopped == "it was interrupted" and found.lower == max(peak(x).lower for x in calls)
    assert found.tried <= 6 and signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_an_infinite_bound_ends_the_search():
    found = hardest_instance(lambda x: worth(math.inf), [(0, 1)])
    assert found.tried == 1 and found.to_dict()["lower"] == "inf" and str(found)


def test_it_says_why_if_everything_is_refused():
    with pytest.raises(InputError, match=r"every instance .* first p = .*negative entry"):
        hardest_instance(seasons, [(2, 3)])
    with pytest.raises(LimitError, match=r"time limit .* negative entry"):
        hardest_instance(seasons, [(2, 3)], time_limit=0.005)


def test_a_slip_in_the_family_is_raised_as_it_is():
    with pytest.raises(ValueError, match="invalid literal") as raised:
        hardest_instance(lambda x: int("x"), [(1, 1)])
    assert raised.value.__notes__ == ["The search was at x = 1."]


@pytest.mark.parametrize(
    ("family", "bounds", "message"),
    [
        (peak, (0, 1), "list of pairs"),
        (peak, [], "at least one"),
        (peak, [(1, 0)], "range 1 is empty"),
        (peak, [(0, math.inf)], "finite"),
        (peak, [(0, 1), (0, 1)], "2 ranges"),
        (SkiRental(1, 2), [(0, 1)], "must be a function"),
        (lambda x: peak(x).lower, [(0, 1)], "must return"),
    ],
)
def test_bad_arguments_are_refused(family, bounds, message):
    with pytest.raises(InputError, match=message):
        hardest_instance(family, bounds)


def test_a_wide_range_has_a_logarithmic_scale():
    wide, narrow = ranges_of([(0.001, 1000), (1, 3)])
    assert [wide.at(place) for place in (-1, 1 / 3, 0.5, 2)] == [Fraction(1, 1000), Fraction(1, 10), 1, 1000]
    assert narrow.at(0.5) == 2


def test_no_fraction_between_two_is_simpler():
    for top in range(-40, 40):
        low, high = Fraction(top, 17), Fraction(top, 17) + Fraction(1, 23)
        least = next(d for d in range(1, 18) if math.ceil(low * d) <= high * d)
        found = simplest_between(low, high)
        assert low <= found <= high and found.denominator == least
