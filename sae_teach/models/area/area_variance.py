"""Estimate the Fay-Herriot model's area variance, sigma2_u. Arrays in, numbers out.

y holds the direct estimates, psi their variances and X the covariates, for sampled areas only.
Nothing here builds a matrix with a row and a column for each area. An area that was counted in
full has a psi of 0.
"""

from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from sae_teach._language import phrase
from sae_teach._types import FloatArray

METHODS = {
    "reml": "REML",
    "ml": "ML",
    "moments": phrase("moments"),
    "adjusted": phrase("adjusted REML"),
    "bayes": phrase("hierarchical Bayes"),
}
# Sampled areas beyond the coefficients: for a peak to exist, or the posterior mean of sigma2_u.
SPARE_AREAS = {"adjusted": 3, "bayes": 4}
_TOLERANCE = 1e-11  # relative, so that the unit of y does not matter


def weighted_regression(
    y: FloatArray, X: FloatArray, w: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The coefficients beta and their covariance Q = (X'WX)⁻¹."""
    XW = X.T * w
    Q = np.linalg.inv(XW @ X)
    return Q @ (XW @ y), Q


def log_likelihood(
    sigma2_u: float, y: FloatArray, X: FloatArray, psi: FloatArray, method: str = "ml"
) -> float:
    """What the method maximises. For REML and adjusted REML, up to a constant."""
    w = 1 / (sigma2_u + psi)
    beta, Q = weighted_regression(y, X, w)
    value = -0.5 * np.sum(np.log(2 * np.pi / w) + w * (y - X @ beta) ** 2)
    if method in ("reml", "adjusted"):
        value += 0.5 * np.linalg.slogdet(Q)[1]
    if method == "adjusted":
        value += np.log(sigma2_u)
    return float(value)


def score(sigma2_u: float, y: FloatArray, X: FloatArray, psi: FloatArray, method: str) -> float:
    """The slope of the log-likelihood in sigma2_u."""
    w = 1 / (sigma2_u + psi)
    XW = X.T * w
    Q = np.linalg.inv(XW @ X)
    r = w * (y - X @ (Q @ (XW @ y)))
    slope = 0.5 * (r @ r - w.sum())
    if method != "ml":
        XW *= w  # in place, which saves time with many areas
        slope += 0.5 * (Q @ (XW @ X)).trace()
    return slope + 1 / sigma2_u if method == "adjusted" else slope


def information(sigma2_u: float, X: FloatArray, psi: FloatArray, method: str) -> float:
    """The expected curvature of the log-likelihood in sigma2_u."""
    w = 1 / (sigma2_u + psi)
    if method == "ml":
        return 0.5 * (w @ w)
    XW = X.T * w
    Q = np.linalg.inv(XW @ X)
    M2, M3 = Q @ ((XW * w) @ X), Q @ ((XW * w**2) @ X)
    curvature = 0.5 * (w @ w - 2 * M3.trace() + (M2 @ M2).trace())
    return curvature + 1 / sigma2_u**2 if method == "adjusted" else curvature


def least_variance(psi: FloatArray) -> float:
    """A sigma2_u that is as good as 0, and that can be divided by even where psi is 0."""
    positive = psi[psi > 0]
    return 1e-7 * float(positive.min()) if len(positive) else 1e-30


def psi_for_comparing(psi: FloatArray) -> FloatArray:
    """psi for choosing among models: an area counted in full ranks with the best of the others.

    With a psi of 0, a model that happens to pass through that area could win by any margin.
    """
    return np.where(psi == 0, psi[psi > 0].min(), psi) if psi.any() else psi


def psi_for_g3(sigma2_u: float, psi: FloatArray) -> FloatArray:
    """psi for judging how well sigma2_u is known.

    The large-sample formula would let one area with a psi of 0 pin a small sigma2_u down
    exactly. So such an area's total variance is kept up to the smallest psi of the others.
    """
    if psi.all() or not (psi > 0).any():
        return psi
    return np.where(psi == 0, max(psi[psi > 0].min() - sigma2_u, 0), psi)


def estimate_area_variance(
    y: FloatArray, X: FloatArray, psi: FloatArray, method: str
) -> tuple[float, bool]:
    """Return sigma2_u, and whether the search converged.

    If some psi is 0, `least_variance` takes the place of a sigma2_u of 0.
    """
    X = np.asfortranarray(X)  # column by column, which makes X'W quick
    residuals = y - X @ weighted_regression(y, X, np.ones(len(y)))[0]
    spread = residuals @ residuals / (len(y) - X.shape[1])
    # The solution is below this bound, except for adjusted REML. Working in its units keeps
    # the powers of w within floating point, however large or small y is.
    unit = max(psi.max(), 2 * spread) or 1.0
    y, psi = residuals / np.sqrt(unit), psi / unit
    solve = _solve_moments if method == "moments" else _maximise
    sigma2_u, converged = solve(y, X, psi, method)
    return float(sigma2_u * unit), converged


def _solve_moments(y: FloatArray, X: FloatArray, psi: FloatArray, _: str) -> tuple[float, bool]:
    """Make the weighted squared residuals add up to their degrees of freedom."""

    def excess(sigma2_u: float) -> float:
        w = 1 / (sigma2_u + psi)
        beta = weighted_regression(y, X, w)[0]
        return w @ (y - X @ beta) ** 2 - (len(y) - X.shape[1])

    least = least_variance(psi)
    low = 0.0 if psi.all() else least
    if excess(low) <= 0:
        return low, True
    root, report = brentq(excess, low, 1, xtol=1e-8 * least, full_output=True, disp=False)
    return root, bool(report.converged)


def _maximise(y: FloatArray, X: FloatArray, psi: FloatArray, method: str) -> tuple[float, bool]:
    """Find every peak of the likelihood and keep the highest.

    With very unequal psi there can be several, and one of them can be at 0. A peak lies
    wherever the score turns from positive to negative between two points of a coarse grid.
    """

    @cache
    def slope(sigma2_u: float) -> float:
        return score(sigma2_u, y, X, psi, method)

    grid = [1.0]
    while slope(grid[-1]) > 0:
        grid.append(3 * grid[-1])
    exact = not psi.all()
    low = least_variance(psi) if exact else psi.min()
    while grid[0] > (3 * low if exact else low / 3):
        grid.insert(0, grid[0] / 3)
    # The adjusted score is infinite at 0, and positive anywhere below 2 min(psi) / D.
    grid.insert(0, low if exact else grid[0] / len(y) if method == "adjusted" else 0.0)

    def peak_between(low: float, high: float) -> tuple[float, bool]:
        root, report = brentq(
            slope, low, high, xtol=1e-15 * high, rtol=_TOLERANCE, full_output=True, disp=False
        )
        return root, bool(report.converged)

    peaks = [peak_between(a, b) for a, b in pairwise(grid) if slope(a) > 0 >= slope(b)]
    # Where a psi is 0 the full likelihood rises without end towards 0, whatever the data say.
    if slope(grid[0]) <= 0 and not (peaks and exact and method == "ml"):
        peaks.append((grid[0], True))
    if len(peaks) == 1:
        return peaks[0]
    return max(peaks, key=lambda peak: log_likelihood(peak[0], y, X, psi, method))
