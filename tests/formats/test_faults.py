"""Files that were once read as another problem, or refused for no reason."""

import csv
from pathlib import Path

import pytest

import ccpbench

FOLDER = Path(__file__).parents[1] / "data" / "faults"
CASES = {
    Path(case["model"]).stem.removeprefix("files-"): case
    for case in csv.DictReader((FOLDER / "expected.csv").read_text().splitlines())
}
REFUSALS = {
    "lp-brackets": r"line 4: .*'\(x'.*Multiply out",
    "lp-solve-format": "lp_solve's format.*-wfmps",
    "mps-number-prefix": "line 12: .*'2,5'.*decimal point",
    "mps-quadobj-after-endata": "line 10: .*quadratic objective",
    "sign-in-name": r"no column is named.*'dev\[-1\]'",
    "summary-rows": "line 4, column 'day': 'Total' looks like a summary",
    "tsv-dot-thousands": "line 2, column 'bread': in '1.254'.*--decimal",
    "xlsx-formula": "row 4, column 'd': the formula has no saved value",
    "xlsx-cut-short": "damaged",
}

pytestmark = pytest.mark.filterwarnings("ignore::ccpbench.core.support.errors.InputNote")


def read(name, **options):
    case = CASES[name]
    model, table = FOLDER / case["model"], FOLDER / case["table"]
    return ccpbench.read_problem(model, table, case["epsilon"], **options)


@pytest.mark.parametrize("name", sorted(CASES.keys() - REFUSALS.keys()))
def test_the_optimum_is_that_of_the_problem_as_written(name):
    result = ccpbench.solve(read(name))
    assert (result.status, result.verified) == (CASES[name]["status"], True)
    assert result.objective == pytest.approx(float(CASES[name]["objective"]))


@pytest.mark.parametrize("name", REFUSALS)
def test_a_refusal_names_the_cause_and_the_place(name):
    assert CASES[name]["may_refuse"] == "yes"
    with pytest.raises(ccpbench.InputError, match=REFUSALS[name]):
        read(name)


def test_answering_the_question_gives_the_optimum():
    assert ccpbench.solve(read("tsv-dot-thousands", decimal=",")).objective == 2331
