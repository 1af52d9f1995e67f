"""Models and tables that are Python objects."""

import gzip
import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pandas as pd
import pulp
import pyomo.environ as pyo
import pytest

import ccpbench
from ccpbench import InputError
from ccpbench.formats.table import read_table

# Maximise 100 - 2 make[1] - 3 make[2], with make integer. Giving up one scenario leaves 3 and 4.
TABLE = {"need[1]": [9, 2.5, 1], "need[2]": [1, 4, 2]}
ROWS = list(TABLE)
FRAME = pd.DataFrame(TABLE)
CSV = FRAME.to_csv(index=False)

pytestmark = pytest.mark.filterwarnings("ignore::ccpbench.core.support.errors.InputNote")


def solved(model, table=TABLE):
    result = ccpbench.solve(ccpbench.read_problem(model, table, "1/3"))
    assert result.verified
    return result.objective, result.x


def pyomo_model():
    model = pyo.ConcreteModel()
    model.make = pyo.Var([1, 2], within=pyo.NonNegativeIntegers)
    model.price = pyo.Param(initialize=3, mutable=True)
    profit = 100 - 2 * model.make[1] - model.price * model.make[2]
    model.profit = pyo.Objective(expr=profit, sense=pyo.maximize)
    model.need = pyo.Constraint([1, 2], rule=lambda m, at: m.make[at] >= 1)
    model.off = pyo.Constraint(expr=model.make[1] >= 50)
    model.off.deactivate()
    return model


def test_pyomo():
    assert solved(pyomo_model()) == (82, {"make[1]": 3, "make[2]": 4})


def test_a_fixed_pyomo_variable_stays_on_the_left():
    model = pyomo_model()
    model.stock = pyo.Var()
    model.stock.fix(2)
    model.need[2].set_value(model.make[2] + model.stock >= 1)
    model.cap = pyo.Constraint(expr=model.stock * model.make[1] <= 90)
    assert solved(model) == (88, {"make[1]": 3, "make[2]": 2, "stock": 2})
    assert model.stock.fixed


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (lambda m: pyo.Constraint(expr=m.make[1] ** 2 <= 9), "'extra' is nonlinear"),
        (lambda m: pyo.Objective(expr=m.make[1]), "2 active objectives"),
        (lambda m: pyo.SOSConstraint(var=m.make, sos=1), "SOSConstraint"),
    ],
)
def test_what_pyomo_has_beyond_a_linear_model_is_refused(part, message):
    model = pyomo_model()
    model.extra = part(model)
    with pytest.raises(InputError, match=f"The Pyomo model: .*{message}"):
        solved(model)


def test_pulp_keeps_the_constant_that_its_files_lose():
    model = pulp.LpProblem("m", pulp.LpMaximize)
    a, b = model.add_variable("a", 0, cat="Integer"), model.add_variable("b", 0)
    model += 100 - 2 * a - 3 * b
    model += a >= 1, "need[1]"
    model += b >= 1, "need[2]"
    model += a + b <= 50
    assert solved(model) == (82, {"a": 3, "b": 4})
    model += model.add_variable("a") >= 0
    with pytest.raises(InputError, match="two variables are named 'a'"):
        solved(model)


def test_highspy():
    highs = highspy.Highs()
    highs.silent()
    a, b = highs.addIntegral(obj=-2, name="a"), highs.addVariable(obj=-3)
    highs.addConstr(a >= 1, name="need[1]")
    highs.addConstr(b >= 1, name="need[2]")
    highs.addConstr(a + b <= 50)
    highs.changeObjectiveOffset(100)
    highs.setMaximize()
    assert solved(highs) == solved(highs.getLp()) == (82, {"a": 3, "c1": 4})
    highs.changeColIntegrality(1, highspy.HighsVarType.kSemiContinuous)
    with pytest.raises(InputError, match="'c1' is semi-continuous"):
        solved(highs)


@pytest.mark.filterwarnings("ignore:Variable .* has absent slots")
def test_linopy():
    linopy = pytest.importorskip("linopy")
    model, days = linopy.Model(), pd.Index([0, 1, 2], name="day")
    used = pd.Series([False, True, True], days)
    make = model.add_variables(0, coords=[days], name="make", integer=True, mask=used)
    model.add_constraints(make >= 1, name="need", mask=used)
    model.add_constraints(make.sum() <= 50)
    model.add_objective((make * pd.Series([0, -2, -3], days)).sum(), sense="max")
    assert solved(model) == (-18, {"make[1]": 3, "make[2]": 4})
    model.add_objective((make * make).sum(), overwrite=True)
    with pytest.raises(InputError, match="quadratic"):
        solved(model)


