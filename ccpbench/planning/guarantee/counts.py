"""The binomial arithmetic of a guarantee. It knows nothing of models or scenarios."""

import math
from bisect import bisect_left
from fractions import Fraction
from functools import lru_cache

from scipy.stats import binom, binomtest

from ccpbench.core.support.errors import InputError

_MOST_DRAWS = 10**15


def as_confidence(given: float | str) -> float:
    """A confidence as a fraction, from a number or from text such as 0.95 or 95%."""
    text = str(given).strip()
    in_percent = text.endswith("%")
    try:
        confidence = float(Fraction(text.removesuffix("%")) / (100 if in_percent else 1))
    except (ValueError, ZeroDivisionError, OverflowError):
        confidence = math.nan
    if 0.5 <= confidence < 1:
        return confidence
    hint = "Write it like 0.95 or 95%."
    if 50 <= confidence < 100 and not in_percent:
        hint = f"For {confidence:g} percent, write {confidence:g}%."
    elif 0 < confidence < 0.5:
        hint = f"It is the chance that the promise holds. Did you mean {1 - confidence:g}?"
    raise InputError(f"The confidence must be at least 0.5 and below 1, not '{given}'. {hint}")


def confidence_each(confidence: float, constraints: int) -> float:
    """If each promise has this confidence, all hold at once, however they depend on each other."""
    return confidence if constraints == 1 else 1 - (1 - confidence) / constraints


@lru_cache
def allowed_misses(draws: int, epsilon: Fraction, confidence: float) -> int:
    """The most misses that still prove a risk of at most epsilon. -1 if even none would not."""
    return (
        bisect_left(range(draws), True, key=lambda j: not _proves(j, draws, epsilon, confidence))
        - 1
    )


@lru_cache
def fewest_draws(misses: int, epsilon: Fraction, confidence: float) -> int:
    """The fewest draws that allow so many misses. Epsilon must be above zero."""
    return bisect_left(
        range(_MOST_DRAWS), True, key=lambda h: _proves(misses, h, epsilon, confidence)
    )


@lru_cache
def likely_misses(draws: int, epsilon: Fraction, confidence: float) -> int:
    """With that confidence, a plan whose risk is at most epsilon misses no more draws than this."""
    return int(binom.ppf(confidence, draws, float(epsilon)))


def proven_reliability(misses: int, draws: int, confidence: float) -> float:
    """The exact one-sided confidence bound, for a plan that was fixed before the draws."""
    test = binomtest(draws - misses, draws, alternative="greater")
    return float(test.proportion_ci(confidence).low)


def epsilon_for(reliability: float) -> float | None:
    """The next epsilon of two digits that asks for less than this reliability, if there is one."""
    unit = Fraction(10) ** (math.floor(math.log10(1 - reliability)) - 1)
    epsilon = (math.floor((1 - reliability) / unit + 1e-6) + 1) * unit
    return float(epsilon) if epsilon < 1 else None


def _proves(misses: int, draws: int, epsilon: Fraction, confidence: float) -> bool:
    """Whether a plan with a risk above epsilon would rarely have so few misses."""
    return bool(binom.cdf(misses, draws, float(epsilon)) <= 1 - confidence)
