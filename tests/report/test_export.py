import os
from html.parser import HTMLParser

import openpyxl
import pandas as pd
import pytest

import sae_teach as sae

NAMES = ["=1+1", "<script>alert(1)</script>", r"$\bad{$ and $x$", "@SUM(A1)", "-2+3", "a;=2", "NA"]


@pytest.fixture
def fit(milk):
    data = milk.assign(area=[*NAMES, *(f"0{d}" for d in range(36))]).rename(columns={"n": NAMES[1]})
    return sae.fay_herriot(data, f"spending ~ `{NAMES[1]}`", variance="psi", area="area")


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_table_comes_back_as_it_went(fit, tmp_path, ending):
    back = sae.read_table(sae.export(fit, tmp_path / "new" / f"a.{ending}")).set_index("area")
    pd.testing.assert_frame_equal(back, fit.table, rtol=1e-12)


def test_no_cell_is_a_formula(fit, tmp_path):
    book = openpyxl.load_workbook(sae.export(fit, tmp_path / "a.xlsx", title="=2+2"))
    assert book["Estimates"]["A2"].value == "=1+1"
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    cells = pd.read_csv(sae.export(fit, tmp_path / "a.csv"), keep_default_na=False)["area"]
    assert not cells.str.match("[-=+@]").any()


def test_the_report_stands_alone_and_keeps_text_as_text(fit, tmp_path):
    shapes = sae.load("california_counties").head(43).assign(code=fit.table.index)
    options = {"boundaries": shapes, "area": "code", "title": NAMES[1], "label": NAMES[2]}
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(sae.export(fit, tmp_path / "a.html", **options).read_text(encoding="utf-8"))
    assert {*NAMES, "Method", "Diagnostics", "Maps"} <= set(texts)
    assert "script" not in dict(tags)
    assert [a["src"][:10] for _, a in tags if "src" in a] == ["data:image"] * 4


def test_a_file_is_replaced_only_on_request_and_never_by_half(fit, tmp_path, monkeypatch):
    path = tmp_path / "a.csv"
    path.write_text("mine")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        sae.export(fit, path)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", lambda _: os.close(-1))  # the disk fails
        with pytest.raises(OSError):
            sae.export(fit, path, overwrite=True)
    assert path.read_text() == "mine" and list(tmp_path.iterdir()) == [path]
    assert len(sae.read_table(sae.export(fit, path, overwrite=True))) == 43


def test_a_models_report_has_its_checks_and_says_what_was_not_checked(milk, tmp_path):
    fit = sae.fay_herriot(milk, "spending ~ C(major_area)", variance="psi")
    page = sae.export(fit, tmp_path / "plain.html").read_text(encoding="utf-8")
    assert "<td>Left out</td>" in page and "not checked against direct totals" in page
    check = sae.check_totals(fit, group=milk["major_area"].map("<b>{}".format))
    page = sae.export(fit, tmp_path / "full.html", checks=[check]).read_text(encoding="utf-8")
    assert "not checked" not in page and "&lt;b&gt;4" in page and "<b>4" not in page
