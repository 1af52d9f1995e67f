"""Makes chance constraints of a model's rows and one or more tables."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.chance_option import ChanceError, Group
from ccpbench.core.model.grouping import grouped, matching_rows
from ccpbench.core.support.errors import InputError
from ccpbench.formats.models.linear import LinearModel
from ccpbench.formats.table import TableLike, read_table


class RandomRows:
    """Reads tables for one model.

    Attributes:
        used: The model's rows that any of them has a column for, and the first such table.
    """

    def __init__(self, model: LinearModel, names: list[str], source: str) -> None:
        self._model, self._names, self._source = model, names, source
        self.used: dict[int, str] = {}

    def constraints(
        self,
        scenarios: TableLike | None,
        options: dict[str, Any],
        epsilon: Fraction | None,
        groups: list[Group],
        each: bool,
    ) -> list[ChanceConstraint]:
        """One for each group, in order, and then those of the rows of `scenarios` that are left."""
        shared = [group for group in groups if group.scenarios is None]
        if scenarios is None and (shared or not groups or options):
            raise InputError(
                "A model needs `scenarios`, unless each entry of `chance` has a table of its own, "
                "with its own options."
            )
        of_table: Iterator[ChanceConstraint] = iter(())
        if scenarios is not None:
            of_table = iter(grouped(self._table(scenarios, options), shared, each, epsilon))
        parts = [next(of_table) if g.scenarios is None else self._own(g) for g in groups]
        parts += of_table
        held = {name for part in parts for name in part.row_names}
        for row, table in self.used.items():
            if self._names[row] not in held:
                raise InputError(
                    f"{table}: the row '{self._names[row]}' has a column, but is in no chance "
                    "constraint. Add it to the patterns, or leave the column out with `ignore`."
                )
        return parts

    def _own(self, group: Group) -> ChanceConstraint:
        try:
            table = self._table(group.scenarios, group.options)
            rows = matching_rows(group.patterns, table.row_names)
        except InputError as error:
            message = f"The chance constraint '{group.name}': {error}"
            raise ChanceError(message, group.patterns) from None
        return table.over(rows, group.epsilon, group.name)

    def _table(self, scenarios: TableLike, options: dict[str, Any]) -> ChanceConstraint:
        """All the rows that it has a column for."""
        model = self._model
        table = read_table(scenarios, model.row_names, model.variable_names, **options)
        for row in table.rows:
            self._check_side(row)
        rows = table.random_rows
        senses = [self._sense(row) for row in rows]
        sides = np.where(np.array(senses) == ">=", model.row_lower[rows], model.row_upper[rows])
        self.used = dict.fromkeys(rows, table.source) | self.used
        try:
            return ChanceConstraint(
                model.matrix[rows],
                table.sides(rows, sides),
                0,
                weights=table.weights,
                senses=senses,
                row_names=[self._names[row] for row in rows],
                scenario_labels=table.labels,
                coefficients=table.coefficients and table.coefficients.over(rows),
            )
        except InputError as error:
            raise InputError(f"{self._source}: {error}") from None

    def _check_side(self, row: int) -> None:
        model, source = self._model, self._source
        if row in model.left_constants:
            raise InputError(
                f"{source}: the row '{model.row_names[row]}' has the constant "
                f"{model.left_constants[row]:g} beside its variables, and the table may or may not "
                "be meant to replace it. If so, move it to the right-hand side. If not, make it "
                "a variable that is fixed at that value."
            )

    def _sense(self, row: int) -> str:
        model, source = self._model, self._source
        lower, upper = model.row_lower[row], model.row_upper[row]
        if np.isfinite(lower) != np.isfinite(upper):
            return ">=" if np.isfinite(lower) else "<="
        kind = "an equality" if lower == upper else "ranged" if np.isfinite(lower) else "free"
        raise InputError(
            f"{source}: the row '{model.row_names[row]}' is {kind}, so the table cannot replace "
            "its numbers. Write it with >= or <= and a finite number."
        )
