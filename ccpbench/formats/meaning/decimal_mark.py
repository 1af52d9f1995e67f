"""Works out which mark is the decimal one, or asks."""

import pandas as pd

from ccpbench.core.support.errors import InputError, note
from ccpbench.formats.grids.grid import Grid

OTHER = {".": ",", ",": "."}

_GROUPING = " \xa0\u202f\u2009'\u2019"
_USUAL_WITH = {",": ".", ";": ","}


def number_pattern(mark: str) -> str:
    """A number with this decimal mark. Thousands may be grouped."""
    whole = rf"(\d+|[1-9]\d{{0,2}}([{OTHER[mark]}{_GROUPING}]\d{{3}})+)"
    return rf"[+-]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?"


def decimal_mark(grid: Grid, texts: dict[int, pd.Series]) -> str:
    """The mark that more cells need. Cells such as 1,234 could have either, and do not count."""
    votes = dict.fromkeys(OTHER, 0)
    doubtful: dict[str, dict[int, pd.Series]] = {mark: {} for mark in OTHER}
    for at, cells in texts.items():
        fits = {mark: cells.str.fullmatch(number_pattern(mark)) for mark in OTHER}
        fit_both = cells[fits["."] & fits[","]]
        for mark, other in OTHER.items():
            votes[mark] += int((fits[mark] & ~fits[other]).sum())
            either = fit_both[fit_both.str.contains(mark, regex=False)]
            if len(either):
                doubtful[mark][at] = either
    if not any(votes.values()):
        if doubtful[","] or (doubtful["."] and _dots_look_like_groups(grid, texts, doubtful["."])):
            raise _question(grid, doubtful[","] or doubtful["."])
        if doubtful["."] and grid.separator != ",":
            example = next(iter(doubtful["."].values())).iloc[0]
            note(
                f"{grid.source}: the point in numbers such as {example} is taken as the decimal "
                "mark. If it separates thousands, give --decimal ,"
            )
        return "."
    mark = max(votes, key=lambda mark: votes[mark])
    grouped = doubtful[OTHER[mark]]
    if grouped and not _grouping_is_credible(grid, texts, mark, votes[mark], grouped):
        raise _question(grid, grouped)
    return mark


def _dots_look_like_groups(
    grid: Grid, texts: dict[int, pd.Series], dotted: dict[int, pd.Series]
) -> bool:
    """A column with 948 beside 1.254 has whole numbers, far more likely than three decimals."""
    if grid.separator in _USUAL_WITH:
        return grid.dots_may_group
    return any(
        texts[at].str.fullmatch(r"[+-]?\d{3}").any()
        or (cells.str.endswith("0").any() and texts[at].str.fullmatch(r"[+-]?[1-9]\d?").any())
        for at, cells in dotted.items()
    )


def _grouping_is_credible(
    grid: Grid, texts: dict[int, pd.Series], mark: str, votes: int, grouped: dict[int, pd.Series]
) -> bool:
    """One stray 1,5 must not multiply every 2.375 by a thousand."""
    proof = rf"[{OTHER[mark]}]\d{{3}}[.,]"
    if any(cells.str.contains(proof).any() for cells in texts.values()):
        return True
    if any(texts[at].str.match(r"[+-]?\d{4}").any() for at in grouped):
        return grid.separator == "," and mark == "."  # The column does not group elsewhere.
    return _USUAL_WITH.get(grid.separator or "") == mark or votes >= sum(map(len, grouped.values()))


def _question(grid: Grid, doubtful: dict[int, pd.Series]) -> InputError:
    column, cells = next(iter(doubtful.items()))
    return grid.error(
        f"in '{cells.iloc[0]}' the mark could be a decimal one or separate thousands. "
        "Name the decimal mark with --decimal . or --decimal ,",
        column,
        int(cells.index[0]),
    )
