"""What a file's name says about it."""

from pathlib import Path

from ccpbench.core.support.errors import InputError

SMPS = (
    "this is part of an SMPS model, which is not read. Give its core file, renamed to .mps, as "
    "the model, and its random right-hand sides as a table with one line for each scenario."
)
_SMPS_SUFFIXES = (".smps", ".cor", ".core", ".tim", ".time", ".sto", ".stoch")


def model_suffix(path: Path) -> str | None:
    """The name's .lp or .mps, gzipped or not."""
    return _suffix(path) if _suffix(path) in (".lp", ".mps") else None


def refuse_smps(path: Path) -> None:
    """People with a stochastic program are likely to have these files."""
    if _suffix(path) in _SMPS_SUFFIXES:
        raise InputError(f"{path}: {SMPS}")


def _suffix(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix
