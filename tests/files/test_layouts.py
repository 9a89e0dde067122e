"""Headers, footers and cells as statistical offices write them."""

import csv
import io
from pathlib import Path

import pytest

import sae_teach as sae
from sae_teach import _checks as checks
from tests.files.workbooks import WRITERS

FAULTS = Path(__file__).parent / "faults"
BODY = "01,Alfa,5,9,7,8\n02,Beta,15,17,11,12\n"
SEXES = ["Code", "Name", "2010 Men", "2010 Women", "2020 Men", "2020 Women"]
YEARS = ["Code", "Name", "People 2010", "People 2020", "Homes 2010", "Homes 2020"]


@pytest.mark.parametrize(
    ("top", "names"),
    [
        ("Code,Name,2010,,2020,\n,,Men,Women,Men,Women\n", SEXES),
        ("A title\n,,2010,,2020,\nCode,Name,Men,Women,Men,Women\n", SEXES),
        ("Code,Name,2010,2010,2020,2020\nCode,Name,Men,Women,Men,Women\n", SEXES),
        ("Code,Name,People,,Homes,\n,,2010,2020,2010,2020\n", YEARS),
        ("Code,Name,People,People,Homes,Homes\n,,2010,2020,2010,2020\n", YEARS),
        (
            "Code,Name,All,,,\n,,2010,,2020,\n,,Men,Women,Men,Women\n",
            [*SEXES[:2], *(f"All {name}" for name in SEXES[2:])],
        ),
        ("Code,Name,Area,Age,,\n,,,0,1,2\n", ["Code", "Name", "Area", "Age 0", "Age 1", "Age 2"]),
        ("Code,Name,0,1,2,3\n", ["Code", "Name", "0", "1", "2", "3"]),
        ("Code,Name,0,1,5,10\n", ["Code", "Name", "0", "1", "5", "10"]),
        ("Table 1,,,,,Contents\n,Name,a,b,c,d\n", ["column 1", "Name", *"abcd"]),
        ("Code,Name,All,0,5,18\n", ["Code", "Name", "All", "0", "5", "18"]),
        (",,People,,,\nCode,Name,a,b,c,d\n", ["Code", "Name", *"abcd"]),  # these need no more
    ],
    ids=range(12),
)
def test_several_header_rows_become_one_name_for_each_column(read, top, names):
    table = read(top + BODY)
    assert list(table) == names
    assert table.to_numpy().tolist() == [["01", "Alfa", 5, 9, 7, 8], ["02", "Beta", 15, 17, 11, 12]]


def test_header_takes_several_rows(read):
    table = read("who,,how\na,w,x\nb,1,2\n", header=[1, 2])
    assert table.to_dict("list") == {"who a": ["b"], "who w": [1], "how x": [2]}


@pytest.mark.parametrize(
    "content",
    ["a,1,2,3\nb,4,5,6\n", "a,5,5\nb,6,7\n", "T\nU\na,5,5\nb,6,7\n", "a,120,340,560\nb,5,9,2\n"],
)
def test_a_row_of_data_is_never_taken_for_names(read, content):
    with pytest.raises(ValueError, match="looks like data"):
        read(content)


def test_a_first_row_that_may_be_a_year_is_pointed_out_or_kept(read):
    with pytest.warns(sae.SmallAreaWarning, match="part of the header.*header=1"):
        assert list(read("name,people\n,2020\nAlfa,5\n")) == ["name", "people 2020"]
    assert read("name,people\n,2020\nAlfa,5\n", header=1)["people"].tolist() == [2020, 5]
    assert read("name,founded\n,2020\nAlfa,1990\n")["founded"].tolist() == [2020, 1990]
    assert read(",x,y\na,2010,2011\nb,5,6\n")["x"].tolist() == [2010, 5]


@pytest.mark.parametrize("kind", WRITERS)
def test_merged_cells_in_every_kind_of_workbook(tmp_path, kind):
    rows = [
        ["People, by sex"],
        ["Province", "Canton", 2010, "", 2020, ""],
        ["", "", "Men", "Women", "Men", "Women"],
        ["North", "Alfa", 1, 2, 3, 4.5],
        ["", "Beta", 5, "1234 (2)", 7, 8],
        ["South", "Gama", 9, 10, "...", 12],
        ["", "Delta", 13, 14, 15, 16],
        ["Source: invented"],
    ]
    merges = [(0, 0, 0, 5), (1, 0, 2, 0), (1, 1, 2, 1), (1, 2, 1, 3), (1, 4, 1, 5)]
    WRITERS[kind](tmp_path / "a", rows, [*merges, (3, 0, 4, 0), (7, 0, 8, 5)])
    table = sae.read_table(tmp_path / "a").astype(object).fillna(-1)
    assert list(table) == ["Province", "Canton", *SEXES[2:]]
    assert table["Province"].tolist() == ["North", "North", "South", -1]  # the last is not merged
    assert table.iloc[1:3, 2:].to_numpy().tolist() == [[5, 1234, 7, 8], [9, 10, -1, 12]]


