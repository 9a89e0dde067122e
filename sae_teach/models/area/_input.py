"""Check what `fay_herriot` is given, and put it on the scale that the model is fitted on."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._types import BoolArray, FloatArray
from sae_teach._variances import counted_in_full, sampling_variances
from sae_teach.models._formula import (
    Covariates,
    parse_formula,
    read_covariates,
    read_direct_estimates,
)
from sae_teach.models.area.area_variance import (
    METHODS,
    SPARE_AREAS,
    least_variance,
    psi_for_comparing,
)
from sae_teach.models.area.profile import Profile
from sae_teach.models.scale import check_domain, delta_method, working_scale
from sae_teach.models.transformations import WITH_LAMBDA, Transformation, check_options


class Input(NamedTuple):
    """One entry for each area. y and psi are missing where there is no sample."""

    areas: pd.Index
    y: FloatArray
    psi: FloatArray
    psi_is_transformed: bool  # as it is when it comes from n_eff
    sampled: BoolArray
    complete: BoolArray
    covariates: Covariates


class Scale(NamedTuple):
    """The transformation T, and the direct estimates z and their variances after it."""

    T: Transformation
    z: FloatArray
    psi: FloatArray
    name: str | None
    lam: float | None
    lam_is_estimated: bool
    profile: Profile | None

    def is_zero(self, sigma2_u: float) -> bool:
        """Beside an area that was counted in full, the search stops just above 0."""
        return sigma2_u <= (1.001 * least_variance(self.psi) if (self.psi == 0).any() else 0)


def check_choices(method: str, back: str, mse: str, replicates: int) -> int:
    """Returns the number of replicates."""
    checks.one_of("method", method, list(METHODS))
    checks.one_of("back", back, ["mean", "naive"])
    checks.one_of("mse", mse, ["analytic", "bootstrap"])
    if method == "bayes" and mse == "bootstrap":
        raise ValueError('method="bayes" has its own mse, the posterior variance. Leave mse out.')
    return checks.whole_number("replicates", replicates)


def read_input(
    data: pd.DataFrame, formula: str, variance: str | float | None, area: str | None, method: str,
    transform: str | None, lam: float | None, shift: float, n_eff: str | float | None,
    complete: str | None,
) -> Input:  # fmt: skip
    check_options(transform, lam, shift)
    areas = checks.area_index(data, area)
    parsed = parse_formula(formula, data)
    y = read_direct_estimates(data, parsed.outcome, areas)
    sampled = ~np.isnan(y)
    check_domain(y, parsed.outcome, areas, transform, lam, shift, ends_allowed=n_eff is not None)
    exact = counted_in_full(data, complete, areas, y)
    psi = _variances(data, variance, n_eff, transform, areas, y, exact)
    covariates = read_covariates(data, parsed, areas, sampled, spare=SPARE_AREAS.get(method, 1))
    return Input(areas, y, psi, n_eff is not None, sampled, exact, covariates)


def _variances(
    data: pd.DataFrame,
    variance: str | float | None,
    n_eff: str | float | None,
    transform: str | None,
    areas: pd.Index,
    y: FloatArray,
    exact: BoolArray,
) -> FloatArray:
    """psi on y's own scale or, from n_eff, already on the arcsine scale."""
    if n_eff is None:
        if variance is None:
            raise ValueError("variance must name the column with the sampling variances of y.")
        return sampling_variances(data, variance, areas, y, exact)
    if transform != "arcsine" or variance is not None:
        raise ValueError('n_eff replaces variance, and only with transform="arcsine".')
    n = checks.column_or_number(data, n_eff, areas, missing=True)
    n[exact], sampled = np.inf, ~np.isnan(y)
    checks.refuse(
        sampled & ~(n > 0),
        areas,
        "The effective sample size {n_eff!r} is zero, negative or missing for {where}. Every "
        "sampled area needs one.",
        n_eff=n_eff,
    )
    return 1 / (4 * np.where(sampled, n, np.nan))


def choose_scale(given: Input, transform: str | None, lam: float | None, shift: float) -> Scale:
    """Estimate lambda, if the transformation has one and none is given, and then transform."""
    y, psi, s = given.y, given.psi, given.sampled
    # Box-Cox works in units of the geometric mean when an intercept can absorb the change.
    rescale = transform == "box_cox" and given.covariates.constant is not None
    unit = float(np.exp(np.log(y[s] + shift).mean())) if rescale else 1.0
    profile, estimated = None, False
    if transform in WITH_LAMBDA:
        X = given.covariates.X
        profile = Profile(transform, y[s], X[s], psi_for_comparing(psi[s]), shift, unit)
        if lam is None:
            lam, estimated = profile.best, True
            profile.warn_at_edge()
    T = working_scale(transform, lam, shift, unit)
    z, psi_z = (T.forward(y), psi) if given.psi_is_transformed else delta_method(T, y, psi)
    return Scale(T, z, psi_z, transform, lam, estimated, profile)
