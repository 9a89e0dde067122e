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
from matplotlib.colors import Colormap, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path

from sae_teach import _checks as checks
from sae_teach.plots._style import Picture, canvas, finish, legend_below, plain
from sae_teach.plots._values import Named, aligned, named_series

_NO_DATA = "#d0d0d0"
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
    `palette` is the name of a matplotlib colour map. `dots` marks some areas on every map, as in
    ``{"no sample": codes}``.
    """
    areas = _areas(boundaries, area)
    series = {n: aligned(s, areas, n, "the boundaries") for n, s in named_series(values).items()}
    every = pd.concat(series).dropna()
    if every.empty:
        raise ValueError("Every value is missing, so there is nothing to map.")
    if limits is None:
        reach = every.abs().max()
        limits = (-reach, reach) if diverging else (every.min(), every.max())

    figure, panels = _map_canvas(boundaries, len(series))
    colours = colormaps[palette or ("RdBu_r" if diverging else "viridis")]
    layers = [
        MapLayer(panel, boundaries, name, limits, colours)
        for panel, name in zip(panels, series, strict=True)
    ]
    for layer, each in zip(layers, series.values(), strict=True):
        layer.show(each.to_numpy())
    for name in label_areas:
        point = boundaries.geometry.iloc[areas.get_loc(name)].representative_point()
        box = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1.5}
        panels[-1].text(point.x, point.y, plain(name), ha="center", size=8, bbox=box)
    clipped = every.min() < limits[0] or every.max() > limits[1]
    map_legend(figure, layers[0], label, clipped, missing=False)
    entries = class_legend({}, len(every) < len(areas) * len(series))
    if entries := entries + _dots(panels, boundaries, areas, dots):
        legend_below(figure, entries)
    return finish(figure, title, f"Maps of {label}, showing: {'; '.join(series)}.")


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
    series = {str(n): aligned(s, areas, str(n), "the boundaries") for n, s in values.items()}
    found = list(pd.Categorical(pd.concat(series)).categories)
    order = found if order is None else order
    if not set(found) <= set(order):
        raise ValueError(f"order leaves out {checks.listing(c for c in found if c not in order)}.")
    if not isinstance(order, Mapping):
        if len(order) > len(_CLASSES):
            raise ValueError(f"A map can show at most {len(_CLASSES)} classes. Merge some.")
        order = dict(zip(order, _CLASSES, strict=False))

    figure, panels = _map_canvas(boundaries, len(series))
    for panel, (name, each) in zip(panels, series.items(), strict=True):
        codes = pd.Index(list(order)).get_indexer(each)
        class_layer(panel, boundaries, name, order).show(np.where(codes < 0, np.nan, codes))
        if outline is not None:
            borders = _outlines(outline.to_crs(boundaries.crs))
            lines = PathCollection(borders, facecolor="none", edgecolor="black", linewidth=0.8)
            panel.add_collection(lines, autolim=False)
    entries = class_legend(order, any(each.isna().any() for each in series.values()))
    legend_below(figure, entries + _dots(panels, boundaries, areas, dots))
    shown = f"{'; '.join(series)}. Classes: {', '.join(map(str, order))}"
    return finish(figure, title, f"Maps showing: {shown}.")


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
        rows = checks.positions(pd.Index(chosen), areas, "The map")
        x, y = shapely.get_coordinates(boundaries.geometry.iloc[rows].representative_point()).T
        look: dict[str, Any] = {"ms": 3.2, "mfc": "white", "mec": "black", "mew": 0.6}
        drawn = [panel.plot(x, y, marker, **look)[0] for panel in panels]
        entries += [(drawn[0], name)] * bool(len(rows))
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


class MapLayer:
    """The shapes on one panel, which can be recoloured without being rebuilt."""

    def __init__(
        self,
        panel: Axes,
        boundaries: Any,
        title: str,
        limits: tuple[float, float],
        colours: Colormap = colormaps["viridis"],
    ) -> None:
        self._paths = _outlines(boundaries)
        self.shapes = PathCollection(
            self._paths,
            cmap=colours.with_extremes(bad=_NO_DATA),
            norm=Normalize(*limits),
            edgecolor="white" if colours.name == "viridis" else "#777777",
            linewidth=0.4 if len(boundaries) < 2000 else 0.03,
        )
        self.hatching = PathCollection(
            [], facecolor="none", edgecolor="#777777", linewidth=0, hatch="////"
        )
        for collection in (self.shapes, self.hatching):
            panel.add_collection(collection, autolim=False)
        west, south, east, north = boundaries.total_bounds
        degrees = boundaries.crs is not None and boundaries.crs.is_geographic
        aspect = 1 / np.cos(np.radians((south + north) / 2)) if degrees else 1
        panel.set(xlim=(west, east), ylim=(south, north), aspect=aspect)
        panel.set_title(plain(title), fontsize=10.5)
        panel.set_axis_off()

    def show(self, values: np.ndarray) -> None:
        self.shapes.set_array(np.ma.masked_invalid(values))
        self.hatching.set_paths([self._paths[i] for i in np.flatnonzero(np.isnan(values))])

    @property
    def artists(self) -> list[PathCollection]:
        return [self.shapes, self.hatching]


def class_layer(panel: Axes, boundaries: Any, title: str, colours: Mapping[Any, str]) -> MapLayer:
    """A layer whose values are positions in `colours`: 0, 1, 2 and so on."""
    limits = (-0.5, len(colours) - 0.5)
    return MapLayer(panel, boundaries, title, limits, ListedColormap(list(colours.values())))


def class_legend(colours: Mapping[Any, Any], missing: bool) -> list[tuple[Patch, Any]]:
    hatched = Patch(facecolor=_NO_DATA, edgecolor="#777777", hatch="////", linewidth=0)
    entries = [
        (Patch(facecolor=colour, edgecolor="#777777", linewidth=0.4), name)
        for name, colour in colours.items()
    ]
    return entries + [(hatched, "no data")] * missing


def map_legend(
    figure: Figure,
    layer: MapLayer,
    label: str,
    clipped: bool,
    missing: bool,
    beside: Axes | None = None,
) -> None:
    extend = "both" if clipped else "neither"
    bar = figure.colorbar(layer.shapes, ax=beside or figure.axes, shrink=0.85, extend=extend)
    bar.set_label(plain(label))
    bar.ax.tick_params(labelsize=9)
    if missing:
        legend_below(figure, class_legend({}, missing))


def _outlines(boundaries: Any) -> list[Path]:
    """One path for each polygon or multipolygon. Normalising winds the holes the other way."""
    shapes = shapely.normalize(np.asarray(boundaries.geometry))
    parts, shape_of_part = shapely.get_parts(shapes, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    codes = np.where(np.diff(ring, prepend=-1), Path.MOVETO, Path.LINETO)
    codes[np.diff(ring, append=-1) != 0] = Path.CLOSEPOLY
    cuts = np.searchsorted(shape_of_part[part_of_ring[ring]], np.arange(1, len(shapes)))
    return list(map(Path, np.split(points, cuts), np.split(codes, cuts)))
