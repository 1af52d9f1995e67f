import json
import os
import sys

import pytest

import ccpbench
from ccpbench import InputError
from ccpbench.bench.processes.shuffling import shuffled
from ccpbench.bench.suite.bundled import bundled_suites
from ccpbench.bench.suite.file import Suite, SuiteFile
from ccpbench.bench.suite.planner import Planner
from ccpbench.bench.suite.sources import instance_sources
from ccpbench.registry import get_registry
from ccpbench.settings import resolve_setting
from ccpbench.testing import enumerate_optimum, tiny_problem
from tests.suites import ROGUE, rogue_suite

SUITE = """\
name: trial
instances:
  - family: ccmpp
    periods: [2, 3]
    scenarios: 10
    epsilon: [0.1, 0.2]
settings:
  - mix
  - name: mine
    backend: scip
    parameters:
      presolving/maxrounds: 0
time_limit: 60
"""
ONE_FILE = "1\n2\n[10]\n[5]\n[20]\n[ 0.5 [100]\n 0.5 [200] ]"


def keys(path):
    return {run.key for run in Planner(path).plan.runs}


def test_lists_expand_to_a_grid(write):
    plan = Planner(write("s.yaml", SUITE + "seeds: [1, 2, 3]\npermutations: [0, 1]")).plan
    assert len({run.key for run in plan.runs}) == 4 * 2 * 3 * 2
    assert [i.parameters["m"] for i in plan.instances] == [2, 2, 3, 3]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("time_limit", "timelimit", "line 13: .*Did you mean 'time_limit'"),
        ("60", "-1", "line 13: `time_limit` cannot take -1"),
        ("60", "soon", "line 13: .*like 60, 10m or 4h"),
        ("periods", "period", "line 4: .*Did you mean 'periods'"),
        ("[2, 3]", "[2, 0]", "line 4: .*greater than 0"),
        ("[2, 3]", "[]", "line 4: `periods` has no value"),
        ("[2, 3]", "[2, 2]", "line 3: .*duplicate"),
        ("epsilon", "epsilom", "line 6: .*Did you mean 'epsilon'"),
        ("0.2]", "2]", "line 6: epsilon must be"),
        ("family: ccmpp", "family: ccmp", "line 3: .*Did you mean 'ccmpp'"),
        ("family: ccmpp", "files: data/*.ccls", "line 3: No file matches"),
        ("family: ccmpp", "files: $NOT_SET_ANYWHERE/a", "line 3: .*variable NOT_SET_ANYWHERE"),
        ("- mix", "- mixx", "line 8: .*Did you mean 'mix'"),
        ("name: mine", "name: mix", "line 9: .*duplicate"),
        ("backend: scip", "backend: skip", "line 10: .*Did you mean 'scip'"),
        ("maxrounds", "maxrouds", "line 12: .*Did you mean 'presolving/maxrounds'"),
        ("name: trial", "baseline: min", "line 1: .*Did you mean 'mine'"),
        ("name: trial", "group_by: period", "line 1: .*Did you mean 'periods'"),
        ("name: trial", "seeds: [1, 1]", "line 1: .*twice"),
        ("name: trial", "plugins: gone.py", "line 1: .*no such file"),
        ("name: trial", "time_limit: 5", "line 13: .*duplicate key"),
        ("scenarios: 10", "optimum: 10", "line 5: One `optimum` cannot serve 4"),
        ("  - mix", "\t- mix", "line 8: .*not tabs"),
    ],
)
def test_a_mistake_is_reported_with_its_line(old, new, message, write):
    with pytest.raises(InputError, match=rf"s\.yaml, {message}"):
        Planner(write("s.yaml", SUITE.replace(old, new)))


def test_order_names_and_spelling_change_no_key(write):
    reordered = """
time_limit: 1m
settings:
  - {parameters: {presolving/maxrounds: 0}, preset: mix, name: renamed}
  - {backend: scip, branching: classic}
instances: [{epsilon: [1/5, 0.1], scenarios: 10, periods: [3, 2], family: ccmpp, seed: 0}]
"""
    assert keys(write("a.yaml", SUITE)) == keys(write("b.yaml", reordered))


@pytest.mark.parametrize(
    "change",
    [
        ("60", "61"),
        ("10\n", "11\n"),
        ("name: trial", "seeds: 1"),
        ("name: trial", "memory_limit: 2GB"),
    ],
)
def test_content_limits_and_seeds_change_every_key(change, write):
    assert not keys(write("a.yaml", SUITE)) & keys(write("b.yaml", SUITE.replace(*change)))


def test_editing_a_plugin_changes_only_its_own_keys(write):
    suite = rogue_suite(write, ["levels", "solve"])
    before = keys(suite)
    write("rogue.py", ROGUE.replace("no luck", "no joy."))
    assert len(keys(suite) & before) == 1


