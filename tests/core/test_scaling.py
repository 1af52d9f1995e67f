import numpy as np
import pytest

import ccpbench
from ccpbench import Problem
from ccpbench.core.model.scaling import equilibrate


def with_block(demand, **sides):
    return Problem(
        [3, -2], [[1, 0]], [[demand]], 0, constraints=[[0, 1]], integer=[True, False], **sides
    )


@pytest.mark.parametrize("demand", [1, 1e4, 1e12])
@pytest.mark.parametrize("side", ["constraint_lower", "constraint_upper"])
def test_a_separate_block_takes_its_unit_from_its_own_side(demand, side):
    assert equilibrate(with_block(demand, **{side: 2.0**30})).units[1] == 2.0**23


def test_a_block_with_no_side_keeps_its_unit():
    assert equilibrate(with_block(1e12, constraint_upper=0)).units[1] == 1


@pytest.mark.parametrize("filler", [-1e15, 1e-17])
def test_cells_below_the_quantile_bound_have_no_say(filler):
    scaling = equilibrate(Problem([1], [[1]], [[filler]] * 7 + [[100], [110], [120]], 0.2))
    assert (scaling.row_factors, scaling.units) == ([1], [1])


def test_no_side_is_scaled_up_to_infinity():
    problem = Problem(
        [1], [[1]], [[1e-11]], 0, constraints=[[1]], constraint_upper=1e18, upper=1e18
    )
    scaling = equilibrate(problem)
    assert max(scaling.row_factors[1], 1 / scaling.units[0]) * 1e18 < 1e20


@pytest.mark.parametrize(
    "change",
    [
        {"scenarios": [[1], [1e10]]},
        {"cost": [1, 1e10]},
        {"upper": [1e15, 1]},
        {"constraints": [[1, -1e7]], "constraint_upper": 0},
    ],
)
def test_numbers_far_apart_are_noticed(change):
    problem = Problem([1, 1], [[1, 1]], [[10], [20]], 0.5, integer=[False, True])
    assert not equilibrate(problem).strained
    assert equilibrate(problem.replace(**change)).strained


@pytest.mark.parametrize("family", ["ccmpp", "ccls", "ccrp", "transport"])
def test_the_families_need_no_care(family):
    scaling = equilibrate(ccpbench.generate(family, 0.1, scenarios=200))
    assert not scaling.strained
    assert (np.log2(scaling.units) % 1 == 0).all()
