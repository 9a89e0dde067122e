"""Fit the two-fold nested-error model from sums over PSUs. Arrays in, numbers out.

y = x'beta + u + v + e, where an area's units share u, and a PSU's units share v. No matrix has
a column for each unit, each PSU or each area.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from sae_teach._language import tr
from sae_teach._types import FloatArray, IntArray
from sae_teach.models.unit.two_variances import PsuModel, UnitModel

_LARGEST_RATIO = 1e9  # of sigma2_u or sigma2_psu to sigma2_e


class Clusters(NamedTuple):
    """Each sampled unit's PSU, from 0, and each of those PSUs' area, from 0 to D - 1."""

    psu: IntArray
    area: IntArray
    D: int


def two_level_weights(
    variances: FloatArray, n_eff: FloatArray, weight: FloatArray, area: IntArray, D: int
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Each area's gamma; and each PSU's gamma, its share in its area's mean, and its precision.

    `variances` are those of u, v and e. For each PSU, `n_eff` is its effective sample size and
    `weight` the sum of its survey weights. With no weights, both are its number of units.
    """
    u, v, e = variances
    precision = 1 / (v + e / n_eff)  # of a PSU's mean residual, as a measurement of u
    share = precision * weight / n_eff
    share = share / np.bincount(area, share, D)[area]
    noise = np.bincount(area, share**2 / precision, D)  # the variance of the area's mean residual
    return u / (u + np.where(noise > 0, noise, np.inf)), v * precision, share, precision


def fit_two_levels(
    y: FloatArray, X: FloatArray, clusters: Clusters, method: str, w: FloatArray | None = None
) -> UnitModel:
    """Fit the model by "reml" or "ml". The three variances never use the survey weights w.

    An area's effect is its gamma times the mean of its PSUs' mean residuals. A PSU's effect is
    its own gamma times what the area's effect leaves of its mean residual.
    """
    psu, area, D = clusters
    start = np.linalg.lstsq(X, y)[0]  # fitting what this leaves over loses no digits
    Z = np.column_stack([X, y - X @ start])
    m = np.bincount(psu).astype(float)
    plain = _sums(Z, psu, len(m)) / m[:, None]
    deviations = Z - plain[psu]
    within = deviations.T @ deviations
    if within[-1, -1] <= 1e-24 * (y @ y):
        raise ValueError(
            tr(
                "Nothing varies around the regression within any PSU, so the variances cannot be "
                "told apart. Some PSUs need two or more sampled units that differ."
            )
        )
    variances, beta, Q, loglik = _search(within, plain, m, area, D, method == "reml")

    weight, n_eff, means = m, m, plain
    if w is not None:
        w = w / w.mean()
        weight = np.bincount(psu, w).astype(float)
        n_eff = weight**2 / np.bincount(psu, w**2)
        means = _sums(w[:, None] * Z, psu, len(m)) / weight[:, None]
    gamma, gamma_psu, share, _ = two_level_weights(variances, n_eff, weight, area, D)
    area_means = _sums(share[:, None] * means, area, D)
    # Each column's own effects. Those of the residuals follow, once beta is known.
    u = gamma[:, None] * area_means
    v = gamma_psu[:, None] * (means - u[area])
    if w is not None:  # You and Rao's equations, with both effects taken out of the covariates
        rows = w[:, None] * (X - (u[area] + v)[psu, :-1])
        inverse = np.linalg.inv(rows.T @ X)
        beta = inverse @ (rows.T @ Z[:, -1])
        by_psu = _sums(rows, psu, len(m))
        levels = zip(variances, (_sums(by_psu, area, D), by_psu, rows), strict=True)
        Q = inverse @ sum(variance * sums.T @ sums for variance, sums in levels) @ inverse.T

    residual, n = np.append(-beta, 1), np.bincount(area, m, D).astype(np.intp)
    seen = _sums(m[:, None] * plain, area, D) / np.maximum(n, 1)[:, None]
    return UnitModel(
        variances[0], variances[2], start + beta, Q, loglik,
        bool(variances[:2].max() < 0.99 * _LARGEST_RATIO * variances[2]),
        n, seen[:, :-1], seen[:, -1] + seen[:, :-1] @ start, gamma, u @ residual,
        np.bincount(area, n_eff, D).astype(float), area_means[:, :-1],
        PsuModel(variances[1], area, m, n_eff, weight, means[:, :-1], gamma_psu, v @ residual),
    )  # fmt: skip


def _sums(Z: FloatArray, group: IntArray, count: int) -> FloatArray:
    return np.array([np.bincount(group, z, count) for z in Z.T], dtype=float).T


