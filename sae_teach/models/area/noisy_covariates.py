"""The Fay-Herriot model with covariates that are themselves survey estimates."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._results import area_table
from sae_teach._types import FloatArray
from sae_teach.models._formula import read_areas
from sae_teach.models._model_fit import ModelFit
from sae_teach.models.area.area_variance import least_variance, psi_for_comparing

_TOLERANCE, _STEPS = 1e-8, 200


class Parameters(NamedTuple):
    beta: FloatArray
    sigma2_u: float
    converged: bool


def ybarra_lohr(
    data: pd.DataFrame,
    formula: str,
    *,
    variance: str | float,
    covariate_variances: Mapping[str, str | float],
    area: str | None = None,
    complete: str | None = None,
) -> ModelFit:
    """Fit Ybarra and Lohr's model, which trusts the regression less where a covariate is noisy.

    With C the covariates' error variances, gamma = (sigma2_u + beta'C beta) / (sigma2_u +
    beta'C beta + psi). The errors must be independent of one another and of y's, so the
    covariates should come from another survey. The MSE and standard errors are by jackknife.

    Parameters
    ----------
    data, formula, variance, area, complete
        As for `fay_herriot`.
    covariate_variances : mapping
        From each noisy covariate to the column, or the number, that is its sampling variance.

    Returns
    -------
    ModelFit
        Its table adds ``direct``, ``psi``, ``synthetic`` and ``gamma``.

    Examples
    --------
    >>> data = pd.DataFrame({"y": [1, 4, 2, 7, 5, 9], "x": range(6), "c": [0.5, 0, 0, 0, 0, 0]})
    >>> fit = ybarra_lohr(data, "y ~ x", variance=1, covariate_variances={"x": "c"})
    >>> int(fit.table["gamma"].idxmax())
    0
    """
    areas, y, psi, covariates = read_areas(data, formula, variance, area, complete)
    s = ~np.isnan(y)
    if not isinstance(covariate_variances, Mapping):
        raise ValueError('covariate_variances must be a dictionary, such as {"x": "x_variance"}.')
    C = np.zeros_like(covariates.raw)
    for name, source in covariate_variances.items():
        checks.one_of("covariate_variances", name, covariates.names)
        values = checks.column_or_number(data, source, areas)
        checks.refuse(
            values < 0,
            areas,
            "The variance of {name!r} is negative for {where}. Correct it.",
            name=name,
        )
        C[:, covariates.names.index(name)] = values
    X, to_user = covariates.X, covariates.to_user

    def fit(keep: np.ndarray) -> Parameters | None:
        return estimate_noisy(y[keep], X[keep], psi[keep], C[keep], to_user)

    whole = fit(s)
    if whole is None:
        raise ValueError(
            tr(
                "The error in {names} is as large as the differences between the areas, so no "
                "slope can be estimated. Check the variances, or drop it.",
                names=checks.listing(covariate_variances),
            )
        )
    if not whole.converged:
        checks.warn(tr("The search for the coefficients did not converge. Check the variances."))
    estimate, g1, gamma = predict_noisy(y, X, psi, C, to_user, whole)

    # The jackknife: leave out each sampled area in turn, and see how much moves.
    factor, bias, spread, Q = 1 - 1 / s.sum(), 0 * g1, 0 * g1, np.zeros_like(to_user)
    for d in np.flatnonzero(s):
        without = fit(s & (np.arange(len(y)) != d))
        if without is None:
            checks.warn(
                tr("Without {area} no slope can be estimated, so there is no mse.", area=areas[d])
            )
            spread, Q = spread * np.nan, Q * np.nan
            break
        other_estimate, other_g1, _ = predict_noisy(y, X, psi, C, to_user, without)
        bias += factor * (other_g1 - g1)
        spread += factor * (other_estimate - estimate) ** 2
        Q += factor * np.outer(without.beta - whole.beta, without.beta - whole.beta)
    mse = np.where(g1 > bias, g1 - bias, g1) + spread
    return ModelFit(
        table=area_table(
            areas, estimate, mse, direct=y, psi=psi, synthetic=X @ whole.beta, gamma=gamma
        ),
        description=tr("Ybarra-Lohr model: {formula}", formula=formula.strip()),
        sigma2_u=whole.sigma2_u,
        **covariates.estimates(whole.beta, Q),
        converged=whole.converged,
    )


def estimate_noisy(
    y: FloatArray, X: FloatArray, psi: FloatArray, C: FloatArray, to_user: FloatArray
) -> Parameters | None:
    """Weighted least squares with the noise taken out of X'WX, and sigma2_u by moments.

    C has the variances of the user's columns. None means that nothing of X'WX was left.
    """
    # An area counted in full must not take all the weight when sigma2_u is 0.
    w, for_weights = np.ones(len(y)), np.maximum(psi_for_comparing(psi), least_variance(psi))
    for _ in range(_STEPS):
        signal = (X.T * w) @ X - (to_user.T * (w @ C)) @ to_user
        if np.linalg.eigvalsh(signal)[0] <= 1e-12 * w.mean():
            return None
        beta = np.linalg.solve(signal, (X.T * w) @ y)
        noise = C @ (to_user @ beta) ** 2
        sigma2_u = max(float(np.sum((y - X @ beta) ** 2 - psi - noise)) / (len(y) - len(beta)), 0)
        before, w = w, 1 / (sigma2_u + noise + for_weights)
        if np.abs(w / before - 1).max() < _TOLERANCE:
            return Parameters(beta, sigma2_u, True)
    return Parameters(beta, sigma2_u, False)


def predict_noisy(
    y: FloatArray,
    X: FloatArray,
    psi: FloatArray,
    C: FloatArray,
    to_user: FloatArray,
    at: Parameters,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The estimate, g1 and gamma. An area with no sample has a missing y and psi."""
    model_variance = at.sigma2_u + C @ (to_user @ at.beta) ** 2
    gamma = np.nan_to_num(
        np.divide(model_variance, model_variance + psi, out=np.ones(len(y)), where=psi != 0)
    )
    return (
        gamma * np.nan_to_num(y) + (1 - gamma) * (X @ at.beta),
        (1 - gamma) * model_variance,
        gamma,
    )
