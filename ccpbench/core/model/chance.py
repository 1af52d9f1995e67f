"""One chance constraint: its rows, its scenarios and its epsilon."""

import copy
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ccpbench.core.model import arguments as valid
from ccpbench.core.model import coefficients as entries
from ccpbench.core.model.coefficients import Coefficients, RandomCoefficients
from ccpbench.core.model.quantiles import quantile_bounds
from ccpbench.core.model.weights import exact_epsilon
from ccpbench.core.support.arrays import Floats, Ints
from ccpbench.core.support.errors import InputError

Matrix: TypeAlias = ArrayLike | sparse.sparray | sparse.spmatrix
Matrices: TypeAlias = Matrix | Sequence[sparse.sparray | sparse.spmatrix]

ARGUMENTS = (
    "technology",
    "scenarios",
    "epsilon",
    "weights",
    "senses",
    "row_names",
    "scenario_labels",
    "coefficients",
)


class ChanceConstraint:
    """P(Tx >= xi) >= 1 - epsilon: all its rows must hold together, that often.

    Every argument is checked and kept as a read-only attribute of the same name.

    Args:
        technology: T, dense or sparse, one row per random row and one column per variable. Or
            a T for each scenario, as a list or an array of three dimensions. The attribute has
            only the entries that are not random.
        scenarios: xi, one row per scenario and one column per random row. Beside random
            coefficients, one row may stand for all scenarios.
        coefficients: Entries of T that change with the scenario, like `{(row, column): values}`.
            The attribute is a `RandomCoefficients`, or None.
        epsilon: The allowed risk, in [0, 1). It is kept as a `Fraction`.
        probabilities: One per scenario, summing to 1. Equal by default.
        weights: Instead of probabilities, any non-negative numbers in proportion to them.
            The attribute always holds exact integers.
        senses: ">=" or "<=", for all rows or for each.
        name: How answers refer to it. A `Problem` numbers those that have none.
    """

    def __init__(
        self,
        technology: Matrices,
        scenarios: ArrayLike,
        epsilon: float | str | Fraction,
        *,
        probabilities: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        senses: str | Sequence[str] = ">=",
        row_names: Iterable[str] | None = None,
        scenario_labels: Sequence[str] | None = None,
        coefficients: Coefficients | None = None,
        name: str = "",
    ) -> None:
        self.name = str(name)
        self.epsilon = exact_epsilon(epsilon)
        self.technology, self.coefficients, matrices = _split(technology, coefficients)
        self.row_names = valid.names(row_names, "row_names", self.technology.shape[0], "row")
        if coefficients is not None:
            self.coefficients = entries.resolved(coefficients, self.row_names)
        self.scenarios: Floats = _table(
            scenarios, len(self.coefficients.values) if self.coefficients else matrices
        )
        count, rows = self.scenarios.shape
        if min(self.technology.shape[1], count, rows) == 0:
            raise InputError("A problem needs at least one variable, random row and scenario.")
        if rows != self.technology.shape[0]:
            raise InputError(
                f"technology has {self.technology.shape[0]} rows, so each scenario needs that "
                f"many values, but scenarios has {rows} columns."
            )
        if matrices not in (None, count):
            raise InputError(
                f"There are {count} scenarios, but technology has {matrices} matrices."
            )
        if self.coefficients:
            self.technology = entries.without_entries(self.technology, self.coefficients, count)
        self.senses = (senses,) * rows if isinstance(senses, str) else tuple(senses)
        if len(self.senses) != rows or not set(self.senses) <= {">=", "<="}:
            raise InputError(f"senses must be '>=' or '<=', once or for each of the {rows} rows.")
        self.weights: Ints = valid.scenario_weights(probabilities, weights, count)
        if scenario_labels is not None and len(scenario_labels) != count:
            raise InputError(f"There are {count} scenarios but {len(scenario_labels)} labels.")
        self.scenario_labels = None if scenario_labels is None else tuple(scenario_labels)

    @property
    def probabilities(self) -> Floats:
        """The weights, scaled to sum to 1."""
        return self.weights / self.weights.sum()

    @property
    def budget(self) -> int:
        """The largest total weight that may be given up."""
        return math.floor(self.epsilon * int(self.weights.sum()))

    @property
    def is_quantile(self) -> bool:
        """Whether it needs no search, as it has one row and only that row's side is random."""
        return len(self.senses) == 1 and not self.coefficients

    @property
    def typical_technology(self) -> sparse.csr_array:
        """T with each random entry at its usual size. It is only for judging scales."""
        if not (random := self.coefficients):
            return self.technology
        return self.technology + random.placed(random.typical_sizes(), self.technology.shape)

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

    @cached_property
    def floor(self) -> Floats:
        """The quantile bound of each row's demand, which every solution covers."""
        if self.coefficients:
            raise InputError(
                f"'{self.name}' has random coefficients, so its rows have no quantile bounds."
            )
        return valid.frozen(quantile_bounds(self.demands, self.weights, self.budget))

    def replace(self, **changes: Any) -> "ChanceConstraint":
        """A copy with some constructor arguments changed."""
        if changes.keys() <= {"name", "epsilon"}:
            other = self._with(name=str(changes.get("name", self.name)))
            if "epsilon" in changes:
                other.epsilon = exact_epsilon(changes["epsilon"])
                vars(other).pop("floor", None)
            return other
        arguments = {name: getattr(self, name) for name in (*ARGUMENTS, "name")}
        # Equal weights are dropped, so that the number of scenarios can change.
        if "probabilities" in changes or (self.weights == 1).all():
            del arguments["weights"]
        if entries.is_one_for_each_scenario(changes.get("technology")):
            del arguments["coefficients"]
        return ChanceConstraint(**arguments | changes)

    def over(
        self, rows: Sequence[int], epsilon: float | str | Fraction, name: str
    ) -> "ChanceConstraint":
        """A constraint on some of these rows, with the same scenarios and another epsilon."""
        return self._with(
            name=name,
            epsilon=exact_epsilon(epsilon),
            technology=self.technology[rows],
            scenarios=valid.frozen(self.scenarios.take(rows, axis=1)),
            senses=tuple(self.senses[row] for row in rows),
            row_names=tuple(self.row_names[row] for row in rows),
            coefficients=self.coefficients and self.coefficients.over(rows),
        )

    def one_by_one(self, rows: Sequence[int]) -> list["ChanceConstraint"]:
        """A constraint for each of these rows, named after it."""
        return [self.over([row], self.epsilon, self.row_names[row]) for row in rows]

    def shares_table(self, other: "ChanceConstraint") -> bool:
        """Whether both were cut from one table, so that their scenarios are the same events."""
        return self.weights is other.weights

    def joined(self, others: Sequence["ChanceConstraint"]) -> "ChanceConstraint":
        """This constraint, with the further rows of others that share its table."""
        if not others:
            return self
        parts = [self, *others]
        return self._with(
            technology=sparse.vstack([part.technology for part in parts], format="csr"),
            scenarios=valid.frozen(np.hstack([part.scenarios for part in parts])),
            senses=tuple(sense for part in parts for sense in part.senses),
            row_names=tuple(name for part in parts for name in part.row_names),
            coefficients=_stacked(parts),
        )

    def rescaled(self, rows: Floats, columns: Floats) -> "ChanceConstraint":
        """With a factor for each row and each column of T. A negative one turns its row round."""
        return self.replace(
            technology=sparse.diags_array(rows) @ self.technology @ sparse.diags_array(columns),
            scenarios=self.scenarios if (rows == 1).all() else self.scenarios * rows,
            senses=[">=" if sign > 0 else "<=" for sign in rows * self.row_signs],
            coefficients=self.coefficients and self.coefficients.scaled(rows, columns),
        )

    def among(self, scenarios: Ints, /, **changes: Any) -> "ChanceConstraint":
        """The constraint on these scenarios, in this order and without their labels."""
        picked = {
            "scenarios": self.scenarios[scenarios],
            "weights": self.weights[scenarios],
            "scenario_labels": None,
            "coefficients": self.coefficients and self.coefficients.among(scenarios),
        }
        return self.replace(**picked | changes)

    def _with(self, **attributes: Any) -> "ChanceConstraint":
        """A copy that is not checked again, which counts where there are thousands."""
        other = copy.copy(self)
        vars(other).update(attributes)
        if "scenarios" in attributes:
            for cached in ("demands", "floor"):
                vars(other).pop(cached, None)
        return other

    def __repr__(self) -> str:
        count, rows = self.scenarios.shape
        return (
            f"<ChanceConstraint {self.name!r}: {rows} random rows, {count} scenarios, "
            f"epsilon {float(self.epsilon):g}>"
        )


