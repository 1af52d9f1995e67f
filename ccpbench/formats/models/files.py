"""Chooses the reader for a model file, and names the formats that have none."""

import re
from pathlib import Path

from ccpbench.core.support.errors import InputError
from ccpbench.core.support.text import read_text
from ccpbench.formats.models.linear import LinearModel
from ccpbench.formats.models.lp.reader import read_lp
from ccpbench.formats.models.mps.reader import read_mps
from ccpbench.formats.spelling import visible
from ccpbench.formats.suffixes import SMPS, model_suffix, refuse_smps

_SMPS_START = re.compile(r"^(STOCH|TIME)\b.*\n(INDEP|BLOCKS|SCENARIOS|PERIODS)", re.MULTILINE)
_MPS_SECTIONS = re.compile(r"^ROWS\s*$(?s:.*?)^COLUMNS\s*$", re.MULTILINE)
_LP_HEADING = re.compile(r"^[ \t]*(subject to|such that|s\.t\.|st\b)", re.MULTILINE | re.IGNORECASE)
_LP_SOLVE = re.compile(r"^[ \t]*(/\*|(max|min)(imi[sz]e)?\s*:[^;]*;)", re.MULTILINE | re.IGNORECASE)


def read_model(path: Path) -> LinearModel:
    """The model in a file, which must be linear throughout."""
    refuse_smps(path)
    text = visible(read_text(path))
    suffix = model_suffix(path)
    if suffix is None:
        raise InputError(f"{path}: a model's name must end in .lp or .mps, or that and .gz.")
    if not text.strip():
        raise InputError(f"{path}: the file is empty.")
    try:
        return read_lp(str(path), text) if suffix == ".lp" else read_mps(str(path), text)
    except InputError:
        if other := _other_format(text, suffix):
            raise InputError(f"{path}: {other}") from None
        raise


def _other_format(text: str, suffix: str) -> str | None:
    """What a file is, if that explains better than its first bad line why it cannot be read."""
    if _SMPS_START.search(text):
        return SMPS
    if _MPS_SECTIONS.search(text):
        return "this is an MPS file. Let its name end in .mps." if suffix == ".lp" else None
    if _LP_HEADING.search(text):
        return "this is an LP file. Let its name end in .lp." if suffix == ".mps" else None
    if _LP_SOLVE.search(text):
        return (
            "this is lp_solve's format, which differs from the LP format of CPLEX that is read "
            "here. Convert it with: lp_solve -S1 MODEL.lp -wfmps MODEL.mps"
        )
    return None
