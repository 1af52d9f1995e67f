import json
import math
import os
import signal
import subprocess
import sys
from functools import cache
from itertools import permutations

import pytest

import ccpbench
from tests.conftest import COMMAND
from tests.problems import ONE_PER_BACKEND, hard
from tests.sampling import THOROUGH

LIMITED = [*ONE_PER_BACKEND, "bigm", "db-eopf"]


@cache
def open_at_the_root():
    problem = ccpbench.generate("ccmpp", 0.2, periods=40, scenarios=200)
    result = ccpbench.solve(problem, "boxcut")
    assert (result.status, result.nodes > 20) == ("optimal", True)
    return problem, result.objective


@pytest.mark.parametrize("setting", LIMITED)
def test_a_limit_that_has_passed_ends_the_solve(setting):
    result = ccpbench.solve(hard(), setting, time_limit=1e-6)
    assert (result.status, result.nodes) == ("time_limit", 0)
    assert result.verified is (None if result.objective is None else True)


@pytest.mark.parametrize("setting", LIMITED)
def test_a_time_limit_leaves_a_solution_and_a_bound_around_the_optimum(setting, monkeypatch):
    problem, optimum = open_at_the_root()
    reporting = ccpbench.Task.report

    def run_out_once_both_are_known(task, objective, bound, *others, **named):
        reporting(task, objective, bound, *others, **named)
        if objective < math.inf and bound > -math.inf:
            task.time_limit = 0

    monkeypatch.setattr(ccpbench.Task, "report", run_out_once_both_are_known)
    result = ccpbench.solve(problem, setting, time_limit=200)
    assert (result.status, result.verified) == ("time_limit", True)
    assert result.bound <= optimum * (1 + 1e-6) and optimum * (1 - 1e-6) <= result.objective


@pytest.mark.parametrize("setting", ONE_PER_BACKEND)
def test_ctrl_c_returns_the_bounds_so_far(setting):
    seen = []

    def interrupt_once_there_is_a_solution(progress):
        if progress.objective is not None and not seen:
            seen.append(progress)
            os.kill(os.getpid(), signal.SIGINT)

    result = ccpbench.solve(hard(), setting, 100, on_progress=interrupt_once_there_is_a_solution)
    assert (result.status, result.verified) == ("interrupted", True)
    assert result.objective <= seen[0].objective * (1 + 1e-9)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_command_prints_only_json_and_exits_130_on_ctrl_c(cli):
    path = cli("generate", "ccmpp", "periods=100", "scenarios=400").stdout.strip()
    command = [*COMMAND, "solve", path, "--epsilon", "0.2", "--setting", "mix", "--json"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        assert any("bound" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert json.loads(process.stdout.read())["status"] == "interrupted"
    assert process.returncode == 130


ORDERS = list(permutations(ONE_PER_BACKEND[:3]))


# An order and its reverse have each pair both ways.
@pytest.mark.parametrize("order", ORDERS if THOROUGH else ORDERS[::5], ids="-".join)
def test_one_process_can_load_the_backends_in_any_order(order):
    values = f"[round(c.solve(c.paper_example(), s).objective) for s in {order}]"
    code = f"import ccpbench as c; print({values})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[59, 59, 59]\n"
