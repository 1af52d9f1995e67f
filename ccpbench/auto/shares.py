"""How the work is divided among the stages. All of it is counted, and none of it timed."""

from ccpbench.core.contracts.backend import Task

# A proof of less than this cost is small.
SMALL = 1.0
# A stage that is behind still gets this share, so that a wrong forecast costs a bounded factor.
_LEAST = 0.02
# The proof gets at least this share until it has had a fair try.
_TRIAL = 0.12
# It gets half when boxcut is forecast to take this many times as long. The factor grows with the
# proof's cost, since a large model has slow nodes and seldom ends at its root.
_EVEN = 5.0


def proof_cost(task: Task) -> float:
    """What HiGHS is likely to need for the model, if that goes well."""
    problem = task.problem
    size = problem.constraints.nnz + problem.technology.nnz + len(problem.cost)
    return 0.03 + 3e-4 * len(task.stack.entries.level) ** 1.3 + 3e-5 * size


def earliest_proof(root_work: float) -> float:
    """The work before which the proof does not start, given what boxcut's root has cost.

    Where one LP takes seconds, HiGHS's presolve and root take minutes, and cannot be paused.
    """
    return root_work**2 / 4


def proof_share(boxcut_left: float, cost: float, spent: float, lag: float) -> float:
    """The proof's share of the work that it and boxcut do.

    Args:
        boxcut_left: The work that boxcut is forecast to need.
        cost: From `proof_cost`.
        spent: The proof's work so far.
        lag: The proof's gap over boxcut's, or 1 if there is no telling.
    """
    if boxcut_left < cost * min(cost + 0.2, 1) and not spent:
        return 0.0
    # Early forecasts for a small model can be far too low, and there a try costs next to nothing.
    trial = max(_TRIAL * min(boxcut_left / (30 * cost), 1), 1 - cost / SMALL)
    share = 1 / (1 + (_EVEN * cost * (1 + 2 * cost) / boxcut_left) ** 2)
    if lag < 0.5:  # Its cuts have done what would take boxcut many levels of branching.
        share = max(share, 1 - lag)
    elif spent < cost + 0.3:
        share = max(share, trial)
    elif lag > 1:
        share = min(share, max(0.5 / lag**2, _LEAST))
    return min(max(share, _LEAST), 1 - _LEAST)


def neighbourhood_share(proof: float, failures: int) -> float:
    """The share of all work that goes into better solutions, given the `proof`'s share.

    boxcut finds good solutions by itself where it can finish. HiGHS's heuristics are switched off.
    """
    return max((0.04 + 0.3 * proof) * 0.75**failures, _LEAST)
