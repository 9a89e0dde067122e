"""Lesson 04: choosing the weight of a composite estimator."""

import numpy as np
import pandas as pd

from sae_teach._language import phrase, tr, tr_count
from sae_teach._types import FloatArray, IntArray
from sae_teach.design.sampling import proportional_sizes, stratified_rows
from sae_teach.lessons._controls import menu, slider, steps
from sae_teach.lessons._schools import SEED, Schools
from sae_teach.lessons.explorer import Explorer
from sae_teach.plots.style import (
    DIRECT,
    GUIDE,
    MODEL,
    PURPLE,
    SKY,
    SYNTHETIC,
    TRUTH,
    canvas,
    label_axes,
    legend_below,
    log_axis,
)
from sae_teach.shrinkage import sample_size_weight

_SAMPLES = 400


def _by_meals_band(schools: Schools, samples: list[IntArray], weight: FloatArray) -> FloatArray:
    """Post-stratified synthetic estimates: a row per sample, a column per county."""
    band = np.digitize(schools.table["meals"], [20, 40, 60, 80], right=True)
    shares = pd.crosstab(schools.county, band, normalize="index").to_numpy()
    totals = weight * schools.score
    means = [np.bincount(band[s], totals[s]) / np.bincount(band[s], weight[s]) for s in samples]
    return np.array(means) @ shares.T


def composite_weight() -> Explorer:
    """The weight on the direct estimate, against the estimates and their bias, variance and MSE."""
    schools, rng = Schools(), np.random.default_rng(SEED)
    truth, n = schools.truth, proportional_sizes(schools.N, 0.05, 2)
    samples = [stratified_rows(schools.county, n, rng) for _ in range(_SAMPLES)]
    direct = np.array([schools.county_means(schools.score, rows) for rows in samples])
    synthetics = {
        phrase("the state mean"): np.outer(direct @ schools.N / schools.N.sum(), np.ones(len(n))),
        phrase("post-stratified by meals"): _by_meals_band(
            schools, samples, (schools.N / n)[schools.county]
        ),
    }
    groups = {
        phrase("all counties"): n > 0,
        phrase("2 schools sampled"): n == 2,
        phrase("9 or more sampled"): n >= 9,
    }
    grid = np.linspace(0, 1, 101)

    def parts(synthetic: str, counties: str, gamma: FloatArray) -> FloatArray:
        """Squared bias, variance and MSE, averaged over the counties, at each weight."""
        own, other = (
            e[:, groups[counties]] for e in (direct - truth, synthetics[synthetic] - truth)
        )

        def mixed(a: FloatArray, b: FloatArray) -> FloatArray:
            cross = 2 * gamma * (1 - gamma) * np.mean(a * b)
            return gamma**2 * np.mean(a * a) + cross + (1 - gamma) ** 2 * np.mean(b * b)

        bias2, mse = mixed(own.mean(axis=0), other.mean(axis=0)), mixed(own, other)
        return np.array([bias2, mse - bias2, mse])

    figure, (left, right) = canvas(2, height=3.9)
    left.plot([540, 840], [540, 840], **TRUTH.curve(linewidth=1), label=tr("truth"))
    (own,) = left.plot([], [], **DIRECT.points(4, fillstyle="none"), label=tr("direct"))
    (other,) = left.plot([], [], **SYNTHETIC.points(3, fillstyle="none"), label=tr("synthetic"))
    (mix,) = left.plot([], [], **MODEL.points(), label=tr("composite"))
    label_axes(
        left, tr("True county mean (points)"), tr("Estimate (points)"), tr("One sample"),
        xlim=(540, 840), ylim=(430, 900),
    )  # fmt: skip
    looks = {tr("bias²"): PURPLE, tr("variance"): SKY, tr("MSE"): MODEL}
    lines = [right.plot([], [], **look.curve(), label=name)[0] for name, look in looks.items()]
    cursor = right.axvline(0, **GUIDE)
    (dot,) = right.plot([], [], **MODEL.points(9), clip_on=False)
    label_axes(
        right, tr("Weight on the direct estimate, γ"), tr("MSE and its parts (points²)"),
        tr("Over {count} samples", count=_SAMPLES), xlim=(0, 1), ylim=(0, 4200),
    )  # fmt: skip
    legend_below(figure)

    def update(weight: float, counties: str, synthetic: str) -> str:
        chosen = groups[counties]
        y, steady = direct[0, chosen], synthetics[synthetic][0, chosen]
        own.set_data(truth[chosen], y)
        other.set_data(truth[chosen], steady)
        mix.set_data(truth[chosen], weight * y + (1 - weight) * steady)
        curves = parts(synthetic, counties, np.append(grid, weight))
        for line, values in zip(lines, curves, strict=True):
            line.set_data(grid, values[:-1])
        bias2, variance, mse = curves[:, -1]
        cursor.set_xdata([weight, weight])
        dot.set_data([weight], [mse])
        return tr(
            "At γ = {weight:.2f}, bias² is {bias2:,.0f} and variance is {variance:,.0f}, so the "
            "MSE is {mse:,.0f}: {ratio:.2f} times the direct estimate's. The lowest "
            "MSE for these {count} counties is at γ = {best:.2f}.",
            weight=weight, bias2=bias2, variance=variance, mse=mse, ratio=mse / curves[2, -2],
            count=chosen.sum(), best=grid[curves[2, :-1].argmin()],
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "weight": slider(tr("Weight on the direct estimate, γ"), 0.4, 0, 1, 0.01),
            "counties": menu(tr("Counties"), groups),
            "synthetic": menu(tr("Synthetic estimate"), synthetics),
        },
        update,
        [other, own, mix, *lines, cursor, dot],
        tr(
            "Composite estimates against the truth, beside curves of squared bias, variance and "
            "MSE."
        ),
        stops={"weight": [0.1, 0.56, 0.6, 0.68]},
    )


