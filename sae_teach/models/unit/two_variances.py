"""Fit the nested-error model from per-area sums. Arrays in, numbers out.

y and X have a row for each sampled unit, and `area` holds its area's position, from 0 to D - 1.
"""

from dataclasses import dataclass, replace

import numpy as np

from sae_teach._language import tr
from sae_teach._search import highest_point
from sae_teach._types import FloatArray, IntArray

_RATIOS = np.append(0, np.geomspace(1e-5, 1e9, 15))  # of sigma2_u to sigma2_e


@dataclass(frozen=True)
class PsuModel:
    """The variance between PSUs, in a model that has one. The arrays are by sampled PSU."""

    sigma2: float
    area: IntArray
    n: FloatArray
    n_eff: FloatArray
    weight: FloatArray
    x_weighted: FloatArray
    gamma: FloatArray
    effect: FloatArray


@dataclass(frozen=True)
class UnitModel:
    """The parameters, then each area's sample size, plain means, weight and predicted effect.

    With survey weights, `n_eff` and `x_weighted` differ from `n` and `x_mean`.
    """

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
    n_eff: FloatArray
    x_weighted: FloatArray
    psus: PsuModel | None = None

    def first(self, count: int) -> "UnitModel":
        """The same fit, for the first areas only."""
        by_area = ["n", "x_mean", "y_mean", "gamma", "effect", "n_eff", "x_weighted"]
        return replace(self, **{name: getattr(self, name)[:count] for name in by_area})


def fit_units(
    y: FloatArray, X: FloatArray, area: IntArray, D: int, method: str, w: FloatArray | None = None
) -> UnitModel:
    """Fit y = x'beta + u + e by "reml" or "ml". `area` has each row's area, from 0 to D - 1.

    An area's effect is predicted as gamma times its mean residual, with
    gamma = sigma2_u / (sigma2_u + sigma2_e / n). The two variances never use the survey weights w.
    """
    model = _unweighted(y, X, area, D, method)
    return model if w is None else _weighted(model, y, X, area, w / w.mean())


def _weighted(
    model: UnitModel, y: FloatArray, X: FloatArray, area: IntArray, w: FloatArray
) -> UnitModel:
    """You and Rao's coefficients and area effects, with the coefficients' covariance."""
    D, u, e = len(model.n), model.sigma2_u, model.sigma2_e
    total = np.bincount(area, w, D)
    share = w / total[area]
    n_eff = (model.n > 0) / np.where(model.n > 0, np.bincount(area, share**2, D), 1)
    gamma = n_eff * u / (n_eff * u + e)
    x_mean = np.column_stack([np.bincount(area, share * x, D) for x in X.T]).astype(float)
    rows = w[:, None] * (X - (gamma[:, None] * x_mean)[area])
    inverse = np.linalg.inv(rows.T @ X)
    beta = model.beta + inverse @ (rows.T @ (y - X @ model.beta))
    sums = (total * (1 - gamma))[:, None] * x_mean  # of each area's rows
    Q = inverse @ (e * rows.T @ rows + u * sums.T @ sums) @ inverse.T
    effect = gamma * np.bincount(area, share * (y - X @ beta), D)
    return replace(
        model, beta=beta, Q=Q, gamma=gamma, effect=effect, n_eff=n_eff, x_weighted=x_mean
    )


def _unweighted(y: FloatArray, X: FloatArray, area: IntArray, D: int, method: str) -> UnitModel:
    """Given the ratio of the variances the rest has a formula, so search over that alone."""
    start = np.linalg.lstsq(X, y)[0]  # fitting what this leaves over loses no digits
    Z = np.column_stack([X, y - X @ start])
    n = np.bincount(area, minlength=D)
    means = np.column_stack([np.bincount(area, z, D) for z in Z.T]) / np.maximum(n, 1)[:, None]
    within = (Z - means[area]).T @ (Z - means[area])
    if within[-1, -1] <= 1e-24 * (y @ y):
        raise ValueError(
            tr(
                "Nothing varies around the regression within any area, so the two variances "
                "cannot be told apart. Some areas need two or more sampled units that differ."
            )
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
        n.astype(float), x_mean,
    )  # fmt: skip


def effect_given_sample(model: UnitModel) -> tuple[FloatArray, FloatArray]:
    """The mean and the standard deviation of each area's effect, once its sample is known.

    The mean is gamma times the area's mean residual. With no sample, gamma is 0.
    """
    return model.effect, np.sqrt(model.sigma2_u * (1 - model.gamma))


def predict_means(model: UnitModel, X_mean: FloatArray, N: FloatArray) -> FloatArray:
    """The sampled units' own values, and predictions for the rest.

    `X_mean` has each area's population means of the covariates, and N its number of units.
    """
    model = model.first(len(N))  # leaves out any sampled area that the population does not have
    f = model.n / N  # the share of each area that is in the sample
    # The other units get the regression at their own covariates, plus the area's effect.
    rest = (X_mean - f[:, None] * model.x_mean) @ model.beta + (1 - f) * model.effect
    return f * model.y_mean + np.where(f < 1, rest, 0)


def analytic_mse(model: UnitModel, X_mean: FloatArray, N: FloatArray) -> FloatArray:
    """g1 + g2 + 2 g3 for the unsampled part of each area, plus that part's own errors.

    The model may have more areas than N. They add to what is known about the two variances.
    """
    n, u, e = model.n[model.n > 0], model.sigma2_u, model.sigma2_e
    # The information about the two variances, in units of sigma2_e.
    w2 = (e / (e + n * u)) ** 2
    uu, ue, ee = n**2 @ w2, n @ w2, n.sum() - len(w2) + w2.sum()
    slopes = np.array([e, -u])
    estimation_variance = slopes @ np.linalg.solve(np.array([[uu, ue], [ue, ee]]) / 2, slopes)

    model = model.first(len(N))
    f = model.n / N
    g1 = (1 - model.gamma) * u
    gap = X_mean - f[:, None] * model.x_mean - ((1 - f) * model.gamma)[:, None] * model.x_weighted
    g2 = np.sum((gap @ model.Q) * gap, axis=1)
    g3 = model.n_eff * e**2 / (e + model.n_eff * u) ** 3 * estimation_variance
    return np.where(f < 1, (1 - f) ** 2 * (g1 + 2 * g3) + g2 + (1 - f) * e / N, 0)
