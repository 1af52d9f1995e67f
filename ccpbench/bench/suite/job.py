"""What a worker is given."""

from dataclasses import dataclass
from typing import Any

from ccpbench.core.model.problem import Problem
from ccpbench.plugin_files.parcel import Parcel


@dataclass(frozen=True)
class Job:
    """One run, complete in itself, so that a worker needs no shared file system.

    Attributes:
        versions: The code that the run's key stands for. A worker with other code refuses.
        plugin_files: The suite's local plugins.
        memory_limit: In megabytes.
    """

    problem: Problem
    setting: dict[str, Any]
    versions: dict[str, str]
    plugin_files: list[Parcel]
    seed: int
    permutation: int
    time_limit: float
    memory_limit: float | None
    gap: float = 0.0
    threads: int = 1
