"""ccpbench inspect"""

import json
from typing import Any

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
    "random_coefficients": "Random coefficients",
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
    "chance_constraints": "Chance constraints",
}
_COLUMNS = {
    "epsilon": "Epsilon",
    "budget": "Budget",
    "undecided_scenarios": "Undecided",
    "levels": "Levels",
    "dominance_percent": "%DP",
    "quantile": "Quantile",
}


@with_reading_flags
def inspect(
    file: a.File,
    scenarios: a.Scenarios = None,
    epsilon: a.Epsilon = None,
    chance: a.Chance = None,
    each: a.Each = False,
    as_json: a.AsJson = False,
    plugins: a.Plugins = None,
    family: a.Family = None,
    *,
    reading: Reading,
) -> None:
    """Show what was read: sense, sizes, reduction and dominance."""
    from ccpbench.core.scenarios.description import describe

    registry = a.registry_with(plugins)
    problem = a.Source(file, scenarios, family, registry, reading, chance or (), each).load(epsilon)
    figures = describe(problem)
    if as_json:
        print(json.dumps({"name": problem.name, **figures}))
        return
    parts = figures.pop("chance", None)
    rows = [(_WORDS[key], _shown(key, value)) for key, value in figures.items()]
    show(table([problem.name, ""], rows, right=(1,)))
    if parts:
        _show_constraints(parts)


def _show_constraints(parts: list[dict[str, Any]]) -> None:
    from ccpbench.cli.constraints_table import listed, say_more

    columns = {key: word for key, word in _COLUMNS.items() if any(key in part for part in parts)}
    rows = []
    for part in (parts[at] for at in listed(list(range(len(parts))))):
        names = part["rows"]
        cells = [_shown(key, part[key]) if key in part else "-" for key in columns]
        span = names[0] if len(names) == 1 else f"{len(names):,}: {names[0]} to {names[-1]}"
        rows.append([part["name"], span, *cells])
    show()
    show(table(["Chance constraint", "Rows", *columns.values()], rows, right=range(2, 9)))
    say_more(len(parts) - len(rows))


def _shown(key: str, value: float | str | None) -> str:
    if value is None:
        return "too many to count"
    if isinstance(value, str):
        return value.replace("ize", "ise")
    return format(value, ".2f" if "percent" in key else "," if isinstance(value, int) else ".10g")
