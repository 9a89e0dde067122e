import unicodedata
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sae_teach as sae

CLEAN = pd.DataFrame(
    {
        "code": ["01001", "01002", "17003"],
        "área": ["NA", "Bolívar", "Bogotá, D.C."],
        "income": [1234567.5, np.nan, -45.75],
        "rate": [0.125, 0.3, 0.07],
        "n": [1500, 20, 3],
    }
)
CSV = CLEAN.to_csv(index=False, lineterminator="\n")
EUROPEAN = """code;área;income;rate;n
01001;NA;1.234.567,5;12,5 %;1.500
01002;Bolívar;s/d;30%;20
17003;Bogotá, D.C.;-45,75;7%;3
"""


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        *(CSV.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        *(CSV.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n")),
        unicodedata.normalize("NFD", CSV),
        CLEAN.to_csv(index=False, sep="\t"),
        CLEAN.to_csv(index=False, na_rep="NA", quoting=1),
        EUROPEAN,
        "sep=;\n" + EUROPEAN,
        EUROPEAN.replace(";", " ;\xa0").replace("1.234.567", "1\u202f234\u202f567"),
        "Table 1, incomes;;;;\n;;;;\n" + EUROPEAN + ";;;;\nFuente: INEC;;;;\n",
        "A survey\nDate:,2020-01-31\n\n" + CSV + "\n* Provisional\n",
        CSV.replace("1234567.5", '"$1,234,567.50"').replace("-45.75", "(45.75)"),
        CSV.replace("\n01002", "\ncode,área,income,rate,n\n01002"),
        "".join(f",{line}\n" for line in CSV.splitlines()),
    ],
    ids=range(20),
)
def test_text_files_as_people_save_them(read, content):
    pd.testing.assert_frame_equal(read(content), CLEAN)


def test_windows_text_is_read_and_the_guess_is_shown(read):
    with pytest.warns(sae.SmallAreaWarning, match="Windows-1252.*área"):
        pd.testing.assert_frame_equal(read(CSV.encode("cp1252")), CLEAN)
    pd.testing.assert_frame_equal(read(CSV.encode("cp850"), encoding="cp850"), CLEAN)


@pytest.mark.parametrize("kind", ["xlsx", "dta", "sav"])
def test_other_programs_files_whatever_their_names(tmp_path, kind):
    path = tmp_path / f"table.{kind}"
    if kind == "xlsx":
        CLEAN.to_excel(path, index=False, startrow=2, startcol=1)
    elif kind == "dta":
        CLEAN.to_stata(path, write_index=False, version=118)
    else:
        pyreadstat.write_sav(CLEAN, path)
    pd.testing.assert_frame_equal(sae.read_table(path.rename(tmp_path / "misnamed.txt")), CLEAN)


def test_value_labels_and_user_missing_values(tmp_path):
    table, path = pd.DataFrame({"region": [1, 2], "income": [5, 99]}), tmp_path / "a.sav"
    labels = {"region": {1: "north", 2: "south"}}
    pyreadstat.write_sav(table, path, variable_value_labels=labels, missing_ranges={"income": [99]})
    assert sae.read_table(path).fillna(-1).to_numpy().tolist() == [["north", 5], ["south", -1]]
    assert sae.read_table(path, labels=False)["region"].tolist() == [1, 2]


