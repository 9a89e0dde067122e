"""Bring predictions back to the outcome's own scale, with their error."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._progress_bar import repeat
from sae_teach._results import Z95
from sae_teach._types import FloatArray, Seed
from sae_teach.models.area.bayes import Posterior
from sae_teach.models.area.prediction import Prediction, eblup
from sae_teach.models.transformations import WITH_LAMBDA, Transformation


class Estimates(NamedTuple):
    """On the outcome's own scale, but for the last."""

    estimate: FloatArray
    mse: FloatArray
    lower: FloatArray
    upper: FloatArray
    transformed_mse: FloatArray


class Bootstrap(NamedTuple):
    """How to repeat the survey and the fit. psi is missing where there is no sample."""

    X: FloatArray
    psi: FloatArray
    method: str
    replicates: int
    seed: Seed
    progress: bool


def back_from_eblup(
    T: Transformation, model: Prediction, back: str, areas: pd.Index,
    bootstrap: Bootstrap | None = None,
) -> Estimates:  # fmt: skip
    """The interval is symmetric on the model's scale, and its ends are carried back."""
    estimate = back_transform(T, model, back)
    if bootstrap is None:
        mse_z, mse_y = model.mse, analytic_mse(T, model, estimate, areas)
    else:
        check_finite(T, model.synthetic, areas)
        mse_z, mse_y = bootstrap_mse(T, model, back, bootstrap)
    margin = Z95 * np.sqrt(mse_z)
    lower, upper = T.inverse(model.estimate - margin), T.inverse(model.estimate + margin)
    return Estimates(estimate, mse_y, lower, upper, mse_z)


def back_from_posterior(
    T: Transformation, posterior: Posterior, back: str, areas: pd.Index
) -> Estimates:
    """The interval runs from the posterior's 2.5% point to its 97.5% point."""
    estimate, mse = posterior.carried_back(T, back)
    lower, upper = T.inverse(posterior.quantile(0.025)), T.inverse(posterior.quantile(0.975))
    if T.name == "log" or T.name in WITH_LAMBDA:  # whose inverses rise steeply
        _warn_if_lopsided(estimate, T.inverse(posterior.summary.estimate), lower, areas)
    return Estimates(estimate, mse, lower, upper, posterior.summary.mse)


def _warn_if_lopsided(
    estimate: FloatArray, middle: FloatArray, lower: FloatArray, areas: pd.Index
) -> None:
    """Is the mean further above the middle than the whole lower half of the interval is wide?"""
    lopsided = (estimate - middle > middle - lower + 1e-9 * np.abs(middle)) & (middle > lower)
    if lopsided.any():
        checks.warn(
            tr(
                "The posterior is so lopsided for {where} that its mean rests on the far tail. "
                'back="naive" gives the median, which does not.',
                where=checks.naming(areas, lopsided),
            )
        )


def back_transform(T: Transformation, model: Prediction, back: str) -> FloatArray:
    if back == "naive":
        return T.inverse(model.estimate)
    return T.inverse_mean(model.estimate, model.g1)


def check_finite(T: Transformation, z: FloatArray, areas: pd.Index) -> None:
    checks.refuse(
        np.isinf(T.inverse(z)),
        areas,
        "The prediction is infinite after undoing the {name} transformation for {where}. Use a "
        "lambda nearer 0, or check those areas' covariates.",
        name=T.name,
    )


def analytic_mse(
    T: Transformation, model: Prediction, estimate: FloatArray, areas: pd.Index
) -> FloatArray:
    """Carry back every value that the truth might have, and average its squared distance."""
    low, high = T._range()
    outside = ((model.estimate <= low) | (model.estimate >= high)) & (model.mse > 0)
    if outside.any():
        checks.warn(
            tr(
                "The model predicts a value that the {name} transformation cannot produce for "
                "{where}. The estimate is kept in range, but it has no analytic mse. Use "
                'mse="bootstrap" or another transformation.',
                name=T.name,
                where=checks.naming(areas, outside),
            )
        )
    return np.where(outside, np.nan, T._inverse_mse(model.estimate, model.mse, estimate))


def bootstrap_mse(
    T: Transformation, model: Prediction, back: str, bootstrap: Bootstrap
) -> tuple[FloatArray, FloatArray]:
    """Treat the fitted model as the world, survey it again and again, and measure the error.

    Returns the MSE on the model's scale and on the outcome's. z is missing where there is no
    sample. The ceiling keeps Box-Cox with a negative lambda finite.
    """
    X, psi, method, replicates, seed, progress = bootstrap
    rng = np.random.default_rng(seed)
    D = len(psi)
    on_model_scale, on_own_scale = np.zeros(D), np.zeros(D)
    ceiling = T._ceiling(model.synthetic)
    for _ in repeat(replicates, tr("Bootstrap"), progress):
        theta = model.synthetic + np.sqrt(model.sigma2_u) * rng.standard_normal(D)
        z = theta + np.sqrt(psi) * rng.standard_normal(D)
        refit = eblup(z, X, psi, method)
        on_model_scale += (refit.estimate - theta) ** 2
        with np.errstate(invalid="ignore"):
            estimate = np.fmin(back_transform(T, refit, back), T.inverse(ceiling))
        on_own_scale += (estimate - T.inverse(np.minimum(theta, ceiling))) ** 2
    return on_model_scale / replicates, on_own_scale / replicates
