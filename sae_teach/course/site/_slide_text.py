"""Turn a tagged Markdown cell into slides. Its tags and its metadata say which."""

import re
from collections.abc import Iterator
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode

from sae_teach.course._sheets import has_tag
from sae_teach.course.site._lessons import Notebook, unwrapped, without_label
from sae_teach.course.site._math import mathml

_MARKDOWN = MarkdownIt().enable("table")
dollarmath_plugin(
    _MARKDOWN, double_inline=True, renderer=lambda tex, how: mathml(tex, how["display_mode"])
)
_ROOM = 71  # on one slide, in words. A line break costs four.
_END = r"(?<!\b\w\.\w\.)(?:(?<=[.?])|(?<=[.?]\))|(?<=[.?]\*\*))\s+(?=[A-Z(*$`])"


def slide_options(cell: NotebookNode, lesson: Notebook) -> list[dict[str, Any]]:
    """What the cell's metadata asks for, once it is known to make sense."""
    wanted, count = cell.metadata.get("slides", []), len(_formulas(open_text(cell.source)))

    def is_valid(key: str, value: Any) -> bool:
        if key == "formula":
            return value in range(1, count + 1)
        return key in ("title", "text") and isinstance(value, str)

    if not isinstance(wanted, list) or not all(
        isinstance(each, dict) and all(is_valid(*pair) for pair in each.items()) for each in wanted
    ):
        raise ValueError(
            f'In {lesson.path.name}, "slides" must be a list whose entries have a "title", a '
            f'"text" or a "formula" from 1 to {count}. The cell starts: {cell.source[:60]}'
        )
    return list(wanted)


def text_slides(cell: NotebookNode, source: str, section: str, lesson: Notebook) -> Iterator[str]:
    """`source` is the cell's text, with its pictures in place."""
    text, wanted = open_text(source), slide_options(cell, lesson)
    formulas = _formulas(text)
    if cell.source == lesson.opening:
        yield from _texts("The question", sentences(lesson.question))
        aims = [point.rstrip(";.") for point in list_items(text)]
        yield from _texts("By the end you will be able to", aims, listed=True)
    if has_tag(cell, "predict") and not wanted:
        asked = without_label(text.strip())
        if list_items(asked) or formulas:
            yield slide(heading("Predict") + _html(asked), "long")
        else:
            yield from _texts("Predict", sentences(asked))
    elif has_tag(cell, "summary") and not wanted:
        for point in list_items(text):
            yield from _texts([section, *headings(text)][-1], sentences(point))
    elif not wanted and formulas:
        wanted = [{"formula": number} for number in range(1, len(formulas) + 1)]
    elif not wanted and cell.source != lesson.opening:
        title = [section, *headings(text)][-1]
        yield slide(heading(title) + _html(re.sub(r"^#+ .*", "", text, flags=re.M)), "long")

    for each in wanted:
        if "formula" in each:
            found = formulas[int(each["formula"]) - 1]
            lead, rest = text[: found.start()].strip(), text[found.end() :].strip()
            title = each.get("title") or [section, *headings(lead)][-1]
            said = "\n\n".join([lead.split("\n\n")[-1], found[0], rest.split("\n\n")[0]])
            drawn = mathml(found[0].strip("$").strip(" \n.,"), block=True)
            yield slide(heading(title) + drawn + _html(each.get("text", "")), notes=said)
        else:
            yield from _texts(each.get("title", section), sentences(each.get("text", "")))


def open_text(source: str) -> str:
    """The text without its folded boxes."""
    return unwrapped(re.sub(r"<details>.*?</details>", "", source, flags=re.S))


def _formulas(text: str) -> list[re.Match[str]]:
    return list(re.finditer(r"\$\$.*?\$\$", text, re.S))


def list_items(text: str) -> list[str]:
    return re.findall(r"^ *(?:[-*+]|\d+\.) +(.*)", text, re.M)


def _texts(title: str, parts: list[str], listed: bool = False) -> Iterator[str]:
    """As few slides as will hold the parts, of about equal length. Questions are in bold."""
    lengths = [len(part.split()) + 4 for part in parts]
    count = -(-sum(lengths) // _ROOM)
    groups: dict[int, list[str]] = {}
    for i, part in enumerate(parts):
        middle = sum(lengths[:i]) + lengths[i] // 2
        groups.setdefault(middle * count // sum(lengths), []).append(part)
    for group in groups.values():
        lines = (f"<strong>{_inline(p)}</strong>" if p.endswith("?") else _inline(p) for p in group)
        body = bullets(group) if listed else "".join(f"<p>{each}</p>" for each in lines)
        is_long = len(" ".join(group)) + 25 * len(group) > 340
        yield slide(heading(title) + body, "long" if is_long else "")


def sentences(text: str) -> list[str]:
    """Never cut within brackets, emphasis or a formula."""
    whole: list[str] = []
    begun = ""
    for piece in re.split(_END, text.strip()):
        begun = f"{begun} {piece}".strip()
        if begun.count("(") == begun.count(")") and not (
            begun.count("**") % 2 or begun.count("$") % 2
        ):
            whole, begun = [*whole, begun], ""
    return [each for each in [*whole, begun] if each]


def headings(text: str) -> list[str]:
    return re.findall(r"^## (?:\d+\. )?(.*)", text, re.M)


def _unlinked(text: str) -> str:
    return re.sub(r"(?<!!)\[([^]\n]*)\]\((?!https?:)[^)\s]*\)", r"\1", text)


def _html(text: str) -> str:
    return str(_MARKDOWN.render(_unlinked(text)))


def _inline(text: str) -> str:
    return str(_MARKDOWN.renderInline(_unlinked(text)))


def heading(text: str) -> str:
    return f"<h2>{_inline(text)}</h2>" if text else ""


def bullets(items: list[str]) -> str:
    return f"<ul>{''.join(f'<li>{_inline(item)}</li>' for item in items)}</ul>"


def slide(body: str, kind: str = "", notes: str = "") -> str:
    aside = f'<aside class="notes">{_html(notes)}</aside>' if notes.strip() else ""
    return f'<section><div class="slide {kind}">{body}</div>{aside}</section>'
