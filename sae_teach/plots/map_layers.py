"""The shapes and legends of a map, which figures and explorers both draw."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import Colormap, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path

from sae_teach._language import tr
from sae_teach.plots.style import legend_below, plain

_NO_DATA = "#d0d0d0"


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
        self._paths = outlines(boundaries)
        self.shapes = PathCollection(
            self._paths,
            cmap=colours.with_extremes(bad=_NO_DATA),
            norm=Normalize(*limits),
            edgecolor="white" if colours.name in ("viridis", "viridis_r") else "#777777",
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
    return [*entries, (hatched, tr("no data"))] if missing else entries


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
    if missing:
        legend_below(figure, class_legend({}, missing))


def outlines(boundaries: Any) -> list[Path]:
    """One path for each polygon or multipolygon. Normalising winds the holes the other way."""
    shapes = shapely.normalize(np.asarray(boundaries.geometry))
    parts, shape_of_part = shapely.get_parts(shapes, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    codes = np.where(np.diff(ring, prepend=-1), Path.MOVETO, Path.LINETO)
    codes[np.diff(ring, append=-1) != 0] = Path.CLOSEPOLY
    cuts = np.searchsorted(shape_of_part[part_of_ring[ring]], np.arange(1, len(shapes)))
    return list(map(Path, np.split(points, cuts), np.split(codes, cuts)))
