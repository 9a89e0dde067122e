"""Shrink yearly logits toward a prior. Arrays in, arrays out.

z and psi have a row for each year and a column for each area. With no sample, z is missing.
"""

from typing import NamedTuple

import numpy as np

from sae_teach._search import highest_point
from sae_teach._types import FloatArray

ANCHORS = ["census", "previous", "kalman"]


class Filtered(NamedTuple):
    prior: FloatArray
    gamma: FloatArray
    estimate: FloatArray
    variance: FloatArray
    residual: FloatArray  # z - prior, in standard deviations
    loglik: float


def adjusted_proportions(p: FloatArray, n: FloatArray) -> FloatArray:
    """A share of exactly 0 or 1 has no logit. Add half a success and half a failure to those."""
    return np.where((p == 0) | (p == 1), (n * p + 0.5) / (n + 1), p)


def shrink_by_year(
    sigma2_u: float,
    z: FloatArray,
    psi: FloatArray,
    census: FloatArray,
    anchor: str,
    start: float = 0,
) -> Filtered:
    """`start` is the variance of the census around the first year's prior."""
    sampled = ~np.isnan(z)
    z, psi = np.where(sampled, z, 0), np.where(sampled, psi, np.inf)
    mean, carried, years = census, np.full(len(census), float(start)), []
    for z_t, psi_t in zip(z, psi, strict=True):
        spread = carried + sigma2_u
        gamma = spread / (spread + psi_t)
        estimate, variance = mean + gamma * (z_t - mean), (1 - gamma) * spread
        years.append((mean, gamma, estimate, variance, spread + psi_t))
        if anchor != "census":
            mean, carried = estimate, variance if anchor == "kalman" else 0 * variance
    prior, gamma, estimate, variance, total = np.swapaxes(years, 0, 1)
    residual = np.where(sampled, (z - prior) / np.sqrt(total), np.nan)
    loglik = -0.5 * np.sum((np.log(2 * np.pi * total) + residual**2)[sampled])
    return Filtered(prior, gamma, estimate, variance, residual, float(loglik))


def most_likely_variance(
    z: FloatArray, psi: FloatArray, census: FloatArray, anchor: str, start: float = 0
) -> float:
    largest = 4 * np.nanmax((z - census) ** 2) + np.nanmin(psi)
    grid = np.append(0, largest * np.geomspace(1e-6, 1, 15))
    return highest_point(lambda s: shrink_by_year(s, z, psi, census, anchor, start).loglik, grid)
