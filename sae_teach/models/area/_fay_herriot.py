"""The Fay-Herriot model, from a table of direct estimates to a table of predictions."""

from functools import partial

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._results import Z95, area_table
from sae_teach._types import BoolArray, FloatArray, Seed
from sae_teach._variances import counted_in_full, sampling_variances
from sae_teach.models._formula import parse_formula, read_covariates, read_direct_estimates, rows
from sae_teach.models.area._back import analytic_mse, back_transform, bootstrap_mse, check_finite
from sae_teach.models.area.area_variance import (
    METHODS,
    SPARE_AREAS,
    least_variance,
    log_likelihood,
    psi_for_comparing,
)
from sae_teach.models.area.bayes import posterior
from sae_teach.models.area.fit import BayesFit, FayHerriotFit, Working
from sae_teach.models.area.prediction import eblup
from sae_teach.models.area.profile import Profile
from sae_teach.models.scale import check_domain, delta_method, usual_box_cox, working_scale
from sae_teach.models.transformations import WITH_LAMBDA, check_options


def fay_herriot(
    data: pd.DataFrame,
    formula: str,
    *,
    variance: str | float | None = None,
    area: str | None = None,
    method: str = "reml",
    transform: str | None = None,
    lam: float | None = None,
    back: str = "mean",
    shift: float = 0.0,
    n_eff: str | float | None = None,
    mse: str = "analytic",
    replicates: int = 200,
    seed: Seed = None,
    progress: bool = True,
    complete: str | None = None,
) -> FayHerriotFit:
    """Fit the Fay-Herriot model and predict every area.

    The model is y = x'beta + u + e, where the area effect u has variance sigma2_u and the
    sampling error e has the known variance psi. The prediction (EBLUP) is
    gamma y + (1 - gamma) x'beta, with gamma = sigma2_u / (sigma2_u + psi).

    Parameters
    ----------
    data : DataFrame
        One row per area. A row whose y is missing is an area with no sample.
    formula : str
        Such as ``"y ~ x1 + C(region)"``. A column's name may hold spaces or any other
        character, and is never run. The rest of the right-hand side is evaluated as Python.
    variance : str or float
        The sampling variance of y, on y's own scale.
    area : str, optional
        The column with the area code. By default, the index.
    method : {"reml", "ml", "moments", "adjusted", "bayes"}
        How to estimate sigma2_u. Adjusted REML never gives 0. "bayes" averages over all its
        values, with flat priors on beta and sigma_u, and returns a `BayesFit`. It uses no
        random numbers, and needs four more sampled areas than coefficients.
    transform : str, optional
        "log", "log_shift", "box_cox", "dual", "sqrt", "arcsine" or "logit": see
        `transformation`. Variances go in by the delta method. The mse comes out as the mean
        squared distance from the estimate to the values that the truth might have.
    lam : float, optional
        The transformation's lambda. By default it maximises the profile likelihood (ML).
    back : {"mean", "naive"}
        Average the inverse transformation over what is unknown about the area, or just apply it.
    shift : float
        Added to y before a log, Box-Cox, dual or square root, and taken off afterwards.
    n_eff : str or float, optional
        For the arcsine, in place of `variance`: the effective sample size. The variance is
        then 1 / (4 n_eff), which also serves proportions of 0 and 1.
    mse : {"analytic", "bootstrap"}
        g1 + g2 + 2 g3 with the method's bias correction, or a parametric bootstrap. Both treat
        psi and lambda as known.
    replicates, seed, progress
        For the bootstrap.
    complete : str, optional
        A column that is True for each area that was counted in full. Such an area helps to fit
        the model and keeps its own value, with an mse of 0, whatever its `variance` says.

    Returns
    -------
    FayHerriotFit

    Notes
    -----
    The arithmetic is in ``sae_teach/models/area/_eblup.py`` and ``_area_variance.py``. The model is
    Fay and Herriot's (1979); ``docs/methods.md`` has the formulas and their sources.

    Examples
    --------
    >>> import sae_teach as sae
    >>> milk = sae.load("milk").assign(psi=lambda table: table["std_error"] ** 2)
    >>> fit = fay_herriot(milk, "spending ~ C(major_area)", variance="psi", area="area")
    >>> fit.table.loc[1, ["direct", "gamma", "estimate"]].round(3).tolist()
    [1.099, 0.411, 1.022]
    """
    # Check and align the input.
    checks.one_of("method", method, list(METHODS))
    checks.one_of("back", back, ["mean", "naive"])
    checks.one_of("mse", mse, ["analytic", "bootstrap"])
    if method == "bayes" and mse == "bootstrap":
        raise ValueError('method="bayes" has its own mse, the posterior variance. Leave mse out.')
    replicates = checks.whole_number("replicates", replicates)
    check_options(transform, lam, shift)
    areas = checks.area_index(data, area)
    parsed = parse_formula(formula, data)
    outcome = parsed.outcome
    y = read_direct_estimates(data, outcome, areas)
    s = ~np.isnan(y)  # the sampled areas
    check_domain(y, outcome, areas, transform, lam, shift, ends_allowed=n_eff is not None)
    exact = counted_in_full(data, complete, areas, y)
    psi = _variances(data, variance, n_eff, transform, areas, y, exact)
    covariates = read_covariates(data, parsed, areas, s, spare=SPARE_AREAS.get(method, 1))
    X = covariates.X

    # Choose the scale. Box-Cox works in units of the geometric mean when an intercept can
    # absorb the change.
    rescale = transform == "box_cox" and covariates.constant is not None
    unit = float(np.exp(np.log(y[s] + shift).mean())) if rescale else 1.0
    profile, parameters = None, X.shape[1] + 1
    if transform in WITH_LAMBDA:
        profile = Profile(transform, y[s], X[s], psi_for_comparing(psi[s]), shift, unit)
        if lam is None:
            lam, parameters = profile.best, parameters + 1
            profile.warn_at_edge()
    T = working_scale(transform, lam, shift, unit)
    z, psi_z = delta_method(T, y, psi) if n_eff is None else (T.forward(y), psi)

    # Fit, and come back.
    found = posterior(z, X, psi_z) if method == "bayes" else None
    model = eblup(z, X, psi_z, method) if found is None else found.summary
    at_zero = model.sigma2_u <= (1.001 * least_variance(psi_z) if exact.any() else 0)
    _warn_about(model.converged, at_zero)
    check_finite(T, model.estimate, areas)
    mse_z = model.mse
    if found is not None:
        estimate, mse_y = found.carried_back(T, back)
        ends = [found.quantile(0.025), found.quantile(0.975)]
        if transform == "log" or transform in WITH_LAMBDA:  # the steep ways back
            _warn_if_lopsided(estimate, T.inverse(model.estimate), T.inverse(ends[0]), areas)
    else:
        estimate = back_transform(T, model, back)
        if mse == "bootstrap":
            check_finite(T, model.synthetic, areas)
            mse_z, mse_y = bootstrap_mse(
                T, model, X, psi_z,
                method=method, back=back, replicates=replicates, seed=seed, progress=progress,
            )  # fmt: skip
        else:
            mse_y = analytic_mse(T, model, estimate, areas)
        ends = [model.estimate + side * Z95 * np.sqrt(mse_z) for side in (-1, 1)]
    estimate, lower, upper = (
        np.where(exact, y, each) for each in (estimate, *map(T.inverse, ends))
    )
    jacobian = np.log(T.derivative(y[s])).sum()
    # At a proportion of exactly 0 or 1 the Jacobian is infinite, and y has no density.
    jacobian = jacobian if np.isfinite(jacobian) else np.nan
    loglik = float(log_likelihood(model.sigma2_u, z[s], rows(X, s), psi_z[s]) + jacobian)

    # Report on the scale T(y) = stretch z + origin, which differs from z only for Box-Cox.
    stretch, origin, beta = usual_box_cox(T, model.beta, covariates.constant)
    columns = {
        "direct": y,
        "psi": psi if n_eff is None else 4 * y * (1 - y) * psi,
        "synthetic": T.inverse(model.synthetic),
        "gamma": model.gamma,
        "g1": stretch**2 * model.g1,
        "g2": stretch**2 * model.g2,
        "g3": stretch**2 * model.g3,
    }
    if transform is not None:
        columns["transformed"] = stretch * model.estimate + origin
        columns["transformed_mse"] = stretch**2 * mse_z
    kind = FayHerriotFit if found is None else partial(BayesFit, _posterior=found)
    return kind(
        table=area_table(areas, estimate, np.where(exact, 0, mse_y), (lower, upper), **columns),
        description=f"Fay-Herriot model by {METHODS[method]}: {formula.strip()}",
        sigma2_u=0.0 if at_zero else stretch**2 * model.sigma2_u,
        **covariates.estimates(beta, stretch**2 * model.Q),
        converged=model.converged,
        loglik=loglik,
        aic=-2 * loglik + 2 * parameters,
        bic=-2 * loglik + parameters * float(np.log(s.sum())),
        method=method,
        transform=transform,
        lam=None if lam is None else float(lam),
        _profile=profile,
        _working=Working(z, psi_z, s, covariates.raw, X, model, T, stretch, origin),
    )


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
    problem = f"The effective sample size {n_eff!r} is zero, negative or missing"
    checks.refuse(sampled & ~(n > 0), areas, problem, "Every sampled area needs one.")
    return 1 / (4 * np.where(sampled, n, np.nan))


def _warn_about(converged: bool, at_zero: bool) -> None:
    if not converged:
        checks.warn("The search for sigma2_u did not converge. Try another method.")
    elif at_zero:
        checks.warn(
            "sigma2_u is estimated at 0, so all estimates are synthetic and no area's own sample "
            'gets any weight. method="adjusted" always gives a positive estimate.'
        )


def _warn_if_lopsided(
    estimate: FloatArray, middle: FloatArray, lower: FloatArray, areas: pd.Index
) -> None:
    """Is the mean further above the middle than the whole lower half of the interval is wide?"""
    lopsided = (estimate - middle > middle - lower + 1e-9 * np.abs(middle)) & (middle > lower)
    if lopsided.any():
        checks.warn(
            f"The posterior is so lopsided for {checks.naming(areas, lopsided)} that its mean "
            'rests on the far tail. back="naive" gives the median, which does not.'
        )
