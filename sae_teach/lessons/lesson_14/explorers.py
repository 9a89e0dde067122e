"""Lesson 14: what estimates do once somebody acts on them."""

from itertools import chain

import numpy as np
import pandas as pd
from matplotlib import colormaps

from sae_teach._language import phrase, tr
from sae_teach.data import load
from sae_teach.design import stratified_sample
from sae_teach.lessons._controls import counter, menu
from sae_teach.lessons._incomes import Incomes
from sae_teach.lessons._schools import SEED, Schools
from sae_teach.lessons.explorer import Explorer
from sae_teach.models.area.prediction import eblup
from sae_teach.plots.map_layers import MapLayer, class_legend
from sae_teach.plots.style import (
    DIRECT,
    GUIDE,
    MODEL,
    PURPLE,
    RED,
    canvas,
    label_axes,
    legend_below,
)


def poverty_fund() -> Explorer:
    """A fund for the k poorest states, and how many of the truly poorest each method reaches."""
    people, rng = Incomes(), np.random.default_rng(SEED)
    poor = people.income < 400
    truth, D = 100 * people.means(poor), len(people.names)
    X = np.column_stack([np.ones(D), people.means(people.X[:, 1])])
    looks = {
        phrase("direct"): DIRECT,
        phrase("Fay-Herriot"): MODEL,
        phrase("empirical best"): PURPLE,
    }
    found = []
    for _ in range(60):
        rows = people.sample(rng)
        share, n = people.means(poor, rows), np.bincount(people.state[rows])
        area_level = (
            np.sin(eblup(np.arcsin(np.sqrt(share)), X, 1 / (4 * n), "adjusted").estimate) ** 2
        )
        found.append([share, area_level, people.headcount(people.fit(rows), rows, 400)])
    estimates = 100 * np.array(found)
    ranks = (-estimates + rng.uniform(0, 1e-9, estimates.shape)).argsort().argsort()  # ties by lot
    true_rank, ks = (-truth).argsort().argsort(), np.arange(1, 26)
    reached = np.array([((ranks < k) & (true_rank < k)).sum(axis=2).mean(axis=0) for k in ks])

    figure, (left, right) = canvas(2)
    (rest,) = left.plot([], [], "o", color="#bbbbbb", markersize=4, label=tr("other states"))
    (funded,) = left.plot([], [], "o", color="black", markersize=5, label=tr("funded"))
    (missed,) = left.plot([], [], **RED.points(7), label=tr("poor, and missed"))
    edge = left.axvline(0, color=RED.colour, linewidth=1, label=tr("the k poorest start here"))
    label_axes(
        left,
        tr("True headcount (%)"),
        tr("The chosen method's estimate (%)"),
        tr("One sample"),
        xlim=(5, 28),
        ylim=(-2, 45),
    )
    for (name, look), curve in zip(looks.items(), reached.T, strict=True):
        right.plot(ks, 100 * curve / ks, **look.curve(), label=tr(name))
    right.plot(ks, 100 * ks / D, "--", color="#666666", linewidth=1, label=tr("lottery"))
    cursor = right.axvline(1, **GUIDE, label=tr("chosen k"))
    label_axes(
        right, tr("States funded, k"), tr("Of the k poorest, reached (%)"),
        tr("{count} samples", count=len(found)), ylim=(0, 100),
    )  # fmt: skip
    legend_below(figure)

    def update(k: int, method: str) -> str:
        m = list(looks).index(method)
        chosen, deserving = ranks[0, m] < k, true_rank < k
        for dots, mask in ((funded, chosen), (missed, deserving & ~chosen), (rest, ~chosen)):
            dots.set_data(truth[mask], estimates[0, m][mask])
        edge.set_xdata([truth[deserving].min() - 0.05] * 2)
        cursor.set_xdata([k, k])
        own, area_level, unit_level = reached[k - 1]
        return tr(
            "Of the {k} poorest, the direct estimates reach {own:.1f} on average, Fay-Herriot "
            "{area_level:.1f}, empirical best {unit_level:.1f} and a lottery {lottery:.1f}.",
            k=k, own=own, area_level=area_level, unit_level=unit_level, lottery=k * k / D,
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "k": counter(tr("States funded, k"), 10, 1, 25),
            "method": menu(tr("Left panel shows"), looks),
        },
        update,
        [rest, funded, missed, edge, cursor],
        tr("The states that a fund reaches and misses, and each method's success against k."),
        stops={"k": [2, 3, 5, 7, 9, 20]},
    )


def map_classes() -> Explorer:
    """The same estimates, cut into classes in different ways."""
    schools, shapes = Schools(), load("california_counties").set_index("county")
    drawn = stratified_sample(schools.table.reset_index(), "county", fraction=0.05, seed=SEED)
    rows = drawn["index"].to_numpy()
    y, psi = schools.county_means(schools.score, rows), 1 / schools.counts(rows) - 1 / schools.N
    model = eblup(y, schools.meals_line(), schools.within_variance(rows) * psi, "reml")
    values = {tr("Direct"): y, "Fay-Herriot": model.estimate, tr("Truth"): schools.truth}
    rules = {
        phrase("equal steps from 450 to 850"): lambda _, k: np.linspace(450, 850, k + 1),
        phrase("equal steps over each map's range"): lambda v, k: np.linspace(
            v.min(), v.max(), k + 1
        ),
        phrase("equally many counties in each"): lambda v, k: np.quantile(
            v, np.linspace(0, 1, k + 1)
        ),
    }
    figure, _ = canvas(height=4.1)
    figure.clear()
    axes = figure.subplot_mosaic("abc;ABC", height_ratios=[14, 1])
    layers = [
        MapLayer(axes[key], shapes, name, (0, 1)) for key, name in zip("abc", values, strict=True)
    ]
    swatches, limits = [], []
    for key in (axes[name] for name in "ABC"):
        key.set(xlim=(0, 1), ylim=(-1.2, 1), xticks=[], yticks=[], frame_on=False)
        label_axes(key, tr("Mean school score (points)"))
        swatches.append(key.bar(np.zeros(7), np.ones(7), align="edge"))
        limits.append([key.text(0, -0.3, "", ha="center", va="top") for _ in range(6)])
    legend_below(figure, class_legend({}, missing=True))

    def update(classes: int, rule: str) -> str:
        lowest = []
        for layer, each, bars, texts in zip(layers, values.values(), swatches, limits, strict=True):
            cuts = rules[rule](each, classes)[1:-1]
            for i, swatch in enumerate(bars):
                colour = colormaps["viridis"](i / (classes - 1))
                swatch.set(x=i / classes, width=1 / classes, color=colour, visible=i < classes)
            for i, text in enumerate(texts):
                text.set(x=(i + 1) / classes, text=f"{cuts[i]:.0f}" if i < len(cuts) else "")
            codes = np.searchsorted(cuts, each)
            layer.show(
                pd.Series(codes / (classes - 1), schools.names).reindex(shapes.index).to_numpy()
            )
            lowest.append(np.sum(codes == 0))
        return tr(
            "Counties in the lowest class: {direct} on the direct map, {model} on the "
            "model's and {truth} in truth.",
            direct=lowest[0], model=lowest[1], truth=lowest[2],
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "classes": counter(tr("Number of classes"), 3, 2, 7),
            "rule": menu(tr("Class limits"), rules, -1),
        },
        update,
        list(chain(*(layer.artists for layer in layers), *swatches, *limits)),
        tr("Maps of the direct, model and true mean school scores, in classes."),
        stops={"classes": [4]},
    )
