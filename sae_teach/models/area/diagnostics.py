"""Check a Fay-Herriot model's assumptions."""

import numpy as np
from scipy.special import chdtrc

from sae_teach._types import FloatArray
from sae_teach.models.area.fit import FayHerriotFit
from sae_teach.models.diagnostics import (
    Diagnostics,
    largest_vif,
    reading_of_limit,
    reading_of_test,
    shapiro,
    table_of_readings,
    variance_inflation,
)

_CONDITION_LIMIT = 30


def diagnose_areas(fit: FayHerriotFit) -> Diagnostics:
    residuals, X = fit._sampled()
    r, fitted = residuals["residual"].to_numpy(), residuals["fitted"].to_numpy()
    vif = variance_inflation(X)
    condition = float(np.linalg.cond(X / np.linalg.norm(X, axis=0)))
    rescale = "try a transformation"
    if fit.transform is not None:
        rescale = f"ask whether the {fit.transform} scale suits these data"
    rows = {
        "Normal residuals": reading_of_test(
            *shapiro(r),
            "They could well be normal.",
            "They are skewed or have outliers, so the intervals are in doubt. Look at the Q-Q "
            f"plot, and {rescale}.",
        ),
        "Normal area effects": reading_of_test(
            *shapiro(residuals["area_effect"].to_numpy()),
            "They could well be normal.",
            "Some areas may be unlike the rest. Very unequal sample sizes also cause this.",
        ),
        "Even spread": reading_of_test(
            *breusch_pagan(r, fitted),
            "The residuals' spread does not follow the fitted values.",
            "The residuals' spread changes with the fitted values. Check the sampling variances, "
            f"and {rescale}.",
        ),
        "VIF": largest_vif(vif),
        "Condition number": reading_of_limit(
            condition, _CONDITION_LIMIT, f"It is {condition:.2f}.",
            "Some covariates overlap, or one is nearly constant. That unsettles the coefficients "
            "more than the predictions.",
        ),
    }  # fmt: skip
    return Diagnostics(table_of_readings(rows), residuals, vif)


def breusch_pagan(residuals: FloatArray, fitted: FloatArray) -> tuple[float, float]:
    """Regress the scaled squared residuals on the fitted values; half the explained squares."""
    if np.ptp(fitted) <= 1e-10 * np.abs(fitted).max() or not residuals.any():
        return np.nan, np.nan
    scaled, centred = residuals**2 / np.mean(residuals**2), fitted - fitted.mean()
    statistic = float((scaled @ centred) ** 2 / (centred @ centred) / 2)
    return statistic, float(chdtrc(1, statistic))
