"""Each lesson's deck is written out in its cells' metadata. These keep the two in step."""

import re
from pathlib import Path

import nbformat
import pytest

from sae_teach.course._sheets import has_tag

ROOT = Path(__file__).parents[2]
LESSONS = [*sorted(ROOT.glob("notebooks/[0-9]*.ipynb")), ROOT / "notebooks/checking_tables.ipynb"]


@pytest.fixture(params=LESSONS, ids=lambda path: path.stem)
def cells(request):
    return nbformat.read(request.param, as_version=4).cells


def slides(cell):
    return cell.metadata.get("slides", [])


def points(text):
    return len(re.findall(r"^(?:-|\d\.) ", text, re.M))


def numbers(text):
    return re.findall(r"\d+(?:\.\d+)?", re.sub(r"(?<=\d)(,|\{,\})(?=\d{3})", "", text))


def not_from(lesson, slide):
    """The slide's numbers that the lesson does not have, rounded or as a percentage."""
    known = {float(each) * scale for each in numbers(lesson) for scale in (1, 100, 0.01)}

    def is_known(number):
        whole, _, decimals = number.partition(".")
        unit = 10.0 ** (-len(decimals) if decimals else len(whole) - len(whole.rstrip("0")))
        return any(abs(each - float(number)) <= 0.501 * unit for each in known)

    return [each for each in numbers(slide) if len(each) > 1 and not is_known(each)]


def test_a_number_that_the_lesson_lacks_is_found():
    lesson = "coverage 0.784, for 12,345 people"
    assert not_from(lesson, "78% of 12,300, or 0.78") == []
    assert not_from(lesson, "79% of 12,346") == ["79", "12346"]


def test_every_number_in_a_deck_is_in_its_lesson(cells):
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    printed = [each.get("text") or each.data.get("text/plain", "") for each in outputs]
    lesson = " ".join([*(cell.source for cell in cells), *printed])
    said = [s.get(key, "") for c in cells for s in slides(c) for key in ("title", "body", "notes")]
    assert not_from(lesson, " ".join(said)) == []


def test_every_slide_has_its_own_title_and_notes_to_speak_from(cells):
    assert [has_tag(cell, "slide") for cell in cells] == [bool(slides(cell)) for cell in cells]
    every = [slide for cell in cells for slide in slides(cell)]
    assert [slide["title"] for slide in every if len(slide["notes"].split()) < 20] == []
    assert len({slide["title"] for slide in every}) == len(every)


def test_the_objectives_and_the_summary_are_whole_on_one_slide_each(cells):
    assert points(slides(cells[0])[1]["body"]) == points(cells[0].source)
    for cell in (cell for cell in cells if has_tag(cell, "summary")):
        assert points(slides(cell)[-1]["body"]) == points(cell.source.partition("\n###")[0])


def test_each_prediction_is_asked_beside_its_explorers_picture(cells):
    for cell, explorer in zip(cells, cells[1:], strict=False):
        if has_tag(cell, "predict"):
            assert "cover" in slides(cell)[-1] and "?" in slides(cell)[-1]["body"]
            assert len(slides(explorer)) == 1


def test_a_figure_of_simulated_data_is_still_marked_without_its_own_title(cells):
    for cell in (cell for cell in cells if not cell.source.startswith("explore.")):
        for slide in slides(cell):
            shown = " ".join(
                o.get("data", {}).get("text/plain", "") for o in cell.get("outputs", [])
            )
            if "simulated" in shown.lower():
                assert "simulated" in f"{slide['title']} {slide.get('body')}".lower()
