"""How many independent answers each area's sample is worth."""

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._checks import Columns
from sae_teach._language import tr
from sae_teach._types import IntArray
from sae_teach.design._stages import pairs, read_stages
from sae_teach.design.outcome import Answers, read_answers


def effective_sizes(
    sample: pd.DataFrame,
    y: str,
    *,
    area: Columns = None,
    weight: str = "weight",
    stratum: str | None = None,
    psu: str | None = None,
    missing: str = "fail",
    icc: float | None = None,
) -> pd.DataFrame:
    """Each area's effective sample size, from its weights and its clusters.

    n_eff = (Σ w)² / [(1 - icc) Σ w² + icc Σ W²], where W is the weight of a whole PSU. One
    intraclass correlation serves all the areas. So, unlike that of `design_effect`, this size
    exists for an area with one PSU or a rate of 0, and does not follow the area's own luck. It
    gives no credit for strata, or for a large sampling fraction.

    Parameters
    ----------
    sample, y, area, weight, stratum, psu, missing
        As for `direct`. The strata only tell apart PSUs that share a label.
    icc : float, optional
        From 0 to 1. By default it is estimated: one less the ratio of the mean squared difference
        between two units of one PSU to that between units of different PSUs in one area.

    Returns
    -------
    DataFrame
        Indexed by area: ``n``, ``n_psu``, ``icc`` and ``n_eff``.

    Examples
    --------
    >>> sample = pd.DataFrame({"poor": [0, 0, 1], "weight": [10, 10, 40]})
    >>> effective_sizes(sample, "poor")["n_eff"].tolist()
    [2.0]
    """
    if icc is not None and not (checks.is_number(icc) and 0 <= icc <= 1):
        raise ValueError(f"icc must be a number from 0 to 1; got {icc!r}.")
    answers = read_answers(sample, y, area, weight, missing)
    cell, home, _ = pairs(answers.d, read_stages(sample, stratum, psu, None, "adjust")[0].unit)
    icc = _intraclass_correlation(answers, cell, home) if icc is None else icc
    W = np.bincount(cell, answers.w)
    squares = (1 - icc) * answers.total(answers.w**2) + icc * np.bincount(home, W**2)
    columns = {
        "n": answers.total(answers.counted).astype(int),
        "n_psu": np.bincount(home, W > 0).astype(int),
        "icc": float(icc),
        "n_eff": answers.total(answers.w) ** 2 / np.where(squares > 0, squares, 1),
    }
    return pd.DataFrame(columns, answers.areas)


def _intraclass_correlation(answers: Answers, cell: IntArray, home: IntArray) -> float:
    """`cell` numbers each row's part of a PSU, and `home` is each such part's area."""
    y = np.where(answers.counted, answers.y - answers.y[answers.counted].mean(), 0)
    m, first, second = (np.bincount(cell, each) for each in (answers.counted, y, y**2))
    if m.max() < 2:
        return 0.0
    # In a group of m, the squared differences of all its pairs add up to m Σ y² - (Σ y)².
    near, near_pairs = np.bincount(home, m * second - first**2), np.bincount(home, m * (m - 1) / 2)
    n = answers.total(answers.counted)
    far = n * answers.total(y**2) - answers.total(y) ** 2 - near
    far_pairs = n * (n - 1) / 2 - near_pairs
    both = (near_pairs > 0) & (far_pairs > 0)
    df = np.bincount(home, m > 0)[both] - 1
    within, between = df @ (near[both] / near_pairs[both]), df @ (far[both] / far_pairs[both])
    if not y.any():
        raise ValueError(tr("Every answer is the same, so there is nothing to estimate."))
    if not between > 1e-12 * np.mean(y**2):
        raise ValueError(
            tr(
                "No area has two PSUs and some variation, so the sample cannot show how alike a "
                "PSU's units are. Give icc, from another survey."
            )
        )
    if df.sum() < 10:
        checks.warn(
            tr(
                "The intraclass correlation rests on only {count:.0f} PSUs that share an area, so "
                "it is very unsure. Give icc, from another survey, if you can.",
                count=df.sum() + len(df),
            )
        )
    return float(np.clip(1 - within / between, 0, 1))
