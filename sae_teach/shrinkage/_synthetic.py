"""Synthetic estimates: what holds for the whole sample is assumed to hold in each area."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._checks import Columns
from sae_teach._language import tr
from sae_teach._results import AreaEstimates, area_table
from sae_teach._types import FloatArray
from sae_teach.design import direct
from sae_teach.design.intervals import remark_on_negative_limits
from sae_teach.design.outcome import read_answers


def synthetic(
    sample: pd.DataFrame,
    y: str,
    *,
    area: str | Sequence[str],
    population: pd.DataFrame,
    weight: str = "weight",
    group: str | None = None,
    auxiliary: str | None = None,
    size: str = "N",
    stratum: str | None = None,
    psu: Columns = None,
    fpc: Columns = None,
    lonely_psu: str = "fail",
    missing: str = "fail",
) -> AreaEstimates:
    """Estimate every area's mean, sampled or not, from the whole sample.

    By default each area gets the overall mean. With `group` it gets the groups' means, mixed
    in the area's own proportions (post-stratified). With `auxiliary` it gets the overall ratio
    of y to x, times its own mean of x.

    Parameters
    ----------
    sample : DataFrame
    y, area, weight, missing
        As in `direct`.
    population : DataFrame
        One row per area, with the area's mean of `auxiliary` if that is used. With `group`,
        one row per area and group, with the number of units in the column `size`.
    group, auxiliary : str, optional
        A column of both tables. Give at most one of them.
    stratum, psu, fpc, lonely_psu
        The design, as in `direct`. It affects the ``mse`` alone.

    Returns
    -------
    AreaEstimates
        With the extra columns ``direct``, ``psi`` (its variance) and ``n``. The ``mse`` is one
        average for all areas, the mean of (synthetic - direct)² - psi: a sample cannot
        measure the bias of each area separately.

    Examples
    --------
    >>> sample = pd.DataFrame({"town": list("aabb"), "y": [11, 12, 18, 19], "weight": 10})
    >>> towns = pd.DataFrame({"town": list("abc")})
    >>> synthetic(sample, "y", area="town", population=towns).table["estimate"].tolist()
    [15.0, 15.0, 15.0]
    """
    answers = read_answers(sample, y, area, weight, missing)
    checks.table(population, "population")
    if group is not None and auxiliary is not None:
        raise ValueError("Give group or auxiliary, not both.")
    counted = answers.counted
    rows, where = sample[counted], answers.areas[answers.d[counted]]
    values, w = answers.y[counted], answers.w[counted]

    if group is not None:
        groups = checks.labels(rows, group)
        sums = pd.DataFrame({"total": w * values, "count": w}).groupby(groups).sum()
        estimate = _mix(sums["total"] / sums["count"], population, area, group, size)
    elif auxiliary is not None:
        areas = checks.area_index(population, area)
        total_x = np.sum(w * checks.numbers(rows, auxiliary, where))
        if total_x == 0:
            raise ValueError(
                tr(
                    "Column {auxiliary!r} adds up to zero, so it cannot form a ratio.",
                    auxiliary=auxiliary,
                )
            )
        ratio = np.sum(w * values) / total_x
        estimate = pd.Series(ratio * checks.numbers(population, auxiliary, areas), areas)
    else:
        estimate = pd.Series(np.average(values, weights=w), checks.area_index(population, area))

    checks.positions(where, estimate.index, tr("The population"))
    with checks.quiet():
        # An area with one unit has no variance, and simply stays out of the average below.
        own = direct(
            sample, y, area=area, weight=weight, missing=missing,
            stratum=stratum, psu=psu, fpc=fpc, lonely_psu=lonely_psu,
        ).table.reindex(estimate.index)  # fmt: skip
    y_d, psi = own["estimate"].to_numpy(), own["mse"].to_numpy()
    mse = average_synthetic_mse(y_d, estimate.to_numpy(), psi)
    if not mse > 0:
        mse = np.nan
        checks.warn(
            tr(
                "The direct estimates are too noisy to measure the synthetic estimates' error, so "
                "the mse is missing."
            )
        )
    table = area_table(
        estimate.index,
        estimate.to_numpy(),
        np.full(len(estimate), mse),
        direct=y_d,
        psi=psi,
        n=own["n"].fillna(0).to_numpy(dtype=int),
    )
    if answers.is_yes_or_no and auxiliary is None:
        table[["lower", "upper"]] = table[["lower", "upper"]].clip(0, 1)
    remark_on_negative_limits(table, y, values)
    return AreaEstimates(
        table, tr("Synthetic estimates of the mean of {y}", y=y), _statistic="mean"
    )


def average_synthetic_mse(y: FloatArray, synthetic: FloatArray, psi: FloatArray) -> float:
    """The squared gap between the two estimates, less the part that is sampling noise."""
    excess = (synthetic - y) ** 2 - psi
    known = ~np.isnan(excess)
    return float(excess[known].mean()) if known.any() else float("nan")


def _mix(
    means: pd.Series, population: pd.DataFrame, area: str | Sequence[str], group: str, size: str
) -> pd.Series:
    """Average the group means within each area, weighted by the area's counts."""
    areas, groups = checks.labels(population, area), checks.labels(population, group)
    repeated = pd.MultiIndex.from_arrays([areas.to_flat_index(), groups]).duplicated()
    checks.refuse(
        repeated,
        areas,
        "The population repeats a value of {group!r} for {where}. It needs one row per area and "
        "group.",
        group=group,
    )
    counts = checks.numbers(population, size, areas)
    checks.refuse(
        counts < 0, areas, "Column {size!r} is negative for {where}. Correct the counts.", size=size
    )
    unsampled = ~groups.isin(means.index) & (counts > 0)
    checks.refuse(
        unsampled,
        groups,
        "The sample has no units for {where}. Merge each with a similar group, or make the labels "
        "agree.",
    )
    checks.refuse(
        ~means.index.isin(groups),
        means.index,
        "The population has no row for {where}. Merge each with a similar group, or make the "
        "labels agree.",
    )

    totals = counts * means.reindex(groups, fill_value=0).to_numpy()
    cells = pd.DataFrame({"total": totals, "count": counts}, areas)
    sums = cells.groupby(level=areas.names, sort=False).sum()
    empty = (sums["count"] == 0).to_numpy()
    checks.refuse(
        empty,
        sums.index,
        "Column {size!r} adds up to zero for {where}. Correct the counts.",
        size=size,
    )
    return sums["total"] / sums["count"]
