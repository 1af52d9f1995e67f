"""boxcut: branch on boxes of depth vectors, and bound them with minimum cuts."""

from typing import Any

from ccpbench.hookspecs import hookimpl


@hookimpl
def ccpbench_backends() -> list[type]:
    from ccpbench.backends.boxcut.backend import Boxcut

    return [Boxcut]


@hookimpl
def ccpbench_presets() -> list[dict[str, Any]]:
    return [{"name": "boxcut", "description": "Our own solver", "backend": "boxcut"}]
