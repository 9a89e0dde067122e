"""The result of fitting a Fay-Herriot model, and how it shows itself."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import BoolArray, FloatArray, Seed
from sae_teach.models._model_fit import ModelFit
from sae_teach.models.area.bayes import Posterior
from sae_teach.models.area.prediction import Prediction
from sae_teach.models.area.profile import Profile
from sae_teach.models.transformations import Transformation


class Working(NamedTuple):
    """The data and the fit on the scale that was fitted. T(y) is stretch z + origin."""

    z: FloatArray
    psi: FloatArray
    sampled: BoolArray
    X: FloatArray  # the user's columns
    basis: FloatArray  # the orthonormal ones that were fitted
    model: Prediction
    T: Transformation
    stretch: float
    origin: float


@dataclass(frozen=True, repr=False, eq=False)
class FayHerriotFit(ModelFit):
    """A fitted Fay-Herriot model.

    Attributes
    ----------
    table : DataFrame
        The standard columns, then ``direct``, ``psi``, ``synthetic`` and ``gamma``, and the
        parts of the analytic MSE, ``g1``, ``g2`` and ``g3``. With a transformation those parts
        are on the transformed scale, as are ``transformed`` and ``transformed_mse``.
    sigma2_u : float
    coefficients, std_errors : Series
        Like `sigma2_u`, on the transformed scale if there is one.
    converged : bool
    loglik, aic, bic : float
        From the full likelihood of the untransformed y, so they compare across
        transformations. Compare sets of covariates on ML fits only. Under the arcsine they are
        missing if a direct estimate is 0 or 1.
    method, transform : str
    lam : float or None
    """

    loglik: float
    aic: float
    bic: float
    method: str
    transform: str | None
    lam: float | None
    _profile: Profile | None
    _working: Working

    def _sampled(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The sampled areas' residuals, and their covariates."""
        z, psi, s, X, _, model, _, stretch, origin = self._working
        gap = z - model.synthetic
        columns = {
            "fitted": stretch * model.synthetic + origin,
            "residual": gap / np.sqrt(model.sigma2_u + psi),
            "area_effect": stretch * model.gamma * gap,
        }
        areas = self.table.index
        return pd.DataFrame(columns, areas)[s], pd.DataFrame(X, areas, self.coefficients.index)[s]

    @property
    def profile(self) -> pd.Series | None:
        """The profile log-likelihood, indexed by lambda. None if there is no lambda."""
        return None if self._profile is None else self._profile.curve.copy()

    @property
    def lam_interval(self) -> tuple[float, float] | None:
        """A 95% profile interval for lambda, cut off at the range that is searched."""
        return None if self._profile is None else self._profile.interval

    def _parameters(self) -> list[str]:
        lam = "" if self.lam is None else f", lambda = {self.lam:.3g}"
        scale = [tr("transformation: {name}", name=self.transform) + lam] if self.transform else []
        fit = f"loglik = {self.loglik:.2f}, AIC = {self.aic:.2f}, BIC = {self.bic:.2f}"
        if np.isnan(self.loglik):
            fit = tr("no AIC, since a direct estimate is 0 or 1; use select_covariates")
        return [*scale, *super()._parameters(), fit]


@dataclass(frozen=True, repr=False, eq=False)
class BayesFit(FayHerriotFit):
    """A Fay-Herriot model fitted by hierarchical Bayes.

    It has all that a `FayHerriotFit` has, as posterior means. ``mse`` is the posterior variance,
    which is g1 + g2 + g3, and ``lower`` and ``upper`` are the 2.5% and 97.5% points.
    """

    _posterior: Posterior

    @property
    def posterior(self) -> pd.Series:
        """The probability of each value of sigma_u on the grid, which is not evenly spaced."""
        found = self._posterior
        return sigma_u_chances(self._working.stretch * found.sigma_u, found.chance)

    def draws(self, count: int = 4000, *, seed: Seed = None) -> pd.DataFrame:
        """Possible truths, on the outcome's own scale: a row for each draw, a column for each area.

        The areas of one row share a sigma_u and a beta, so rows can be ranked or added up.
        """
        count, T = checks.whole_number("count", count), self._working.T
        z = self._posterior.draw(count, np.random.default_rng(seed))
        drawn = T.inverse(np.clip(z, *self._posterior.bounds(T)))
        return pd.DataFrame(drawn, columns=self.table.index).rename_axis("draw")


def sigma_u_chances(sigma_u: FloatArray, chance: FloatArray) -> pd.Series:
    return pd.Series(chance, pd.Index(sigma_u, name="sigma_u"), name="probability")
