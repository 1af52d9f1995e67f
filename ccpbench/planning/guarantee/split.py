"""Which scenarios shape the plan, and which are held out to calibrate it.

The choice rests on their number and the seed, never on their values.
"""

from fractions import Fraction
from typing import Literal, NamedTuple, get_args

import numpy as np

from ccpbench.core.support.arrays import Ints
from ccpbench.core.support.errors import InputError
from ccpbench.planning.guarantee.counts import (
    allowed_misses,
    epsilon_for,
    fewest_draws,
    proven_reliability,
)

HoldOut = Literal["random", "last"]

_FEWEST_TO_FIT = 5
_USUAL_SHARE, _LARGEST_SHARE = 0.67, 0.8


class Parts(NamedTuple):
    """Indices of scenarios, and how many of those held out the plan may miss."""

    fitting: Ints
    held_out: Ints
    allowed: int


def as_hold_out(given: str) -> HoldOut:
    """The way to choose the held-out scenarios."""
    for way in get_args(HoldOut):
        if given == way:
            return way
    raise InputError(f"The scenarios to hold out are 'random' or 'last', not '{given}'.")


def scenarios_needed(epsilon: Fraction, confidence: float) -> int | None:
    """The fewest that give a guarantee. None at epsilon 0, where no number does."""
    return fewest_draws(0, epsilon, confidence) + _FEWEST_TO_FIT if epsilon else None


def least_epsilon(count: int, confidence: float) -> float | None:
    """About the least for which so many scenarios are enough, if they are for any."""
    if count <= _FEWEST_TO_FIT:
        return None
    return epsilon_for(proven_reliability(0, count - _FEWEST_TO_FIT, confidence))


def split(count: int, epsilon: Fraction, confidence: float, way: HoldOut, seed: int) -> Parts:
    """Divide at least `scenarios_needed` scenarios."""
    # The misses allowed rise in steps with the number held out. Any number between two steps
    # makes the plan dearer than the confidence asks, so the number is put on a step.
    misses = allowed_misses(round(_USUAL_SHARE * count), epsilon, confidence)
    size = fewest_draws(misses + 1, epsilon, confidence)
    if misses >= 0 and size > min(_LARGEST_SHARE * count, count - _FEWEST_TO_FIT):
        size = fewest_draws(misses, epsilon, confidence)
    size = min(size, count - _FEWEST_TO_FIT)
    order = np.arange(count) if way == "last" else np.random.default_rng(seed).permutation(count)
    return Parts(order[:-size], order[-size:], allowed_misses(size, epsilon, confidence))
