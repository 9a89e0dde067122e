"""The shape of the notebooks. nbval runs them."""

import ast
import os
import re
import statistics
from pathlib import Path

import nbformat
import pytest
import refresh

from sae_teach import explore
from sae_teach.course import check
from sae_teach.course._check import EXERCISES
from sae_teach.course._sheets import has_tag, is_untouched, make_sheet

ROOT = Path(__file__).resolve().parents[2]
LESSONS = sorted((ROOT / "notebooks").glob("[0-9][0-9]_*.ipynb"))
UNNUMBERED = [ROOT / f"notebooks/{name}.ipynb" for name in ("primer", "checking_tables")]
SOLUTIONS = sorted((ROOT / "solutions").glob("[0-9][0-9]_*.ipynb"))
CASES = sorted((ROOT / "solutions").glob("case_*.ipynb"))
ENGLISH = [*LESSONS, *UNNUMBERED, *SOLUTIONS, *CASES]
EDITIONS = [each for path in ENGLISH for each in sorted(path.parent.glob(f"??/{path.name}"))]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("d*/*.md"), *ROOT.glob("docs/??/*.md")]


def read(path):
    return nbformat.read(path, as_version=4)


def source(path, kind=None):
    return "\n".join(cell.source for cell in read(path).cells if kind in (None, cell.cell_type))


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.name[:6]}")


@each([*ENGLISH, *EDITIONS])
def test_stored_outputs_are_small_clean_and_described(path):
    notebook = read(path)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert path.stat().st_size < 1e6 and "widgets" not in notebook.metadata
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for output in (output for cell in code for output in cell.outputs):
        data = output.get("data", {})
        assert output.output_type != "error" and output.get("name") != "stderr"
        assert not any("widget" in kind for kind in data)
        assert "image/png" not in data or output.metadata["image/png"]["alt"]


@each([*LESSONS, *UNNUMBERED, *CASES])
def test_the_code_suits_a_beginner(path):
    cells = [c for c in read(path).cells if c.cell_type == "code" and not has_tag(c, "settings")]
    cells = [cell.source for cell in cells if not cell.source.startswith("# Your turn")]
    lengths = [len(cell.splitlines()) for cell in cells]
    assert statistics.median(lengths) <= 6 and max(lengths) <= 16
    for node in ast.walk(ast.parse("\n".join(cells))):
        assert not (isinstance(node, ast.Lambda) and node.args.defaults), ast.unparse(node)
        if isinstance(getattr(node, "op", None), ast.BitOr):
            merged = [getattr(node, side, None) for side in ("left", "right", "value")]
            assert not any(isinstance(m, ast.Dict | ast.DictComp) for m in merged), ast.unparse(
                node
            )


@each(LESSONS[1:])
def test_a_lesson_says_where_we_are_and_has_practice_and_further_reading(path):
    text = source(path, "markdown")
    assert "**Where we are.**" in read(path).cells[0].source and "### Further reading" in text
    assert 2 <= text.count("**Your turn.**") == text.count("<b>Answer</b>") <= 3, (
        "two or three Your turn cells, and no other box, have the title Answer"
    )


@pytest.mark.parametrize("pick", [min, max])
def test_an_options_length_is_no_guide(pick):
    right = []
    for path in SOLUTIONS:
        for name, body in re.findall(r"^## (\d\d\.\d)(.*?)(?=^## )", source(path), re.S | re.M):
            if options := re.findall(r"^- \*\*([a-d])\.\*\* (.*)", body, re.M):
                right.append(bool(check(name, pick(options, key=lambda each: len(each[1]))[0])))
    assert len(right) > 15 and statistics.mean(right) <= 0.35


def test_every_explorer_is_used():
    used = set(re.findall(r"explore\.(\w+)\(", "".join(map(source, LESSONS))))
    assert used >= set(explore.ALL)


@each(LESSONS)
def test_a_prediction_stands_before_each_explorer_and_only_there(path):
    cells = read(path).cells
    explorers = [i for i, cell in enumerate(cells) if cell.source.startswith("explore.")]
    assert [i + 1 for i, cell in enumerate(cells) if has_tag(cell, "predict")] == explorers


@each(SOLUTIONS)
def test_a_lesson_has_two_explorers_and_four_or_more_asserted_exercises(path):
    assert len(set(re.findall(r"explore\.\w+\(", source(ROOT / "notebooks" / path.name)))) >= 2
    asserted = re.findall(r'assert check\("(.*?)"', source(path))
    assert asserted == [name for name in EXERCISES if name.startswith(path.name[:2])]
    assert len(asserted) >= 4, "a sheet needs four or more exercises"


@each([*SOLUTIONS, *CASES])
def test_the_sheet_is_current(path):
    sheet = read(ROOT / "exercises" / path.name)
    if not is_untouched(sheet) and not os.environ.get("CI"):
        pytest.skip("a learner has worked in this sheet")
    expected = make_sheet(read(path))
    assert [c.source for c in sheet.cells] == [c.source for c in expected.cells], "run refresh.py"


@each(SOLUTIONS)
def test_an_untouched_sheet_passes_nothing(path):
    namespace, statuses = {}, []
    for cell in make_sheet(read(path)).cells:
        assert "SOLUTION" not in cell.source and "HIDDEN" not in cell.source
        if cell.cell_type == "code" and cell.source.startswith("check("):
            statuses.append(eval(cell.source, namespace).status)
        elif cell.cell_type == "code":
            exec(cell.source, namespace)
    assert set(statuses) == {"unanswered"}


def test_a_sheet_with_somebodys_work_is_never_replaced(tmp_path):
    solutions, path = read(SOLUTIONS[0]), tmp_path / "sheet.ipynb"
    sheet = make_sheet(solutions)
    sheet.cells[-1].source = "my answer"
    nbformat.write(sheet, path)
    with pytest.raises(SystemExit, match="Somebody has worked"):
        refresh.write_sheet(solutions, path)
    assert read(path).cells[-1].source == "my answer"


@each([*ENGLISH, *EDITIONS, *PAGES])
def test_links_lead_somewhere(path):
    text = source(path, "markdown") if path.suffix == ".ipynb" else path.read_text(encoding="utf-8")
    text = re.sub(r"```.*?```|`[^`\n]*`|\$\$.*?\$\$", "", text, flags=re.S)
    links = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", text)
    assert [link for link in links if not (path.parent / link).exists()] == []
