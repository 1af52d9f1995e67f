"""The entries of T that change with the scenario, and the forms in which a caller gives them."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ccpbench.core.model import arguments as valid
from ccpbench.core.support.arrays import Floats, Ints, Mask
from ccpbench.core.support.errors import InputError, suggest


class RandomCoefficients:
    """In scenario i, the entry of T at `rows[e]` and `columns[e]` is `values[i, e]`.

    The attributes have the entries in order of row, then of column.
    """

    def __init__(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        table = valid.numbers(values, "The coefficients' values", 2)
        places = [np.asarray(indices) for indices in (rows, columns)]
        for what, indices in zip(("rows", "columns"), places, strict=True):
            if indices.shape != table.shape[1:] or indices.dtype.kind not in "iu":
                raise InputError(
                    f"The coefficients' {what} must be {table.shape[1]} whole numbers, one for "
                    "each column of their values."
                )
        order = np.lexsort(places[::-1])
        self.rows: Ints = valid.frozen(places[0][order].astype(np.int64))
        self.columns: Ints = valid.frozen(places[1][order].astype(np.int64))
        is_sorted = (np.diff(order) > 0).all()
        self.values: Floats = table if is_sorted else valid.frozen(table.take(order, axis=1))
        if (twice := (np.diff(self.rows) == 0) & (np.diff(self.columns) == 0)).any():
            place = int(self.rows[twice.argmax()]), int(self.columns[twice.argmax()])
            raise InputError(f"The coefficient at {place} is given twice.")

    def __len__(self) -> int:
        return len(self.rows)

    def span(self, row: int) -> slice:
        """Which entries lie in one row."""
        return slice(*np.searchsorted(self.rows, [row, row + 1]))

    def over(self, rows: Sequence[int] | Ints) -> "RandomCoefficients | None":
        """Those in some rows, which are numbered anew. None if there are none."""
        spans = [np.arange(own.start, own.stop) for own in map(self.span, rows)]
        if not len(entries := np.concatenate(spans)):
            return None
        numbers = np.repeat(np.arange(len(spans)), [len(own) for own in spans])
        return RandomCoefficients(numbers, self.columns[entries], self.values[:, entries])

    def among(self, scenarios: Ints | Mask) -> "RandomCoefficients":
        """Those of some scenarios."""
        return RandomCoefficients(self.rows, self.columns, self.values[scenarios])

    def scaled(self, rows: Floats, columns: Floats) -> "RandomCoefficients":
        """With a factor for each row and each column of T."""
        factors = rows[self.rows] * columns[self.columns]
        return RandomCoefficients(self.rows, self.columns, self.values * factors + 0.0)

    def placed(self, values: Floats, shape: tuple[int, int]) -> sparse.csr_array:
        """A matrix with one value for each entry."""
        matrix = sparse.csr_array((values, (self.rows, self.columns)), shape)
        matrix.eliminate_zeros()
        return matrix

    def typical_sizes(self) -> Floats:
        """The median size of each entry where it is not zero."""
        sizes = np.sort(np.abs(self.values), axis=0)
        middle = (len(sizes) - 1 + (sizes == 0).sum(axis=0)) // 2
        return sizes[middle, np.arange(len(self))]


EntryKey: TypeAlias = tuple[int | str, int | str]
Coefficients: TypeAlias = RandomCoefficients | Mapping[EntryKey, ArrayLike]


def resolved(
    given: Coefficients, row_names: Sequence[str], variable_names: Sequence[str] = ()
) -> RandomCoefficients | None:
    """From a mapping of (row, variable) to values. Each is named, or counted from 0."""
    if isinstance(given, RandomCoefficients):
        return given if len(given) else None
    if not isinstance(given, Mapping) or not all(
        isinstance(key, tuple) and len(key) == 2 for key in given
    ):
        raise InputError(
            "coefficients must map pairs of a row and a variable to one value for each scenario, "
            "like {('protein', 'barley'): [11.8, 12.4, ...]}."
        )
    if not given:
        return None
    columns = [valid.numbers(values, f"coefficients[{key}]", 1) for key, values in given.items()]
    if len({*map(len, columns)}) > 1:
        raise InputError("Each entry of coefficients needs one value for each scenario.")
    rows, variables = zip(*given, strict=True)
    return RandomCoefficients(
        _positions(rows, row_names, "random row"),
        _positions(variables, variable_names, "variable"),
        np.column_stack(columns),
    )


def is_one_for_each_scenario(technology: Any) -> bool:
    """Whether T is given as a stack of matrices."""
    if isinstance(technology, list | tuple) and technology:
        return sparse.issparse(technology[0]) or _depth(technology) == 3
    return getattr(technology, "ndim", 0) == 3


def from_matrices(stack: Any) -> tuple[sparse.csr_array, RandomCoefficients | None, int]:
    """The first matrix, the entries in which any other differs from it, and their number."""
    matrices = [valid.matrix(one, f"technology[{at}]") for at, one in enumerate(stack)]
    if not matrices:
        raise InputError("A problem needs at least one variable, random row and scenario.")
    first, differs = matrices[0], sparse.csr_array(matrices[0].shape, dtype=np.bool_)
    for at, matrix in enumerate(matrices):
        if matrix.shape != first.shape:
            raise InputError(
                f"technology[{at}] has the shape {matrix.shape}, but the first has {first.shape}."
            )
        differs += matrix != first
    rows, columns = differs.nonzero()
    if not len(rows):
        return first, None, len(matrices)
    values = [matrix[rows, columns] for matrix in matrices]
    return first, RandomCoefficients(rows, columns, values), len(matrices)


def without_entries(
    technology: sparse.csr_array, random: RandomCoefficients, count: int
) -> sparse.csr_array:
    """The part of T that is the same in all `count` scenarios. It refuses entries that misfit."""
    if len(random.values) != count:
        raise InputError(
            f"There are {count} scenarios, but coefficients has values for {len(random.values)}."
        )
    for what, indices, size in zip(
        ("row", "column"), (random.rows, random.columns), technology.shape, strict=True
    ):
        if (outside := (indices < 0) | (indices >= size)).any():
            raise InputError(
                f"A coefficient is given for {what} {indices[outside][0]}, but technology has the "
                f"shape {technology.shape}."
            )
    replaced = technology.multiply(random.placed(np.ones(len(random)), technology.shape))
    return valid.matrix(technology - replaced, "technology")


def _positions(keys: Sequence[int | str], names: Sequence[str], what: str) -> Ints:
    index = {name: at for at, name in enumerate(names)}
    for key in keys:
        if not isinstance(key, Integral) and key not in index:
            hint = suggest(str(key), names) if names else "Give its position instead."
            raise InputError(f"coefficients names '{key}', which is no {what}. {hint}")
    return np.array([index[key] if isinstance(key, str) else key for key in keys], dtype=np.int64)


def _depth(nested: Any) -> int:
    if isinstance(nested, list | tuple):
        return 1 + (_depth(nested[0]) if nested else 0)
    return int(getattr(nested, "ndim", 0))
