"""The kinds of problem that go beyond one constraint with random sides. Plugins `take` them."""

from enum import StrEnum

from ccpbench.core.model.problem import Problem


class ProblemKind(StrEnum):
    """Plugins write these as plain strings."""

    SEVERAL_CONSTRAINTS = "several_constraints"
    RANDOM_COEFFICIENTS = "random_coefficients"

    @property
    def words(self) -> str:
        """How messages name it."""
        is_several = self is ProblemKind.SEVERAL_CONSTRAINTS
        return "several joint chance constraints" if is_several else "random coefficients"


def kinds_of(problem: Problem) -> set[ProblemKind]:
    """Constraints that are only a quantile do not count, as no backend sees them."""
    found = {
        ProblemKind.SEVERAL_CONSTRAINTS: sum(not part.is_quantile for part in problem.chance) > 1,
        ProblemKind.RANDOM_COEFFICIENTS: problem.has_random_coefficients,
    }
    return {kind for kind, applies in found.items() if applies}
