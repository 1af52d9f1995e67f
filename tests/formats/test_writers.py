"""One model, as real tools wrote it into tests/data/writers.

Maximise 3 x[1,2] + 3 x[1,3] + 2 b - c + 4 d + gen + 7, with x + b <= demand, 1 <= c + d <= 4,
b a whole number up to 6, d binary, c free and gen <= -1. With demands of 8, the optimum is 58.
The writers were CPLEX 22.2, GLPK 5.0, Gurobi 14, linopy 0.10, lp_solve 5.5, python-mip 2.0,
OR-Tools 9.15 and PuLP 4.3.
"""

from pathlib import Path

import pulp
import pytest

import ccpbench
from ccpbench import InputError, InputNote

FOLDER = Path(__file__).parents[1] / "data" / "writers"
TABLE = {"demand[1,2]": [8], "demand[1,3]": [8]}

pytestmark = pytest.mark.filterwarnings("ignore::ccpbench.core.support.errors.InputNote")


def optimum(name, table=TABLE, **options):
    return ccpbench.solve(ccpbench.read_problem(FOLDER / name, table, 0, **options)).objective


@pytest.mark.parametrize(
    "name",
    ["cplex.lp", "glpk.lp", "gurobi.lp", "gurobi.mps", "ortools.lp", "ortools.mps", "lp_solve.mps"],
)
def test_a_file_works_as_it_comes(name):
    assert optimum(name) == optimum(name, maximize=True) == 58


@pytest.mark.parametrize("name", ["linopy.lp", "linopy.mps", "pulp4.lp", "pulp4.mps"])
def test_some_tools_write_no_constant(name):
    assert optimum(name) == 51


def test_lp_solves_fixed_format_keeps_the_sense_in_a_comment():
    assert optimum("lp_solve-fixed.mps", {"dem_1_2": [8], "dem_1_3": [8]}) == 58


@pytest.mark.parametrize(
    ("name", "expected"), [("cplex.mps", 58), ("glpk.mps", 58), ("mip.lp", 51), ("mip.mps", 51)]
)
def test_maximize_restores_a_sense_that_the_writer_lost(name, expected):
    assert optimum(name, maximize=True) == optimum(name, minimize=False) == expected


@pytest.mark.parametrize("name", ["glpk.mps", "mip.mps"])
def test_a_writer_that_drops_the_sense_gets_a_note(name):
    with pytest.warns(InputNote, match="does not record the sense"):
        assert not ccpbench.read_problem(FOLDER / name, TABLE, 0).maximize


def test_the_user_can_overrule_the_file():
    with pytest.warns(InputNote, match="says to maximise"):
        assert not ccpbench.read_problem(FOLDER / "gurobi.lp", TABLE, 0, minimize=True).maximize
    with pytest.raises(InputError, match="not both"):
        optimum("gurobi.lp", maximize=True, minimize=True)


def test_or_tools_leaves_out_a_lower_bound_of_minus_infinity(write):
    text = (FOLDER / "ortools.lp").read_text().replace("gen <= -1", "gen <= 5")
    problem = ccpbench.read_problem(write("m.lp", text), TABLE, 0)
    assert problem.lower[problem.variable_names.index("gen")] == float("-inf")


@pytest.mark.parametrize("name", ["gen", "end", "bin", "st", "free", "bounds", "max", "inf"])
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_pulps_integer_may_be_named_like_a_keyword(name, suffix, tmp_path):
    model = pulp.LpProblem("m")
    whole, other = model.add_variable(name, 0, 9, "Integer"), model.add_variable("z", cat="Binary")
    model += whole + 10 * other
    model += whole + other >= 0, "need"
    (model.writeLP if suffix == "lp" else model.writeMPS)(path := tmp_path / f"m.{suffix}")
    assert optimum(path, {"need": [2.5]}) == 3
