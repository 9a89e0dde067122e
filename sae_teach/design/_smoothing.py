"""Replace each area's noisy variance estimate by one that draws on all the areas."""

import numpy as np
import pandas as pd

from sae_teach import _checks as checks


def smooth_variances(
    data: pd.DataFrame,
    y: str = "estimate",
    *,
    variance: str = "mse",
    n: str = "n",
    size: str | None = None,
    area: str | None = None,
    method: str = "pooled",
) -> pd.Series:
    """Smooth the sampling variances of area means.

    The mean of n units out of N has variance S² (1/n - 1/N). Each area's own variance implies
    an S². "pooled" averages these, with weights n - 1, and uses the result everywhere.
    "pooled_cv" does the same with S² / y², for outcomes whose spread grows with their level.

    Parameters
    ----------
    data : DataFrame
        One row per area, such as the ``.table`` from `direct`, whose names are the defaults.
    y, variance, n : str
        The direct estimate, its variance (which may be missing), and the sample size. For a
        cluster sample, count the PSUs.
    size : str, optional
        The population size N, when the sample is a noticeable part of it.
    area : str, optional
        The area code, used in messages. By default, the index.
    method : {"pooled", "pooled_cv"}

    Returns
    -------
    Series
        With the index of `data`, and missing where there is no direct estimate. An area
        observed in full (n = N) gets 0.

    Examples
    --------
    >>> table = pd.DataFrame({"estimate": [5, 6, 7], "mse": [1, 3, None], "n": [4, 4, 1]})
    >>> smooth_variances(table).tolist()
    [2.0, 2.0, 8.0]
    """
    checks.one_of("method", method, ["pooled", "pooled_cv"])
    areas = checks.area_index(data, area)
    estimate = checks.numbers(data, y, areas, missing=True)
    sampled = ~np.isnan(estimate)
    rows, areas, estimate = data[sampled], areas[sampled], estimate[sampled]
    psi = checks.numbers(rows, variance, areas, missing=True)
    checks.refuse(psi < 0, areas, f"Column {variance!r} is negative", "Set it to missing.")
    counts = checks.positive(rows, n, areas)

    per_unit = 1 / counts
    if size is not None:
        sizes = checks.positive(rows, size, areas)
        problem = f"The sample in {n!r} is larger than the population in {size!r}"
        checks.refuse(counts > sizes, areas, problem, "Correct the counts.")
        per_unit -= 1 / sizes
    if method == "pooled_cv":
        advice = 'It has no CV. Use method="pooled".'
        checks.refuse(estimate == 0, areas, f"Column {y!r} is zero", advice)
        per_unit *= estimate**2

    informative = ~np.isnan(psi) & (counts > 1) & (per_unit > 0)
    if not informative.any():
        raise ValueError(
            f"No area has a variance in {variance!r} from two or more units, "
            "so there is nothing to pool."
        )
    pooled = np.average(psi[informative] / per_unit[informative], weights=counts[informative] - 1)
    smoothed = np.full(len(data), np.nan)
    smoothed[sampled] = pooled * per_unit
    return pd.Series(smoothed, index=data.index, name="psi")
