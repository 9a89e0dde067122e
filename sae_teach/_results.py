"""The result that every area estimator returns."""

from dataclasses import dataclass, field
from itertools import count

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sae_teach._language import tr, tr_count
from sae_teach._types import FloatArray

Z95 = 1.959963984540054  # 95% of a normal distribution lies within this many deviations

# Numbers results and a template's steps as they are made, so that their order can be checked.
next_serial = count().__next__


@dataclass(frozen=True, repr=False, eq=False)
class AreaEstimates:
    """Estimates for a set of areas.

    Attributes
    ----------
    table : DataFrame
        Indexed by area. It starts with ``estimate``, ``mse``, ``cv`` (a fraction), and
        ``lower`` and ``upper`` (a 95% interval); the estimator's own columns follow.
    description : str
        What kind of estimates these are.
    """

    table: pd.DataFrame
    description: str
    _statistic: str | None = field(default=None, kw_only=True)  # "mean", "total" or "change"
    _before_benchmark: "AreaEstimates | None" = field(default=None, kw_only=True)
    _serial: int = field(default_factory=next_serial, kw_only=True)

    def __repr__(self) -> str:
        areas = len(self.table)
        head = self.table.iloc[:5, :5].to_string(float_format=lambda value: f"{value:.5g}")
        rest = "\n" + tr("... and {count:,} more in .table", count=areas - 5) if areas > 5 else ""
        size = tr_count("{count:,} area", "{count:,} areas", areas)
        return f"{self.description}: {size}\n{head}{rest}"


def area_table(
    areas: pd.Index,
    estimate: FloatArray,
    mse: FloatArray,
    interval: tuple[FloatArray, FloatArray] | None = None,
    **columns: ArrayLike,
) -> pd.DataFrame:
    """Lay out the standard columns, then the estimator's own."""
    rmse = np.sqrt(mse)
    lower, upper = interval or (estimate - Z95 * rmse, estimate + Z95 * rmse)
    with np.errstate(divide="ignore", invalid="ignore"):
        cv = rmse / np.abs(estimate)
    standard = {"estimate": estimate, "mse": mse, "cv": cv, "lower": lower, "upper": upper}
    return pd.DataFrame(standard | columns, index=areas)


def clipped_to_proportions(table: pd.DataFrame) -> pd.DataFrame:
    table = table.assign(
        **{name: table[name].clip(0, 1) for name in ("estimate", "lower", "upper")}
    )
    return table.assign(cv=np.sqrt(table["mse"]) / table["estimate"])
