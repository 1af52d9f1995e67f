"""Probabilities and epsilon as integers, so that no rounding admits one scenario too many."""

import math
from fractions import Fraction

import numpy as np

from ccpbench.core.support.arrays import Floats, Ints
from ccpbench.core.support.errors import InputError

# Totals stay below 2**53, so every sum of weights is also exact as a float.
_DIGITS = 15
_LARGEST_DENOMINATOR = 10**7
_ROUNDING = 1e-15
_ULP_OF_ONE = 2.0**-52  # What computing epsilon as 1 - reliability can lose.


def exact_epsilon(epsilon: float | str | Fraction) -> Fraction:
    """The fraction that the user meant: 0.1 is 1/10, and the float 4/7 is 4/7."""
    try:
        if isinstance(epsilon, str | Fraction):
            exact = Fraction(epsilon)
        else:
            exact = _simple_fraction(float(epsilon), _ULP_OF_ONE) or Fraction(repr(float(epsilon)))
    except (ValueError, TypeError, OverflowError, ZeroDivisionError):
        raise InputError(
            f"epsilon must be a number such as 0.05, or a fraction such as 1/20, not {epsilon!r}."
        ) from None
    if not 0 <= exact < 1:
        raise InputError(
            f"epsilon must be at least 0 and below 1, not {epsilon}. "
            "It is the allowed risk: for 95% reliability, use 0.05."
        )
    return exact


def exact_weights(shares: Floats) -> Ints:
    """Coprime integers in proportion to non-negative `shares`.

    Simple fractions and decimals of up to 15 places are kept exactly. Anything else is rounded
    at the 15th digit of the total, but never down to zero.
    """
    total = float(shares.sum())
    scale = _common_denominator(shares, total)
    if scale is None:
        shares = shares / 10.0 ** math.floor(math.log10(total * 2))
        scale = 10**_DIGITS
    weights = np.maximum(np.rint(shares * scale), shares > 0).astype(np.int64)
    return weights // np.gcd.reduce(weights)


def _simple_fraction(value: float, slack: float = 0.0) -> Fraction | None:
    simple = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    return simple if math.isclose(simple, value, rel_tol=_ROUNDING, abs_tol=slack) else None


def _common_denominator(shares: Floats, total: float) -> int | None:
    denominator = 1
    while denominator * total <= 10**_DIGITS:
        scaled = shares * denominator
        inexact = np.abs(scaled - np.rint(scaled)) > 2 * _ROUNDING * scaled
        if not inexact.any():
            return denominator
        simple = _simple_fraction(float(shares[inexact.argmax()]))
        if simple is None or denominator % simple.denominator == 0:
            return None
        denominator = math.lcm(denominator, simple.denominator)
    return None
