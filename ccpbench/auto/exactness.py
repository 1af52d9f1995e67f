"""How HiGHS is set up wherever its bound is to prove something."""

import math
from typing import Any

from ccpbench.core.contracts.backend import Task

# So many times, HiGHS may start again with a cut against a choice that overruns a budget.
MOST_COVERS = 20
# HiGHS's tolerance on the objective is absolute, so a small objective is scaled up toward this.
_OBJECTIVE = 2.0**10
_OPTIONS = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-7}


def proving_options(task: Task) -> dict[str, Any]:
    """No gap, the task's seed, and every thread but the one that our own search keeps."""
    parallel = {"threads": task.threads - 1, "parallel": "on"} if task.threads > 2 else {}
    return _OPTIONS | {"random_seed": task.seed} | parallel


def objective_scale(task: Task, value: float) -> float:
    """The power of two by which to multiply costs whose optimum is near this value."""
    size = min(abs(value), abs(value + task.gap_offset), _OBJECTIVE)
    return 2.0 ** math.floor(math.log2(_OBJECTIVE / max(size, 1)))
