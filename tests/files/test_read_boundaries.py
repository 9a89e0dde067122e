import json
import zipfile
from pathlib import Path

import geopandas
import numpy as np
import pytest
from shapely import MultiPolygon, box

import sae_teach as sae

FAULTS = Path(__file__).parent / "faults"
NAMES = ["Cañar", "Bolívar", "Ñuble"]


def squares(names=NAMES):
    shapes = [box(i, 0, i + 1, 1) for i in range(len(names))]
    return geopandas.GeoDataFrame({"nom": names, "año": 2020}, geometry=shapes, crs=4326)


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", None])
def test_boundaries_keep_their_codes(tmp_path, name):
    shapes, path = sae.load("california_counties"), sae.example_file("counties.zip")
    if name:
        shapes.rename(columns={"code": "GEOID"}).to_file(path := tmp_path / name)
    found = sae.read_boundaries(path)
    assert found["GEOID"].tolist() == shapes["code"].tolist()
    assert np.allclose(found.total_bounds, shapes.total_bounds)


def test_overlapping_pieces_of_a_shape_are_united(tmp_path):
    shape = MultiPolygon([box(0, 0, 2, 2), box(0.5, 0.5, 1.5, 1.5)])
    geopandas.GeoDataFrame({"code": ["a"]}, geometry=[shape], crs=4326).to_file(tmp_path / "a.gpkg")
    with pytest.warns(sae.SmallAreaWarning, match="not valid for code a"):
        assert sae.read_boundaries(tmp_path / "a.gpkg").geometry[0].area == 4


@pytest.mark.parametrize("written", ["utf-8", "cp1252", "cp850"])
@pytest.mark.parametrize("cpg", [True, False])
def test_a_bare_shapefile_with_its_encoding_declared_or_given(tmp_path, written, cpg):
    squares([*NAMES, None]).to_file(tmp_path / "m.shp", encoding=written)
    if not cpg:
        (tmp_path / "m.cpg").unlink()
    given = None if cpg or written == "utf-8" else written
    found = sae.read_boundaries(tmp_path / "m.shp", encoding=given)
    assert found["nom"].dropna().tolist() == NAMES and found["año"].tolist() == [2020] * 4
    assert found.crs.to_epsg() == 4326


def test_a_guessed_encoding_shows_a_word_and_can_be_corrected():
    with pytest.warns(sae.SmallAreaWarning, match="Bol¡var.*encoding="):
        sae.read_boundaries(FAULTS / "cp850.zip")
    assert sae.read_boundaries(FAULTS / "cp850.zip", encoding="850")["nom"].tolist() == NAMES
    with pytest.warns(sae.SmallAreaWarning, match="not UTF-8"):
        assert sae.read_boundaries(FAULTS / "lat_saysutf8.zip")["nom"].tolist() == NAMES
    with pytest.raises(ValueError, match="not utf-8.*encoding="):
        sae.read_boundaries(FAULTS / "cp850.zip", encoding="UTF8")


def test_geojson_that_is_not_utf8(tmp_path):
    (tmp_path / "a").write_text(squares().to_json(ensure_ascii=False), encoding="cp1252")
    with pytest.warns(sae.SmallAreaWarning, match="Cañar"):
        assert sae.read_boundaries(tmp_path / "a")["nom"].tolist() == NAMES


def test_a_missing_companion_is_named(tmp_path):
    with pytest.raises(ValueError, match=r"lacks m\.shx"):
        sae.read_boundaries(FAULTS / "noshx.zip")
    squares().to_file(tmp_path / "m.shp")
    with pytest.raises(ValueError, match="companions take"):
        sae.read_boundaries(tmp_path / "m.shp", max_mb=0.0006)
    (tmp_path / "m.dbf").unlink()
    with pytest.raises(ValueError, match=r"lacks m\.dbf"):
        sae.read_boundaries(tmp_path / "m.shp")


def test_topojson_and_its_layers(tmp_path):
    found = sae.read_boundaries(FAULTS / "square.topojson")
    assert found["cod"].tolist() == ["01"] and found.geometry[0].area == 1 and found.shape == (1, 2)
    both = json.loads((FAULTS / "square.topojson").read_text())
    both["objects"]["b"] = both["objects"]["a"]
    (tmp_path / "two.json").write_text(json.dumps(both))
    with pytest.raises(ValueError, match="layers a, b.*layer="):
        sae.read_boundaries(tmp_path / "two.json")
    assert len(sae.read_boundaries(tmp_path / "two.json", layer="b")) == 1


def test_a_ring_that_is_open_and_crosses_itself_is_repaired_with_a_note(tmp_path):
    shape = {"type": "Polygon", "coordinates": [[[0, 0], [2, 2], [2, 0], [0, 2]]]}
    feature = {"type": "Feature", "properties": {"code": "a"}, "geometry": shape}
    (tmp_path / "a").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    with pytest.warns(sae.SmallAreaWarning, match="repaired"):
        found = sae.read_boundaries(tmp_path / "a")
    assert found.geometry[0].area == 2 and "code a" in found.attrs["notes"][0]


@pytest.mark.parametrize(
    "content", [b'{"a": 1}', b'{"type": "Topo', b"SQLite format 3\0 cut", None]
)
def test_a_damaged_map_gets_our_own_words(tmp_path, content):
    if content:
        (tmp_path / "a").write_bytes(content)
    else:
        with zipfile.ZipFile(tmp_path / "a", "w") as archive:
            for ending in ("shp", "shx", "dbf"):
                archive.writestr(f"m.{ending}", bytes(200))
    with pytest.raises(ValueError, match="^Cannot read the boundaries in a: it is damaged"):
        sae.read_boundaries(tmp_path / "a")


@pytest.mark.parametrize("written", ["utf-8", "cp850"])
def test_a_code_page_in_the_dbf_counts_unless_the_text_is_utf8(tmp_path, written):
    squares().to_file(tmp_path / "m.shp", encoding=written)
    (tmp_path / "m.cpg").unlink()
    content = (tmp_path / "m.dbf").read_bytes()
    (tmp_path / "m.dbf").write_bytes(content[:29] + b"\x02" + content[30:])  # 2 means cp850
    assert sae.read_boundaries(tmp_path / "m.shp")["nom"].tolist() == NAMES
