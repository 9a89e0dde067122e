"""The K-Comp-H estimator. Arrays in, arrays out.

y, psi and x have a row for each sample and a column for each area, so that a whole experiment
is one call. `ring` holds the distance between every two areas, capped at H.
"""

from typing import NamedTuple

import numpy as np

from sae_teach._types import FloatArray


class RingFit(NamedTuple):
    estimate: FloatArray
    mse: FloatArray
    b: FloatArray  # sample, area, contrast: the rings of y, then the rings of x


def covariances(a: FloatArray, b: FloatArray, psi: FloatArray, ring: np.ndarray) -> FloatArray:
    """For each sample, the covariance of the truths behind a and b at distance 0, 1, ..., H."""

    def half_squared_gap(pairs: np.ndarray) -> FloatArray:
        """The mean over the pairs of ½ [(a_d - a_j)(b_d - b_j) - psi_d - psi_j]."""
        partners = pairs.sum(axis=1)
        total = (a * b - psi) @ partners - np.sum((a @ pairs) * b, axis=1)
        return total / max(partners.sum(), 1)

    variance = half_squared_gap(ring > 0)
    apart = [variance - half_squared_gap(ring == h) for h in range(1, ring.max() + 1)]
    return np.column_stack([variance, *apart])


def contrasts(ring: np.ndarray, size: FloatArray, H: int) -> FloatArray:
    """For each area and ring, the row that gives (ring mean) - (own value); 0 for an empty ring."""
    members = (ring[:, None, :] == np.arange(1, H + 1)[:, None]) * size
    people = members.sum(axis=2, keepdims=True)
    own = np.eye(len(size))[:, None, :]
    return members / np.where(people > 0, people, 1) - own * (people > 0)


def joint_covariance(
    y: FloatArray, psi: FloatArray, x: FloatArray | None, ring: np.ndarray
) -> FloatArray:
    """Omega, the covariance of all the direct estimates and then all the auxiliary values."""
    truths = covariances(y, y, psi, ring)[:, ring]
    if x is not None:
        yx, xx = (covariances(each, x, 0 * psi, ring)[:, ring] for each in (y, x))
        truths = np.block([[truths, yx], [yx, xx]])
    # Estimated piece by piece, it can give some mix of areas a negative variance. Remove that.
    values, vectors = np.linalg.eigh(truths)
    omega = (vectors * np.maximum(values, 0)[:, None, :]) @ vectors.swapaxes(1, 2)
    own = np.arange(y.shape[1])
    omega[:, own, own] += psi
    return omega


def k_comp_h(
    y: FloatArray, psi: FloatArray, x: FloatArray | None, ring: np.ndarray, size: FloatArray, H: int
) -> RingFit:
    """Add to each direct estimate the mix of contrasts that best cancels its sampling error."""
    A = contrasts(ring, size, H)
    g = psi[:, :, None] * A.any(axis=2)
    values, units = y - y.mean(axis=1, keepdims=True), np.ones((len(y), 1, H))
    if x is None:
        omega = joint_covariance(values, psi, None, ring)
    else:
        # Give x the spread of y, so that its unit cannot affect the clipping of eigenvalues.
        stretch = y.std(axis=1, keepdims=True) / x.std(axis=1, keepdims=True)
        x = stretch * (x - x.mean(axis=1, keepdims=True))
        omega = joint_covariance(values, psi, x, ring)
        A, g = np.block([[A, 0 * A], [0 * A, A]]), np.dstack([g, 0 * g])
        values, units = np.hstack([values, x]), np.dstack([units, units * stretch[:, None]])

    A_omega = (A.reshape(-1, A.shape[2]) @ omega).reshape(len(y), *A.shape)
    V = A_omega @ A.swapaxes(1, 2)
    b = (np.linalg.pinv(V, rtol=1e-10, hermitian=True) @ g[..., None])[..., 0]
    z = np.einsum("dhj,sj->sdh", A, values)
    mse = np.maximum(psi - np.sum(b * g, axis=2), 0)
    return RingFit(y + np.sum(b * z, axis=2), mse, b * units)
