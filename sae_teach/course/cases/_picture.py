"""The picture of a score."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sae_teach._language import tr
from sae_teach.plots.style import GUIDE, MODEL, RED, SKY, canvas, finish, label_axes, legend_below


def picture(table: pd.DataFrame, comparison: pd.DataFrame, quantity: str) -> Figure:
    figure, (left, right) = canvas(2, height=4.2, width_ratios=[3, 2])
    truth = table["truth"]
    margin = 0.5 * (truth.max() - truth.min())
    low, high = truth.min() - margin, truth.max() + margin
    drawn = table.clip(low, high)  # one wild area must not flatten the rest
    missed = (table["lower"] > truth) | (table["upper"] < truth)
    covers, fails = (
        tr("Covers ({count})", count=(~missed).sum()),
        tr("Misses ({count})", count=missed.sum()),
    )
    for rows, style, name in ((drawn[~missed], MODEL, covers), (drawn[missed], RED, fails)):
        left.vlines(rows["truth"], rows["lower"], rows["upper"], color=style.colour, alpha=0.45)
        left.plot(rows["truth"], rows["estimate"], **style.points(4), label=name)
    left.axline((truth.mean(), truth.mean()), slope=1, **GUIDE, label=tr("Estimate = truth"))
    cut = (drawn != table).any(axis=None)
    yours = (
        tr("Your estimate and interval (cut off at the edges)")
        if cut
        else tr("Your estimate and interval")
    )
    label_axes(left, tr("Truth"), yours, tr(quantity))

    scores, names = comparison["interval_score"], comparison.index.map(tr).str.replace(" ", "\n")
    most = 1.3 * scores.iloc[1:].max()
    widths = np.minimum(comparison["width"], most)
    right.barh(names, widths, color=SKY.colour, label=tr("Cost of width"))
    misses = np.minimum(scores, most) - widths
    right.barh(
        names, misses, left=widths, color=RED.colour, hatch="///", label=tr("Cost of misses")
    )
    right.invert_yaxis()
    cut = scores.iloc[0] > most
    better = tr("Smaller is better; yours is cut off") if cut else tr("Smaller is better")
    label_axes(right, better, "", tr("Interval score"), xlim=(0, most))
    legend_below(figure)
    title = tr("{points:.0f} points of 100 (simulated data)", points=comparison["points"].iloc[0])
    what = tr(
        "Left: each area's estimate and interval against its truth; {missed} of {count} miss. "
        "Right: the interval score, beside those of three reference analyses.",
        missed=missed.sum(),
        count=len(table),
    )
    return finish(figure, title, what)
