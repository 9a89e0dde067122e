"""How large a sample an area needs before lesson 15 trusts its own variance."""

import pandas as pd

USUAL = 30  # units or PSUs


def trusted_size(outcome: pd.Series, area: pd.Series) -> int:
    """30 for a normal outcome, and more for one with heavy tails.

    The relative variance of a sample variance is about (kurtosis - 1) / n, and a normal curve's
    kurtosis is 3. Each area is measured alone, so that one varied area is not taken for a tail.

    >>> trusted_size(pd.Series([0.0] * 49 + [1.0]), pd.Series(["A"] * 50))
    705
    """
    outcome = outcome.astype(float)
    gap = outcome - outcome.groupby(area).transform("mean")
    n = gap.groupby(area).count()
    kurtosis = (gap**4).groupby(area).mean() / (gap**2).groupby(area).mean() ** 2
    usable = (n >= USUAL) & kurtosis.notna()
    if not usable.any():
        return USUAL
    typical = (kurtosis * n)[usable].sum() / n[usable].sum()
    return max(USUAL, round(USUAL * (typical - 1) / 2))
