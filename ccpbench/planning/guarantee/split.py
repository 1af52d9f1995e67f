"""Which scenarios shape the plan, and which are held out to calibrate it.

The choice rests on their number and the seed, never on their values.
"""

from fractions import Fraction
from typing import Literal, NamedTuple, get_args

import numpy as np

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Ints
from ccpbench.core.support.errors import InputError
from ccpbench.planning.guarantee.counts import (
    allowed_misses,
    confidence_each,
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


def scenarios_needed(
    epsilon: Fraction, confidence: float, to_fit: int = _FEWEST_TO_FIT
) -> int | None:
    """The fewest that give a guarantee. None at epsilon 0, where no number does."""
    return fewest_draws(0, epsilon, confidence) + to_fit if epsilon else None


def least_epsilon(count: int, confidence: float, to_fit: int = _FEWEST_TO_FIT) -> float | None:
    """About the least for which so many scenarios are enough, if they are for any."""
    if count <= to_fit:
        return None
    return epsilon_for(proven_reliability(0, count - to_fit, confidence))


def follows_path(problem: Problem, part: ChanceConstraint) -> bool:
    """One row among several constraints has no shape to fit, so all its scenarios calibrate it."""
    return not part.is_quantile or len(problem.chance) == 1


def fewest_to_fit(problem: Problem, part: ChanceConstraint) -> int:
    """How many of a constraint's scenarios cannot be held out."""
    return _FEWEST_TO_FIT * follows_path(problem, part)


def needs(problem: Problem, confidence: float) -> list[int | None]:
    """The `scenarios_needed` by each constraint, for a confidence that holds for all at once."""
    each = confidence_each(confidence, len(problem.chance))
    return [scenarios_needed(p.epsilon, each, fewest_to_fit(problem, p)) for p in problem.chance]


def splits(problem: Problem, confidence: float, way: HoldOut, seed: int) -> list[Parts]:
    """One for each constraint, which must have what it `needs`.

    The path is fitted to all constraints together, so a line that one holds out must not shape the
    path through another. Tables of one length may describe the same events, and are split alike.
    """
    each, found = confidence_each(confidence, len(problem.chance)), []
    on_path = [part for part in problem.chance if follows_path(problem, part)]
    # Where several have one length, the smallest epsilon comes last. It needs the most held out.
    strictest = {len(p.scenarios): p.epsilon for p in sorted(on_path, key=lambda p: -p.epsilon)}
    by_length = {count: split(count, risk, each, way, seed) for count, risk in strictest.items()}
    for part in problem.chance:
        whole = np.arange(count := len(part.scenarios))
        fitting, held_out, _ = by_length.setdefault(count, Parts(whole, whole, 0))
        held_out = held_out if follows_path(problem, part) else whole
        found.append(Parts(fitting, held_out, allowed_misses(len(held_out), part.epsilon, each)))
    return found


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
