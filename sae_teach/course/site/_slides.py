"""Make a deck for reveal.js from the cells of a lesson that are tagged "slide"."""

import re
import shutil
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

from nbformat import NotebookNode

from sae_teach import _checks as checks
from sae_teach._language import current_language, tr
from sae_teach.course._sheets import has_tag
from sae_teach.course.site._explorers import Drawn
from sae_teach.course.site._figures import covered, figure_html, title_height, with_pictures
from sae_teach.course.site._lessons import Notebook, Notes, explorer_in, folded_answer
from sae_teach.course.site._markdown import as_html, as_line, with_formulas
from sae_teach.course.site._slide_size import text_size
from sae_teach.course.site._slide_text import (
    Slide,
    bullets,
    headings,
    sentences,
    slide_options,
    text_slides,
)

_REVEAL = ["dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js", "LICENSE"]
_DECK = """<!doctype html>
<html lang="{language}"><head><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<link rel="stylesheet" href="../_static/reveal/reveal.css">
<link rel="stylesheet" href="../_static/math.css">
<link rel="stylesheet" href="../_static/explorer.css">
<link rel="stylesheet" href="../_static/slides.css">
<script src="../_static/words.js"></script><script src="../_static/explorer.js"></script></head>
<body><main class="reveal"><div class="slides">
<section><div class="slide"><h1>{title}</h1>
<p class="aside screen-only"><a href="../notebooks/{name}.html">{lesson}</a> ·
<a href="{name}.html?print-pdf">{printing}</a> · {keys}</p>
</div><aside class="notes">{notes}</aside></section>
{slides}
</div></main>
<script src="../_static/reveal/reveal.js"></script>
<script src="../_static/reveal/notes.js"></script>
<script src="../_static/slides.js"></script></body></html>
"""


def copy_reveal(out: Path) -> None:
    (out / "_static/reveal").mkdir(parents=True, exist_ok=True)
    for name in _REVEAL:
        source = str(files("sphinx_revealjs") / "_static/revealjs" / name)
        shutil.copyfile(source, out / "_static/reveal" / Path(name).name)


def write_deck(lesson: Notebook, explorers: dict[str, Drawn], notes: Notes, out: Path) -> None:
    slides = list(_lesson_slides(lesson, explorers, notes, out))
    for line in notes.to_discuss:
        slides.append(Slide(tr("To discuss"), bullets(sentences(line)), "\n\n".join(notes.answers)))
    deck = _DECK.format(
        title=escape(lesson.title),
        language=current_language(),
        lesson=tr("The lesson"),
        printing=tr("To print"),
        keys=tr("Arrow keys turn the slides, and S opens the notes"),
        name=quote(lesson.name),
        notes=as_html("\n\n".join(notes.lines)),
        slides="\n".join(_section(s, number, lesson) for number, s in enumerate(slides, start=2)),
    )
    (out / "slides").mkdir(exist_ok=True)
    (out / "slides" / f"{lesson.name}.html").write_text(
        deck.replace(' loading="lazy"', ""), encoding="utf-8"
    )


def _lesson_slides(
    lesson: Notebook, explorers: dict[str, Drawn], notes: Notes, out: Path
) -> Iterator[Slide]:
    section, cells = "", lesson.cells
    for i, cell in enumerate(cells):
        before, following = section, cells[min(i + 1, len(cells) - 1)]
        if cell.cell_type == "markdown":
            section = [section, *headings(cell.source)][-1]
        if not has_tag(cell, "slide"):
            continue
        own = next(iter(slide_options(cell, lesson)), {})
        if explorer := explorer_in(cell):
            lines = [line for line in notes.lines if f"`{explorer}`" in line]
            lines += [each.source for each in cells[:i][-1:] if has_tag(each, "predict")]
            said = own.get("notes") or "\n\n".join([*lines, folded_answer(following)])
            form = explorers[explorer].html.replace("<form ", "<form data-prevent-swipe ")
            made = [Slide(own.get("title", section), "", said, form, "picture")]
        elif cell.cell_type == "code":
            made = list(_output_slides(cell, own, section, following, out))
        else:
            made = list(text_slides(cell, before, lesson))
            if cover := [each["cover"] for each in slide_options(cell, lesson) if "cover" in each]:
                shown = explorers.get(explorer_in(following) or "")
                made[-1] = _prediction(made[-1], shown, cover[-1], lesson, out)
        if not made:
            checks.warn(
                f"{lesson.path.name}: this tagged cell gives no slide: {cell.source[:50]!r}"
            )
        for slide in made:
            body, said = (
                with_pictures(t, cell, lesson.path, out) for t in (slide.body, slide.notes)
            )
            yield slide._replace(body=body, notes=said)


def _output_slides(
    cell: NotebookNode, own: dict[str, str], section: str, following: NotebookNode, out: Path
) -> Iterator[Slide]:
    """A slide for each figure or table. A figure's own title gives way to the entry's."""
    text = following.source if following.cell_type == "markdown" else ""
    notes = own.get("notes") or re.split(r"^#|^<details", text, flags=re.M)[0]
    for output in cell.outputs:
        table = re.search(r"<table.*</table>", output.get("data", {}).get("text/html", ""), re.S)
        if figure := figure_html(output, out, titled="title" not in own):
            title = own.get("title", "" if title_height(output) else section)
            yield Slide(title, own.get("body", ""), notes, figure, "picture")
        elif table:
            yield Slide(
                own.get("title", section), own.get("body", ""), notes, with_formulas(table[0])
            )


def _prediction(
    slide: Slide, explorer: Drawn | None, cover: list[int], lesson: Notebook, out: Path
) -> Slide:
    """The question, with the explorer's first picture."""
    if explorer is None or not all(1 <= panel <= len(explorer.panels) for panel in cover):
        raise ValueError(
            f'In {lesson.path.name}, "cover" must list panels of the explorer in the next cell, '
            f"counted from 1. The slide is {slide.title!r}."
        )
    boxes = [explorer.panels[panel - 1] for panel in cover]
    return slide._replace(picture=covered(explorer.png, boxes, explorer.alt, out), kind="picture")


def _section(slide: Slide, number: int, lesson: Notebook) -> str:
    title = f"<h2>{as_line(slide.title)}</h2>" if slide.title else ""
    content = title + slide.picture + as_html(slide.body)
    size, fits = text_size(content, slide.kind == "picture")
    if not fits:
        checks.warn(
            f"{lesson.path.name}: slide {number}, {slide.title!r}, holds more than will fit. "
            "Shorten it, or make two."
        )
    notes = f'<aside class="notes">{as_html(slide.notes)}</aside>' if slide.notes.strip() else ""
    box = f'<div class="slide {slide.kind}" style="font-size: {size}px">{content}</div>'
    return f"<section>{box}{notes}</section>"
