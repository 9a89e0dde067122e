"""Read a user's boundaries."""

from typing import Any

import pandas as pd

from sae_teach import _checks as checks
from sae_teach.files._files import File, existing, is_zip, members


def read_boundaries(path: File, *, layer: str | None = None, max_mb: float = 500) -> Any:
    """Read a GeoJSON, a GeoPackage or a zipped shapefile, as a GeoDataFrame.

    `layer` chooses among several layers, or several shapefiles in one zip. A file larger than
    `max_mb`, zipped or unzipped, is refused. An invalid shape, such as one that crosses itself,
    is repaired, with a warning.

    >>> import sae_teach as sae
    >>> len(read_boundaries(sae.example_file("counties.zip")))
    58
    """
    import geopandas

    file, start = existing(path, max_mb)
    try:
        if is_zip(start):
            names = [each.filename for each in members(file) if "__MACOSX" not in each.filename]
            found = {n.split("/")[-1][:-4]: n for n in names if n.lower().endswith(".shp")}
            chosen = found[_choose(list(found), layer, file.name)]
            shapes = geopandas.read_file(f"/vsizip/{{{file.resolve().as_posix()}}}/{chosen}")
        elif start.startswith(b"SQLite format 3"):
            layers = geopandas.list_layers(file).dropna(subset="geometry_type")["name"]
            shapes = geopandas.read_file(file, layer=_choose(list(layers), layer, file.name))
        elif start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
            shapes = geopandas.read_file(f"GeoJSON:{file.resolve()}")
        else:
            raise ValueError(
                f"{file.name} is not GeoJSON, a GeoPackage or a zip. For a shapefile, zip the "
                ".shp, .shx, .dbf and .prj files together."
            )
    except RuntimeError as error:
        raise ValueError(f"Cannot read the boundaries in {file.name}: {error}") from None
    if not shapes.geom_type.isin(["Polygon", "MultiPolygon"]).any():
        raise ValueError(f"{file.name} has no polygons, so it cannot be drawn as areas.")
    if shapes.shape[1] == 1:
        raise ValueError(
            f"{file.name} has shapes but no codes. A shapefile keeps them in its .dbf."
        )
    return _repaired(shapes)


def _repaired(shapes: Any) -> Any:
    import shapely

    invalid = (~shapes.is_valid & shapes.geom_type.isin(["Polygon", "MultiPolygon"])).to_numpy()
    if not invalid.any():
        return shapes

    def polygons(shape: Any) -> Any:
        """Mend each piece and unite them. Stray lines and points are no part of an area."""
        parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapely.get_parts(shape))))
        return shapely.union_all([part for part in parts if part.geom_type == "Polygon"])

    shapes.loc[invalid, shapes.geometry.name] = list(map(polygons, shapes.geometry[invalid]))
    columns = shapes.drop(columns=shapes.geometry.name).astype(str)
    codes = pd.Index(columns[columns.nunique().idxmax()])  # the column that best tells them apart
    checks.warn(f"The shape was not valid for {checks.naming(codes, invalid)}, and is repaired.")
    if (lost := invalid & shapes.is_empty.to_numpy()).any():
        checks.warn(
            f"Nothing is left of the shape for {checks.naming(codes, lost)}: it has no area."
        )
    return shapes


def _choose(layers: list[str], layer: str | None, name: str) -> str:
    if not layers:
        raise ValueError(f"{name} holds no shapefile or layer of shapes.")
    if layer is None and len(layers) > 1:
        raise ValueError(f"{name} has the layers {checks.listing(layers)}. Choose one with layer=.")
    checks.one_of("layer", layer or layers[0], layers)
    return layer or layers[0]
