"""Read the sampling variances of direct estimates."""

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import BoolArray, FloatArray


def rounding_noise(psi: FloatArray, y: FloatArray) -> BoolArray:
    """Which variances are 0 in all but name, like the 1e-26 that R can give for one PSU?

    They vanish beside their own estimate; or they are tiny beside it, and vanish beside another
    area's variance.
    """
    error, size = np.sqrt(np.abs(psi)), np.abs(y)
    size = np.where(size > error, size, np.nanmax(size, initial=0))  # 0 has no size of its own
    outweighed = error < 1e-7 * np.nanmax(error, initial=0)
    return (error <= 1e-12 * size) | (outweighed & (error < 1e-5 * size))


def counted_in_full(
    data: pd.DataFrame, complete: str | None, areas: pd.Index, y: FloatArray
) -> BoolArray:
    """The areas that the column `complete` marks. A blank there means no."""
    if complete is None:
        return np.zeros(len(areas), dtype=bool)
    marks = np.nan_to_num(checks.numbers(data, complete, areas, missing=True))
    checks.refuse(
        (marks != 0) & (marks != 1),
        areas,
        "Column {name!r} is neither True nor False for {where}. Use True and False, or 1 and 0.",
        name=complete,
    )
    checks.refuse(
        (marks == 1) & np.isnan(y),
        areas,
        "Column {name!r} is True, but there is no direct estimate, for {where}. Fill in the value "
        "that was counted.",
        name=complete,
    )
    return marks == 1


def sampling_variances(
    data: pd.DataFrame,
    variance: str | float,
    areas: pd.Index,
    y: FloatArray,
    exact: BoolArray | None = None,
) -> FloatArray:
    """psi: missing where y is, 0 for the `exact` areas, and positive for the others.

    Leave `exact` out for an estimator that has no argument `complete`.
    """
    psi = checks.column_or_number(data, variance, areas, missing=True)
    psi[np.isnan(y)] = np.nan
    noisy, hint = ~np.isnan(y), ""
    if exact is not None:
        psi[exact], noisy = 0, noisy & ~exact
        hint = " " + tr(
            "If an area was counted in full, mark it in a column and name that in complete=."
        )
    checks.refuse(
        noisy & (~(psi > 0) | rounding_noise(psi, y)),
        areas,
        "The sampling variance {variance!r} is zero, negative or missing for {where}. A very "
        "small sample cannot estimate its own variance. Use variance smoothing: see "
        "smooth_variances.{hint}",
        variance=variance,
        hint=hint,
    )
    return psi
