"""Reads an LP or MPS file with SCIP's own reader."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ccpbench.core.arrays import Floats, Mask
from ccpbench.core.errors import InputError
from ccpbench.core.streams import captured_output
from ccpbench.core.text import read_text

SUFFIXES = (".lp", ".mps")
_LAST_WORD = {".lp": "End", ".mps": "ENDATA"}
_KINDS = {
    "SOS1": "an SOS constraint",
    "SOS2": "an SOS constraint",
    "indicator": "an indicator constraint",
    "bounddisjunction": "a semi-continuous variable's",
}
_QUADRATIC = re.compile(r"\s\[[^]]*[*^][^]]*\]")
# PuLP writes the direction of an MPS file only into this comment.
_PULP_MAXIMIZES = re.compile(r"\*SENSE:Maximize\s*$", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class LinearModel:
    """A mixed-integer linear program: row_lower <= matrix x <= row_upper."""

    variable_names: list[str]
    cost: Floats
    offset: float
    maximize: bool
    lower: Floats
    upper: Floats
    integer: Mask
    row_names: list[str]
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats


def model_suffix(path: Path) -> str | None:
    """ ".lp" or ".mps" if the name says so, gzipped or not."""
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    return suffix if suffix in SUFFIXES else None


def read_model(path: Path) -> LinearModel:
    """The model in a file, which must be linear throughout."""
    from pyscipopt import Model

    text = read_text(path)
    suffix = model_suffix(path)
    if suffix is None:
        raise InputError(f"{path}: a model's name must end in .lp or .mps, or that and .gz.")
    # Readers accept a file that stops anywhere, which would silently drop constraints.
    if not re.search(rf"^\s*{_LAST_WORD[suffix]}\s*(\\.*)?$", text, re.MULTILINE | re.IGNORECASE):
        raise InputError(
            f"{path}: there is no '{_LAST_WORD[suffix]}' line, so the model seems to be cut short. "
            "If it is complete, add that line at the end."
        )
    scip = Model()
    scip.setParam("numerics/epsilon", 1e-20)  # Otherwise smaller coefficients are read as zero.
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"model{suffix}")
        copy.write_text(text.replace("\xa0", " ") + "\n", encoding="utf-8")
        with captured_output() as said:
            try:
                scip.readProblem(str(copy))
                failed = False
            except Exception:  # PySCIPOpt raises plain Exception and OSError.
                failed = True
    complaint = re.search(r"Syntax error.*|.*(?:ignored|does not exist).*", said.getvalue())
    if failed or complaint:
        detail = complaint[0].strip().rstrip(".") if complaint else "The reader gives no reason"
        if suffix == ".lp" and _QUADRATIC.search(re.sub(r"\\.*", "", text)):
            detail += ". It also has quadratic terms, and only linear models are supported"
        raise InputError(f"{path}: this is not a valid {suffix[1:].upper()} model. {detail}.")
    maximize = suffix == ".mps" and "OBJSENSE" not in text and bool(_PULP_MAXIMIZES.match(text))
    return _extract(scip, path, maximize or scip.getObjectiveSense() == "maximize")


def _extract(scip: Any, path: Path, maximize: bool) -> LinearModel:
    variables = sorted(scip.getVars(), key=lambda variable: variable.getIndex())
    if not variables:
        raise InputError(f"{path}: the model has no variables. Is its objective section missing?")
    column = {variable.getIndex(): at for at, variable in enumerate(variables)}
    constraints = scip.getConss()
    for constraint in constraints:
        if (kind := constraint.getConshdlrName()) != "linear":
            what = f"the constraint '{constraint.name}' is {_KINDS.get(kind, kind)}"
            if constraint.name in ("quadobj", "qmatrix"):
                what = "the objective is quadratic"
            raise InputError(f"{path}: {what}. Only linear models are supported, so restate it.")
    columns = [[column[v.getIndex()] for v in scip.getConsVars(row) or ()] for row in constraints]
    values = [value for row in constraints for value in scip.getConsVals(row) or ()]
    indices = np.array([at for row in columns for at in row], dtype=np.int64)
    starts = np.cumsum([0, *map(len, columns)])
    return LinearModel(
        variable_names=[variable.name for variable in variables],
        cost=np.array([variable.getObj() for variable in variables]),
        offset=scip.getObjoffset(),
        maximize=maximize,
        lower=_real([variable.getLbOriginal() for variable in variables]),
        upper=_real([variable.getUbOriginal() for variable in variables]),
        integer=np.array([variable.vtype() != "CONTINUOUS" for variable in variables]),
        row_names=[constraint.name for constraint in constraints],
        matrix=sparse.csr_array((values, indices, starts), (len(constraints), len(variables))),
        row_lower=_real([scip.getLhs(constraint) for constraint in constraints]),
        row_upper=_real([scip.getRhs(constraint) for constraint in constraints]),
    )


def _real(values: list[float]) -> Floats:
    array = np.array(values, dtype=np.float64)
    return np.where(np.abs(array) >= 1e20, np.copysign(np.inf, array), array)
