"""Replace each area's noisy variance estimate by one that draws on all the areas."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach._types import BoolArray, FloatArray
from sae_teach._variances import rounding_noise

_METHODS = ["pooled", "pooled_cv", "log_linear", "root_n", "regression", "power"]
_HIGHEST_CV = 0.35
_HIGHEST_POWER = 0.75  # chosen by the study in docs/performance.md


def smooth_variances(
    data: pd.DataFrame,
    y: str = "estimate",
    *,
    variance: str = "mse",
    n: str = "n",
    size: str | None = None,
    area: str | None = None,
    method: str = "pooled",
    covariates: Iterable[str] | None = None,
    trusted_from: int | None = None,
) -> pd.Series:
    """Smooth the sampling variances of area means.

    The mean of n units out of N has variance S² (1/n - 1/N). Each area's own variance implies
    an S². "pooled" averages these, with weights n - 1, and uses the result everywhere.
    "pooled_cv" does the same with S² / y², for outcomes whose spread grows with their level.
    "log_linear" regresses the log of the variance on the logs of y and of 1/n - 1/N, and scales
    the fitted variances to have the raw ones' mean ratio. "root_n" is the Mexico paper's rule:
    fit variance = b y / √n to the areas with a CV up to 0.35, and use it for the others only.
    "regression" is a variance function: it regresses the log of S² on `covariates`, and scales
    the fitted values so that raw over fitted averages 1. "power" is such a function of the area's
    size alone: S² = a × size^b. It keeps b from 0 to 0.75, because a steeper line, which is often
    an accident, gives the smallest areas far too small a variance.

    Smoothing removes noise, and not bias. Unless the areas are strata, `direct` gives variances
    that are about (n - 1) / n of what they should be. If most areas have two or three units or
    PSUs, multiply by n / (n - 1) first.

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
    method : {"pooled", "pooled_cv", "log_linear", "root_n", "regression", "power"}
    covariates : list of str
        For "regression": columns that say how varied an area is, such as the log of its size.
        They must not depend on the sample's outcomes. One of text is a factor. For
        "power": one column, with any measure of the area's size.
    trusted_from : int, optional
        An area with this many units or PSUs, or more, estimates its own variance well. It gets the
        larger of its own and the smoothed one. 30 suits an outcome that is roughly normal. For a
        very skewed one, such as income, leave it out: 30 can make a model's intervals too short.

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
    checks.one_of("method", method, _METHODS)
    names = (
        [covariates]
        if isinstance(covariates, str)
        else list(covariates if covariates is not None else [])
    )
    if method == "power" and len(names) != 1:
        raise ValueError('method="power" needs one column in covariates: the size of each area.')
    if method != "power" and (method == "regression") != bool(names):
        raise ValueError('method="regression" needs covariates, and only "power" takes one too.')
    if own := [name for name in names if name in (y, variance)]:
        raise ValueError(
            tr(
                "{name!r} cannot be a covariate: a variance would then follow its area's own luck. "
                "Use something from the census or the records.",
                name=own[0],
            )
        )
    areas = checks.area_index(data, area)
    estimate = checks.numbers(data, y, areas, missing=True)
    sampled = ~np.isnan(estimate)
    rows, areas, estimate = data[sampled], areas[sampled], estimate[sampled]
    psi = checks.numbers(rows, variance, areas, missing=True)
    psi[rounding_noise(psi, estimate)] = 0
    checks.refuse(
        psi < 0,
        areas,
        "Column {variance!r} is negative for {where}. Set it to missing.",
        variance=variance,
    )
    counts = checks.positive(rows, n, areas)

    per_unit = 1 / counts
    if size is not None:
        sizes = checks.positive(rows, size, areas)
        checks.refuse(
            counts > sizes,
            areas,
            "The sample in {n!r} is larger than the population in {size!r} for {where}. Correct "
            "the counts.",
            n=n,
            size=size,
        )
        per_unit -= 1 / sizes
    if method == "pooled_cv":
        message = phrase('Column {y!r} is zero for {where}. Use method="pooled".')
        checks.refuse(estimate == 0, areas, message, y=y)
    elif method in ("log_linear", "root_n"):
        message = phrase('Column {y!r} is zero or negative for {where}. Use method="pooled".')
        checks.refuse(estimate <= 0, areas, message, y=y)

    informative = ~np.isnan(psi) & (counts > 1) & (per_unit > 0)
    if method in ("log_linear", "root_n", "regression", "power"):
        informative &= psi > 0
    if method == "root_n":
        informative &= psi <= (_HIGHEST_CV * estimate) ** 2
    if informative.sum() < (4 if method in ("log_linear", "power") else 1):
        raise ValueError(
            tr(
                "Too few areas have a usable variance in {variance!r} from two or more units, so "
                "there is nothing to pool.",
                variance=variance,
            )
        )
    smoothed = np.full(len(data), np.nan)
    if method == "log_linear":
        smoothed[sampled] = _log_linear(psi, estimate, per_unit, informative)
    elif method == "regression":
        X = _covariates(rows, names, areas, informative, per_unit > 0)
        spreads = psi / np.where(informative, per_unit, 1)
        smoothed[sampled] = per_unit * _log_regression(spreads, X, informative)
    elif method == "power":
        spreads = psi / np.where(informative, per_unit, 1)
        measure = checks.positive(rows, names[0], areas)
        smoothed[sampled] = per_unit * _power_of_size(spreads, measure, informative)
    elif method == "root_n":
        x = estimate / np.sqrt(counts)
        slope = x[informative] @ psi[informative] / np.sum(x[informative] ** 2)
        smoothed[sampled] = np.where(informative, psi, slope * x)
    else:
        per_unit *= estimate**2 if method == "pooled_cv" else 1
        spreads, df = psi[informative] / per_unit[informative], counts[informative] - 1
        smoothed[sampled] = np.average(spreads, weights=df) * per_unit
    if trusted_from is not None:
        trusted = counts >= checks.whole_number("trusted_from", trusted_from, 2)
        smoothed[sampled] = np.fmax(smoothed[sampled], np.where(trusted & (per_unit > 0), psi, 0))
    return pd.Series(smoothed, index=data.index, name="psi")


