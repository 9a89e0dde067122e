"""General charts: points, curves and distributions."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach.plots._values import Labels, Named, aligned, as_series, named_series, shown_as
from sae_teach.plots.quantiles import draw_qq
from sae_teach.plots.style import (
    GUIDE,
    TRUTH,
    canvas,
    finish,
    label_axes,
    legend_below,
    log_axis,
    plain,
    styles,
)


def scatter(
    x: pd.Series,
    values: Named,
    *,
    xlabel: str,
    ylabel: str,
    title: str = "",
    lines: Named | None = None,
    diagonal: bool = False,
    level: float | None = None,
    log: str = "",
    label_areas: Iterable[Hashable] = (),
    label_on: str | None = None,
    labels: Labels = None,
) -> Figure:
    """Plot each series against x, matched by index.

    `lines` are further series, joined up in the order of x. `diagonal` draws y = x, and `level`
    a horizontal guide. `log` is "x", "y" or "xy". `label_areas` are named on the series
    `label_on`, or else on the last.
    """
    x = as_series(x)
    points = {n: aligned(s, x.index, n, "x") for n, s in named_series(values).items()}
    joined = {} if lines is None else named_series(lines)
    words = shown_as(points | joined, labels)
    figure, (panel,) = canvas(width=7, height=4.2)
    entries = []
    for (name, y), style in zip((points | joined).items(), styles(points | joined), strict=True):
        if name in joined:
            order = x.sort_values().index
            drawn = panel.plot(x[order], aligned(y, order, name, "x"), **style.curve())
        else:
            drawn = panel.plot(x, y, **style.points(5.5 if len(x) < 500 else 2, alpha=0.8))
        entries.append((drawn[0], words[name]))
    if label_on is not None:
        checks.one_of("label_on", label_on, list(points))
    last = points[label_on or list(points)[-1]]
    panel.margins(0.07)
    if diagonal:
        ends = [x.min(), x.max()]
        entries.append((panel.plot(ends, ends, **GUIDE)[0], tr("equal")))
    if level is not None:
        panel.axhline(level, **GUIDE)
    _axes_and_legend(figure, panel, xlabel, ylabel, log, entries)
    shown = "; ".join(words.values())
    finish(
        figure,
        title,
        tr(
            "Scatter plot of {ylabel} against {xlabel}, showing: {shown}.",
            ylabel=ylabel,
            xlabel=xlabel,
            shown=shown,
        ),
    )
    _name_points(panel, {area: (x.loc[area], last.loc[area]) for area in label_areas})
    return figure


def _name_points(panel: Axes, places: dict[Hashable, tuple[float, float]]) -> None:
    """Each name goes on the side of its point where it covers the least."""
    if not places:
        return
    panel.figure.draw_without_rendering()  # type: ignore[union-attr]
    dots = np.vstack([line.get_transform().transform(line.get_xydata()) for line in panel.lines])
    sides = [(0, 5, "center", "bottom"), (0, -6, "center", "top")]
    sides += [(6, 0, "left", "center"), (-6, 0, "right", "center")]
    taken: list[Bbox] = []

    def covers(name: Annotation) -> int:
        box = name.get_window_extent().padded(3)
        outside = len(box.corners()) - panel.bbox.count_contains(box.corners())
        return int(box.count_contains(dots) + 5 * (box.count_overlaps(taken) + outside))

    for area, place in places.items():
        tried = [
            panel.annotate(plain(area), place, (dx, dy), textcoords="offset points", ha=ha, va=va)
            for dx, dy, ha, va in sides
        ]
        best, *others = sorted(tried, key=covers)
        for other in others:
            other.remove()
        taken.append(best.get_window_extent())


def curves(
    values: Named,
    *,
    xlabel: str,
    ylabel: str,
    title: str = "",
    level: float | None = None,
    mark: float | None = None,
    log: str = "",
    labels: Labels = None,
) -> Figure:
    """Draw each series against its index, with guides at the height `level` and at x = `mark`."""
    series = named_series(values)
    words = shown_as(series, labels)
    figure, (panel,) = canvas(width=7)
    entries = []
    for (name, y), style in zip(series.items(), styles(series), strict=True):
        marker = style.marker if len(y) <= 15 else ""
        entries.append(
            (panel.plot(_as_text(y.index), y, **style.curve(marker=marker))[0], words[name])
        )
    if level is not None:
        panel.axhline(level, **GUIDE)
    if mark is not None:
        panel.axvline(mark, **GUIDE)
    _axes_and_legend(figure, panel, xlabel, ylabel, log, entries)
    shown = "; ".join(words.values())
    return finish(
        figure,
        title,
        tr(
            "Line chart of {ylabel} against {xlabel}, showing: {shown}.",
            ylabel=ylabel,
            xlabel=xlabel,
            shown=shown,
        ),
    )


def _as_text(index: pd.Index) -> list[Any]:
    return [plain(each) if isinstance(each, str) else each for each in index]


def _axes_and_legend(
    figure: Figure, panel: Axes, xlabel: str, ylabel: str, log: str, entries: list[tuple[Any, str]]
) -> None:
    for letter in log:
        log_axis(panel.xaxis if letter == "x" else panel.yaxis)
    label_axes(panel, xlabel, ylabel)
    if len(entries) > 1:
        legend_below(figure, entries)


def histograms(
    values: Named,
    *,
    xlabel: str,
    ylabel: str = "Samples",
    title: str = "",
    truth: float | None = None,
    bins: int = 50,
    shared: bool = True,
    line_name: str = "truth",
    labels: Labels = None,
) -> Figure:
    """One histogram per series, with a line at the `truth`. `shared` gives them one x axis."""
    series = {name: each.dropna() for name, each in named_series(values).items()}
    words = shown_as(series, labels)
    ylabel = tr("Samples") if ylabel == "Samples" else ylabel
    line_name = tr("truth") if line_name == "truth" else line_name
    height = 1.5 + (1.15 if shared else 1.4) * len(series)
    figure, panels = canvas(rows=len(series), height=height, width=7, sharex=shared)
    edges = np.histogram_bin_edges(np.concatenate(list(series.values())), bins).tolist()
    for panel, (name, each), style in zip(panels, series.items(), styles(series), strict=True):
        colour = "#777777" if style is TRUTH else style.colour
        panel.hist(each, edges if shared else bins, color=colour)
        label_axes(panel, xlabel if panel is panels[-1] else "", ylabel, words[name])
        if truth is not None:
            panel.axvline(truth, **TRUTH.curve(linewidth=1.5), label=line_name)
    if truth is not None:
        legend_below(figure)
    return finish(
        figure,
        title,
        tr(
            "Histograms of {xlabel}, showing: {shown}.",
            xlabel=xlabel,
            shown="; ".join(words.values()),
        ),
    )


def qq(values: Named, *, title: str = "", labels: Labels = None) -> Figure:
    """Normal Q-Q plots of the standardised values: normal data follow the dotted line."""
    series = {name: each.dropna() for name, each in named_series(values).items()}
    words = shown_as(series, labels)
    figure, panels = canvas(len(series), width=min(8.4, 4.5 * len(series)), sharey=True)
    for panel, (name, each), style in zip(panels, series.items(), styles(series), strict=True):
        draw_qq(panel, each, style.points(4), words[name], labelled=panel is panels[0])
    return finish(
        figure, title, tr("Normal Q-Q plots, showing: {shown}.", shown="; ".join(words.values()))
    )
