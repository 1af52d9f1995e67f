"""Several chance constraints, as a table that stays short however many there are."""

from collections.abc import Sequence

from ccpbench.cli.output import show, table
from ccpbench.core.model.problem import Problem
from ccpbench.core.model.verify import Reliability
from ccpbench.core.support.wording import share
from ccpbench.planning.validation import Validation

_MOST_LISTED, _LISTED_OF_MANY = 24, 10


def show_reliabilities(
    problem: Problem, reliabilities: Sequence[Reliability], validation: Validation | None
) -> None:
    """What each requires and achieves. Of many, those with the least to spare."""
    headings = ["Chance constraint", "Rows", "Required", "Achieved", "Given up"]
    unseen = validation.reliabilities if validation else ()
    spare = [each.achieved - each.required for each in unseen] or [
        each.achieved - each.required for each in reliabilities
    ]
    order = list(range(len(spare)))
    if len(order) > _MOST_LISTED:
        order.sort(key=lambda at: round(spare[at], 12))
    rows = []
    for at in listed(order):
        part, found = problem.chance[at], reliabilities[at]
        row = [part.name, f"{len(part.senses):,}", share(found.required), share(found.achieved)]
        row.append(f"{len(found.given_up):,} of {len(part.weights):,}")
        if unseen:
            interval = unseen[at].interval
            row += [share(unseen[at].achieved), " to ".join(map(share, interval or ())) or "-"]
        rows.append(row)
    show()
    show(table(headings + ["Unseen", "95% interval"] * bool(unseen), rows, right=range(1, 7)))
    say_more(len(order) - len(rows), ", with as much to spare or more")


def listed(order: list[int]) -> list[int]:
    """Those that get a line."""
    return order if len(order) <= _MOST_LISTED else order[:_LISTED_OF_MANY]


def say_more(count: int, which: str = "") -> None:
    """Account for those that got none."""
    if count:
        show(f"... and {count:,} more{which}. --json lists them all.", "dim")
