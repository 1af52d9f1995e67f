"""The small worked example of Lv, Chen, Dai and Tong (arXiv 2406.10472)."""

import numpy as np

from ccpbench.core.model.problem import Problem


def paper_example() -> Problem:
    """Example 2.1: three rows, seven equally likely scenarios, and four may be given up."""
    scenarios = [[2, 1, 12], [3, 1, 10], [4, 2, 7], [5, 2, 6], [6, 2, 6], [7, 1, 4], [12, 1, 2]]
    return Problem(
        [6, 1, 3],
        np.eye(3),
        scenarios,
        "4/7",
        variable_names=["x1", "x2", "x3"],
        scenario_labels=list("1234567"),
        name="example-2.1",
    )
