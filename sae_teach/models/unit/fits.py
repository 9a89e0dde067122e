"""What the unit-level models return."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sae_teach.models._model_fit import ModelFit
from sae_teach.models.unit.diagnostics import Working


@dataclass(frozen=True, repr=False, eq=False)
class NestedErrorFit(ModelFit):
    """A fitted nested-error model.

    Attributes
    ----------
    table : DataFrame
        The standard columns, then ``direct`` (the sample mean, weighted if the fit is),
        ``synthetic``, ``gamma``, the predicted ``effect`` and ``n``.
    sigma2_u, sigma2_e : float
        The variances between areas and between units.
    sigma2_psu : float or None
        The variance between the PSUs of one area, if the fit was given ``psu``.
    residuals : Series
        What the regression and the predicted effects leave of each sampled unit.
    r_squared : float
        The share of the outcome's variance that the covariates explain.
    loglik, aic, bic : float
        From the full, unweighted likelihood. Compare sets of covariates on ML fits only.
    """

    sigma2_e: float
    residuals: pd.Series
    loglik: float
    aic: float
    bic: float
    r_squared: float = np.nan
    _working: Working | None = None
    sigma2_psu: float | None = None

    def _parameters(self) -> list[str]:
        return [super()._parameters()[0] + _lower_levels(self.sigma2_psu, self.sigma2_e)]


@dataclass(frozen=True, repr=False, eq=False)
class EmpiricalBestFit(ModelFit):
    """The outcome of `empirical_best`. Its parameters are on the transformed scale.

    Attributes
    ----------
    tables : dict of DataFrame
        For "mean", "headcount", "gap" and any further indicators: the standard columns, then
        ``direct`` (weighted if the fit is), ``gamma``, ``n``, and ``N``, the people or units in
        the census. ``table`` is the one for the chosen indicator.
    group_tables : dict of DataFrame
        The same for the groups, if there are any, without ``gamma``.
    overall : DataFrame
        The same for the whole census, with one row for each indicator.
    sigma2_u, sigma2_e : float
    sigma2_psu, lam : float or None
    residuals : Series
    r_squared : float
        The share of the transformed outcome's variance that the covariates explain.
    """

    tables: dict[str, pd.DataFrame]
    sigma2_e: float
    lam: float | None
    residuals: pd.Series
    group_tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    overall: pd.DataFrame = field(default_factory=pd.DataFrame)
    r_squared: float = np.nan
    _working: Working | None = None
    _choices: str = ""
    sigma2_psu: float | None = None

    def _parameters(self) -> list[str]:
        lam = "" if self.lam is None else f", lambda = {self.lam:.3g}"
        variances = super()._parameters()[0] + _lower_levels(self.sigma2_psu, self.sigma2_e)
        return [*self._choices.splitlines(), variances + lam]


def _lower_levels(sigma2_psu: float | None, sigma2_e: float) -> str:
    psu = "" if sigma2_psu is None else f", sigma2_psu = {sigma2_psu:.4g}"
    return f"{psu}, sigma2_e = {sigma2_e:.4g}"
