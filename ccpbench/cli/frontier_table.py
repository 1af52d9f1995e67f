"""A frontier, as a table for a person."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ccpbench.cli.output import show, table
from ccpbench.core.model.chance import ChanceConstraint
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.wording import duration, number, some

_BAR = 24


def show_plain(points: pd.DataFrame) -> None:
    """With a bar for each objective."""
    values = points["objective"]
    lengths = (
        (values - values.min()) / ((values.max() - values.min()) or 1) * (_BAR - 1) + 1
    ).fillna(0)
    rows = [
        [
            f"{point.epsilon:g}",
            number(point.reliability, ".2%"),
            number(point.objective, ".10g"),
            "WRONG" if point.verified is False else point.status,
            duration(point.seconds),
            "█" * round(length),
        ]
        for point, length in zip(points.itertuples(), lengths, strict=True)
    ]
    headings = ["Epsilon", "Reliability", "Objective", "Status", "Time", "Lowest to highest"]
    show(table(headings, rows, right=(0, 1, 2, 4)))


def show_guaranteed(points: pd.DataFrame, problem: Problem) -> None:
    """With what is promised, and what is not."""
    # It imports scipy.stats, which is slow.
    from ccpbench.cli.guaranteed_answer import assumption

    rows = [
        [
            f"{point.epsilon:g}",
            f"{100 * (1 - point.epsilon):.10g}%",
            *(
                number(v, ".10g")
                for v in (point.objective, point.plain_objective, point.lower_bound)
            ),
            _status(point),
            duration(point.seconds),
        ]
        for point in points.itertuples()
    ]
    bound = "Upper bound" if problem.maximize else "Lower bound"
    headings = ["Epsilon", "Reliability", "Guaranteed", "Plain", bound, "Status", "Time"]
    show(table(headings, rows, right=(0, 1, 2, 3, 4, 6)))
    show(
        f"\nEach guarantee and each bound has its own {100 * points['confidence'][0]:.10g}% "
        "confidence. It does not hold for all at once."
    )
    show("The plain solutions are that reliable only on these scenarios.")
    show(f"Assumes: {assumption(problem, any(points['doubts']))}")


def show_varied(fixed: Sequence[ChanceConstraint], varied: Sequence[ChanceConstraint]) -> None:
    """Which of several constraints the table is about."""
    show(f"\nEpsilon and reliability refer to {some([part.name for part in varied])}.")
    if fixed:
        kept = ", ".join(f"'{part.name}' at {float(part.epsilon):g}" for part in fixed[:10])
        show(f"Fixed: {kept}{', ...' * (len(fixed) > 10)}")


def _status(point: Any) -> str:
    from ccpbench.cli.guaranteed_answer import at_least

    if point.verified is False:
        return "WRONG"
    if point.status == "too_few_scenarios":
        needed = point.scenarios_needed
        return "needs some risk" if pd.isna(needed) else f"needs {needed:,.0f} scenarios"
    if point.status == "out_of_reach":
        within = "" if math.isnan(point.reachable) else f"; {at_least(point.reachable)} is possible"
        return f"out of reach{within}"
    cut_short = point.status == "guaranteed" and point.stopped_early
    return point.status + ", stopped early" * cut_short
