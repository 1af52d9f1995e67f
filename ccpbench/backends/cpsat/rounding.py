"""Turns the demand that a relaxed solution meets into one that fits the budgets."""

from ccpbench.core.scenarios.stack import Stack
from ccpbench.core.support.arrays import Floats

_HALVINGS = 16


def rounded_demand(stack: Stack, met: Floats) -> Floats:
    """Shift all rows by the same share of their range, as far down as the budgets allow."""
    levels = stack.levels
    span, met = levels.top - stack.floor, met.clip(stack.floor, levels.top)
    best, too_low, enough = levels.top, -1.0, 1.0
    for _ in range(_HALVINGS):
        share = (too_low + enough) / 2
        # A row that is at its top has no price, so lowering it would only waste budget.
        depths = levels.reached_by(met + share * span * (met < levels.top))
        if stack.fits(depths):
            best, enough = levels.at(depths), share
        else:
            too_low = share
    return best
