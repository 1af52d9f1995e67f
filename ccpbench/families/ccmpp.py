"""Multi-period power planning (Dey, Dubey, Molinaro and Shah 2024)."""

from fractions import Fraction

import numpy as np

from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats
from ccpbench.families.periods import PeriodFamily, per_period

NUCLEAR_SHARE = 0.2
COAL_LIFE = 15
NUCLEAR_LIFE = 10


class PowerPlanning(PeriodFamily):
    """Power planning: build coal and nuclear capacity to meet each period's demand."""

    name = "ccmpp"
    patterns = ("*.ccmpp",)
    regroupable = True
    vector_names = ("the coal costs", "the nuclear costs", "the existing capacities")

    def draw(self) -> tuple[Floats, Floats]:
        random = np.random.default_rng(self.seed)
        coal = random.integers(100, 301, self.periods)
        nuclear = random.integers(100, 201, self.periods)
        existing = random.integers(100, 501) * random.uniform(0.7, 1) ** np.arange(self.periods)
        demand = random.integers(300, 701, (self.scenarios, self.periods)).astype(np.float64)
        return np.array([coal, nuclear, existing.round(3)]), demand

    @staticmethod
    def model(
        vectors: Floats, demand: Floats, epsilon: Fraction, weights: Floats | None
    ) -> Problem:
        coal_cost, nuclear_cost, existing = vectors
        periods = len(existing)
        coal, nuclear = (
            np.tri(periods) - np.tri(periods, k=-life) for life in (COAL_LIFE, NUCLEAR_LIFE)
        )
        return Problem(
            np.concatenate([coal_cost, nuclear_cost]),
            np.hstack([coal, nuclear]),
            demand - existing,
            epsilon,
            weights=weights,
            constraints=np.hstack([-NUCLEAR_SHARE * coal, (1 - NUCLEAR_SHARE) * nuclear]),
            constraint_upper=NUCLEAR_SHARE * existing,
            variable_names=per_period(periods, "coal", "nuclear"),
            row_names=per_period(periods, "demand"),
            constraint_names=per_period(periods, "nuclear_share"),
        )
