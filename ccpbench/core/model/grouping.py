"""Divides the random rows of one table among several chance constraints, by their names."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from fractions import Fraction
from typing import TypeAlias

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.weights import exact_epsilon
from ccpbench.core.support.errors import InputError

Epsilon: TypeAlias = float | str | Fraction
Groups: TypeAlias = Mapping[str, Epsilon]

OTHER_ROWS = "other rows"


def grouped(
    table: ChanceConstraint, groups: Groups, each: bool, epsilon: Epsilon | None
) -> list[ChanceConstraint]:
    """One joint constraint for each entry of `groups`, over the rows that its patterns match.

    The rows that none matches are held to `epsilon`: together or, with `each`, one by one.
    """
    found, left = [], dict.fromkeys(range(len(table.row_names)))
    for patterns, risk in groups.items():
        rows = matching_rows(patterns, table.row_names)
        try:
            found.append(table.over(rows, exact_epsilon(risk), " ".join(patterns.split())))
        except InputError as error:
            raise InputError(f"The chance constraint '{patterns}': {error}") from None
        for row in rows:
            left.pop(row, None)
    if not left:
        return found
    if epsilon is None:
        names = [table.row_names[row] for row in left]
        raise InputError(
            f"No epsilon is given for {_some(names)}. Give one for all such rows, or put them in "
            "a chance constraint."
        )
    epsilon = exact_epsilon(epsilon)
    if each:
        return found + [table.over([row], epsilon, table.row_names[row]) for row in left]
    return [*found, table.over(list(left), epsilon, OTHER_ROWS if found else table.name)]


def matching_rows(patterns: str, names: Sequence[str]) -> list[int]:
    """Spaces separate the patterns, in which only * and ? are special. Each must match a row."""
    if not isinstance(patterns, str) or not patterns.split():
        raise InputError(
            f"A chance constraint needs row names or patterns, like 'hour_*', not {patterns!r}."
        )
    if patterns.strip() in names:  # A name with spaces in it.
        return [names.index(patterns.strip())]
    rows: set[int] = set()
    for pattern in patterns.split():
        expression = _compiled(pattern)
        matched = [row for row, name in enumerate(names) if expression.fullmatch(name)]
        if not matched:
            raise InputError(f"No random row matches '{pattern}'. {_nearest(pattern, names)}")
        rows.update(matched)
    return sorted(rows)


def _compiled(pattern: str) -> re.Pattern[str]:
    # Each star takes the shortest way to the text after it, and never tries another, so that many
    # stars cannot take exponential time. Only the last must reach the end of the name.
    first, *rest = (re.escape(part).replace(r"\?", ".") for part in pattern.split("*"))
    middle = "".join(f"(?>.*?{part})" for part in rest[:-1])
    return re.compile(first + middle + "".join(f".*{part}" for part in rest[-1:]), re.DOTALL)


def _nearest(pattern: str, names: Sequence[str]) -> str:
    by_folded = {name.casefold(): name for name in names}
    near = get_close_matches(pattern.replace("*", "").casefold(), by_folded, n=4, cutoff=0)
    return f"The nearest are {', '.join(repr(by_folded[name]) for name in sorted(near))}."


def _some(names: list[str]) -> str:
    more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
    return f"the random row{'s' * (len(names) > 1)} {', '.join(map(repr, names[:3]))}{more}"
