"""Variances from replicate weights, for a file that does not name its PSUs."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csc_array

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import BoolArray, FloatArray, IntArray
from sae_teach.design.outcome import Answers

_SCALES = {
    "jk1": lambda R: (R - 1) / R,
    "brr": lambda R: 1 / R,
    "fay": lambda R: 4 / R,
    "bootstrap": lambda R: 1 / (R - 1),
    "sdr": lambda R: 4 / R,
}


def read_replicates(sample: pd.DataFrame, names: Any, w: FloatArray) -> list[FloatArray]:
    """The columns. `w` has the full sample's weights, and a row in which that is 0 needs none."""
    if not pd.api.types.is_list_like(names) or len(names := list(names)) < 2:
        raise ValueError("replicate_weights must be a list of two or more columns.")
    if len(set(names)) < len(names):
        raise ValueError("replicate_weights names a column twice.")
    columns, counted = [], w > 0
    for name in names:
        values = checks.column(sample, name).to_numpy()
        if values.dtype.kind not in "fiu" or not np.isfinite(values.sum()):
            values = np.zeros(len(w))
            values[counted] = checks.numbers(sample[[name]][counted], name, sample.index[counted])
        columns.append(values)
    ratios = np.array([column @ counted for column in columns]) / w.sum()
    if not 0.4 < np.median(ratios) < 2.5:
        raise ValueError(
            tr(
                "The replicate weights add up to {ratio:.3g} times as much as the weight. They "
                "must be whole weights, in the same unit. If they are factors, multiply each by "
                "the weight.",
                ratio=np.median(ratios),
            )
        )
    stray = (ratios > 10) | ((ratios > 0) & (ratios < 0.02))
    checks.refuse(
        stray,
        pd.Index(names, name=tr("column")),
        "The sum is far from the weight's for {where}. Is it really a replicate weight?",
    )
    return columns


def read_scales(scale: Any, count: int) -> FloatArray:
    if isinstance(scale, str):
        checks.one_of("replicate_scale", scale, list(_SCALES))
        scale = _SCALES[scale](count)
    scales = list(scale) if pd.api.types.is_list_like(scale) else [scale] * count
    if len(scales) != count or not all(checks.is_number(each) and each > 0 for each in scales):
        raise ValueError(
            f"replicate_scale must be one of {', '.join(map(repr, _SCALES))}; or a number above 0; "
            f"or a list of {count} such numbers. The survey's documentation says which."
        )
    return np.array(scales, dtype=float)


def replicate_variance(
    answers: Answers, estimate: FloatArray, replicates: list[FloatArray], scales: FloatArray,
    statistic: str,
) -> FloatArray:  # fmt: skip
    """Σ scale × (a replicate's estimate - the estimate)².

    A replicate that gives an area no weight has no mean for it, and adds nothing.
    """
    areas, d, y, _ = answers
    counts, totals = (
        csc_array((values, d, np.arange(len(d) + 1)), (len(areas), len(d)))
        for values in (1.0 * answers.counted, y)
    )
    variance = np.zeros(len(areas))
    for w, scale in zip(replicates, scales, strict=True):
        again = totals @ w
        if statistic == "mean":
            size = counts @ w
            again = np.divide(again, size, out=estimate.copy(), where=size != 0)
        variance += scale * (again - estimate) ** 2
    return np.where(np.sqrt(variance) > 1e-12 * np.abs(estimate), variance, 0)


def implied_psus(replicates: list[FloatArray], w: FloatArray) -> IntArray:
    """Number the groups of rows whose weights rise and fall together. They act as the PSUs.

    A row is known by the replicates that lower its weight by about as much as the method ever
    does. That stays so when each replicate has been calibrated. For a row that is never lowered so
    far, the limit is halfway between its lowest and its highest weight.
    """
    lowest, highest = w.copy(), w.copy()
    for column in replicates:
        np.minimum(lowest, column, out=lowest)
        np.maximum(highest, column, out=highest)
    factor = np.quantile(lowest[w > 0] / w[w > 0], 0.25)  # such as 0, or 0.5 by Fay's method
    limit = min(2 * max(factor, 0) + 0.05, 0.95) * w
    never: BoolArray = lowest >= limit
    limit[never] = (lowest + highest)[never] / 2 - 1e-9 * w[never]
    codes = never.astype(np.intp)
    for first in range(0, len(replicates), 32):
        pattern = np.zeros(len(w), dtype=np.uint32)
        for column in replicates[first : first + 32]:
            pattern <<= 1
            pattern |= column < limit
        codes = pd.factorize(codes * 2**32 + pattern)[0]
    return codes
