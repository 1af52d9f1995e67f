"""A chance-constrained program with a random right-hand side."""

import hashlib
import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ccpbench.core.model import arguments as valid
from ccpbench.core.model.weights import exact_epsilon
from ccpbench.core.support.arrays import Floats, Ints, Mask
from ccpbench.core.support.errors import InputError

Matrix: TypeAlias = ArrayLike | sparse.sparray | sparse.spmatrix


class Problem:
    """Optimise c'x + offset over x in X, so that P(Tx >= xi) >= 1 - epsilon.

    Every argument is checked and kept as a read-only attribute of the same name.

    Args:
        cost: c, one entry per variable.
        technology: T, dense or sparse, one row per random row.
        scenarios: xi, one row per scenario and one column per random row.
        epsilon: The allowed risk, in [0, 1). It is kept as a `Fraction`.
        probabilities: One per scenario, summing to 1. Equal by default.
        weights: Instead of probabilities, any non-negative numbers in proportion to them.
            The attribute always holds exact integers.
        senses: ">=" or "<=", for all random rows or for each.
        constraints: A, where X is constraint_lower <= Ax <= constraint_upper with
            lower <= x <= upper, and x integer where `integer` is true.
        parameters: Facts about the instance that reports can group by.
    """

    def __init__(
        self,
        cost: ArrayLike,
        technology: Matrix,
        scenarios: ArrayLike,
        epsilon: float | str | Fraction,
        *,
        probabilities: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        senses: str | Sequence[str] = ">=",
        constraints: Matrix | None = None,
        constraint_lower: ArrayLike = -math.inf,
        constraint_upper: ArrayLike = math.inf,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        integer: ArrayLike = False,
        maximize: bool = False,
        offset: float = 0.0,
        variable_names: Iterable[str] | None = None,
        row_names: Iterable[str] | None = None,
        constraint_names: Iterable[str] | None = None,
        scenario_labels: Sequence[str] | None = None,
        name: str = "problem",
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        self.name = name
        self.parameters = dict(parameters or {})
        self.epsilon = exact_epsilon(epsilon)

        self.cost: Floats = valid.numbers(cost, "cost", 1)
        self.offset = float(valid.numbers(offset, "offset", 0))
        self.maximize = bool(maximize)
        variables = len(self.cost)
        self.variable_names = valid.names(variable_names, "variable_names", variables, "x")
        self.lower: Floats = valid.one_each(lower, "lower", variables)
        self.upper: Floats = valid.one_each(upper, "upper", variables)
        valid.ordered(self.lower, self.upper, "Variable", self.variable_names)
        flags = valid.one_each(integer, "integer", variables)
        if not np.isin(flags, (0, 1)).all():
            raise InputError("integer must be true or false for each variable, not their indices.")
        self.integer: Mask = valid.frozen(flags == 1)

        self.technology = valid.matrix(technology, "technology", variables)
        self.scenarios: Floats = valid.numbers(scenarios, "scenarios", 2)
        count, rows = self.scenarios.shape
        if min(variables, count, rows) == 0:
            raise InputError("A problem needs at least one variable, random row and scenario.")
        if rows != self.technology.shape[0]:
            raise InputError(
                f"technology has {self.technology.shape[0]} rows, so each scenario needs that "
                f"many values, but scenarios has {rows} columns."
            )
        self.row_names = valid.names(row_names, "row_names", rows, "row")
        self.senses = (senses,) * rows if isinstance(senses, str) else tuple(senses)
        if len(self.senses) != rows or not set(self.senses) <= {">=", "<="}:
            raise InputError(f"senses must be '>=' or '<=', once or for each of the {rows} rows.")
        self.weights: Ints = valid.scenario_weights(probabilities, weights, count)
        if scenario_labels is not None and len(scenario_labels) != count:
            raise InputError(f"There are {count} scenarios but {len(scenario_labels)} labels.")
        self.scenario_labels = None if scenario_labels is None else tuple(scenario_labels)

        if constraints is None:
            constraints = sparse.csr_array((0, variables))
        self.constraints = valid.matrix(constraints, "constraints", variables)
        sides = self.constraints.shape[0]
        self.constraint_names = valid.names(constraint_names, "constraint_names", sides, "c")
        self.constraint_lower: Floats = valid.one_each(constraint_lower, "constraint_lower", sides)
        self.constraint_upper: Floats = valid.one_each(constraint_upper, "constraint_upper", sides)
        valid.ordered(
            self.constraint_lower, self.constraint_upper, "Constraint", self.constraint_names
        )
        self._arguments = tuple(vars(self))

    @property
    def probabilities(self) -> Floats:
        """The weights, scaled to sum to 1."""
        return self.weights / self.weights.sum()

    @property
    def budget(self) -> int:
        """The largest total weight that may be given up."""
        return math.floor(self.epsilon * int(self.weights.sum()))

    @property
    def row_signs(self) -> Floats:
        """1 for each ">=" row and -1 for each "<=" row."""
        return np.array([1.0 if sense == ">=" else -1.0 for sense in self.senses])

    @cached_property
    def demands(self) -> Floats:
        """The scenarios with "<=" rows negated, so that larger is always harder to cover."""
        if "<=" not in self.senses:
            return self.scenarios
        return valid.frozen(self.scenarios * self.row_signs)

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some constructor arguments changed."""
        arguments = {name: getattr(self, name) for name in self._arguments}
        # Defaults are dropped, so that the number of scenarios or constraints can change.
        if "probabilities" in changes or (self.weights == 1).all():
            del arguments["weights"]
        if not self.constraint_names:
            arguments = {k: v for k, v in arguments.items() if not k.startswith("constraint")}
        return Problem(**arguments | changes)

    def fingerprint(self) -> str:
        """A hash of the mathematical content. Names and labels do not count."""
        digest = hashlib.sha256(f"{self.epsilon} {self.maximize} {self.senses}".encode())
        arrays = [self.cost, [self.offset], self.lower, self.upper, self.integer, self.scenarios]
        arrays += [self.weights, self.constraint_lower, self.constraint_upper]
        for matrix in (self.technology, self.constraints):
            arrays += [matrix.indptr, matrix.indices, matrix.data]
        for array in arrays:
            content = np.ascontiguousarray(array, dtype="<f8")
            digest.update(str(content.shape).encode())
            digest.update(content.data)
        return digest.hexdigest()

    def __repr__(self) -> str:
        count, rows = self.scenarios.shape
        return (
            f"<Problem {self.name!r}: {len(self.cost)} variables, {rows} random rows, "
            f"{count} scenarios, epsilon {float(self.epsilon):g}>"
        )
