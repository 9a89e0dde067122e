"""What the diagnostics of area-level and unit-level models share."""

import warnings
from dataclasses import dataclass
from textwrap import fill
from typing import TypeAlias

import numpy as np
import pandas as pd

from sae_teach._language import tr
from sae_teach._types import FloatArray

Reading: TypeAlias = tuple[float, float, bool, str]
_LEVEL, _VIF_LIMIT = 0.05, 10


@dataclass(frozen=True, repr=False, eq=False)
class Diagnostics:
    """The checks of a fitted model. `plots.diagnostics` draws them.

    Attributes
    ----------
    table : DataFrame
        One row per check: its ``statistic``, ``p_value``, ``concern`` and a plain ``reading``.
    residuals : DataFrame
        For each sampled area or unit, on the model's scale: the regression's ``fitted`` value,
        the standardised ``residual`` and the predicted ``area_effect``.
    vif : Series
        Each covariate's variance inflation factor.
    effects : Series or None
        For a unit-level model, each sampled area's effect over its standard deviation.
    """

    table: pd.DataFrame
    residuals: pd.DataFrame
    vif: pd.Series
    effects: pd.Series | None = None

    def __repr__(self) -> str:
        return "\n".join(
            fill(
                f"{tr('LOOK') if row.concern else tr('fine')}  {tr(str(row.Index))}: {row.reading}",
                90,
                subsequent_indent=" " * 6,
            )
            for row in self.table.itertuples()
        )


def table_of_readings(rows: dict[str, Reading]) -> pd.DataFrame:
    columns = ["statistic", "p_value", "concern", "reading"]
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="check"), columns)


def largest_vif(vif: pd.Series) -> Reading:
    worst = (
        tr("The largest is {vif:.1f}, for {name}.", vif=vif.max(), name=vif.idxmax())
        if len(vif)
        else tr("No covariates.")
    )
    advice = tr(
        "The others nearly determine it, so its coefficient is unstable. Consider dropping it."
    )
    return reading_of_limit(vif.max(), _VIF_LIMIT, worst, advice)


def variance_inflation(X: pd.DataFrame) -> pd.Series:
    """1 / (1 - R²) of each column on the others: the diagonal of the inverse correlations."""
    X = X.loc[:, np.ptp(X.to_numpy(), axis=0) > 0]
    return pd.Series(np.diag(np.linalg.pinv(X.corr().to_numpy())), X.columns, name="vif")


def shapiro(values: FloatArray) -> tuple[float, float]:
    from scipy.stats import shapiro as shapiro_wilk  # slow to import

    if len(values) < 3 or np.ptp(values) == 0:
        return np.nan, np.nan
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # past 5,000 areas the p-value is rougher
        return shapiro_wilk(values / values.std())


def reading_of_test(statistic: float, p: float, fine: str, otherwise: str) -> Reading:
    if np.isnan(p):
        return statistic, p, False, tr("This model leaves nothing to test.")
    shown = "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
    return statistic, p, p < _LEVEL, f"{shown}. {otherwise if p < _LEVEL else fine}"


def reading_of_limit(value: float, limit: float, found: str, otherwise: str) -> Reading:
    return value, np.nan, value > limit, f"{found} {otherwise}" if value > limit else found
