"""The arithmetic of the Rao-Yu model. Arrays in, arrays out.

y has a row for each area and a column for each period, and is missing where there is no sample.
X has a further axis for the covariates. Each area has its own small matrices, of periods by
periods, and they are stacked along the first axis.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from sae_teach._types import FloatArray

LARGEST_RHO = 0.995


def lags(T: int) -> FloatArray:
    return np.abs(np.subtract.outer(np.arange(T), np.arange(T)))


def effect_covariance(sigma2_u: float, sigma2_period: float, rho: float, T: int) -> FloatArray:
    """G: the covariance of one area's effects u + v, between any two periods."""
    return sigma2_u + sigma2_period * rho ** lags(T)


def sampling_covariance(psi: FloatArray, correlation: float) -> FloatArray:
    """Psi: the covariance of each area's sampling errors, between any two periods."""
    sd = np.sqrt(np.nan_to_num(psi))
    return sd[:, :, None] * sd[:, None, :] * correlation ** lags(psi.shape[1])


class Regression(NamedTuple):
    beta: FloatArray
    Q: FloatArray
    inverse: FloatArray  # of V = G + Psi, with zeros for the periods that have no sample
    residuals: FloatArray
    restricted_loglik: float  # but for a constant


def regression(y: FloatArray, X: FloatArray, G: FloatArray, Psi: FloatArray) -> Regression:
    """Generalised least squares."""
    seen = ~np.isnan(y)
    both = seen[:, :, None] & seen[:, None, :]
    V = np.where(both, G + Psi, np.eye(len(G)))
    inverse, y = both * np.linalg.inv(V), np.nan_to_num(y)
    weighted = inverse @ X
    Q = np.linalg.inv(np.tensordot(X, weighted, ([0, 1], [0, 1])))
    beta = Q @ np.tensordot(y, weighted, 2)
    r = seen * (y - X @ beta)
    total = np.linalg.slogdet(V)[1].sum() - np.linalg.slogdet(Q)[1]
    return Regression(beta, Q, inverse, r, -0.5 * (total + np.einsum("dt,dts,ds", r, inverse, r)))


def _slopes_of_G(sigma2_period: float, rho: float, T: int) -> FloatArray:
    """Its derivatives in sigma2_u, sigma2_period and rho."""
    lag = lags(T)
    return np.array(
        [np.ones((T, T)), rho**lag, sigma2_period * lag * rho ** np.maximum(lag - 1, 0)]
    )


def estimate_parameters(y: FloatArray, X: FloatArray, Psi: FloatArray) -> tuple[FloatArray, bool]:
    """sigma2_u, sigma2_period and rho by REML, and whether the search converged."""
    seen, T = ~np.isnan(y), y.shape[1]
    noise = np.median(np.einsum("dtt->dt", Psi)[seen])
    spread = np.var(y[seen] - X[seen] @ np.linalg.lstsq(X[seen], y[seen])[0])

    def parameters(point: FloatArray) -> FloatArray:
        """A point has each variance as log(1 + variance / noise), so its unit does not matter."""
        return np.append(noise * np.expm1(point[:2]), point[2])

    def depth(point: FloatArray) -> tuple[float, FloatArray]:
        u, v, rho = parameters(point)
        fit = regression(y, X, effect_covariance(u, v, rho, T), Psi)
        a, weighted = (fit.inverse @ fit.residuals[..., None])[..., 0], fit.inverse @ X
        M = a.T @ a - fit.inverse.sum(axis=0)
        M += np.tensordot(weighted @ fit.Q, weighted, ([0, 2], [0, 2]))
        slopes = np.tensordot(_slopes_of_G(v, rho, T), M) / 2
        slopes[:2] *= noise * np.exp(point[:2])
        return -fit.restricted_loglik / len(y) + offset, -slopes / len(y)

    offset = -0.5 * np.log(noise) * (seen.sum() - X.shape[2]) / len(y)
    half = np.log1p(spread / noise / 2)
    searches = [
        minimize(
            depth, start, jac=True, method="L-BFGS-B", options={"ftol": 1e-14, "gtol": 1e-8},
            bounds=[(0, half + 10), (0, half + 10), (-LARGEST_RHO, LARGEST_RHO)],
        )
        for start in ([half, min(half, 0.5), 0.0], [half, 0.1, -0.9], [half / 4, half, 0.85])
    ]  # fmt: skip
    best = min(searches, key=lambda search: search.fun)
    best.x[2] *= best.x[1] > 0  # with no variance, rho means nothing
    return parameters(best.x), best.status != 1


class Prediction(NamedTuple):
    """The estimates, and three parts of each area's matrix of mean squared errors."""

    estimate: FloatArray
    g1: FloatArray
    g2: FloatArray
    g3: FloatArray
    beta: FloatArray
    Q: FloatArray


def predict_periods(
    y: FloatArray, X: FloatArray, Psi: FloatArray, sigma2_u: float, sigma2_period: float, rho: float
) -> Prediction:
    """The BLUP, X beta + B (y - X beta), where the matrix B = G (G + Psi)⁻¹ stands for gamma."""
    T = y.shape[1]
    G = effect_covariance(sigma2_u, sigma2_period, rho, T)
    fit = regression(y, X, G, Psi)
    B = G @ fit.inverse
    estimate = X @ fit.beta + (B @ fit.residuals[..., None])[..., 0]
    gap = X - B @ X
    g1, g2 = G - B @ G, gap @ fit.Q @ gap.swapaxes(1, 2)

    # g3 is the variance that B takes from the three estimated parameters.
    slopes = _slopes_of_G(sigma2_period, rho, T)
    slopes[2] = _slopes_of_G(float(sigma2_period > 0), rho, T)[2]  # its scale cancels in g3
    scaled = fit.inverse @ slopes[:, None]
    information = np.einsum("kdts,ldst->kl", scaled, scaled) / 2
    moved = (np.eye(T) - B) @ slopes[:, None]
    mixed = np.tensordot(np.linalg.pinv(information, 1e-12, hermitian=True), moved, 1)
    g3 = np.sum(moved @ fit.inverse @ mixed.swapaxes(2, 3), axis=0)
    return Prediction(estimate, g1, g2, g3, fit.beta, fit.Q)
