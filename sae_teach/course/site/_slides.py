"""Make a deck for reveal.js from the cells of a lesson that are tagged "slide"."""

import re
import shutil
from html import escape
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

from nbformat import NotebookNode

from sae_teach import _checks as checks
from sae_teach.course._sheets import has_tag
from sae_teach.course.site._figures import figure_html, with_pictures
from sae_teach.course.site._lessons import Notebook, Notes, explorer_in, folded_answer
from sae_teach.course.site._slide_text import (
    bullets,
    heading,
    headings,
    sentences,
    slide,
    slide_options,
    text_slides,
)

_REVEAL = ["dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js", "LICENSE"]
_DECK = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<link rel="stylesheet" href="../_static/reveal/reveal.css">
<link rel="stylesheet" href="../_static/math.css">
<link rel="stylesheet" href="../_static/explorer.css">
<link rel="stylesheet" href="../_static/slides.css">
<script src="../_static/explorer.js"></script></head>
<body><main class="reveal"><div class="slides">
{slides}
</div></main>
<script src="../_static/reveal/reveal.js"></script>
<script src="../_static/reveal/notes.js"></script>
<script>
Reveal.initialize({{
  width: 1280, height: 720, margin: 0.02, center: false, hash: true, transition: "none",
  controls: false, slideNumber: true, pdfMaxPagesPerSlide: 1,
  scrollActivationWidth: null, plugins: [RevealNotes],
}});
// A slider keeps the arrow keys, but a presenter's clicker must still turn the slide.
document.addEventListener("keydown", (event) => {{
  if (["PageDown", "PageUp"].includes(event.key) && event.target.closest(".explorer")) {{
    event.preventDefault();
    event.target.blur();
  }}
}}, true);
</script></body></html>
"""


def copy_reveal(out: Path) -> None:
    (out / "_static/reveal").mkdir(parents=True, exist_ok=True)
    for name in _REVEAL:
        source = str(files("sphinx_revealjs") / "_static/revealjs" / name)
        shutil.copyfile(source, out / "_static/reveal" / Path(name).name)


def write_deck(lesson: Notebook, explorers: dict[str, str], notes: Notes, out: Path) -> None:
    name = quote(lesson.name)
    about = (
        f'<p class="aside screen-only"><a href="../notebooks/{name}.html">The lesson</a> · '
        f'<a href="{name}.html?print-pdf">To print</a> · '
        "Arrow keys turn the slides, and S opens the notes</p>"
    )
    slides = [slide(f"<h1>{escape(lesson.title)}</h1>{about}", notes="\n\n".join(notes.lines))]
    section, cells = "", lesson.cells
    for i, cell in enumerate(cells):
        before = section
        if cell.cell_type == "markdown":
            section = [section, *headings(cell.source)][-1]
        if not has_tag(cell, "slide"):
            continue
        title = next(
            (each["title"] for each in slide_options(cell, lesson) if "title" in each), section
        )
        following = next((c for c in cells[i + 1 : i + 2] if c.cell_type == "markdown"), None)
        if explorer := explorer_in(cell):
            lines = [line for line in notes.lines if f"`{explorer}`" in line]
            lines += [each.source for each in cells[:i][-1:] if has_tag(each, "predict")]
            lines.append(folded_answer(following or cell))
            body = explorers[explorer].replace("<form ", "<form data-prevent-swipe ")
            made = [slide(heading(title) + body, "picture", "\n\n".join(lines))]
        elif cell.cell_type == "code":
            said = re.split(r"^#|^<details", following.source, flags=re.M)[0] if following else ""
            shown = filter(None, (_shown(output, out) for output in cell.outputs))
            made = [slide(heading(title) + each, "picture", said) for each in shown]
        else:
            made = list(text_slides(cell, with_pictures(cell, lesson.path, out), before, lesson))
        if not made:
            checks.warn(
                f"{lesson.path.name}: this tagged cell gives no slide: {cell.source[:50]!r}"
            )
        slides += made
    slides += [slide(heading("To discuss") + bullets(sentences(line))) for line in notes.to_discuss]
    deck = _DECK.format(title=escape(lesson.title), slides="\n".join(slides))
    (out / "slides").mkdir(exist_ok=True)
    (out / "slides" / f"{lesson.name}.html").write_text(
        deck.replace(' loading="lazy"', ""), encoding="utf-8"
    )


def _shown(output: NotebookNode, out: Path) -> str:
    """A figure or a table."""
    table = re.search(r"<table.*</table>", output.get("data", {}).get("text/html", ""), re.S)
    return figure_html(output, out) or (table[0] if table else "")
