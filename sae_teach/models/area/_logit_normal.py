"""A model for rates that takes the counts as they are, zeros included."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._results import area_table
from sae_teach._types import BoolArray
from sae_teach._variances import counted_in_full
from sae_teach.models._formula import (
    Covariates,
    parse_formula,
    read_covariates,
    read_direct_estimates,
)
from sae_teach.models._model_fit import ModelFit
from sae_teach.models.area._binomial import RatePosterior, rate_posterior
from sae_teach.models.area.area_variance import SPARE_AREAS
from sae_teach.models.area.fit import sigma_u_chances


@dataclass(frozen=True, repr=False, eq=False)
class LogitNormalFit(ModelFit):
    """A fitted binomial model with a logit-normal area effect.

    Attributes
    ----------
    table : DataFrame
        The posterior mean as ``estimate``, its variance as ``mse``, and its 2.5% and 97.5%
        points. Then ``direct`` and ``n_eff``; ``psi``, the direct estimate's variance at the
        estimated rate; ``synthetic``, the rate on the regression; and ``gamma``, the share of
        the variance of the area's logit that its own sample removed.
    sigma2_u : float
    coefficients, std_errors : Series
        Posterior means and standard deviations, on the logit scale.
    """

    _posterior: RatePosterior

    @property
    def posterior(self) -> pd.Series:
        """The probability of each value of sigma_u on the grid, which is not evenly spaced."""
        return sigma_u_chances(self._posterior.sigma_u, self._posterior.chance)


def logit_normal(
    data: pd.DataFrame,
    formula: str,
    *,
    n_eff: str | float,
    area: str | None = None,
    complete: str | None = None,
) -> LogitNormalFit:
    """Fit the binomial model with a normal area effect on the logit scale, by hierarchical Bayes.

    An area's n_eff × rate is binomial with chance theta, and logit(theta) = x'beta + u. The priors
    are flat on beta and on sigma_u. Rates of 0 and 1 need no repair, and nothing is random.

    Parameters
    ----------
    data : DataFrame
        One row per area. A row whose rate is missing is an area with no sample.
    formula : str
        Such as ``"rate ~ x"``, with a direct estimate from 0 to 1 on the left.
    n_eff : str or float
        The effective sample size, which need not be whole: see `effective_sizes`.
    area, complete
        As for `fay_herriot`. A complete area with no n_eff counts as the largest sample.

    Notes
    -----
    The arithmetic is in ``sae_teach/models/area/_binomial.py``, and lesson 17 builds it by hand.

    Examples
    --------
    >>> data = pd.DataFrame({"rate": [0, 0.1, 0.3, 0.2, 0.1, 0.4, 0.2, None]})
    >>> table = logit_normal(data, "rate ~ 1", n_eff=10).table
    >>> bool(0 < table.loc[0, "lower"] < table.loc[0, "estimate"] < table.loc[7, "estimate"])
    True
    """
    areas = checks.area_index(data, area)
    parsed = parse_formula(formula, data)
    s = ~np.isnan(read_direct_estimates(data, parsed.outcome, areas))
    rate = checks.proportions(data, parsed.outcome, areas, missing=True)
    exact = counted_in_full(data, complete, areas, rate)
    n = checks.column_or_number(data, n_eff, areas, missing=True)
    n[exact & np.isnan(n)] = np.nanmax(n[s], initial=0)
    checks.refuse(
        s & ~(n > 0),
        areas,
        "The effective sample size {n_eff!r} is zero, negative or missing for {where}. Every "
        "sampled area needs one.",
        n_eff=n_eff,
    )
    covariates = read_covariates(data, parsed, areas, s, spare=SPARE_AREAS["bayes"])
    _check_evidence(covariates, (rate > 1e-12) & (rate < 1 - 1e-12), areas)

    found = rate_posterior(np.where(s, n * rate, 0), np.where(s, n, 0), covariates.X)
    if not found.converged:
        checks.warn(tr("The search for the coefficients did not converge. Try a simpler model."))
    elif found.chance @ found.sigma_u > 3:
        checks.warn(
            tr(
                "sigma_u is put above 3, at which rates would run from almost 0 to almost 1. "
                "Probably the cases are too few to measure it, and the estimates of unsampled "
                "areas are too high or too low. Use larger areas."
            )
        )
    estimate, mse, lower, upper, gamma = found.summary()
    estimate, lower, upper = (np.where(exact, rate, each) for each in (estimate, lower, upper))
    p, n = found.chance, np.where(s, n, np.nan)
    beta = p @ found.beta
    Q = np.tensordot(p, found.Q, 1) + ((found.beta - beta).T * p) @ (found.beta - beta)
    table = area_table(
        areas, estimate, np.where(exact, 0, mse), (lower, upper),
        direct=rate, n_eff=n, psi=np.where(exact, 0, estimate * (1 - estimate) / n),
        synthetic=expit(covariates.X @ beta), gamma=np.where(exact, 1, gamma),
    )  # fmt: skip
    return LogitNormalFit(
        table=table,
        description=tr(
            "Binomial logit-normal model by hierarchical Bayes: {formula}", formula=formula.strip()
        ),
        sigma2_u=float(p @ found.sigma_u**2),
        **covariates.estimates(beta, Q),
        converged=found.converged,
        _posterior=found,
    )


def _check_evidence(covariates: Covariates, between: BoolArray, areas: pd.Index) -> None:
    """A rate of 0 fits any logit that is low enough, so the other rates must pin the model down."""
    X = covariates.X
    needed = X.shape[1] + SPARE_AREAS["bayes"]
    if between.sum() < needed:
        raise ValueError(
            tr(
                "Too few areas have a rate strictly between 0 and 1: {count} coefficients need "
                "{needed}, and there are {found}. Use fewer covariates, or larger areas.",
                count=X.shape[1],
                needed=needed,
                found=between.sum(),
            )
        )
    values, vectors = np.linalg.eigh(X[between].T @ X[between])
    free = vectors[:, values < 1e-10]
    moved = np.abs(covariates.to_user @ free).max(axis=1, initial=0) * np.ptp(
        covariates.raw, axis=0
    )
    names = checks.listing(np.array(covariates.names)[moved > 1e-6])
    checks.refuse(
        np.abs(X @ free).max(axis=1, initial=0) > 1e-6,
        areas,
        "The coefficient of {names} would be infinite: no rate is strictly between 0 and 1 for "
        "{where}. Merge that level with another, or leave the covariate out.",
        names=names,
    )