def test_workbooks_from_other_programs():
    table = sae.read_table(FAULTS / "one_year.xlsx")
    assert table["Ano 2020"].tolist() == [22000, 109000, 5100]
    table = sae.read_table(FAULTS / "vm.xlsx")
    assert table["Provincia"].tolist() == ["Norte", "Norte", "Sur", "Sur"]
    assert "merged downwards" in table.attrs["notes"][0]


DATA = "cod,mun,pop\n11,Alfa,220\n12,Beta,1090\n13,Gama,\n"


@pytest.mark.parametrize(
    "below",
    [
        'Fonte: inventada\n""\nSinal,Sentido\nX,sigilo\n0,arredondado\n',
        "Source: one, two, three, four\n",
        "\nNotes\n1,Provisional\n2,Revised\n",
        "Fuente: a,2019,\nActualizado:,2020,\n",
        "\nSpecial value\n:,not available\n",
        "Note(s):\n" + "1,A long list\n" * 500,
    ],
    ids=range(6),
)
def test_a_source_and_a_legend_are_not_data(read, below):
    table = read(DATA + below)
    assert table["cod"].tolist() == [11, 12, 13]
    assert len(table.attrs["notes"]) == sum(any(row) for row in csv.reader(io.StringIO(below)))


def test_a_legend_with_no_source_line_is_left_out_with_a_warning(read):
    with pytest.warns(sae.SmallAreaWarning, match="Row 6 .*legend.*last_row="):
        assert len(read(DATA + "\nKey\np,provisional\n")) == 3


@pytest.mark.parametrize("below", ["14,Fuente de Oro,\n", "\n14,Delta,\n", "\n14,Delta,X\n"])
def test_a_last_area_is_no_legend(read, below):
    assert read(DATA + below)["cod"].tolist() == [11, 12, 13, 14]


def test_a_second_table_is_pointed_out_and_last_row_cuts_it_off(read):
    content = DATA + "Source: a,,\n21,Zeta,5\n"
    with pytest.warns(sae.SmallAreaWarning) as caught:
        assert len(read(content)) == 5
    assert "Row 5 looks like a note" in str(caught[0].message)
    assert read(content, last_row=3)["cod"].tolist() == [11, 12]
    with pytest.raises(ValueError, match="last_row must be a whole number, 3 or more"):
        read(content, header=2, last_row=2)


@pytest.mark.parametrize(
    "cell",
    [
        "548.952(1)",
        "548952 (a)",
        "548952*",
        "548 952¹",
        "548952 [note 3]",
        "(2) 548952",
        "548952 1/",
    ],
)
def test_a_footnote_mark_is_dropped_from_a_number(read, cell):
    table = read(f"cod;pop\n11;22516\n12;{cell}\n13;(5)\n")
    assert table["pop"].tolist() == [22516, 548952, -5]
    assert "dropped from 1 of the numbers in 'pop'" in table.attrs["notes"][0]


def test_marks_on_every_cell_are_no_footnotes_and_decimals_stay_decimals(read):
    table = read("stars,n,x\n3*,45 (12),1.5\n5*,50 (13),2.125*\n")
    assert table.to_numpy().tolist() == [["3*", "45 (12)", 1.5], ["5*", "50 (13)", 2.125]]
    for content in ("a,x\nb,7\nc,2.125*\n", "a;x\nb;7\nc;2,125*\n"):
        with pytest.warns(sae.SmallAreaWarning, match="taken for thousands"):
            assert read(content)["x"].tolist() == [7, 2125]


@pytest.mark.parametrize(
    "mark", ["n.d", "N.D.", "n.a", "s.d.", "S/I", "X", "[c]", "(NA)", "...", "ne"]
)
def test_a_mark_for_no_data_is_counted(read, mark):
    table = read(f"name,x,y\nAlfa,1,{mark}\nBeta,{mark},2\nGama,{mark},3\n")
    assert table[["x", "y"]].count().tolist() == [1, 2]
    assert table.attrs["notes"] == [f"{mark!r} was read as missing in 3 cells of 'x', 'y'."]


