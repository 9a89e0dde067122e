"""Read a user's boundaries."""

import zipfile
from pathlib import Path
from typing import Any

import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach._types import File
from sae_teach.files._encodings import RAW, codec, decodes_as, given_codec, recoded
from sae_teach.files.formats import check_size, errors_replaced, existing_file, is_zip, members

_DAMAGED = phrase(
    "Cannot read the boundaries in {file}: it is damaged, or holds no map. Save it again."
)
_TAKE = phrase("{file} and its companions take {size:,.1f} MB, and the limit is {limit:g} MB.")
_REQUIRED_PARTS = {
    ".shx": phrase("{file} lacks {part}, which holds its index."),
    ".dbf": phrase("{file} lacks {part}, which holds its codes and names."),
}


def read_boundaries(
    path: File, *, layer: str | None = None, encoding: str | None = None, max_mb: float = 500
) -> Any:
    """Read GeoJSON, TopoJSON, a GeoPackage or a shapefile, as a GeoDataFrame.

    A shapefile may be zipped, or have its companions beside it. `layer` chooses among several
    layers, or several shapefiles in one zip. `encoding` is that of the names, if it is guessed
    wrongly. A file larger than `max_mb`, zipped or unzipped, is refused. An invalid shape, such as
    one that crosses itself, is repaired, with a warning and a line in ``attrs["notes"]``.

    >>> import sae_teach as sae
    >>> len(read_boundaries(sae.example_file("counties.zip")))
    58
    """
    file, start = existing_file(path, max_mb)
    encoding = given_codec(encoding)
    if is_zip(start) or start.startswith(b"\0\0\x27\x0a"):
        shapes = _read_shapefile(file, is_zip(start), layer, encoding, max_mb)
    elif start.startswith(b"SQLite format 3"):
        shapes = _read_layer(file, file, layer)
    elif start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
        text = file.read_bytes().removeprefix(b"\xef\xbb\xbf").decode(RAW)
        text = recoded([text], file.name, encoding, None).get(text, text)
        shapes = _read_layer(file, text.encode(), layer)
        if "id" in shapes and shapes["id"].isna().all():  # which GDAL adds to TopoJSON
            shapes = shapes.drop(columns="id")
    else:
        raise ValueError(
            tr(
                "{file} is not GeoJSON, TopoJSON, a GeoPackage or a shapefile. For a shapefile, "
                "name its .shp, or a zip of all its files.",
                file=file.name,
            )
        )
    if "geometry" not in shapes or not shapes.geom_type.isin(["Polygon", "MultiPolygon"]).any():
        raise ValueError(
            tr("{file} has no polygons, so it cannot be drawn as areas.", file=file.name)
        )
    if shapes.shape[1] == 1:
        raise ValueError(tr("{file} has shapes, and no codes or names for them.", file=file.name))
    shapes.attrs["notes"] = []
    return _repaired(shapes)


def _read(file: Path, source: Any, **options: Any) -> Any:
    import pyogrio

    with errors_replaced(tr(_DAMAGED, file=file.name)):
        return pyogrio.read_dataframe(source, on_invalid="fix", **options)  # closes open rings


def _read_layer(file: Path, source: Path | bytes, layer: str | None) -> Any:
    import pyogrio

    with errors_replaced(tr(_DAMAGED, file=file.name)):
        layers = [name for name, kind in pyogrio.list_layers(source) if kind]
    only = len(layers) == 1 and isinstance(source, bytes)  # GeoJSON's one layer has no real name
    layer = None if only else _choose_layer(layers, layer, file.name)
    return _read(file, source, layer=layer, DATE_AS_STRING="YES")  # 01-01-02 is a code


def _read_shapefile(
    file: Path, zipped: bool, layer: str | None, encoding: str | None, max_mb: float
) -> Any:
    if zipped:
        names = [each.filename for each in members(file) if "__MACOSX" not in each.filename]
        found = {n.split("/")[-1][:-4]: n for n in names if n.lower().endswith(".shp")}
        chosen = found[_choose_layer(list(found), layer, file.name)]
        source = f"/vsizip/{{{file.resolve().as_posix()}}}/{chosen}"
    else:
        names = [each.name for each in file.parent.iterdir()]
        chosen, source = file.name, str(file.resolve())
    parts = {name[-4:].lower(): name for name in names if name[:-4] == chosen[:-4]}
    for ending, lack in _REQUIRED_PARTS.items():
        if ending not in parts:
            advice = tr(
                "Keep the .shp, .shx, .dbf and .prj files together, in one folder or one zip."
            )
            raise ValueError(
                tr(lack, file=file.name, part=Path(chosen).stem + ending) + " " + advice
            )
    if not zipped:
        size = sum((file.parent / name).stat().st_size for name in parts.values())
        check_size(file, size, max_mb, _TAKE)

    def start_of(ending: str) -> bytes:
        folder = zipfile.Path(file) if zipped else file.parent
        with (
            errors_replaced(tr(_DAMAGED, file=file.name)),
            (folder / parts[ending]).open("rb") as f,
        ):
            return f.read(40)

    declared = codec(start_of(".cpg").decode(RAW)) if ".cpg" in parts else None
    shapes = _read(file, source, encoding=RAW)
    texts = [name for name in shapes if pd.api.types.infer_dtype(shapes[name]) == "string"]
    words = {word for name in texts for word in shapes[name].dropna()}
    utf8 = decodes_as((word.encode(RAW) for word in [*words, *shapes]), "utf-8")
    if not (encoding or declared or utf8 or start_of(".dbf")[29:30] in (b"\0", b"W", b"\3")):
        return _read(file, source)  # the .dbf names a code page, and not just a program's default
    spelled = recoded([*sorted(words), *shapes], file.name, encoding, declared)
    for name in texts:
        shapes[name] = shapes[name].map(spelled).astype(shapes[name].dtype).fillna(shapes[name])
    return shapes.rename(columns=spelled)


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
    note = tr(
        "The shape was not valid for {where}, and is repaired.", where=checks.naming(codes, invalid)
    )
    shapes.attrs["notes"].append(note)
    checks.warn(note)
    if (lost := invalid & shapes.is_empty.to_numpy()).any():
        checks.warn(
            tr("Nothing is left of the shape for {where}.", where=checks.naming(codes, lost))
        )
    return shapes


def _choose_layer(layers: list[str], layer: str | None, name: str) -> str:
    if not layers:
        raise ValueError(tr("{file} holds no shapefile or layer of shapes.", file=name))
    if layer is None and len(layers) > 1:
        raise ValueError(
            tr(
                "{file} has the layers {layers}. Choose one with layer=.",
                file=name,
                layers=checks.listing(layers),
            )
        )
    checks.one_of("layer", layer or layers[0], layers)
    return layer or layers[0]
