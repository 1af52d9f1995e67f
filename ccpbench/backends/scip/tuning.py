"""What every tuned setting gets alike, whatever its strategies. docs/scip.md gives the reasons."""

import numpy as np
from pyscipopt import SCIP_PARAMSETTING

from ccpbench.backends.scip.parameters import BASE, LIGHT
from ccpbench.backends.scip.rounding import Rounding
from ccpbench.backends.scip.session import Session
from ccpbench.core.model.problem import Problem

_FEW_INTEGERS = 40


def has_few_integers(problem: Problem) -> bool:
    """With more, X may be a hard problem of its own, which needs SCIP's usual treatment."""
    return int(problem.integer.sum()) <= _FEW_INTEGERS


def tune(session: Session) -> None:
    """Set the base parameters and add the heuristic."""
    model, problem = session.model, session.task.problem
    integers = np.flatnonzero(problem.integer)
    model.setParams(BASE)
    if problem.has_random_coefficients:  # These come with a first solution.
        return
    if has_few_integers(problem):
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        binaries = integers[(problem.upper - problem.lower)[integers] <= 1]
        if len(binaries) == len(integers):  # Wide integers may need Gomory cuts to end at all.
            model.setParams(LIGHT)
        # Splitting a wide integer's range first can go on for long without moving the bound.
        for column in binaries:
            model.chgVarBranchPriority(session.formulation.x[column], 1)
    Rounding(session).install()
