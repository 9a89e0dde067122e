"""Check a unit-level model's assumptions."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from sae_teach._language import phrase, tr
from sae_teach._types import FloatArray
from sae_teach.models._formula import Covariates
from sae_teach.models.diagnostics import (
    Diagnostics,
    Reading,
    largest_vif,
    reading_of_test,
    shapiro,
    table_of_readings,
    variance_inflation,
)
from sae_teach.models.unit._sample import Units
from sae_teach.models.unit.two_variances import UnitModel

# Thousands of units make any flaw significant, so a concern must also be as large as this.
_SKEWNESS, _KURTOSIS, _SPREAD = 0.25, 0.5, 1.15
_WILD_SKEWNESS, _WILD_KURTOSIS = 3, 25  # which real log incomes do not reach


@dataclass(frozen=True)
class Working:
    """What a fit keeps for its diagnostics. `residuals` has fitted, residual and area_effect."""

    residuals: pd.DataFrame
    effects: pd.Series
    X: pd.DataFrame
    w: FloatArray
    r_squared: float
    remedy: str | None  # for errors that are not normal, unless the fit allows for them


def working(
    units: Units, z: FloatArray, covariates: Covariates, model: UnitModel, remedy: str | None,
    stretch: float = 1, origin: float = 0,
) -> Working:  # fmt: skip
    """The user's scale is stretch z + origin."""
    w = np.ones(len(z)) if units.w is None else units.w
    fitted, effect, sampled = covariates.X @ model.beta, model.effect[units.position], model.n > 0
    columns = {
        "fitted": stretch * fitted + origin,
        "residual": (z - fitted - units.effects(model))
        / units.residual_sd(model)
        / np.sqrt(model.sigma2_e),
        "area_effect": stretch * effect,
    }
    # A predicted effect has the variance gamma sigma2_u, so a small sample's is nearer to 0.
    spread = np.sqrt(model.gamma * model.sigma2_u)[sampled]
    effects = pd.Series(model.effect[sampled] / np.where(spread > 0, spread, 1))
    return Working(
        pd.DataFrame(columns, units.rows.index),
        effects.set_axis(units.areas[sampled]).rename("area_effect"),
        pd.DataFrame(covariates.raw, columns=covariates.names),
        w / w.sum(),
        float(1 - np.cov(z - fitted, aweights=w) / np.cov(z, aweights=w)),
        remedy,
    )


def diagnose_units(fit: Working) -> Diagnostics:
    r, fitted = (fit.residuals[name].to_numpy() for name in ("residual", "fitted"))
    vif = variance_inflation(fit.X)
    rows = {
        phrase("Normal residuals"): _shape(r, fit.w, fit.remedy),
        phrase("Normal area effects"): reading_of_test(
            *shapiro(fit.effects.to_numpy()),
            tr("They could well be normal."),
            tr("Some areas are unlike the rest. Look for a covariate that describes them."),
        ),
        phrase("Even spread"): _spread(r, fitted, fit.w),
        phrase("VIF"): largest_vif(vif),
    }
    return Diagnostics(table_of_readings(rows), fit.residuals, vif, fit.effects)


def _shape(r: FloatArray, w: FloatArray, remedy: str | None) -> Reading:
    """Jarque and Bera's test, on the weighted moments and the weights' effective size."""
    r = (r - w @ r) / np.sqrt(w @ (r - w @ r) ** 2)
    skewness, kurtosis = w @ r**3, w @ r**4 - 3
    statistic = float((skewness**2 + kurtosis**2 / 4) / 6 / (w @ w))
    p = float(chdtrc(2, statistic))
    found = tr(
        "The skewness is {skewness:z.1f} and the excess kurtosis {kurtosis:z.1f}.",
        skewness=skewness,
        kurtosis=kurtosis,
    )
    if p >= 0.05 or (abs(skewness) < _SKEWNESS and abs(kurtosis) < _KURTOSIS):
        found += " " + tr("That is near enough to a normal curve's 0 and 0.")
        return statistic, p, False, found
    found += " " + tr("A normal curve has 0 and 0.")
    if abs(skewness) > _WILD_SKEWNESS or kurtosis > _WILD_KURTOSIS:
        found += " " + tr("Look for typing errors, and codes for no answer.")
        return statistic, p, True, found
    if remedy is None:
        return statistic, p, False, f"{tr('Not normal, and allowed for.')} {found}"
    return statistic, p, True, f"{found} {tr(remedy)}"


def _spread(r: FloatArray, fitted: FloatArray, w: FloatArray) -> Reading:
    """Compare the residuals' mean size in the lowest and highest thirds of the fitted values."""
    low, high = np.quantile(fitted := fitted.round(9), [1 / 3, 2 / 3])
    ends = (fitted <= low, fitted > low) if low == high else (fitted <= low, fitted >= high)
    if min(end.sum() for end in ends) < 3:
        return reading_of_test(np.nan, np.nan, "", "")
    sizes, variance = [], 0.0
    for end in ends:
        share, size = w[end] / w[end].sum(), np.abs(r[end])
        sizes.append(share @ size)
        variance += share**2 @ (size - sizes[-1]) ** 2 * end.sum() / (end.sum() - 1)
    if min(*sizes, variance) <= 0:
        return reading_of_test(np.nan, np.nan, "", "")
    ratio, p = sizes[1] / sizes[0], float(chdtrc(1, (sizes[1] - sizes[0]) ** 2 / variance))
    found = tr(
        "The residuals are {ratio:.2f} times as large at high fitted values as at low ones.",
        ratio=ratio,
    )
    concern = bool(p < 0.05 and max(ratio, 1 / ratio) > _SPREAD)
    advice = tr("The model gives every unit the same spread, so try another transformation.")
    if np.ptp(w) == 0:
        advice += " " + tr("Ignoring a survey's weights can also cause this.")
    return ratio, p, concern, f"{found} {advice}" if concern else found
