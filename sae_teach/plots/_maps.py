"""Maps of areas, coloured by value."""

from collections.abc import Hashable, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach.plots._values import Named, aligned, named_series, shown_as
from sae_teach.plots.map_layers import (
    MapLayer,
    class_layer,
    class_legend,
    map_legend,
    outlines,
)
from sae_teach.plots.style import Picture, canvas, finish, legend_below, plain

_CLASSES = ["#0072B2", "#56B4E9", "#F0E442", "#E69F00", "#D55E00", "#CC79A7", "#009E73", "#444444"]


def maps(
    boundaries: pd.DataFrame,
    values: Named,
    *,
    area: str | None = None,
    label: str,
    title: str = "",
    limits: tuple[float, float] | None = None,
    diverging: bool = False,
    label_areas: Sequence[Hashable] = (),
    palette: str | None = None,
    dots: Mapping[str, Sequence[Hashable]] | None = None,
) -> Figure:
    """Draw one map per series, on one colour scale. An area with no value is grey and hatched.

    `area` is the column of the GeoDataFrame `boundaries` that the series are indexed by; by
    default, its index.
    `diverging` centres the colours on 0, for errors and differences. `label_areas` are named.
    `palette` is the name of a matplotlib colour map. By default low values are dark. For a poverty
    rate give "viridis_r", so that the poor areas are dark there too. `dots` marks some areas on
    every map, as in ``{"no sample": codes}``.
    """
    areas = _areas(boundaries, area)
    series = {
        n: aligned(s, areas, n, tr("the boundaries")) for n, s in named_series(values).items()
    }
    every = pd.concat(series).dropna()
    if every.empty:
        raise ValueError(tr("Every value is missing, so there is nothing to map."))
    if limits is None:
        reach = every.abs().max()
        limits = (-reach, reach) if diverging else (every.min(), every.max())

    figure, panels = _map_canvas(boundaries, len(series))
    colours = colormaps[palette or ("RdBu_r" if diverging else "viridis")]
    words = shown_as(series, None).values()
    layers = [
        MapLayer(panel, boundaries, name, limits, colours)
        for panel, name in zip(panels, words, strict=True)
    ]
    for layer, each in zip(layers, series.values(), strict=True):
        layer.show(each.to_numpy())
    for name in label_areas:
        point = boundaries.geometry.iloc[areas.get_loc(name)].representative_point()
        box = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1.5}
        panels[-1].text(point.x, point.y, plain(name), ha="center", size=9, bbox=box)
    clipped = every.min() < limits[0] or every.max() > limits[1]
    map_legend(figure, layers[0], label, clipped, missing=False)
    entries = class_legend({}, len(every) < len(areas) * len(series))
    if entries := entries + _dots(panels, boundaries, areas, dots):
        legend_below(figure, entries)
    return finish(
        figure, title, tr("Maps of {label}, showing: {shown}.", label=label, shown="; ".join(words))
    )


def classes(
    boundaries: pd.DataFrame,
    values: Named,
    *,
    area: str | None = None,
    title: str = "",
    order: Sequence[Hashable] | Mapping[Hashable, str] | None = None,
    outline: Any = None,
    dots: Mapping[str, Sequence[Hashable]] | None = None,
) -> Figure:
    """Draw one map per series of labels, with a colour for each label.

    `order` lists the labels for the legend, or maps each to a colour. `outline` is a further
    GeoDataFrame whose borders are drawn on top. Without `area`, match by the index. `dots` is as
    for `maps`.
    """
    areas = _areas(boundaries, area)
    series = {str(n): aligned(s, areas, str(n), tr("the boundaries")) for n, s in values.items()}
    found = list(pd.Categorical(pd.concat(series)).categories)
    order = found if order is None else order
    if not set(found) <= set(order):
        raise ValueError(f"order leaves out {checks.listing(c for c in found if c not in order)}.")
    if not isinstance(order, Mapping):
        if len(order) > len(_CLASSES):
            raise ValueError(
                tr("A map can show at most {most} classes. Merge some.", most=len(_CLASSES))
            )
        order = dict(zip(order, _CLASSES, strict=False))

    figure, panels = _map_canvas(boundaries, len(series))
    for panel, (name, each) in zip(panels, series.items(), strict=True):
        codes = pd.Index(list(order)).get_indexer(each)
        class_layer(panel, boundaries, name, order).show(np.where(codes < 0, np.nan, codes))
        if outline is not None:
            borders = outlines(outline.to_crs(boundaries.crs))
            lines = PathCollection(borders, facecolor="none", edgecolor="black", linewidth=0.8)
            panel.add_collection(lines, autolim=False)
    entries = class_legend(order, any(each.isna().any() for each in series.values()))
    legend_below(figure, entries + _dots(panels, boundaries, areas, dots))
    shown, listed = "; ".join(series), ", ".join(map(str, order))
    what = tr("Maps showing: {shown}. Classes: {classes}.", shown=shown, classes=listed)
    return finish(figure, title, what)


def _dots(
    panels: list[Axes], boundaries: Any, areas: pd.Index, dots: Mapping[str, Any] | None
) -> list[tuple[Any, str]]:
    """Mark the areas, and return the legend's entries."""
    entries = []
    if dots is not None and not (
        isinstance(dots, Mapping) and all(map(pd.api.types.is_list_like, dots.values()))
    ):
        raise ValueError('dots must give a list of areas for each label: {"no sample": codes}.')
    for (name, chosen), marker in zip((dots or {}).items(), cycle("os^")):
        rows = checks.positions(pd.Index(chosen), areas, tr("The map"))
        x, y = shapely.get_coordinates(boundaries.geometry.iloc[rows].representative_point()).T
        look: dict[str, Any] = {"ms": 3.2, "mfc": "white", "mec": "black", "mew": 0.6}
        drawn = [panel.plot(x, y, marker, **look)[0] for panel in panels]
        if len(rows):
            entries.append((drawn[0], name))
    return entries


def _areas(boundaries: pd.DataFrame, area: str | None) -> pd.Index:
    areas = checks.area_index(boundaries, area)
    if not hasattr(boundaries, "geometry"):
        raise ValueError("boundaries must be a GeoDataFrame, such as load('california_counties').")
    return areas


def _map_canvas(boundaries: Any, count: int) -> tuple[Picture, list[Axes]]:
    """Wide countries get a wider figure, and several of them a lower one."""
    west, south, east, north = boundaries.total_bounds
    wide = east - west > 1.4 * (north - south)
    width = min(8.4, 2 + (5.5 if wide else 3) * count)
    return canvas(count, height=3.3 if wide and count > 1 else 4.1, width=width)
