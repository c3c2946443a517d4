import math
import random
from fractions import Fraction as F

import pytest

from experiments.analysis import guess_formula
from games import InputError


def H(k):
    return sum(F(1, i) for i in range(1, k + 1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "fitted", "function"),
    [
        ("0", 1, lambda k: 0),
        ("3/2", 1, lambda k: F(3, 2)),
        ("k", 1, lambda k: k),
        ("H_k", 1, H),
        ("k·H_k", 1, lambda k: k * H(k)),
        ("2k - 1", 2, lambda k: 2 * k - 1),
        ("2H_k - 1", 2, lambda k: 2 * H(k) - 1),
        ("(k + 1)/2", 2, lambda k: F(k + 1, 2)),
        ("(k^2 + k)/2", 2, lambda k: k * (k + 1) // 2),
        ("2 - 1/k", 2, lambda k: 2 - F(1, k)),
        ("H_k - 1/k", 2, lambda k: H(k - 1)),
        ("2k/(k + 1)", 2, lambda k: F(2 * k, k + 1)),
        ("k/(k - 1)", 2, lambda k: F(k, k - 1)),
        ("-k + 9", 2, lambda k: 9 - k),
        ("(4k + 1)/(3k - 1)", 3, lambda k: F(4 * k + 1, 3 * k - 1)),
    ],
)
def test_a_formula_is_guessed_only_with_two_values_to_spare(text, fitted, function):
    assert guess_formula({k: function(k) for k in range(2, 4 + fitted)}) == text
    assert guess_formula({k: function(k) for k in range(2, 3 + fitted)}) is None
    values = {k: function(k) for k in range(2, 10)}
    assert guess_formula(values) == text
    assert guess_formula(values | {9: values[9] + F(1, 10**12)}) is None


@pytest.mark.slow
def test_values_without_a_pattern_give_no_formula():
    coins = random.Random(1)
    for _ in range(40):
        assert guess_formula({k: F(coins.randint(1, 60), coins.randint(1, 6)) for k in range(2, 7)}) is None
    assert guess_formula({k: 2**k for k in range(1, 8)}) is None


def test_edges():
    assert guess_formula({}) is None
    assert guess_formula({1: 1, 2: 2, 3: 3, 4: math.inf}) is None
    assert guess_formula({1: 1.0, 2: 2.0, 3: 3.0}) is None
    assert guess_formula({k: k + 1 for k in range(-1, 3)}) == "k + 1"
    assert guess_formula({k: 2 * k for k in (10**6, 10**7, 10**8)}, "size") == "2·size"
    with pytest.raises(InputError, match="mapping of whole numbers"):
        guess_formula([1, 2, 3])
