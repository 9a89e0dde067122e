"""Which positions are kept, and sites from an instructor's own copy."""

import base64
import io
import math
import re
import shutil

import nbformat
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook
from PIL import Image

from sae_teach import explore
from sae_teach.course._cli import main
from sae_teach.course.site._downloads import read_repository
from sae_teach.course.site._positions import positions

# Read from each lesson's "Predict", its folded answer and its teaching note.
ASKED = {
    "shrinking_sample": {"n": [200, 1600]},
    "size_measure": {"noise": [0, 0.65]},
    "cluster_size": {"m": [1, 5, 20]},
    "publishable_counties": {"limit": [5, 25], "least": [2, 10]},
    "refusals": {"rate": [30]},
    "composite_weight": {"weight": [0, 0.56, 0.6, 0.68, 1]},
    "ring_weights": {"H": [1, 2, 3, 4]},
    "stein_risk": {"dimension": [1, 2, 3, 40], "distance": [0, 1]},
    "area_variance": {"sigma2_u": [0, 0.007, 0.019, 0.04]},
    "mse_parts": {"areas": [8]},
    "back_transformation": {"spread": [0.1, 0.2, 0.4]},
    "box_cox_lambda": {"lam": [-2, 0, 0.8, 1]},
    "two_variances": {"sigma2_u": [0, 60, 120], "sigma2_e": [10, 300, 600], "name": ["Worth"]},
    "spatial_correlation": {"rho": [0, 0.4, 0.7, 0.8]},
    "poverty_fund": {"k": [3, 5, 9, 10]},
    "one_rate": {"count": [0, 1], "n": [5, 50, 100, 200], "sigma_u": [0.1, 0.5, 1.5]},
}


@pytest.mark.parametrize("name", ASKED)
def test_thinning_keeps_what_the_lesson_asks_for_however_few_frames_are_allowed(name):
    explorer = getattr(explore, name)()
    controls, stops = explorer.controls, explorer.stops
    least, usual = positions(controls, stops, most=1), positions(controls, stops)
    assert all(
        set(values) <= set(least[key]) <= set(usual[key]) for key, values in ASKED[name].items()
    )
    assert min(map(len, usual.values())) > 1 and math.prod(map(len, usual.values())) < 700


@pytest.fixture
def mine(root, tmp_path):
    """A copy with one lesson, whose text is edited."""
    for folder in ("notebooks", "exercises", "solutions"):
        (tmp_path / "mine" / folder).mkdir(parents=True)
        shutil.copy(
            root / folder / "15_your_own_data.ipynb"
            if folder == "notebooks"
            else root / folder / "04_composite.ipynb",
            tmp_path / "mine" / folder,
        )
    path = tmp_path / "mine/notebooks/15_your_own_data.ipynb"
    lesson = nbformat.read(path, as_version=4)
    lesson.cells[0].source = lesson.cells[0].source.replace("# 15 ·", "# Ours, `<b>` & 1 < 2 ·")
    text = "## Our office\n\nSee [the answers](../solutions/04_composite.ipynb) and $x^2$."
    lesson.cells.append(new_markdown_cell(text, metadata={"tags": ["slide"]}))
    nbformat.write(lesson, path)
    return tmp_path / "mine"


def test_an_edited_copy_with_solutions_and_then_without(mine, tmp_path):
    out, command = tmp_path / "out", ["site", str(tmp_path / "out"), "--course", str(mine)]
    page, deck = out / "notebooks/15_your_own_data.html", out / "slides/15_your_own_data.html"
    assert main([*command, "--solutions"]) == 0
    assert "../solutions/04_composite.html" in page.read_text(encoding="utf-8")
    for text in (page.read_text(encoding="utf-8"), deck.read_text(encoding="utf-8")):
        assert "Our office" in text and "&lt;b&gt;" in text and "mybinder" not in text
    (out / "CNAME").write_text("mine")
    assert main(command) == 0
    assert not list(out.glob("solutions/*")) and (out / "CNAME").read_text() == "mine"
    assert "solutions/04" not in (out / "searchindex.js").read_text(encoding="utf-8")


