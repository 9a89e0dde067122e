"""Composite estimates, and the rules for choosing their weight."""

from typing import Any

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach._results import AreaEstimates, area_table
from sae_teach._variances import counted_in_full, sampling_variances
from sae_teach.shrinkage._synthetic import average_synthetic_mse

Values = Any  # a number, an array or a Series; the result is of the same kind


def composite(
    data: pd.DataFrame,
    y: str,
    *,
    synthetic: str | float,
    variance: str | float,
    gamma: str | float | None = None,
    area: str | None = None,
    complete: str | None = None,
) -> AreaEstimates:
    """Mix two estimates: gamma × direct + (1 - gamma) × synthetic.

    Parameters
    ----------
    data : DataFrame
        One row per area.
    y : str
        The direct estimate. Where it is missing, the area gets its synthetic estimate.
    synthetic, variance : str or float
        The synthetic estimate, and the direct estimate's sampling variance psi.
    gamma : str or float, optional
        The weight on the direct estimate, from 0 to 1. By default one common weight is
        estimated: 1 - sum(psi) / sum((synthetic - direct)²), or 0 if that is negative.
    area : str, optional
        The column with the area code. By default, the index.
    complete : str, optional
        A column that is True for each area counted in full. It keeps its value, with an mse of 0.

    Returns
    -------
    AreaEstimates
        With the extra columns ``direct``, ``synthetic`` and ``gamma``. The ``mse`` is rough:
        gamma² psi + (1 - gamma)² M, where M is the synthetic MSE averaged over the areas.

    Examples
    --------
    >>> table = pd.DataFrame({"y": [40, 60, None]})
    >>> composite(table, "y", synthetic=50, variance=25).table["estimate"].tolist()
    [42.5, 57.5, 50.0]
    """
    areas = checks.area_index(data, area)
    direct = checks.numbers(data, y, areas, missing=True)
    sampled = ~np.isnan(direct)
    if not sampled.any():
        raise ValueError(
            tr("Column {y!r} is missing for every area, so there is nothing to mix.", y=y)
        )
    steady = checks.column_or_number(data, synthetic, areas)
    exact = counted_in_full(data, complete, areas, direct)
    psi = sampling_variances(data, variance, areas, direct, exact)
    mse_synthetic = max(average_synthetic_mse(direct, steady, psi), 0.0)

    if gamma is None:
        noisy = sampled & ~exact
        common = best_weight(psi[noisy].mean(), mse_synthetic) if noisy.any() else 1.0
        weights = np.full(len(data), common)
    else:
        weights = checks.column_or_number(data, gamma, areas, missing=True)
        outside = sampled & ~exact & ~((weights >= 0) & (weights <= 1))
        checks.refuse(
            outside,
            areas,
            "gamma={gamma!r} is not between 0 and 1 for {where}. Correct it.",
            gamma=gamma,
        )
    weights = np.where(exact, 1.0, np.where(sampled, weights, 0.0))

    estimate = weights * np.nan_to_num(direct) + (1 - weights) * steady
    mse = weights**2 * np.nan_to_num(psi) + (1 - weights) ** 2 * mse_synthetic
    if mse_synthetic == 0 and (weights < 1).any():
        mse[weights < 1] = np.nan
        cause = tr("Sampling noise explains the whole gap between direct and synthetic estimates.")
        effect = (
            tr(
                "The synthetic error cannot be measured, so the mse is missing, and the common "
                "weight is 0."
            )
            if gamma is None
            else tr("The synthetic error cannot be measured, so the mse is missing.")
        )
        checks.warn(f"{cause} {effect}")
    table = area_table(areas, estimate, mse, direct=direct, synthetic=steady, gamma=weights)
    return AreaEstimates(table, tr("Composite estimates"))


def best_weight(mse_direct: Values, mse_synthetic: Values, cross: Values = 0.0) -> Values:
    """The weight on the direct estimate that minimises the MSE, kept between 0 and 1.

    `cross` is the expected product of the two estimates' errors.

    >>> float(best_weight(mse_direct=300, mse_synthetic=100))
    0.25
    """
    _require(mse_direct, "mse_direct")
    _require(mse_synthetic, "mse_synthetic")
    gap = mse_synthetic + mse_direct - 2 * cross
    _require(gap, "mse_synthetic + mse_direct - 2 cross", above_zero=True)
    return np.clip((mse_synthetic - cross) / gap, 0, 1)


def sample_size_weight(N_hat: Values, N: Values, delta: float = 1.0) -> Values:
    """The sample-size-dependent weight min(1, N_hat / (delta N)).

    `N_hat` is the sum of the area's survey weights and `N` its true size. An area that got
    `delta` times its expected sample, or more, keeps its direct estimate.

    >>> float(sample_size_weight(N_hat=60, N=100, delta=2))
    0.3
    """
    _require(N_hat, "N_hat")
    _require(N, "N", above_zero=True)
    _require(delta, "delta", above_zero=True)
    gamma = np.minimum(1, N_hat / (delta * N))
    _require(gamma, tr("The match between the areas of N_hat and N"))
    return gamma


def variance_ratio_weight(n: Values, omega: Values) -> Values:
    """The weight n omega / (1 + n omega), omega being between- over within-area variance.

    >>> variance_ratio_weight(n=12, omega=0.25)
    0.75
    """
    _require(n, "n")
    _require(omega, "omega")
    return n * omega / (1 + n * omega)


def _require(values: Values, name: str, *, above_zero: bool = False) -> None:
    series = values if isinstance(values, pd.Series) else pd.Series(np.ravel(values))
    numbers = pd.to_numeric(series, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    bad = ~np.isfinite(numbers) | (numbers <= 0 if above_zero else numbers < 0)
    if np.ndim(values) == 0 and bad.any():
        problem = "not above zero" if above_zero else "negative"
        raise ValueError(f"{name} is missing or {problem}: got {values!r}.")
    message = (
        phrase("{name} is missing or not above zero for {where}. Correct those values.")
        if above_zero
        else phrase("{name} is missing or negative for {where}. Correct those values.")
    )
    checks.refuse(bad, series.index, message, name=name)
