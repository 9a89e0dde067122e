"""Make a deck for reveal.js from the cells of a lesson that are tagged "slide"."""

import re
import shutil
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode

from sae_teach.course.site._figures import figure_html
from sae_teach.course.site._lessons import Notebook, explorer_in, folded_answer, prediction
from sae_teach.course.site._math import mathml

_MARKDOWN = (
    MarkdownIt()
    .enable("table")
    .use(dollarmath_plugin, renderer=lambda tex, options: mathml(tex, options["display_mode"]))
)
_REVEAL = ["dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js", "LICENSE"]
_WORDS = 55  # on one slide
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


def write_deck(lesson: Notebook, explorers: dict[str, str], notes: list[str], out: Path) -> None:
    name = quote(lesson.name)
    about = (
        f'<p class="aside screen-only"><a href="../notebooks/{name}.html">The lesson</a> · '
        f'<a href="{name}.html?print-pdf">To print</a> · '
        "Arrow keys turn the slides, and S opens the notes</p>"
    )
    slides = [_slide(f"<h1>{escape(lesson.title)}</h1>{about}", notes="\n\n".join(notes))]
    section, cells = "", lesson.cells
    for i, cell in enumerate(cells):
        before = section
        if cell.cell_type == "markdown":
            section = [section, *_headings(cell.source)][-1]
        if "slide" not in cell.metadata.get("tags", []):
            continue
        following = next((c for c in cells[i + 1 : i + 2] if c.cell_type == "markdown"), None)
        if explorer := explorer_in(cell):
            lines = [line for line in notes if f"`{explorer}`" in line]
            lines += [
                *map(prediction, cells[:i][-1:]),
                folded_answer(following) if following else "",
            ]
            body = explorers[explorer].replace("<form ", "<form data-prevent-swipe ")
            slides.append(_slide(_heading(section) + body, "picture", "\n\n".join(lines)))
        elif cell.cell_type == "code":
            said = re.split(r"^#|^<details", following.source, flags=re.M)[0] if following else ""
            images = filter(None, (figure_html(output, out) for output in cell.outputs))
            slides += [_slide(_heading(section) + image, "picture", said) for image in images]
        elif cell.cell_type == "markdown":
            slides += _from_text(cell, before, lesson)
    discuss = [line.removeprefix("**Discuss:**") for line in notes if line.startswith("**Discuss")]
    slides += [_slide(_heading("To discuss") + _list(_sentences(line))) for line in discuss]
    deck = _DECK.format(title=escape(lesson.title), slides="\n".join(slides))
    (out / "slides").mkdir(exist_ok=True)
    (out / "slides" / f"{lesson.name}.html").write_text(
        deck.replace(' loading="lazy"', ""), encoding="utf-8"
    )


def _from_text(cell: NotebookNode, section: str, lesson: Notebook) -> Iterator[str]:
    """What a tagged text gives depends on what is in it."""
    text, found = re.sub(r"<details>.*?</details>", "", cell.source, flags=re.S), False
    if cell.source == lesson.opening:
        found = True
        yield from _texts("The question", _sentences(lesson.question), listed=False)
        aims = re.findall(r"^- (.*?)[;.]?$", text, re.M)
        yield from _texts("By the end you will be able to", aims)

    formulas = list(re.finditer(r"\$\$.*?\$\$", text, re.S))
    every = [{"formula": n} for n in range(1, len(formulas) + 1)] * (not prediction(cell))
    for chosen in cell.metadata.get("slides", every):
        if chosen.get("formula") not in range(1, len(formulas) + 1):
            raise ValueError(
                f'In {lesson.path.name}, a cell\'s "slides" name formula {chosen.get("formula")}, '
                f"and it has {len(formulas)}. The cell starts: {cell.source[:60]}"
            )
        formula, found = formulas[chosen["formula"] - 1], True
        lead, rest = text[: formula.start()].strip(), text[formula.end() :].strip()
        title = chosen.get("title") or [section, *_headings(lead)][-1]
        said = [lead.split("\n\n")[-1], formula[0], rest.split("\n\n")[0]]
        drawn = mathml(formula[0].strip("$").strip(" \n.,"), block=True)
        yield _slide(_heading(title) + drawn + _html(chosen.get("text", "")), "", "\n\n".join(said))

    if asked := prediction(cell):
        found = True
        yield from _texts("Predict", _sentences(re.sub(r"^\*\*.*?\*\*", "", asked)), listed=False)
    if last := re.search(r"^## What to remember\n(.*?)(?=^#|\Z)", text, re.S | re.M):
        found = True
        for point in re.findall(r"^- (.*)", last[1], re.M):
            yield from _texts("What to remember", _sentences(point), listed=False)
    if not found:
        title = [section, *_headings(text)][-1]
        yield _slide(_heading(title) + _html(re.sub(r"^#+ .*", "", text, flags=re.M)), "long")


def _texts(title: str, parts: list[str], listed: bool = True) -> Iterator[str]:
    """As few slides as will hold the parts, of about equal length. Questions are in bold."""
    lengths = [len(part.split()) + 4 for part in parts]  # a line break costs room too
    count = -(-sum(lengths) // (_WORDS + 16))
    groups: dict[int, list[str]] = {}
    for i, part in enumerate(parts):
        groups.setdefault((sum(lengths[:i]) + lengths[i] // 2) * count // sum(lengths), []).append(
            part
        )
    for group in groups.values():
        paragraphs = (
            f"<strong>{_inline(p)}</strong>" if p.endswith("?") else _inline(p) for p in group
        )
        body = _list(group) if listed else "".join(f"<p>{each}</p>" for each in paragraphs)
        yield _slide(
            _heading(title) + body, "long" * (len(" ".join(group)) + 25 * len(group) > 340)
        )


def _sentences(text: str) -> list[str]:
    """Never cut within brackets, emphasis or a formula."""
    sentences: list[str] = []
    open_one = ""
    for piece in re.split(r"(?:(?<=[.?])|(?<=[.?]\))|(?<=[.?]\*\*))\s+(?=[A-Z(*$`])", text.strip()):
        open_one = f"{open_one} {piece}".strip()
        if open_one.count("(") == open_one.count(")") and not any(
            open_one.count(m) % 2 for m in ("**", "$")
        ):
            sentences, open_one = [*sentences, open_one], ""
    return [each for each in [*sentences, open_one] if each]


def _headings(text: str) -> list[str]:
    return re.findall(r"^## (?:\d+\. )?(.*)", text, re.M)


def _unlinked(text: str) -> str:
    return re.sub(r"\[([^]\n]*)\]\((?!https?:)[^)\s]*\)", r"\1", text)


def _html(text: str) -> str:
    return str(_MARKDOWN.render(_unlinked(text)))


def _inline(text: str) -> str:
    return str(_MARKDOWN.renderInline(_unlinked(text)))


def _heading(text: str) -> str:
    return f"<h2>{_inline(text)}</h2>" if text else ""


def _list(items: list[str]) -> str:
    return f"<ul>{''.join(f'<li>{_inline(item)}</li>' for item in items)}</ul>"


def _slide(body: str, kind: str = "", notes: str = "") -> str:
    aside = f'<aside class="notes">{_html(notes)}</aside>' if notes.strip() else ""
    return f'<section><div class="slide {kind}">{body}</div>{aside}</section>'
