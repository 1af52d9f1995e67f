"""The report's figures. They use no pyplot, so they need no display and keep no global state."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from ccpbench.bench.results.gaps import bounded_gap, credible_trace
from ccpbench.bench.results.record import Record
from ccpbench.bench.results.scores import GAP_SHIFT
from ccpbench.core.support.arrays import Floats
from ccpbench.report.statistics import performance_ratios
from ccpbench.report.study import Study

# Names are text, never mathematics. Fixed ids make the same figure the same bytes.
STYLE: Any = {
    "text.parse_math": False,
    "svg.hashsalt": "ccpbench",
    "pdf.fonttype": 42,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "figure.constrained_layout.use": True,
}
# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", ":", "-.")
_FASTEST = 0.01
_SMALLEST_GAP = 1e-5
_MOST_PANELS = 12


class Picture(NamedTuple):
    """A figure with its file name and its words."""

    slug: str
    title: str
    note: str
    figure: Figure


def pictures(study: Study) -> Iterator[Picture]:
    """Every figure that the study has data for. Draw and save them within `STYLE`.

    The first goes under the headline, so it is about the kind of trial that there is most of.
    """
    if not study.trials:
        return
    mostly_open = len(study.open) > len(study.compared)
    for kind in (_of_gaps, _of_times) if mostly_open else (_of_times, _of_gaps):
        yield from kind(study)
    yield Picture(
        "bounds",
        "Bounds over time",
        "The incumbent and the bound of each setting, on the trials that took longest in total. "
        "A dot marks the end of a run.",
        _bounds(study),
    )


def _of_gaps(study: Study) -> Iterator[Picture]:
    if not study.open:
        return
    figure, (axes,) = _panels(1, 1, 7.5, 3.8)
    limit = study.plan.time_limit
    moments = np.linspace(0, limit, 400)
    for index, name in enumerate(study.settings):
        gaps = np.array([_gaps_at(moments, row[name]) for row in study.open.values()])
        means = np.exp(np.log(gaps + GAP_SHIFT).mean(axis=0)) - GAP_SHIFT
        axes.step(moments, 100 * means.clip(_SMALLEST_GAP), where="post", **_look(index))
    axes.set(yscale="log", xlim=(0, 1.01 * limit), xlabel="Seconds", ylabel="Gap %")
    _logarithmic(axes, "y")
    _legend(figure, study.settings)
    yield Picture(
        "gap-over-time",
        "Gap over time",
        "The shifted geometric mean of each setting's gap, on the trials that no setting solved. "
        "It is 100% until there are a solution and a bound.",
        figure,
    )


def _gaps_at(moments: Floats, record: Record) -> Floats:
    trace = credible_trace(record)
    gaps = np.array([1.0, *(bounded_gap(objective, bound) for _, objective, bound in trace)])
    times = [min(seconds, moments[-1]) for seconds, _, _ in trace]
    return gaps[np.searchsorted(times, moments, side="right")]


def _of_times(study: Study) -> Iterator[Picture]:
    if not study.compared:
        return
    seconds = np.array(
        [
            [row[name].seconds if row[name].solved else math.inf for name in study.settings]
            for row in study.trials.values()
        ]
    )
    limit = study.plan.time_limit
    yield Picture(
        "solved-over-time",
        "Solved over time",
        "The share of trials that each setting solved within a given time.",
        _cumulative(study, seconds.clip(_FASTEST), limit, "Seconds"),
    )
    if len(study.settings) > 1:
        ratios = performance_ratios(seconds)
        yield Picture(
            "profile",
            "Performance profile",
            "The share of trials solved within a factor of the fastest setting's time. Times "
            "count as at least 0.01 s.",
            _cumulative(
                study, ratios, 1.5 * ratios[np.isfinite(ratios)].max(initial=1), "Factor", 1
            ),
        )
        yield Picture(
            "scatter",
            f"Each trial against {study.baseline}",
            "Below the diagonal, the setting is faster. Unsolved runs are drawn at the limit.",
            _scatter(study, seconds.clip(_FASTEST, max(limit, 2 * _FASTEST))),
        )


def _look(index: int) -> dict[str, Any]:
    dashes = _DASHES[index // len(_COLOURS) % len(_DASHES)]
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": dashes, "linewidth": 1.6}


def _label(text: str) -> str:
    return text if len(text) <= 40 else f"{text[:39]}…"


def _legend(figure: Figure, names: Sequence[str]) -> None:
    handles = [Line2D([], [], **_look(index)) for index in range(len(names))]
    # Some versions of matplotlib drop an entry that is given a label starting with an underscore.
    legend = figure.legend(handles, ["-"] * len(names), loc="outside right upper", frameon=False)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(_label(name))


def _logarithmic(axes: Axes, which: str) -> None:
    """Call it once the limits are set."""
    axis = getattr(axes, f"{which}axis")
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 40 * low else (1,), numticks=8))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def _panels(count: int, across: int, width: float, height: float) -> tuple[Figure, list[Axes]]:
    across = min(count, across)
    down = math.ceil(count / across)
    figure = Figure(figsize=(max(width * across, 5), height * down))
    return figure, [figure.add_subplot(down, across, at + 1) for at in range(count)]


def _cumulative(
    study: Study, values: Floats, right: float, label: str, left: float | None = None
) -> Figure:
    figure, (axes,) = _panels(1, 1, 7.5, 3.8)
    left = left or min(values.min(), right) / 2
    for index, column in enumerate(values.T):
        reached = np.sort(column[np.isfinite(column)])
        shares = 100 * np.append(np.arange(len(reached) + 1), len(reached)) / len(column)
        axes.step([left, *reached, right], shares, where="post", **_look(index))
    axes.set(xscale="log", xlim=(left, right), ylim=(-2, 102), xlabel=label, ylabel="% solved")
    _logarithmic(axes, "x")
    _legend(figure, study.settings)
    return figure


def _scatter(study: Study, seconds: Floats) -> Figure:
    base = study.settings.index(study.baseline)
    others = [index for index in range(len(study.settings)) if index != base][:_MOST_PANELS]
    figure, panels = _panels(len(others), 3, 2.7, 2.7)
    span = (seconds.min() / 1.5, seconds.max() * 1.5)
    for axes, index in zip(panels, others, strict=True):
        axes.plot(span, span, color="grey", linewidth=0.8)
        axes.plot(
            seconds[:, base], seconds[:, index], "o", color=_look(index)["color"], ms=3.5, alpha=0.6
        )
        axes.set(xscale="log", yscale="log", xlim=span, ylim=span, aspect="equal")
        axes.set(
            xlabel=f"{_label(study.baseline)} (s)", ylabel=f"{_label(study.settings[index])} (s)"
        )
        _logarithmic(axes, "x")
        _logarithmic(axes, "y")
    return figure


def _bounds(study: Study) -> Figure:
    def effort(trial: tuple[str, int, int]) -> float:
        return -sum(record.charged_seconds for record in study.trials[trial].values())

    hardest: dict[str, tuple[str, int, int]] = {}
    for trial in sorted(study.trials, key=effort):
        hardest.setdefault(trial[0], trial)
    chosen = list(hardest.values())[:4]
    figure, panels = _panels(len(chosen), 2, 4.4, 3)
    for axes, trial in zip(panels, chosen, strict=True):
        seen = [np.empty(0)]
        for index, name in enumerate(study.settings):
            trace = np.array(study.trials[trial][name].trace, dtype=np.float64).reshape(-1, 3)
            times = trace[:, 0].clip(_FASTEST)
            axes.step(
                times,
                trace[:, 1:],
                where="post",
                marker="o",
                markevery=[-1] if len(times) else [],
                ms=3,
                **_look(index),
            )
            seen.append(trace[:, 1:].ravel())
        values = np.concatenate(seen)
        if len(values := values[np.isfinite(values)]):
            # A solver's first bounds can be far off, and would flatten the part that matters.
            low, high = np.quantile(values, [0.08, 0.94])
            margin = 0.25 * (high - low) or 0.01 * abs(high) or 1
            axes.set(ylim=(low - margin, high + margin), xscale="log")
            _logarithmic(axes, "x")
        axes.set(title=_label(trial[0]), xlabel="Seconds")
        axes.ticklabel_format(axis="y", useOffset=False)
    _legend(figure, study.settings)
    return figure