def _search(
    within: FloatArray, means: FloatArray, m: FloatArray, area: IntArray, D: int, restricted: bool
) -> tuple[FloatArray, FloatArray, FloatArray, float]:
    """The three variances, beta, its covariance, and the full log likelihood.

    Given the ratios of sigma2_u and sigma2_psu to sigma2_e the rest has a formula, so the search
    is over those two. `within` has the cross-products inside PSUs, and `means` their means.
    """
    units, p = m.sum(), len(within) - 1
    df, sizes = units - p * restricted, np.array([units / len(np.unique(area)), m.mean()])

    def solve(point: FloatArray) -> tuple[float, FloatArray, tuple]:
        """Minus twice the log likelihood, and its slopes. A point is log(1 + size × ratio)."""
        a, b = np.expm1(point) / sizes
        w = m / (1 + m * b)
        W = np.bincount(area, w, D)
        centre = _sums(w[:, None] * means, area, D) / np.where(W > 0, W, 1)[:, None]
        k, gaps = W / (1 + a * W), means - centre[area]
        sums = within + (gaps.T * w) @ gaps + (centre.T * k) @ centre
        inverse = np.linalg.inv(sums[:p, :p])
        residual = np.append(-inverse @ sums[:p, p], 1)
        e = max(sums[p] @ residual, 1e-300) / df
        log_det = np.log1p(m * b).sum() + np.log1p(a * W).sum()
        height = df * np.log(e) + log_det + restricted * np.linalg.slogdet(sums[:p, :p])[1]

        M = np.outer(residual, residual) / e
        M[:p, :p] += restricted * inverse
        of_areas = k[:, None] * centre
        of_psus = w[:, None] * (gaps + (centre / (1 + a * W)[:, None])[area])
        traces = k.sum(), w @ (1 - a * w / (1 + a * W)[area])
        slopes = np.subtract(traces, [np.sum(M * (z.T @ z)) for z in (of_areas, of_psus)])
        loglik = -0.5 * (units * np.log(2 * np.pi * e) + log_det + df)
        found = e * np.array([a, b, 1]), -residual[:p], e * inverse, float(loglik)
        return height, slopes * np.exp(point) / sizes, found

    start = min(map(np.array, product([0.2, 1.5, 5.0], repeat=2)), key=lambda at: solve(at)[0])
    best = minimize(
        lambda point: solve(point)[:2], start, jac=True, method="L-BFGS-B",
        bounds=[(0, np.log1p(size * _LARGEST_RATIO)) for size in sizes],
        options={"ftol": 1e-14, "gtol": 1e-6},
    )  # fmt: skip
    return solve(best.x)[2]


class Rest(NamedTuple):
    """Where the units that were not sampled are."""

    in_psu: FloatArray  # how many are in each sampled PSU
    squares: FloatArray  # for each area, the sum of its other PSUs' squared sizes


def psu_part(psus: PsuModel, rest: Rest, N: FloatArray) -> FloatArray:
    """What the sampled PSUs' effects add to each area's mean, through their other units."""
    return np.bincount(psus.area, rest.in_psu * psus.effect, len(N))[: len(N)] / N


def two_level_mse(
    model: UnitModel, psus: PsuModel, X_mean: FloatArray, N: FloatArray, rest: Rest
) -> FloatArray:
    """g1 + g2 + 2 g3 for each area's mean. The model may have more areas than N."""
    D, area, M = len(model.n), psus.area, rest.in_psu
    variances = u, v, e = np.array([model.sigma2_u, psus.sigma2, model.sigma2_e])
    own = model.first(len(N))
    others = np.pad(N - own.n, (0, D - len(N)))

    def total(values: FloatArray) -> FloatArray:
        return np.bincount(area, values, D)[: len(N)].astype(float)

    def coefficients(variances: FloatArray) -> FloatArray:
        """The predicted sum of the others' effects is these times the PSUs' mean residuals."""
        gamma, gamma_psu, share, _ = two_level_weights(variances, psus.n_eff, psus.weight, area, D)
        from_area = others - np.bincount(area, M * gamma_psu, D)
        return M * gamma_psu + (from_area * gamma)[area] * share

    left = N - own.n - total(M * psus.gamma)
    g1 = left**2 * u * (1 - own.gamma) + v * (total(M**2 * (1 - psus.gamma)) + rest.squares)
    g1 += e * (N - own.n)

    a = coefficients(variances)
    gap = N[:, None] * X_mean - own.n[:, None] * own.x_mean
    gap -= np.column_stack([total(a * x) for x in psus.x_weighted.T])
    g2 = np.sum((gap @ model.Q) * gap, axis=1)

    # g3 is the variance that the coefficients take from the estimated variances.
    steps = 1e-6 * (variances + e / psus.n.max())
    slopes = np.array([coefficients(variances + step) - a for step in np.diag(steps)]).T / steps
    covariance = np.linalg.inv(_information(variances, psus.n, area))
    summed = np.column_stack([total(slope) for slope in slopes.T])
    g3 = u * np.sum((summed @ covariance) * summed, axis=1)
    g3 += total((v + e / psus.n_eff) * np.sum((slopes @ covariance) * slopes, axis=1))
    return np.where(own.n < N, (g1 + g2 + 2 * g3) / N**2, 0)


def _information(variances: FloatArray, m: FloatArray, area: IntArray) -> FloatArray:
    """Fisher's information about the variances of u, v and e."""
    u, v, e = variances
    w = 1 / (v + e / m)
    W = np.bincount(area, w)
    k = u / (1 + u * W)
    A = np.column_stack([np.ones(len(m)), 1 / m])  # the slopes of 1 / w in v and in e
    by_area = _sums(w[:, None] ** 2 * A, area, len(W))
    found = np.empty((3, 3))
    found[0, 0] = np.sum((W / (1 + u * W)) ** 2)
    found[0, 1:] = found[1:, 0] = (1 + u * W) ** -2.0 @ by_area
    found[1:, 1:] = (A.T * (w**2 - 2 * k[area] * w**3)) @ A + (by_area.T * k**2) @ by_area
    found[2, 2] += (m.sum() - len(m)) / e**2
    return found / 2
