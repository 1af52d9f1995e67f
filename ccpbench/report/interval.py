"""A ratio of shifted geometric means, and a confidence interval for it.

Throughout, `sums` has a row for each instance: how many runs it has, and the sums of
log(seconds + shift) for the reference and for the setting.
"""

import numpy as np

from ccpbench.bench.results.scores import TIME_SHIFT
from ccpbench.core.support.arrays import Floats

LEVEL = 0.05
# With fewer, no interval that was tried is both of use and true to its level, and the two-sided
# signed-rank test cannot reach that level either.
FEWEST_INSTANCES = 6
_RESAMPLES = 2000
_TINY = 1e-9
_WIDEST_FACTOR = 1e6


def log_ratio(totals: Floats) -> Floats:
    """The logarithm of the speed-up, from rows of `sums` that have been added up."""
    logs = np.log(_means(totals))
    return logs[..., 0] - logs[..., 1]


def interval(sums: Floats) -> tuple[float, float] | None:
    """The speed-up's 95% interval. None if the instances cannot bound it.

    It spans Student's interval and the studentised bootstrap's, both symmetric and equal-tailed.
    On skewed times each of them alone falls a few points short.
    """
    from scipy.stats import t

    count, totals = len(sums), sums.sum(axis=0)
    if count < FEWEST_INSTANCES:
        return None
    centre = log_ratio(totals)
    jackknife = np.sqrt((count - 1) * log_ratio(totals - sums).var())
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
    errors = np.maximum(_standard_errors(sums, draws), _TINY)
    pivots = (log_ratio(draws @ sums) - centre) / errors
    error = _standard_errors(sums, np.ones((1, count)))[0]
    symmetric = max(t.ppf(1 - LEVEL / 2, count - 1), np.quantile(np.abs(pivots), 1 - LEVEL))
    tails = np.quantile(pivots, [1 - LEVEL / 2, LEVEL / 2]) * [1, -1]
    below, above = np.maximum(symmetric * max(jackknife, error), tails * error)
    if max(below, above) > np.log(_WIDEST_FACTOR):
        return None
    return float(np.exp(centre - below)), float(np.exp(centre + above))


def _means(totals: Floats) -> Floats:
    return np.maximum(np.exp(totals[..., 1:] / totals[..., :1]) - TIME_SHIFT, _TINY)


def _standard_errors(sums: Floats, draws: np.ndarray) -> Floats:
    """Of `log_ratio`, by the delta method. A row of `draws` says how often each instance counts."""
    totals = draws @ sums
    slopes = (1 + TIME_SHIFT / _means(totals)) * [1, -1] / totals[:, :1]
    expected = (slopes * totals[:, 1:] / totals[:, :1]).sum(axis=1, keepdims=True)
    influences = slopes @ sums[:, 1:].T - expected * sums[:, 0]
    return np.sqrt((draws * influences**2).sum(axis=1) * len(sums) / (len(sums) - 1))
