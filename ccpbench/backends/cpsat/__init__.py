"""The CP-SAT backend, which states the paper's if-then constraints as clauses."""

from typing import Any

from ccpbench.hookspecs import hookimpl


@hookimpl
def ccpbench_backends() -> list[type]:
    from ccpbench.backends.cpsat.backend import CpSat

    return [CpSat]


@hookimpl
def ccpbench_presets() -> list[dict[str, Any]]:
    description = "CP-SAT with the if-then constraints"
    return [{"name": "cpsat", "description": description, "backend": "cpsat"}]
