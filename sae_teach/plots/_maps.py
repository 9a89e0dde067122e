"""Maps of areas, coloured by value."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path

from sae_teach import _checks as checks
from sae_teach.plots._style import canvas, finish, legend_below, plain
from sae_teach.plots._values import Named, aligned, named_series

_NO_DATA = "#d0d0d0"


def maps(
    boundaries: pd.DataFrame,
    values: Named,
    *,
    area: str,
    label: str,
    title: str = "",
    limits: tuple[float, float] | None = None,
    diverging: bool = False,
) -> Figure:
    """Draw one map per series, on one colour scale. An area with no value is grey and hatched.

    `area` is the column of the GeoDataFrame `boundaries` that the series are indexed by.
    `diverging` centres the colours on 0, for errors and differences.
    """
    areas = checks.area_index(boundaries, area)
    if not hasattr(boundaries, "geometry"):
        raise ValueError("boundaries must be a GeoDataFrame, such as load('california_counties').")
    series = {n: aligned(s, areas, n, "the boundaries") for n, s in named_series(values).items()}
    every = pd.concat(series).dropna()
    if every.empty:
        raise ValueError("Every value is missing, so there is nothing to map.")
    if limits is None:
        reach = every.abs().max()
        limits = (-reach, reach) if diverging else (every.min(), every.max())

    figure, panels = canvas(len(series), height=4.1, width=min(8.4, 2 + 3 * len(series)))
    layers = [
        MapLayer(panel, boundaries, name, limits, diverging)
        for panel, name in zip(panels, series, strict=True)
    ]
    for layer, each in zip(layers, series.values(), strict=True):
        layer.show(each.to_numpy())
    clipped = every.min() < limits[0] or every.max() > limits[1]
    map_legend(figure, layers[0], label, clipped, missing=len(every) < len(areas) * len(series))
    return finish(figure, title, f"Maps of {label}, showing: {'; '.join(series)}.")


class MapLayer:
    """The shapes on one panel, which can be recoloured without being rebuilt."""

    def __init__(
        self,
        panel: Axes,
        boundaries: Any,
        title: str,
        limits: tuple[float, float],
        diverging: bool = False,
    ) -> None:
        self._paths = [_outline(shape) for shape in boundaries.geometry]
        colours = colormaps["RdBu_r" if diverging else "viridis"].with_extremes(bad=_NO_DATA)
        self.shapes = PathCollection(
            self._paths,
            cmap=colours,
            norm=Normalize(*limits),
            edgecolor="#888888" if diverging else "white",
            linewidth=0.4 if len(boundaries) < 300 else 0.05,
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


def map_legend(figure: Figure, layer: MapLayer, label: str, clipped: bool, missing: bool) -> None:
    extend = "both" if clipped else "neither"
    bar = figure.colorbar(layer.shapes, ax=figure.axes, shrink=0.85, extend=extend)
    bar.set_label(plain(label))
    bar.ax.tick_params(labelsize=9)
    if missing:
        patch = Patch(facecolor=_NO_DATA, edgecolor="#777777", hatch="////", linewidth=0)
        legend_below(figure, [(patch, "no data")])


def _outline(shape: Any) -> Path:
    """A polygon or multipolygon as one path. Normalising winds its holes the other way."""
    parts = [] if shape is None else getattr(shape.normalize(), "geoms", [shape.normalize()])
    rings = [r for p in parts if p.geom_type == "Polygon" for r in (p.exterior, *p.interiors)]
    paths = [Path(np.asarray(r.coords)[:, :2], closed=True) for r in rings if not r.is_empty]
    return Path.make_compound_path(*paths)
