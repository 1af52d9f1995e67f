"""Reads the model that a highspy object holds."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ccpbench.core.support.errors import InputError
from ccpbench.formats.models.linear import ONLY_LINEAR, LinearModel, with_infinities

MODEL_TYPES = (highspy.Highs, highspy.HighsModel, highspy.HighsLp)


def convert(model: Any) -> LinearModel:
    """What has no name is called c0, c1 or r0, r1 by its position, as in HiGHS's files."""
    if isinstance(model, highspy.Highs):
        if getattr(model, "getNumLinearObjectives", int)():
            raise InputError("it has several objectives. Keep one, or add them up.")
        model = model.getModel()
    if isinstance(model, highspy.HighsModel) and any(model.hessian_.value_):
        raise InputError(f"the objective is quadratic. {ONLY_LINEAR}")
    lp = model.lp_ if isinstance(model, highspy.HighsModel) else model
    names = _names(lp.col_names_, lp.num_col_, "c")
    kinds = lp.integrality_ or [highspy.HighsVarType.kContinuous] * lp.num_col_
    for name, kind in zip(names, kinds, strict=True):
        if kind in (highspy.HighsVarType.kSemiContinuous, highspy.HighsVarType.kSemiInteger):
            raise InputError(f"'{name}' is semi-continuous. {ONLY_LINEAR}")
    stored = lp.a_matrix_
    by_column = stored.format_ == highspy.MatrixFormat.kColwise
    layout = sparse.csc_array if by_column else sparse.csr_array
    matrix = layout((stored.value_, stored.index_, stored.start_), (lp.num_row_, lp.num_col_))
    return LinearModel(
        variable_names=names,
        cost=np.array(lp.col_cost_),
        offset=lp.offset_,
        maximize=lp.sense_ == highspy.ObjSense.kMaximize,
        lower=with_infinities(lp.col_lower_),
        upper=with_infinities(lp.col_upper_),
        integer=np.array([kind == highspy.HighsVarType.kInteger for kind in kinds], dtype=bool),
        row_names=_names(lp.row_names_, lp.num_row_, "r"),
        matrix=sparse.csr_array(matrix, dtype=np.float64),
        row_lower=with_infinities(lp.row_lower_),
        row_upper=with_infinities(lp.row_upper_),
    )


def _names(given: list[str], count: int, stem: str) -> list[str]:
    padded = given + [""] * (count - len(given))
    return [name or f"{stem}{at}" for at, name in enumerate(padded)]
