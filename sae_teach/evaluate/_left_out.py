"""Predict each sampled area as if it had no sample."""

import numpy as np
import pandas as pd
from scipy.special import bdtrc, ndtri

from sae_teach._language import tr
from sae_teach._progress_bar import repeat
from sae_teach._results import Z95
from sae_teach._types import BoolArray, FloatArray
from sae_teach.evaluate._verdict import Check, verdict
from sae_teach.models import FayHerriotFit, LogitNormalFit
from sae_teach.models.area.area_variance import SPARE_AREAS
from sae_teach.models.area.bayes import posterior
from sae_teach.models.area.prediction import eblup

_MOST_REFITS = 200


def check_left_out(fit: FayHerriotFit | LogitNormalFit, *, progress: bool = True) -> Check:
    """Leave each area out, refit, and see whether its direct estimate falls where it should.

    That is within 1.96 √(mse + psi) of the prediction, on the model's scale. The test is whether
    more than 5% fall outside. No other check speaks for the unsampled areas, and this one does
    so only if they are like the sampled ones. The covariates and lambda are not chosen again.
    Past 200 sampled areas, every 200th is left out at once. An area that cannot be predicted
    without itself, such as the only one at a factor's level, is not counted.

    The table has each area's ``direct`` estimate, the ``prediction`` with its ``lower`` and
    ``upper`` limits, ``z``, and whether it is ``inside``. For `logit_normal` there are no limits:
    an area is inside unless a count so low, or so high, had a chance under 2.5%.

    >>> import sae_teach as sae
    >>> milk = sae.load("milk").assign(psi=lambda table: table["std_error"] ** 2)
    >>> fit = sae.fay_herriot(milk, "spending ~ C(major_area)", variance="psi")
    >>> check_left_out(fit).passed
    True
    """
    if not isinstance(fit, FayHerriotFit | LogitNormalFit):
        raise ValueError(
            "check_left_out takes the result of fay_herriot or logit_normal, not a "
            f"{type(fit).__name__}."
        )
    table = _refitted(fit, progress) if isinstance(fit, FayHerriotFit) else _counts(fit)
    inside, count = int(table["inside"].sum()), len(table)
    return verdict(
        "left_out", tr("Left out"),
        inside / count, bdtrc(count - inside - 1, count, 0.05), table,
        tr(
            "Predicted without their own sample, {inside:,} of {count:,} areas fall within their "
            "95% limits",
            inside=inside,
            count=count
        ),
        tr("That is too few, so the intervals of the unsampled areas are probably too short."),
    )  # fmt: skip


def _counts(fit: LogitNormalFit) -> pd.DataFrame:
    prediction, so_few, so_many = fit._posterior.left_out()
    z = ndtri(np.clip((so_few + 1 - so_many) / 2, 1e-12, 1 - 1e-12))
    inside = np.minimum(so_few, so_many) >= 0.025
    return fit.table[["direct"]].dropna().assign(prediction=prediction, z=z, inside=inside)


def _refitted(fit: FayHerriotFit, progress: bool) -> pd.DataFrame:
    working = fit._working
    z, psi, X = (each[working.sampled] for each in (working.z, working.psi, working.basis))
    centre, variance = np.full(len(z), np.nan), np.full(len(z), np.nan)
    folds, spare = min(len(z), _MOST_REFITS), SPARE_AREAS.get(fit.method, 1)
    for fold in repeat(folds, tr("Leaving out"), progress):
        out = np.arange(len(z)) % folds == fold
        if _can_fit(X, ~out, spare):
            rest = np.where(out, np.nan, z), X, psi
            model = posterior(*rest).summary if fit.method == "bayes" else eblup(*rest, fit.method)
            centre[out], variance[out] = model.estimate[out], model.mse[out] + psi[out]
    if np.isnan(centre).all():
        raise ValueError(
            tr("Too few areas are sampled to fit this model with one of them left out.")
        )
    margin, back = Z95 * np.sqrt(variance), working.T.inverse
    columns = {
        "prediction": back(centre),
        "lower": back(centre - margin),
        "upper": back(centre + margin),
        "z": (z - centre) / np.sqrt(variance),
        "inside": np.abs(z - centre) <= margin,
    }
    return fit.table.loc[working.sampled, ["direct"]].assign(**columns)[~np.isnan(centre)]


def _can_fit(X: FloatArray, kept: BoolArray, spare: int) -> bool:
    """X has orthonormal columns, so leaving rows out shows as a small eigenvalue."""
    enough = kept.sum() >= X.shape[1] + spare
    return bool(enough and np.linalg.eigvalsh(X[kept].T @ X[kept])[0] > 1e-9)
