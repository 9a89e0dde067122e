"""Lesson 05: rings of neighbours in Ecuador."""

from functools import cache
from typing import Any

import numpy as np

from sae_teach._language import phrase, tr
from sae_teach._types import FloatArray
from sae_teach.data import ecuador_case
from sae_teach.design import neighbours, ring_distances
from sae_teach.evaluate import ring_experiment
from sae_teach.lessons._controls import counter, menu, slider, steps
from sae_teach.lessons.explorer import Explorer
from sae_teach.plots.map_layers import class_layer, class_legend
from sae_teach.plots.style import (
    DIRECT,
    GUIDE,
    MODEL,
    PURPLE,
    TRUTH,
    canvas,
    label_axes,
    legend_below,
    log_axis,
    styles,
)
from sae_teach.shrinkage import SpatialComposite, spatial_composite

_IN_WORDS = {
    "direct": phrase("direct"),
    "1-Comp-1": phrase("plain shrinkage"),
    "1-Comp-2": phrase("2 rings"),
    "1-Comp-3": phrase("3 rings"),
    "2-Comp-1": phrase("census, no map"),
    "2-Comp-2": phrase("census, 2 rings"),
}


def neighbour_likeness() -> Explorer:
    """Forty towns along a road: how alike neighbours are, against what rings gain."""
    towns, likenesses = np.arange(40), np.arange(0, 0.96, 0.05)
    apart = np.abs(np.subtract.outer(towns, towns))
    shocks, noise = np.random.default_rng(2010).standard_normal((2, 40))

    def composite(likeness: float, se: float, H: int) -> tuple[FloatArray, float]:
        """Every town's weights on the 40 estimates, and the mean MSE over the direct one's."""
        members = np.minimum(apart, H)[:, None] == np.arange(1, H + 1)[:, None]
        A = members / members.sum(axis=2, keepdims=True) - np.eye(40)[:, None]
        Omega = 10**2 * likeness**apart + se**2 * np.eye(40)
        b = np.linalg.solve(A @ Omega @ A.mT, np.full((40, H, 1), se**2))
        return np.eye(40) + (b * A).sum(axis=1), float(1 - b.sum() / 40)

    @cache
    def curves(se: float) -> FloatArray:
        return np.array([[composite(each, se, H)[1] for each in likenesses] for H in (1, 3)])

    figure, (left, right) = canvas(2, width_ratios=[3, 2])
    (truth,) = left.plot([], [], **TRUTH.curve(linewidth=1.2), label=tr("truth"))
    (direct,) = left.plot([], [], **DIRECT.points(4), label=tr("direct"))
    (rings,) = left.plot([], [], **MODEL.points(5), label=tr("with rings"))
    label_axes(left, tr("Town, along the road"), tr("Value"), tr("One survey (simulated data)"))
    left.set(xlim=(-1, 40), ylim=(-10, 110))
    right.axhline(1, **DIRECT.curve(linewidth=1))
    (plain,) = right.plot([], [], **PURPLE.curve(), label=tr("plain shrinkage"))
    (gain,) = right.plot([], [], **MODEL.curve(), label=tr("rings"))
    cursor = right.axvline(0, **GUIDE)
    label_axes(
        right, tr("Correlation of neighbours"), tr("MSE, relative to direct"), tr("All surveys")
    )
    right.set(xlim=(-0.02, 0.97), ylim=(0, 1.05))
    legend_below(figure)

    def update(likeness: float, se: float) -> str:
        theta = 50 + 10 * np.linalg.cholesky(likeness**apart) @ shocks
        weights, ratio = composite(likeness, se, 3)
        truth.set_data(towns, theta)
        direct.set_data(towns, theta + se * noise)
        rings.set_data(towns, weights @ (theta + se * noise))
        plain.set_data(likenesses, curves(se)[0])
        gain.set_data(likenesses, curves(se)[1])
        cursor.set_xdata([likeness, likeness])
        return tr(
            "A town in the middle gives its two neighbours {weight:.0%} of the weight. With rings "
            "the MSE is {rings:.0%} of the direct one. With plain shrinkage it is {plain:.0%}.",
            weight=weights[20, [19, 21]].sum(), rings=ratio, plain=composite(likeness, se, 1)[1],
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "likeness": slider(tr("Correlation of neighbours"), 0.9, 0, 0.95, 0.05),
            "se": slider(tr("Standard error of a direct estimate"), 10, 2, 20, 2),
        },
        update,
        [truth, direct, rings, plain, gain, cursor],
        tr("True, direct and composite values along a road, beside the MSE against correlation."),
        stops={"likeness": [0.3], "se": [4]},
    )


