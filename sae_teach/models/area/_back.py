"""Bring predictions back to the outcome's own scale, with their error."""

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._progress_bar import repeat
from sae_teach._types import FloatArray, Seed
from sae_teach.models.area.prediction import Prediction, eblup
from sae_teach.models.transformations import Transformation


def back_transform(T: Transformation, model: Prediction, back: str) -> FloatArray:
    if back == "naive":
        return T.inverse(model.estimate)
    return T.inverse_mean(model.estimate, model.g1)


def check_finite(T: Transformation, z: FloatArray, areas: pd.Index) -> None:
    checks.refuse(
        np.isinf(T.inverse(z)),
        areas,
        f"The prediction is infinite after undoing the {T.name} transformation",
        "Use a lambda nearer 0, or check those areas' covariates.",
    )


def analytic_mse(
    T: Transformation, model: Prediction, estimate: FloatArray, areas: pd.Index
) -> FloatArray:
    """Carry back every value that the truth might have, and average its squared distance."""
    low, high = T._range()
    outside = ((model.estimate <= low) | (model.estimate >= high)) & (model.mse > 0)
    if outside.any():
        checks.warn(
            f"The model predicts a value that the {T.name} transformation cannot produce for "
            f"{checks.naming(areas, outside)}. The estimate is kept in range, but it has no "
            'analytic mse. Use mse="bootstrap" or another transformation.'
        )
    return np.where(outside, np.nan, T._inverse_mse(model.estimate, model.mse, estimate))


def bootstrap_mse(
    T: Transformation, model: Prediction, X: FloatArray, psi: FloatArray, *,
    method: str, back: str, replicates: int, seed: Seed, progress: bool,
) -> tuple[FloatArray, FloatArray]:  # fmt: skip
    """Treat the fitted model as the world, survey it again and again, and measure the error.

    Returns the MSE on the model's scale and on the outcome's. psi is missing where there is
    no sample, and then so is z. The ceiling keeps Box-Cox with a negative lambda finite.
    """
    rng = np.random.default_rng(seed)
    D = len(psi)
    on_model_scale, on_own_scale = np.zeros(D), np.zeros(D)
    ceiling = T._ceiling(model.synthetic)
    for _ in repeat(replicates, "Bootstrap", progress):
        theta = model.synthetic + np.sqrt(model.sigma2_u) * rng.standard_normal(D)
        z = theta + np.sqrt(psi) * rng.standard_normal(D)
        refit = eblup(z, X, psi, method)
        on_model_scale += (refit.estimate - theta) ** 2
        with np.errstate(invalid="ignore"):
            estimate = np.fmin(back_transform(T, refit, back), T.inverse(ceiling))
        on_own_scale += (estimate - T.inverse(np.minimum(theta, ceiling))) ** 2
    return on_model_scale / replicates, on_own_scale / replicates