def test_a_workbooks_padded_codes_sheets_and_formulas(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "a.xlsx"
    for sheet, value in ((book.active, 2), (book.create_sheet("Sums"), "=1+1")):
        sheet.append(["code", "x", "y"])
        sheet.append([1001, value, 3])
        sheet["A2"].number_format = "00000"
    book.save(path)
    assert sae.read_table(path, sheet="Sheet")["code"].tolist() == ["01001"]
    with pytest.raises(ValueError, match="'Sheet', 'Sums'.*sheet="):
        sae.read_table(path)
    with pytest.raises(ValueError, match="B2.*never calculated"):
        sae.read_table(path, sheet="Sums")


def test_a_first_area_with_no_values_is_not_a_second_header(read):
    assert read("name,x\nAzuay,NA\nNA,2\n")["name"].tolist() == ["Azuay", "NA"]


def test_a_last_area_with_no_values_is_not_a_note(read):
    table = read("name,x,y\nAzuay,1,2\nSanto Domingo de los Tsáchilas,,\nSource: us,,\n")
    assert len(table) == 2 and table.attrs["notes"] == ["Skipped row 4: Source: us"]


@pytest.mark.parametrize(
    ("content", "message", "options", "expected"),
    [
        ("a;x\nb;1.234\n", "'1.234' in row 2.*decimal=", {"decimal": ","}, 1234),
        ('a,x\nb,"1,234"\n', "'1,234' in row 2.*decimal=", {"decimal": ","}, 1.234),
        ("a,x\nb,12%\nc,15\n", "percent='number'", {"percent": "number"}, 12),
        ("a;x\nb;1,5\nc;2.5\n", "mixes decimal marks.*text=", {"text": "x"}, "1,5"),
        ("Income, 2020\ncode,x\n01,7\n", "header=", {"header": 2}, 7),
        ("who,,how\na,w,x\nb,1,2\n", "header=", {"header": 2}, 2),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(read, content, message, options, expected):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert read(content, **options)["x"][0] == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("a,b\n", "no data"),
        ("1.5,2\n3,4\n", "looks like data"),
        ("a,b,c\nx,1,2\nBogotá, D.C.,3,4\ny,5,6\n", "more cells.*row 3"),
        ('a,b\n"x,1\ny,2\nz,3\n', "quotation mark"),
        (b"a,b\n\xc3\xa1,1\n\xe1,2\n", "Line 3"),
        (b"\xd0\xcf\x11\xe0 and so on", "old .xls"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"<stata_dta> cut short", "Cannot read"),
    ],
)
def test_a_broken_file_is_explained(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_one_word_among_numbers_is_pointed_out(read):
    with pytest.warns(sae.SmallAreaWarning, match="'refused' in row 5"):
        read("a,x\nb,1\nc,2\nd,3\ne,refused\n")
    assert read("a,x\nb,-99\ne,refused\nf,1\n", missing=["refused", -99])["x"].count() == 1


def test_the_size_limit_holds_before_and_after_unzipping(read, tmp_path):
    with pytest.raises(ValueError, match="limit is 0.001 MB.*max_mb"):
        read(CSV * 20, max_mb=0.001)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(3_000_000))
    for reader in (sae.read_table, sae.read_boundaries):
        with pytest.raises(ValueError, match="unzips to 3.0 MB"):
            reader(tmp_path / "a.xlsx", max_mb=1)


@given(
    st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=5), st.sampled_from([",.", ";,", "\t."])
)
def test_numbers_come_back_exactly(tmp_path_factory, values, marks):
    table, path = pd.DataFrame({"a": "b", "x": [0.5, *values]}), tmp_path_factory.mktemp("t") / "t"
    table.to_csv(path, index=False, sep=marks[0], decimal=marks[1])
    assert sae.read_table(path)["x"].tolist() == table["x"].tolist()


def test_a_missing_code_is_found_however_it_is_written_and_only_where_asked(read):
    table = read("code;x\n99;-99,00\n2;999.999\n3;99\n4;0,5\n", missing={"x": [-99, 999999, 99]})
    assert table["code"].count() == 4 and table["x"].dropna().tolist() == [0.5]


def test_labels_never_merge_areas_or_hide_a_missing_code(tmp_path):
    table, path = pd.DataFrame({"canton": [401, 901], "poor": [1, 9]}), tmp_path / "a.sav"
    labels = {"canton": {401: "Bolívar", 901: "Bolívar"}, "poor": {1: "Sí", 9: "NS"}}
    pyreadstat.write_sav(table, path, variable_value_labels=labels)
    with pytest.warns(sae.SmallAreaWarning, match="share a label"):
        found = sae.read_table(path, missing=[9])
    assert found.fillna("").to_numpy().tolist() == [[401, "Sí"], [901, ""]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("code,x\n1.1,3\n1.10,4\n", "now one number"),
        ("a,x\nTotal nacional,7\nb,3\nc,4\n", "Row 2 looks like a total"),
        ("a,x\nb,(1.2)\nc,(0.8)\n", "all in brackets"),
        ("a,x\n,kg\nb,1\n", "taken for units"),
    ],
)
def test_a_doubtful_reading_comes_with_a_warning(read, content, message):
    with pytest.warns(sae.SmallAreaWarning, match=message):
        read(content)
