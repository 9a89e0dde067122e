"""The result of fitting a Fay-Herriot model, and how it shows itself."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from sae_teach._results import AreaEstimates
from sae_teach._types import BoolArray, FloatArray
from sae_teach.models._eblup import Prediction
from sae_teach.models._scale import Profile


class Working(NamedTuple):
    """The data and the fit on the scale that was fitted. T(y) is stretch z + origin."""

    z: FloatArray
    psi: FloatArray
    sampled: BoolArray
    X: FloatArray
    model: Prediction
    stretch: float
    origin: float


@dataclass(frozen=True, repr=False, eq=False)
class FayHerriotFit(AreaEstimates):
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
        transformations. Compare sets of covariates on ML fits only.
    method, transform : str
    lam : float or None
    """

    sigma2_u: float
    coefficients: pd.Series
    std_errors: pd.Series
    converged: bool
    loglik: float
    aic: float
    bic: float
    method: str
    transform: str | None
    lam: float | None
    _profile: Profile | None
    _working: Working

    @property
    def coefficient_table(self) -> pd.DataFrame:
        """Each coefficient, its standard error, their ratio t, and its normal p-value."""
        table = pd.concat([self.coefficients, self.std_errors], axis=1)
        t = table["coefficient"] / table["std_error"]
        return table.assign(t=t, p_value=2 * ndtr(-t.abs()))

    def _sampled(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The sampled areas' residuals, and their covariates."""
        z, psi, s, X, model, stretch, origin = self._working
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

    def __repr__(self) -> str:
        sampled = int(self.table["direct"].notna().sum())
        lines = [self.description, f"{len(self.table):,} areas, {sampled:,} of them sampled"]
        if self.transform is not None:
            lam = "" if self.lam is None else f", lambda = {self.lam:.3g}"
            lines.append(f"transformation: {self.transform}{lam}")
        lines.append(
            f"sigma2_u = {self.sigma2_u:.4g}{'' if self.converged else ' (NOT converged)'}"
        )
        lines.append(f"loglik = {self.loglik:.2f}, AIC = {self.aic:.2f}, BIC = {self.bic:.2f}")
        terms = self.coefficient_table[["coefficient", "std_error"]]
        return "\n".join([*lines, "", terms.to_string(float_format=lambda value: f"{value:.4g}")])
