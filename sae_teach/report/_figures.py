"""The figures of a report. `table` has the standard columns, and perhaps "direct" and "n"."""

from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sae_teach import plots
from sae_teach._language import tr
from sae_teach.models import Diagnostics
from sae_teach.plots.style import (
    DIRECT,
    GUIDE,
    MODEL,
    canvas,
    finish,
    label_axes,
    legend_below,
    log_axis,
)
from sae_teach.report.context import Context


def maps(table: pd.DataFrame, context: Context, percent: bool) -> tuple[list[Figure], pd.Index]:
    """The estimates and their uncertainty; and the areas that have no boundary."""
    boundaries, area = context.boundaries, context.area
    if table.index.nlevels > 1 and (area is not None or boundaries.index.nlevels == 1):
        raise ValueError(
            tr(
                "A map needs one estimate for each area, and these have several. Leave boundaries "
                "out, or export one part, such as result.table.xs(2024, level='year')."
            )
        )
    drawn = table[table.index.isin(boundaries.index if area is None else boundaries[area])]
    if drawn.empty:
        raise ValueError(tr("No code in the boundaries matches the estimates. See match_areas."))
    unsampled = drawn.index[drawn["direct"].isna()] if "direct" in drawn else []
    look: dict[str, Any] = {"area": area, "dots": {tr("no sample"): unsampled}}
    # A high poverty rate is dark, as is a low income.
    palette = "viridis_r" if percent else "viridis"
    estimate = (100 if percent else 1) * drawn["estimate"]
    figures = [
        plots.maps(
            boundaries,
            {tr("Estimate"): estimate},
            label=_unit(context, percent),
            palette=palette,
            **look,
        )
    ]
    uncertainty = 100 * drawn.get("cv", pd.Series(np.nan)).replace(np.inf, np.nan)
    label = tr("Coefficient of variation (%)")
    if percent and "upper" in drawn:  # a CV makes every low rate look unreliable
        uncertainty = 100 * (drawn["upper"] - drawn["lower"]) / 2
        label = tr("Margin of error (percentage points)")
    if uncertainty.notna().any():
        shown = {tr("Uncertainty"): uncertainty}
        figures.append(plots.maps(boundaries, shown, label=label, palette="Purples", **look))
    for figure in figures:
        _plain_ticks(figure.axes[-1].yaxis)
    return figures, table.index.difference(drawn.index, sort=False)


def gains(table: pd.DataFrame, context: Context, percent: bool) -> Figure:
    """Model against direct estimates; and, where they are known, both CVs against the sample."""
    rows = table[table["direct"].notna()]
    with_cvs = "n" in rows and (rows["n"] > 0).any() and rows["cv"].notna().any()
    figure, panels = canvas(2 if with_cvs else 1, height=3.5, width=8 if with_cvs else 4.5)
    size, scale = 4.5 if len(rows) < 300 else 2, 100 if percent else 1
    direct, model = scale * rows["direct"], scale * rows["estimate"]
    panels[0].plot(direct, model, **MODEL.points(size, alpha=0.8))
    ends = [min(direct.min(), model.min()), max(direct.max(), model.max())]
    panels[0].plot(ends, ends, **GUIDE, label=tr("equal estimates"))
    unit = " (%)" if percent else ""
    label_axes(
        panels[0],
        tr("Direct estimate") + unit,
        tr("Model estimate") + unit,
        tr("The two estimates"),
    )
    panels[0].locator_params(nbins=4)
    _plain_ticks(panels[0].xaxis)
    _plain_ticks(panels[0].yaxis)
    what = tr("{label}: the model's estimates against the direct ones.", label=context.label)
    if with_cvs:
        if "direct_cv" in rows:
            look = DIRECT.points(size, alpha=0.8)
            panels[1].plot(rows["n"], 100 * rows["direct_cv"], **look, label=tr("direct"))
        panels[1].plot(
            rows["n"], 100 * rows["cv"], **MODEL.points(size, alpha=0.8), label=tr("model")
        )
        log_axis(panels[1].xaxis)
        panels[1].set_ylim(bottom=0)
        label_axes(
            panels[1],
            tr("Sample in the area"),
            tr("Coefficient of variation (%)"),
            tr("Their errors"),
        )
        what += " " + tr("Beside them, the coefficients of variation against the sample size.")
    legend_below(figure)
    return finish(figure, "", what)


def diagnostics(found: Diagnostics) -> Figure:
    figure = plots.diagnostics(found)
    figure.axes[-1].locator_params(axis="x", nbins=3)
    _plain_ticks(figure.axes[-1].xaxis)
    for panel in figure.axes:  # a translation may be wider than its panel
        panel.set_xlabel(fill(panel.get_xlabel(), 31))
    return figure


def _unit(context: Context, percent: bool) -> str:
    return f"{context.label} (%)" if percent else context.label


def _plain_ticks(axis: Any) -> None:
    axis.set_major_formatter(lambda value, _: f"{round(value, 12):,.12g}")
