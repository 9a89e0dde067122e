"""One instructor's copy, with private files, JupyterLab's mathematics and some mistakes."""

import contextlib
import io
import re
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from sae_teach.course._cli import main
from sae_teach.course.site._markdown import as_html

SECRET = "Zanzibar"
OUTPUTS = [{"text/markdown": "$$x^2$$"}, {"text/html": "<table><td>$x^2$<td>$5<td>$6</table>"}]
MATHEMATICS = [
    "Bare:\n\\begin{align}\na &= b \\\\\n\nc &= d\n\\end{align}\nand then words.",
    "No blank line:\n$$\na_1 * b_1 = c_1 * d\n$$\nand then words.",
    "In a line, $$x^2$$ and then words.",
    "- In a list:\n  $$x^2$$\n  and then words.\n- Next",
    "> In a quotation:\n> $$\n> x^2\n> $$\n> and then words.",
    "| A table |\n|---|\n| $$x^2$$ and then words. |",
    r"\begin{equation}x^2 \label{one}\end{equation} and then words.",
    "\\begin{gather}\na = b \\\\ % a comment\nc = d\n\\end{gather}\nand then words.",
    r"\begin{eqnarray}a &=& b\end{eqnarray} and then words.",
    r"Brackets \\[x^2\\] and then words.",
    r"Brackets \\(x^2\\) and then words.",
    r"Inline $\begin{pmatrix}a & b\end{pmatrix}$ and then words.",
    "| A table |\n|---|\n| $P(A|B)$ and then words. |",
    "A | B\n---|---\n$$x^2$$ | and then words.",
    "$E[y](1-f)$ and then words.",
    r"$$\begin{aligned}a &= b \\[4pt] c &= d\end{aligned}$$ and then words.",
    "**In bold, $$x^2$$ and then words.**",
    "1) A list $$x^2$$ and then words.",
    "<div>\nIn HTML, $x^2 < 1$ and then words.\n</div>",
    "$$x^2$$ (1) and then words.",
    "Windows\r\n$$\r\nx^2\r\n$$\r\nand then words.",
    "A formula $a +\nb$ and then words.",
]


def on_a_slide(text, *tags, **more):
    return new_markdown_cell(text, metadata={"tags": ["slide", *tags], **more})


@pytest.fixture(scope="module")
def built(tmp_path_factory, request):
    root, mine = request.config.rootpath, tmp_path_factory.mktemp("mine")
    for folder in ("notebooks", "exercises", "docs"):
        (mine / folder).mkdir()
    shown = [new_output("stream", text=SECRET)]
    cells = [
        new_markdown_cell("# 30 · Ours\n\nSee [our rules](../docs/rules.md 'Rules')."),
        *map(on_a_slide, MATHEMATICS),
        new_code_cell("table", outputs=[new_output("display_data", data) for data in OUTPUTS]),
        new_markdown_cell("<!-- [key](../docs/exam_key.md) -->"),
        new_markdown_cell(r"`\begin{align}x\end{align}` costs \$5, or \$6."),
        new_markdown_cell(r"$$\begin{tikzpicture}x\end{tikzpicture}$$"),
        new_markdown_cell(
            '<a href="gone.html">a</a> <a href="#nowhere">b</a> <a href="../index.html">c</a>'
        ),
        on_a_slide(f"{SECRET} [key](../docs/exam_key.md)", "remove-cell"),
        new_code_cell("print(key)", outputs=shown, metadata={"tags": ["remove-output"]}),
        on_a_slide("## Too much\n\n" + "Far too many words. " * 80),
    ]
    nbformat.write(
        new_notebook(cells=cells, metadata={"widgets": {"state": SECRET}}),
        mine / "notebooks/30_ours.ipynb",
    )
    for name in ("notebooks/Untitled", "notebooks/30_ours-Copy1", "exercises/31_exam"):
        nbformat.write(new_notebook(cells=[on_a_slide(SECRET)]), mine / f"{name}.ipynb")
    answered = new_code_cell(f"estimate = '{SECRET}'", execution_count=1)
    nbformat.write(new_notebook(cells=[answered]), mine / "exercises/30_ours.ipynb")
    (mine / "notebooks/Untitled1.ipynb").write_text("{")
    for name in ("exam_key.md", "marks.csv"):
        (mine / "docs" / name).write_text(SECRET)
    (mine / "docs/rules.md").write_text("# Rules\n\nSee [dates].\n$$x^2$$\n\n[dates]: dates.md")
    (mine / "docs/dates.md").write_text("# Dates")
    for name, old, new in [
        ("04_composite", "= ...", f"= '{SECRET}'"),
        ("06_james_stein", "# ", "# Our "),
    ]:
        sheet = nbformat.read(root / f"exercises/{name}.ipynb", as_version=4)
        cell = next(cell for cell in sheet.cells if old in cell.source)
        cell.source = cell.source.replace(old, new, 1)
        nbformat.write(sheet, mine / f"exercises/{name}.ipynb")
    shutil.copy(root / "exercises/case_5_poverty_map.ipynb", mine / "exercises")
    with contextlib.redirect_stderr(io.StringIO()) as said:
        assert main(["site", str(mine / "out"), "--course", str(mine)]) == 0
    return mine / "out", said.getvalue()


