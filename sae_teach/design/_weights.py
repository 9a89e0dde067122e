"""Adjust survey weights after the fieldwork."""

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr


def adjust_for_nonresponse(
    sample: pd.DataFrame,
    responded: str,
    *,
    group: str | None = None,
    weight: str = "weight",
    keep: bool = False,
) -> pd.DataFrame:
    """Return the respondents, who take over the weight of the non-respondents in their group.

    This removes the bias only if, within a group, responding is unrelated to the outcome. With
    `keep` the non-respondents stay, with a weight of 0. Choose that for a cluster sample, so
    that a PSU in which nobody responded is still in the design.

    >>> sample = pd.DataFrame({"answered": [True, True, False], "weight": [10, 10, 10]})
    >>> adjust_for_nonresponse(sample, "answered")["weight"].tolist()
    [15.0, 15.0]
    """
    checks.table(sample, "sample")
    g, groups = checks.groups(sample, group, "group")
    w, answered = checks.weights(sample, weight, sample.index), checks.flags(sample, responded)
    kept = np.bincount(g, w * answered)
    checks.refuse(
        kept == 0,
        groups,
        "Nobody responded for {where}. Merge each with a similar group, whose respondents can "
        "stand in.",
    )
    adjusted = sample.assign(**{weight: answered * w * (np.bincount(g, w) / kept)[g]})
    return adjusted if keep else adjusted[answered]


def scale_weights(
    sample: pd.DataFrame,
    group: str,
    *,
    population: pd.DataFrame,
    size: str = "N",
    weight: str = "weight",
) -> pd.DataFrame:
    """Scale the weights so that each sampled group's add up to its census count.

    `population` has one row per group, with the count in `size`. Scaling within an area changes
    the area's total and not its mean. To credit the variance that this removes, give `direct` the
    argument ``calibrated_on=["C(group)"]``.

    >>> sample = pd.DataFrame({"town": list("aab"), "weight": [10, 30, 10]})
    >>> census = pd.DataFrame({"town": list("ba"), "N": [12, 60]})
    >>> scale_weights(sample, "town", population=census)["weight"].tolist()
    [15.0, 45.0, 12.0]
    """
    checks.table(sample, "sample")
    g, groups = checks.groups(sample, group)
    w = checks.weights(sample, weight, groups[g])
    rows = checks.positions(groups, checks.area_index(population, group), tr("The population"))
    counts = checks.positive(population.iloc[rows], size, groups)
    sums = np.bincount(g, w)
    checks.refuse(
        sums == 0, groups, "Every weight is 0 for {where}. Merge each with a similar group."
    )
    return sample.assign(**{weight: w * (counts / sums)[g]})
