"""The Fay-Herriot predictor and its mean squared error. Arrays in, arrays out.

An area with no sample has a missing y.
"""

from dataclasses import dataclass

import numpy as np

from sae_teach._types import FloatArray
from sae_teach.models._formula import rows
from sae_teach.models.area.area_variance import (
    estimate_area_variance,
    psi_for_g3,
    weighted_regression,
)


@dataclass(frozen=True)
class Prediction:
    """A fitted model, and what it says about each area."""

    sigma2_u: float
    converged: bool
    beta: FloatArray
    Q: FloatArray
    gamma: FloatArray
    synthetic: FloatArray
    estimate: FloatArray
    g1: FloatArray
    g2: FloatArray
    g3: FloatArray
    mse: FloatArray


def shrinkage_weight(sigma2_u: float | FloatArray, psi: FloatArray) -> FloatArray:
    """Weight on the direct estimate: near 1 for a precise area, near 0 for a noisy one."""
    return sigma2_u / (sigma2_u + psi)


def eblup(y: FloatArray, X: FloatArray, psi: FloatArray, method: str) -> Prediction:
    """Estimate sigma2_u, then predict every area.

    y has the direct estimates, psi their variances, and X a row of covariates for each area, with
    a 1 for the constant. `method` is "reml", "ml", "moments" or "adjusted".

    An area with no sample has a missing y. That is the same as a sample with infinite variance:
    w and gamma are 0, the estimate is synthetic, and the MSE comes to sigma2_u + x'Qx.
    """
    sampled = ~np.isnan(y)
    sigma2_u, converged = estimate_area_variance(y[sampled], rows(X, sampled), psi[sampled], method)
    y, psi = np.where(sampled, y, 0), np.where(sampled, psi, np.inf)

    # The estimate: a weighted regression, and a weighted mean of it and the direct estimate.
    w = 1 / (sigma2_u + psi)
    beta, Q = weighted_regression(y, X, w)
    gamma = shrinkage_weight(sigma2_u, psi)
    synthetic = X @ beta
    estimate = gamma * y + (1 - gamma) * synthetic

    # The MSE: g1 is from the area effect, g2 from estimating beta, g3 from estimating sigma2_u.
    leverage = np.sum((Q @ X.T) * X.T, axis=0)  # x'Qx, for each area
    w_for_g3 = 1 / (sigma2_u + psi_for_g3(sigma2_u, psi[sampled]))
    variance, bias = _variance_and_bias(sigma2_u, w_for_g3, leverage[sampled], method)
    g1 = (1 - gamma) * sigma2_u  # equal to gamma * psi
    g2 = (1 - gamma) ** 2 * leverage
    g3 = (1 - gamma) ** 2 * w * variance
    # g1 + g3 - bias (1 - gamma)² estimates the true g1, so it may not go below 0. With
    # REML the bias is 0, and the next line is g1 + g2 + 2 g3.
    mse = np.maximum(g1 + g3 - sampled * bias * (1 - gamma) ** 2, 0) + g2 + g3
    return Prediction(sigma2_u, converged, beta, Q, gamma, synthetic, estimate, g1, g2, g3, mse)


def _variance_and_bias(
    sigma2_u: float, w: FloatArray, leverage: FloatArray, method: str
) -> tuple[float, float]:
    """The large-sample variance and bias of the estimate of sigma2_u."""
    D, sum_w, sum_w2 = len(w), float(w.sum()), float(w @ w)
    if method == "moments":
        return 2 * D / sum_w**2, 2 * (D * sum_w2 - sum_w**2) / sum_w**3
    if method == "ml":
        return 2 / sum_w2, -float(w**2 @ leverage) / sum_w2
    if method == "adjusted":
        return 2 / sum_w2, 2 / (sigma2_u * sum_w2)
    return 2 / sum_w2, 0.0
