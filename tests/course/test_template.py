"""Lesson 15 with other settings than its own."""

import nbformat
import pandas as pd
import pytest

import sae_teach as sae
from sae_teach.course import Uploads


@pytest.fixture
def run(root, tmp_path, monkeypatch):
    monkeypatch.setenv("SAE_TEACH_FILES", str(tmp_path))
    notebook = nbformat.read(root / "notebooks/15_your_own_data.ipynb", as_version=4)

    def run(**settings):
        namespace = {}
        with pd.option_context("display.html.use_mathjax", True):
            for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
                exec(cell.source, namespace)
                if cell.source.startswith("SURVEY ="):
                    namespace.update(settings)
        return sae.read_table(next(tmp_path.glob("results/*/estimates.xlsx")))

    return run


def test_ready_made_estimates_with_no_map(run):
    path = sae.example_file("direct_estimates.csv")
    table = run(SURVEY=path, STANDARD_ERROR="Standard error", SMOOTHING=None, BOUNDARIES=None)
    given = sae.read_table(path)
    assert table["direct"].dropna().tolist() == given["Test score"].tolist()
    assert len(table) == 57 and table["estimate"].notna().all()


def test_a_rate_from_a_cluster_sample_joined_by_name(run, tmp_path):
    sample = sae.load("schools_two_stage")
    sample = sample.assign(county=sample["county"].str.upper(), weak="No")
    sample.loc[sample["score"] < 600, "weak"] = "Yes"
    sample.to_stata(tmp_path / "survey.dta")
    table = run(
        SURVEY=tmp_path / "survey.dta", AREA="county", OUTCOME="weak", WEIGHT="weight",
        PSU="district", RECORDS_AREA="County", NAME="County", YES="Yes", BOUNDARIES_AREA="NAME",
        TRANSFORM="arcsine", SMOOTHING="pooled",
    )  # fmt: skip
    assert table["estimate"].between(0, 1).all()
    assert table["direct"].count() == sample["county"].nunique()


def test_a_wrong_column_lists_the_right_ones(run):
    with pytest.raises(ValueError, match="survey file has no column.*income.*Test score"):
        run(OUTCOME="income")


def test_an_upload_stays_in_its_folder_and_replaces_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("SAE_TEACH_FILES", str(tmp_path))
    uploads = Uploads("survey")
    assert uploads.latest("survey") is None
    about = {"name": "../a.csv", "type": "", "size": 5, "last_modified": pd.Timestamp(0)}
    for content in (b"first", b"second"):
        uploads.buttons["survey"].value = [about | {"content": memoryview(content)}]
    assert sorted(p.read_bytes() for p in tmp_path.glob("survey/*")) == [b"first", b"second"]
