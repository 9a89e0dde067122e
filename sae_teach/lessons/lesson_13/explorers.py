"""Lesson 13: correlated neighbours, and a noisy covariate."""

import numpy as np
from matplotlib import colormaps

from sae_teach._language import tr
from sae_teach._types import FloatArray
from sae_teach.data import load
from sae_teach.design.adjacency import spatial_weights
from sae_teach.design.links import row_shares
from sae_teach.lessons._controls import slider, steps
from sae_teach.lessons._schools import SEED, Schools
from sae_teach.lessons.explorer import Explorer
from sae_teach.models.area.noisy_covariates import estimate_noisy, predict_noisy
from sae_teach.models.area.prediction import eblup
from sae_teach.models.area.sar import correlation_shape
from sae_teach.plots.map_layers import MapLayer, map_legend
from sae_teach.plots.style import (
    DIRECT,
    GUIDE,
    MODEL,
    PURPLE,
    RED,
    canvas,
    label_axes,
    legend_below,
    log_axis,
)


def spatial_correlation() -> Explorer:
    """The spatial correlation, against the map of random effects and the best possible gain."""
    shapes = load("california_counties").set_index("county")
    W, D = row_shares(spatial_weights(shapes, shapes.index, None)), len(shapes)
    shocks, grid = np.random.default_rng(SEED).standard_normal(D), np.linspace(-0.5, 0.95, 30)
    centring = np.eye(D) - 1 / D  # the intercept takes the effects' mean
    covariances = [centring @ correlation_shape(W, rho) @ centring for rho in grid]
    spectra = np.array([np.linalg.eigvalsh(G)[1:] * (D - 1) / G.trace() for G in covariances])

    figure, (left, right) = canvas(2, height=4)
    layer = MapLayer(
        left, shapes, tr("Random effects (simulated data)"), (-2.5, 2.5), colormaps["RdBu_r"]
    )
    map_legend(figure, layer, tr("Standard deviations"), clipped=True, missing=False, beside=left)
    (curve,) = right.plot([], [], **MODEL.curve())
    (dot,) = right.plot([], [], **MODEL.points(9))
    right.axhline(100, **GUIDE)
    label_axes(
        right,
        tr("Spatial parameter, ρ"),
        tr("MSE (% of ordinary Fay-Herriot's)"),
        xlim=(-0.55, 1),
        ylim=(0, 110),
    )

    def update(rho: float, psi: float) -> str:
        u = np.linalg.solve(np.eye(D) - rho * W, shocks)
        z = (u - u.mean()) / u.std()
        layer.show(z)
        # With known parameters, each of the covariance's components is shrunk by itself.
        share = 100 * np.mean(spectra / (spectra + psi), axis=1) * (1 + psi)
        here = np.interp(rho, grid, share)
        curve.set_data(grid, share)
        dot.set_data([rho], [here])
        return tr(
            "At ρ = {rho:.2f} this map has a Moran's I of {moran:.2f}. With known "
            "parameters, the spatial model's MSE is {share:.0f}% of the ordinary model's.",
            rho=rho, moran=z @ W @ z / D, share=here,
        )  # fmt: skip

    return Explorer(
        figure,
        {
            "rho": slider(tr("Spatial parameter, ρ"), 0.8, -0.5, 0.95, 0.05),
            "psi": steps(
                tr("Sampling variance ÷ effects' variance"), 1.0, [0.1, 0.3, 1.0, 3.0, 10.0]
            ),
        },
        update,
        [layer.shapes, curve, dot],
        tr("A map of correlated random effects, and the gain from modelling the correlation."),
        stops={"rho": [0, 0.4, 0.5, 0.7]},
    )


def covariate_noise() -> Explorer:
    """The second survey's sample in the five largest counties, against the error there."""
    schools, rng = Schools(), np.random.default_rng(SEED)
    N, past = schools.N, schools.table["score_1999"].to_numpy(dtype=float)
    five, sizes, within = (
        np.argsort(-N)[:5],
        [1, 2, 4, 8, 15, 30, 60, 120],
        schools.within_variance(),
    )
    n = np.maximum(2, np.rint(0.05 * N))
    psi, ranks = within * (1 / n - 1 / N), np.arange(len(past)) - np.repeat(N.cumsum() - N, N)

    def means(values: FloatArray, order: np.ndarray, n: FloatArray) -> FloatArray:
        """From the first n schools of each county, in a shuffled order."""
        return schools.county_means(values, order[ranks < np.repeat(n, N)])

    errors, pictures = np.zeros((len(sizes), 3)), []
    for _ in range(100):
        first, second = (np.argsort(schools.county + rng.random(len(past))) for _ in range(2))
        y = means(schools.score, first, n)
        for i, size in enumerate(sizes):
            m = np.ceil(N / 2)
            m[five] = size
            x = means(past, second, m)
            X, C = (
                np.column_stack([x**0, x - 650]),
                np.column_stack([0 * x, within * (1 / m - 1 / N)]),
            )
            fitted = estimate_noisy(y, X, psi, C, np.eye(2))
            careful = predict_noisy(y, X, psi, C, np.eye(2), fitted)[0] if fitted else y
            estimates = np.array([y, eblup(y, X, psi, "reml").estimate, careful])
            errors[i] += np.mean((estimates - schools.truth)[:, five] ** 2, axis=1) / 100
            pictures.append(x)
    rmse = np.sqrt(errors)

    figure, (left, right) = canvas(2)
    others = np.setdiff1d(np.arange(len(N)), five)
    left.plot(pictures[0][others], schools.truth[others], "o", color="#999999", markersize=3.5)
    (dots,) = left.plot([], [], **RED.points(8), label=tr("the five"))
    label_axes(
        left,
        tr("Estimated 1999 score (points)"),
        tr("True 2000 score (points)"),
        tr("One sample"),
        xlim=(380, 880),
    )
    looks = {tr("direct"): DIRECT, "Fay-Herriot": MODEL, "Ybarra-Lohr": PURPLE}
    for (name, look), curve in zip(looks.items(), rmse.T, strict=True):
        right.plot(sizes, curve, **look.curve(), label=name)
    cursor = right.axvline(2, **GUIDE)
    label_axes(
        right,
        tr("Schools in the second survey"),
        tr("RMSE in the five (points)"),
        tr("100 samples"),
        ylim=(0, 35),
    )
    log_axis(right.xaxis)
    legend_below(figure)

    def update(size: int) -> str:
        i = sizes.index(size)
        dots.set_data(pictures[i][five], schools.truth[five])
        cursor.set_xdata([size, size])
        return tr(
            "With a covariate from a sample of {size}, the five counties' RMSE is "
            "{direct:.0f} direct, {ordinary:.0f} by Fay-Herriot and {careful:.0f} by Ybarra-Lohr.",
            size=size, direct=rmse[i, 0], ordinary=rmse[i, 1], careful=rmse[i, 2],
        )  # fmt: skip

    return Explorer(
        figure,
        {"size": steps(tr("Schools in each, second survey"), 2, sizes)},
        update,
        [dots, cursor],
        tr(
            "The noisy covariate against the truth, and three estimators' RMSEs against its sample."
        ),
        stops={"size": [4]},
    )
