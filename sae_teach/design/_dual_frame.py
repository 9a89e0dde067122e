"""Hartley's estimator, for a sample of segments beside a list that is counted in full."""

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._results import AreaEstimates, area_table
from sae_teach._types import FloatArray
from sae_teach.design._stages import design_variance, read_stages
from sae_teach.design.intervals import remark_on_negative_limits, remark_on_zero_width


def dual_frame(
    segments: pd.DataFrame,
    y: str,
    *,
    found: pd.DataFrame,
    listed: pd.DataFrame,
    rho: float | str = 0.0,
    area: str | None = None,
    segment: str = "segment",
    zone: str = "zone",
    size: str = "zone_size",
    weight: str = "weight",
    lonely_psu: str = "fail",
) -> AreaEstimates:
    """Estimate totals as unlisted + rho × overlap + (1 - rho) × list.

    `unlisted` and `overlap` are the area frame's estimates for the farms that are off and on
    the list. Whatever rho is, a farm on both frames counts once.

    Parameters
    ----------
    segments : DataFrame
        The responding segments, those with no farm included, indexed by segment.
    y : str
        A column of `found` and of `listed`.
    found : DataFrame
        The farms found in those segments, indexed by farm, with the column `segment`.
    listed : DataFrame
        Every farm on the list, indexed by the same codes. It may be empty.
    rho : float or "best"
        0 is the screening estimator, and 1 ignores the list. "best" estimates, in each area,
        the value with the least variance; the ``mse`` then treats it as known.
    area : str, optional
        A column of `segments` and of `listed`. Without it there is one area, "all".
    zone, size, weight : str
        Columns of `segments`, as from `expansion_factors`.
    lonely_psu : str
        For a zone with one responding segment: see `direct`.

    Returns
    -------
    AreaEstimates
        With the extra columns ``unlisted``, ``overlap``, ``list`` and ``rho``.

    Examples
    --------
    >>> segments = pd.DataFrame({"zone": 1, "zone_size": 20, "weight": 10}, index=["s", "t"])
    >>> found = pd.DataFrame({"segment": ["s", "t"], "pigs": [3, 900]}, index=["a", "b"])
    >>> listed = pd.DataFrame({"pigs": [900, 500]}, index=["b", "c"])
    >>> dual_frame(segments, "pigs", found=found, listed=listed).table["estimate"].tolist()
    [1430.0]
    """
    if not (checks.is_number(rho) and 0 <= float(rho) <= 1) and rho != "best":
        raise ValueError(f'rho must be a number from 0 to 1, or "best"; got {rho!r}.')
    codes = checks.area_index(segments, None)
    d, areas = checks.groups(segments, area, "area")
    w = checks.weights(segments, weight, codes)
    stages = read_stages(segments, zone, None, size, lonely_psu)
    farms, on_list = _farm_codes(found, "found"), _farm_codes(listed, "listed")
    if len(farms) and len(on_list) and _is_text(farms) != _is_text(on_list):
        raise ValueError(tr("The farm codes are text in one table and numbers in the other."))
    home = checks.positions(checks.labels(found, segment), codes, "segments")
    values, both = checks.numbers(found, y, farms), farms.isin(on_list)
    its_area = checks.groups(listed, None)[0]
    if area is not None:
        its_area = checks.positions(checks.labels(listed, area), areas, "segments")

    z_a, z_ab = (w * np.bincount(home, values * part, len(w)) for part in (~both, both))
    on_paper = np.bincount(its_area, checks.numbers(listed, y, on_list), len(areas))

    def variance(z: FloatArray) -> FloatArray:
        return design_variance(z, d, stages, lonely_psu)

    if rho == "best":
        v_ab, covariance = variance(z_ab), (variance(z_a + z_ab) - variance(z_a - z_ab)) / 4
        rhos = np.clip(-covariance / np.where(v_ab > 0, v_ab, np.inf), 0, 1) + 0.0
    else:
        rhos = np.full(len(areas), float(rho))
    unlisted, overlap = np.bincount(d, z_a), np.bincount(d, z_ab)
    estimate = unlisted + rhos * overlap + (1 - rhos) * on_paper
    columns = {"unlisted": unlisted, "overlap": overlap, "list": on_paper, "rho": rhos}
    table = area_table(areas, estimate, variance(z_a + rhos[d] * z_ab), None, **columns)
    exact = np.bincount(d, ~stages[0].certain) == 0
    remark_on_zero_width(table, y, exact, tr("The segments may simply have missed the farms."))
    remark_on_negative_limits(table, y, values)
    return AreaEstimates(
        table, tr("Dual-frame estimates of the total of {y}", y=y), _statistic="total"
    )


def _farm_codes(farms: pd.DataFrame, argument: str) -> pd.Index:
    if not isinstance(farms, pd.DataFrame):
        raise ValueError(f"{argument} must be a DataFrame with one row per farm.")
    codes = farms.index.rename(tr("farm"))
    checks.refuse(
        codes.duplicated(),
        codes,
        "{argument} has two rows for {where}. Keep one for each.",
        argument=argument,
    )
    return codes


def _is_text(codes: pd.Index) -> bool:
    return isinstance(codes[0], str)
