"""Lesson 16: what the data say about sigma_u, and what each repair does to the intervals."""

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach._types import FloatArray
from sae_teach.design import direct, smooth_variances, stratified_sample
from sae_teach.lessons._controls import counter, menu, steps, switch
from sae_teach.lessons._schools import SEED, Schools
from sae_teach.lessons.explorer import Explorer
from sae_teach.models import fay_herriot
from sae_teach.models.area.area_variance import log_likelihood
from sae_teach.plots.style import MODEL, RED, SYNTHETIC, TRUTH, canvas, label_axes, legend_below

_SIGMA_U, _SURVEYS = 28, 40


def prior_and_posterior() -> Explorer:
    """The number of areas and the prior, against the posterior of sigma_u."""
    rng, sizes = np.random.default_rng(SEED), [5, 8, 12, 20, 35, 57, 100, 200, 400, 1000]
    psi = rng.uniform(25, 55, sizes[-1]) ** 2
    worlds = rng.normal(0, np.sqrt(_SIGMA_U**2 + psi), (5, len(psi)))
    grid = np.arange(0.25, 150, 0.5)
    priors = {
        phrase("flat: no opinion"): np.ones(len(grid)),
        phrase("expects about 10 or less"): np.exp(-0.5 * (grid / 10) ** 2),
        phrase("expects about 60"): np.exp(-0.5 * ((grid - 60) / 10) ** 2),
    }

    def likelihood(y: FloatArray, D: int) -> FloatArray:
        values = np.array(
            [log_likelihood(s**2, y[:D], np.ones((D, 1)), psi[:D], "reml") for s in grid]
        )
        return np.exp(values - values.max())

    curves = {(k + 1, D): likelihood(y, D) for (k, y), D in product(enumerate(worlds), sizes)}
    figure, (panel,) = canvas(width=7.4)
    (before,) = panel.plot([], [], **SYNTHETIC.curve(linestyle="--"), label=tr("prior"))
    (after,) = panel.plot([], [], **MODEL.curve(linewidth=2.5), label=tr("posterior"))
    (peak,) = panel.plot([], [], **RED.points(10), clip_on=False, label=tr("REML's single value"))
    panel.axvline(_SIGMA_U, **TRUTH.curve(linewidth=1.2), label=tr("true σᵤ"))
    label_axes(
        panel, tr("σᵤ (points)"), tr("Height, relative to the curve's peak"), tr("Simulated data")
    )
    panel.set(xlim=(0, 100), ylim=(0, 1.06))
    legend_below(figure)

    def update(areas: int, prior: str, world: int) -> str:
        height = priors[prior] * curves[world, areas]
        before.set_data(grid, priors[prior])
        after.set_data(grid, height / height.max())
        reml = grid[curves[world, areas].argmax()]
        peak.set_data([reml], [0])
        low, high = grid[np.searchsorted(height.cumsum() / height.sum(), [0.025, 0.975])]
        return tr(
            "With {areas:,} areas, the posterior puts σᵤ between {low:.0f} and {high:.0f} with a "
            "chance of 95%. REML picks {reml:.0f}, and the truth is {truth}.",
            areas=areas, low=low, high=high, reml=reml, truth=_SIGMA_U,
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "areas": steps(tr("Number of areas"), 12, sizes),
            "prior": menu(tr("Prior for σᵤ"), priors),
            "world": counter(tr("Simulated survey"), 1, 1, len(worlds)),
        },
        update,
        [before, after, peak],
        tr("The prior and the posterior of the random effects' standard deviation."),
        stops={"areas": [57]},
    )


def _errors_of_the_limits(schools: Schools) -> dict[tuple[bool, bool], FloatArray]:
    """For each pair of repairs: survey by county by (lower, estimate, upper), less the truth."""
    rng = np.random.default_rng(SEED)
    records = pd.DataFrame({"meals": schools.meals_line()[:, 1], "N": schools.N}, schools.names)
    found: dict[tuple[bool, bool], list[FloatArray]] = {}
    with checks.quiet():
        for _ in range(_SURVEYS):
            sample = stratified_sample(schools.table, "county", fraction=0.05, minimum=2, seed=rng)
            table = direct(sample, "score", area="county", stratum="county", fpc="fpc").table
            table = table.join(records).assign(log_N=np.log(schools.N))
            pooled = smooth_variances(table, size="N")
            fitted = smooth_variances(table, size="N", method="regression", covariates=["log_N"])
            for function, bayes in product([False, True], repeat=2):
                fit = fay_herriot(
                    table.assign(psi=fitted if function else pooled), "estimate ~ meals",
                    variance="psi", method="bayes" if bayes else "reml",
                )  # fmt: skip
                ends = fit.table[["lower", "estimate", "upper"]].to_numpy()
                found.setdefault((function, bayes), []).append(ends - schools.truth[:, None])
    return {repairs: np.array(each) for repairs, each in found.items()}


def interval_repairs() -> Explorer:
    """The two repairs, against each county's interval and its truth."""
    schools = Schools()
    errors, order = _errors_of_the_limits(schools), np.argsort(schools.N, kind="stable")
    x = np.arange(len(order))

    figure, (left, right) = canvas(2, height=4, width_ratios=[6, 1])
    bars = LineCollection([], linewidths=1.6)
    left.add_collection(bars)
    (hits,) = left.plot([], [], **MODEL.points(4), label=tr("holds the truth"))
    (misses,) = left.plot([], [], **RED.points(6), label=tr("misses it"))
    left.axhline(0, **TRUTH.curve(linewidth=1), label=tr("truth"))
    label_axes(
        left,
        tr("Counties, by their number of schools"),
        tr("Interval minus the truth (points)"),
        tr("This survey"),
    )
    left.set(xlim=(-1, len(x)), ylim=(-160, 160))
    left.set_xticks(x[::8], [f"{size:,}" for size in schools.N[order][::8]])
    (overall,) = right.bar([0], [0], color=MODEL.colour)
    promise = right.axhline(95, **TRUTH.curve(linewidth=1))
    label_axes(
        right, "", tr("Coverage (%)"), tr("{count} surveys", count=_SURVEYS),
        xticks=[], ylim=(0, 100),
    )  # fmt: skip
    legend_below(figure)

    def update(survey: int, function: bool, bayes: bool) -> str:
        every = errors[function, bayes]
        covered = (every[..., 0] <= 0) & (every[..., 2] >= 0)
        lower, estimate, upper = every[survey - 1, order].T
        held = covered[survey - 1, order]
        bars.set_segments([[(d, a), (d, b)] for d, a, b in zip(x, lower, upper, strict=True)])
        bars.set_color([MODEL.colour if each else RED.colour for each in held])
        hits.set_data(x[held], estimate[held])
        misses.set_data(x[~held], estimate[~held])
        overall.set_height(100 * covered.mean())
        return tr(
            "In survey {survey}, {held} of the {count} intervals hold the truth, and their "
            "mean width is {width:.0f} points. Over {surveys} surveys the "
            "coverage is {coverage:.0%}.",
            survey=survey, held=held.sum(), count=len(x), width=np.mean(upper - lower),
            surveys=_SURVEYS, coverage=covered.mean(),
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "survey": counter(tr("Survey"), 2, 1, _SURVEYS),
            "function": switch(tr("Variance function"), False),
            "bayes": switch("Bayes", False),
        },
        update,
        [bars, hits, misses, overall, promise],
        tr(
            "Each county's 95% interval, measured from its truth, and the coverage over many "
            "surveys."
        ),
        stops={"survey": [30]},
    )
