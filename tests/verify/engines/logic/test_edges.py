"""The shortcuts in words of logic are taken only where they give what Python does."""

import pytest

from toffolio.verify.trusted.logic import functions, words
from toffolio.verify.trusted.logic.graph import Logic, TooLargeError


def test_a_quotient_and_a_remainder_are_python_s():
    """On constants every gate folds away, so each word is known."""
    for a in (*range(-9, 10), 96, 101, -200):
        for b in (*range(-8, 0), *range(1, 9), 64):
            found = words.divide(Logic(10**6), words.constant(a), words.constant(b))
            assert tuple(map(words.known, found)) == divmod(a, b)


def test_an_inverse_by_a_negative_modulus_is_not_taken_for_zero():
    assert pow(3, -1, -7) != 0
    with pytest.raises(TooLargeError):
        functions.modular_power(Logic(10**6), *map(words.constant, (3, -1, -7)))
