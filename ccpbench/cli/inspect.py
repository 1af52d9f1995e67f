"""ccpbench inspect"""

import json

from ccpbench.cli import arguments as a
from ccpbench.cli.output import show, table
from ccpbench.cli.reading import Reading, with_reading_flags

_WORDS = {
    "sense": "Sense",
    "objective_constant": "Constant in the objective",
    "variables": "Variables",
    "integer_variables": "  of them integer",
    "constraints": "Fixed constraints",
    "random_rows": "Random rows (m)",
    "scenarios": "Scenarios (n)",
    "epsilon": "Epsilon",
    "total_weight": "Total weight",
    "budget": "  that may be given up",
    "covered_scenarios": "Scenarios that need no decision",
    "undecided_scenarios": "Scenarios left after lifting and merging",
    "levels": "Levels above the quantile bounds",
    "dominance_percent": "%DP after lifting",
    "nonredundant_percent": "%NDI after lifting",
    "raw_dominance_percent": "%DP before lifting",
    "raw_nonredundant_percent": "%NDI before lifting",
}


@with_reading_flags
def inspect(
    file: a.File,
    scenarios: a.Scenarios = None,
    epsilon: a.Epsilon = None,
    as_json: a.AsJson = False,
    plugins: a.Plugins = None,
    family: a.Family = None,
    *,
    reading: Reading,
) -> None:
    """Show what was read: sense, sizes, reduction and dominance."""
    from ccpbench.core.scenarios.description import describe

    problem = a.Source(file, scenarios, family, a.registry_with(plugins), reading).load(epsilon)
    figures = describe(problem)
    if as_json:
        print(json.dumps({"name": problem.name, **figures}))
        return
    rows = [(_WORDS[key], _shown(key, value)) for key, value in figures.items()]
    show(table([problem.name, ""], rows, right=(1,)))


def _shown(key: str, value: float | str | None) -> str:
    if value is None:
        return "too many to count"
    if isinstance(value, str):
        return value.replace("ize", "ise")
    return format(value, ".2f" if "percent" in key else "," if isinstance(value, int) else ".10g")
