"""The kinds of problem that go beyond one chance constraint. A plugin names those it `takes`."""

from enum import StrEnum

from ccpbench.core.model.problem import Problem


class ProblemKind(StrEnum):
    """Plugins write these as plain strings."""

    SEVERAL_CONSTRAINTS = "several_constraints"

    @property
    def words(self) -> str:
        """How messages name it."""
        return "several joint chance constraints"


def kinds_of(problem: Problem) -> set[ProblemKind]:
    """Constraints of one row do not count, as no backend sees them."""
    is_several = sum(part.is_joint for part in problem.chance) > 1
    return {ProblemKind.SEVERAL_CONSTRAINTS} if is_several else set()
