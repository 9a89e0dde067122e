"""Files that could be misread in silence, get the wrong advice, or expand past the limit."""

import json
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pyreadstat
import pytest

import sae_teach as sae
from sae_teach import _checks as checks

FAULTS = Path(__file__).with_name("faults")


@pytest.mark.parametrize(
    "text",
    ["01001 12034  1250\n01002 21051   980\n01001 12034  1250\n", "AB01NORTE  H3 X 2 SI1\n" * 4],
)
def test_fixed_width_text_is_refused(read, text):
    with pytest.raises(ValueError, match="fixed-width"):
        read(text)


def test_one_column_is_no_fixed_width_text(read):
    assert read("code\n01001\n01002\n")["code"].tolist() == ["01001", "01002"]
    assert read("20240101 total\n1\n2\n", separator=",").shape == (2, 1)
    for heading in ["Population 2010 2020", "income_20240101"]:
        assert read(f"{heading}\n1\n2\n").shape == (2, 1)
    assert read("Household identifier\n" + ("A" * 20 + "\n") * 3).shape == (3, 1)


def test_an_area_may_have_the_name_of_the_title(read):
    table = read("Lima,,\narea,n,y\nAte,1,2.5\nLima,,\nC,3,4.5\nD,3,5.5\n")
    assert table["area"].tolist() == ["Ate", "Lima", "C", "D"]


@pytest.mark.parametrize("rows", ['B,11,"\nC,12,"', 'B,",1\nC,",2', '1,"Alto,1\n2,b,1\n4,Dos",3'])
def test_rows_between_two_stray_quotes_are_pointed_out(read, rows):
    with pytest.warns(sae.SmallAreaWarning) as found:
        read(f"area,a,b\nA,1,2\n{rows}\nD,3,4\n")
    assert "Row 3 may hide other rows" in str(found[0].message)


def test_a_space_may_follow_a_quoted_cell(read):
    assert read('n,a,b\n1,"a\nb, c" ,10\n2,d,11\n')["b"].tolist() == [10, 11]


def test_titles_on_each_page_are_skipped_or_pointed_out(read):
    table = sae.read_table(FAULTS / "pages.xlsx")
    assert len(table) == 9 and table["Urbana"].sum() == 29
    with pytest.warns(sae.SmallAreaWarning, match="Row 5 may be a page's title"):
        read("Page one,,\nname,a,b\nx,1,2\ny,3,4\nPage two,,\nname,a,b\nz,5,6\n")


def test_flags_get_advice_that_keeps_their_numbers(read):
    with pytest.warns(sae.SmallAreaWarning, match="'15.1 b'.*flags"):
        table = read("geo\tv\nA\t15.1 b\nB\t21.9 u\nC\t: c\nD\t: \nE\t12.0 bu\n")
    numbers = pd.to_numeric(table["v"].str.split().str[0], errors="coerce")
    assert numbers.dropna().tolist() == [15.1, 21.9, 12]


def test_a_row_that_is_no_data_gets_advice_that_works(read):
    with pytest.warns(sae.SmallAreaWarning, match="in row 6.*header="):
        sae.read_table(FAULTS / "second_header.xlsx")
    with checks.quiet():
        assert sae.read_table(FAULTS / "second_header.xlsx", header=6)["HAB"].sum() == 48200
    text = "ano;cod;pop\n2015;101;22\n2015;102;9\n2015;103;15\n2015;Fonte: Instituto;\n"
    with pytest.warns(sae.SmallAreaWarning, match="in row 5.*last_row="):
        read(text)
    assert read(text, last_row=4)["cod"].sum() == 306


def test_dbase_is_named():
    with pytest.raises(ValueError, match="dBase"):
        sae.read_table(FAULTS / "t.dbf")


@pytest.mark.parametrize("cell", ["Main St 1\n2,3rd floor", "x" * 300_000], ids=["break", "long"])
def test_any_quoted_cell_is_read(read, cell):
    assert read(f'a,b\n"{cell}",1\nother,2\n')["a"].tolist() == [cell, "other"]


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_a_files_own_missing_codes_are_noted(tmp_path, kind):
    path = tmp_path / f"t.{kind}"
    if kind == "sav":
        ranges = {"y": [{"lo": 97, "hi": 99}, -1]}
        pyreadstat.write_sav(pd.DataFrame({"y": [5.0, 98, -1]}), path, missing_ranges=ranges)
    else:
        values = pd.DataFrame({"y": pd.Series([5.0, "a", "b"], dtype=object)})
        pyreadstat.write_dta(values, path, missing_user_values={"y": ["a", "b"]})
    table = sae.read_table(path)
    assert table["y"].fillna(0).tolist() == [5, 0, 0]
    assert ("97 to 99, -1" if kind == "sav" else ".a, .b") in table.attrs["notes"][0]


@pytest.mark.parametrize(
    "cell", ['><f t="shared" si="0"/></c>', ' t="str"><f>A2</f></c>', '><f aca="1">A2</f><v/></c>']
)
def test_every_form_of_uncalculated_formula_is_refused(tmp_path, cell):
    book = openpyxl.Workbook()
    for row in [["a", "b"], [1, 77], [2, 3]]:
        book.active.append(row)
    book.save(tmp_path / "old.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "old.xlsx") as old,
        zipfile.ZipFile(tmp_path / "t.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b' t="n"><v>77</v></c>', cell.encode()))
    with pytest.raises(ValueError, match="B2.*never calculated"):
        sae.read_table(tmp_path / "t.xlsx")


def test_codes_that_look_like_dates_stay_codes(tmp_path):
    shape = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
    codes = ["01-01-02", "01-02-03"]
    features = [{"type": "Feature", "properties": {"code": c}, "geometry": shape} for c in codes]
    (tmp_path / "m.json").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    assert sae.read_boundaries(tmp_path / "m.json")["code"].tolist() == codes


@pytest.mark.parametrize(
    "name", ["rep_1m_x_64.ods", "shared.xlsx", "dict.parquet", "far_Z240000.xlsx", "far_BG.xlsx"]
)
def test_a_small_file_that_expands_is_refused(name):
    with pytest.raises(ValueError, match=f"{name}.*the limit is"):
        sae.read_table(FAULTS / name, max_mb=2 if "Z" in name else 500)


def test_text_stays_text_in_a_curve_and_a_workbook(tmp_path):
    figure = sae.plots.curves({"a": pd.Series([1, 2], ["x", r"$\bad{$"])}, xlabel="", ylabel="")
    figure.savefig(tmp_path / "c.png")
    path = sae.export(pd.DataFrame({"estimate": [1.0]}, ["a\ufffe"]), tmp_path / "f.xlsx")
    assert openpyxl.load_workbook(path).active["A2"].value == "a\ufffd"
