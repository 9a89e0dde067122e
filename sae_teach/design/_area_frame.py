"""Build an area frame as Ecuador's farm survey, ESPAC, does: grid, strata and segments."""

from typing import Any

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr

SIDES = {"1a": 8, "1b": 4, "2": 2, "3": 1}  # segments along each side of a cell


def lay_grid(boundaries: Any, *, hectares: float = 576) -> Any:
    """Cover a GeoDataFrame's territory with equal squares, in metres (UTM).

    A cell is kept when at least half of it is inside. Returns a GeoDataFrame with ``row``,
    ``column`` and ``inside`` (that share), in serpentine order: neighbours in the table are
    neighbours on the ground.
    """
    import geopandas
    import shapely

    if getattr(boundaries, "crs", None) is None:
        raise ValueError("boundaries must be a GeoDataFrame with a coordinate system (.crs).")
    checks.table(boundaries, "boundaries")
    if not checks.is_number(hectares) or hectares <= 0:
        raise ValueError(f"hectares must be a number above 0; got {hectares!r}.")
    projected = boundaries.to_crs(boundaries.estimate_utm_crs())
    land, side = projected.union_all(), 100 * np.sqrt(hectares)
    west, south, east, north = land.bounds
    rows, columns = int(np.ceil((north - south) / side)), int(np.ceil((east - west) / side))
    if rows * columns > 2e6:
        raise ValueError(
            tr("That would be {count:,} cells. Make hectares larger.", count=rows * columns)
        )
    row, column = np.divmod(np.arange(rows * columns), columns)
    column = np.where(row % 2 == 0, column, columns - 1 - column)
    x, y = west + side * column, north - side * row
    squares = shapely.box(x, y - side, x + side, y)
    inside = shapely.area(shapely.intersection(squares, land)) / side**2
    if not (inside >= 0.5).any():
        raise ValueError(
            tr(
                "No cell of {hectares:g} hectares is half inside. Make hectares smaller.",
                hectares=hectares,
            )
        )
    cells = geopandas.GeoDataFrame(
        {"row": row, "column": column, "inside": inside}, geometry=squares, crs=projected.crs
    )
    return cells[inside >= 0.5].reset_index(drop=True).rename_axis("cell")


def stratify_cells(
    cells: pd.DataFrame, farmland: str, *, highlands: str, excluded: str | None = None
) -> pd.DataFrame:
    """Return the cells that stay in the frame, each with its ``stratum``.

    `farmland` is the share of the cell that is farmed. From 0.6 up the stratum is "1a" where
    `highlands` is true and "1b" elsewhere; from 0.2 it is "2"; below that, "3". Cells where
    `excluded` is true are left out.

    >>> cells = pd.DataFrame({"farmed": [0.9, 0.6, 0.3, 0.1], "high": [True, False, True, True]})
    >>> stratify_cells(cells, "farmed", highlands="high")["stratum"].tolist()
    ['1a', '1b', '2', '3']
    """
    checks.table(cells, "cells")
    cells = cells if excluded is None else cells[~checks.flags(cells, excluded)]
    share = checks.proportions(cells, farmland, cells.index)
    rules = [(share >= 0.6) & checks.flags(cells, highlands), share >= 0.6, share >= 0.2]
    return cells.assign(stratum=np.select(rules, ["1a", "1b", "2"], "3"))


def split_into_segments(cells: Any, *, stratum: str = "stratum") -> Any:
    """Cut each cell into 64, 16, 4 or 1 equal squares, for the strata 1a, 1b, 2 and 3.

    Returns a GeoDataFrame in the cells' order, with ``cell``, the stratum and ``hectares``.
    """
    import geopandas
    import shapely

    checks.table(cells, "cells")
    if getattr(cells, "crs", None) is None or cells.crs.is_geographic:
        raise ValueError("cells must be a GeoDataFrame in metres, as lay_grid gives.")
    strata = checks.labels(cells, stratum).astype(str)
    checks.refuse(
        ~strata.isin(SIDES), strata, "There is no segment size for {where}. Use 1a, 1b, 2 or 3."
    )
    across = strata.map(SIDES).to_numpy()
    cell = np.repeat(np.arange(len(cells)), across**2)
    number = np.arange(len(cell)) - (np.cumsum(across**2) - across**2)[cell]
    row, column = np.divmod(number, across[cell])
    west, south, east, _ = cells.bounds.to_numpy()[cell].T
    side = (east - west) / across[cell]
    x, y = west + column * side, south + row * side
    columns = {"cell": cells.index[cell], stratum: strata[cell], "hectares": side**2 / 1e4}
    squares = shapely.box(x, y, x + side, y + side)
    return geopandas.GeoDataFrame(columns, geometry=squares, crs=cells.crs).rename_axis("segment")
