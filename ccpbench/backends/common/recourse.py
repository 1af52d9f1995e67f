"""The best x for a fixed demand v."""

import numpy as np

from ccpbench.backends.common.lp import Relaxation, Verdict
from ccpbench.core.arrays import Floats

INTEGRAL = 1e-6


class Recourse(Relaxation):
    """Completes a choice of scenarios to a solution of the whole problem."""

    def complete(self, v: Floats, integers: Floats, cutoff: float = np.inf) -> Floats | None:
        """The cheapest x with Tx >= v and these integer values, if it is below `cutoff`."""
        self.demand(v)
        self.bound_integers(integers, integers)
        if self.solve(cutoff) is not Verdict.OPTIMAL or self.value >= cutoff:
            return None
        self.rows.drop_slack(self.x)
        x = self.x.copy()
        x[self.integers] = integers
        return x

    def dive(self, v: Floats, lower: Floats, upper: Floats, cutoff: float) -> Floats | None:
        """Like `complete`, but rounds the integers one by one, each whichever way costs less."""
        self.demand(v)
        lower, upper = lower.copy(), upper.copy()
        value, integers = self._value_within(lower, upper, cutoff)
        for _ in range(2 * len(lower) + 1):
            if value >= cutoff:
                break
            distance = np.abs(integers - np.rint(integers))
            if distance.max() <= INTEGRAL:
                return self.complete(v, np.rint(integers), cutoff)
            at = int(np.where(distance > INTEGRAL, integers % 1, -1).argmax())
            raised, lowered = lower.copy(), upper.copy()
            raised[at], lowered[at] = np.ceil(integers[at]), np.floor(integers[at])
            sides = [(raised, upper), (lower, lowered)]
            results = [self._value_within(*side, cutoff) for side in sides]
            better = int(results[1][0] < results[0][0])
            (lower, upper), (value, integers) = sides[better], results[better]
        return None

    def _value_within(self, lower: Floats, upper: Floats, cutoff: float) -> tuple[float, Floats]:
        self.bound_integers(lower, upper)
        if self.solve(cutoff) is not Verdict.OPTIMAL:
            return np.inf, lower
        return self.value, self.x[self.integers]
