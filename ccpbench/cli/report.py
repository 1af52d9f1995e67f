"""ccpbench report"""

from pathlib import Path
from typing import Annotated

import typer

from ccpbench.cli import arguments as a
from ccpbench.cli.output import show


def report(
    folder: a.Folder,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to write it.", show_default="DIR/report"),
    ] = None,
    baseline: Annotated[
        str | None,
        typer.Option(
            metavar="SETTING", help="What speed-ups refer to.", show_default="the suite's"
        ),
    ] = None,
    group_by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PARAMETER",
            help="The parameter that makes the tables' rows, such as m or epsilon. Repeatable.",
            show_default="the suite's, or family",
        ),
    ] = None,
) -> None:
    """Write a results folder's report.

    It is one HTML page, with its tables as Markdown, LaTeX and CSV, and its figures as PDF and SVG.
    """
    from ccpbench.report.headline import headline
    from ccpbench.report.study import Study
    from ccpbench.report.writing import write_study

    study = Study(folder, baseline, group_by or ())
    page = write_study(study, out)
    show("\n".join(headline(study)))
    for warning in study.warnings():
        show(warning, "yellow")
    show(f"Report: {page}")
