"""The SCIP backend, and the presets of the paper."""

from typing import Any

from ccpbench.hookspecs import hookimpl


@hookimpl
def ccpbench_backends() -> list[type]:
    from ccpbench.backends.scip.backend import Scip

    return [Scip]


@hookimpl
def ccpbench_presets() -> list[dict[str, Any]]:
    def preset(name: str, description: str, **setting: Any) -> dict[str, Any]:
        return {"name": name, "description": description, "backend": "scip", **setting}

    db = {"branching": "dominance"}
    return [
        preset(
            "bigm",
            "The textbook big-M model, with SCIP's defaults",
            formulation="bigm",
            mixing=False,
            tuned=False,
        ),
        preset("mix", "B&C+MIX: the strengthened model with mixing cuts"),
        preset("mix-di", "B&C+MIX+DI: raw dominance inequalities", dominance_inequalities="raw"),
        preset(
            "mix-sdi", "B&C+MIX+sDI: lifted dominance inequalities", dominance_inequalities="lifted"
        ),
        preset("db", "DB: dominance-based branching", **db),
        preset("db-opf", "DB+OPF: with approximate pruning and fixing", fixing="approximate", **db),
        preset("db-eopf", "DB+EOPF: with exact pruning and fixing", fixing="exact", **db),
        preset("levels", "The level formulation", formulation="levels", mixing=False),
    ]
