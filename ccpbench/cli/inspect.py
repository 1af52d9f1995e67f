"""ccpbench inspect"""

import json

from ccpbench.cli import arguments as a
from ccpbench.cli.output import show, table

_WORDS = {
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


def inspect(
    file: a.File,
    scenarios: a.Scenarios = None,
    epsilon: a.Epsilon = None,
    as_json: a.AsJson = False,
    plugins: a.Plugins = None,
    ignore: a.Ignore = None,
    decimal: a.Decimal = None,
    encoding: a.Encoding = None,
    sheet: a.Sheet = None,
    family: a.Family = None,
) -> None:
    """Show a problem's sizes, reduction and dominance."""
    from ccpbench.core.description import describe

    options = a.table_options(ignore, decimal, encoding, sheet)
    problem = a.Source(file, scenarios, family, a.registry_with(plugins), options).load(epsilon)
    figures = describe(problem)
    if as_json:
        print(json.dumps({"name": problem.name, **figures}))
        return
    rows = [
        (
            _WORDS[key],
            "too many to count"
            if value is None
            else format(
                value, ".2f" if "percent" in key else "," if isinstance(value, int) else "g"
            ),
        )
        for key, value in figures.items()
    ]
    show(table([problem.name, ""], rows, right=(1,)))
