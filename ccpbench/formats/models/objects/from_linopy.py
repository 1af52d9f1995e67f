"""Reads a linopy model."""

from itertools import product
from typing import Any

import linopy
import numpy as np
from scipy import sparse

from ccpbench.core.support.errors import InputError
from ccpbench.formats.models.linear import ONLY_LINEAR, LinearModel, with_infinities

MODEL_TYPES = (linopy.Model,)


def convert(model: Any) -> LinearModel:
    """Variables and rows are named with their coordinates, such as output[coal,3]."""
    if model.is_quadratic:
        raise InputError(f"the objective is quadratic. {ONLY_LINEAR}")
    for name, variable in model.variables.items():
        if variable.attrs.get("sos_type") or variable.attrs.get("semi_continuous"):
            raise InputError(f"'{name}' is semi-continuous or in an SOS constraint. {ONLY_LINEAR}")
    for name, constraint in model.constraints.items():
        if getattr(constraint, "is_indicator", False):
            raise InputError(f"'{name}' is an indicator constraint. {ONLY_LINEAR}")
    if not (len(model.variables) and len(model.constraints)):
        raise InputError("it needs at least one variable and one constraint.")
    arrays = model.matrices
    sense, side = arrays.sense, arrays.b
    return LinearModel(
        variable_names=_names(model.variables, arrays.vlabels),
        cost=np.array(arrays.c, dtype=np.float64),
        offset=0.0,  # linopy allows no constant in the objective.
        maximize=model.objective.sense == "max",
        lower=with_infinities(arrays.lb),
        upper=with_infinities(arrays.ub),
        integer=np.isin(arrays.vtypes, ("B", "I")),
        row_names=_names(model.constraints, arrays.clabels),
        matrix=sparse.csr_array(arrays.A, dtype=np.float64),
        row_lower=with_infinities(np.where(sense == "<", -np.inf, side)),
        row_upper=with_infinities(np.where(sense == ">", np.inf, side)),
    )


def _names(groups: Any, wanted: np.ndarray) -> list[str]:
    names = {}
    for name, group in groups.items():
        labels = group.labels
        axes = [[_coordinate(value) for value in labels.get_index(dim)] for dim in labels.dims]
        for label, place in zip(labels.values.ravel().tolist(), product(*axes), strict=True):
            names[label] = f"{name}[{','.join(place)}]" if place else name
    return [names[label] for label in wanted.tolist()]


def _coordinate(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