def _log_linear(
    psi: FloatArray, y: FloatArray, per_unit: FloatArray, known: BoolArray
) -> FloatArray:
    partly = per_unit > 0  # the others are observed in full
    X = np.column_stack([np.ones(len(y)), np.log(y), np.log(np.where(partly, per_unit, 1))])
    return partly * _log_regression(psi, X, known)


def _log_regression(values: FloatArray, X: FloatArray, known: BoolArray) -> FloatArray:
    fitted = np.exp(X @ np.linalg.lstsq(X[known], np.log(values[known]))[0])
    # Undoing a log lands too low, as lesson 10 shows.
    return fitted * np.mean(values[known] / fitted[known])


def _power_of_size(values: FloatArray, size: FloatArray, known: BoolArray) -> FloatArray:
    x = np.log(size) - np.log(size[known]).mean()
    varies = np.ptp(x[known]) > 1e-9
    slope = x[known] @ np.log(values[known]) / (x[known] @ x[known]) if varies else 0
    fitted = np.exp(np.clip(slope, 0, _HIGHEST_POWER) * x)
    return fitted * np.mean(values[known] / fitted[known])


def _covariates(
    rows: pd.DataFrame, names: list[str], areas: pd.Index, known: BoolArray, needed: BoolArray
) -> FloatArray:
    """A constant and the covariates, centred and scaled, with a 0/1 column for a factor's level."""
    X = np.ones((len(rows), 1))
    for name in names:
        if pd.api.types.is_numeric_dtype(checks.column(rows, name)):
            block = checks.numbers(rows, name, areas)[:, None]
        else:
            codes, levels = checks.groups(rows, name)
            unseen = needed & ~np.isin(codes, codes[known])
            checks.refuse(
                unseen,
                areas,
                "No area with the same {name!r} has a variance of its own, for {where}. Merge "
                "that level with another.",
                name=name,
            )
            block = np.eye(len(levels))[codes][:, np.unique(codes[known])[1:]]
        width = np.ptp(block[known], axis=0)
        X = np.column_stack(
            [X, (block - block[known].mean(axis=0)) / np.where(width > 0, width, 1)]
        )
        if known.sum() < X.shape[1] + 2:
            raise ValueError(
                tr(
                    "Too few areas have a variance of their own: {coefficients} coefficients need "
                    '{needed}, and there are {count}. Use method="pooled".',
                    coefficients=X.shape[1],
                    needed=X.shape[1] + 2,
                    count=known.sum(),
                )
            )
        if np.linalg.matrix_rank(X[known], tol=1e-7) < X.shape[1]:
            raise ValueError(
                tr(
                    "The covariate {name!r} is constant, or collinear with the others, in the "
                    "areas that have a variance of their own. Leave it out.",
                    name=name,
                )
            )
    return X
