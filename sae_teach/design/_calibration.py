"""Calibrate weights to known totals, and allow for that in a variance."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._numbers import number_text
from sae_teach._types import FloatArray, IntArray
from sae_teach.design._stages import Stage, deviations

_EXTREME = 4  # times the median adjustment, or that much less


def calibrate(
    sample: pd.DataFrame,
    totals: Mapping[str, Any],
    *,
    weight: str = "weight",
    method: str = "linear",
) -> pd.DataFrame:
    """Return a copy of the sample whose weights reproduce some known totals.

    Each weight w becomes w (1 + x'lambda), or w exp(x'lambda) by raking, where x holds the row's
    categories and amounts. Give the same columns to `direct` as ``calibrated_on``, with ``C()``
    around any categories that are coded as numbers.

    Parameters
    ----------
    sample : DataFrame
    totals : dict
        From a column to what is known of it. For categories, that is a dictionary or Series with
        each one's count. For an amount, it is the total. Include one column of categories, so
        that the weights add up to the population.
    weight : str
        The column to replace. A weight of 0 stays 0, and its row needs no values.
    method : {"linear", "raking"}
        Raking never gives a negative weight.

    Examples
    --------
    >>> sample = pd.DataFrame({"sex": ["f", "f", "m"], "weight": [10, 30, 10]})
    >>> calibrate(sample, {"sex": {"f": 60, "m": 40}})["weight"].round().tolist()
    [15.0, 45.0, 40.0]
    """
    checks.table(sample, "sample")
    checks.one_of("method", method, ["linear", "raking"])
    if not (isinstance(totals, Mapping) and totals):
        raise ValueError('totals must be a dictionary, such as {"sex": {"f": 520, "m": 480}}.')
    new = checks.weights(sample, weight, sample.index)
    counted = new > 0
    w, (X, wanted) = new[counted], _read_totals(sample[counted], totals)
    scale = abs(X).T @ w  # so that the unit of an amount does not matter
    X, wanted = X @ sparse.diags_array(1 / scale), wanted / scale

    def factors(lam: FloatArray) -> FloatArray:
        return 1 + X @ lam if method == "linear" else np.exp(X @ lam)

    lam = np.zeros(len(wanted))
    for _ in range(100):  # Newton's method, which solves the linear case in one step
        gap = wanted - X.T @ (w * factors(lam))
        if np.abs(gap).max() < 1e-12:
            break
        step = _solve(X, w if method == "linear" else w * factors(lam), gap)
        lam += step if method == "linear" else step / max(np.abs(X @ step).max(), 1)
    if not np.abs(gap).max() < 1e-6:
        names = checks.listing(map(repr, totals))
        problem = (
            tr("No positive weights can meet the totals of {names} together.", names=names)
            if method == "raking"
            else tr("No weights can meet the totals of {names} together.", names=names)
        )
        advice = tr(
            "Check each total and its unit. If the sample lacks some combination of categories, "
            "merge categories."
        )
        raise ValueError(f"{problem} {advice}")
    new[counted] = w * factors(lam)
    _warn_about_factors(factors(lam), sample.index[counted])
    return sample.assign(**{weight: new})


def _read_totals(rows: pd.DataFrame, totals: Mapping[str, Any]) -> tuple[Any, FloatArray]:
    """A sparse matrix with a column for each category or amount, and the totals of its columns."""
    blocks, wanted, sizes = [], [], {}
    for name, known in totals.items():
        if isinstance(known, Mapping | pd.Series):
            table = pd.DataFrame({"count": pd.Series(known)}).rename_axis(name)
            codes, seen = checks.groups(rows, name)
            listed = checks.area_index(table, None)
            counts = checks.numbers(table, "count", listed)
            checks.refuse(
                ~seen.isin(listed),
                seen,
                "totals has no count for {where}. Correct the spelling, or merge it with another "
                "category.",
            )
            checks.refuse(
                ~listed.isin(seen) & (counts != 0),
                listed,
                "Nobody is sampled for {where}. Correct the spelling, or merge it with another "
                "category.",
            )
            counts = counts[listed.get_indexer(seen)]
            checks.refuse(
                counts <= 0, seen, "The count is zero or negative for {where}. Correct it."
            )
            blocks.append(_dummies(codes))
            wanted.append(counts)
            sizes[name] = counts.sum()
        elif checks.is_number(known):
            values = checks.numbers(rows, name, rows.index)
            if not values.any():
                raise ValueError(
                    tr("Column {name!r} is 0 in every row, so no weights can change it.", name=name)
                )
            blocks.append(sparse.csr_array(values[:, None]))
            wanted.append(np.array([known], dtype=float))
        else:
            raise ValueError(
                f"The total of {name!r} must be a number, or a count for each category."
            )
    if sizes and np.ptp(list(sizes.values())) > 1e-7 * max(sizes.values()):
        sums = ", ".join(
            tr("{name!r} to {size:,.10g}", name=name, size=size) for name, size in sizes.items()
        )
        raise ValueError(
            tr(
                "The margins disagree about the population's size: the counts add up for {sums}. "
                "Use counts of one population and date. If they were rounded, scale them to one "
                "sum.",
                sums=sums,
            )
        )
    return sparse.hstack(blocks, format="csr"), np.concatenate(wanted)


def _warn_about_factors(factors: FloatArray, rows: pd.Index) -> None:
    typical = np.median(factors)
    if (negative := factors < 0).any():
        checks.warn(
            tr(
                "The new weight is negative for {where}, which direct will refuse. Use "
                'method="raking", or fewer totals.',
                where=checks.naming(rows, negative),
            )
        )
    elif (far := (factors > _EXTREME * typical) | (factors < typical / _EXTREME)).any():
        checks.warn(
            tr(
                "Calibration multiplies the weights by {least} to {most}, and is extreme for "
                "{where}. Check the totals, and merge any category with a very small sample.",
                least=number_text(factors.min()),
                most=number_text(factors.max()),
                where=checks.naming(rows, far),
            )
        )


def _dummies(codes: IntArray) -> Any:
    return sparse.csr_array((np.ones(len(codes)), codes, np.arange(len(codes) + 1)))


def _solve(X: Any, w: FloatArray, right: FloatArray) -> FloatArray:
    """(X'WX)⁻¹ times `right`. Two margins both give the population, so X has a spare column."""
    products = (X.T @ sparse.diags_array(w) @ X).toarray()
    root = np.sqrt(np.maximum(np.diag(products), 1e-300))
    inverse = np.linalg.pinv(products / np.outer(root, root), 1e-12, hermitian=True)
    return inverse / np.outer(root, root) @ right


def calibration_columns(sample: pd.DataFrame, names: Any, counted: np.ndarray) -> Any:
    """A sparse matrix: a constant, each amount, and a 0/1 column for each category."""
    listed = [names] if isinstance(names, str) else list(names)
    blocks, rows = [sparse.csr_array(np.ones((len(sample), 1)))], np.flatnonzero(counted)
    used = sample if counted.all() else sample.iloc[rows]
    for name in listed:
        crossed = isinstance(name, list | tuple)
        if coded := isinstance(name, str) and name not in sample and name.startswith("C("):
            name = name[2:].removesuffix(")")
        if (
            crossed
            or coded
            or not pd.api.types.is_numeric_dtype(checks.column(used, name).infer_objects())
        ):
            codes = np.zeros(len(sample), dtype=np.intp)
            codes[rows] = checks.groups(used, name)[0]
            blocks.append(_dummies(codes))
        else:
            values = np.zeros(len(sample))
            values[rows] = checks.numbers(used, name, used.index)
            if 2 < len(pd.unique(values[rows])) <= 20 and not (values % 1).any():
                checks.warn(
                    tr(
                        "calibrated_on takes {name!r} for an amount. If its few whole numbers are "
                        'codes for categories, write "C({name})".',
                        name=name,
                    )
                )
            blocks.append(sparse.csr_array((values - values[rows].mean())[:, None]))
    return sparse.hstack(blocks, format="csr")


def calibrated_variance(
    variance: FloatArray, z: FloatArray, area: IntArray, X: Any, w: FloatArray,
    stages: Sequence[Stage], lonely_psu: str,
) -> FloatArray:  # fmt: skip
    """From the `variance` of each area's sum of z, that of its residuals from a regression on X.

    An area's residuals are z - w x'B, in every row of the sample. With t for the sums of w x,
    their variance is var(z) - 2 B'cov(t, z) + B'cov(t, t) B, which needs no column for each area.
    """
    D = len(variance)
    by_area = sparse.csr_array((z, area, np.arange(len(z) + 1)), (len(z), D))
    B = _solve(X, w, (X.T @ by_area).toarray())
    t = (sparse.diags_array(w) @ X).tocsc()
    with_z, with_t = np.empty_like(B), np.empty((len(B), len(B)))
    for j in range(len(B)):
        spread = deviations(t[:, [j]].toarray().ravel(), stages, lonely_psu)
        with_z[j], with_t[j] = by_area.T @ spread, t.T @ spread
    left = variance - np.sum(B * (2 * with_z - with_t @ B), axis=0)
    return np.where(left > 1e-10 * variance, left, 0)
