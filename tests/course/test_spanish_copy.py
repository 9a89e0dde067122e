import nbformat
import pytest

from sae_teach._language import speaking
from sae_teach.course import _learner_progress, check, progress
from sae_teach.course._check import EXERCISES
from sae_teach.course._cli import main
from sae_teach.course.cases.job import CASES, brief_of

SHEET = "exercises/es/04_composite.ipynb"


@pytest.fixture
def course(tmp_path, capsys):
    assert main(["init", str(tmp_path), "--no-solutions", "--language", "es"]) == 0
    assert capsys.readouterr().out.endswith(" --language es\n")
    return tmp_path


def answer(course):
    sheet = nbformat.read(course / SHEET, as_version=4)
    next(c for c in sheet.cells if c.source.startswith("estimate = ")).source = "estimate = 675"
    nbformat.write(sheet, course / SHEET)


def test_update_renews_a_spanish_copy_without_the_option_and_keeps_work(course):
    answer(course)
    work = (course / SHEET).read_bytes()
    (course / "docs/es/cases.md").unlink()
    assert main(["update", str(course)]) == 0
    assert (course / "docs/es/cases.md").exists() and (course / SHEET).read_bytes() == work
    assert not (course / "solutions").exists()


def test_an_english_copy_gets_spanish_only_when_it_is_asked_for(tmp_path, capsys):
    assert main(["init", str(tmp_path)]) == 0 and main(["update", str(tmp_path)]) == 0
    assert not list(tmp_path.glob("*/es"))
    assert main(["lab", str(tmp_path), "--language", "es"]) == 1
    assert "sae-teach update" in capsys.readouterr().err
    assert main(["update", str(tmp_path), "--language", "es"]) == 0
    assert len(list(tmp_path.glob("*/es"))) == 4


def test_progress_counts_work_in_the_other_edition(course, capsys):
    answer(course)
    assert main(["progress", str(course)]) == 0
    out = capsys.readouterr().out
    assert out.count("es/") == 1 and "04.1 correct" in out and f"1 of {len(EXERCISES)} " in out


def test_progress_finds_the_course_from_a_spanish_notebook(course, monkeypatch):
    named = []
    monkeypatch.setattr(_learner_progress, "report_progress", lambda at, _: named.append(at))
    for folder in ("notebooks/es", "exercises/es"):
        monkeypatch.chdir(course / folder)
        progress()
    assert named == [course, course / "exercises"]


def test_progress_does_not_take_lessons_for_sheets(course, capsys):
    assert main(["progress", str(course / "notebooks/es")]) == 1
    assert "no exercise sheets" in capsys.readouterr().err


def test_an_answer_has_the_same_status_and_other_words():
    for given in (675, 690, ..., "x"):
        english = check("04.1", given)
        with speaking("es"):
            spanish = check("04.1", given)
        assert spanish.status == english.status and spanish.message != english.message


@pytest.mark.parametrize("name", CASES)
def test_a_cases_sheet_has_the_jobs_brief(root, name):
    (path,) = root.glob(f"solutions/es/case_?_{name}.ipynb")
    text = "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells)
    with speaking("es"):
        assert brief_of(name).partition("\n\n")[2].strip() in text
