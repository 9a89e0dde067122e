"""Check a Fay-Herriot model's assumptions, and say in words what each check found."""

import warnings
from dataclasses import dataclass
from textwrap import fill

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from sae_teach._types import FloatArray
from sae_teach.models.area._fit import FayHerriotFit

_LEVEL, _VIF_LIMIT, _CONDITION_LIMIT = 0.05, 10, 30


@dataclass(frozen=True, repr=False, eq=False)
class Diagnostics:
    """The checks of a fitted model. `plots.diagnostics` draws them.

    Attributes
    ----------
    table : DataFrame
        One row per check: its ``statistic``, ``p_value``, ``concern`` and a plain ``reading``.
    residuals : DataFrame
        For each sampled area, on the model's scale: the regression's ``fitted`` value, the
        standardised ``residual`` and the predicted ``area_effect``.
    vif : Series
        Each covariate's variance inflation factor.
    """

    table: pd.DataFrame
    residuals: pd.DataFrame
    vif: pd.Series

    def __repr__(self) -> str:
        return "\n".join(
            fill(
                f"{'LOOK' if row.concern else 'fine'}  {row.Index}: {row.reading}",
                90,
                subsequent_indent=" " * 6,
            )
            for row in self.table.itertuples()
        )


def diagnose(fit: FayHerriotFit) -> Diagnostics:
    """Run the checks of the Mexico paper on a fit, using its sampled areas.

    They are Shapiro-Wilk on the standardised residuals and on the area effects, Breusch-Pagan
    against the fitted values, the largest VIF, and the condition number. A p-value under 0.05,
    a VIF over 10 and a condition number over 30 are marked as concerns.

    >>> import sae_teach as sae
    >>> milk = sae.load("milk").assign(psi=lambda table: table["std_error"] ** 2)
    >>> report = diagnose(sae.fay_herriot(milk, "spending ~ C(major_area)", variance="psi"))
    >>> int(report.table["concern"].sum()) < len(report.table)
    True
    """
    if not isinstance(fit, FayHerriotFit):
        raise ValueError(f"diagnose takes the result of fay_herriot, not a {type(fit).__name__}.")
    residuals, X = fit._sampled()
    r, fitted = residuals["residual"].to_numpy(), residuals["fitted"].to_numpy()
    vif = variance_inflation(X)
    condition = float(np.linalg.cond(X / np.linalg.norm(X, axis=0)))
    worst = f"The largest is {vif.max():.1f}, for {vif.idxmax()}." if len(vif) else "No covariates."
    rescale = "try a transformation"
    if fit.transform is not None:
        rescale = f"ask whether the {fit.transform} scale suits these data"
    rows = {
        "Normal residuals": _test(
            *_shapiro(r),
            "They could well be normal.",
            "They are skewed or have outliers, so the intervals are in doubt. Look at the Q-Q "
            f"plot, and {rescale}.",
        ),
        "Normal area effects": _test(
            *_shapiro(residuals["area_effect"].to_numpy()),
            "They could well be normal.",
            "Some areas may be unlike the rest. Very unequal sample sizes also cause this.",
        ),
        "Even spread": _test(
            *breusch_pagan(r, fitted),
            "The residuals' spread does not follow the fitted values.",
            "The residuals' spread changes with the fitted values. Check the sampling variances, "
            f"and {rescale}.",
        ),
        "VIF": _limit(
            vif.max(), _VIF_LIMIT, worst,
            "The others nearly determine it, so its coefficient is unstable. Consider dropping it.",
        ),
        "Condition number": _limit(
            condition, _CONDITION_LIMIT, f"It is {condition:.2f}.",
            "Some covariates overlap, or one is nearly constant. That unsettles the coefficients "
            "more than the predictions.",
        ),
    }  # fmt: skip
    columns = ["statistic", "p_value", "concern", "reading"]
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="check"), columns)
    return Diagnostics(table, residuals, vif)


def breusch_pagan(residuals: FloatArray, fitted: FloatArray) -> tuple[float, float]:
    """Regress the scaled squared residuals on the fitted values; half the explained squares."""
    if np.ptp(fitted) <= 1e-10 * np.abs(fitted).max() or not residuals.any():
        return np.nan, np.nan
    scaled, centred = residuals**2 / np.mean(residuals**2), fitted - fitted.mean()
    statistic = float((scaled @ centred) ** 2 / (centred @ centred) / 2)
    return statistic, float(chdtrc(1, statistic))


def variance_inflation(X: pd.DataFrame) -> pd.Series:
    """1 / (1 - R²) of each column on the others: the diagonal of the inverse correlations."""
    X = X.loc[:, np.ptp(X.to_numpy(), axis=0) > 0]
    return pd.Series(np.diag(np.linalg.pinv(X.corr().to_numpy())), X.columns, name="vif")


def _shapiro(values: FloatArray) -> tuple[float, float]:
    from scipy.stats import shapiro  # slow to import

    if len(values) < 3 or np.ptp(values) == 0:
        return np.nan, np.nan
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # past 5,000 areas the p-value is rougher
        return shapiro(values / values.std())


def _test(statistic: float, p: float, fine: str, otherwise: str) -> tuple[float, float, bool, str]:
    if np.isnan(p):
        return statistic, p, False, "This model leaves nothing to test."
    shown = "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
    return statistic, p, p < _LEVEL, f"{shown}. {otherwise if p < _LEVEL else fine}"


def _limit(
    value: float, limit: float, found: str, otherwise: str
) -> tuple[float, float, bool, str]:
    return value, np.nan, value > limit, f"{found} {otherwise}" if value > limit else found
