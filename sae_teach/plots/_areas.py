"""Charts with one mark for each named area."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sae_teach._language import tr
from sae_teach._results import AreaEstimates
from sae_teach.plots._values import Labels, Named, aligned, as_series, named_series, shown_as
from sae_teach.plots.style import canvas, finish, label_axes, legend_below, plain, styles

_MOST_NAMES = 80


def estimates(
    values: Named,
    *,
    order: pd.Series,
    xlabel: str,
    ylabel: str,
    title: str = "",
    intervals: bool = False,
    level: float = 0.95,
    name_areas: bool = True,
    labels: Labels = None,
) -> Figure:
    """Plot estimates area by area, sorted by `order`, with results' `intervals` if asked.

    `level` is what those intervals claim to cover, for the figure's alt text. Without
    `name_areas`, the axis shows the numbers in `order` instead.
    """
    areas = as_series(order).sort_values(kind="stable").index
    series = named_series(values)
    words = shown_as(series, labels)
    figure, (panel,) = canvas(height=4.6)
    entries = []
    for i, ((name, y), style) in enumerate(zip(series.items(), styles(series), strict=True)):
        x = np.arange(len(areas)) + (
            0.45 / len(series) * (i - (len(series) - 1) / 2) if intervals else 0
        )
        y = aligned(y, areas, name, "order")
        entries.append((panel.plot(x, y, **style.points(4.5), zorder=3)[0], words[name]))
        given = values.get(name)
        table = given.table if isinstance(given, AreaEstimates) else given
        if intervals and isinstance(table, pd.DataFrame):
            ends = table.reindex(areas)
            panel.vlines(x, ends["lower"], ends["upper"], color=style.colour, linewidth=1)
    if name_areas:
        _name_areas(panel, areas)
    else:
        _name_runs(panel, as_series(order)[areas])
    label_axes(panel, xlabel, ylabel)
    legend_below(figure, entries)
    shown = "; ".join(words.values())
    if intervals:
        shown = tr("{shown}, with {level:.0%} intervals", shown=shown, level=level)
    return finish(
        figure,
        title,
        tr(
            "Dot plot of {ylabel} by {xlabel}, showing: {shown}.",
            ylabel=ylabel,
            xlabel=xlabel,
            shown=shown,
        ),
    )


def stacked(
    values: Named,
    *,
    order: pd.Series,
    xlabel: str,
    ylabel: str,
    title: str = "",
    labels: Labels = None,
) -> Figure:
    """Stack the parts of a quantity in one bar per area, sorted by `order`."""
    areas = as_series(order).sort_values(kind="stable").index
    series = named_series(values)
    words = shown_as(series, labels)
    figure, (panel,) = canvas(height=4.3)
    entries, bottom = [], np.zeros(len(areas))
    for (name, y), style in zip(series.items(), styles(series), strict=True):
        heights = aligned(y, areas, name, "order").fillna(0).to_numpy()
        bars = panel.bar(np.arange(len(areas)), heights, bottom=bottom, color=style.colour)
        entries.append((bars, words[name]))
        bottom = bottom + heights
    _name_areas(panel, areas)
    label_axes(panel, xlabel, ylabel)
    legend_below(figure, entries)
    shown = "; ".join(words.values())
    return finish(
        figure,
        title,
        tr(
            "Stacked bars of {ylabel} by {xlabel}, showing: {shown}.",
            ylabel=ylabel,
            xlabel=xlabel,
            shown=shown,
        ),
    )


def shrinkage(values: Named, *, xlabel: str, title: str = "", labels: Labels = None) -> Figure:
    """Put each series on its own row, and join each area's values from row to row."""
    series = named_series(values)
    words = shown_as(series, labels)
    first, areas = next((name, each.index) for name, each in series.items())
    rows = np.array([aligned(each, areas, name, repr(first)) for name, each in series.items()])
    figure, (panel,) = canvas(height=1.4 + 0.9 * len(series), width=7.5)
    panel.plot(rows, np.arange(len(rows)), color="#999999", linewidth=0.7)
    for i, style in enumerate(styles(series)):
        panel.plot(rows[i], np.full(len(areas), i), **style.points())
    panel.set_yticks(range(len(rows)), [plain(name) for name in words.values()])
    panel.invert_yaxis()
    label_axes(panel, xlabel)
    return finish(
        figure,
        title,
        tr(
            "Lines join each area's {xlabel} across: {shown}.",
            xlabel=xlabel,
            shown="; ".join(words.values()),
        ),
    )


def _name_areas(panel: Axes, areas: pd.Index) -> None:
    step = -(-len(areas) // _MOST_NAMES)
    names = [plain(area) for area in areas[::step]]
    rotation = 90 if max(map(len, names)) > 2 else 0
    panel.set_xticks(range(0, len(areas), step), names, rotation=rotation, fontsize=7.5)
    panel.set_xlim(-1, len(areas))


def _name_runs(panel: Axes, values: pd.Series) -> None:
    """Label each run of equal values once, where there is room, and shade every other one."""
    starts = np.flatnonzero(values.ne(values.shift()))
    ticks: dict[float, str] = {}
    for k, (start, end) in enumerate(zip(starts, [*starts[1:], len(values)], strict=True)):
        middle = (start + end - 1) / 2
        room = middle - max(ticks, default=-np.inf) >= len(values) / 25
        if room or end == len(values):
            if not room:
                ticks.popitem()  # the largest value is always shown
            ticks[middle] = f"{values.iloc[start]:,.7g}"
        if k % 2 and len(starts) < len(values):
            panel.axvspan(start - 0.5, end - 0.5, color="#f0f0f0", linewidth=0, zorder=0)
    panel.set_xticks(list(ticks), list(ticks.values()))
    panel.set_xlim(-1, len(values))
