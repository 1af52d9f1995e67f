"""The runner, with real processes that really misbehave."""

import json
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

import ccpbench
from ccpbench.bench.runner import coordinating
from ccpbench.bench.suite.planner import Planner
from ccpbench.core.support.errors import InputNote
from tests.conftest import COMMAND
from tests.suites import SMALL, alive, by_setting, rogue_pids, rogue_suite, started_by, wait_for


def test_a_misbehaving_plugin_costs_only_its_own_run(write, tmp_path):
    acts = ["segfault", "raise", "exit", "hang", "late", "levels"]
    frame = ccpbench.run_suite(rogue_suite(write, acts, "time_limit: 1"), tmp_path / "out", jobs=2)
    assert frame["status"].tolist() == ["error"] * 3 + ["time_limit", "optimal", "optimal"]
    assert frame["verdict"].tolist() == ["failed"] * 3 + ["unsolved", "unsolved", "ok"]
    logs = {
        s: (tmp_path / f"out/logs/{key}.log").read_text()
        for s, key in by_setting(frame, "key").items()
    }
    assert all(f"about to {act}" in logs[act] for act in acts[:-1])
    assert "SIGSEGV" in logs["segfault"]
    assert "ValueError: no luck" in logs["raise"]
    assert len(rogue_pids(tmp_path)) == 2
    assert not any(map(alive, rogue_pids(tmp_path)))


def test_compiling_is_noted_once_however_many_runs_do_it(write, tmp_path):
    with pytest.warns(InputNote, match="Compiling") as notes:
        ccpbench.run_suite(rogue_suite(write, ["compile"], "seeds: [0, 1]"), tmp_path / "out")
    assert sum("Compiling" in str(note.message) for note in notes) == 1


def test_the_memory_limit_is_enforced_from_outside(write, tmp_path):
    frame = ccpbench.run_suite(
        rogue_suite(write, ["hog", "levels"], "memory_limit: 500MB"), tmp_path / "out"
    )
    assert frame["status"].tolist() == ["memory_limit", "optimal"]


def test_resume_runs_only_what_is_new_and_failures_when_asked(write, tmp_path):
    out = tmp_path / "out"
    assert started_by(rogue_suite(write, ["raise"]), out) == ["raise"]
    suite = rogue_suite(write, ["levels", "raise"])
    assert started_by(suite, out) == ["levels"]
    write("release", "")
    assert started_by(suite, out, retry_failed=True) == ["raise"]
    assert ccpbench.load_results(out)["verdict"].tolist() == ["ok", "ok"]
    assert started_by(rogue_suite(write, ["levels"]), out) == []
    assert len(ccpbench.load_results(out)) == 1
    assert len(ccpbench.load_results(out, superseded=True)) == 2


def test_a_false_optimum_is_overturned_loudly(write, cli, tmp_path):
    done = cli("run", rogue_suite(write, ["lie", "levels"]))
    assert done.returncode == 1
    assert "WRONG: lie on" in done.stdout
    stored = [json.loads(path.read_text()) for path in tmp_path.glob("results/suite/runs/*.json")]
    assert {r["setting"]: r["verdict"] for r in stored} == {"lie": "wrong", "levels": "ok"}
    assert all(
        r["x"] and {"cpu", "jobs", "versions", "parameters", "seed"} <= r["provenance"].keys()
        for r in stored
    )


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_killing_the_coordinator_leaves_no_worker_and_loses_no_result(how, write, tmp_path):
    command = [*COMMAND, "run", rogue_suite(write, ["levels", "hang"]), "--out", tmp_path / "out"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as coordinator:
        try:
            wait_for(lambda: len(rogue_pids(tmp_path)) == 2)
            second = subprocess.run(command, capture_output=True, text=True, check=False)
        finally:
            coordinator.send_signal(how)
    assert (second.returncode, "another `ccpbench run`" in second.stderr) == (2, True)
    assert coordinator.returncode == (-how if how == signal.SIGKILL else 130)
    wait_for(lambda: not any(map(alive, rogue_pids(tmp_path))), seconds=20)
    assert by_setting(ccpbench.load_results(tmp_path / "out"), "verdict") == {"levels": "ok"}
    assert started_by(rogue_suite(write, ["levels"]), tmp_path / "out") == []


def test_pages_that_forked_processes_share_count_once(write, tmp_path):
    suite = rogue_suite(write, ["share", "own"], "memory_limit: 550MB")
    frame = ccpbench.run_suite(suite, tmp_path / "out", jobs=2)
    assert frame["status"].tolist() == ["optimal", "memory_limit"]


def test_checks_after_the_clock_may_outlast_the_limit_and_its_grace(write, tmp_path):
    frame = ccpbench.run_suite(
        rogue_suite(write, ["slow-check"], "time_limit: 2"), tmp_path / "out"
    )
    assert frame["status"].tolist() == ["optimal"]
    assert frame["wall_seconds"][0] > 6


def test_skip_and_pause(write, tmp_path):
    planner = Planner(rogue_suite(write, ["hang", "raise", "levels"]))
    hang, waiting, _ = (run.key for run in planner.plan.runs)
    with (
        coordinating(planner, tmp_path / "out", 1, None, False) as coordinator,
        ThreadPoolExecutor() as pool,
    ):
        work = pool.submit(coordinator.run)
        try:
            wait_for(lambda: rogue_pids(tmp_path))
            coordinator.toggle_pause()
            coordinator.skip(waiting)
            coordinator.skip(hang)
            read_live = coordinator.results.store.read_live
            wait_for(lambda: (live := read_live()) and len(live.skipped) == 2)
            assert coordinator.left_undone() == 1
            assert (read_live().running, len(coordinator.waiting)) == ({}, 1)
            coordinator.toggle_pause()
            work.result(60)
        finally:
            coordinator.stop()
    assert ccpbench.load_results(tmp_path / "out")["setting"].tolist() == ["levels"]


def test_an_observer_hears_events_and_its_failure_stops_nothing(write, tmp_path):
    write(
        "spy.py",
        "import pathlib, ccpbench\n@ccpbench.hookimpl\ndef ccpbench_run_event(event):\n"
        "    (pathlib.Path(__file__).parent / event.kind).touch()\n"
        "    assert event.kind != 'finished'\n",
    )
    suite = write(
        "s.yaml",
        f"plugins: spy.py\ninstances: [{SMALL}]\npermutations: 3\n"
        "settings: [levels, {name: twin, preset: levels}]",
    )
    with pytest.warns(InputNote, match="observer in .*spy.py raised"):
        frame = ccpbench.run_suite(suite, tmp_path / "out")
    assert by_setting(frame, "verdict") == {"levels": "ok", "twin": "ok"}
    assert all((tmp_path / kind).exists() for kind in ("started", "progress", "finished"))
