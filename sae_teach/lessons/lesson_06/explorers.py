"""Lesson 06: Stein's paradox."""

import numpy as np
from scipy.special import gammaln, xlogy

from sae_teach._language import phrase, tr
from sae_teach._types import FloatArray
from sae_teach.data import load
from sae_teach.lessons._controls import counter, menu, slider
from sae_teach.lessons.explorer import Explorer
from sae_teach.plots.style import (
    DIRECT,
    GUIDE,
    MODEL,
    TRUTH,
    canvas,
    label_axes,
    legend_below,
    log_axis,
)


def shrinkage_factor() -> Explorer:
    """Shrink the 18 batters toward their mean, and compare with the rest of the season."""
    batters = load("batters")
    early = (batters["hits"] / batters["at_bats"]).to_numpy()
    later = batters["remaining_average"].to_numpy()
    y, theta = (np.sqrt(45) * np.arcsin(2 * p - 1) for p in (early, later))
    rows, grid = np.arange(len(y)), np.linspace(0, 1, 101)

    def shrunk(gamma: float) -> FloatArray:
        return y.mean() + gamma * (y - y.mean())

    def loss(gamma: float) -> float:
        return float(np.sum((shrunk(gamma) - theta) ** 2))

    figure, (left, right) = canvas(2, height=4.2, width_ratios=[5, 4])
    left.plot(early, rows, **DIRECT.points(fillstyle="none"), label=tr("direct (first 45 at-bats)"))
    left.plot(later, rows, **TRUTH.points(), label=tr("truth (rest of the season)"))
    (misses,) = left.plot([], [], color=MODEL.colour, linewidth=1, alpha=0.6)
    (dots,) = left.plot([], [], **MODEL.points(), label=tr("shrunk"))
    left.set_yticks(rows, batters["batter"], fontsize=9)
    label_axes(left, tr("Batting average (hits per at-bat)"), ylim=(len(y), -1))
    right.plot(grid, [loss(gamma) for gamma in grid], **MODEL.curve())
    (dot,) = right.plot([], [], **MODEL.points(10), clip_on=False)
    label_axes(
        right,
        tr("Shrinkage factor, γ"),
        tr("Total squared error (arcsine scale)"),
        xlim=(0, 1),
        ylim=(0, 19),
    )
    legend_below(figure)

    def update(factor: float) -> str:
        average = (np.sin(shrunk(factor) / np.sqrt(45)) + 1) / 2
        dots.set_data(average, rows)
        gaps = np.full(len(y), np.nan)
        misses.set_data(np.column_stack([average, later, gaps]).ravel(), np.repeat(rows, 3))
        dot.set_data([factor], [loss(factor)])
        better = np.sum(np.abs(shrunk(factor) - theta) < np.abs(y - theta) - 1e-12)
        return tr(
            "At γ = {factor:.2f} the total squared error is {shrunk:.1f}, against {direct:.1f} "
            "with no shrinkage. {better} of the {batters} batters are closer to their truth than "
            "their direct estimate is.",
            factor=factor, shrunk=loss(factor), direct=loss(1), better=better, batters=len(y),
        )  # fmt: skip

    return Explorer(
        figure,
        {"factor": slider(tr("Shrinkage factor, γ (1 = direct)"), 0.5, 0, 1, 0.01)},
        update,
        [misses, dots, dot],
        tr("Each batter's direct, shrunk and later average, beside the total squared error."),
        stops={"factor": [0.2]},
    )


def _exact_risk(D: int, distance: FloatArray) -> FloatArray:
    """James-Stein's total MSE over the direct estimates', at a root-mean-square distance.

    It is 1 - (D - 2)² E[1 / S] / D. S is noncentral chi-squared: a Poisson mixture of central
    ones, each with a known E[1 / S].
    """
    if D <= 2:
        return np.ones_like(distance)
    mean, k = D * distance[:, None] ** 2 / 2, np.arange(400)
    poisson = np.exp(xlogy(k, mean) - mean - gammaln(k + 1))
    return 1 - (D - 2) ** 2 / D * (poisson @ (1 / (D - 2 + 2 * k)))


def stein_risk() -> Explorer:
    """James-Stein's gain by number of areas and distance from the target, and who pays for it."""
    most, grid = 40, np.linspace(0, 3, 61)
    noise = np.random.default_rng(1961).standard_normal((4000, most))
    noise = (noise - noise.mean(axis=0)) / noise.std(axis=0)  # so the direct MSE is exactly 1
    layouts = [phrase("all equally far"), phrase("one far, the others on it")]

    figure, (left, right) = canvas(2)
    left.axhline(1, **DIRECT.curve(), label=tr("direct"))
    (curve,) = left.plot([], [], **MODEL.curve(), label="James-Stein")
    cursor = left.axvline(0, **GUIDE)
    (dot,) = left.plot([], [], **MODEL.points(9), clip_on=False)
    label_axes(
        left, tr("Distance from the target (standard errors)"), tr("MSE, relative to direct"),
        tr("All areas together (exact)"), xlim=(0, 3), ylim=(0, 1.1),
    )  # fmt: skip
    right.axhline(1, **DIRECT.curve())
    (each,) = right.plot([], [], **MODEL.points())
    label_axes(
        right, tr("Area"), tr("MSE, relative to direct"), tr("Area by area (simulated data)"),
        xlim=(0, most + 1), ylim=(0.03, 15),
    )  # fmt: skip
    log_axis(right.yaxis)
    legend_below(figure)

    def update(dimension: int, distance: float, layout: str) -> str:
        theta = np.full(dimension, distance, dtype=float)
        if layout == layouts[1]:
            theta = np.sqrt(dimension) * theta * (np.arange(dimension) == 0)
        y = theta + noise[:, :dimension]
        gamma = 1 - max(dimension - 2, 0) / np.sum(y**2, axis=1, keepdims=True)
        mse = np.mean((gamma * y - theta) ** 2, axis=0)
        risk = _exact_risk(dimension, np.append(grid, distance))
        curve.set_data(grid, risk[:-1])
        cursor.set_xdata([distance, distance])
        dot.set_data([distance], risk[-1:])
        each.set_data(np.arange(1, dimension + 1), mse)
        return tr(
            "With D = {areas} at a distance of {distance:.1f}, James-Stein's total MSE is "
            "{total:.2f} times the direct estimates'. For area 1 alone it is about {first:.1f} "
            "times.",
            areas=dimension, distance=distance, total=risk[-1], first=mse[0],
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "dimension": counter(tr("Number of areas, D"), 10, 1, most),
            "distance": slider(tr("Distance from the target"), 1, 0, 3, 0.1),
            "layout": menu(tr("How the truths lie around it"), layouts, start=1),
        },
        update,
        [curve, cursor, dot, each],
        tr("James-Stein's relative MSE against distance from the target, and for each area."),
        stops={"dimension": [2, 3, 5, 9, 20, 39], "distance": [2]},
    )
