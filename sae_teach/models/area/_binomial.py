"""The arithmetic of the binomial model with a normal area effect on the logit scale.

An area has `yes` successes in n trials, with chance expit(eta), and eta is normal around x'beta.
Neither count need be whole, and an area with no sample has n = 0. Unless a function says
otherwise, its arrays have a row for each value of sigma_u and a column for each area.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, expit, logit

from sae_teach._types import FloatArray
from sae_teach.models.grid import posterior_grid, quantile

_DEPTH = 16  # an integral covers the values whose log density is within this of its peak
_LARGEST = 50  # sigma_u; on the logit scale, far beyond any real spread of rates
_AREAS_AT_ONCE = 200


class Slices(NamedTuple):
    """Each area's posterior of eta, cut into even slices along a last axis."""

    eta: FloatArray
    share: FloatArray
    log_evidence: FloatArray  # the chance of the counts, but for a factor that never changes


def slices(
    yes: FloatArray, n: FloatArray, mean: FloatArray, variance: FloatArray, count: int
) -> Slices:
    """Multiply a normal prior by the binomial likelihood, over the range where that matters."""

    def height(eta: FloatArray) -> FloatArray:
        softplus = np.maximum(eta, 0) + np.log1p(np.exp(-np.abs(eta)))  # log(1 + exp(eta))
        return yes * eta - n * softplus - (eta - mean) ** 2 / (2 * variance)

    def slope(eta: FloatArray) -> FloatArray:
        return yes - n * expit(eta) - (eta - mean) / variance

    # The peak, by Newton's method. A step that would cross half of what is left to search is
    # replaced by that half, since Newton overshoots where expit is flat.
    own, precision = _rough_logit(yes, n)
    low, high = mean - (n - yes) * variance, mean + yes * variance
    peak = np.clip((precision * own + mean / variance) / (precision + 1 / variance), low, high)
    for _ in range(200):
        rise, bend = slope(peak), n * expit(peak) * expit(-peak) + 1 / variance
        found = rise**2 < 1e-4 * bend
        if found.all():
            break
        low, high = np.where(rise > 0, peak, low), np.where(rise > 0, high, peak)
        peak = np.where(
            found, peak, peak + np.clip(rise / bend, (low - high) / 2, (high - low) / 2)
        )
    # The two ends, by Newton's method again, which cannot fail on a curve that only bends down.
    top = height(peak)
    ends = peak + np.multiply.outer([-1, 1], np.sqrt(2 * _DEPTH / bend))
    for _ in range(4):
        ends = ends - (height(ends) - top + _DEPTH) / slope(ends)

    eta = np.linspace(ends[0], ends[1], count)
    share = np.exp(height(eta) - top)
    total = share.sum(axis=0)
    log_evidence = top + np.log(total * (eta[1] - eta[0]) / np.sqrt(2 * np.pi * variance))
    return Slices(np.moveaxis(eta, 0, -1), np.moveaxis(share / total, 0, -1), log_evidence)


class Regression(NamedTuple):
    """The most likely beta at each sigma_u, and what each area adds to its slope and curvature."""

    beta: FloatArray
    Q: FloatArray
    score: FloatArray
    information: FloatArray
    log_density: FloatArray
    settled: np.ndarray


def regression(yes: FloatArray, n: FloatArray, X: FloatArray, sigma_u: FloatArray) -> Regression:
    """Newton's method for beta. Its posterior is taken to be normal around that peak."""
    variance = sigma_u[:, None] ** 2
    own, precision = _rough_logit(yes, n)
    w = 1 / (variance + 1 / precision)
    beta = np.einsum("gij,gj->gi", _inverse_information(X, w), (w * own) @ X)
    count = 24 if sigma_u.max() < 6 else 96  # a wide prior needs more slices to see the likelihood
    for _ in range(40):
        mean = beta @ X.T
        eta, share, log_evidence = slices(yes, n, mean, variance, count)
        # Each derivative has two forms. One keeps its digits for a small sample under a narrow
        # prior, and the other everywhere else.
        rate, effect = _moments(expit(eta), share), _moments(eta - mean[..., None], share)
        small = (effect[1] > variance / 2) & (variance < 1)
        score = np.where(small, yes - n * rate[0], effect[0] / variance)
        by_rate = n * (rate[0] * (1 - rate[0]) - rate[1]) - n**2 * rate[1]
        information = np.where(small, by_rate, (variance - effect[1]) / variance**2)
        information = np.maximum(information, 1e-9 * w)
        Q = _inverse_information(X, information)
        step = np.einsum("gij,gj->gi", Q, score @ X)
        gain = np.sum(step * (score @ X), axis=1)
        log_density = log_evidence.sum(axis=1) + gain / 2 + np.linalg.slogdet(Q)[1] / 2
        # The integrals are rougher at a large sigma_u, so less is asked of them there.
        settled = (gain < 1e-6 * (1 + sigma_u**2) ** 1.5) | (log_density < log_density.max() - 25)
        if settled.all():
            break
        move = np.abs(step @ X.T).max(axis=1, keepdims=True)
        beta = beta + step / np.maximum(move / (1 + sigma_u[:, None]), 1)
    return Regression(beta, Q, score, information, log_density, settled)


