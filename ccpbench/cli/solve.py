"""ccpbench solve"""

import json
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ccpbench.cli import arguments as a
from ccpbench.cli.output import FAILURE, INTERRUPTED, check_output, say
from ccpbench.cli.reading import Reading, for_model, for_table, with_reading_flags

if TYPE_CHECKING:
    from ccpbench.cli.answer import Answer
    from ccpbench.core.model.problem import Problem

_JSON_KEYS = [
    "objective",
    "bound",
    "gap",
    "seconds",
    "nodes",
    "violation_probability",
    "verified",
    "x",
    "read",
]


@with_reading_flags
def solve(
    file: a.File,
    scenarios: a.Scenarios = None,
    epsilon: a.Epsilon = None,
    chance: a.Chance = None,
    each: a.Each = False,
    confidence: a.Confidence = None,
    hold_out: a.HoldOut = None,
    setting: a.SettingName = None,
    time_limit: a.TimeLimit = None,
    gap: a.Gap = None,
    threads: a.Threads = 1,
    validate: Annotated[
        Path | None,
        typer.Option(
            metavar="TABLE", help="Unseen scenarios to test the solution's reliability on."
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the solution, as .csv or .json.")
    ] = None,
    as_json: a.AsJson = False,
    seed: a.Seed = 0,
    plugins: a.Plugins = None,
    family: a.Family = None,
    *,
    reading: Reading,
) -> None:
    """Solve one problem, and verify the answer.

    Exits with 0 for any answer or limit, 2 for bad input, 1 for a failure or a wrong answer, and
    130 after Ctrl-C, which still prints the best solution so far.
    """
    from ccpbench import solving
    from ccpbench.cli.progress import live_progress
    from ccpbench.core.contracts.limits import as_gap
    from ccpbench.core.support.streams import STDERR, STDOUT, diverted
    from ccpbench.planning.validation import with_scenarios

    try:
        # Whatever a solver or a plugin prints must not get into the JSON.
        with diverted(STDOUT, STDERR) if as_json else nullcontext():
            if out:
                check_output(out, (".csv", ".json"), file, scenarios, validate)
            way = a.hold_out_from(hold_out, confidence)
            registry = a.registry_with(plugins)
            resolved = a.setting_from(setting, registry)
            allowed_gap = as_gap(gap)
            resolved.check_limits(allowed_gap, threads, registry)
            own_options = for_model(reading) if validate and not scenarios else reading
            source = a.Source(file, scenarios, family, registry, own_options, chance or (), each)
            problem = source.load(epsilon)
            resolved.check_problem(problem, registry)
            unseen = None
            if validate:
                unseen = with_scenarios(problem, validate, **for_table(reading))
            solving.warm_up(resolved, problem)
            with live_progress() as on_progress:
                options: dict[str, Any] = {"gap": allowed_gap, "threads": threads, "seed": seed}
                options |= {
                    "setting": resolved,
                    "time_limit": time_limit,
                    "on_progress": on_progress,
                }
                answer = _answer(problem, unseen, confidence, way, options)
    except (Exception, KeyboardInterrupt) as error:
        if as_json:
            status = {KeyboardInterrupt: "interrupted", MemoryError: "memory_limit"}.get(
                type(error), "error"
            )
            print(json.dumps({"status": status, **dict.fromkeys(_JSON_KEYS), "error": str(error)}))
        if isinstance(error, MemoryError):
            say("The machine ran out of memory.", "red")
            return
        raise
    if as_json:
        print(json.dumps(answer.to_dict()))
    else:
        answer.show()
    if out:
        answer.write(out)
    if answer.found.verified is False or answer.found.status == "error":
        raise typer.Exit(FAILURE)
    if answer.found.status == "interrupted":
        raise typer.Exit(INTERRUPTED)


def _answer(
    problem: "Problem",
    unseen: "Problem | None",
    confidence: str | None,
    hold_out: str,
    options: dict[str, Any],
) -> "Answer":
    if confidence is None:
        from ccpbench import solving
        from ccpbench.cli.plain_answer import PlainAnswer

        return PlainAnswer(
            problem, solving.solve(problem, **options), unseen, options["time_limit"]
        )
    from ccpbench.cli.guaranteed_answer import GuaranteedAnswer
    from ccpbench.planning.guarantee import guarantee

    found = guarantee(problem, confidence, hold_out=hold_out, **options)
    return GuaranteedAnswer(problem, found, unseen)
