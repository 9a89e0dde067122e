"""Check the survey of a unit-level model, and place its rows in the population's areas."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._checks import Columns
from sae_teach._language import tr
from sae_teach._types import FloatArray, IntArray
from sae_teach.models.unit._psus import read_clusters
from sae_teach.models.unit.three_variances import Clusters, fit_two_levels, two_level_weights
from sae_teach.models.unit.two_variances import UnitModel, fit_units


class Units(NamedTuple):
    """The rows that count. `areas` are the population's, and then any that only the survey has."""

    rows: pd.DataFrame
    labels: pd.Index
    position: IntArray
    areas: pd.Index
    w: FloatArray | None
    clusters: Clusters | None = None
    psus: pd.Index = pd.Index([])  # their labels

    def fit(self, y: FloatArray, X: FloatArray, method: str, weighted: bool = True) -> UnitModel:
        """The model with one level of effects, or with two if the PSUs are named."""
        w = self.w if weighted else None
        if self.clusters is None:
            return fit_units(y, X, self.position, len(self.areas), method, w)
        return fit_two_levels(y, X, self.clusters, method, w)

    def effects(self, model: UnitModel) -> FloatArray:
        """For each row, the predicted effect of its area, plus that of its PSU."""
        if self.clusters is None or model.psus is None:
            return model.effect[self.position]
        return model.effect[self.position] + model.psus.effect[self.clusters.psu]

    def residual_sd(self, model: UnitModel) -> FloatArray | float:
        """A residual's standard deviation, as a share of an error's.

        The predicted effect of a small PSU takes up a part of its units' errors.
        """
        if self.clusters is None or (psus := model.psus) is None:
            return 1.0
        variances = np.array([model.sigma2_u, psus.sigma2, model.sigma2_e])
        gamma, own, share, _ = two_level_weights(
            variances, psus.n_eff, psus.weight, psus.area, len(model.n)
        )
        taken = (own + (1 - own) * gamma[psus.area] * share) / psus.n_eff
        return np.sqrt(1 - taken)[self.clusters.psu]


def read_units(
    sample: pd.DataFrame, area: str, weight: str | None,
    areas: pd.Index, N: FloatArray, missing_areas: str, N_may_be_a_sample: bool = False,
    psu: Columns = None,
) -> Units:  # fmt: skip
    checks.one_of("missing_areas", missing_areas, ["fail", "ignore"])
    labels, w = checks.labels(sample, area), None
    if weight is not None:
        w = checks.weights(sample, weight, labels)
        checks.warn_if_one_weight_dominates(w, weight)
        sample, labels, w = sample[w > 0], labels[w > 0], w[w > 0]

    outside = areas.get_indexer(labels) < 0
    checks.refuse(
        outside & outside.all(),
        labels,
        "The population has no row for {where}. Make the spelling and the type of the codes agree.",
    )
    checks.refuse(
        outside & (missing_areas == "fail"),
        labels,
        "The population has no row for {where}. Make the spelling and the type of the codes "
        'agree. If it covers only part of the survey, choose missing_areas="ignore".',
    )
    every = areas.append(labels[outside].unique()) if outside.any() else areas
    position = every.get_indexer(labels)
    n = np.bincount(position, minlength=len(every))
    if not N_may_be_a_sample:
        checks.refuse(
            n[: len(N)] > N,
            areas,
            "The sample has more units than the population for {where}. Correct the counts, and "
            "check that no unit is listed twice.",
        )
    elif (over := n[: len(N)] > N).any():
        checks.warn(
            tr(
                "The sample has more units than the population for {where}. Unless the population "
                "is itself a sample of the census, it has lost rows.",
                where=checks.naming(areas, over),
            )
        )
    if np.count_nonzero(n) < 2:
        raise ValueError(tr("Too few areas: the area variance needs a sample from two or more."))
    clusters = () if psu is None else read_clusters(sample, area, psu, position, len(every))
    return Units(sample, labels, position, every, w, *clusters)


def warn_about_units(model: UnitModel) -> None:
    if not model.converged:
        checks.warn(tr("The search for the variances did not converge: sigma2_e is almost 0."))
    elif model.sigma2_u == 0 and model.psus is not None:
        checks.warn(
            tr(
                "sigma2_u is estimated at 0: the PSUs explain all the differences between areas "
                "in this sample. If the areas do differ, the intervals can be too short."
            )
        )
    elif model.sigma2_u == 0:
        checks.warn(tr("sigma2_u is estimated at 0, so unsampled units get the regression alone."))
