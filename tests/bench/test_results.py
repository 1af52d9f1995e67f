import json
from pathlib import Path

import pytest

import ccpbench
from ccpbench.bench.results.folder import Results
from ccpbench.bench.results.record import FORMAT, Instance, Known
from ccpbench.bench.results.store import Store
from ccpbench.bench.results.verdicts import judge
from ccpbench.core.support.errors import InputNote
from tests.suites import record, results_folder

NOTHING = {"objective": None, "bound": None, "verified": None}
KNOWN = Known(status="optimal", low=100, high=100)


@pytest.mark.parametrize(
    ("fields", "known", "verdict"),
    [
        ({}, KNOWN, "ok"),
        ({"objective": 100.00005, "bound": 100.00005}, KNOWN, "ok"),
        ({"objective": 100.001, "bound": 100.001}, KNOWN, "wrong"),
        ({"objective": 99, "bound": 99}, KNOWN, "wrong"),
        ({"objective": 99, "bound": 99}, Known(status="optimal", low=98, high=100), "ok"),
        ({"status": "time_limit", "objective": 120, "bound": 90}, KNOWN, "unsolved"),
        ({"status": "time_limit", "objective": 120, "bound": 101}, KNOWN, "wrong"),
        ({"status": "infeasible", **NOTHING}, KNOWN, "wrong"),
        ({"status": "infeasible", **NOTHING}, Known(status="infeasible"), "ok"),
        ({"status": "error", **NOTHING}, None, "failed"),
        ({"seconds": 100.01}, None, "unsolved"),
        ({"verified": False, "faults": ["It is infeasible."]}, None, "wrong"),
    ],
)
def test_one_run_is_judged(fields, known, verdict):
    judge([run := record(**fields)], known)
    assert run.verdict == verdict


@pytest.mark.parametrize(
    ("maximize", "verdicts"), [(False, ["wrong", "ok"]), (True, ["ok", "wrong"])]
)
def test_a_verified_solution_refutes_another_runs_optimum(maximize, verdicts):
    instance = Instance(name="a", fingerprint="a", maximize=maximize)
    runs = [record(instance), record(instance, objective=90, bound=90)]
    judge(runs, None)
    assert [run.verdict for run in runs] == verdicts


@pytest.mark.parametrize(
    ("other", "verdicts"),
    [
        ({"objective": 90, "bound": 90, "verified": False, "faults": ["No."]}, ["ok", "wrong"]),
        ({"status": "infeasible", **NOTHING}, ["ok", "wrong"]),
        ({"status": "time_limit", "objective": 90, "bound": 50}, ["wrong", "unsolved"]),
        ({"status": "unbounded", "objective": None, "bound": None}, ["disputed", "disputed"]),
    ],
)
def test_runs_are_checked_against_each_other(other, verdicts):
    judge(runs := [record(), record(**other)], None)
    assert [run.verdict for run in runs] == verdicts


def test_a_damaged_record_counts_as_missing_and_a_newer_one_is_refused(tmp_path):
    folder = results_folder(tmp_path, [record("a"), record("b")])
    path = folder / "runs" / f"{record('b').key}.json"
    path.write_text(path.read_text()[:40])
    with pytest.warns(InputNote, match="damaged"):
        assert ccpbench.load_results(folder)["instance"].tolist() == ["a"]
    path.write_text('{"format": 99}')
    with pytest.raises(ccpbench.InputError, match="Upgrade"):
        ccpbench.load_results(folder)


def test_an_empty_folder_loads_with_its_columns(tmp_path):
    frame = ccpbench.load_results(results_folder(tmp_path, [], missing=[record()]))
    assert frame.empty
    assert {
        "instance",
        "setting",
        "status",
        "verdict",
        "objective",
        "bound",
        "seconds",
        "nodes",
    } <= set(frame)


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_folder_of_each_format_opens_whole(version):
    folder = Path(__file__).parents[1] / "data" / f"results-format-{version}"
    frame = ccpbench.load_results(folder)
    assert frame["objective"].tolist() == [5012] * 3
    assert set(frame["verdict"]) == {"ok"}
    store = Store(folder)
    stored_plan = json.loads((folder / "plan.json").read_text())
    assert store.read_plan().model_dump(mode="json").items() >= stored_plan.items()
    for key, check_seconds in zip(frame["key"], frame["check_seconds"], strict=True):
        stored = json.loads((store.runs / f"{key}.json").read_text())
        assert store.read_record(key).model_dump(mode="json").items() >= stored.items()
        assert (stored["format"], stored.get("check_seconds", 0)) == (version, check_seconds)


def test_a_reader_sees_a_record_that_was_rewritten_twice(tmp_path):
    results = Results(results_folder(tmp_path, [record()]))
    for nodes in range(1, 10):
        for step in (0, nodes):
            results.store.write_record(record(nodes=step))
        results.refresh()
        assert results.records[record().key].nodes == nodes
