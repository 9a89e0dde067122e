"""Lesson 12: the two variances, and the poverty line."""

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection

from sae_teach._language import phrase, tr
from sae_teach._types import FloatArray
from sae_teach.data import load
from sae_teach.lessons._controls import menu, slider
from sae_teach.lessons._incomes import Incomes
from sae_teach.lessons._schools import SEED
from sae_teach.lessons.explorer import Explorer
from sae_teach.plots.style import (
    DIRECT,
    GUIDE,
    MODEL,
    RED,
    SYNTHETIC,
    TRUTH,
    canvas,
    label_axes,
    legend_below,
)


def two_variances() -> Explorer:
    """The variances between and within counties, against each county's fitted line (corn)."""
    corn = load("corn")
    county, names = pd.factorize(corn["county"])
    y, x, n = corn["corn"].to_numpy(), corn["corn_pixels"].to_numpy(), np.bincount(county)
    X, ends = np.column_stack([np.ones(len(y)), x]), np.array([130, 470])
    same_county = county[:, None] == county

    place = np.argsort(np.argsort(n, kind="stable"))
    figure, (left, middle, right) = canvas(3, width_ratios=[3, 4.5, 2], height=4)
    left.plot(x, y, **DIRECT.points(4), label=tr("segments"))
    (common,) = left.plot([], [], **SYNTHETIC.curve(), label=tr("regression"))
    (own,) = left.plot([], [], **RED.curve(), label=tr("the chosen county"))
    (dots,) = left.plot([], [], **RED.points(7), label=tr("its segments"))
    label_axes(left, tr("Pixels classed as corn"), tr("Corn (hectares)"), xlim=ends, ylim=(30, 220))
    middle.axhline(0, **SYNTHETIC.curve())
    (gaps,) = middle.plot([], [], **DIRECT.points(4))
    effects = LineCollection([], color=MODEL.colour, linewidth=3, label=tr("predicted effects"))
    middle.add_collection(effects)
    middle.set_xticks(place, names, rotation=90)
    label_axes(middle, "", tr("Hectares above the regression"), xlim=(-0.6, 11.6), ylim=(-60, 45))
    bars = right.bar(range(1, 7), np.zeros(6), color=MODEL.colour)
    right.set_xticks(range(1, 7))
    label_axes(right, tr("Segments\nsampled"), tr("Weight, γ"), ylim=(0, 1))
    legend_below(figure)

    def update(sigma2_u: float, sigma2_e: float, name: str) -> str:
        weighted = np.linalg.solve(sigma2_u * same_county + sigma2_e * np.eye(len(y)), X)
        beta = np.linalg.solve(weighted.T @ X, weighted.T @ y)
        gamma = sigma2_u / (sigma2_u + sigma2_e / np.arange(1, 7))
        residual, d = np.bincount(county, y - X @ beta) / n, names.get_loc(name)
        effect, line = gamma[n - 1] * residual, beta[0] + beta[1] * ends
        gaps.set_data(place[county] + 0.15 * (np.arange(len(y)) % 3 - 1), y - X @ beta)
        effects.set_segments(
            [[(at - 0.4, u), (at + 0.4, u)] for at, u in zip(place, effect, strict=True)]
        )
        common.set_data(ends, line)
        own.set_data(ends, line + effect[d])
        dots.set_data(x[county == d], y[county == d])
        for bar, height in zip(bars, gamma, strict=True):
            bar.set_height(height)
        return tr(
            "{name} has n = {n} and a mean residual of {residual:+.1f} hectares. With "
            "γ = {gamma:.2f}, its line moves by {effect:+z.1f}.",
            name=name, n=n[d], residual=residual[d], gamma=gamma[n[d] - 1], effect=effect[d],
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "sigma2_u": slider(tr("Variance between counties, σ²ᵤ"), 60, 0, 600, 10),
            "sigma2_e": slider(tr("Variance between segments, σ²ₑ"), 300, 10, 600, 10),
            "name": menu(tr("County"), ["Kossuth", *names.drop("Kossuth")]),
        },
        update,
        [common, own, dots, gaps, effects, *bars],
        tr("The corn data, each county's residuals and effect, and the weight by sample size."),
        stops={"sigma2_u": [120]},
    )


def poverty_line() -> Explorer:
    """The poverty line, against the states' direct, predicted and true rates."""
    people, scales = Incomes(), ["log", phrase("untransformed")]
    rows = people.sample(SEED)
    models = {scale: people.fit(rows, scale == "log") for scale in scales}

    def rates(line: float, scale: str) -> FloatArray:
        poor, predicted = (
            people.income < line,
            people.headcount(models[scale], rows, line, scale == "log"),
        )
        return 100 * np.array([people.means(poor), people.means(poor, rows), predicted])

    grid, order = range(150, 1501, 50), np.argsort(np.bincount(people.state), kind="stable")
    every = {scale: np.array([rates(line, scale) for line in grid]) for scale in scales}
    figure, (left, right) = canvas(2)
    left.axhline(0, **TRUTH.curve(linewidth=1), label=tr("truth"))
    (direct,) = left.plot([], [], **DIRECT.points(4), clip_on=False, label=tr("direct"))
    (model,) = left.plot([], [], **MODEL.points(4), label=tr("predicted"))
    label_axes(left, tr("The 51 states, from fewest people to most"), tr("Error (points)"))
    left.set(xlim=(-1, 51), ylim=(-40, 40), xticks=[])
    right.axhline(0, **TRUTH.curve(linewidth=1))
    right.plot(grid, (every["log"][:, 1] - every["log"][:, 0]).mean(axis=1), **DIRECT.curve())
    (bias,) = right.plot([], [], **MODEL.curve())
    cursor = right.axvline(400, **GUIDE)
    label_axes(
        right, tr("Poverty line (dollars a week)"), tr("Mean error (points)"), ylim=(-25, 30)
    )
    legend_below(figure)

    def update(line: float, scale: str) -> str:
        truth, own, predicted = rates(line, scale)
        direct.set_data(range(51), np.clip(own - truth, -40, 40)[order])
        model.set_data(range(51), np.clip(predicted - truth, -40, 40)[order])
        bias.set_data(grid, (every[scale][:, 2] - every[scale][:, 0]).mean(axis=1))
        cursor.set_xdata([line, line])
        rmse = [np.sqrt(np.mean((each - truth) ** 2)) for each in (own, predicted)]
        return tr(
            "The states' true rates average {truth:.1f}%, and the predicted ones "
            "{predicted:.1f}%. The RMSE is {direct:.1f} points for the direct rates and "
            "{model:.1f} for the predicted.",
            truth=truth.mean(), predicted=predicted.mean(), direct=rmse[0], model=rmse[1],
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "line": slider(tr("Poverty line (dollars a week)"), 400, 150, 1500, 25),
            "scale": menu(tr("Model's scale"), scales),
        },
        update,
        [direct, model, bias, cursor],
        tr("The error in each state's poverty rate, and the mean error by line."),
        stops={"line": [1000]},
    )
