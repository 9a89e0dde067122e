"""Lesson 02: what clusters cost, and what a rule for publishing lets through."""

import numpy as np

from sae_teach._checks import quiet
from sae_teach._language import phrase, tr
from sae_teach.data import load
from sae_teach.design import direct, simple_random_sample
from sae_teach.lessons._controls import counter, menu, steps
from sae_teach.lessons._schools import SEED
from sae_teach.lessons.explorer import Explorer
from sae_teach.plots.map_layers import class_layer, class_legend
from sae_teach.plots.style import DIRECT, GUIDE, MODEL, RED, SKY, canvas, label_axes, legend_below


def cluster_size() -> Explorer:
    """Few large clusters or many small ones, for the same money. The errors are exact."""
    size, budget, rng = 20, 600, np.random.default_rng(SEED)
    scores = load("schools").sort_values(["county", "district", "school"])["score"].to_numpy()
    count = len(scores) // size
    scores = scores[: count * size]
    clusters = {
        phrase("neighbouring schools"): scores.reshape(count, size),
        phrase("schools grouped at random"): rng.permutation(scores).reshape(count, size),
    }
    order, within = rng.permutation(count), rng.random((count, size)).argsort(axis=1)
    sizes = np.arange(1, size + 1)

    figure, (left, right) = canvas(2)
    (dots,) = left.plot([], [], **DIRECT.points(3), label=tr("sampled school"))
    label_axes(
        left, tr("Sampled clusters, from the lowest mean to the highest"), tr("Score (points)"),
        tr("One sample"), xlim=(0, 1), xticks=[], ylim=(330, 980),
    )  # fmt: skip
    (curve,) = right.plot([], [], **MODEL.curve(), label=tr("true standard error"))
    (naive,) = right.plot([], [], **SKY.curve(), label=tr("if they were a simple random sample"))
    (dot,) = right.plot([], [], **MODEL.points(9), clip_on=False)
    label_axes(
        right, tr("Schools sampled per cluster"), tr("Standard error (points)"),
        tr("The state's mean"), xlim=(1, size), ylim=(0, 36), xticks=[1, 5, 10, 15, 20],
    )  # fmt: skip
    legend_below(figure)

    def update(m: int, travel: int, kind: str) -> str:
        y, n = clusters[kind], np.minimum(budget // (travel + sizes), count)
        between, inside = y.mean(axis=1).var(ddof=1), y.var(axis=1, ddof=1).mean()
        real = (1 - n / count) * between / n + (1 - sizes / size) * inside / (n * sizes)
        simple = (1 - n * sizes / y.size) * y.var(ddof=1) / (n * sizes)
        chosen = order[: n[m - 1], None]
        seen = y[chosen, within[chosen[:, 0], :m]]
        places = (np.arange(len(seen)) + 0.5) / len(seen)
        dots.set_data(np.repeat(places, m), seen[np.argsort(seen.mean(axis=1))].ravel())
        curve.set_data(sizes, np.sqrt(real))
        naive.set_data(sizes, np.sqrt(simple))
        dot.set_data([m], [np.sqrt(real[m - 1])])
        deff, total = real[m - 1] / simple[m - 1], m * len(chosen)
        return tr(
            "A budget of {budget} buys {clusters} clusters of {m}: {total} schools, worth "
            "{effective:.0f} drawn at random (design effect {deff:.1f}). The standard error is "
            "{se:.1f} points, and is least with {best} per cluster.",
            budget=budget, clusters=len(chosen), m=m, total=total, effective=total / deff,
            deff=deff, se=np.sqrt(real[m - 1]), best=real.argmin() + 1,
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "m": counter(tr("Schools sampled per cluster, m"), 15, 1, size),
            "travel": steps(tr("Cost of a cluster (a school costs 1)"), 10, [1, 2, 5, 10, 20, 40]),
            "kind": menu(tr("Clusters"), clusters),
        },
        update,
        [dots, curve, naive, dot],
        tr(
            "One two-stage sample, beside its standard error against the schools taken per cluster."
        ),
        stops={"m": [2, 5], "travel": [2, 5, 20]},
    )


def publishable_counties() -> Explorer:
    """Which counties pass a limit on the CV, and whether they deserve to."""
    schools, shapes = load("schools"), load("california_counties")
    truth = schools.groupby("county")["english_learners"].mean().reindex(shapes["county"])
    tables = {}
    with quiet():
        for n in (200, 400, 800, 1600, 3200):
            sample = simple_random_sample(schools, n=n, seed=SEED)
            result = direct(sample, "english_learners", area="county", fpc="fpc", areas=truth.index)
            tables[n] = result.table

    colours = {tr("published"): MODEL.colour, tr("published, interval misses"): RED.colour}
    colours[tr("withheld")] = "#f4f4f4"
    figure, (left, right) = canvas(2, height=3.9, width_ratios=[2, 3])
    layer = class_layer(left, shapes, tr("Which counties are published"), colours)
    looks = [MODEL.points(), RED.points(7), DIRECT.points(4, color="#999999", fillstyle="none")]
    marks = [right.plot([], [], **look)[0] for look in looks]
    cursor = right.axvline(0, **GUIDE | {"linewidth": 2})
    limits = {"xlim": (-2, 82), "ylim": (-3, 104)}
    label_axes(
        right, tr("Estimated CV (%)"), tr("Absolute error (% of truth, at most 100)"), **limits
    )
    shown = [(right.plot([], [], **look)[0], n) for look, n in zip(looks, colours, strict=True)]
    legend_below(figure, [*shown, *class_legend({}, missing=True), (cursor, tr("the limit"))])

    def update(limit: int, n: int, least: int) -> str:
        table = tables[n]
        cv, error = 100 * table["cv"], 100 * (table["estimate"] / truth - 1).abs()
        passes = (cv < limit) & (table["n"] >= least)
        misses = passes & ~truth.between(table["lower"], table["upper"])
        kind = np.select([misses, passes, table["n"] > 0], [1, 0, 2], np.nan)
        layer.show(kind)
        for k, mark in enumerate(marks):
            mark.set_data(np.minimum(cv[kind == k], 80), np.minimum(error[kind == k], 100))
        cursor.set_xdata([limit, limit])
        return tr(
            "With {n:,} schools and a limit of {limit}%, {published} of {counties} "
            "counties are published. The 95% interval misses the truth in {misses} of them.",
            n=n, limit=limit, published=passes.sum(), counties=truth.count(), misses=misses.sum(),
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "limit": counter(tr("Publish if the CV is under (%)"), 25, 5, 60),
            "n": steps(tr("Schools in the sample"), 400, tables),
            "least": counter(tr("and the county has at least (schools)"), 2, 2, 15),
        },
        update,
        [*layer.artists, *marks, cursor],
        tr("A map of the counties that are published, beside each one's CV against its error."),
        stops={"limit": [10], "least": [4, 10]},
    )
