"""Mid-sized problems, which no oracle can solve, under changes whose effect is known."""

from functools import cache

import numpy as np
import pytest

import ccpbench
from ccpbench.testing.variations import VARIATIONS
from tests.problems import ONE_PER_BACKEND

FAMILIES = {
    "ccmpp": {"periods": 8},
    "ccls": {"periods": 5},
    "multilot": {"products": 2, "periods": 3},
    "transport": {"suppliers": 4, "customers": 8, "probabilities": "random"},
}


@cache
def original(family):
    problem = ccpbench.generate(family, 0.15, scenarios=60, **FAMILIES[family])
    return problem, ccpbench.solve(problem, "levels").objective


@pytest.mark.parametrize("setting", ONE_PER_BACKEND)
@pytest.mark.parametrize("change", VARIATIONS, ids=lambda change: change.__name__)
def test_the_optimum_moves_as_it_must(change, setting):
    for seed, family in enumerate(FAMILIES):
        problem, optimum = original(family)
        varied = change(problem, np.random.default_rng(seed))
        assert varied.problem.fingerprint() != problem.fingerprint()
        result = ccpbench.solve(varied.problem, setting, 60, stand_ins=False)
        assert (result.status, result.verified) == ("optimal", True)
        assert result.objective == pytest.approx(optimum * varied.factor + varied.shift, rel=1e-6)
