"""Lot sizing (Beraldi and Ruszczynski 2002), with data drawn as in Abdi and Fukasawa (2016)."""

from fractions import Fraction

import numpy as np
from scipy import sparse

from ccpbench.core.model.problem import Problem
from ccpbench.core.model.quantiles import quantile_bounds
from ccpbench.core.support.arrays import Floats, Ints
from ccpbench.families.periods import PeriodFamily, per_period


class LotSizing(PeriodFamily):
    """Lot sizing: set up and produce so that cumulative output covers cumulative demand."""

    name = "ccls"
    patterns = ("*.ccls",)
    regroupable = True  # The pieces for one epsilon include those for any smaller one.
    vector_names = ("the setup costs", "the production costs", "the holding costs")

    def draw(self) -> tuple[Floats, Floats]:
        random = np.random.default_rng(self.seed)
        costs = random.uniform(1, [[1000], [10], [5]], (3, self.periods))
        return costs.round(3), random.uniform(1, 100, (self.scenarios, self.periods)).round(3)

    @staticmethod
    def model(
        vectors: Floats, demand: Floats, epsilon: Fraction, weights: Floats | None
    ) -> Problem:
        """Expected stock is modelled above the quantile bound only, so X depends on epsilon."""
        setup_cost, production_cost, holding_cost = vectors
        periods = demand.shape[1]
        one, nothing = sparse.eye_array(periods), sparse.csr_array((periods, periods))
        chance = Problem(
            np.concatenate([setup_cost, production_cost, np.zeros(periods), holding_cost]),
            sparse.hstack([nothing, nothing, one, nothing]),
            # Rounding makes sums that are equal on paper equal here too.
            demand.cumsum(axis=1).round(9),
            epsilon,
            weights=weights,
            upper=np.repeat([1, np.inf, np.inf, np.inf], periods),
            integer=np.repeat([True, False, False, False], periods),
            variable_names=per_period(periods, "setup", "produce", "cumulative", "stock"),
            row_names=per_period(periods, "demand"),
        )
        floor = quantile_bounds(chance.scenarios, chance.weights, chance.budget)
        pieces = [
            _stock_pieces(column, chance.weights, start)
            for column, start in zip(chance.scenarios.T, floor, strict=True)
        ]
        slopes = sparse.block_diag([slope[:, None] for slope, _ in pieces])
        intercepts = np.concatenate([intercept for _, intercept in pieces])
        stock = sparse.block_diag([np.ones((len(slope), 1)) for slope, _ in pieces])
        capacity = demand[:, ::-1].cumsum(axis=1).max(axis=0)[::-1]
        rows = [
            [-sparse.diags_array(capacity), one, None, None],
            [None, -one, one - sparse.eye_array(periods, k=-1), None],
            [None, None, slopes, -stock],
        ]
        lower = np.full(2 * periods + len(intercepts), -np.inf)
        lower[periods : 2 * periods] = 0
        return chance.replace(
            constraints=sparse.block_array(rows),
            constraint_lower=lower,
            constraint_upper=np.concatenate([np.zeros(2 * periods), intercepts]),
            constraint_names=per_period(periods, "capacity", "balance")
            + per_period(len(intercepts), "piece"),
        )


def _stock_pieces(demand: Floats, weights: Ints, start: float) -> tuple[Floats, Floats]:
    """From y = start upward, E(y - demand)+ is the largest of slope * y - intercept."""
    values, position = np.unique(demand, return_inverse=True)
    probability = np.bincount(position, weights) / weights.sum()
    wanted = values >= start
    return probability.cumsum()[wanted], (probability * values).cumsum()[wanted]
