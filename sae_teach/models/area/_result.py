"""Present a fitted Fay-Herriot model: its warnings, its table and its parameters."""

from functools import partial

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._results import area_table
from sae_teach.models._formula import rows
from sae_teach.models.area._back import Estimates, check_finite
from sae_teach.models.area._input import Input, Scale
from sae_teach.models.area.area_variance import METHODS, log_likelihood
from sae_teach.models.area.bayes import Posterior
from sae_teach.models.area.fit import BayesFit, FayHerriotFit, Working
from sae_teach.models.area.prediction import Prediction
from sae_teach.models.scale import usual_box_cox


def check_fit(model: Prediction, scale: Scale, areas: pd.Index) -> None:
    """Warn about sigma2_u if need be, and refuse a prediction that cannot be carried back."""
    if not model.converged:
        checks.warn(tr("The search for sigma2_u did not converge. Try another method."))
    elif scale.is_zero(model.sigma2_u):
        checks.warn(
            tr(
                "sigma2_u is estimated at 0, so all estimates are synthetic and no area's own "
                'sample gets any weight. method="adjusted" always gives a positive estimate.'
            )
        )
    check_finite(scale.T, model.estimate, areas)


def as_fit(
    given: Input, scale: Scale, model: Prediction, estimates: Estimates, bayes: Posterior | None,
    formula: str, method: str, **options: object,
) -> FayHerriotFit:  # fmt: skip
    """Parameters are given on the scale T(y) = stretch z + origin. Only Box-Cox's is not z."""
    y, T, covariates = given.y, scale.T, given.covariates
    stretch, origin, beta = usual_box_cox(T, model.beta, covariates.constant)
    columns = {
        "direct": y,
        "psi": 4 * y * (1 - y) * given.psi if given.psi_is_transformed else given.psi,
        "synthetic": T.inverse(model.synthetic),
        "gamma": model.gamma,
        "g1": stretch**2 * model.g1,
        "g2": stretch**2 * model.g2,
        "g3": stretch**2 * model.g3,
    }
    if scale.name is not None:
        columns["transformed"] = stretch * model.estimate + origin
        columns["transformed_mse"] = stretch**2 * estimates.transformed_mse
    estimate, lower, upper = (
        np.where(given.complete, y, each)
        for each in (estimates.estimate, estimates.lower, estimates.upper)
    )
    mse = np.where(given.complete, 0, estimates.mse)
    loglik = _log_likelihood_of_y(given, scale, model.sigma2_u)
    parameters = covariates.X.shape[1] + (2 if scale.lam_is_estimated else 1)
    kind = FayHerriotFit if bayes is None else partial(BayesFit, _posterior=bayes)
    return kind(
        table=area_table(given.areas, estimate, mse, (lower, upper), **columns),
        description=tr(
            "Fay-Herriot model by {method}: {formula}",
            method=tr(METHODS[method]),
            formula=formula.strip(),
        ),
        sigma2_u=0.0 if scale.is_zero(model.sigma2_u) else stretch**2 * model.sigma2_u,
        **covariates.estimates(beta, stretch**2 * model.Q),
        converged=model.converged,
        loglik=loglik,
        aic=-2 * loglik + 2 * parameters,
        bic=-2 * loglik + parameters * float(np.log(given.sampled.sum())),
        method=method,
        transform=scale.name,
        lam=None if scale.lam is None else float(scale.lam),
        _options=options,
        _profile=scale.profile,
        _working=Working(
            scale.z,
            scale.psi,
            given.sampled,
            covariates.raw,
            covariates.X,
            model,
            T,
            stretch,
            origin,
        ),
    )


def _log_likelihood_of_y(given: Input, scale: Scale, sigma2_u: float) -> float:
    """That of z, plus the Jacobian. At a proportion of exactly 0 or 1, y has no density."""
    s = given.sampled
    jacobian = np.log(scale.T.derivative(given.y[s])).sum()
    of_z = log_likelihood(sigma2_u, scale.z[s], rows(given.covariates.X, s), scale.psi[s])
    return float(of_z + jacobian) if np.isfinite(jacobian) else np.nan
