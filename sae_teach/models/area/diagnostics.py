"""Check a Fay-Herriot model's assumptions."""

import numpy as np
from scipy.special import chdtrc

from sae_teach._language import phrase, tr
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
    if fit.transform is None:
        look = tr("Look at the Q-Q plot, and try a transformation.")
        check = tr("Check the sampling variances, and try a transformation.")
    else:
        look = tr(
            "Look at the Q-Q plot, and ask whether the {name} scale suits these data.",
            name=fit.transform,
        )
        check = tr(
            "Check the sampling variances, and ask whether the {name} scale suits these data.",
            name=fit.transform,
        )
    rows = {
        phrase("Normal residuals"): reading_of_test(
            *shapiro(r),
            tr("They could well be normal."),
            tr("They are skewed or have outliers, so the intervals are in doubt.") + f" {look}",
        ),
        phrase("Normal area effects"): reading_of_test(
            *shapiro(residuals["area_effect"].to_numpy()),
            tr("They could well be normal."),
            tr("Some areas may be unlike the rest. Very unequal sample sizes also cause this."),
        ),
        phrase("Even spread"): reading_of_test(
            *breusch_pagan(r, fitted),
            tr("The residuals' spread does not follow the fitted values."),
            tr("The residuals' spread changes with the fitted values.") + f" {check}",
        ),
        phrase("VIF"): largest_vif(vif),
        phrase("Condition number"): reading_of_limit(
            condition, _CONDITION_LIMIT, tr("It is {condition:.2f}.", condition=condition),
            tr(
                "Some covariates overlap, or one is nearly constant. That unsettles the "
                "coefficients more than the predictions."
            ),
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
