"""Workbooks, and the files of statistical programs."""

import datetime
import zipfile
from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest

import sae_teach as sae
from sae_teach.files._workbooks import _as_xlsx
from tests.files.workbooks import WRITERS, xls, xlsx

FAULTS = Path(__file__).parent / "faults"
TABLE = pd.DataFrame({"code": ["01", "02", "03"], "name": ["Cañar", "NA", "b"], "x": [1.234, 2, 3]})


def write(kind, path):
    if kind in WRITERS:
        WRITERS[kind](path, [list(TABLE), *TABLE.to_numpy().tolist()])
    elif kind == "parquet":
        TABLE.to_parquet(path)
    else:
        getattr(pyreadstat, f"write_{kind}")(TABLE, path)
    return path


each_kind = pytest.mark.parametrize("kind", [*WRITERS, "parquet", "dta", "sav", "xport"])


@each_kind
def test_every_format_by_its_content_whole_or_in_part(tmp_path, kind):
    path = write(kind, tmp_path / "no ending")
    pd.testing.assert_frame_equal(sae.read_table(path), TABLE)
    part = sae.read_table(path, columns=["x", "name"], last_row=2 + (kind in WRITERS))
    pd.testing.assert_frame_equal(part, TABLE[["x", "name"]][:2])


@each_kind
def test_a_file_that_is_cut_short_gets_our_own_words(tmp_path, kind):
    path = write(kind, tmp_path / "a")
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(ValueError, match="damaged") as caught:
        sae.read_table(path)
    assert caught.value.__cause__ is None


@pytest.mark.parametrize("name", ["t.por", "t.xpt"])
def test_portable_files(name):
    assert sae.read_table(FAULTS / name).to_numpy().tolist() == [["a", 1.5], ["b", 2], ["c", 3]]


def test_stata_files_that_do_not_declare_their_encoding():
    assert sae.read_table(FAULTS / "v13_utf8.dta")["mun"].tolist() == [
        "Peñalolén",
        "Copiapó",
        "Ñuñoa",
    ]
    with pytest.warns(sae.SmallAreaWarning, match="Windows-1252.*Peñalolén"):
        assert sae.read_table(FAULTS / "v117_latin.dta")["mun"][1] == "Copiapó"
    with pytest.raises(ValueError, match="not utf-8.*encoding="):
        sae.read_table(FAULTS / "v117_latin.dta", encoding="utf8")


@pytest.mark.parametrize(
    "name",
    ["latin-1", "latin1", "ISO-8859-1", "iso88591", "Windows-1252", "WIN1252", "ANSI", "wlatin1"],
)
def test_an_encoding_under_any_usual_name(name, read):
    assert sae.read_table(FAULTS / "v117_latin.dta", encoding=name)["mun"][1] == "Copiapó"
    assert read(b"a,b\n\xf1,1\n", encoding=name)["a"][0] == "ñ"


@pytest.mark.parametrize("name", ["klingon", "hex", "", 5])
def test_an_unknown_encoding(read, name):
    with pytest.raises(ValueError, match="not one that Python knows"):
        read("a,b\nc,1\n", encoding=name)


def test_accents_in_names_of_columns_and_in_labels(tmp_path):
    table, labels = pd.DataFrame({"año": [1, 2], "b": 3}), {"año": {1: "Sí", 2: "Jamás"}}
    pyreadstat.write_sav(table, tmp_path / "a", variable_value_labels=labels)
    assert sae.read_table(tmp_path / "a", columns=["año"]).to_dict("list") == {
        "año": ["Sí", "Jamás"]
    }


def test_one_impossible_date_does_not_stop_the_file():
    with pytest.warns(sae.SmallAreaWarning, match="'fecha' has an impossible date in row 2"):
        table = sae.read_table(FAULTS / "far_date.sav")
    assert table["fecha"].tolist() == ["2020-02-02", "19962-04-02"]  # as R's haven reads them


def test_statas_dates_beside_an_impossible_one(tmp_path):
    table = pd.DataFrame({"day": [1, 1e7, None], "moment": [1000.0, 86_400_000, None]})
    pyreadstat.write_dta(table, tmp_path / "a", variable_format={"day": "%td", "moment": "%tc"})
    with pytest.warns(sae.SmallAreaWarning, match="'day'"):
        found = sae.read_table(tmp_path / "a")
    assert found.iloc[0].tolist() == ["1960-01-02", "1960-01-01 00:00:01"]
    assert found.count().tolist() == [2, 2]


