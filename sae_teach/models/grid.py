"""Lay a grid over the posterior of sigma_u, and find the quantiles of a mixture."""

from collections.abc import Callable

import numpy as np

from sae_teach._types import FloatArray


def posterior_grid(
    log_density: Callable[[FloatArray], FloatArray],
    scale: float,
    top: float,
    points: int,
    limit: float = np.inf,
) -> tuple[FloatArray, FloatArray]:
    """Values of sigma_u, and their probabilities. The last call of `log_density` is for those.

    The points are evenly spaced below `scale`, and spread out in proportion above it. The grid
    starts from 0 to `top`, grows until it holds the upper tail, and then closes in on the peak.
    It never grows past `limit`.
    """
    low, high, closing = 0.0, float(np.arcsinh(top / scale)), False
    highest = float(np.arcsinh(limit / scale))
    for _ in range(50):
        edges = np.linspace(low, high, points + 1)
        x = (edges[:-1] + edges[1:]) / 2
        sigma, log_width = scale * np.sinh(x), np.log(np.cosh(x))
        log_p = log_density(sigma) + log_width
        log_tail = log_p + 2 * log_width  # what each point adds to the mean of sigma2_u
        matters = np.flatnonzero((log_p > log_p.max() - 14) | (log_tail > log_tail.max() - 10))
        if matters[-1] == points - 1 and not closing and high < highest:
            high = min(high + max(2, high / 2), highest)
        elif matters[-1] - matters[0] >= 0.4 * points:
            break
        else:
            low, high = edges[max(matters[0] - 1, 0)], edges[min(matters[-1] + 2, points)]
            closing = True
    chances = np.exp(log_p - log_p.max())
    return sigma, chances / chances.sum()


def quantile(
    cdf: Callable[[FloatArray], FloatArray], level: float, mean: FloatArray, sd: FloatArray
) -> FloatArray:
    """Each area's quantile, by halving a range that Chebyshev's inequality says must hold it."""
    reach = sd / np.sqrt(min(level, 1 - level))
    low, high = mean - reach, mean + reach
    for _ in range(26):
        middle = (low + high) / 2
        below = cdf(middle) < level
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2
