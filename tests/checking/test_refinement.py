import numpy as np
import pytest
from scipy import sparse

from ccpbench.checking.refinement import LpLimits, RefinedEnding, RefinedLp

INF = np.inf


def solved(cost, matrix, row_lower, row_upper=INF, lower=0.0, upper=INF):
    matrix = sparse.csr_array(np.array(matrix, dtype=float))
    height, width = matrix.shape
    lp = RefinedLp(np.array(cost, dtype=float), matrix, lambda: 60)
    bounds = (np.full(width, end, dtype=float) for end in (lower, upper))
    sides = (np.full(height, end, dtype=float) for end in (row_lower, row_upper))
    return lp.solve(LpLimits(*bounds, *sides)), lp.x


def test_tiny_and_huge_rows_are_both_met():
    ending, x = solved([1, 1], np.eye(2), [3e-11, 1e15])
    assert ending is RefinedEnding.OPTIMAL
    assert x == pytest.approx([3e-11, 1e15], rel=1e-14, abs=0)


def test_a_miss_in_the_eleventh_digit_is_infeasible():
    assert solved([1], [[1]], 93.000000001, upper=93)[0] is RefinedEnding.INFEASIBLE


def test_a_miss_in_the_last_binary_digit_is_not():
    assert solved([1, 1], [[0.1, 0.7]], 0.8, upper=1)[0] is RefinedEnding.OPTIMAL


def test_a_small_cost_counts_beside_a_penalty():
    _, x = solved([1e10, 2e-4, 1e-4], [[1, 1, 1]], 5)
    assert x.tolist() == [0, 0, 5]


def test_entries_below_what_highs_keeps_count():
    assert solved([1], [[1e-14]], 1)[1] == pytest.approx([1e14])


@pytest.mark.parametrize(
    ("matrix", "side", "ending"),
    [([[0]], 1, RefinedEnding.INFEASIBLE), ([[1]], 1, RefinedEnding.UNBOUNDED)],
)
def test_other_endings(matrix, side, ending):
    assert solved([-1 if matrix[0][0] else 1], matrix, side)[0] is ending
