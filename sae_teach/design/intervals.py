"""95% intervals for direct estimates, and a word on those that cannot be right."""

import numpy as np
import pandas as pd
from scipy.special import betaincinv, expit, logit, stdtrit

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import BoolArray, FloatArray

Ends = tuple[FloatArray, FloatArray]


def t_interval(estimate: FloatArray, variance: FloatArray, df: FloatArray) -> Ends:
    margin = stdtrit(df, 0.975) * np.sqrt(variance)
    return estimate - margin, estimate + margin


def logit_interval(p: FloatArray, variance: FloatArray, df: FloatArray) -> Ends:
    """A t interval for the log odds, carried back. At a rate of 0 or 1 it has no width."""
    slope = np.where((p > 0) & (p < 1), p * (1 - p), 1)
    lower, upper = t_interval(logit(p), variance / slope**2, df)
    return expit(lower), expit(upper)


def beta_interval(
    p: FloatArray, variance: FloatArray, df: FloatArray, n: FloatArray, n_kish: FloatArray
) -> Ends:
    """Korn and Graubard's interval: the exact binomial one, for an effective sample size.

    A variance of 0 implies no effective size, and then the weights give one: `n_kish`.
    """
    size = np.where(variance == 0, n_kish, p * (1 - p) / np.where(variance == 0, 1, variance))
    size *= (stdtrit(n - 1, 0.975) / stdtrit(df, 0.975)) ** 2
    return binomial_interval(size * p, size * (1 - p))


def binomial_interval(yes: FloatArray, no: FloatArray) -> Ends:
    """Clopper and Pearson's exact interval. The counts need not be whole."""
    lower = np.where(yes == 0, 0, betaincinv(yes, no + 1, 0.025))
    upper = np.where(no == 0, 1, betaincinv(yes + 1, no, 0.975))
    return lower, upper


def remark_on_zero_width(table: pd.DataFrame, y: str, exact: BoolArray, advice: str) -> None:
    """`exact` marks the areas that were counted in full, which have a right to no width."""
    flat = (table["lower"] == table["upper"]).to_numpy() & ~exact
    if flat.any():
        checks.warn(
            tr(
                "The interval for {y!r} has zero width for {where}. The sample shows no variation "
                "there, which is not certainty. {advice}",
                y=y,
                where=checks.naming(table.index, flat),
                advice=advice,
            ),
            checks.IntervalWarning,
        )


def remark_on_negative_limits(table: pd.DataFrame, y: str, values: FloatArray) -> None:
    below = (table["lower"] < 0).to_numpy()
    if below.any() and (values >= 0).all():
        checks.warn(
            tr(
                "The interval for {y!r} reaches below 0 for {where}, though no value is negative. "
                "The sample there is too small or too skewed for a symmetric interval, so distrust "
                "both of its ends.",
                y=y,
                where=checks.naming(table.index, below),
            ),
            checks.IntervalWarning,
        )