def test_a_copy_from_the_second_release_keeps_its_slides_and_its_sliders(root, tmp_path, capsys):
    mine, out = tmp_path / "mine", tmp_path / "out"
    shutil.unpack_archive(root / "tests/course/copy-0.2.0.zip", mine)
    path = mine / "notebooks/04_composite.ipynb"
    lesson = nbformat.read(path, as_version=4)
    nbformat.write(
        new_notebook(cells=[new_markdown_cell("# Ours")]), mine / "notebooks/40_ours.ipynb"
    )
    explorer = next(cell for cell in lesson.cells if "explore.sample_size_rule" in cell.source)

    def built(stops):
        explorer.metadata["stops"] = stops
        nbformat.write(lesson, path)
        return main(["site", str(out), "--course", str(mine)]) == 0

    assert not built({"delta": [0.123]}) and "has 0.123 for delta" in capsys.readouterr().err
    assert not built([1]) and '"stops" must give' in capsys.readouterr().err
    assert built({"delta": [0.67]})
    assert "outputs:\n  notebooks/04_composite.ipynb\n" in capsys.readouterr().err  # and no other
    deck = (out / "slides/04_composite.html").read_text("utf-8")
    titles = re.findall("<h2>(.*?)</h2>", deck)
    assert titles.count("Predict") == 2 and titles[-2:] == ["What to remember", "To discuss"]
    assert "&quot;0.56&quot;" in deck and "&quot;0.67&quot;" in deck
    front = re.findall("<h3>(.*?)<", (out / "index.html").read_text("utf-8"))
    assert front == ["Borrowing strength", "Other lessons"]


def test_an_instructors_pictures_lists_and_slips(mine, tmp_path, capsys):
    picture = io.BytesIO()
    Image.new("RGB", (4, 4)).save(picture, "png")
    (mine / "notebooks/map.png").write_bytes(picture.getvalue())
    (mine / "notebooks/data.csv").write_text("a\n1\n")
    pasted = {"p.png": {"image/png": base64.b64encode(picture.getvalue()).decode()}}
    texts = [
        "# 01 · Ours\n\n**Is a question\nwrapped?**",
        '![a](map.png) ![b](attachment:p.png) <img src="map.png" alt="c">',
        "**Predict: what happens at 0?** Ask the U.S. Census.",
        "## What to remember\n\n1. A weight is never\n   below one.",
        r"[Data](data.csv), [a slip](02_nope.ipynb), $\fraq{a}{b}$",
        r"$$\begin{aligned}a &= b \\ c &= d\end{aligned}$$",
    ]
    cells = [
        new_markdown_cell(text, attachments=pasted, metadata={"tags": ["slide"]}) for text in texts
    ]
    own = {"tags": ["slide"], "slides": [{"title": "Map", "body": "![d](map.png)"}]}
    cells.append(new_markdown_cell("![d](map.png)", metadata=own))
    cells.append(new_markdown_cell("```\n# a comment\n```", metadata={"tags": ["slide"]}))
    cells.append(nbformat.v4.new_code_cell("x = 1", metadata={"tags": ["slide"]}))
    cells.append(new_markdown_cell("Hidden words", metadata={"tags": ["slide", "remove-cell"]}))
    nbformat.write(nbformat.v4.new_notebook(cells=cells), mine / "notebooks/01_ours.ipynb")
    assert main(["site", str(tmp_path / "out"), "--course", str(mine)]) == 0
    page, deck = (
        (tmp_path / f"out/{f}/01_ours.html").read_text("utf-8") for f in ("notebooks", "slides")
    )
    assert page.count('src="../_figures/') == deck.count('src="../_figures/') == 4
    for text in (
        "question wrapped?",
        "what happens at 0?",
        "U.S. Census",
        "never below one",
        "<mtable",
        "# a comment",
    ):
        assert text in deck
    assert "Hidden words" not in page + deck and list(tmp_path.glob("out/_downloads/*/data.csv"))
    said = capsys.readouterr().err
    assert all(text in said for text in ("02_nope", "fraq", "x = 1")) and "aligned" not in said

    cells[0].metadata["slides"] = {"formula": 1}
    nbformat.write(nbformat.v4.new_notebook(cells=cells), mine / "notebooks/01_ours.ipynb")
    assert main(["site", str(tmp_path / "out"), "--course", str(mine)]) == 1
    assert '01_ours.ipynb, "slides" must be a list' in capsys.readouterr().err


def test_a_mistake_gets_one_clear_line_and_changes_nothing(mine, tmp_path, capsys):
    def refused(*arguments):
        assert main(["site", *map(str, arguments)]) == 1
        return capsys.readouterr().err

    out = tmp_path / "out"
    assert "not a site's" in refused(mine, "--course", mine)
    assert "no lessons" in refused(out, "--course", tmp_path)
    assert "https://" in refused(out, "--repository", "git@example.org:a/b")
    (mine / "notebooks/01_broken.ipynb").write_text("{")
    assert "01_broken.ipynb" in refused(out, "--course", mine) and not out.exists()


@pytest.mark.parametrize(
    ("repository", "end"),
    [
        ("https://github.com/a/b.git", "gh/a/b/HEAD"),
        ("https://github.com/a/b/tree/v1", "gh/a/b/v1"),
        ("https://example.org/a/b", "git/https%3A%2F%2Fexample.org%2Fa%2Fb/HEAD"),
    ],
)
def test_binders_address(repository, end):
    assert read_repository(repository).binder == f"https://mybinder.org/v2/{end}"
