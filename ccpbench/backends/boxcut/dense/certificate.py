"""Kernels that check an LP's answer on its own numbers. They know nothing of the tableau."""

import numpy as np

from ccpbench.core.support.arrays import Floats
from ccpbench.core.support.jit import kernel

_TOLERANCE = 1e-9
_ROUNDING = 1e-12


@kernel
def is_feasible(matrix: Floats, lower: Floats, upper: Floats, x: Floats, height: int) -> bool:
    """Whether x and the rows keep their bounds. Row i's are at `matrix.shape[1] + i`."""
    used, count, room = np.empty(len(x), dtype=np.int64), 0, matrix.shape[1]
    for j in range(len(x)):
        allowed = _TOLERANCE + _ROUNDING * abs(x[j])
        if not lower[j] - allowed <= x[j] <= upper[j] + allowed:
            return False
        used[count] = j
        count += x[j] != 0
    for i in range(height):
        total, allowed = 0.0, _TOLERANCE
        for j in used[:count]:
            total += matrix[i, j] * x[j]
            allowed += _ROUNDING * abs(matrix[i, j] * x[j])
        if not lower[room + i] - allowed <= total <= upper[room + i] + allowed:
            return False
    return True


@kernel
def dual_bound(
    matrix: Floats, lower: Floats, upper: Floats, cost: Floats, y: Floats, x: Floats
) -> tuple[float, float]:
    """The least of (cost - A'y)'x + y'r within the bounds, and the size of its terms.

    For any y, no point with r = Ax costs less. A factor that is only noise must not meet an
    infinite bound, so it meets the value in `x`, or for a row is set to zero.
    """
    room, reduced, sizes = matrix.shape[1], cost.copy(), np.abs(cost)
    bound = size = 0.0
    for i in range(len(y)):
        side = lower[room + i] if y[i] > 0 else upper[room + i]
        if y[i] == 0 or (abs(side) == np.inf and abs(y[i]) <= _TOLERANCE):
            y[i] = 0.0
            continue
        bound, size = bound + y[i] * side, size + abs(y[i] * side)
        for j in range(len(cost)):
            reduced[j] -= y[i] * matrix[i, j]
            sizes[j] += abs(y[i] * matrix[i, j])
    for j in range(len(cost)):
        end = lower[j] if reduced[j] > 0 else upper[j]
        if abs(end) == np.inf and abs(reduced[j]) <= min(
            _TOLERANCE, 1e-6 * sizes[j]
        ) + _ROUNDING * (1 + sizes[j]):
            end = x[j]
        bound, size = bound + reduced[j] * end, size + sizes[j] * abs(x[j])
    return bound, size
