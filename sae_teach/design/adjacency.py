"""Which areas border which, and how many borders lie between any two."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import BoolArray, FloatArray
from sae_teach.design.links import Neighbours, from_lists, from_matrix, one_way


def neighbours(boundaries: Any, area: str | None = None) -> dict[Hashable, list[Hashable]]:
    """List each area's neighbours in a GeoDataFrame. Meeting at a single point does not count.

    If slivers keep true neighbours apart, widen the shapes a little first, with ``buffer``.

    >>> import sae_teach as sae
    >>> neighbours(sae.load("ecuador_provinces"), "province")["Santa Elena"]
    ['Guayas', 'Manabí']
    """
    import shapely

    areas = checks.area_index(boundaries, area)
    if not hasattr(boundaries, "geometry"):
        raise ValueError("boundaries must be a GeoDataFrame, such as load('ecuador_provinces').")
    shapes = shapely.make_valid(np.asarray(boundaries.geometry))
    absent = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    checks.refuse(
        absent, areas, "There is no shape for {where}. Supply one, or list the neighbours by hand."
    )
    i, j = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    border = (i != j) & (shapely.length(shapely.intersection(shapes[i], shapes[j])) > 0)
    return {name: areas[np.sort(j[border & (i == d)])].tolist() for d, name in enumerate(areas)}


def ring_distances(
    borders: Neighbours, *, area: str | None = None, H: int | None = None
) -> pd.DataFrame:
    """The number of borders crossed between every two areas, capped at H.

    `borders` is a GeoDataFrame, or a dictionary from each area to its neighbours. An area that
    cannot be reached, such as an island, is at distance H, or infinity if there is no cap.

    >>> street = {"a": ["b"], "b": ["a", "c"], "c": ["b"], "island": []}
    >>> ring_distances(street, H=3).loc["a"].tolist()
    [0, 1, 2, 3]
    """
    borders = _listed_if_a_map(borders, area)
    if not isinstance(borders, Mapping):
        raise ValueError("Give a GeoDataFrame, or a dictionary from each area to a list of areas.")
    areas = pd.Index(list(borders), name=area or "area", tupleize_cols=False)
    return pd.DataFrame(rings(adjacency(borders, areas, area), H), areas, areas.rename(None))


def rings(touching: BoolArray, H: int | None) -> FloatArray:
    steps = shortest_path(touching, unweighted=True)
    return steps if H is None else np.minimum(steps, checks.whole_number("H", H)).astype(int)


def adjacency(borders: Neighbours, areas: pd.Index, area: str | None) -> BoolArray:
    """A square table in the order of `areas`, for counting borders, which have two sides."""
    links = _links(borders, areas, area)
    _warn_if_made_mutual(links, areas)
    return (links + links.T).toarray() > 0


def spatial_weights(borders: Neighbours, areas: pd.Index, area: str | None) -> csr_array:
    """A model's weights, in the order of `areas`. One-way links stay one-way.

    The exception is lists in which no link at all is returned: they name each border once.
    """
    links = _links(borders, areas, area)
    if isinstance(borders, Mapping) and (unreturned := one_way(links)).any():
        if links.multiply(links.T).count_nonzero() == 0:
            advice = " " + tr("To keep them one-way, give a matrix of weights.")
            _warn_if_made_mutual(links, areas, advice)
            return links + links.T
        checks.warn(
            tr(
                "A neighbour does not list the area in return, for {where}. Those links are kept "
                "one-way, as suits nearest neighbours. If they are borders, list them from both "
                "sides. A matrix of weights is taken without this warning.",
                where=checks.naming(areas, unreturned),
            )
        )
    return links


def _links(borders: Neighbours, areas: pd.Index, area: str | None) -> csr_array:
    """Areas on the map that are not in `areas` are ignored, and cannot be crossed."""
    borders = _listed_if_a_map(borders, area)
    links, known = (
        from_lists(borders) if isinstance(borders, Mapping) else from_matrix(borders, areas)
    )
    rows = checks.positions(areas.to_flat_index(), known, tr("The map"))
    return links[rows][:, rows]


def _listed_if_a_map(borders: Neighbours, area: str | None) -> Neighbours:
    if isinstance(borders, pd.DataFrame) and hasattr(borders, "geometry"):
        return neighbours(borders, area if area in borders.columns else None)
    return borders


def _warn_if_made_mutual(links: csr_array, areas: pd.Index, advice: str = "") -> None:
    if (unreturned := one_way(links)).any():
        checks.warn(
            tr(
                "A neighbour does not list the area in return, for {where}. Those one-way links "
                "are made mutual. If that is right, list both sides.{advice}",
                where=checks.naming(areas, unreturned),
                advice=advice,
            )
        )