def test_nothing_private_is_in_any_file(built):
    files = [path for path in built[0].rglob("*") if path.is_file()]
    assert [path.name for path in files if SECRET.encode() in path.read_bytes()] == []
    assert {"rules.html", "dates.html", "04_composite.html"} <= {path.name for path in files}
    assert "Our " in (built[0] / "exercises/06_james_stein.html").read_text("utf-8")


def test_the_build_lists_what_it_adds_and_what_it_leaves_out(built):
    lists = [each.split() for each in re.findall(r":\n((?:  .*\n)+)", built[1])]
    assert lists == [
        ["docs/dates.md", "docs/rules.md", "notebooks/30_ours.ipynb"],
        ["exercises/06_james_stein.ipynb"],
        ["exercises/04_composite.ipynb"],
        ["exercises/30_ours.ipynb"],
        ["docs/exam_key.md", "docs/marks.csv", "exercises/31_exam.ipynb"]
        + [f"notebooks/{name}.ipynb" for name in ("30_ours-Copy1", "Untitled", "Untitled1")],
    ]


@pytest.mark.parametrize("text", MATHEMATICS)
def test_jupyterlabs_mathematics_is_one_formula_and_the_words_stay_words(text):
    html = as_html(text)
    prose = re.sub(r"(?s)<math.*?</math>|<.*?>", "", html)
    assert html.count("<math") == 1 and "and then words." in prose and "<pre" not in html
    assert not re.search(r"[$\\&=^*|]", prose) and not re.search("comment|4pt|<mi>p</mi>", html)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (r"\\$5 and \\$10", "$5 and $10"),
        ("<div>\n\\$5 and \\$10\n</div>", "$5 and $10"),
        ("Code:\n\n    $$a$$ \\begin{align}\n    b\\end{align}", "$$a$$ \\begin{align}\nb"),
        ('Read. <span class="in-jupyter">Press.</span><!-- Mine. -->', "<p>Read.</p>"),
    ],
)
def test_what_is_not_a_formula_is_shown_as_in_jupyterlab(text, shown):
    assert shown in as_html(text) and "<math" not in as_html(text)


def test_the_page_and_the_deck_draw_it_all_or_the_build_says_why_not(built):
    page, deck = (
        (built[0] / f"{folder}/30_ours.html").read_text("utf-8")
        for folder in ("notebooks", "slides")
    )
    assert page.count("<math") == len(MATHEMATICS) + len(OUTPUTS)
    assert re.sub(r"(?s)<aside.*?</aside>", "", deck).count("<math") == len(MATHEMATICS)
    assert "costs $5, or $6." in page and r"\begin{align}x" in page
    assert re.findall("cannot be drawn.*", built[1])[0].endswith("{tikzpicture}")
    assert built[1].count("cannot be drawn") == 1
    assert "<math" in (built[0] / "docs/rules.html").read_text("utf-8")


def test_a_full_slide_and_broken_html_links_are_reported(built):
    assert re.findall(r"slide (\d+), (.*), holds", built[1]) == [
        (str(len(MATHEMATICS) + 2), "'Too much'")
    ]
    assert re.findall(r"30_ours.html: the link to (\S+)", built[1]) == ["gone.html", "#nowhere"]


def test_a_download_says_how_to_install_without_an_address(built):
    assert (
        "python start.py" in nbformat.read(built[0] / "notebooks/30_ours.ipynb", 4).cells[1].source
    )
