"""The Ecuador paper's experiment: six estimators of a proportion on the same samples."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from sae_teach import _checks as checks
from sae_teach._random import binomial
from sae_teach._results import Z95
from sae_teach._types import Seed
from sae_teach.design.adjacency import adjacency, rings
from sae_teach.design.links import Neighbours
from sae_teach.evaluate._study import Study, study_of
from sae_teach.shrinkage.ring_weights import k_comp_h

FAMILY = [(1, 1), (1, 2), (1, 3), (2, 1), (2, 2)]


def ring_experiment(
    data: pd.DataFrame,
    truth: str,
    *,
    size: str,
    borders: Neighbours,
    fraction: str | float = 1 / 200,
    noise: float = 0.15,
    variance: str = "pooled",
    area: str | None = None,
    replicates: int = 500,
    seed: Seed = None,
) -> Study:
    """Score the direct estimator and five members of the K-Comp-H family.

    Each area is a stratum. The scores are those of `simulate` with `spatial_composite`, but all
    the samples are computed at once.

    Parameters
    ----------
    data : DataFrame
        One row per area.
    truth, size : str
        The true proportion, and the population.
    borders : GeoDataFrame or dict
    fraction : str or float
        The sampling fraction, or a column of them. An area gets at least two people.
    noise : float
        The simulated auxiliary census is the truth plus noise with this standard deviation on
        the logit scale, drawn afresh for each sample.
    variance : {"pooled", "own"}
        psi is p (1 - p) / n, with p the mean of all the direct estimates, or the area's own
        (moved half a person away from 0 and 1).
    """
    areas, rng = checks.area_index(data, area), np.random.default_rng(seed)
    checks.one_of("variance", variance, ["pooled", "own"])
    if not (checks.is_number(noise) and noise >= 0):
        raise ValueError(f"noise must be a standard deviation, 0 or more; got {noise!r}.")
    theta, N = checks.proportions(data, truth, areas), checks.positive(data, size, areas)
    f = checks.column_or_number(data, fraction, areas)
    checks.refuse(
        (f <= 0) | (f > 1), areas, "fraction is not in (0, 1] for {where}. 1 in 200 is 0.005."
    )
    n = np.maximum(np.rint(f * N), 2).astype(int)
    shape = (checks.whole_number("replicates", replicates), len(areas))
    y = binomial(rng, n, theta, shape) / n
    x = expit(logit(theta) + noise * rng.standard_normal(shape))
    p = y.mean(axis=1, keepdims=True) if variance == "pooled" else y
    p = np.clip(p, 0.5 / n, 1 - 0.5 / n)
    psi = p * (1 - p) / n

    touching = adjacency(borders, areas, area or areas.name)
    results = {"direct": (y, psi)}
    for K, H in FAMILY:
        fit = k_comp_h(y, psi, x if K == 2 else None, rings(touching, H), N, H)
        results[f"{K}-Comp-{H}"] = fit.estimate, fit.mse
    records = {}
    for name, (estimate, mse) in results.items():
        middle, lower, upper = (
            np.clip(estimate + k * Z95 * np.sqrt(mse), 0, 1) for k in (0, -1, 1)
        )
        records[name] = np.dstack([middle, mse, lower, upper])
    return study_of(records, theta, areas, dict.fromkeys(records, 0.0))
