"""Lesson 07: updating Costa Rica's census."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from scipy.special import expit, logit

from sae_teach._language import phrase, tr
from sae_teach.data import costa_rica_simulated, load
from sae_teach.lessons._controls import counter, menu, slider, steps
from sae_teach.lessons.explorer import Explorer
from sae_teach.plots.map_layers import MapLayer, map_legend
from sae_teach.plots.style import DIRECT, GUIDE, MODEL, canvas, label_axes, legend_below, styles
from sae_teach.shrinkage import update_census
from sae_teach.shrinkage.census_filter import ANCHORS, adjusted_proportions, shrink_by_year


def census_weight() -> Explorer:
    """The variance around the census, against the likelihood and each canton's shrinkage."""
    surveys, census = costa_rica_simulated(seed=2004)
    n, p, truth = (surveys[name].to_numpy().reshape(-1, 5).T for name in ("n", "rate", "truth"))
    inside = adjusted_proportions(p, n)
    known = logit(inside), 1 / (n * inside * (1 - inside)), logit(census["rate"].to_numpy())
    grid = np.linspace(0, 0.6, 121)
    curve = np.array([shrink_by_year(s, *known, "census").loglik for s in grid])
    x, sampled = 100 * census["rate"].to_numpy(), n[-1] > 0

    figure, (left, right) = canvas(2, width_ratios=[2, 3])
    left.plot(grid, curve - curve.max(), **MODEL.curve())
    cursor = left.axvline(0, **GUIDE)
    label_axes(
        left, "σ²ᵤ", tr("Log-likelihood, below its peak"), xlim=(-0.01, 0.61), ylim=(-100, 4)
    )
    right.plot([0, 80], [0, 80], **GUIDE, label=tr("census"))
    right.plot(x, 100 * p[-1], **DIRECT.points(4, fillstyle="none"), label=tr("direct"))
    (pulls,) = right.plot([], [], color="#aaaaaa", linewidth=0.7)
    (dots,) = right.plot([], [], **MODEL.points(4.5), label=tr("shrunk"))
    label_axes(right, tr("Poor in the census (%)"), tr("Poor in 2004 (%)"), tr("Simulated data"))
    legend_below(figure)

    def update(sigma2_u: float) -> str:
        fit = shrink_by_year(sigma2_u, *known, "census")
        estimate = 100 * expit(fit.estimate[-1])
        cursor.set_xdata([sigma2_u, sigma2_u])
        pulls.set_data(
            np.repeat(x, 3), np.column_stack([100 * p[-1], estimate, np.nan * x]).ravel()
        )
        dots.set_data(x, estimate)
        rmse = np.sqrt(np.mean((estimate - 100 * truth[-1]) ** 2))
        return tr(
            "At σ²ᵤ = {sigma2_u:.2f} the median weight on the survey is {weight:.2f}, and the true "
            "RMSE in 2004 is {rmse:.1f} points. The likelihood peaks at {peak:.2f}.",
            sigma2_u=sigma2_u, weight=np.median(fit.gamma[-1, sampled]), rmse=rmse,
            peak=grid[curve.argmax()],
        )  # fmt: skip

    return Explorer(
        figure,
        {"sigma2_u": slider(tr("Variance around the census, σ²ᵤ"), 0.05, 0, 0.6, 0.01)},
        update,
        [cursor, pulls, dots],
        tr("The likelihood, beside each canton's direct and shrunk rate against its census rate."),
    )


