"""What `run` and `watch` print before and after the runs: the plan and the standings."""

from pathlib import Path

from ccpbench.bench.processes.coordinator import outstanding
from ccpbench.bench.results.folder import Results
from ccpbench.bench.results.mixing import mixed_versions
from ccpbench.bench.results.scoreboard import scoreboard
from ccpbench.bench.results.scores import leaderboard
from ccpbench.bench.results.terms import special_terms
from ccpbench.bench.runner import local_crowding
from ccpbench.bench.suite.changes import Changes
from ccpbench.bench.suite.planner import Planner
from ccpbench.cli.output import show
from ccpbench.core.support.wording import duration

_MOST_TROUBLES = 20


def show_plan(
    planner: Planner, folder: Path, jobs: int, retry: bool, changes: Changes, is_local: bool
) -> None:
    """Every run, and how long those still to do can take."""
    plan = planner.plan
    records = Results(folder).records if (folder / "plan.json").is_file() else {}
    to_do = {run.key for run in outstanding(planner, records, retry)}
    states = dict.fromkeys(to_do, "to do") | dict.fromkeys(changes.repeated(), "to do again")
    states |= {record.key: "kept" for record in changes.other_code.values()}
    width = max(len(run.instance) for run in plan.runs), max(map(len, plan.settings))
    show(
        "\n".join(
            f"{run.instance:{width[0]}}  {run.setting:{width[1]}}  seed {run.seed}  "
            f"permutation {run.permutation}  {states.get(run.key, 'done')}"
            for run in plan.runs
        )
    )
    if changed := changes.describe():
        show(f"\n{changed}", "yellow")
    worst = -(-len(to_do) // max(jobs, 1)) * plan.time_limit
    show(
        f"\n{len(plan.runs):,} runs of {len(plan.settings)} settings on {len(plan.instances):,} "
        f"instances, {len(to_do):,} of them to do in {folder}.\n"
        f"Worst case: {duration(worst)} of solving, "
        f"{jobs} at a time with {plan.time_limit:g} s each."
    )
    for sentence in special_terms(plan):
        show(sentence)
    for warning in local_crowding(planner, jobs, len(to_do)) if is_local else ():
        show(warning, "yellow")


def show_summary(results: Results) -> bool:
    """The leaderboard, and any trouble. Returns whether there is any."""
    show()
    show(scoreboard(scores := leaderboard(results)))
    rest = ", gaps and primal-dual integrals over the rest" * bool(scores[0].open.trials)
    show(f"Time and nodes are shifted geometric means over what some setting solved{rest}.", "dim")
    for sentence in special_terms(results.plan):
        show(sentence, "dim")
    finished = list(results.finished())
    troubles = [pair for pair in finished if pair[1].verdict not in ("ok", "unsolved")]
    troubles.sort(key=lambda pair: pair[1].verdict == "failed")
    for run, record in troubles[:_MOST_TROUBLES]:
        why = " ".join(record.findings) or record.error
        show(f"{record.verdict.upper()}: {run.setting} on {run.instance}. {why}", "bold red")
        show(f"  Log: {results.store.log_path(run.key)}")
    if len(troubles) > _MOST_TROUBLES:
        show(f"... and {len(troubles) - _MOST_TROUBLES:,} more, which the report lists.", "red")
    if any(record.verdict == "failed" for _, record in troubles):
        show("--retry-failed repeats the failed runs.")
    if missing := len(results.plan.runs) - len(finished):
        show(f"Unfinished: {missing:,} runs are left. `ccpbench run` resumes them.", "yellow")
    for warning in mixed_versions(results):
        show(warning, "yellow")
    if superseded := len(results.superseded()):
        show(
            f"{superseded:,} runs of other settings, limits or code are kept, but not counted.",
            "dim",
        )
    return bool(troubles)


def finish_with_report(folder: Path) -> None:
    """Write the report, and say where it is."""
    from ccpbench.report.writing import write_report

    show(f"Report: {write_report(folder)}")
