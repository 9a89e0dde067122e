"""Do neighbours resemble each other?"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import issparse

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import FloatArray, Seed
from sae_teach.design.adjacency import spatial_weights
from sae_teach.design.links import Neighbours, from_matrix, row_shares


class Moran(NamedTuple):
    """Moran's I, its expected value with no pattern, and the p-value for a positive one."""

    statistic: float
    expected: float
    p_value: float

    def __repr__(self) -> str:
        return tr(
            "I = {statistic:.3f} ({expected:.3f} by chance), p = {p:.3f}",
            statistic=self.statistic,
            expected=self.expected,
            p=self.p_value,
        )


def morans_i(
    values: pd.Series,
    borders: Neighbours,
    *,
    area: str | None = None,
    permutations: int = 999,
    seed: Seed = None,
) -> Moran:
    """Moran's I: the slope of the neighbours' mean on an area's own value.

    `values` is indexed by area, and areas with a missing one are taken off the map. `borders` is
    as for `spatial_fay_herriot`, with `area` the column of a GeoDataFrame. The p-value is the share
    of random shuffles of the values that reach so high an I.

    >>> street = {"a": ["b"], "b": ["a", "c"], "c": ["b", "d"], "d": ["c"]}
    >>> morans_i(pd.Series([1, 0, 1, 0], list("abcd")), street, seed=1).statistic
    -1.0
    """
    if not isinstance(values, pd.Series):
        raise ValueError("values must be a Series indexed by area.")
    frame = values.dropna().to_frame("values")
    areas = checks.area_index(frame, None)
    z = checks.numbers(frame, "values", areas)
    if np.ptp(z) == 0:
        raise ValueError(tr("The values are all the same, so they have no pattern to measure."))
    if isinstance(borders, np.ndarray | list) or issparse(borders):  # in the order of `values`
        kept = np.flatnonzero(values.notna())
        borders = from_matrix(borders, values.index)[0][kept][:, kept]
    W, z = row_shares(spatial_weights(borders, areas, area or areas.name)), z - z.mean()
    scale = len(z) / W.sum() / (z @ z)

    def statistic(z: FloatArray) -> float:
        return float(scale * (z @ (W @ z)))

    rng, count = np.random.default_rng(seed), checks.whole_number("permutations", permutations)
    observed = statistic(z)
    reached = sum(statistic(rng.permutation(z)) >= observed - 1e-12 for _ in range(count))
    return Moran(observed, -1 / (len(z) - 1), (reached + 1) / (count + 1))
