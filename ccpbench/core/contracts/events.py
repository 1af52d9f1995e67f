"""What the observer hook hears while a suite runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ccpbench.core.contracts.result import Progress


@dataclass(frozen=True)
class RunEvent:
    """One thing that happened to one run.

    Attributes:
        key: Identifies the run within its results folder.
        progress: The run's latest figures, for "progress".
        record: The run's stored JSON record, for "finished".
    """

    kind: Literal["started", "progress", "finished"]
    key: str
    instance: str
    setting: str
    progress: Progress | None = None
    record: Mapping[str, Any] | None = None
