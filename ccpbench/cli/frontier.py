"""ccpbench frontier"""

import json
from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer

from ccpbench.cli import arguments as a
from ccpbench.cli.output import FAILURE, INTERRUPTED, check_output, console, say, show
from ccpbench.cli.reading import Reading, with_reading_flags
from ccpbench.core.support.errors import InputError


@with_reading_flags
def frontier(
    file: a.File,
    scenarios: a.Scenarios = None,
    epsilon: Annotated[
        list[str],
        typer.Option("--epsilon", "-e", metavar="E,E,...", help="The allowed risks. Repeatable."),
    ] = ["0,0.01,0.02,0.05,0.1,0.2"],  # noqa: B006
    chance: a.Chance = None,
    each: a.Each = False,
    confidence: a.Confidence = None,
    hold_out: a.HoldOut = None,
    setting: a.SettingName = None,
    time_limit: a.TimeLimit = None,
    gap: a.Gap = None,
    threads: a.Threads = 1,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the plot, as .png, .svg or .pdf.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the table, as .csv.")
    ] = None,
    as_json: a.AsJson = False,
    seed: a.Seed = 0,
    plugins: a.Plugins = None,
    family: a.Family = None,
    *,
    reading: Reading,
) -> None:
    """Solve for several epsilons, and show cost against reliability.

    Each --chance keeps its own epsilon, and those of --epsilon go to the rows that are left.
    """
    from ccpbench import solving
    from ccpbench.cli.frontier_table import show_guaranteed, show_plain, show_varied
    from ccpbench.core.model.problem import Problem
    from ccpbench.core.scenarios.description import outline, outline_text
    from ccpbench.core.support.streams import STDERR, STDOUT, diverted
    from ccpbench.planning.frontier import frontier as solve_each
    from ccpbench.planning.frontier import varying

    for path, suffixes in ((plot, (".png", ".svg", ".pdf")), (out, (".csv",))):
        if path:
            check_output(path, suffixes, file, scenarios)
    epsilons = [part for text in epsilon for part in text.replace(",", " ").split()]
    way = a.hold_out_from(hold_out, confidence)
    with diverted(STDOUT, STDERR):
        registry = a.registry_with(plugins)
        resolved = a.setting_from(setting, registry)
        source = a.Source(file, scenarios, family, registry, reading, chance or (), each)
        first = source.read("0")
        fixed, varied = first.chance[: len(source.chance)], first.chance[len(source.chance) :]
        if not varied:
            raise InputError(
                "Every random row is in a --chance, whose epsilon is fixed, so there is nothing "
                "to vary. Leave out the --chance of the rows whose reliability you want to price."
            )
        for part in fixed:
            a.remark_on(part.epsilon)
        resolved.check_problem(first, registry)
        changed = varying(first, [part.name for part in varied])
        solving.warm_up(resolved, first)
        with console(stderr=True).status("Solving") as status:

            def at(risk: Fraction) -> Problem:
                status.update(f"Solving for epsilon {float(risk):g}")
                a.remark_on(risk)
                # A family's model may depend on epsilon, so its file is read again.
                return changed(risk) if scenarios else source.read(risk)

            points = solve_each(
                at,
                epsilons,
                resolved,
                time_limit,
                gap=gap,
                threads=threads,
                seed=seed,
                confidence=confidence,
                hold_out=way,
            )
    if as_json:
        records = json.loads(points.to_json(orient="records", double_precision=15))
        print(json.dumps({"points": records, "read": outline(first)}))
    else:
        if confidence is None:
            show_plain(points)
        else:
            show_guaranteed(points, first)
        if len(first.chance) > 1:
            show_varied(fixed, varied)
        show(f"\nRead: {outline_text(first)}")
    if out:
        if "reliabilities" in points:
            points["reliabilities"] = [json.dumps(cell) for cell in points["reliabilities"]]
        points.to_csv(out, index=False)
        say(f"Wrote {out}")
    if plot:
        from ccpbench.report.frontier_plot import save_frontier

        save_frontier(points, first.name, plot, first.maximize)
        say(f"Wrote {plot}")
    if points["verified"].eq(False).any():
        say("WRONG ANSWER. A solution failed verification. `ccpbench solve` shows why.", "bold red")
        raise typer.Exit(FAILURE)
    if points["status"].eq("interrupted").any():
        raise typer.Exit(INTERRUPTED)
