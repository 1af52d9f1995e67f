"""The numbers behind the report that are more than a mean."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ccpbench.bench.results.scores import TIME_SHIFT
from ccpbench.core.support.arrays import Floats
from ccpbench.report.interval import LEVEL, interval, log_ratio


@dataclass(frozen=True)
class SpeedUp:
    """How many times faster a setting is than a reference, in shifted geometric mean time.

    Attributes:
        interval: The 95% interval. None if the instances are too few, or cannot bound it.
        p_value: Of the two-sided Wilcoxon signed-rank test. None for a single instance.
        best_ratio: The ratio on the instance where the setting does best.
    """

    ratio: float
    instances: int
    interval: tuple[float, float] | None
    p_value: float | None
    best_ratio: float

    @property
    def significant(self) -> bool:
        """Whether the interval and the test agree that the two differ."""
        if self.interval is None or self.p_value is None:
            return False
        return self.p_value < LEVEL and not self.interval[0] <= 1 <= self.interval[1]


def speed_up(timings: Iterable[tuple[str, float, float]]) -> SpeedUp | None:
    """From (instance, reference's seconds, setting's seconds), or None if there are none.

    Runs of one instance are not independent, so they are resampled and ranked as one.
    """
    from scipy.stats import wilcoxon

    by_instance = defaultdict(list)
    for instance, reference, seconds in timings:
        by_instance[instance].append((1, *np.log([reference + TIME_SHIFT, seconds + TIME_SHIFT])))
    if not by_instance:
        return None
    # For each instance: how many runs, and the two sums of logarithms.
    sums = np.array([np.sum(runs, axis=0) for runs in by_instance.values()])
    differences = ((sums[:, 1] - sums[:, 2]) / sums[:, 0]).round(12)
    p_value = None
    if len(sums) > 1:
        p_value = (
            float(wilcoxon(differences[differences != 0]).pvalue) if differences.any() else 1.0
        )
    ratio, best = np.exp([log_ratio(sums.sum(axis=0)), log_ratio(sums).max()]).tolist()
    return SpeedUp(ratio, len(sums), interval(sums), p_value, best)


def performance_ratios(seconds: Floats) -> Floats:
    """Each time over the best in its row. Unsolved runs are infinite, going in and coming out."""
    floored = np.maximum(seconds, 0.01)
    best = floored.min(axis=1, keepdims=True)
    return floored / np.where(np.isfinite(best), best, 1.0)
