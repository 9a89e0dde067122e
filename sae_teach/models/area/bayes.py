"""The Fay-Herriot model by hierarchical Bayes. Arrays in, arrays out.

The priors are flat on beta and on sigma_u. The posterior of sigma_u is then the restricted
likelihood, and at each of its values an area's truth is normal around the BLUP, with variance
g1 + g2. So every answer is an average over a grid of sigma_u, and no sampler is needed.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, roots_hermitenorm

from sae_teach._types import FloatArray
from sae_teach.models._formula import rows
from sae_teach.models.area.prediction import Prediction, shrinkage_weight
from sae_teach.models.grid import posterior_grid, quantile
from sae_teach.models.transformations import Identity, Transformation

_FURTHEST = 5  # standard deviations, at the median of sigma_u


@dataclass(frozen=True)
class Posterior:
    """One row for each value of sigma_u, and in `gamma`, `blup` and `g2` a column for each area."""

    sigma_u: FloatArray
    chance: FloatArray
    beta: FloatArray
    Q: FloatArray
    gamma: FloatArray
    blup: FloatArray
    g2: FloatArray
    X: FloatArray

    @cached_property
    def g1(self) -> FloatArray:
        return (1 - self.gamma) * self.sigma_u[:, None] ** 2

    @cached_property
    def summary(self) -> Prediction:
        """Posterior means. g3 is the variance of the BLUP over the grid, and counts once."""
        p = self.chance
        beta, estimate = p @ self.beta, p @ self.blup
        g1, g2, g3 = p @ self.g1, p @ self.g2, p @ (self.blup - estimate) ** 2
        Q = np.tensordot(p, self.Q, 1) + ((self.beta - beta).T * p) @ (self.beta - beta)
        return Prediction(
            float(p @ self.sigma_u**2), True, beta, Q, p @ self.gamma, self.X @ beta,
            estimate, g1, g2, g3, g1 + g2 + g3,
        )  # fmt: skip

    def quantile(self, level: float) -> FloatArray:
        whole, sd = self.summary, np.sqrt(np.maximum(self.g1 + self.g2, 1e-300))

        def cdf(value: FloatArray) -> FloatArray:
            return self.chance @ ndtr((value - self.blup) / sd)

        return quantile(cdf, level, whole.estimate, np.sqrt(whole.mse))

    def bounds(self, T: Transformation) -> tuple[FloatArray, FloatArray]:
        """A value beyond these is carried back as if it were on them.

        The posterior's tails are so long that the mean of an exponential does not exist, and with
        few areas a remote sigma_u would rule any average.
        """
        whole, middle = self.summary, np.searchsorted(self.chance.cumsum(), 0.5)
        reach = _FURTHEST * np.sqrt(self.g1[middle] + self.g2[middle] + whole.g3)
        reach = np.full_like(reach, np.inf) if isinstance(T, Identity) else reach
        return whole.estimate - reach, np.minimum(
            whole.estimate + reach, T._ceiling(whole.estimate)
        )

    def carried_back(self, T: Transformation, back: str) -> tuple[FloatArray, FloatArray]:
        """The posterior mean, or else median, of T⁻¹; and its mean squared distance from T⁻¹."""
        whole = self.summary
        if isinstance(T, Identity):
            return whole.estimate, whole.mse
        (low, high), sd = self.bounds(T), np.sqrt(self.g1 + self.g2)
        centre = T.inverse(self.quantile(0.5) if back == "naive" else whole.estimate)
        first, second = np.zeros(len(centre)), np.zeros(len(centre))
        nodes, weights = roots_hermitenorm(32)
        for node, weight in zip(nodes, weights / weights.sum(), strict=True):
            gap = T.inverse(np.clip(self.blup + node * sd, low, high)) - centre
            first += weight * (self.chance @ gap)
            second += weight * (self.chance @ gap**2)
        if back == "naive":
            return centre, second
        return centre + first, np.maximum(second - first**2, 0)

    def draw(self, count: int, rng: np.random.Generator) -> FloatArray:
        """Draw sigma_u, then beta, then all the truths. One row for each draw."""
        drawn = np.empty((count, len(self.X)))
        points = rng.choice(len(self.chance), count, p=self.chance)
        for g in np.unique(points):
            size, left = int(np.sum(points == g)), 1 - self.gamma[g]
            beta_errors = (
                rng.standard_normal((size, self.X.shape[1])) @ np.linalg.cholesky(self.Q[g]).T
            )
            own = np.sqrt(left) * self.sigma_u[g] * rng.standard_normal((size, len(self.X)))
            drawn[points == g] = self.blup[g] + left * (beta_errors @ self.X.T) + own
        return drawn


def posterior(y: FloatArray, X: FloatArray, psi: FloatArray) -> Posterior:
    """Fit the model at each value of sigma_u on a grid, and give each value its probability.

    The result has `sigma_u`, its `chance`, and each area's `blup` at each value. The estimate is
    ``chance @ blup``: see its `summary` and `quantile`. An area with no sample has a missing y.
    """
    s = ~np.isnan(y)
    own_X, own_psi = rows(X, s), psi[s]
    residuals = y[s] - own_X @ np.linalg.lstsq(own_X, y[s])[0]
    # Lay the grid out: up to about `top`, with its finest steps near `scale`.
    top = np.sqrt(max(own_psi.max(), 4 * np.mean(residuals**2))) or 1.0
    # Nothing changes much until sigma_u reaches the error of the regression.
    scale = np.sum(1 / own_psi[own_psi > 0], initial=top**-2) ** -0.5

    def regressions(sigma_u: FloatArray, outcome: FloatArray) -> tuple[FloatArray, ...]:
        """Weighted least squares at every value at once: the weights, beta and Q."""
        w = 1 / (sigma_u[:, None] ** 2 + own_psi)
        Q = np.linalg.inv(np.array([(own_X.T * each) @ own_X for each in w]))
        return w, np.einsum("gij,gj->gi", Q, (w * outcome) @ own_X), Q

    def log_density(sigma_u: FloatArray) -> FloatArray:
        """The restricted log-likelihood. The prior is flat, so this is the log of the posterior."""
        w, beta, Q = regressions(sigma_u, residuals)
        fit = np.sum(np.log(w) - w * (residuals - beta @ own_X.T) ** 2, axis=1)
        return (fit + np.linalg.slogdet(Q)[1]) / 2

    sigma_u, chance = posterior_grid(log_density, scale, top, points=64)
    # Drop the values whose chance is too small to change any result.
    matters = chance * np.maximum(sigma_u**2 / (chance @ sigma_u**2), 1) > 1e-12
    sigma_u, chance = sigma_u[matters], chance[matters] / chance[matters].sum()

    # Shrink as the EBLUP does, once for each value of sigma_u.
    _, beta, Q = regressions(sigma_u, y[s])
    gamma = shrinkage_weight(sigma_u[:, None] ** 2, np.where(s, psi, np.inf))
    blup = gamma * np.where(s, y, 0) + (1 - gamma) * (beta @ X.T)
    g2 = (1 - gamma) ** 2 * np.array([np.sum((each @ X.T) * X.T, axis=0) for each in Q])
    return Posterior(sigma_u, chance, beta, Q, gamma, blup, g2, X)
