"""Lesson 22: raking step by step, and GREG between the direct estimate and the model."""

import numpy as np

from sae_teach._language import tr
from sae_teach._types import FloatArray
from sae_teach.lessons._controls import counter, slider, steps
from sae_teach.lessons.explorer import Explorer
from sae_teach.plots.style import (
    DIRECT,
    GUIDE,
    MODEL,
    PURPLE,
    RED,
    SKY,
    SYNTHETIC,
    TRUTH,
    canvas,
    label_axes,
    legend_below,
    log_axis,
)

_STEPS, _ROWS, _COLUMNS = 16, np.array([600, 400]), np.array([400, 600])


def _raked(mixed: int) -> FloatArray:
    """The four cells' weights after each step. `mixed` of the 100 people are off the diagonal."""
    n = np.array([[100 - mixed, mixed], [mixed, 100 - mixed]]) / 2
    weights = [np.full((2, 2), 10.0)]
    for step in range(_STEPS):
        totals = n * weights[-1]
        factor = (
            _COLUMNS / totals.sum(axis=0) if step % 2 else (_ROWS / totals.sum(axis=1))[:, None]
        )
        weights.append(weights[-1] * factor)
    return np.array(weights)


def raking_steps() -> Explorer:
    """The number of steps, against four cells' weights and the margins' gaps from the census."""
    figure, (left, right) = canvas(2, width_ratios=[3, 2])
    looks = {
        tr("young women"): MODEL,
        tr("old women"): RED,
        tr("young men"): SKY,
        tr("old men"): PURPLE,
    }
    curves = [
        left.plot([], [], **s.curve(marker=s.marker, markersize=4), label=name)[0]
        for name, s in looks.items()
    ]
    label_axes(
        left, tr("Step"), tr("One person's weight"), tr("Odd steps match sex, and even steps age")
    )
    left.set(xlim=(-0.5, _STEPS + 0.5), ylim=(0.5, 130), xticks=range(0, _STEPS + 1, 2))
    log_axis(left.yaxis)
    bars = right.bar([tr("women"), tr("men"), tr("young"), tr("old")], 0, color="#777777")
    right.axhline(0, **GUIDE)
    label_axes(right, "", tr("Weighted count minus the census"), ylim=(-200, 200))
    legend_below(figure)

    def update(step: int, mixed: int) -> str:
        weights = _raked(mixed)[: step + 1]
        for curve, each in zip(curves, weights.reshape(-1, 4).T, strict=True):
            curve.set_data(range(step + 1), each)
        totals = weights[-1] * np.array([[100 - mixed, mixed], [mixed, 100 - mixed]]) / 2
        gaps = np.append(totals.sum(axis=1) - _ROWS, totals.sum(axis=0) - _COLUMNS)
        for bar, gap in zip(bars, gaps, strict=True):
            bar.set_height(gap)
        n_eff = totals.sum() ** 2 / np.sum(totals * weights[-1])
        return tr(
            "The largest gap from the census is {gap:.1f} people. The weights run from "
            "{lowest:.1f} to {highest:.1f}, so the 100 interviews are worth {n_eff:.0f}.",
            gap=np.abs(gaps).max(), lowest=weights[-1].min(), highest=weights[-1].max(),
            n_eff=n_eff,
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "step": counter(tr("Steps of raking"), 2, 0, _STEPS),
            "mixed": steps(tr("Old women and young men in the sample"), 40, [4, 10, 20, 40, 50]),
        },
        update,
        [*curves, *bars],
        tr(
            "Four cells' weights at each step of raking, and the four margins' gaps from the "
            "census."
        ),
        stops={"step": [1, 4, 6]},
    )


def greg_or_model() -> Explorer:
    """The covariate's strength and one area's distance from the regression, against three MSEs."""
    sd, sigma_u = 100.0, 15.0
    error, distances = np.linspace(-160, 160, 321), np.linspace(0, 100, 51)
    figure, (left, right) = canvas(2)
    looks = {
        tr("direct"): DIRECT.curve(linewidth=3.5),
        "GREG": PURPLE.curve(),
        tr("nested-error model"): MODEL.curve(),
    }
    shapes = [left.plot([], [], **look)[0] for look in looks.values()]
    left.axvline(0, **TRUTH.curve(linewidth=1), label=tr("truth"))
    regression = left.axvline(0, **SYNTHETIC.curve(linewidth=1.5), label=tr("regression alone"))
    label_axes(
        left,
        tr("Error (points)"),
        tr("Height, relative to the peak"),
        tr("One area, over many samples"),
    )
    left.set(xlim=(-160, 160), ylim=(0, 1.05))
    curves = [right.plot([], [], **look, label=name)[0] for name, look in looks.items()]
    cursor = right.axvline(0, color="black", linewidth=1)
    label_axes(right, tr("Its distance from the regression (points)"), tr("RMSE (points)"))
    right.set(xlim=(-3, 103), ylim=(0, 100))
    legend_below(figure)

    def update(r_squared: float, distance: int, n: int) -> str:
        psi = (1 - r_squared) * sd**2 / n
        gamma = sigma_u**2 / (sigma_u**2 + psi)
        kept, spreads = [0, 0, 1 - gamma], [sd / n**0.5, psi**0.5, gamma * psi**0.5]
        for shape, curve, share, spread in zip(shapes, curves, kept, spreads, strict=True):
            shape.set_data(error, np.exp(-0.5 * ((error + share * distance) / spread) ** 2))
            curve.set_data(distances, np.hypot(share * distances, spread))
        regression.set_xdata([-distance, -distance])
        cursor.set_xdata([distance, distance])
        bias = kept[2] * distance
        return tr(
            "RMSE: direct {direct:.0f}, GREG {greg:.0f}, model {model:.0f}. Only the model has a "
            "bias: {bias:z.0f}.",
            direct=spreads[0], greg=spreads[1], model=np.hypot(bias, spreads[2]), bias=-bias,
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "r_squared": slider(tr("Share of variance that x explains, R²"), 0.5, 0, 0.9, 0.1),
            "distance": steps(tr("The area's distance from the regression"), 20, range(0, 101, 20)),
            "n": steps(tr("Units sampled in the area"), 4, [2, 4, 10, 25]),
        },
        update,
        [*shapes, *curves, regression, cursor],
        tr(
            "Three estimators' errors in one area, and their RMSEs against its distance from the "
            "line."
        ),
    )
