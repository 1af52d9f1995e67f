from fractions import Fraction

import numpy as np
import pytest

from ccpbench import InputError, Problem
from ccpbench.core.model.weights import exact_epsilon


def budget_in_scenarios(epsilon, **weighting):
    (shares,) = weighting.values()
    problem = Problem([1], [[1]], np.zeros((len(shares), 1)), epsilon, **weighting)
    return problem.weights.tolist(), problem.budget


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (0.1, "1/10"),
        (4 / 7, "4/7"),
        ("4/7", "4/7"),
        (1 - 0.95, "1/20"),
        (1 - 0.9, "1/10"),
        (1 - 0.9999, "1e-4"),
        (1e-9, "1e-9"),
        (0, "0"),
    ],
)
def test_epsilon_is_the_fraction_that_was_meant(given, meant):
    assert exact_epsilon(given) == Fraction(meant)


@pytest.mark.parametrize("given", [1, -0.1, 95, float("nan"), float("inf"), "5%", "1/0", None])
def test_bad_epsilon_is_refused(given):
    with pytest.raises(InputError, match="epsilon"):
        exact_epsilon(given)


def test_a_hundred_thousandths_fit_into_a_tenth():
    assert budget_in_scenarios(0.1, probabilities=[0.001] * 1000) == ([1] * 1000, 100)


def test_simple_fractions_are_recovered():
    assert budget_in_scenarios(0.5, probabilities=[1 / 3, 1 / 6, 1 / 2]) == ([2, 1, 3], 3)


def test_long_decimals_are_kept_exactly():
    weights, budget = budget_in_scenarios(
        0.3, probabilities=[0.1000000000001, 0.2, 0.6999999999999]
    )
    assert weights[0] + weights[1] == budget + 1


def test_a_tiny_probability_is_not_rounded_away():
    weights, budget = budget_in_scenarios(0, weights=[1e-30, 0, np.pi])
    assert (weights[:2], budget) == ([1, 0], 0)


def test_irregular_shares_stay_in_proportion():
    shares = np.random.default_rng(0).random(500) * 1e12 / 7
    weights, _ = budget_in_scenarios(0.1, weights=shares)
    assert sum(weights) < 2**53
    assert np.array(weights) / sum(weights) == pytest.approx(shares / shares.sum(), abs=1e-14)
