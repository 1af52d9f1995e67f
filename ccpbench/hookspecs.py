"""Every hook. A plugin is a module, in the entry-point group `ccpbench`, that implements some.

The first five are called once, when the plugin is loaded, and return things with unique names.
Keep the module light, and import solvers only when they are used.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from ccpbench.core.contracts.backend import Backend
    from ccpbench.core.contracts.events import RunEvent
    from ccpbench.core.contracts.family import Family
    from ccpbench.core.contracts.strategy import Branching, FixingRule

hookspec = pluggy.HookspecMarker("ccpbench")
hookimpl = pluggy.HookimplMarker("ccpbench")


@hookspec
def ccpbench_backends() -> "Iterable[type[Backend]]":
    """Return backend classes."""
    return ()


@hookspec
def ccpbench_branching_strategies() -> "Iterable[type[Branching]]":
    """Return classes that branch on scenarios (`implied`) or on levels (`split`)."""
    return ()


@hookspec
def ccpbench_fixing_rules() -> "Iterable[type[FixingRule]]":
    """Return fixing rule classes."""
    return ()


@hookspec
def ccpbench_families() -> "Iterable[type[Family]]":
    """Return instance family classes."""
    return ()


@hookspec
def ccpbench_presets() -> Iterable[Mapping[str, Any]]:
    """Return settings as a suite would write them, each with a `name` and a `description`."""
    return ()


@hookspec
def ccpbench_run_event(event: "RunEvent") -> None:
    """Called in the coordinating process when a suite's run starts, makes progress or finishes.

    A run that is cut off starts again. An observer that raises is not called again.
    """
