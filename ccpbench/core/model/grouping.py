"""Divides the random rows among several chance constraints, by their names."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.chance_option import ChanceError, Epsilon, Group
from ccpbench.core.support.errors import InputError
from ccpbench.core.support.wording import some

OTHER_ROWS = "other rows"


def grouped(
    table: ChanceConstraint, groups: Sequence[Group], each: bool, epsilon: Epsilon | None
) -> list[ChanceConstraint]:
    """One joint constraint for each group, over the rows that its patterns match.

    The rows that none matches come last, held to `epsilon`: together or, with `each`, one by one.
    """
    if epsilon is not None:
        table = table.replace(epsilon=epsilon)
    elif left := rows_left([table], groups):
        raise no_epsilon_for(left)
    return regrouped([table], groups, each)


def regrouped(
    parts: Sequence[ChanceConstraint], groups: Sequence[Group], each: bool
) -> list[ChanceConstraint]:
    """Likewise, but the rows that are left keep the constraint and the epsilon that they have."""
    if not isinstance(each, bool):
        raise InputError(f"`each` is true or false, not {each!r}.")
    found = [_gathered(parts, group) for group in groups]
    taken = {name for part in found for name in part.row_names}
    for part in parts:
        left = [row for row, name in enumerate(part.row_names) if name not in taken]
        if each:
            found += part.one_by_one(left)
        elif not groups:
            found.append(part)
        elif left:
            found.append(part.over(left, part.epsilon, part.name if parts[1:] else OTHER_ROWS))
    return found


def rows_left(parts: Sequence[ChanceConstraint], groups: Sequence[Group]) -> list[str]:
    """The names of the rows that no group matches."""
    names = _names(parts)
    taken = {row for group in groups for row in matching_rows(group.patterns, names)}
    return [name for row, name in enumerate(names) if row not in taken]


def no_epsilon_for(names: Sequence[str]) -> InputError:
    """For rows that are left."""
    return InputError(
        f"No epsilon is given for the random row{'s' * (len(names) > 1)} {some(names)}. Give one "
        "for all such rows, or put them in a chance constraint."
    )


def _names(parts: Sequence[ChanceConstraint]) -> list[str]:
    return list(dict.fromkeys(name for part in parts for name in part.row_names))


def _gathered(parts: Sequence[ChanceConstraint], group: Group) -> ChanceConstraint:
    if group.scenarios is not None:
        raise InputError(
            f"The chance constraint '{group.name}' can have `scenarios` of its own only beside a "
            "model. In Python, a `Problem` also takes a list of `ChanceConstraint`."
        )
    names = _names(parts)
    wanted = {names[row] for row in matching_rows(group.patterns, names)}
    holders = [part for part in parts if not wanted.isdisjoint(part.row_names)]
    pieces = []
    for part in holders:
        if not part.shares_table(holders[0]):
            raise InputError(
                f"'{group.patterns}' matches rows of '{holders[0].name}' and of '{part.name}', "
                "whose scenarios come from different tables. Give each its own pattern."
            )
        if rows := [row for row, name in enumerate(part.row_names) if name in wanted]:
            pieces.append(part.over(rows, group.epsilon, group.name))
        wanted -= set(part.row_names)
    return pieces[0].joined(pieces[1:])


def matching_rows(patterns: str, names: Sequence[str]) -> list[int]:
    """Spaces separate the patterns, in which only * and ? are special. Each must match a row."""
    if patterns.strip() in names:  # A name with spaces in it.
        return [names.index(patterns.strip())]
    rows: set[int] = set()
    for pattern in patterns.split():
        expression = _compiled(pattern)
        matched = [row for row, name in enumerate(names) if expression.fullmatch(name)]
        if not matched:
            message = f"No random row matches '{pattern}'. {_nearest(pattern, names)}"
            raise ChanceError(message, patterns)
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
