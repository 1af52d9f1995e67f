"""A deterministic model, and the draft from which every reader builds one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np
from scipy import sparse

from ccpbench.core.support.arrays import Floats, Mask

INFINITE = 1e20
ONLY_LINEAR = "Only linear models are supported, so restate it."
# Next to values below INFINITE, such a number is noise. Solvers read it as zero too.
_NEGLIGIBLE = 1e-20


class LostSense(Enum):
    """How a tool writes a maximisation into a file that then says, or implies, minimise."""

    DROPPED = auto()  # The costs are as they were.
    NEGATED = auto()  # The costs have changed sign. The constant has not.


@dataclass(frozen=True, eq=False)
class LinearModel:
    """A mixed-integer linear program: row_lower <= matrix x <= row_upper.

    Attributes:
        maximize: None if the source does not say.
        left_constants: By row, a constant that stood beside the variables. The sides allow for it.
        lost_sense: What the tool that wrote the file does to a maximisation, if it spoils it.
    """

    variable_names: list[str]
    cost: Floats
    offset: float
    maximize: bool | None
    lower: Floats
    upper: Floats
    integer: Mask
    row_names: list[str]
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    left_constants: dict[int, float] = field(default_factory=dict)
    lost_sense: LostSense | None = None


class ModelDraft:
    """A model under construction. Variables and rows keep the order in which they first appear."""

    def __init__(self) -> None:
        self.columns: dict[str, int] = {}
        self.cost: dict[int, float] = {}
        self.offset = 0.0
        self.maximize: bool | None = None
        self.lower: dict[int, float] = {}
        self.upper: dict[int, float] = {}
        self.integer: set[int] = set()
        self.row_names: list[str] = []
        self.row_lower: list[float] = []
        self.row_upper: list[float] = []
        self.left_constants: dict[int, float] = {}
        self.lost_sense: LostSense | None = None
        self.entry_rows: list[int] = []
        self.entry_columns: list[int] = []
        self.entry_values: list[float] = []

    def column(self, name: str) -> int:
        """The variable's position. A new one is continuous and non-negative."""
        return self.columns.setdefault(name, len(self.columns))

    def add_variable(self, name: str, lower: float | None, upper: float | None, whole: bool) -> int:
        """A variable with its bounds, where None stands for no bound."""
        column = self.column(name)
        self.lower[column] = -math.inf if lower is None else lower
        self.upper[column] = math.inf if upper is None else upper
        if whole:
            self.integer.add(column)
        return column

    def add_cost(self, columns: Iterable[int], values: Iterable[float]) -> None:
        """Terms of the objective. Those of one variable add up."""
        for column, value in zip(columns, values, strict=True):
            self.cost[column] = self.cost.get(column, 0.0) + value

    def add_row(self, name: str, lower: float, upper: float, constant: float = 0.0) -> int:
        """The row lower <= terms + constant <= upper, with no terms yet."""
        row = len(self.row_names)
        if constant:
            self.left_constants[row] = constant
            lower, upper = lower - constant, upper - constant
        self.row_names.append(name)
        self.row_lower.append(lower)
        self.row_upper.append(upper)
        return row

    def add_terms(self, row: int, columns: list[int], values: Iterable[float]) -> None:
        """Terms of one row. Those of one variable add up."""
        self.entry_rows += [row] * len(columns)
        self.entry_columns += columns
        self.entry_values += values

    def finish(self) -> LinearModel:
        """The model as arrays."""
        count = len(self.columns)
        integer = np.zeros(count, dtype=bool)
        integer[list(self.integer)] = True
        return LinearModel(
            variable_names=list(self.columns),
            cost=_dense(self.cost, count, 0.0),
            offset=self.offset,
            maximize=self.maximize,
            lower=with_infinities(_dense(self.lower, count, 0.0)),
            upper=with_infinities(_dense(self.upper, count, math.inf)),
            integer=integer,
            row_names=self.row_names,
            matrix=self._matrix(),
            row_lower=with_infinities(self.row_lower),
            row_upper=with_infinities(self.row_upper),
            left_constants=self.left_constants,
            lost_sense=self.lost_sense,
        )

    def _matrix(self) -> sparse.csr_array:
        # Repeated terms stay apart until `Problem` adds them, in the order that they were written.
        values = np.array(self.entry_values, dtype=np.float64)
        rows = np.array(self.entry_rows, dtype=np.int64)
        kept = np.flatnonzero(~(np.abs(values) <= _NEGLIGIBLE))
        order = kept[np.argsort(rows[kept], kind="stable")]
        starts = np.searchsorted(rows[order], np.arange(len(self.row_names) + 1))
        columns = np.array(self.entry_columns, dtype=np.int64)[order]
        shape = len(self.row_names), len(self.columns)
        return sparse.csr_array((values[order], columns, starts), shape)


def with_infinities(values: Floats | list[float]) -> Floats:
    """Files and solvers write infinity as any number from 1e20 up."""
    array = np.array(values, dtype=np.float64)
    return np.where(np.abs(array) >= INFINITE, np.copysign(np.inf, array), array)


def _dense(given: dict[int, float], count: int, default: float) -> Floats:
    array = np.full(count, default)
    array[list(given)] = list(given.values())
    array[np.abs(array) <= _NEGLIGIBLE] = 0.0
    return array