def poverty_by_year() -> Explorer:
    """The Costa Rica paper's published estimates, as a map and a ranking."""
    shapes = load("costa_rica_cantons")
    rates = load("costa_rica_poverty").pivot(index="canton", columns="year", values="poverty")
    ever = rates.index[(rates.rank(ascending=False) <= 8).any(axis=1)]
    poorest = rates.loc[ever].sort_values(2000)

    figure, (left, right) = canvas(2, height=3.9, width_ratios=[5, 4])
    layer = MapLayer(left, shapes, tr("Published estimates"), (5, 65), colormaps["viridis_r"])
    map_legend(figure, layer, tr("Poor households (%)"), clipped=False, missing=True, beside=left)
    bars = right.barh(poorest.index, poorest[2000], color=MODEL.colour)
    label_axes(right, tr("Poor households (%)"), "", tr("The poorest cantons"), xlim=(0, 70))

    def update(year: int) -> str:
        layer.show(rates[year].reindex(shapes["canton"]).to_numpy())
        for bar, value in zip(bars, poorest[year], strict=True):
            bar.set_width(value)
        top = ", ".join(f"{name} ({value}%)" for name, value in rates[year].nlargest(3).items())
        return tr(
            "In {year} the poorest cantons are {poorest}. The least poor is {name} ({rate}%).",
            year=year, poorest=top, name=rates[year].idxmin(), rate=rates[year].min(),
        )  # fmt: skip

    return Explorer(
        figure,
        {"year": counter(tr("Year"), 2000, 2000, 2004)},
        update,
        [*layer.artists, *bars],
        tr("A map of poverty in Costa Rica's cantons, beside bars for the poorest."),
    )


def census_drift() -> Explorer:
    """How fast the truth leaves the census, against each anchor's error and coverage by year."""
    drifts = [0.0, 0.1, 0.2, 0.3]
    gaps = {phrase("measures something else"): 0.42, phrase("was exact in 2000"): 0.0}

    def scores(drift: float, gap: float) -> dict[str, pd.DataFrame]:
        # Twelve simulated countries are fitted as one, which is quicker and much the same.
        worlds = [costa_rica_simulated(gap=gap, drift=drift, seed=seed) for seed in range(12)]
        surveys, census = (
            pd.concat([each.assign(canton=each["canton"] + str(i)) for i, each in enumerate(part)])
            for part in zip(*worlds, strict=True)
        )
        truth, found = surveys.set_index(["year", "canton"])["truth"], {}
        for anchor in ANCHORS:
            fit = update_census(surveys, "rate", census=census, area="canton", anchor=anchor)
            rows = fit.years.join(truth)
            rows["squared"] = (100 * (rows["estimate"] - rows["truth"])) ** 2
            rows["covered"] = rows["truth"].between(rows["lower"], rows["upper"])
            found[anchor] = rows.groupby("year")[["squared", "covered"]].mean()
        return found

    results = {(drift, name): scores(drift, gap) for drift in drifts for name, gap in gaps.items()}
    figure, panels = canvas(2)
    lines = {
        anchor: [p.plot([], [], **look.curve(marker=look.marker), label=anchor)[0] for p in panels]
        for anchor, look in zip(ANCHORS, styles(ANCHORS), strict=True)
    }
    years = {"xlim": (1999.8, 2004.2), "xticks": range(2000, 2005)}
    label_axes(
        panels[0], tr("Year"), tr("RMSE (points)"), tr("Simulated data"), ylim=(0, 8), **years
    )
    label_axes(panels[1], tr("Year"), tr("Coverage of 95% intervals"), ylim=(0.5, 1.01), **years)
    panels[1].axhline(0.95, **GUIDE)
    legend_below(figure)

    def update(drift: float, census: str) -> str:
        found = results[drift, census]
        for anchor, (error, coverage) in lines.items():
            error.set_data(found[anchor].index, np.sqrt(found[anchor]["squared"]))
            coverage.set_data(found[anchor].index, found[anchor]["covered"])
        last = {anchor: each.loc[2004] for anchor, each in found.items()}
        listed = "; ".join(
            tr("{anchor}: {rmse:.1f} and {coverage:.0%}", anchor=a, rmse=mse**0.5, coverage=share)
            for a, (mse, share) in last.items()
        )
        return tr("RMSE in points and coverage in 2004, by anchor. {scores}.", scores=listed)

    return Explorer(
        figure,
        {
            "drift": steps(tr("Extra yearly drift in the true logits"), 0.0, drifts),
            "census": menu(tr("The census"), gaps, start=1),
        },
        update,
        [line for pair in lines.values() for line in pair],
        tr("The RMSE and the coverage of three priors, year by year."),
    )
