"""Fit the nested-error model from per-area sums. Arrays in, numbers out.

y and X have a row for each sampled unit, and `area` holds its area's position, from 0 to D - 1.
"""

from dataclasses import dataclass

import numpy as np

from sae_teach._search import highest_point
from sae_teach._types import FloatArray, IntArray

_RATIOS = np.append(0, np.geomspace(1e-5, 1e9, 15))  # of sigma2_u to sigma2_e


@dataclass(frozen=True)
class UnitModel:
    """The parameters, then each area's sample size, means, weight and predicted effect."""

    sigma2_u: float
    sigma2_e: float
    beta: FloatArray
    Q: FloatArray
    loglik: float
    converged: bool
    n: IntArray
    x_mean: FloatArray
    y_mean: FloatArray
    gamma: FloatArray
    effect: FloatArray


def fit_units(y: FloatArray, X: FloatArray, area: IntArray, D: int, method: str) -> UnitModel:
    """Given the ratio of the variances the rest has a formula, so search over that alone."""
    start = np.linalg.lstsq(X, y)[0]  # fitting what this leaves over loses no digits
    Z = np.column_stack([X, y - X @ start])
    n = np.bincount(area, minlength=D)
    means = np.column_stack([np.bincount(area, z, D) for z in Z.T]) / np.maximum(n, 1)[:, None]
    within = (Z - means[area]).T @ (Z - means[area])
    if within[-1, -1] <= 1e-24 * (y @ y):
        raise ValueError(
            "Nothing varies around the regression within any area, so the two variances cannot "
            "be told apart. Some areas need two or more sampled units that differ."
        )
    df = len(y) - X.shape[1] * (method == "reml")

    def solve(ratio: float) -> tuple[FloatArray, FloatArray, float]:
        sums = within + (means.T * (n / (1 + n * ratio))) @ means
        beta = np.linalg.solve(sums[:-1, :-1], sums[:-1, -1])
        return beta, sums[:-1, :-1], max(sums[-1, -1] - sums[-1, :-1] @ beta, 1e-300) / df

    def height(ratio: float, restricted: bool = method == "reml") -> float:
        _, XtX, sigma2_e = solve(ratio)
        units = df if restricted else len(y)
        total = units * np.log(2 * np.pi * sigma2_e) + np.log1p(n * ratio).sum() + df
        return -0.5 * (total + (np.linalg.slogdet(XtX)[1] if restricted else 0))

    ratio = highest_point(height, _RATIOS)
    beta, XtX, sigma2_e = solve(ratio)
    gamma = n * ratio / (1 + n * ratio)
    x_mean, left_over = means[:, :-1], means[:, -1]
    return UnitModel(
        ratio * sigma2_e, sigma2_e, start + beta, sigma2_e * np.linalg.inv(XtX),
        float(height(ratio, restricted=False)), bool(ratio < _RATIOS[-1]),
        n, x_mean, left_over + x_mean @ start, gamma, gamma * (left_over - x_mean @ beta),
    )  # fmt: skip


def predict_means(model: UnitModel, X_mean: FloatArray, N: FloatArray) -> FloatArray:
    """The sampled units' own values, and predictions for the rest."""
    f = model.n / N
    rest = (X_mean - f[:, None] * model.x_mean) @ model.beta + (1 - f) * model.effect
    return f * model.y_mean + np.where(f < 1, rest, 0)


def analytic_mse(model: UnitModel, X_mean: FloatArray, N: FloatArray) -> FloatArray:
    """g1 + g2 + 2 g3 for the unsampled part of each area, plus that part's own errors."""
    n, u, e = model.n, model.sigma2_u, model.sigma2_e
    f, total = n / N, e + n * u
    g1 = (1 - model.gamma) * u
    gap = X_mean - (f + (1 - f) * model.gamma)[:, None] * model.x_mean
    g2 = np.sum((gap @ model.Q) * gap, axis=1)
    # The information about the two variances, in units of sigma2_e.
    w2 = (e / total[n > 0]) ** 2
    uu, ue, ee = n[n > 0] ** 2 @ w2, n[n > 0] @ w2, n.sum() - len(w2) + w2.sum()
    slopes = np.array([e, -u])
    g3 = (
        n * e**2 / total**3 * (slopes @ np.linalg.solve(np.array([[uu, ue], [ue, ee]]) / 2, slopes))
    )
    return np.where(f < 1, (1 - f) ** 2 * (g1 + 2 * g3) + g2 + (1 - f) * e / N, 0)
