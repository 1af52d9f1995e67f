"""One SCIP solve: build the model, install the plugins, search, and read the answer."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from pyscipopt import Model
from pyscipopt.scip import Solution

from ccpbench.backends.common.engine import OutOfTime
from ccpbench.backends.common.recourse import Recourse
from ccpbench.backends.scip.block import Block
from ccpbench.backends.scip.branching import StrategyBranching
from ccpbench.backends.scip.formulation import SideFormulation, lifts_before_merging
from ccpbench.backends.scip.guard import Guard
from ccpbench.backends.scip.mixing import MixingSeparator
from ccpbench.backends.scip.monitor import Monitor, real
from ccpbench.backends.scip.propagator import Propagator
from ccpbench.backends.scip.rows import pieces
from ccpbench.backends.scip.session import Session
from ccpbench.backends.scip.tuning import tune
from ccpbench.core.contracts.backend import Outcome, Task
from ccpbench.core.contracts.result import Status
from ccpbench.core.contracts.strategy import ScenarioBranching, chooses
from ccpbench.core.model.tolerance import TOLERANCE, Allowance
from ccpbench.core.model.verify import verify_with
from ccpbench.core.scenarios.description import dominance_figures
from ccpbench.core.support.arrays import Floats

if TYPE_CHECKING:
    from ccpbench.backends.scip.backend import Scip

_STATUSES = {
    "optimal": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "inforunbd": Status.UNBOUNDED,
    "memlimit": Status.MEMORY_LIMIT,
}
_STRICT = {"numerics/feastol": 1e-9}
_WITHIN_STRICT = Allowance(rounding=1e-9, noise=1e-9, absolute=1e-9)
POLISH_SECONDS = 1.0
_CLOCK_SLACK_SECONDS = 0.5


def run(options: "Scip", task: Task, once: Callable[["Scip", Task], Outcome]) -> Outcome:
    """Solve the task with these options, and again more strictly if tolerances spoil the proof."""
    outcome = once(options, task)
    if outcome.status != Status.OPTIMAL or _holds_up(task, outcome):
        return outcome
    strict = replace(options, parameters=options.parameters | _STRICT)
    again = once(strict, replace(task))  # The copy has not yet seen a small gap.
    return replace(again, nodes=outcome.nodes + again.nodes)


def _holds_up(task: Task, outcome: Outcome) -> bool:
    """A row of X met only within SCIP's tolerance leaves its bound short of any real solution."""
    assert outcome.x is not None
    checked = verify_with(task.problem, outcome.x, _WITHIN_STRICT)
    value = checked.objective or 0.0
    allowed = 0.9 * TOLERANCE * abs(value + task.gap_offset) + 1e-9
    return checked.ok and value - outcome.bound <= allowed


def run_once(options: "Scip", task: Task) -> Outcome:
    """For random right-hand sides."""
    outcome = _attempt(options, task, lazy_pieces=options.tuned)
    if outcome.status == Status.UNBOUNDED and options.tuned and pieces(task.problem).any():
        # The ray may be one that only a row outside the LP stops.
        return _attempt(options, task, lazy_pieces=False)
    return outcome


def _attempt(options: "Scip", task: Task, lazy_pieces: bool) -> Outcome:
    with scip_model(options) as model:
        try:
            session = Session(task, SideFormulation(model, options, task, lazy_pieces))
        except TimeoutError:
            return Outcome(task.stop_status())
        outcome = search(session, options)
        if outcome.x is not None:
            outcome = replace(outcome, x=_polished(session, outcome.x))
        if len(session.parts) > 1:  # Pairs of scenarios are counted for one constraint only.
            return outcome
        figures = partial(dominance_figures, task.problem, lifts_before_merging(options, task))
        return replace(outcome, late_statistics=figures)


@contextmanager
def scip_model(options: "Scip") -> Iterator[Model]:
    """The plugins and the model refer to each other, so nothing else would free SCIP soon."""
    model = Model()
    model.hideOutput(not any(name.startswith("display/") for name in options.parameters))
    try:
        yield model
    finally:
        model.free()


def search(session: Session, options: "Scip") -> Outcome:
    """Install the plugins and run SCIP. The solution is SCIP's own, in all its columns of x."""
    _configure(session, options)
    _optimise(session)
    if session.error:
        raise session.error
    return _outcome(session)


def _configure(session: Session, options: "Scip") -> None:
    task, model = session.task, session.model
    if options.tuned:
        tune(session)
    Monitor(session).install()
    Guard(session).install()
    if options.mixing:
        MixingSeparator(session, options.tuned).install()
    if chooses(task.branching) or not isinstance(task.branching, ScenarioBranching):
        StrategyBranching(session).install()
    model.setParams(options.parameters)
    if session.propagates:
        Propagator(session).install()
    model.setParam("misc/catchctrlc", False)
    model.setParam("randomization/randomseedshift", task.seed)


def _optimise(session: Session) -> None:
    """SCIP's clock also runs while the machine sleeps, so its time limit is not the last word."""
    task, model, spent = session.task, session.model, 0.0
    while True:
        model.setParam("limits/time", min(spent + task.seconds_left(), 1e20))
        try:
            task.supervise(model.optimizeNogil, model.interruptSolve)
        except Exception as error:  # PySCIPOpt raises nothing more exact.
            if session.error or "error in LP solver" not in str(error):
                raise session.error or error from None
            raise ArithmeticError("SCIP could not solve an LP.") from None
        early = task.seconds_left() > _CLOCK_SLACK_SECONDS and not task.should_stop()
        if session.error or model.getStatus() != "timelimit" or not early:
            return
        spent = model.getSolvingTime()


def _outcome(session: Session) -> Outcome:
    task, model = session.task, session.model
    nodes = model.getNTotalNodes()
    statistics: dict[str, float] = {"lp_iterations": model.getNLPIterations()} if nodes else {}
    if session.propagates:
        statistics |= {
            "propagation_seconds": session.propagation_seconds,
            "fixings": session.fixings,
            "fixings_per_node": session.fixings / max(nodes, 1),
            "pruned_nodes": session.pruned_nodes,
        }
    status = _STATUSES.get(model.getStatus()) or task.stop_status()
    x = None
    if model.getNSols() and status != Status.UNBOUNDED:
        best = model.getBestSol()
        x = np.array([model.getSolVal(best, variable) for variable in session.formulation.x])
    bound = -math.inf if status == Status.UNBOUNDED else real(model.getDualbound())
    return Outcome(status, x, bound, nodes, statistics)


def _polished(session: Session, x: Floats) -> Floats:
    """SCIP's solution, re-solved for its choice of scenarios so that no tolerance is left in it."""
    task, best = session.task, session.model.getBestSol()
    assert best is not None
    v = np.concatenate([_demand(block, best) for block in session.formulation.blocks])
    grace = Task(task.problem, None, task.fixing, time_limit=task.seconds_left() + POLISH_SECONDS)
    try:
        polished = Recourse(grace).complete(v, np.rint(x[task.problem.integer]))
    except (OutOfTime, ArithmeticError):
        polished = None
    return x if polished is None else polished


def _demand(block: Block, solution: Solution) -> Floats:
    """The least v that covers the scenarios which the solution keeps."""
    kept = np.array([solution[z] < 0.5 for z in block.z], dtype=np.bool_)
    v: Floats = np.vstack([block.reduced.floor, block.reduced.values[kept]]).max(axis=0)
    return v
