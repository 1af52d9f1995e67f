"""ccpbench init"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from ccpbench.cli.output import show


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")] = Path(
        "example"
    ),
) -> None:
    """Write an example model, its scenarios and a suite."""
    from ccpbench.scaffold import write_example

    names = write_example(folder)
    show(f"Wrote {', '.join(names)} to {folder}. Try:\n")
    show(f"  cd {shlex.quote(str(folder))}")
    show("  ccpbench solve bakery.lp --scenarios demand.csv --epsilon 0.1")
    show("  ccpbench frontier bakery.lp --scenarios demand.csv")
    show("  ccpbench run suite.yaml")