def test_such_a_mark_stays_among_names_and_codes(read):
    table = read("state,code\nNE,01\nSD,X\nX,02\n")
    assert table.to_dict("list") == {"state": ["NE", "SD", "X"], "code": ["01", "X", "02"]}


def test_a_dash_can_mean_zero(read):
    content = "mun;none;all\nAlfa;7;-\n-;–;-\nGama;...;-\n"
    assert "dash='zero'" in read(content).attrs["notes"][0] and read(content)["none"].count() == 1
    table = read(content, dash="zero").astype(object).fillna(-1)
    assert table.to_numpy().tolist() == [["Alfa", 7, 0], [-1, 0, 0], ["Gama", -1, 0]]
    legend = "Fonte: a\nSímbolo;Significado\n-;Zero absoluto\n"
    with pytest.warns(sae.SmallAreaWarning, match="legend.*dash is zero"):
        read(content + legend)
    assert read(content + legend, dash="zero")["all"].tolist() == [0, 0, 0]


def test_a_legend_for_dashes_matters_only_if_the_table_has_one(read):
    notes = read("mun;n\nAlfa;7\nBeta;8\nFonte: a\n-;Zero absoluto\n").attrs["notes"]
    assert type(notes) is list and notes[-1] == "Skipped row 5: - | Zero absoluto"


def test_a_number_in_brackets_may_stand_for_a_footnote(read):
    content = "mun;n\nAlfa;7\nBeta;(1)\nGama;9\nFonte: a\n(1) Not counted.\n"
    with pytest.warns(sae.SmallAreaWarning, match="stands for the footnote"):
        assert read(content)["n"].tolist() == [7, -1, 9]
    assert read(content, missing=["(1)"])["n"].count() == 2


def test_columns_keeps_the_same_rows_in_the_order_asked(read):
    table = read(DATA + "Source: a\n", columns=["pop", "cod"], text=["mun"])
    assert table.fillna(0).to_dict("list") == {"pop": [220, 1090, 0], "cod": [11, 12, 13]}
    assert len(read(DATA, columns="pop")) == 3
    with pytest.raises(ValueError, match="no column 'pob'. Did you mean 'pop'"):
        read(DATA, columns=["pob"])


@pytest.mark.parametrize(
    "content",
    [
        "what,n,pct\nRooms,10,1.5\nSource: piped,300,4.5\nSource: well,40,5.5\n",
        "name,pop,status\nA,10,ok\nFuentes,,\nGamma,,pending\n",
        'name,x,y\nA,1,2\nB,3,4\n"Bogotá, D.C.",,\n',
        "area,n,n\nA,1950,2010\nB,300,400\nC,5,6\n",
        "name,region\nA,b,\nC,d,\nE,f,\n",
    ],
)
def test_rows_that_resemble_notes_or_headers_are_data(read, content):
    with checks.quiet():
        table = read(content)
    assert len(table) == 3 and table.columns[0] == content.partition(",")[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,2019\nA,1\n\nname,2021\nA,5\n", "Row 4 may start another table"),
        ("a,v\nA,500\nB,(1)\n(1) Not collected.\n", r"\(1\), which is read as a negative"),
        ("a,v,w\nA,500,1\nFonte Boa,,\n", "'Fonte Boa', was taken for a note"),
        ("area,men,women\n,1950,2010\nA,5,6\n", "part of the header"),
    ],
)
def test_what_could_be_either_is_pointed_out(read, content, message):
    with pytest.warns(sae.SmallAreaWarning, match=message):
        read(content)


def test_a_header_of_years_is_skipped_where_a_workbook_repeats_it(tmp_path):
    WRITERS["xlsx"](tmp_path / "a", [["a", 2019, 2020], ["A", 1, 2]] * 2)
    assert sae.read_table(tmp_path / "a")["2019"].tolist() == [1, 1]


def test_what_is_left_out_neither_changes_nor_stops_the_rest(read):
    assert read('a,x,y\nA,1.234,"2,5"\n', columns=["x"])["x"][0] == 1234
    assert len(read('a,b\n1,2\n3,4\n5,"x\n6,7\n8,9\n', last_row=3)) == 2
