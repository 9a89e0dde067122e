"""The posterior of a logistic regression with a normal area effect. Arrays in, arrays out.

logit P(y = 1) = x'beta + u, with flat priors on beta and on sigma_u. A row counts as w answers.
Given sigma_u, beta and u are taken to be normal (Laplace's approximation), so nothing is sampled
by a Markov chain.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit, ndtri

from sae_teach._types import FloatArray, IntArray
from sae_teach.models.grid import posterior_grid

_LARGEST = 50  # sigma_u; on the logit scale, far beyond any real spread of rates


class Answers(NamedTuple):
    """The rows of one yes-or-no question. `area` runs from 0 to D - 1."""

    y: FloatArray
    X: FloatArray
    w: FloatArray
    area: IntArray
    D: int


class Normal(NamedTuple):
    """beta has the covariance Q. Given beta, u moves by -slope (beta - its mean)."""

    beta: FloatArray
    Q: FloatArray
    u: FloatArray
    u_variance: FloatArray
    slope: FloatArray
    log_density: float  # of this sigma_u
    converged: bool


def given_sigma(answers: Answers, sigma_u: float, start: Normal | None = None) -> Normal:
    """Find the peak of beta and u by Newton's method, and then move from it toward their mean."""
    y, X, w, area, D = answers
    add_up = csr_array((np.ones(len(y)), (area, np.arange(len(y)))), (D, len(y)))
    beta, u = (np.zeros(X.shape[1]), np.zeros(D)) if start is None else (start.beta, start.u)

    def height(beta: FloatArray, u: FloatArray) -> float:
        eta = X @ beta + u[area]
        return float(w @ (y * eta - np.logaddexp(0, eta)) - u @ u / (2 * sigma_u**2))

    def solve(for_beta: FloatArray, for_u: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Multiply by the inverse of the curvature, whose block for u is diagonal."""
        first = Q @ (for_beta - slope.T @ for_u)
        return first, u_variance * for_u - slope @ first

    top = height(beta, u)
    for _ in range(100):
        p = expit(X @ beta + u[area])
        bend = w * p * (1 - p)
        u_variance = 1 / (add_up @ bend + 1 / sigma_u**2)
        weighted = bend[:, None] * X
        slope = u_variance[:, None] * (add_up @ weighted)
        Q = np.linalg.inv(X.T @ weighted - (slope.T / u_variance) @ slope)
        rise = X.T @ (w * (y - p)), add_up @ (w * (y - p)) - u / sigma_u**2
        step = solve(*rise)
        if converged := bool(rise[0] @ step[0] + rise[1] @ step[1] < 1e-7):
            break
        for length in 0.5 ** np.arange(30):  # a whole step can pass the peak
            if (reached := height(beta + length * step[0], u + length * step[1])) >= top:
                break
        beta, u, top = beta + length * step[0], u + length * step[1], reached

    log_density = top + (np.linalg.slogdet(Q)[1] + np.log(u_variance / sigma_u**2).sum()) / 2
    # The posterior is skewed, most of all where the rate is near 0 or 1.
    gap = X - slope[area]
    skew = -0.5 * bend * (1 - 2 * p) * (np.sum((gap @ Q) * gap, axis=1) + u_variance[area])
    move = solve(X.T @ skew, add_up @ skew)
    return Normal(beta + move[0], Q, u + move[1], u_variance, slope, log_density, converged)


def separating_direction(y: FloatArray, X: FloatArray) -> FloatArray | None:
    """The direction in which the likelihood of a plain logistic regression never stops rising.

    The columns of X must be about orthonormal. Without such a direction, the result is None.
    """
    beta, step = np.zeros((2, X.shape[1]))
    for _ in range(200):
        p = expit(X @ beta)
        curvature = (X.T * (p * (1 - p))) @ X
        if np.linalg.eigvalsh(curvature)[0] < 1e-10:
            return step
        step = np.linalg.solve(curvature, X.T @ (y - p))
        if np.abs(X @ step).max() < 1e-4:
            return None
        beta = beta + step
    return step


class Posterior(NamedTuple):
    """A grid of sigma_u, each point's probability, and beta and u at each point."""

    sigma_u: FloatArray
    chance: FloatArray
    normals: list[Normal]

    def moments(self) -> tuple[FloatArray, FloatArray]:
        """The mean and the covariance of beta."""
        betas = np.array([each.beta for each in self.normals])
        gaps = betas - self.chance @ betas
        within = np.tensordot(self.chance, [each.Q for each in self.normals], 1)
        return self.chance @ betas, within + (gaps.T * self.chance) @ gaps

    def draw(self, count: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        """beta and u, with a column for each draw."""
        point = np.searchsorted(np.cumsum(self.chance), (np.arange(count) + 0.5) / count)
        beta = even_normals(len(self.normals[0].beta), count, rng)
        u = even_normals(len(self.normals[0].u), count, rng)
        for i in np.unique(point):
            at, own = self.normals[i], point == i
            gap = np.linalg.cholesky(at.Q) @ beta[:, own]
            beta[:, own] = at.beta[:, None] + gap
            u[:, own] = at.u[:, None] - at.slope @ gap + np.sqrt(at.u_variance)[:, None] * u[:, own]
        return beta, u


def even_normals(rows: int, count: int, rng: np.random.Generator) -> FloatArray:
    """Each row has the same evenly spaced normal quantiles, shuffled (a Latin hypercube)."""
    quantiles = ndtri((np.arange(count) + 0.5) / count)
    return rng.permuted(np.tile(quantiles, (rows, 1)), axis=1)


def posterior(answers: Answers, done: Callable[[], object]) -> Posterior:
    """`done` is called after each point of the grid."""
    normals: list[Normal] = []

    def log_density(grid: FloatArray) -> FloatArray:
        normals.clear()
        for sigma_u in grid:
            normals.append(given_sigma(answers, sigma_u, normals[-1] if normals else None))
            done()
        return np.array([each.log_density for each in normals])

    scale = min(0.3, 2 / np.sqrt(np.bincount(answers.area, answers.w).max()))
    return Posterior(*posterior_grid(log_density, scale, 4, 20, _LARGEST), normals)
