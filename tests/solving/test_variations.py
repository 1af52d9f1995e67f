"""Mid-sized problems, which no oracle can solve, under changes whose effect is known."""

from functools import cache

import numpy as np
import pytest

import ccpbench
from ccpbench.testing.variations import VARIATIONS
from tests.problems import ONE_PER_BACKEND
from tests.sampling import THOROUGH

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
    # A quick run gives each backend two of the families, and the other two for the next change.
    first = (VARIATIONS.index(change) + ONE_PER_BACKEND.index(setting)) % 2
    cases = list(enumerate(FAMILIES))
    for seed, family in cases if THOROUGH else cases[first::2]:
        problem, optimum = original(family)
        varied = change(problem, np.random.default_rng(seed))
        assert varied.problem.fingerprint() != problem.fingerprint()
        result = ccpbench.solve(varied.problem, setting, 60, stand_ins=False)
        assert (result.status, result.verified) == ("optimal", True)
        assert result.objective == pytest.approx(optimum * varied.factor + varied.shift, rel=1e-6)
