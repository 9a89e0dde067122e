"""Replace each area's noisy variance estimate by one that draws on all the areas."""

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._types import BoolArray, FloatArray
from sae_teach._variances import rounding_noise

_HIGHEST_CV = 0.35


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
    "log_linear" regresses the log of the variance on the logs of y and of 1/n - 1/N, and scales
    the fitted variances to have the raw ones' mean ratio. "root_n" is the Mexico paper's rule:
    fit variance = b y / √n to the areas with a CV up to 0.35, and use it for the others only.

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
    method : {"pooled", "pooled_cv", "log_linear", "root_n"}

    Returns
    -------
    Series
        With the index of `data`, and missing where there is no direct estimate. An area
        observed in full (n = N) gets 0: name it in a model's `complete`.

    Examples
    --------
    >>> table = pd.DataFrame({"estimate": [5, 6, 7], "mse": [1, 3, None], "n": [4, 4, 1]})
    >>> smooth_variances(table).tolist()
    [2.0, 2.0, 8.0]
    """
    checks.one_of("method", method, ["pooled", "pooled_cv", "log_linear", "root_n"])
    areas = checks.area_index(data, area)
    estimate = checks.numbers(data, y, areas, missing=True)
    sampled = ~np.isnan(estimate)
    rows, areas, estimate = data[sampled], areas[sampled], estimate[sampled]
    psi = checks.numbers(rows, variance, areas, missing=True)
    psi[rounding_noise(psi, estimate)] = 0
    checks.refuse(psi < 0, areas, f"Column {variance!r} is negative", "Set it to missing.")
    counts = checks.positive(rows, n, areas)

    per_unit = 1 / counts
    if size is not None:
        sizes = checks.positive(rows, size, areas)
        problem = f"The sample in {n!r} is larger than the population in {size!r}"
        checks.refuse(counts > sizes, areas, problem, "Correct the counts.")
        per_unit -= 1 / sizes
    if method != "pooled":
        problem = f"Column {y!r} is zero" + (" or negative" if method != "pooled_cv" else "")
        bad = estimate == 0 if method == "pooled_cv" else estimate <= 0
        checks.refuse(bad, areas, problem, 'Use method="pooled".')

    informative = ~np.isnan(psi) & (counts > 1) & (per_unit > 0)
    if method in ("log_linear", "root_n"):
        informative &= psi > 0
    if method == "root_n":
        informative &= psi <= (_HIGHEST_CV * estimate) ** 2
    if informative.sum() < (4 if method == "log_linear" else 1):
        raise ValueError(
            f"Too few areas have a usable variance in {variance!r} from two or more units, "
            "so there is nothing to pool."
        )
    smoothed = np.full(len(data), np.nan)
    if method == "log_linear":
        smoothed[sampled] = _log_linear(psi, estimate, per_unit, informative)
    elif method == "root_n":
        x = estimate / np.sqrt(counts)
        slope = x[informative] @ psi[informative] / np.sum(x[informative] ** 2)
        smoothed[sampled] = np.where(informative, psi, slope * x)
    else:
        per_unit *= estimate**2 if method == "pooled_cv" else 1
        spreads, df = psi[informative] / per_unit[informative], counts[informative] - 1
        smoothed[sampled] = np.average(spreads, weights=df) * per_unit
    return pd.Series(smoothed, index=data.index, name="psi")


def _log_linear(
    psi: FloatArray, y: FloatArray, per_unit: FloatArray, known: BoolArray
) -> FloatArray:
    partly = per_unit > 0  # the others are observed in full
    X = np.column_stack([np.ones(len(y)), np.log(y), np.log(np.where(partly, per_unit, 1))])
    fitted = np.exp(X @ np.linalg.lstsq(X[known], np.log(psi[known]))[0])
    # Undoing a log lands too low, as lesson 10 shows.
    return partly * fitted * np.mean(psi[known] / fitted[known])