def _split(
    technology: Matrices, coefficients: Coefficients | None
) -> tuple[sparse.csr_array, RandomCoefficients | None, int | None]:
    """One matrix and, if there is one for each scenario, their differences and their number."""
    if not entries.is_one_for_each_scenario(technology):
        return valid.matrix(technology, "technology"), None, None
    if coefficients is not None:
        raise InputError("Give a technology for each scenario, or coefficients, but not both.")
    return entries.from_matrices(technology)


def _table(scenarios: ArrayLike, count: int | None) -> Floats:
    """Where the coefficients tell how many scenarios there are, one row may stand for all."""
    if count is not None and not any(map(np.iterable, scenarios if np.iterable(scenarios) else ())):
        sides = valid.numbers(scenarios, "scenarios", int(np.iterable(scenarios)))
        return valid.frozen(np.tile(sides, (count, 1)))
    return valid.numbers(scenarios, "scenarios", 2)


def _stacked(parts: Sequence[ChanceConstraint]) -> RandomCoefficients | None:
    firsts = np.cumsum([0, *(len(part.senses) for part in parts)])
    found = [
        (random.rows + first, random.columns, random.values)
        for part, first in zip(parts, firsts, strict=False)
        if (random := part.coefficients)
    ]
    return RandomCoefficients(*map(np.hstack, zip(*found, strict=True))) if found else None