def ring_weights() -> Explorer:
    """One province's rings on the map, and the weight that each gets."""
    provinces = ecuador_case("provinces")
    borders = neighbours(provinces)
    distances = ring_distances(borders)
    n = np.rint(provinces["N"] / 10_000).astype(int)
    options: Any = {"variance": "psi", "borders": borders, "size": "N", "proportion": True}
    samples = np.random.default_rng(2010).binomial(n, provinces["census"], (10, len(n)))
    fits: dict[tuple[int, int], SpatialComposite] = {}
    for sample, y in enumerate(samples / n.to_numpy(), start=1):
        table = provinces.assign(y=y, psi=y.mean() * (1 - y.mean()) / n)
        fits |= {(sample, H): spatial_composite(table, "y", H=H, **options) for H in range(1, 5)}

    colours = {"own": DIRECT.colour, "ring 1": "#08519c", "ring 2": "#4292c6"}
    colours |= {"ring 3": "#9ecae1", "ring 4": "#eff3ff"}
    labels = [tr("own"), *(tr("ring {number}", number=h) for h in range(1, 5))]
    shown = dict(zip(labels, colours.values(), strict=True))
    figure, (left, right) = canvas(2, height=3.9)
    layer = class_layer(left, provinces, tr("Borders crossed, up to H"), colours)
    bars = right.bar(labels, np.zeros(5), color=list(colours.values()), edgecolor="#777777")
    right.axhline(0, color="black", linewidth=0.8)
    weight = tr("weight").capitalize()  # the catalogue's "Weight" is a survey weight
    label_axes(right, "", weight, tr("1 person in 10,000 (simulated data)"), ylim=(-0.3, 1.05))
    legend_below(figure, class_legend(shown, missing=False))

    def update(H: int, province: str, sample: int) -> str:
        layer.show(np.minimum(distances.loc[province].to_numpy(), H))
        fit = fits[sample, H]
        weights, row = fit.weights.loc[province], fit.table.loc[province]
        for bar, name in zip(bars, colours, strict=True):
            bar.set_height(weights.get(name, 0))
        return tr(
            "{province} has {people} people in the sample. Its direct estimate of {direct:.0%} "
            "gets a weight of {own:.2f} and ring 1 gets {ring:.2f}. With all its rings, the "
            "composite is {composite:.0%}. The truth is {truth:.0%}.",
            province=province, people=n[province], direct=row["direct"], own=weights["own"],
            ring=weights["ring 1"], composite=row["estimate"],
            truth=provinces.loc[province, "census"],
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "H": counter(tr("Number of rings, H"), 3, 1, 4),
            "province": menu(tr("Province"), provinces.sort_values("N").index),
            "sample": counter(tr("Which random sample"), 1, 1, len(samples)),
        },
        update,
        [layer.shapes, *bars],
        tr("A map of one province's rings, beside the weight on each ring."),
        stops={"sample": [4]},
    )


def ring_errors() -> Explorer:
    """The sampling fraction and the age of the auxiliary census, against each estimator's error."""
    provinces = ecuador_case("provinces")
    options: Any = {"size": "N", "borders": neighbours(provinces), "replicates": 100, "seed": 2010}
    one_in, noises = [200, 1000, 3000, 10_000], [0.05, 0.15, 0.3, 0.6, 1.2]
    studies = [
        [ring_experiment(provinces, "census", fraction=1 / k, noise=s, **options) for k in one_in]
        for s in noises
    ]
    names = [_IN_WORDS[name] for name in studies[0][0].estimates]
    mse = np.array([[study.summary["mse"] for study in each] for each in studies])
    relative = mse / mse[:, :, :1]

    figure, (left, right) = canvas(2)
    looks, labels = styles(names), [tr(name) for name in names]
    lines = [
        left.plot([], [], **look.curve(marker=look.marker, ms=4), label=label)[0]
        for label, look in zip(labels, looks, strict=True)
    ]
    cursor = left.axvline(200, **GUIDE)
    label_axes(
        left, tr("One person sampled in every"), tr("MSE, relative to direct"),
        tr("Simulated data"), xlim=(170, 12_000), ylim=(0, 1.2),
    )  # fmt: skip
    log_axis(left.xaxis)
    bars = right.barh(labels, np.zeros(len(names)), color=[look.colour for look in looks])
    label_axes(
        right, tr("MSE, relative to direct"), "", tr("At the chosen fraction"), xlim=(0, 1.2)
    )
    right.invert_yaxis()
    legend_below(figure)

    def update(every: int, noise: float) -> str:
        curves = relative[noises.index(noise)]
        here = curves[one_in.index(every)]
        for line, bar, curve, value in zip(lines, bars, curves.T, here, strict=True):
            line.set_data(one_in, curve)
            bar.set_width(value)
        cursor.set_xdata([every, every])
        return tr(
            "With one person in {every:,}, over 100 samples, the MSE relative to direct is "
            "{plain:.2f} for plain shrinkage, {rings:.2f} with three rings, and {census:.2f} with "
            "the old census and no map.",
            every=every, plain=here[1], rings=here[3], census=here[4],
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "every": steps(tr("One person sampled in every"), 200, one_in),
            "noise": steps(tr("Age of the census (noise in its odds)"), 0.15, noises),
        },
        update,
        [*lines, cursor, *bars],
        tr(
            "Six estimators' MSE against the sampling fraction, and as bars at the chosen fraction."
        ),
    )
