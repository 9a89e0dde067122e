"""Which areas border which, and how many borders lie between any two."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path

from sae_teach import _checks as checks
from sae_teach._types import BoolArray, FloatArray

Neighbours: TypeAlias = Mapping[Hashable, Iterable[Hashable]] | pd.DataFrame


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
    checks.refuse(absent, areas, "There is no shape", "Supply one, or list the neighbours by hand.")
    i, j = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    border = (i != j) & (shapely.length(shapely.intersection(shapes[i], shapes[j])) > 0)
    return {name: areas[np.sort(j[border & (i == d)])].tolist() for d, name in enumerate(areas)}


def ring_distances(
    borders: Neighbours, *, area: str | None = None, H: int | None = None
) -> pd.DataFrame:
    """The number of borders crossed between every two areas, capped at H.

    `borders` is a GeoDataFrame, or a dictionary from each area to its neighbours. An area that
    cannot be reached, such as an island, is at distance H, or infinity if there is no cap.

    >>> ring_distances({"a": ["b"], "b": ["c"], "c": [], "island": []}, H=3).loc["a"].tolist()
    [0, 1, 2, 3]
    """
    listed = _as_lists(borders, area)
    areas = pd.Index(list(listed), name=area or "area")
    return pd.DataFrame(rings(adjacency(listed, areas, area), H), areas, areas.rename(None))


def rings(touching: BoolArray, H: int | None) -> FloatArray:
    steps = shortest_path(touching, unweighted=True)
    return steps if H is None else np.minimum(steps, checks.whole_number("H", H)).astype(int)


def adjacency(borders: Neighbours, areas: pd.Index, area: str | None) -> BoolArray:
    """A square table in the order of `areas`. A border listed from one side counts for both.

    Areas on the map that are not in `areas` are ignored, and cannot be crossed.
    """
    listed = _as_lists(borders, area)
    known = pd.Index(list(listed), name="area")
    others = pd.Index([other for each in listed.values() for other in each], name="area")
    checks.positions(areas, known, "The map")
    checks.positions(others, known, "The list of neighbours")
    i = np.repeat(areas.get_indexer(known), [len(each) for each in listed.values()])
    j = areas.get_indexer(others)
    touching = np.zeros((len(areas), len(areas)), dtype=bool)
    kept = (i >= 0) & (j >= 0) & (i != j)
    touching[i[kept], j[kept]] = True
    return touching | touching.T


def row_shares(touching: BoolArray) -> FloatArray:
    """The matrix W that averages over each area's neighbours. An island's row is 0."""
    if not touching.any():
        raise ValueError("No two areas are neighbours. If slivers part them, use buffer first.")
    return touching / np.maximum(touching.sum(axis=1, keepdims=True), 1)


def _as_lists(borders: Neighbours, area: str | None) -> dict[Hashable, list[Hashable]]:
    if isinstance(borders, pd.DataFrame):
        return neighbours(borders, area if area in borders.columns else None)
    if not isinstance(borders, Mapping) or any(isinstance(v, str) for v in borders.values()):
        raise ValueError("Give a GeoDataFrame, or a dictionary from each area to a list of areas.")
    return {name: list(each) for name, each in borders.items()}
