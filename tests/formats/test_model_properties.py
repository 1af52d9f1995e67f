"""The readers on generated models: against their source, against two solvers, and damaged."""

import math
import random
import re

import highspy
import numpy as np
import pyscipopt
import pytest
from scipy import sparse

from ccpbench import InputError
from ccpbench.formats.models.files import read_model
from ccpbench.formats.models.lp import plain, terms
from ccpbench.formats.models.lp.reader import read_lp
from ccpbench.formats.models.mps.reader import read_mps
from tests.formats.random_models import AWKWARD, PLAIN, as_dict, lp_text, mps_text, random_model

FORMATS = {"lp": (lp_text, read_lp), "mps": (mps_text, read_mps)}
DEBRIS = [
    *"+-*^<>=:[]();,.\\$'\n 0e",
    "1e999",
    "nan",
    "inf",
    "End",
    "st",
    "RHS",
    "ENDATA",
    "\u2212",
]

pytestmark = pytest.mark.filterwarnings("ignore::ccpbench.core.support.errors.InputNote")


def highs_with(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    return highs


def by_highs(path):
    lp = highs_with(path).getLp()
    stored, names = lp.a_matrix_, lp.col_names_
    dense = sparse.csc_array(
        (stored.value_, stored.index_, stored.start_), (lp.num_row_, lp.num_col_)
    ).toarray()
    integer = [kind == highspy.HighsVarType.kInteger for kind in lp.integrality_] or [False] * len(
        names
    )
    columns = zip(lp.col_cost_, lp.col_lower_, lp.col_upper_, integer, strict=True)
    rows = zip(lp.row_names_, dense, lp.row_lower_, lp.row_upper_, strict=True)
    return {
        "maximize": lp.sense_ == highspy.ObjSense.kMaximize,
        "offset": lp.offset_,
        "variables": dict(zip(names, columns, strict=True)),
        "rows": {
            r: ({names[at]: a[at] for at in np.flatnonzero(a)}, *sides) for r, a, *sides in rows
        },
    }


def scip_with(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    return scip


def by_scip(path):
    def real(*values):
        return [math.copysign(math.inf, v) if abs(v) >= 1e20 else v for v in values]

    scip = scip_with(path)
    return {
        "maximize": scip.getObjectiveSense() == "maximize",
        "offset": scip.getObjoffset(),
        "variables": {
            v.name: (
                v.getObj(),
                *real(v.getLbOriginal(), v.getUbOriginal()),
                v.vtype() != "CONTINUOUS",
            )
            for v in scip.getVars()
        },
        "rows": {
            row.name: (scip.getValsLinear(row), *real(scip.getLhs(row), scip.getRhs(row)))
            for row in scip.getConss()
        },
    }


def damaged(text, draw):
    start = draw.randrange(len(text))
    return text[:start] + draw.choice(["", *DEBRIS]) + text[start + draw.choice([0, 0, 1, 3, 20]) :]


def outcome(read, text):
    try:
        model = read("m", text)
    except InputError as error:
        assert re.match(r"m, line \d+: |m: OBJSENSE", str(error)), text
        return None
    return model.variable_names, as_dict(model)


@pytest.mark.parametrize("suffix", FORMATS)
def test_writing_and_reading_back_gives_the_same_model(suffix):
    text_of, read = FORMATS[suffix]
    for seed in range(600):
        model = random_model(seed, PLAIN + AWKWARD)
        assert as_dict(read("m", text := text_of(model, seed))) == model, text


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("by_solver", [by_highs, by_scip])
def test_a_solver_reads_the_same_model(suffix, by_solver, write):
    for seed in range(40):
        model = random_model(
            seed, ranges=suffix == "mps"
        )  # Neither reads an LP row with two sides.
        path = write(f"m.{suffix}", FORMATS[suffix][0](model, seed))
        assert as_dict(read_model(path)) == by_solver(path), path.read_text()


@pytest.mark.parametrize("suffix", FORMATS)
def test_what_a_solver_writes_is_read_as_it_reads_it(suffix, write, tmp_path):
    path = tmp_path / f"written.{suffix}"
    for seed in range(30):
        source = write("m.mps", mps_text(random_model(seed), seed))
        highs_with(source).writeModel(str(path))
        assert as_dict(read_model(path)) == by_highs(path), path.read_text()
        scip_with(source).writeProblem(str(path), verbose=False)
        assert as_dict(read_model(path)) == by_scip(path), path.read_text()


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_damaged_file_is_read_or_gets_a_message_with_its_line(suffix):
    text_of, read = FORMATS[suffix]
    draw = random.Random(0)
    texts = (text_of(random_model(seed, PLAIN + AWKWARD), seed) for seed in range(2000))
    refused = sum(outcome(read, damaged(text, draw)) is None for text in texts)
    assert refused > 1000


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_cut_anywhere_is_refused(suffix):
    text_of, read = FORMATS[suffix]
    for seed in range(5):
        text = text_of(random_model(seed), seed)
        assert [end for end in range(len(text) - 1) if outcome(read, text[:end])] == []


def test_the_quick_paths_agree_with_the_full_grammar(monkeypatch):
    draw = random.Random(1)
    texts = [lp_text(random_model(seed, [*PLAIN, *AWKWARD, "inf"]), seed) for seed in range(700)]
    texts += [damaged(text, draw) for text in texts]
    quick = [outcome(read_lp, text) for text in texts]
    for name in ("plain_rows", "plain_bounds", "plain_names"):
        monkeypatch.setattr(plain, name, lambda *_: [])
    monkeypatch.setattr(terms, "plain_terms", lambda *_: None)
    assert [outcome(read_lp, text) for text in texts] == quick
