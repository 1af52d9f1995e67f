"""A chance-constrained program: X, and one or more chance constraints."""

import hashlib
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ccpbench.core.model import arguments as valid
from ccpbench.core.model.chance import ARGUMENTS, ChanceConstraint, Matrices, Matrix
from ccpbench.core.model.chance_option import Groups, as_groups
from ccpbench.core.model.coefficients import (
    Coefficients,
    RandomCoefficients,
    is_one_for_each_scenario,
    resolved,
)
from ccpbench.core.model.grouping import grouped
from ccpbench.core.support.arrays import Floats, Ints, Mask
from ccpbench.core.support.errors import InputError

_OF_A_TABLE = (*ARGUMENTS, "probabilities")


class Problem:
    """Optimise c'x + offset over x in X, so that P(Tx >= xi) >= 1 - epsilon.

    Every argument is checked and kept as a read-only attribute of the same name. Those from
    `technology` to `senses`, `row_names`, `scenario_labels` and `coefficients` are a
    `ChanceConstraint`'s. Here the keys of `coefficients` may also name their variables.

    With several chance constraints, `technology`, `senses` and `row_names` list the rows of one
    after another's. What each has for itself, such as `epsilon` or `scenarios`, is in `chance`.

    Args:
        cost: c, one entry per variable.
        chance: In place of `technology`, `scenarios` and `epsilon`, a list of `ChanceConstraint`.
            Or beside them, row patterns with an epsilon for each, like `{"north_*": 0.01}`. Then
            `epsilon` is for the rows that are left. The attribute is a tuple of constraints.
        each: Make each row that is left a constraint of its own.
        constraints: A, where X is constraint_lower <= Ax <= constraint_upper with
            lower <= x <= upper, and x integer where `integer` is true.
        parameters: Facts about the instance that reports can group by.
    """

    def __init__(
        self,
        cost: ArrayLike,
        technology: Matrices | None = None,
        scenarios: ArrayLike | None = None,
        epsilon: float | str | Fraction | None = None,
        *,
        chance: Sequence[ChanceConstraint] | Groups | None = None,
        each: bool = False,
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
        coefficients: Coefficients | None = None,
        name: str = "problem",
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        self.name = name
        self.parameters = dict(parameters or {})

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

        if technology is not None and not is_one_for_each_scenario(technology):
            technology = matrix = valid.matrix(technology, "technology")
            valid.one_column_each(matrix, "technology", variables)
            if coefficients is not None:
                row_names = valid.names(row_names, "row_names", matrix.shape[0], "row")
                coefficients = resolved(coefficients, row_names, self.variable_names)
        table = {
            "technology": technology,
            "scenarios": scenarios,
            "epsilon": epsilon,
            "probabilities": probabilities,
            "weights": weights,
            "senses": None if isinstance(senses, str) and senses == ">=" else senses,
            "row_names": row_names,
            "scenario_labels": scenario_labels,
            "coefficients": coefficients,
        }
        given = {key: value for key, value in table.items() if value is not None}
        self.chance = _named(_chance_constraints(given, chance, each), variables)

        if constraints is None:
            constraints = sparse.csr_array((0, variables))
        self.constraints = valid.matrix(constraints, "constraints")
        valid.one_column_each(self.constraints, "constraints", variables)
        sides = self.constraints.shape[0]
        self.constraint_names = valid.names(constraint_names, "constraint_names", sides, "c")
        self.constraint_lower: Floats = valid.one_each(constraint_lower, "constraint_lower", sides)
        self.constraint_upper: Floats = valid.one_each(constraint_upper, "constraint_upper", sides)
        valid.ordered(
            self.constraint_lower, self.constraint_upper, "Constraint", self.constraint_names
        )
        self._arguments = tuple(vars(self))

    @cached_property
    def technology(self) -> sparse.csr_array:
        """T, without any random entries."""
        matrices = [part.technology for part in self.chance]
        return matrices[0] if len(matrices) == 1 else sparse.vstack(matrices, format="csr")

    @cached_property
    def senses(self) -> tuple[str, ...]:
        """ ">=" or "<=" for each row of T."""
        return tuple(sense for part in self.chance for sense in part.senses)

    @cached_property
    def row_names(self) -> tuple[str, ...]:
        """A row that is in several chance constraints is listed for each."""
        return tuple(name for part in self.chance for name in part.row_names)

    @cached_property
    def row_slices(self) -> tuple[slice, ...]:
        """Which rows of T each chance constraint has."""
        ends = itertools.accumulate((len(part.senses) for part in self.chance), initial=0)
        return tuple(itertools.starmap(slice, itertools.pairwise(ends)))

    @property
    def row_signs(self) -> Floats:
        """1 for each ">=" row and -1 for each "<=" row."""
        return np.array([1.0 if sense == ">=" else -1.0 for sense in self.senses])

    @property
    def floor(self) -> Floats:
        """The quantile bound of each row's demand, which every solution covers."""
        return np.concatenate([part.floor for part in self.chance])

    @property
    def has_random_coefficients(self) -> bool:
        """Whether T changes with the scenario in any chance constraint."""
        return any(part.coefficients for part in self.chance)

    @property
    def common_epsilon(self) -> Fraction | None:
        """The allowed risk, if all chance constraints have the same."""
        first = self.chance[0].epsilon
        return first if all(part.epsilon == first for part in self.chance) else None

    @property
    def scenarios(self) -> Floats:
        """xi, one row per scenario."""
        return self._only("scenarios").scenarios

    @property
    def coefficients(self) -> RandomCoefficients | None:
        """The entries of T that change with the scenario, if any do."""
        return self._only("coefficients").coefficients

    @property
    def epsilon(self) -> Fraction:
        """The allowed risk."""
        return self._only("epsilon").epsilon

    @property
    def weights(self) -> Ints:
        """Exact integers in proportion to the probabilities."""
        return self._only("weights").weights

    @property
    def scenario_labels(self) -> tuple[str, ...] | None:
        """One for each scenario, if there are any."""
        return self._only("scenario_labels").scenario_labels

    @property
    def probabilities(self) -> Floats:
        """The weights, scaled to sum to 1."""
        return self._only("probabilities").probabilities

    @property
    def budget(self) -> int:
        """The largest total weight that may be given up."""
        return self._only("budget").budget

    @property
    def demands(self) -> Floats:
        """The scenarios with "<=" rows negated, so that larger is always harder to cover."""
        return self._only("demands").demands

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some constructor arguments changed."""
        arguments = {name: getattr(self, name) for name in self._arguments}
        if not self.constraint_names:  # So that the number of constraints can change.
            arguments = {k: v for k, v in arguments.items() if not k.startswith("constraint")}
        of_table = {key: changes.pop(key) for key in _OF_A_TABLE if key in changes}
        if of_table.get("coefficients") is not None:
            rows = list(of_table.get("row_names") or self.row_names)
            of_table["coefficients"] = resolved(of_table["coefficients"], rows, self.variable_names)
        if isinstance(changes.get("chance"), Mapping) or changes.get("each"):
            table = self._only("scenarios").replace(**of_table)
            arguments |= {"chance": None} | {key: getattr(table, key) for key in ARGUMENTS}
        elif changes.get("chance") is not None:
            arguments |= of_table
        else:
            changes["chance"] = self._chance_with(of_table)
        return Problem(**arguments | changes)

    def fingerprint(self) -> str:
        """A hash of the mathematical content. Names and labels do not count."""
        epsilons = " ".join(str(part.epsilon) for part in self.chance)
        digest = hashlib.sha256(f"{epsilons} {self.maximize} {self.senses}".encode())
        arrays: list[Any] = [self.cost, [self.offset], self.lower, self.upper, self.integer]
        arrays += [array for part in self.chance for array in (part.scenarios, part.weights)]
        arrays += [self.constraint_lower, self.constraint_upper]
        for matrix in (self.technology, self.constraints):
            arrays += [matrix.indptr, matrix.indices, matrix.data]
        for part, rows in zip(self.chance, self.row_slices, strict=True):
            if random := part.coefficients:
                arrays += [random.rows + rows.start, random.columns, random.values]
        for array in arrays:
            content = np.ascontiguousarray(array, dtype="<f8")
            digest.update(str(content.shape).encode())
            digest.update(content.data)
        return digest.hexdigest()

    def _only(self, wanted: str) -> ChanceConstraint:
        """Code that expects one constraint must fail, and not quietly work on a part."""
        if len(self.chance) > 1:
            raise InputError(
                f"{self.name} has {len(self.chance):,} chance constraints, each with its own "
                f"`{wanted}`. They are in `problem.chance`."
            )
        return self.chance[0]

    def _chance_with(self, changes: dict[str, Any]) -> Sequence[ChanceConstraint]:
        if len(self.chance) > 1 and changes.keys() == {"technology"}:
            matrix = valid.matrix(changes["technology"], "technology")
            if matrix.shape[0] != len(self.senses):
                raise InputError(f"technology must keep its {len(self.senses)} rows.")
            pairs = zip(self.chance, self.row_slices, strict=True)
            return [part.replace(technology=matrix[rows]) for part, rows in pairs]
        if not changes:
            return self.chance
        return [self._only(max(changes, key=lambda key: key != "technology")).replace(**changes)]

    def __repr__(self) -> str:
        head = f"<Problem {self.name!r}: {len(self.cost)} variables, {len(self.senses)} random rows"
        if len(self.chance) > 1:
            return f"{head} in {len(self.chance)} chance constraints>"
        return f"{head}, {len(self.scenarios)} scenarios, epsilon {float(self.epsilon):g}>"


def _chance_constraints(
    table: dict[str, Any], chance: Sequence[ChanceConstraint] | Groups | None, each: bool
) -> Sequence[ChanceConstraint]:
    if chance is None or isinstance(chance, Mapping):
        for key in ("technology", "scenarios", "epsilon"):
            if key not in table and not (key == "epsilon" and chance):
                raise InputError(f"A problem needs `{key}`, or a list of constraints in `chance`.")
        if not (chance or each):
            return [ChanceConstraint(**table)]
        epsilon = table.pop("epsilon", None)
        return grouped(ChanceConstraint(**table, epsilon=0), as_groups(chance), each, epsilon)
    parts = list(chance) if isinstance(chance, Iterable) else [chance]
    if not parts or not all(isinstance(part, ChanceConstraint) for part in parts):
        raise InputError(
            "chance must be a list of ChanceConstraint, or map row patterns to epsilons."
        )
    if table or each:
        raise InputError(
            f"`{next(iter(table), 'each')}` cannot be given beside a list of chance constraints. "
            "Each of those has its own rows, scenarios and epsilon."
        )
    return parts


def _named(parts: Sequence[ChanceConstraint], variables: int) -> tuple[ChanceConstraint, ...]:
    """They all fit the variables, and no two have one name."""
    named, seen = [], set()
    for at, part in enumerate(parts):
        name = part.name or "chance"
        if name in seen or (len(parts) > 1 and not part.name):
            name = f"{name} {at + 1}"
        while name in seen:
            name += "'"
        seen.add(name)
        what = "technology" if len(parts) == 1 else f"The technology of '{name}'"
        valid.one_column_each(part.technology, what, variables)
        named.append(part if name == part.name else part.replace(name=name))
    return tuple(named)
