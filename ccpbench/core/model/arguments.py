"""Turns what a caller passes to `Problem` into checked, read-only arrays."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from ccpbench.core.model.weights import exact_weights
from ccpbench.core.support.arrays import Floats, Ints
from ccpbench.core.support.errors import InputError

# Solvers and model files write infinity as any number from here up.
_INFINITE = 1e20
PROBABILITY_SUM_TOLERANCE = 1e-6


def numbers(value: Any, what: str, dimensions: int) -> Floats:
    """A finite array of the given number of dimensions."""
    array = _as_floats(value, what)
    if array.ndim != dimensions:
        wanted = ("a number", "a vector", "a table of rows and columns")[dimensions]
        raise InputError(f"{what} must be {wanted}, but its shape is {array.shape}.")
    if array.size and not (array.min() > -_INFINITE and array.max() < _INFINITE):
        place = np.argwhere(~(np.abs(array) < _INFINITE))[0]
        raise InputError(
            f"{what}{place.tolist() or ''} is {array[tuple(place)]}. "
            "It must be finite, and smaller than 1e20 in size."
        )
    return frozen(array)


def one_each(value: Any, what: str, count: int) -> Floats:
    """`count` numbers, which may be infinite. A single number stands for all of them."""
    array = _as_floats(value, what)
    if array.ndim == 0:
        array = np.full(count, array)
    if array.shape != (count,):
        raise InputError(f"{what} must be one value or {count}, but its shape is {array.shape}.")
    if np.isnan(array).any():
        raise InputError(f"{what}[{np.isnan(array).argmax()}] is not a number. Use inf for none.")
    return frozen(np.where(np.abs(array) >= _INFINITE, np.copysign(np.inf, array), array))


def matrix(value: Any, what: str) -> sparse.csr_array:
    """A finite sparse matrix."""
    if not sparse.issparse(value):
        value = numbers(value, what, 2)
    result = sparse.csr_array(value, dtype=np.float64, copy=True)
    if result.ndim != 2:
        raise InputError(f"{what} must have rows and columns, but its shape is {result.shape}.")
    result.sum_duplicates()
    result.eliminate_zeros()
    if not (np.abs(result.data) < _INFINITE).all():
        raise InputError(f"{what} has an entry that is not finite.")
    return result


def one_column_each(rows: sparse.csr_array, what: str, variables: int) -> None:
    """Refuse a matrix that does not fit the variables."""
    if rows.shape[1] != variables:
        raise InputError(
            f"{what} must have one column for each of the {variables} variables, "
            f"but its shape is {rows.shape}."
        )


def names(given: Iterable[str] | None, what: str, count: int, stem: str) -> tuple[str, ...]:
    """`count` distinct names, numbered from `stem` if none are given."""
    if given is None:
        return tuple(f"{stem}{index}" for index in range(count))
    result = tuple(map(str, given))
    if len(result) != count:
        raise InputError(f"{what} must have {count} entries, not {len(result)}.")
    if len(set(result)) != count:
        raise InputError(f"{what} has '{Counter(result).most_common(1)[0][0]}' more than once.")
    return result


def ordered(lower: Floats, upper: Floats, what: str, labels: tuple[str, ...]) -> None:
    """Refuse bounds that leave no value."""
    empty = (lower > upper) | (lower == np.inf) | (upper == -np.inf)
    if empty.any():
        at = int(empty.argmax())
        raise InputError(
            f"{what} '{labels[at]}' has lower bound {lower[at]:g} and upper bound {upper[at]:g}, "
            "so no value fits."
        )


def scenario_weights(probabilities: Any, weights: Any, count: int) -> Ints:
    """Exact integer weights from either argument, or equal weights from neither."""
    if probabilities is None and weights is None:
        return frozen(np.ones(count, dtype=np.int64))
    if probabilities is not None and weights is not None:
        raise InputError("Give probabilities or weights, not both.")
    what = "weights" if probabilities is None else "probabilities"
    shares = numbers(weights if probabilities is None else probabilities, what, 1)
    if len(shares) != count:
        raise InputError(f"There are {count} scenarios but {len(shares)} {what}.")
    if shares.min() < 0:
        raise InputError(f"{what}[{shares.argmin()}] is negative: {shares.min():g}.")
    if probabilities is not None and abs(shares.sum() - 1) > PROBABILITY_SUM_TOLERANCE:
        raise InputError(
            f"The probabilities sum to {shares.sum():.9g}, not 1. "
            "If they are relative, pass them as weights."
        )
    if not shares.any():
        raise InputError("All weights are zero. At least one scenario must have some weight.")
    whole = shares.sum() < 2**53 and (shares == np.rint(shares)).all()
    exact = shares.astype(np.int64) if whole else exact_weights(shares)
    return frozen(exact // np.gcd.reduce(exact))


def frozen(array: Any) -> Any:
    """The same array, made read-only."""
    array.flags.writeable = False
    return array


def _as_floats(value: Any, what: str) -> Floats:
    # Only an array that nobody can write to is safe to share.
    shareable = isinstance(value, np.ndarray) and value.base is None and not value.flags.writeable
    try:
        return np.array(value, dtype=np.float64, order="C", copy=None if shareable else True)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must hold only numbers, in rows of one length: {error}") from None