@dataclass(frozen=True)
class RatePosterior:
    """`mean` and `variance` are of each area's eta, as the other areas alone would predict it."""

    sigma_u: FloatArray
    chance: FloatArray
    beta: FloatArray
    Q: FloatArray
    mean: FloatArray
    variance: FloatArray
    yes: FloatArray
    n: FloatArray
    converged: bool

    def summary(self) -> FloatArray:
        """Five rows: each area's mean rate, its variance, its 95% limits, and gamma."""
        starts = range(0, len(self.n), _AREAS_AT_ONCE)
        return np.hstack([self._summary(slice(d, d + _AREAS_AT_ONCE)) for d in starts])

    def _summary(self, some: slice) -> FloatArray:
        p, variance = self.chance, self.variance[:, some]
        eta, share, _ = slices(self.yes[some], self.n[some], self.mean[:, some], variance, 80)
        on_logits = _moments(eta, share)
        gamma = np.where(self.n[some] > 0, np.maximum(p @ (1 - on_logits[1] / variance), 0), 0)
        below, width = share.cumsum(axis=-1) - share, eta[..., 1] - eta[..., 0]

        def cdf(value: FloatArray) -> FloatArray:
            place = np.clip((value - eta[..., 0]) / width + 0.5, 0, eta.shape[-1] - 1e-9)
            whole = place.astype(int)[..., None]
            before, within = (np.take_along_axis(a, whole, -1)[..., 0] for a in (below, share))
            return p @ (before + place % 1 * within)

        centre, spread = _over_the_grid(p, *on_logits)
        limits = [expit(quantile(cdf, level, centre, np.sqrt(spread))) for level in (0.025, 0.975)]
        return np.array([*_over_the_grid(p, *_moments(expit(eta), share)), *limits, gamma])

    def left_out(self) -> FloatArray:
        """For the sampled areas, each without its own sample: the predicted rate, and the chances
        of so few successes and of so many."""
        s = self.n > 0
        yes, no = self.yes[s], self.n[s] - self.yes[s]
        mean, variance = self.mean[:, s], self.variance[:, s]
        # Take the area's own evidence out of the posterior of sigma_u as well.
        log_p = (
            np.log(self.chance)[:, None] - slices(yes, yes + no, mean, variance, 24).log_evidence
        )
        p = np.exp(log_p - log_p.max(axis=0))
        nodes = np.linspace(-4.5, 4.5, 46)
        weights, found = np.exp(-(nodes**2) / 2), np.zeros((3, len(yes)))
        for node, weight in zip(nodes, weights / weights.sum(), strict=True):
            rate = expit(mean + node * np.sqrt(variance))
            so_few = np.where(no > 0, betainc(no, yes + 1, 1 - rate), 1)
            so_many = np.where(yes > 0, betainc(yes, no + 1, rate), 1)
            found += weight * np.sum(p * [rate, so_few, so_many], axis=1) / p.sum(axis=0)
        return found


def rate_posterior(yes: FloatArray, n: FloatArray, X: FloatArray) -> RatePosterior:
    """Fit yes ~ Binomial(n, p), with logit(p) = x'beta + u, and flat priors on beta and sigma_u.

    The arguments have one row for each area.
    """
    s = n > 0
    fits: list[Regression] = []  # the latest

    def log_density(sigma_u: FloatArray) -> FloatArray:
        fits[:] = [regression(yes[s], n[s], X[s], sigma_u)]
        return fits[0].log_density

    scale = min(0.3, float(_rough_logit(yes[s], n[s])[1].max()) ** -0.5)
    sigma_u, chance = posterior_grid(log_density, scale, top=4, points=24, limit=_LARGEST)
    matters = chance > 0
    fit = Regression(*(each[matters] for each in fits[0]))

    # What x'beta would be without the area's own counts, which `slices` multiplies back in.
    score, information = np.zeros((2, matters.sum(), len(n)))
    score[:, s], information[:, s] = fit.score, fit.information
    leverage = np.einsum("di,gij,dj->gd", X, fit.Q, X, optimize=True)
    regression_variance = leverage / np.maximum(1 - leverage * information, 1e-4)
    return RatePosterior(
        sigma_u[matters], chance[matters], fit.beta, fit.Q,
        fit.beta @ X.T - regression_variance * score,
        sigma_u[matters, None] ** 2 + regression_variance,
        yes, n, bool(chance[matters] @ fit.settled > 0.99),
    )  # fmt: skip


def _rough_logit(yes: FloatArray, n: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A starting value for each area's logit, and its precision."""
    rate = (yes + 0.5) / (n + 1)
    return logit(rate), n * rate * (1 - rate)


def _inverse_information(X: FloatArray, w: FloatArray) -> FloatArray:
    return np.linalg.inv((X.T * w[:, None, :]) @ X)


def _moments(values: FloatArray, share: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The mean and variance over the last axis."""
    mean = np.sum(share * values, axis=-1)
    return mean, np.sum(share * (values - mean[..., None]) ** 2, axis=-1)


def _over_the_grid(
    p: FloatArray, means: FloatArray, variances: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The mean and variance over the grid as well."""
    mean = p @ means
    return mean, p @ (variances + (means - mean) ** 2)
