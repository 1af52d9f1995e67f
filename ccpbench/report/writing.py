"""Writes a report's files."""

import base64
import json
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ccpbench.core.support.errors import InputError
from ccpbench.report import field_tables, paper_tables
from ccpbench.report.headline import headline
from ccpbench.report.study import Study, hardware
from ccpbench.report.table import Table, latex, markdown

_TABLES = (
    field_tables.ranking,
    field_tables.troubles,
    paper_tables.performance,
    paper_tables.ratios,
    paper_tables.propagation,
    paper_tables.dominance,
    field_tables.brackets,
    field_tables.gaps,
    field_tables.per_instance,
)
COUNTING = (
    "A trial is one instance with one seed and one permutation. A run is solved if it ended with "
    "an answer, or within the suite's gap if it has one, in the time limit, and passed every "
    "check. Any other run, whether timed out, "
    "late, out of memory, failed or wrong, is unsolved: it counts with the time limit as its time, "
    "and with the nodes it had explored. Means are over the trials that every setting has finished "
    "and at least one has solved. A speed-up over a setting that timed out is therefore too low. "
    "The trials that no setting solved are compared by their gaps at the time limit. A value that "
    "a run reported on its way counts only if its final, checked one is at least as good."
)
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs}
\usepackage{graphicx}
\begin{document}
"""


def write_report(
    results: str | Path,
    out: str | Path | None = None,
    *,
    baseline: str | None = None,
    group_by: Sequence[str] = (),
) -> Path:
    """Write the report of a results folder, finished or not. Returns the path of its HTML page.

    Args:
        out: The folder to write to. By default it is `report` inside the results folder.
        baseline: The setting that speed-ups refer to. By default it is the suite's.
        group_by: Instance parameters, such as "m", that make the tables' rows.
    """
    study = Study(results, baseline, [group_by] if isinstance(group_by, str) else group_by)
    return write_study(study, out)


def write_study(study: Study, out: str | Path | None) -> Path:
    """Like `write_report`, for a folder that is already read."""
    folder = study.results.store.folder / "report" if out is None else Path(out)
    try:
        for part in ("tables", "figures"):
            (folder / part).mkdir(parents=True, exist_ok=True)
        return _write(study, folder)
    except OSError as error:
        raise InputError(f"{folder}: cannot write the report here: {error.strerror}.") from None


def _write(study: Study, folder: Path) -> Path:
    tables = []
    for table in (make(study) for make in _TABLES):
        for suffix, form in (("csv", table.csv), ("md", table.markdown), ("tex", table.latex)):
            path = folder / "tables" / f"{table.slug}.{suffix}"
            if table.rows:
                path.write_text(form(), encoding="utf-8")
            else:
                path.unlink(missing_ok=True)  # An earlier report may have had this table.
        tables += [table] if table.rows else []
    answer, cautions = headline(study), study.warnings()
    words = [" ".join(answer), *cautions, COUNTING, *_conditions(study)]
    _write_documents(folder, study.plan.name, words, tables)
    environment = Environment(
        loader=PackageLoader("ccpbench.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("page.html").render(
        plan=study.plan,
        answer=answer,
        cautions=cautions,
        counting=COUNTING,
        conditions=_conditions(study),
        tables=tables,
        figures=_write_figures(study, folder / "figures"),
        settings={name: json.dumps(spec) for name, spec in study.plan.settings.items()},
    )
    (folder / "index.html").write_text(page, encoding="utf-8")
    return folder / "index.html"


def _write_documents(folder: Path, name: str, words: list[str], tables: list[Table]) -> None:
    parts = [f"# {markdown(name)}\n", *(f"{markdown(text)}\n" for text in words)]
    parts += (table.markdown() for table in tables)
    (folder / "report.md").write_text("\n".join(parts), encoding="utf-8")
    parts = [_PREAMBLE, rf"\section*{{{latex(name)}}}", *(f"{latex(text)}\n" for text in words)]
    parts += (rf"\input{{tables/{table.slug}}}" for table in tables)
    (folder / "report.tex").write_text("\n".join([*parts, "\\end{document}\n"]), encoding="utf-8")


def _write_figures(study: Study, folder: Path) -> list[dict[str, Any]]:
    import matplotlib

    from ccpbench.report.figures import STYLE, pictures

    shown = []
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for picture in pictures(study):
            svg = folder / f"{picture.slug}.svg"
            picture.figure.savefig(svg, metadata={"Date": None, "Creator": None})
            picture.figure.set_layout_engine("none")  # It is laid out now, and that is slow.
            picture.figure.savefig(svg.with_suffix(".pdf"), metadata={"CreationDate": None})
            shown.append(picture._asdict() | {"svg": base64.b64encode(svg.read_bytes()).decode()})
    return shown


def _conditions(study: Study) -> list[str]:
    records = [record for _, record in study.finished if "cpu" in record.provenance]
    machines = sorted({hardware(record) for record in records})
    software = sorted(
        {
            f"{name} {version}"
            for record in records
            for name, version in record.provenance.get("versions", {}).items()
            if name not in ("backend", "branching", "fixing")
        }
    )
    lines = [f"The time limit is {study.plan.time_limit:g} s for each run."]
    if records:
        lines += [f"Hardware: {'; '.join(machines)}.", f"Software: {', '.join(software)}."]
    return lines
