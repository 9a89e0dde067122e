"""Random tables in random dress, and surprises in the middle of a long file."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

import sae_teach as sae
from sae_teach import _checks as checks
from sae_teach.files import delimited
from tests.files.workbooks import WRITERS

NAMES = ["Alfa", "Bogotá, D.C.", "O'Higgins", 'El "Alto"', "NA", "San\nJosé", "a; b", "Ñuble"]


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    """So that a few hundred rows take every path that a census takes."""
    for name, size in {"_FIRST_SIZE": 100, "_PIECE_SIZE": 700, "_SIZE_PER_COLUMN": 1}.items():
        monkeypatch.setattr(delimited, name, size)


def random_table(rng):
    n = rng.choice([3, 30, 500])
    table = pd.DataFrame({"code": [f"{i:05}" for i in range(n)]})
    table["name"] = rng.choice(NAMES[: rng.integers(1, 9)], n)
    for year in (2010, 2020):
        table[f"{year} count"] = rng.integers(-50, 10 ** rng.integers(1, 9), n)
        table[f"{year} rate"] = rng.integers(-(10**5), 10**7, n) / 100
    table.iloc[0, 2:] = [0, 0.25, 3, 1.75]  # which settles the decimal mark
    blank = (rng.random((n, 4)) < rng.choice([0, 0.01, 0.3])) & (np.arange(n) > 0)[:, None]
    return table.mask(np.column_stack([np.zeros((n, 2), bool), blank]))


def dressed(table, rng, decimal):
    """The rows, and the merged cells. With no decimal mark, numbers stay numbers."""
    groups, notes = rng.choice(["", "", ",", " "]), rng.choice([0, 0.05])
    nothing = str(rng.choice(["", "...", "n.d.", "X", "-", "NA"]))

    def cell(value, footnote):
        if isinstance(value, str) or pd.isna(value):
            return value if isinstance(value, str) else nothing
        text = f"{value:,.{0 if value % 1 == 0 else 2}f}".replace(",", groups)
        text = text.translate(str.maketrans(",.", ".,")) if decimal == "," else text
        return (
            value
            if decimal is None
            else text + str(rng.choice(["(1)", "*", " (a)"])) * int(footnote)
        )

    body = [
        [
            cell(value, i > 0 and rng.random() < notes and abs(np.nan_to_num(value)) < 999)
            if not isinstance(value, str)
            else value
            for value in row
        ]
        for i, row in enumerate(table.astype(object).to_numpy().tolist())
    ]
    title = [[], [["Table 7"]], [["Table 7"], ["In a province"], []]][rng.integers(3)]
    below = [[], [["Source: none"]], [[], ["Notas"], ["Sign", "Meaning"], ["X", "Kept back"]]]
    head, merges, at = [list(table)], [], len(title)
    if rng.random() < 0.5:
        head = [["code", "name", "2010", "", "2020", ""], ["", "", *["count", "rate"] * 2]]
        merges = [(at, 0, at + 1, 0), (at, 1, at + 1, 1), (at, 2, at, 3), (at, 4, at, 5)]
    return [*title, *head, *body, *below[rng.integers(3)]], merges * int(rng.integers(2))


def same(found, table):
    pd.testing.assert_frame_equal(found, table, check_dtype=False, check_exact=True)


@pytest.mark.parametrize("seed", range(60))
def test_a_text_file_comes_back(read, seed):
    rng, file = np.random.default_rng(seed), io.StringIO()
    table = random_table(rng)
    rows, _ = dressed(table, rng, rng.choice([".", ","]))
    options = {"delimiter": rng.choice([*",;\t|"]), "lineterminator": rng.choice(["\n", "\r\n"])}
    csv.writer(file, quoting=int(rng.integers(2)), **options).writerows(rows)
    content = file.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    some = rng.permutation(table.columns)[:3].tolist()
    with checks.quiet() as warnings:
        same(read(content), table)
        same(
            read(content, columns=[*some, *table.columns[3::2]]),
            table[list(dict.fromkeys([*some, *table.columns[3::2]]))],
        )
    assert all("Windows-1252" in str(each) for each in warnings)


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("seed", range(8))
def test_a_workbook_comes_back(tmp_path, kind, seed):
    rng = np.random.default_rng(seed)
    table = random_table(rng)
    WRITERS[kind](tmp_path / "a", *dressed(table, rng, [None, None, ","][seed % 3]))
    same(sae.read_table(tmp_path / "a"), table)


def with_row(row, usual="{i},Alfa,{i}.50"):
    """A file of 1,000 rows, of which this is row 702."""
    rows = [usual.format(i=i + 1) for i in range(1000)]
    return "\n".join(["id,name,x", *rows[:700], row, *rows[701:]]) + "\n"


@pytest.mark.parametrize(
    ("row", "column", "values"),
    [
        ("007,Alfa,1", "id", ["700", "007", "702"]),
        ("12345678901234567,Alfa,1", "id", ["700", "12345678901234567", "702"]),
        ('1, "a, b",1', "name", ["Alfa", "a, b", "Alfa"]),
        ('1,"' + "a\n" * 900 + 'b",1', "name", ["Alfa", "a\n" * 900 + "b", "Alfa"]),
        ("1,\u200bBeta\xa0,1", "name", ["Alfa", "Beta", "Alfa"]),
        ("1,n/a,1", "name", ["Alfa", -1, "Alfa"]),
        ('1,a,"1,234.5"', "x", [700.5, 1234.5, 702.5]),
        ("1,a,NaN", "x", [700.5, -1, 702.5]),
        ("1,a,(3)", "x", [700.5, -3, 702.5]),
        ("id,name,x", "id", [700, 702, 703]),
        (",,", "id", [700, 702, 703]),
    ],
    ids=range(11),
)
def test_a_surprise_in_the_middle_is_read_as_it_would_be_at_the_top(read, row, column, values):
    assert read(with_row(row))[column][699:702].astype(object).fillna(-1).tolist() == values


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1,Bogotá, D.C.,3", "more cells.*row 702"),
        ('1,a,"3,5"', "mixes decimal marks.*'3,5' in row 702"),
        ("1,a,12%", "'12%' in row 702"),
        ('1,"a,3', "near row 702.*quotation mark"),
        ("1,a\0,3", "zero bytes"),
    ],
)
def test_a_fault_in_the_middle_is_refused(read, row, message):
    with pytest.raises(ValueError, match=message):
        read(with_row(row))


@pytest.mark.parametrize("word", ["refused", "INF", "inf", "1-2", "0x1F"])
def test_a_word_in_the_middle_keeps_every_number_as_it_was_written(read, word):
    with pytest.warns(sae.SmallAreaWarning, match=f"'{word}' in row 702"):
        assert read(with_row(f"1,a,{word}"))["x"][699:702].tolist() == ["700.50", word, "702.50"]


def test_what_the_first_rows_show_does_not_bind_the_rest(read):
    with pytest.warns(sae.SmallAreaWarning, match="Row 702 ends early"):
        read(with_row("1,a"))
    assert read(with_row("1,a,123456789.5", "{i},a,NA"))["x"].dropna().tolist() == [123456789.5]
    assert read(with_row('1,a,"1,5"', "{i},a,1.500"))["x"][699:701].tolist() == [1500, 1.5]
    assert read(with_row("1,a,-99"), missing=[-99])["x"].count() == 999
    with pytest.warns(sae.SmallAreaWarning, match="Windows-1252.*Ñuble"):
        assert read(with_row("1,Ñuble,1").encode("cp1252"))["name"][700] == "Ñuble"