@pytest.mark.parametrize("label", ["None", "NA", "n/a", "-", "?", "Unknown", "X", "9"])
def test_a_label_never_turns_a_valid_code_into_a_missing_value(tmp_path, label):
    table, labels = pd.DataFrame({"cars": [0, 1, 2, 9]}), {"cars": {0: label, 1: "1", 2: "2"}}
    pyreadstat.write_dta(table, tmp_path / "a", variable_value_labels=labels)
    found = sae.read_table(tmp_path / "a", missing=[9])["cars"]
    assert found.isna().tolist() == [False, False, False, True] and found[0] in (label, 9)
    assert sae.read_table(tmp_path / "a", text=["cars"])["cars"].tolist() == [*"0129"]


def test_parquets_own_types(tmp_path):
    columns = {
        "id": [2**60 + 1, None],
        "kind": pa.array(["a", "b"]).dictionary_encode(),
        "money": [Decimal("1.25"), None],
        "yes": [True, False],
        "when": [datetime.datetime(2020, 1, 31, 10), None],
        "list": [[1], [2]],
    }
    pyarrow.parquet.write_table(pa.table(columns), tmp_path / "a")
    with pytest.raises(ValueError, match="'list' holds list.*columns="):
        sae.read_table(tmp_path / "a")
    found = sae.read_table(tmp_path / "a", columns=list(columns)[:-1])
    assert found.iloc[0].tolist() == [str(2**60 + 1), "a", 1.25, True, "2020-01-31 10:00:00"]


def test_a_small_file_that_would_take_much_memory_is_refused(tmp_path):
    pd.DataFrame({"x": [0] * 500_000}).to_parquet(tmp_path / "a")
    with pytest.raises(ValueError, match="expands to 4.0 MB"):
        sae.read_table(tmp_path / "a", max_mb=1)
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "a", 1
    book.save(tmp_path / "b")
    with pytest.raises(ValueError, match="so far apart"):
        sae.read_table(tmp_path / "b")


def test_a_workbooks_dates_and_errors_and_its_sheet_of_notes(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Notas"
    data = book.create_sheet("Tabela")
    for row in (["day", "x"], [datetime.date(2020, 1, 31), "#DIV/0!"], ["soon", 2]):
        book.active.append(["a", "b"])
        data.append(row)
    book.save(tmp_path / "a")
    table = sae.read_table(tmp_path / "a")
    assert table.fillna({"x": -1}).to_numpy().tolist() == [["2020-01-31 00:00:00", -1], ["soon", 2]]
    assert "'Notas'" in table.attrs["notes"][0] and "'#DIV/0!'" in table.attrs["notes"][1]


def test_untidy_containers_are_packed_anew(tmp_path):
    rows = [["a", "b"], ["=1+1", 1.5], ["", 2]]
    xls(tmp_path / "old", rows, [(1, 0, 2, 0)])
    _as_xlsx(tmp_path / "old").save(tmp_path / "new")
    assert sae.read_table(tmp_path / "new").to_numpy().tolist() == [["=1+1", 1.5], ["=1+1", 2]]
    xlsx(tmp_path / "a", rows[::2])
    content = bytearray((tmp_path / "a").read_bytes())
    with zipfile.ZipFile(tmp_path / "a") as archive:
        content[archive.getinfo("xl/workbook.xml").header_offset + 10] ^= 1  # its time of day
    (tmp_path / "a").write_bytes(content)
    assert sae.read_table(tmp_path / "a")["b"].tolist() == [2]


def test_statas_long_strings_and_labels_that_resemble_numbers(tmp_path):
    table = pd.DataFrame({"note": ["don’t", "Peña"], "town": "Bogotá", "band": [1, 2]})
    options = {"convert_strl": ["note"], "value_labels": {"band": {1: "1.000", 2: "2.000"}}}
    table.to_stata(tmp_path / "a", version=118, write_index=False, **options)
    found = sae.read_table(tmp_path / "a").to_numpy().tolist()
    assert found == [["don’t", "Bogotá", "1.000"], ["Peña", "Bogotá", "2.000"]]


def test_parquet_keeps_an_index_of_codes(tmp_path):
    table = pd.DataFrame({"id": [Decimal(10**17 + 1)] * 2}, pd.RangeIndex(1, 3, name="area"))
    table.to_parquet(tmp_path / "a")
    assert sae.read_table(tmp_path / "a").iloc[1].tolist() == [2, str(10**17 + 1)]
