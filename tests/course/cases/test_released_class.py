"""A class's folder as release 0.2.0 wrote and scored it."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from sae_teach.course._cli import main


@pytest.fixture
def folder(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("class-0.2.0.zip"), tmp_path / "class")
    return tmp_path / "class"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_is_scored_as_it_was(folder):
    assert main(["score", str(folder)]) == 0
    then, now = (pd.read_csv(folder / f"marks/{run}/marks.csv") for run in (1, 2))
    pd.testing.assert_frame_equal(now[then.columns], then)
    assert {path.name for path in folder.glob("marks/2/feedback/*")} == {
        "ana-maria.html",
        "ben.html",
    }


def test_a_student_can_be_added_and_nothing_else_changes(folder, tmp_path):
    before, roster = contents(folder), tmp_path / "roster.txt"
    roster.write_text("Ana María\nBen\nCarla\n", encoding="utf-8")
    assert main(["case", "county_means", "--roster", str(roster), str(folder)]) == 0
    assert before.items() <= contents(folder).items()
    assert (folder / "students/carla/survey.csv").is_file()