def test_patterns_variables_namesakes_and_optima(write, monkeypatch):
    for name, text in (("a/x.ccmpp", ONE_FILE), ("b/x.ccmpp", ONE_FILE.replace("200", "300"))):
        folder = write(f"my data/{name}", text).parents[1]
    monkeypatch.setenv("DATA", str(folder))
    write("known.csv", "Our optima\nInstance;Epsilon;Optimum\nx.ccmpp;0,5;700,0\n")
    text = "instances:\n- {files: '${DATA}/**/*.ccmpp', epsilon: 0.5}\n"
    text += "settings: [mix]\noptima: known.csv"
    instances = Planner(write("s.yaml", text)).plan.instances
    assert [i.name for i in instances] == [f"x.ccmpp@0.5 (files={part}/x.ccmpp)" for part in "ab"]
    assert instances[0].known.low == 700
    with pytest.raises(InputError, match="lists none of the suite's instances"):
        Planner(write("s.yaml", text.replace("0.5", "0.4")))


@pytest.mark.parametrize("seed", range(8))
def test_a_permutation_keeps_the_optimum(seed):
    problem = tiny_problem(seed)
    other = shuffled(problem, 1)
    assert other.fingerprint() != problem.fingerprint()
    assert enumerate_optimum(other) == pytest.approx(enumerate_optimum(problem))


@pytest.mark.parametrize(
    ("name", "count"), [*((f"table{n}", 450) for n in (1, 2, 3, 4)), ("table5", 270)]
)
def test_the_papers_suites_have_its_sizes(name, count):
    file = SuiteFile(bundled_suites()[name])
    sources = list(instance_sources(file, get_registry()))
    assert len(sources) == count
    assert isinstance(sources[0].load(), ccpbench.Problem)
    assert [resolve_setting(setting).name for setting in file.suite.settings] == file.suite.settings


def test_the_shipped_schema_is_current():
    shipped = bundled_suites()["quick"].with_name("suite.schema.json")

    # The rest is spelled differently by different versions of pydantic.
    def described(schema):
        keys = schema["properties"]
        entry = keys["instances"]["items"]["properties"]
        return {key: (v["description"], v.get("default")) for key, v in keys.items()}, entry

    assert described(json.loads(shipped.read_text())) == described(Suite.model_json_schema())


def test_namesakes_are_told_apart_however_far_up_their_folders_differ(write):
    for top in "ab":
        write(f"{top}/2024/data/x.ccmpp", ONE_FILE)
    suite = write(
        "s.yaml", "instances: [{files: '*/*/data/x.ccmpp', epsilon: 0.5}]\nsettings: [mix]"
    )
    names = [instance.name for instance in Planner(suite).plan.instances]
    assert names == [f"x.ccmpp@0.5 (files={top}/2024/data/x.ccmpp)" for top in "ab"]


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems refuse such names.")
def test_file_names_need_not_be_utf8(write, cli, tmp_path):
    for name in (b"caf\xe9.ccmpp", b"caf\xe8.ccmpp"):
        write(os.fsdecode(name), ONE_FILE)
    text = "instances: [{files: '*.ccmpp', epsilon: 0.5}]\nsettings: [levels]"
    done = cli("run", write(os.fsdecode(b"s\xe9.yaml"), text), "--out", os.fsdecode(b"\xff"))
    assert done.returncode == 0
    frame = ccpbench.load_results(tmp_path / os.fsdecode(b"\xff"))
    assert frame["instance"].tolist() == [r"caf\xe8.ccmpp@0.5", r"caf\xe9.ccmpp@0.5"]


@pytest.mark.parametrize("name", ["1.10", "010", "1e3", "true", "2024-02-30", "1_000"])
def test_names_stay_as_they_are_written(name, write):
    text = f"""
name: {name}
baseline: {name}
instances: [{{<<: {{name: {name}}}, family: ccmpp, scenarios: 10, epsilon: &risk 0.10}}]
settings: [{{name: {name}, preset: mix}}, {{name: *risk, preset: levels}}]
"""
    plan = Planner(write("s.yaml", text)).plan
    assert (plan.name, plan.baseline, plan.instances[0].name) == (name, name, f"{name}@0.1")
    assert list(plan.settings) == [name, "0.10"]


def with_optima(write, table):
    write("x.ccmpp", ONE_FILE)
    write("known.csv", table)
    text = "instances: [{files: x.ccmpp, epsilon: 0.5}]\nsettings: [mix]\noptima: known.csv"
    return Planner(write("s.yaml", text)).plan.instances[0].known


def test_a_known_answer_may_be_a_word_or_a_bracket(write):
    assert with_optima(write, "instance,epsilon,optimum\nx.ccmpp,0.5,Infeasible").status == (
        "infeasible"
    )
    known = with_optima(write, "instance,epsilon,primal,dual\nx.ccmpp,0.5,710,690")
    assert (known.status, known.low, known.high) == ("optimal", 690, 710)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("instance,epsilon,optimum\nx.ccmpp,0.5,soon", "line 2.*not 'soon'"),
        ("instance,epsilon,optimum\nx.ccmpp,0.5,nan", "line 2.*An optimum is a number"),
        ("instance,epsilon,optimum\nx.ccmpp,0.5,1\nx.ccmpp,1/2,2", "line 3.*another optimum"),
        ("instance,epsilon,each,optimum\nx.ccmpp,0.5,maybe,1", "line 2.*not 'maybe'"),
        ("instance,optimum\nx.ccmpp,1", "must name the columns"),
    ],
)
def test_a_fault_in_the_optima_is_named(write, table, message):
    with pytest.raises(InputError, match=message):
        with_optima(write, table)
