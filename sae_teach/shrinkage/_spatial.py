"""Composite estimates that borrow from rings of neighbours, and from an earlier census."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._results import AreaEstimates, area_table, clipped_to_proportions
from sae_teach._variances import sampling_variances
from sae_teach.design.adjacency import adjacency, rings
from sae_teach.design.links import Neighbours
from sae_teach.shrinkage.ring_weights import covariances, k_comp_h


@dataclass(frozen=True, repr=False, eq=False)
class SpatialComposite(AreaEstimates):
    """K-Comp-H estimates.

    Attributes
    ----------
    table : DataFrame
        With the extra columns ``direct`` and ``gamma`` (the weight on the direct estimate).
    weights : DataFrame
        For each area, the weights on its ``own`` direct estimate and on each ring's mean, which
        add up to 1; then those on the auxiliary's, which add up to 0. An empty ring gets 0.
    covariances : Series
        The estimated covariance of two areas' true values, by their distance.
    """

    weights: pd.DataFrame
    covariances: pd.Series


def spatial_composite(
    data: pd.DataFrame,
    y: str,
    *,
    variance: str | float,
    borders: Neighbours,
    H: int = 2,
    auxiliary: str | None = None,
    size: str | float = 1,
    area: str | None = None,
    proportion: bool = False,
) -> SpatialComposite:
    """Mix each direct estimate with the means of the rings of areas around it (K-Comp-H).

    Ring h holds the areas h borders away, and ring H all the rest, islands included. So H = 1
    ignores geography. K is 1, or 2 with an `auxiliary`. Time grows with the cube of the number
    of areas, and memory with its square.

    Parameters
    ----------
    data : DataFrame
        One row per area. Every area needs a direct estimate.
    y, variance : str
        The direct estimate and its sampling variance.
    borders : GeoDataFrame or dict
        The map, or each area's neighbours. Areas that are not in `data` are ignored.
    H : int
    auxiliary : str, optional
        A related figure with no sampling error, such as an earlier census's.
    size : str or float
        The population, which weights the ring means. By default they are plain means.
    area : str, optional
        The column with the area code, here and in a GeoDataFrame. By default, the index.
    proportion : bool
        Keep estimates and intervals between 0 and 1.

    Returns
    -------
    SpatialComposite
        Its ``mse`` is nominal: it treats the weights as known, and so is too small.

    Examples
    --------
    >>> row = {"a": ["b"], "b": ["a", "c"], "c": ["b", "d"], "d": ["c"]}
    >>> table = pd.DataFrame({"y": [1, 4, 5, 8]}, index=list(row))
    >>> result = spatial_composite(table, "y", variance=1, borders=row, H=1)
    >>> result.weights.loc["a"].round(2).tolist()
    [0.91, 0.09]
    """
    areas, H = checks.area_index(data, area), checks.whole_number("H", H)
    if len(areas) < 3:
        raise ValueError(
            tr("Too few areas: this needs 3, and there are {count}.", count=len(areas))
        )
    direct = (checks.proportions if proportion else checks.numbers)(data, y, areas)
    psi = sampling_variances(data, variance, areas, direct)
    people = checks.column_or_number(data, size, areas)
    checks.refuse(
        people <= 0,
        areas,
        "The size {size!r} is not above zero for {where}. Correct it.",
        size=size,
    )
    x = None if auxiliary is None else checks.numbers(data, auxiliary, areas)[None]
    if x is not None and np.ptp(x) == 0:
        raise ValueError(
            tr("The auxiliary {auxiliary!r} is constant, so it adds nothing.", auxiliary=auxiliary)
        )
    touching = adjacency(borders, areas, area or areas.name)
    if H > 1 and not touching.any(axis=1).all():
        islands = checks.listing(areas[~touching.any(axis=1)])
        checks.warn(
            tr(
                "{islands}: no neighbours, so all the other areas are in ring {H}.",
                islands=islands,
                H=H,
            )
        )
    ring = rings(touching, H)

    estimate, mse, b = (each[0] for each in k_comp_h(direct[None], psi[None], x, ring, people, H))
    names = [f"ring {h}" for h in range(1, H + 1)]
    weights = pd.DataFrame(b[:, :H], areas, names)
    weights.insert(0, "own", 1 - b[:, :H].sum(axis=1))
    if x is not None:
        weights["auxiliary own"] = -b[:, H:].sum(axis=1)
        weights[[f"auxiliary {name}" for name in names]] = b[:, H:]
    table = area_table(areas, estimate, mse, direct=direct, gamma=weights["own"].to_numpy())
    centred = direct[None] - direct.mean()
    by_distance = pd.Series(covariances(centred, centred, psi[None], ring)[0], name="covariance")
    return SpatialComposite(
        clipped_to_proportions(table) if proportion else table,
        tr("{K}-Comp-{H} estimates", K=1 if x is None else 2, H=H),
        weights,
        by_distance.rename_axis("distance").loc[np.unique(ring)],
    )
