"""Lesson 08: inside the Fay-Herriot model."""

import numpy as np
import pandas as pd

from sae_teach._language import tr
from sae_teach._types import FloatArray
from sae_teach.data import load
from sae_teach.lessons._controls import counter, slider, steps
from sae_teach.lessons._schools import Schools
from sae_teach.lessons.explorer import Explorer
from sae_teach.models.area.area_variance import (
    estimate_area_variance,
    log_likelihood,
    weighted_regression,
)
from sae_teach.models.area.prediction import shrinkage_weight
from sae_teach.plots.style import (
    DIRECT,
    GUIDE,
    MODEL,
    PURPLE,
    SKY,
    SYNTHETIC,
    canvas,
    label_axes,
    legend_below,
    log_axis,
)


def area_variance() -> Explorer:
    """The area variance against the likelihood, each area's weight and its estimate (milk)."""
    milk = load("milk")
    y, psi = milk["spending"].to_numpy(), milk["std_error"].to_numpy() ** 2
    X = pd.get_dummies(milk["major_area"], dtype=float).to_numpy()
    peaks = {
        method: log_likelihood(estimate_area_variance(y, X, psi, method)[0], y, X, psi, method)
        for method in ("reml", "ml")
    }

    def below_peak(sigma2_u: float, method: str) -> float:
        return log_likelihood(sigma2_u, y, X, psi, method) - peaks[method]

    figure, (left, middle, right) = canvas(3, width_ratios=[4, 3.5, 5])
    grid = np.linspace(0, 0.1, 201)
    left.plot(grid, [below_peak(s, "reml") for s in grid], **MODEL.curve(), label="REML")
    left.plot(grid, [below_peak(s, "ml") for s in grid], **PURPLE.curve(), label="ML")
    cursor = left.axvline(0, **GUIDE)
    (dot,) = left.plot([], [], **MODEL.points(9), clip_on=False)
    label_axes(left, "σ²ᵤ", tr("Log-likelihood, below its peak"), xlim=(0, 0.1))
    (weights,) = middle.plot([], [], **MODEL.points(4))
    label_axes(
        middle, tr("Standard error, √ψ"), tr("Weight on direct, γ"), xlim=(0, 0.3), ylim=(-0.03, 1)
    )
    right.plot(milk["area"], y, **DIRECT.points(4, fillstyle="none"), label=tr("direct"))
    (line,) = right.plot([], [], **SYNTHETIC.curve(drawstyle="steps-mid"), label=tr("synthetic"))
    (dots,) = right.plot([], [], **MODEL.points(4.5), label="BLUP")
    label_axes(right, tr("Area"), tr("Spending on milk"))
    legend_below(figure)

    def update(sigma2_u: float) -> str:
        gamma = shrinkage_weight(sigma2_u, psi)
        synthetic = X @ weighted_regression(y, X, 1 / (sigma2_u + psi))[0]
        drop = below_peak(sigma2_u, "reml")
        cursor.set_xdata([sigma2_u, sigma2_u])
        dot.set_data([sigma2_u], [drop])
        weights.set_data(np.sqrt(psi), gamma)
        line.set_data(milk["area"], synthetic)
        dots.set_data(milk["area"], gamma * y + (1 - gamma) * synthetic)
        return tr(
            "At σ²ᵤ = {sigma2_u:.3f} the weights run from {low:.2f} to {high:.2f}, "
            "and the REML log-likelihood is {drop:.2f} below its peak.",
            sigma2_u=sigma2_u, low=gamma.min(), high=gamma.max(), drop=abs(drop),
        )  # fmt: skip

    return Explorer(
        figure,
        {"sigma2_u": slider(tr("Random-effect variance, σ²ᵤ"), 0.06, 0, 0.1, 0.001)},
        update,
        [cursor, dot, weights, line, dots],
        tr("The likelihood, the weight of each area, and the estimates for the 43 milk areas."),
        stops={"sigma2_u": [0.007, 0.019, 0.04]},
    )


def mse_parts() -> Explorer:
    """The three parts of the MSE, by sample size and number of areas, at the schools' variances."""
    schools = Schools()
    X, within = schools.meals_line(), schools.within_variance()
    p = X.shape[1]
    sigma2_u = float(np.linalg.lstsq(X, schools.truth)[1][0]) / (len(X) - p)
    grid = np.geomspace(1, 200, 80)

    def parts(n: FloatArray, D: int) -> FloatArray:
        """g1, g2 and 2 g3 for an average area, when all D areas have n units."""
        psi = within / n
        gamma = shrinkage_weight(sigma2_u, psi)
        return np.array([gamma, (1 - gamma) * p / D, (1 - gamma) * 4 / D]) * psi

    looks = {
        tr("g1: random effect"): MODEL,
        tr("g2: estimating β"): PURPLE,
        tr("2 g3: estimating σ²ᵤ"): SKY,
    }
    figure, (left, right) = canvas(2, width_ratios=[3, 2])
    left.plot(grid, within / grid, **DIRECT.curve(), label=tr("direct variance, ψ"))
    lines = [left.plot([], [], **look.curve(), label=name)[0] for name, look in looks.items()]
    cursor = left.axvline(1, **GUIDE)
    label_axes(
        left, tr("Schools sampled per area"), tr("MSE (points²)"), xlim=(1, 200), ylim=(0.5, 20000)
    )
    log_axis(left.xaxis)
    log_axis(left.yaxis)
    right.bar([0], [100], color=DIRECT.colour)
    bars = [right.bar([1], [0], color=look.colour)[0] for look in looks.values()]
    right.set_xticks([0, 1], [tr("direct"), "Fay-Herriot"])
    label_axes(right, tr("At the chosen sample size"), tr("MSE (% of direct)"), ylim=(0, 105))
    legend_below(figure)

    def update(n: int, areas: int) -> str:
        values = parts(np.append(grid, n), areas)
        for line, curve in zip(lines, values, strict=True):
            line.set_data(grid, curve[:-1])
        cursor.set_xdata([n, n])
        g1, g2, two_g3 = values[:, -1]
        shares = 100 * values[:, -1] / (within / n)
        for bar, share, top in zip(bars, shares, shares.cumsum(), strict=True):
            bar.set(y=top - share, height=share)
        return tr(
            "With {n} sampled in each of {areas} areas, γ is {gamma:.2f}. The parts are "
            "g1 = {g1:,.0f}, g2 = {g2:,.0f} and 2 g3 = {two_g3:,.0f}: together "
            "{percent:.0f}% of the direct variance.",
            n=n, areas=areas, gamma=shares[0] / 100, g1=g1, g2=g2, two_g3=two_g3,
            percent=shares.sum(),
        )  # fmt: skip

    sizes = [1, 2, 3, 4, 6, 8, 12, 16, 25, 40, 60, 100, 150, 200]
    return Explorer(
        figure,
        {
            "n": steps(tr("Schools sampled per area"), 4, sizes),
            "areas": counter(tr("Number of areas, D"), len(X), 8, 200),
        },
        update,
        [*lines, cursor, *bars],
        tr(
            "The parts of the MSE against the sample size, and their sum beside the direct "
            "variance."
        ),
        stops={"n": [2, 8]},
    )
