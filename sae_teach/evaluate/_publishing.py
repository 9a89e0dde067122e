"""Prepare estimates for publication: benchmarks, classes of reliability, and ranks."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._numbers import number_text
from sae_teach._results import Z95, AreaEstimates, area_table
from sae_teach._types import FloatArray, Seed
from sae_teach.evaluate._tables import Result, in_order, table_of


def benchmark(
    result: Result,
    total: float | pd.Series,
    *,
    size: pd.Series | None = None,
    group: pd.Series | None = None,
    method: str = "ratio",
) -> AreaEstimates:
    """Adjust the estimates so that they add up to a reliable total.

    The squared adjustment is added to the MSE. The interval moves with the estimate, and widens by
    the same rule. An area that was marked `complete` does not move. Nothing keeps a proportion
    between 0 and 1, but there is a warning if one leaves that range, and another if the estimates'
    sum is more than doubled or halved.

    Parameters
    ----------
    result : AreaEstimates or its table
    total : float or Series
        What the sum of size × estimate must come to; with `group`, one for each group.
    size : Series, optional
        Each area's number of units, if the estimates are means. Leave it out for totals.
    group : Series, optional
        The larger area that each area belongs to.
    method : {"ratio", "difference"}
        Multiply all by one factor; or share the gap out, so that each area's total moves in
        proportion to the MSE of that total.

    Examples
    --------
    >>> table = pd.DataFrame({"estimate": [40.0, 60.0], "mse": [3.0, 1.0]})
    >>> benchmark(table, 120, method="difference").table["estimate"].tolist()
    [55.0, 65.0]
    """
    checks.one_of("method", method, ["ratio", "difference"])
    table, areas = table_of(result)
    estimate = checks.numbers(table, "estimate", areas)
    mse = checks.numbers(table, "mse", areas, missing=method == "ratio")
    N = (
        np.ones(len(areas))
        if size is None
        else checks.positive(in_order(areas, size, "size"), "size", areas)
    )
    if group is None:
        codes, names = checks.groups(table, None, "group")
        totals = checks.column_or_number(table.iloc[:1], total, names)
    else:
        codes, names = checks.groups(in_order(areas, group, "group"), "group")
        totals = checks.numbers(in_order(names, total, "total"), "total", names)

    basis = estimate if method == "ratio" else N * mse
    if "gamma" in table:  # an area that a model was told is complete keeps its value
        basis = np.where(np.isclose(table["gamma"], 1) & (mse == 0), 0, basis)
    room = np.bincount(codes, N * basis)
    if method == "ratio":
        checks.refuse(
            (room <= 0) | (totals <= 0),
            names,
            "The estimates and the total are not both positive for {where}. Use "
            'method="difference".',
        )
    checks.refuse(room <= 0, names, "Every mse is 0 for {where}. No estimate is free to move.")
    sums = np.bincount(codes, N * estimate).astype(float)
    change = basis * ((totals - sums) / room)[codes]
    _warn_about_benchmark(estimate, estimate + change, areas, sums, totals, names)
    ends = None
    if "lower" in table and "upper" in table:
        below, above = estimate - table["lower"].to_numpy(), table["upper"].to_numpy() - estimate
        ends = (
            estimate + change - np.hypot(below, Z95 * change),
            estimate + change + np.hypot(above, Z95 * change),
        )
    adjusted = area_table(
        areas, estimate + change, mse + change**2, ends, before=estimate, change=change
    )
    source = result if isinstance(result, AreaEstimates) else AreaEstimates(table, tr("Estimates"))
    description = (
        tr("{description}, benchmarked by ratio", description=source.description)
        if method == "ratio"
        else tr("{description}, benchmarked by difference", description=source.description)
    )
    return AreaEstimates(
        adjusted, description, _statistic=source._statistic, _before_benchmark=source
    )


def _warn_about_benchmark(
    before: FloatArray, after: FloatArray, areas: pd.Index,
    sums: FloatArray, totals: FloatArray, groups: pd.Index,
) -> None:  # fmt: skip
    outside = (after < 0) | (after > 1)
    if ((before >= 0) & (before <= 1)).all() and outside.any():
        checks.warn(
            tr(
                "Every estimate was between 0 and 1, and benchmarking takes it outside that range "
                "for {where}. If these are rates, check the total and the model.",
                where=checks.naming(areas, outside),
            )
        )
    if (before >= 0).all() and (far := (totals > 2 * sums) | (totals < sums / 2)).any():
        first = int(far.argmax())
        checks.warn(
            tr(
                "The total is far from the estimates' own sum for {where}: {total} against "
                "{added}. The total must be the sum of size × estimate, and not a mean or a rate.",
                where=checks.naming(groups, far),
                total=number_text(totals[first]),
                added=number_text(sums[first]),
            )
        )


def cv_classes(result: Result, limits: Sequence[float]) -> pd.Series:
    """Class each area by its CV. `limits` are rising fractions; a CV on a limit is above it.

    >>> cv_classes(pd.DataFrame({"cv": [0.1, 0.25, None]}), [0.15, 0.25]).tolist()
    ['under 15%', '25% or more', 'no CV']
    """
    table, areas = table_of(result)
    limits = list(np.ravel(limits))
    rising = all(map(checks.is_number, limits)) and all(a < b for a, b in pairwise([0, *limits]))
    if not (limits and rising and limits[-1] <= 2):
        raise ValueError("limits must be rising fractions, such as [0.15, 0.25] for 15% and 25%.")
    shown = [f"{100 * limit:g}%" for limit in limits]
    names = [
        tr("under {limit}", limit=shown[0]),
        *(tr("{low} to {high}", low=a, high=b) for a, b in pairwise(shown)),
        tr("{limit} or more", limit=shown[-1]),
    ]
    cv = checks.column(table, "cv").to_numpy(dtype=float)
    codes = np.where(np.isnan(cv), len(names), np.searchsorted(limits, cv, side="right"))
    names.append(tr("no CV"))
    return pd.Series(pd.Categorical.from_codes(codes, names), areas, name="class")


def rank_intervals(
    result: Result,
    *,
    level: float = 0.9,
    highest_first: bool = False,
    draws: int = 2000,
    seed: Seed = None,
) -> pd.DataFrame:
    """Each area's ``rank``, 1 being the lowest, and an interval for it: ``lower`` and ``upper``.

    Every area is drawn from a normal distribution with its estimate and MSE, independently, and
    the draws are ranked. Each interval holds for its own area, and not for all at once.

    >>> table = pd.DataFrame({"estimate": [1.0, 2.0, 50.0], "mse": 1.0})
    >>> rank_intervals(table, seed=1).to_numpy().tolist()
    [[1, 1, 2], [2, 1, 2], [3, 3, 3]]
    """
    if not (checks.is_number(level) and 0 < level < 1):
        raise ValueError(f"level must be between 0 and 1; got {level!r}.")
    table, areas = table_of(result)
    estimate = checks.numbers(table, "estimate", areas) * (-1 if highest_first else 1)
    mse = checks.numbers(table, "mse", areas)
    checks.refuse(mse < 0, areas, "Column 'mse' is negative for {where}. Correct it.")
    rng = np.random.default_rng(seed)

    def ranks(values: FloatArray) -> np.ndarray:
        return np.searchsorted(np.sort(values), values).astype(np.int32) + 1

    drawn = [
        ranks(rng.normal(estimate, np.sqrt(mse)))
        for _ in range(checks.whole_number("draws", draws))
    ]
    tails = [(1 - level) / 2, (1 + level) / 2]
    lower, upper = np.quantile(drawn, tails, axis=0, method="inverted_cdf")
    return pd.DataFrame({"rank": ranks(estimate), "lower": lower, "upper": upper}, areas, dtype=int)