def sample_size_rule() -> Explorer:
    """The sample-size-dependent rule's δ, against each county's weight and the error."""
    schools, rng = Schools(), np.random.default_rng(SEED)
    total, size = len(schools.score), 350
    samples = [rng.choice(total, size, replace=False) for _ in range(_SAMPLES)]
    direct = np.nan_to_num([schools.county_means(schools.score, rows) for rows in samples])
    N_hat = np.array([schools.counts(rows) for rows in samples]) * total / size
    synthetic = _by_meals_band(schools, samples, np.ones(total))
    deltas = [0.2, 0.3, 0.5, 0.67, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 20.0]
    weights = {delta: sample_size_weight(N_hat, schools.N, delta) for delta in deltas}
    mse = np.array(
        [
            ((g * direct + (1 - g) * synthetic - schools.truth) ** 2).mean(0)
            for g in weights.values()
        ]
    )
    groups = {
        tr("right panel: under 50 schools"): schools.N < 50,
        tr("right panel: 150 or more"): schools.N >= 150,
    }
    rmse = {name: np.sqrt(mse[:, chosen].mean(axis=1)) for name, chosen in groups.items()}

    figure, (left, right) = canvas(2)
    (dots,) = left.plot([], [], **MODEL.points(alpha=0.7))
    label_axes(
        left, tr("Schools in the county"), tr("Weight on the direct estimate, γ"), tr("One sample"),
        xlim=(2, 2000), ylim=(-0.05, 1.05),
    )  # fmt: skip
    for (name, values), look in zip(rmse.items(), (PURPLE, SKY), strict=True):
        right.plot(deltas, values, **look.curve(marker=look.marker, ms=4), label=name)
    cursor = right.axvline(1, **GUIDE | {"linewidth": 2})
    label_axes(
        right, "δ", tr("RMSE (points)"), tr("Over {count} samples", count=_SAMPLES), ylim=(0, 60)
    )
    log_axis(left.xaxis)
    log_axis(right.xaxis)
    legend_below(figure)

    def update(delta: float) -> str:
        gamma = weights[delta][0]
        small, large = (values[deltas.index(delta)] for values in rmse.values())
        dots.set_data(schools.N, gamma)
        cursor.set_xdata([delta, delta])
        kept = tr_count(
            "At δ = {delta:g}, {count} county keeps its direct estimate unchanged in this sample.",
            "At δ = {delta:g}, {count} counties keep their direct estimate unchanged in this "
            "sample.",
            int(np.sum(gamma == 1)),
            delta=delta,
        )
        errors = tr(
            "Over all samples the RMSE is {small:.1f} points in small counties and {large:.1f} in "
            "large ones.",
            small=small,
            large=large,
        )
        return f"{kept} {errors}"

    return Explorer(
        figure,
        {"delta": steps(tr("Sample needed for full weight, δ"), 1.0, deltas)},
        update,
        [dots, cursor],
        tr("Each county's weight against its size, beside the RMSE against delta."),
        stops={"delta": [3, 8]},
    )
