"""The James-Stein estimator."""

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._results import AreaEstimates, area_table
from sae_teach._variances import sampling_variances


def james_stein(
    data: pd.DataFrame,
    y: str,
    *,
    variance: str | float,
    area: str | None = None,
    target: str | float | None = None,
    positive_part: bool = True,
    limit: float | None = None,
) -> AreaEstimates:
    """Shrink equally precise estimates toward a target, by a factor that the data choose.

    The estimate is target + gamma (y - target), with gamma = 1 - k psi / sum((y - target)²).
    For D areas k is D - 2 toward a fixed target, and D - 3 toward the mean of y.

    Parameters
    ----------
    data : DataFrame
        One row per area.
    y : str
        The direct estimate.
    variance : str or float
        Its sampling variance psi, which must be the same in every area.
    area : str, optional
        The column with the area code. By default, the index.
    target : str or float, optional
        Chosen without looking at y. By default, the mean of y.
    positive_part : bool
        Stop at the target when gamma would be negative.
    limit : float, optional
        Limited translation: move no estimate by more than this many standard errors.

    Returns
    -------
    AreaEstimates
        With the extra columns ``direct``, ``target`` and ``gamma`` (the factor before any
        limit). The ``mse`` is an empirical Bayes one: it holds on average over the areas, and
        is too small for an area that lies far from the target.

    Examples
    --------
    >>> table = pd.DataFrame({"y": [-2, -2, 2, 2]})
    >>> james_stein(table, "y", variance=4, target=0).table["estimate"].tolist()
    [-1.0, -1.0, 1.0, 1.0]
    """
    areas = checks.area_index(data, area)
    direct, D = checks.numbers(data, y, areas), len(data)
    variances = sampling_variances(data, variance, areas, direct)
    psi = variances[0]
    checks.refuse(
        ~np.isclose(variances, psi, rtol=1e-8, atol=0),
        areas,
        "The variance {variance!r} differs from the first area's for {where}. James-Stein needs "
        "equal variances; fay_herriot takes unequal ones.",
        variance=variance,
    )
    if limit is not None and not (checks.is_number(limit) and limit >= 0):
        raise ValueError(f"limit must be a number of standard errors, 0 or more; got {limit!r}.")
    if target is None:
        centre, k = np.full(D, direct.mean()), D - 3
    else:
        centre, k = checks.column_or_number(data, target, areas), D - 2
    if k < 1:
        raise ValueError(
            tr(
                "Too few areas: this target needs {needed}, and there are {count}.",
                needed=D - k + 1,
                count=D,
            )
        )

    gap = direct - centre
    spread = np.sum(gap**2)
    if spread == 0 and not positive_part:
        raise ValueError(
            tr("Column {y!r} equals the target in every area. Use positive_part=True.", y=y)
        )
    raw = 1 - k * psi / spread if spread > 0 else 0.0
    kept = max(raw, 0.0)
    gamma = kept if positive_part else raw
    estimate = centre + gamma * gap
    if limit is not None:
        estimate = np.clip(estimate, direct - limit * psi**0.5, direct + limit * psi**0.5)

    # The error if gamma were known, then the cost of estimating the target and gamma, and of
    # any departure from the positive-part estimate.
    mse = kept * psi + 2 / k * ((1 - kept) * gap) ** 2 + (estimate - centre - kept * gap) ** 2
    if target is None:
        mse += (1 - kept) * psi / D
    if raw <= 0:
        checks.warn(
            tr(
                "The estimates vary no more than their sampling noise would make them, so the "
                "shrinkage is total and the mse is likely to be too small."
            )
        )
    table = area_table(areas, estimate, mse, direct=direct, target=centre, gamma=gamma)
    return AreaEstimates(table, tr("James-Stein estimates"))
