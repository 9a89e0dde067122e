"""notebooks/outline.toml, and what is made from it."""

import re
import shutil

import nbformat
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook
from outline import Writer

from sae_teach import lessons
from sae_teach.course._sheets import has_tag
from sae_teach.course.outline import read_outline


def cells(root, name):
    return nbformat.read(root / f"notebooks/{name}.ipynb", as_version=4).cells


def test_what_is_made_from_the_outline_is_current(root):
    assert [path.name for path, _ in Writer(root).outdated()] == [], "run tools/refresh.py"


def test_every_lesson_is_listed_once_and_every_folder_has_its_lesson(root):
    names = [entry.name for part in read_outline(root).sections.values() for entry in part]
    files = [
        path.stem for path in root.glob("notebooks/[0-9][0-9]_*.ipynb") if "." not in path.stem
    ]
    assert sorted(names) == sorted([*files, "primer", "checking_tables"])
    sheets = {path.name[:2] for path in root.glob("solutions/[0-9][0-9]_*.ipynb")}
    assert set(lessons.modules("exercises")) == set(lessons.modules("assignment")) == sheets


def test_a_lesson_names_what_it_needs_and_that_comes_earlier(root):
    outline = read_outline(root)
    numbers = [entry.name[:2] for entry in outline.path]
    for place, entry in enumerate([*outline.path, *outline.templates]):
        assert set(entry.needs) <= set(numbers[:place]), entry.name
        (in_italics,) = re.findall(r"^\*[^*].*\*$", cells(root, entry.name)[0].source, re.M)
        assert sorted(re.findall(r"\]\((\d\d)_", in_italics)) == entry.needs, entry.name


def test_the_core_needs_only_itself_and_nothing_needs_a_case_study(root):
    outline = read_outline(root)
    core = {entry.name[:2] for entry in outline.path if entry.core}
    case_studies = {entry.name[:2] for entry in outline.path if entry.case_study}
    assert core and case_studies
    for entry in [*outline.path, *outline.templates]:
        assert not case_studies & set(entry.needs), entry.name
        assert not entry.core or set(entry.needs) <= core, entry.name


def test_each_lesson_on_the_path_and_no_template_leads_to_the_next(root):
    outline = read_outline(root)
    for entry in [*outline.path, *outline.templates]:
        links = sum(has_tag(cell, "next") for cell in cells(root, entry.name))
        assert links == (entry in outline.path), entry.name


def test_one_line_puts_a_new_lesson_in_a_new_part_everywhere(root, tmp_path):
    shutil.copytree(root / "notebooks", tmp_path / "notebooks")
    shutil.copy(root / "README.md", tmp_path)
    new = [new_markdown_cell("# 99 · New: a lesson\n\n**Why?**"), new_markdown_cell()]
    new[1].metadata["tags"] = ["next"]
    nbformat.write(new_notebook(cells=new), tmp_path / "notebooks/99_new.ipynb")
    with (tmp_path / "notebooks/outline.toml").open("a", encoding="utf-8") as file:
        file.write('[parts."Extras"]\n99_new = { needs = ["08"], question = "Why?" }\n')
    for path, text in list(Writer(tmp_path).outdated()):
        path.write_text(text, encoding="utf-8")

    def text(name):
        return "\n".join(cell.source for cell in cells(tmp_path, name))

    assert "[99 · New](notebooks/99_new.ipynb)" in (tmp_path / "README.md").read_text("utf-8")
    assert "| [99 · New](99_new.ipynb) | Why? | 08 |" in text("00_start_here")
    assert "**Next:** [99 · New](99_new.ipynb)." in text(read_outline(root).path[-1].name)
    assert "› Extras\n" in text("04_composite") and "› **Extras**\n" in text("99_new")
    assert list(Writer(tmp_path).outdated()) == []


@pytest.mark.parametrize("text", ["[start", "[start]\na = 1", "[start]\na = { need = [] }"])
def test_a_slip_in_the_outline_is_explained(tmp_path, text):
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "notebooks/outline.toml").write_text(text)
    with pytest.raises(ValueError, match="outline.toml cannot be read"):
        read_outline(tmp_path)
