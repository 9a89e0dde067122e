"""Lesson 21: a sample with too many of one group, and cells that borrow."""

import numpy as np
import pandas as pd
from scipy.special import expit

from sae_teach._language import phrase, tr
from sae_teach.design import stratified_sample
from sae_teach.lessons._controls import menu, slider, steps
from sae_teach.lessons._pupils import BANDS, cells, pupils
from sae_teach.lessons._schools import SEED
from sae_teach.lessons.explorer import Explorer
from sae_teach.models import mrp
from sae_teach.plots.style import (
    DIRECT,
    MODEL,
    SYNTHETIC,
    TRUTH,
    canvas,
    label_axes,
    legend_below,
)


def unbalanced_sample() -> Explorer:
    """One group's share of the sample, against the plain and the post-stratified estimates."""
    n, census, middle = 100, 0.4, 0.4
    chance = np.random.default_rng(SEED).random((2000, n))
    edges = np.arange(-0.5, 101, 2)
    figure, (left, right) = canvas(2, width_ratios=[1, 3])
    left.bar([0, 1], 100, color="#e4e4e4", width=0.7)
    left.bar(0, 100 * census, color="#777777", width=0.7)
    (bar,) = left.bar(1, 0, color="#777777", width=0.7)
    left.set_xticks([0, 1], [tr("Census"), tr("Sample")])
    label_axes(left, "", tr("Pupils with a strong GCSE (%)"), ylim=(0, 100))
    looks = {tr("plain mean"): DIRECT, tr("post-stratified"): MODEL}
    curves = [
        right.plot(
            [],
            [],
            **s.curve(drawstyle="steps-mid", linewidth=3.5 if s is DIRECT else 1.6),
            label=name,
        )[0]
        for name, s in looks.items()
    ]
    right.axvline(100 * middle, **TRUTH.curve(linewidth=1), label=tr("truth"))
    label_axes(
        right,
        tr("Estimated rate (%)"),
        tr("Samples (%)"),
        tr("2,000 samples of 100 (simulated data)"),
    )
    right.set(xlim=(0, 90), ylim=(0, 30))
    legend_below(figure)

    def update(share: float, gap: float) -> str:
        strong = round(n * share)
        first = (chance[:, :strong] < middle + (1 - census) * gap).mean(axis=1)
        second = (chance[:, strong:] < middle - census * gap).mean(axis=1)
        plain, adjusted = (100 * (s * first + (1 - s) * second) for s in (share, census))
        for curve, values in zip(curves, (plain, adjusted), strict=True):
            curve.set_data(edges[:-1] + 1, 100 * np.histogram(values, edges)[0] / len(values))
        bar.set_height(100 * share)
        return tr(
            "The truth is {truth:.0%}. The plain mean averages {plain:.0f}%, with a "
            "standard error of {plain_se:.1f} points. The post-stratified estimate averages "
            "{adjusted:.0f}%, with a standard error of {adjusted_se:.1f}.",
            truth=middle, plain=plain.mean(), plain_se=plain.std(), adjusted=adjusted.mean(),
            adjusted_se=adjusted.std(),
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "share": slider(tr("The strong group's share of the sample"), 0.4, 0.05, 0.95, 0.05),
            "gap": slider(tr("Gap between the two groups' rates"), 0.5, 0, 0.7, 0.1),
        },
        update,
        [bar, *curves],
        tr("A group's share of the census and of the sample, and two estimators' distributions."),
        stops={"share": [0.7]},
    )


def cells_borrow() -> Explorer:
    """One authority's sample size, against its cells' direct and model estimates."""
    everybody, sizes = pupils(), [0, 5, 10, 20, 50, 100, 200, 400]
    rng, census = np.random.default_rng(SEED), cells(everybody)
    others = stratified_sample(everybody, "authority", n=20, seed=rng)
    national = mrp(others, "high ~ sex + band", area="authority", population=census, draws=100)
    index = pd.MultiIndex.from_product([["female", "male"], BANDS], names=["sex", "band"])
    beta = national.coefficients
    regression = np.array(
        [
            beta["Intercept"] + beta.get(f"sex[T.{s}]", 0) + beta.get(f"band[T.{b}]", 0)
            for s, b in index
        ]
    )
    everybody = everybody.assign(
        cell=index.get_indexer(pd.MultiIndex.from_frame(everybody[["sex", "band"]]))
    )
    # Of the large authorities, those that are furthest below and above the regression.
    residuals = (everybody["high"] - expit(regression[everybody["cell"]])).groupby(
        everybody["authority"]
    )
    large = residuals.mean()[residuals.size() >= sizes[-1]]
    chosen = {
        phrase("below the nation"): large.idxmin(),
        phrase("above the nation"): large.idxmax(),
    }
    shuffled = everybody.iloc[rng.permutation(len(everybody))]
    rows = {name: shuffled[shuffled["authority"] == code] for name, code in chosen.items()}
    u = np.linspace(-4, 4, 81) * np.sqrt(national.sigma2_u)
    rates = expit(regression[:, None] + u)  # a row for each cell, and a column for each effect

    figure, (panel,) = canvas(width=7.8)
    place = np.append(np.arange(5), 5.6 + np.arange(5))
    panel.plot(
        place - 0.1, 100 * expit(regression), **SYNTHETIC.points(), label=tr("regression alone")
    )
    (model,) = panel.plot([], [], **MODEL.points(7), label=tr("model"))
    (truth,) = panel.plot([], [], **TRUTH.points(7), label=tr("truth"))
    (direct,) = panel.plot([], [], **DIRECT.points(), label=tr("direct"))
    for x in place:
        panel.axvspan(x - 0.3, x + 0.42, color="#e4e4e4", zorder=0)
    sexes = {"female": tr("female"), "male": tr("male")}
    panel.set_xticks(place, [b if b != BANDS[2] else f"{b}\n{sexes[s]}" for s, b in index])
    label_axes(panel, tr("Cell: sex, and GCSE band"), tr("High grades (%)"), ylim=(-5, 105))
    legend_below(figure)

    def counts(table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        return np.bincount(table["cell"], table["high"], 10), np.bincount(table["cell"], None, 10)

    def update(n: int, authority: str) -> str:
        (yes, asked), (all_yes, N) = counts(rows[authority][:n]), counts(rows[authority])
        log_p = (
            yes @ np.log(rates) + (asked - yes) @ np.log1p(-rates) - u**2 / (2 * national.sigma2_u)
        )
        p = np.exp(log_p - log_p.max())
        p /= p.sum()
        model.set_data(place, 100 * rates @ p)
        truth.set_data(place + 0.1, 100 * all_yes / N)
        direct.set_data(place + 0.22, 100 * yes / np.where(asked > 0, asked, np.nan))
        own = max(1 - p @ (u - p @ u) ** 2 / national.sigma2_u, 0)
        alone, true = N @ expit(regression) / N.sum(), all_yes.sum() / N.sum()
        return tr(
            "Cells with no sample: {empty} of 10. The sample removes {removed:.0%} of "
            "the variance of the authority's effect. The estimate for all its pupils is "
            "{estimate:.1%}, the regression alone gives {alone:.1%}, and the truth is {true:.1%}.",
            empty=np.sum(asked == 0), removed=own, estimate=N @ rates @ p / N.sum(), alone=alone,
            true=true,
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "n": steps(tr("Pupils sampled in the authority"), 400, sizes),
            "authority": menu(tr("An authority that is"), chosen),
        },
        update,
        [model, truth, direct],
        tr(
            "One authority's ten cells, with their direct and model estimates and their true rates."
        ),
    )
