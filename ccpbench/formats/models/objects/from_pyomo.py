"""Reads a Pyomo model."""

import math
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.expr.visitor import identify_variables, replace_expressions
from pyomo.repn import generate_standard_repn

from ccpbench.core.support.errors import InputError
from ccpbench.formats.models.linear import ONLY_LINEAR, LinearModel, ModelDraft

MODEL_TYPES = (BlockData,)

_UNDERSTOOD = {
    *(pyo.Block, pyo.Constraint, pyo.Objective, pyo.Var, pyo.Param, pyo.Expression, pyo.Suffix),
    *(pyo.Set, pyo.SetOf, pyo.RangeSet, pyo.BuildAction, pyo.BuildCheck),
}
_HARMLESS = ("Port", "ContinuousSet", "Piecewise")


def convert(model: Any) -> LinearModel:
    """The active parts of the model, under their full names, such as plant[2].output[1]."""
    if not model.is_constructed():
        raise InputError("it is abstract. Pass the result of its create_instance().")
    for kind in model.collect_ctypes(active=True) - _UNDERSTOOD:
        if kind.__name__ not in _HARMLESS:
            raise InputError(f"it has a component of the type {kind.__name__}. {ONLY_LINEAR}")
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1:
        raise InputError(f"it has {len(objectives)} active objectives. Deactivate all but one.")
    try:
        return _Converter(model).read(objectives)
    except InputError:
        raise
    except (ValueError, ArithmeticError) as error:  # Such as a parameter with no value.
        raise InputError(f"it cannot be evaluated: {error}") from None


class _Converter:
    def __init__(self, model: Any) -> None:
        self._model, self._draft = model, ModelDraft()
        self._columns: dict[int, int] = {}
        # Pyomo takes a fixed variable for a constant, which a table would then replace along with
        # the right-hand side. An unfixed stand-in keeps it on the left.
        self._stand_ins: dict[int, Any] = {}
        for variable in model.component_data_objects(pyo.Var):
            self._column(variable)

    def read(self, objectives: list[Any]) -> LinearModel:
        draft = self._draft
        for objective in objectives:
            columns, values, draft.offset = self._linear(objective.expr, objective)
            draft.add_cost(columns, values)
            draft.maximize = not objective.is_minimizing()
        for row in self._model.component_data_objects(pyo.Constraint, active=True):
            columns, values, constant = self._linear(row.body, row)
            lower = -math.inf if row.lb is None else row.lb
            upper = math.inf if row.ub is None else row.ub
            draft.add_terms(draft.add_row(row.name, lower, upper, constant), columns, values)
        return draft.finish()

    def _column(self, variable: Any) -> int:
        if id(variable) in self._columns:
            return self._columns[id(variable)]
        if variable.name in self._draft.columns:
            raise InputError(f"two variables are named '{variable.name}'. Rename one.")
        if not (variable.is_continuous() or variable.is_integer()):
            raise InputError(f"'{variable.name}' is neither continuous nor integer. {ONLY_LINEAR}")
        if variable.fixed and variable.value is None:
            raise InputError(f"'{variable.name}' is fixed, but has no value. Give it one.")
        lower, upper = (variable.value,) * 2 if variable.fixed else variable.bounds
        is_whole = variable.is_integer() and not variable.fixed
        column = self._draft.add_variable(variable.name, lower, upper, is_whole)
        self._columns[id(variable)] = column
        if variable.fixed:
            self._stand_ins[id(variable)] = stand_in = pyo.Var()
            stand_in.construct()
            self._columns[id(stand_in)] = column
        return column

    def _linear(self, expression: Any, owner: Any) -> tuple[list[int], list[float], float]:
        terms = generate_standard_repn(expression, quadratic=False)
        if not terms.is_linear():
            raise InputError(f"'{owner.name}' is nonlinear. {ONLY_LINEAR}")
        if self._stand_ins and any(variable.fixed for variable in identify_variables(expression)):
            unfixed = replace_expressions(expression, self._stand_ins)
            if (kept := generate_standard_repn(unfixed, quadratic=False)).is_linear():
                terms = kept
        columns = [self._column(variable) for variable in terms.linear_vars]
        return columns, list(map(float, terms.linear_coefs)), float(terms.constant)