@pytest.mark.parametrize(
    "model", [None, 3, b"m.lp", FRAME, pyo.Var(), pyo.AbstractModel()], ids=type
)
def test_any_other_model_is_refused(model):
    with pytest.raises(InputError, match=r"The model must be|abstract"):
        solved(model)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (TABLE, {}),
        (FRAME.to_numpy(), {"headings": ROWS}),
        (FRAME.to_numpy(), {"rename": {"*": "need[*]"}}),
        (FRAME.to_numpy()[:, ::-1].astype(">f4"), {"headings": ROWS[::-1]}),
        (FRAME.to_records(index=False), {}),
        (pd.DataFrame(FRAME.to_numpy()), {"headings": ROWS}),
        (FRAME.T, {}),
        (FRAME.stack(), {}),
        (FRAME.rename_axis("scenario").reset_index().melt("scenario"), {}),
        (io.StringIO("\ufeff" + CSV), {}),
        (io.BytesIO(gzip.compress(CSV.encode("utf-16"))), {}),
        (io.BytesIO(FRAME.to_parquet()), {}),
    ],
    ids=lambda value: type(value).__name__,
)
def test_an_object_is_a_table(table, options):
    assert read_table(table, ROWS, **options).values.tolist() == FRAME.to_numpy().tolist()


def test_a_series_is_one_column():
    table = read_table(FRAME["need[2]"].set_axis([2021, 2022, 2023]), ROWS)
    assert (table.rows, table.values.tolist()) == ([1], [[1], [4], [2]])
    assert table.labels == ["2021", "2022", "2023"]


def test_polars():
    polars = pytest.importorskip("polars")
    frame = polars.DataFrame(TABLE, strict=False)
    for table in (frame, frame.lazy()):
        assert read_table(table, ROWS).values.tolist() == FRAME.to_numpy().tolist()
    assert read_table(frame["need[2]"], ROWS).values.tolist() == [[1], [4], [2]]


def test_a_number_among_text_keeps_its_value():
    assert read_table({"need[1]": [2.375, "1,5"]}, ROWS).values.tolist() == [[2.375], [1.5]]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (None, {}, "not 'NoneType'"),
        ([[1, 2]], {}, "not 'list'"),
        (np.ones((3, 2)), {}, "--headings"),
        (np.ones((2, 3)), {"headings": ROWS}, "3 columns, but 2 headings"),
        (np.ones((2, 2, 2)), {}, "the shape is"),
        (np.ma.masked_equal([1.0, 2.0], 2), {"headings": ROWS[:1]}, "row 2.*the cell is empty"),
        ({"need[1]": [1, 2], "need[2]": [1]}, {}, "the same number of values"),
        ({"need[1]": 4}, {}, "must have a list of values"),
        ({"need[1]": np.array(4)}, {}, "must have a list of values"),
        ("a\0b", {}, "no file's name"),
        ({}, {}, "no column is named"),
        (io.StringIO(), {}, r"seek\(0\)"),
        (TABLE, {"colums": ROWS}, "Did you mean 'columns'"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_any_other_table_is_refused(table, options, message):
    with pytest.raises(InputError, match=message):
        read_table(table, ROWS, **options)


def test_reading_files_needs_no_optional_library_and_no_solver(write):
    model, table = write("m.lp", "min\n x\nst\n d: x >= 0\nend\n"), write("t.csv", "d\n1\n")
    code = "import ccpbench, sys; ccpbench.read_problem(*sys.argv[1:], 0); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code, model, table], capture_output=True, text=True, check=True
    )
    assert not {*loaded.stdout.split()} & {"pyomo", "pulp", "linopy", "polars", "pyscipopt"}


def test_threads_read_side_by_side_and_print_nothing(write, capfd):
    def cost(at):
        model = write(f"{at}.lp", f"min\n {at + 1} x\nst\n d: x >= 0\nend\n")
        return ccpbench.read_problem(model, io.StringIO("d\n1\n"), 0).cost[0]

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(cost, range(40))) == list(range(1, 41))
    assert capfd.readouterr() == ("", "")
