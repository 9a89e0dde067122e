"""The picture of a score."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sae_teach.plots.style import GUIDE, MODEL, RED, SKY, canvas, finish, label_axes, legend_below


def picture(table: pd.DataFrame, comparison: pd.DataFrame, quantity: str) -> Figure:
    figure, (left, right) = canvas(2, height=4.2, width_ratios=[3, 2])
    truth = table["truth"]
    margin = 0.5 * (truth.max() - truth.min())
    low, high = truth.min() - margin, truth.max() + margin
    drawn = table.clip(low, high)  # one wild area must not flatten the rest
    missed = (table["lower"] > truth) | (table["upper"] < truth)
    for rows, style, name in ((drawn[~missed], MODEL, "Covers"), (drawn[missed], RED, "Misses")):
        left.vlines(rows["truth"], rows["lower"], rows["upper"], color=style.colour, alpha=0.45)
        left.plot(rows["truth"], rows["estimate"], **style.points(4), label=f"{name} ({len(rows)})")
    left.axline((truth.mean(), truth.mean()), slope=1, **GUIDE, label="Estimate = truth")
    cut = " (cut off at the edges)" if (drawn != table).any(axis=None) else ""
    label_axes(left, "Truth", f"Your estimate and interval{cut}", quantity)

    scores, names = comparison["interval_score"], comparison.index.str.replace(" ", "\n")
    most = 1.3 * scores.iloc[1:].max()
    widths = np.minimum(comparison["width"], most)
    right.barh(names, widths, color=SKY.colour, label="Cost of width")
    misses = np.minimum(scores, most) - widths
    right.barh(names, misses, left=widths, color=RED.colour, hatch="///", label="Cost of misses")
    right.invert_yaxis()
    cut = "; yours is cut off" if scores.iloc[0] > most else ""
    label_axes(right, "Smaller is better" + cut, "", "Interval score", xlim=(0, most))
    legend_below(figure)
    title = f"{comparison['points'].iloc[0]:.0f} points of 100 (simulated data)"
    what = (
        f"Left: each area's estimate and interval against its truth; {missed.sum()} of "
        f"{len(table)} miss. Right: the interval score, beside those of three reference analyses."
    )
    return finish(figure, title, what)
