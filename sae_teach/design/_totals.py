"""Horvitz-Thompson, Hansen-Hurwitz and Hájek estimators for a whole population."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import FloatArray


@dataclass(frozen=True)
class Estimate:
    """One estimate for the whole population, with its estimated variance."""

    estimate: float
    variance: float

    @property
    def std_error(self) -> float:
        """The square root of the variance; missing when that came out negative."""
        return float(np.sqrt(self.variance)) if self.variance >= 0 else float("nan")

    def __repr__(self) -> str:
        return f"Estimate(estimate={self.estimate:.8g}, std_error={self.std_error:.5g})"


def horvitz_thompson(
    sample: pd.DataFrame,
    y: str,
    *,
    probability: str = "pi",
    joint: ArrayLike | pd.DataFrame | None = None,
    variance: str = "sen_yates_grundy",
) -> Estimate:
    """Estimate a total as the sum of y / pi over the sample.

    Parameters
    ----------
    sample : DataFrame
    y, probability : str
        The columns with the outcome and the inclusion probability.
    joint : array or DataFrame, optional
        The probability that two units are both sampled, with pi on the diagonal. A DataFrame
        is matched to the sample by label; an array must be in the sample's order. Without it
        the variance is computed as if the units were drawn with replacement, which is
        usually a little too large.
    variance : {"sen_yates_grundy", "horvitz_thompson"}
        The variance estimator to use with `joint`. The first needs a fixed sample size.

    Examples
    --------
    >>> sample = pd.DataFrame({"y": [10, 30], "pi": [0.5, 0.5]})
    >>> horvitz_thompson(sample, "y", joint=[[1 / 2, 1 / 6], [1 / 6, 1 / 2]])
    Estimate(estimate=80, std_error=28.284)
    """
    checks.one_of("variance", variance, ["sen_yates_grundy", "horvitz_thompson"])
    values, pi = _values_and_probabilities(sample, y, probability)
    expanded = values / pi
    if joint is None:
        return Estimate(float(expanded.sum()), _with_replacement_variance(expanded))

    pairs = _joint_probabilities(joint, sample.index, pi)
    dependence = (pairs - np.outer(pi, pi)) / pairs
    if variance == "horvitz_thompson":
        estimated = expanded @ dependence @ expanded
    else:
        estimated = -0.5 * np.sum(dependence * np.subtract.outer(expanded, expanded) ** 2)
    if estimated < 0:
        checks.warn(
            tr(
                "The {variance} variance estimate is negative, as it can be with unequal "
                "probabilities, so there is no standard error. Try the other one, or omit joint.",
                variance=variance,
            )
        )
    return Estimate(float(expanded.sum()), float(estimated))


def hansen_hurwitz(sample: pd.DataFrame, y: str, *, probability: str = "p") -> Estimate:
    """Estimate a total as the mean of y / p over draws made with replacement.

    The sample has one row per draw, and p is the unit's probability at a single draw.

    >>> hansen_hurwitz(pd.DataFrame({"y": [10, 30], "p": [0.1, 0.5]}), "y")
    Estimate(estimate=80, std_error=20)
    """
    values, p = _values_and_probabilities(sample, y, probability)
    expanded = values / (len(p) * p)
    return Estimate(float(expanded.sum()), _with_replacement_variance(expanded))


def hajek(sample: pd.DataFrame, y: str, *, weight: str = "weight") -> Estimate:
    """Estimate a mean as the estimated total over the estimated number of units.

    The variance is linearised and ignores strata and clusters; `direct` takes those.

    >>> hajek(pd.DataFrame({"y": [10, 30], "weight": [3, 1]}), "y")
    Estimate(estimate=15, std_error=7.5)
    """
    checks.table(sample, "sample")
    values = checks.numbers(sample, y, sample.index)
    w = checks.weights(sample, weight, sample.index)
    mean = np.sum(w * values) / w.sum()
    return Estimate(float(mean), _with_replacement_variance(w * (values - mean) / w.sum()))


def _with_replacement_variance(z: FloatArray) -> float:
    """The variance of a sum of independent draws, estimated from their spread."""
    if len(z) < 2:
        checks.warn(tr("One unit cannot estimate a variance, so the standard error is missing."))
        return float("nan")
    return float(len(z) * z.var(ddof=1))


def _values_and_probabilities(
    sample: pd.DataFrame, y: str, probability: str
) -> tuple[FloatArray, FloatArray]:
    checks.table(sample, "sample")
    pi = checks.positive(sample, probability, sample.index)
    checks.refuse(
        pi > 1 + 1e-12,
        sample.index,
        "Column {probability!r} is above 1 for {where}. Pass probabilities, not weights or "
        "percentages.",
        probability=probability,
    )
    return checks.numbers(sample, y, sample.index), pi


def _joint_probabilities(
    joint: ArrayLike | pd.DataFrame, units: pd.Index, pi: FloatArray
) -> FloatArray:
    if isinstance(joint, pd.DataFrame):
        absent = ~(units.isin(joint.index) & units.isin(joint.columns))
        checks.refuse(
            absent, units, "joint has no entry for {where}. Label it with the sample's index."
        )
        joint = joint.loc[units, units]
    pairs = np.asarray(joint, dtype=float)
    if pairs.shape != (len(pi), len(pi)):
        raise ValueError(f"joint must be {len(pi)} by {len(pi)}, but its shape is {pairs.shape}.")
    possible = (pairs > 0) & (pairs <= np.minimum.outer(pi, pi) * (1 + 1e-6))
    valid = (possible & np.isclose(pairs, pairs.T)).all(axis=1) & np.isclose(np.diag(pairs), pi)
    checks.refuse(
        ~valid,
        units,
        "joint is not a table of joint probabilities for {where}. It must be symmetric, above 0, "
        "no larger than either pi, and pi on the diagonal.",
    )
    return pairs
