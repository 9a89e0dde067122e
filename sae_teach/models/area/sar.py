"""The arithmetic of simultaneously autoregressive (SAR) area effects. Arrays in, arrays out.

An area with no sample has a missing y. The rows of W add up to 1, or to 0 for an island.

The effects have covariance sigma2_u C⁻¹, with C = (I - rho W)'(I - rho W). That covariance is
full, but C is sparse. So is M = C + sigma2_u diag(w), where w is 1 / psi, or 0 with no sample.
Everything follows from those two: the direct estimates' covariance V has the inverse
C M⁻¹ diag(w), and log |V| is log |M| - log |C| plus a constant.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky_banded
from scipy.linalg.lapack import dgesv, dpbsv
from scipy.sparse import csr_array, eye_array, tril
from scipy.sparse.csgraph import reverse_cuthill_mckee

from sae_teach._search import highest_point
from sae_teach._types import FloatArray
from sae_teach.models.area.area_variance import least_variance

LIMIT = 0.99


def correlation_shape(W: csr_array, rho: float) -> FloatArray:
    """The covariance of the area effects, divided by sigma2_u."""
    return _inverse(_precision(W, rho).toarray())


def estimate_sar(
    y: FloatArray, X: FloatArray, psi: FloatArray, W: csr_array, rho: float | None,
    tick: Callable[[], object],
) -> tuple[float, float]:  # fmt: skip
    """REML estimates of sigma2_u and, unless it is given, rho. `tick` is called for each rho."""
    s = ~np.isnan(y)
    residuals = np.where(s, y - X @ np.linalg.lstsq(X[s], y[s])[0], 0)
    # As in the ordinary model, the solution is bounded, and we work in units of the bound.
    bound = max(psi[s].max(), 2 * (residuals @ residuals) / (s.sum() - X.shape[1]))
    unit = bound * 2 * (1 + W.sum(axis=0).max())
    w, lowest = _precisions(psi / unit), _lowest_sigma2_u(psi / unit)
    grid = np.linspace(np.log(lowest), 0, int(-np.log(lowest) / 2) + 2)

    # Number the areas so that neighbours are close. Then C has only a few diagonals.
    order = reverse_cuthill_mckee(csr_array(W + W.T + W.T @ W), symmetric_mode=True)
    W, w = W[order][:, order], w[order]
    Z = np.column_stack([X, residuals / np.sqrt(unit)])[order] * s[order, None]
    likelihood_at = _restricted_likelihood(W, Z, w)

    @cache
    def profile(rho: float) -> tuple[float, float]:
        """The highest restricted likelihood at this rho, and the log of its sigma2_u."""
        loglik = cache(likelihood_at(rho))
        best = highest_point(loglik, grid)
        tick()
        return loglik(best), best

    if rho is None:
        # Where sigma2_u is at its lowest, the likelihood still tilts towards a better rho.
        rho = highest_point(lambda rho: profile(rho)[0], np.linspace(-LIMIT, LIMIT, 9))
        rho = rho if profile(rho)[1] > grid[0] else 0.0
    best = profile(rho)[1]
    return float(unit * np.exp(best)) if best > grid[0] else 0.0, float(rho)


def _restricted_likelihood(
    W: csr_array, Z: FloatArray, w: FloatArray
) -> Callable[[float], Callable[[float], float]]:
    """From rho to a function of the log of sigma2_u, up to a constant. Z is X, then y."""
    # C is I - rho (W + W') + rho² W'W. Each part is stored by its diagonals.
    parts = [eye_array(len(w)), -(W + W.T), W.T @ W]
    lower = [tril(part, format="coo") for part in parts]
    bands = np.zeros((3, max((each.row - each.col).max(initial=0) for each in lower) + 1, len(w)))
    for band, each in zip(bands, lower, strict=True):
        band[each.row - each.col, each.col] = each.data
    products, wZ = np.array([part @ Z for part in parts]), np.asfortranarray(w[:, None] * Z)

    def at(rho: float) -> Callable[[float], float]:
        C, CZ = (each[0] + rho * each[1] + rho**2 * each[2] for each in (bands, products))
        half_log_C = np.log(cholesky_banded(C, lower=True)[0]).sum()

        def loglik(log_sigma2_u: float) -> float:
            M = C.copy(order="F")
            M[0] += np.exp(log_sigma2_u) * w
            # LAPACK is called directly, since with few areas SciPy's checks take most of the time.
            root, solved, _ = dpbsv(M, wZ, lower=True, overwrite_ab=True)
            S = np.einsum("di,dj", CZ, solved)  # Z'V⁻¹Z
            factors, _, beta, _ = dgesv(S[:-1, :-1], S[:-1, -1])
            log_XVX, squares = np.log(abs(factors.diagonal())).sum(), S[-1, -1] - S[-1, :-1] @ beta
            return float(half_log_C - np.log(root[0]).sum() - (log_XVX + squares) / 2)

        return loglik

    return at


def predict_sar(
    y: FloatArray, X: FloatArray, psi: FloatArray, W: csr_array,
    sigma2_u: float, rho: float, rho_known: bool,
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray, float]:  # fmt: skip
    """The EBLUP, its MSE g1 + g2 + 2 g3 - g4, beta and its covariance Q, and rho's variance."""
    if np.nanmin(psi) < _lowest_sigma2_u(psi):
        sigma2_u = max(sigma2_u, _lowest_sigma2_u(psi))
    w, y, C = _precisions(psi, sigma2_u), np.nan_to_num(y), _precision(W, rho)
    R = _inverse(C.toarray() + np.diag(sigma2_u * w))  # M⁻¹
    E = (C @ R).T  # turns the area effects into their prediction errors
    precision = w[:, None] * E  # V⁻¹, with zeros for the unsampled areas
    weighted = precision @ X
    Q = np.linalg.inv(X.T @ weighted)
    beta = Q @ weighted.T @ y
    estimate = X @ beta + sigma2_u * R @ (w * (y - X @ beta))
    g1, g2 = sigma2_u * np.diag(R), _diagonal(E @ X @ Q, E @ X)

    # E times the slopes of the effects' covariance, in sigma2_u and in rho.
    moved = [R]
    if not rho_known:
        turned = (W + W.T - 2 * rho * W.T @ W) @ R
        moved.append(sigma2_u * turned.T @ correlation_shape(W, rho))
    # How uncertain those two are.
    projected = [w[:, None] * each - weighted @ (Q @ ((X.T * w) @ each)) for each in moved]
    information = np.array([[np.einsum("ij,ji", a, b) / 2 for a in projected] for b in projected])
    V = np.linalg.inv(information)
    weighed = [each @ precision for each in moved]
    g3 = sum(V[j, k] * _diagonal(weighed[j], moved[k]) for j, k in np.ndindex(V.shape))
    g4 = np.zeros_like(g1)
    if not rho_known:
        bend = _diagonal(moved[1], turned.T) - sigma2_u * np.sum((W @ R) ** 2, axis=0)
        g4 = V[0, 1] * _diagonal(R, turned.T) + V[1, 1] * bend
    # g1 + g3 - g4 estimates the true g1, so it may not go below 0.
    return estimate, np.maximum(g1 + g3 - g4, 0) + g2 + g3, beta, Q, 0 if rho_known else V[1, 1]


def _lowest_sigma2_u(psi: FloatArray) -> float:
    """The lowest sigma2_u to try. Below it, one very precise area would swamp the arithmetic."""
    return max(least_variance(psi), 1e-9 * float(np.nanmedian(psi)))


def _precision(W: csr_array, rho: float) -> csr_array:
    A = eye_array(W.shape[0]) - rho * W
    return csr_array(A.T @ A)


def _precisions(psi: FloatArray, scale: float = 1.0) -> FloatArray:
    """1 / psi, or 0 with no sample. An area counted in full gets a vanishing psi."""
    vanishing = 1e-14 * (psi[psi > 0].min() if (psi > 0).any() else scale)
    return np.nan_to_num(1 / np.where(psi == 0, vanishing, psi))


def _inverse(A: FloatArray) -> FloatArray:
    return cho_solve(cho_factor(A, overwrite_a=True), np.eye(len(A)), overwrite_b=True)


def _diagonal(A: FloatArray, B: FloatArray) -> FloatArray:
    """The diagonal of A B', without the rest of it."""
    return np.einsum("ij,ij->i", A, B)
