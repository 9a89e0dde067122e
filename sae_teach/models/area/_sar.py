"""The arithmetic of simultaneously autoregressive (SAR) area effects. Arrays in, arrays out.

An area with no sample has a missing y. The rows of W add up to 1, or to 0 for an island.
"""

import numpy as np

from sae_teach._search import highest_point
from sae_teach._types import FloatArray
from sae_teach.models.area._area_variance import (
    estimate_area_variance,
    information,
    log_likelihood,
    score,
)

LIMIT = 0.99


def correlation_shape(W: FloatArray, rho: float) -> FloatArray:
    """The covariance of the area effects, divided by sigma2_u."""
    spread = np.linalg.inv(np.eye(len(W)) - rho * W)
    return spread @ spread.T


def estimate_sar(
    y: FloatArray, X: FloatArray, psi: FloatArray, W: FloatArray, rho: float | None
) -> tuple[float, float, bool]:
    """REML estimates of sigma2_u and, unless it is given, rho; and whether they converged."""
    s = ~np.isnan(y)
    se = np.sqrt(psi[s])

    def profile(rho: float) -> tuple[float, float, bool]:
        """At a given rho, a rotation turns this model into the ordinary one."""
        values, vectors = np.linalg.eigh(correlation_shape(W, rho)[np.ix_(s, s)] / np.outer(se, se))
        turn = vectors.T / np.outer(np.sqrt(values), se)
        ordinary = turn @ y[s], turn @ X[s], 1 / values
        sigma2_u, converged = estimate_area_variance(*ordinary, "reml")
        loglik = log_likelihood(sigma2_u, *ordinary, "reml") - 0.5 * np.log(values).sum()
        if sigma2_u == 0:
            # Here rho makes no difference. The score points the search to where it does.
            loglik += score(0, *ordinary, "reml") / information(0, *ordinary[1:], "reml") ** 0.5
        return loglik, sigma2_u, converged

    if rho is None:
        rho = highest_point(lambda rho: profile(rho)[0], np.linspace(-LIMIT, LIMIT, 9))
        rho = rho if profile(rho)[1] > 0 else 0.0
    _, sigma2_u, converged = profile(rho)
    return sigma2_u, float(rho), converged


def predict_sar(
    y: FloatArray, X: FloatArray, psi: FloatArray, W: FloatArray,
    sigma2_u: float, rho: float, rho_known: bool,
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray, float]:  # fmt: skip
    """The EBLUP, its MSE g1 + g2 + 2 g3 - g4, beta and its covariance Q, and rho's variance."""
    s, B = ~np.isnan(y), correlation_shape(W, rho)
    own, G = np.ix_(s, s), sigma2_u * B
    precision = np.linalg.inv(G[own] + np.diag(psi[s]))
    weighted = precision @ X[s]
    Q = np.linalg.inv(X[s].T @ weighted)
    beta = Q @ weighted.T @ y[s]
    K = G[:, s] @ precision  # row d: the weight that area d gives to each sampled residual
    estimate = X @ beta + K @ (y[s] - X[s] @ beta)

    E = np.eye(len(y))  # turns the area effects into their prediction errors
    E[:, s] -= K
    g1, g2 = _diagonal(E, G), _diagonal(E @ X @ Q, E @ X)

    # G's slopes in sigma2_u and rho, and how uncertain those two are.
    turn = W + W.T - 2 * rho * W.T @ W
    dB = B @ turn @ B
    slopes = [B] if rho_known else [B, sigma2_u * dB]
    P = precision - weighted @ Q @ weighted.T
    V = np.linalg.inv([[np.sum((P @ a[own]) * (b[own] @ P)) / 2 for a in slopes] for b in slopes])
    moved = [E @ slope[:, s] for slope in slopes]
    g3 = sum(V[j, k] * _diagonal(moved[j] @ precision, moved[k]) for j, k in np.ndindex(V.shape))
    g4 = np.zeros_like(g1)
    if not rho_known:
        bend = V[0, 1] * dB + V[1, 1] * sigma2_u * (dB @ turn @ B - B @ W.T @ W @ B)
        g4 = _diagonal(E @ bend, E)
    # g1 + g3 - g4 estimates the true g1, so it may not go below 0.
    return estimate, np.maximum(g1 + g3 - g4, 0) + g2 + g3, beta, Q, 0 if rho_known else V[1, 1]


def _diagonal(A: FloatArray, B: FloatArray) -> FloatArray:
    """The diagonal of A B', without the rest of it."""
    return np.sum(A * B, axis=1)
