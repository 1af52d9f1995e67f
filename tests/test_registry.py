import subprocess
import sys

import pytest

from ccpbench import InputError
from ccpbench.core.support.errors import InputNote
from ccpbench.registry import Registry

RULE = """
from ccpbench import Fixings, hookimpl
class Rule:
    name = "mine"
    def fix(self, node): return Fixings()
@hookimpl
def ccpbench_fixing_rules(): return [Rule]
"""


@pytest.fixture
def install(write, tmp_path, monkeypatch):
    """Makes a module look like an installed distribution."""

    def install(package, source):
        module = f"{package}_{abs(hash(tmp_path))}"
        write(f"site/{module}.py", source)
        write(f"site/{package}-1.0.dist-info/METADATA", f"Name: {package}\nVersion: 1.0\n")
        write(f"site/{package}-1.0.dist-info/entry_points.txt", f"[ccpbench]\nx = {module}\n")
        monkeypatch.syspath_prepend(tmp_path / "site")

    return install


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import nowhere", "No module named 'nowhere'"),
        ("raise SystemExit(3)", "SystemExit"),
        (RULE.replace("_rules", "_rule"), "Did you mean 'ccpbench_fixing_rules'"),
        (RULE.replace("@hookimpl", ""), "lacks the @hookimpl"),
        (RULE.replace("rules()", "rules(extra)"), "extra"),
        (RULE.replace("[Rule]", "[Rule()]"), "must list classes"),
        (RULE.replace("[Rule]", "Rule"), "must return a list"),
        (RULE.replace("def fix", "def mend"), "must define fix"),
        (RULE.replace("name =", "title ="), "needs a `name`"),
    ],
)
def test_a_broken_plugin_stops_only_what_needs_it(source, cause, install):
    install("shaky", source)
    registry = Registry()
    assert registry.get("fixing", "exact").source.package == "ccpbench"
    with pytest.raises(InputError, match=f"(?s)Plugin shaky failed to load.*{cause}"):
        registry.get("fixing", "mine")


def test_a_name_that_two_plugins_take_is_refused(install):
    install("one", RULE)
    assert Registry().get("fixing", "mine").source.package == "one"
    install("two", RULE)
    with pytest.raises(InputError, match="takes the fixing name 'mine' from"):
        Registry().get("fixing", "mine")


def test_a_built_in_keeps_its_name(install):
    install("usurper", RULE.replace("mine", "exact"))
    with pytest.warns(InputNote, match="usurper takes the fixing name 'exact'"):
        assert Registry().get("fixing", "exact").source.package == "ccpbench"


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import ccpbench, ccpbench.cli", "numpy pandas pydantic textual numba"),
        (
            "import ccpbench as c; c.solve(c.paper_example())",
            "textual typer pandas pyscipopt ortools",
        ),
    ],
)
def test_nothing_heavy_is_imported_before_it_is_needed(code, unwanted):
    loaded = subprocess.check_output(
        [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True
    )
    assert set(unwanted.split()).isdisjoint(loaded.split())


def test_every_public_name_exists():
    import ccpbench

    assert [getattr(ccpbench, name) is not None for name in ccpbench.__all__].count(False) == 0
