"""Cost against reliability."""

from pathlib import Path

import matplotlib
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ccpbench.report.figures import STYLE


def save_frontier(frontier: pd.DataFrame, name: str, path: Path) -> None:
    """Plot the rows of `ccpbench.frontier` that have a solution. The suffix picks the format."""
    points = frontier.dropna(subset="objective")
    required = 1 - points["epsilon"]
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(6.5, 4), dpi=150)
        axes = figure.add_subplot()
        axes.plot(required, points["objective"], "o-", color="#0072B2", label="Best solution")
        if (unproven := points["status"] != "optimal").any():
            axes.plot(
                required[unproven], points["bound"][unproven], "_", c="#D55E00", label="Bound"
            )
            axes.legend(frameon=False)
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.ticklabel_format(axis="y", style="plain", useOffset=False)
        axes.set(title=name, xlabel="Required reliability", ylabel="Objective")
        figure.savefig(path)
