"""The command that runs the lessons' R snippets."""

import shutil

import pytest
import run_r
from run_r import SAME, Same


def test_every_snippet_has_numbers_to_agree_with():
    counts = {path.name[:2]: len(run_r.blocks(path, "r")) for path in run_r.LESSONS.glob("*.ipynb")}
    assert {number: len(each) for number, each in SAME.items() if all(each)} == {
        number: count for number, count in counts.items() if count
    }, "PAIRS in a lesson's r_numbers.py needs a list of pairs for each of its R snippets"


def test_a_snippet_with_a_missing_package_is_skipped(monkeypatch):
    monkeypatch.setattr(run_r, "is_installed", lambda package: package == "sae")
    lesson = next(run_r.LESSONS.glob("09_*.ipynb"))
    assert run_r.try_lesson(lesson) == [("skipped", "needs car")]


@pytest.mark.skipif(shutil.which("Rscript") is None, reason="R is not installed")
def test_an_error_or_another_number_is_a_fault(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pairs = [Same("x", "ours")]
    assert run_r.faults("x <- sqrt(c(4, 9))", pairs, {"ours": [2, 3]}) == []
    assert "x is [2. 3.]" in run_r.faults("x <- sqrt(c(4, 9))", pairs, {"ours": [2, 3.001]})[0]
    assert "no data" in run_r.faults("stop('no data')", pairs, {})[0]
