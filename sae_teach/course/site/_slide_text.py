"""Turn a tagged Markdown cell into slides. Its metadata says which, or else its tags do."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from nbformat import NotebookNode

from sae_teach._language import tr
from sae_teach.course._sheets import has_tag
from sae_teach.course.site._lessons import Notebook, unwrapped, without_label
from sae_teach.course.site._markdown import CODE, with_dollars

_ROOM = 71  # on one slide, in words. A line break costs four.
_END = r"(?<!\b\w\.\w\.)(?:(?<=[.?])|(?<=[.?]\))|(?<=[.?]\*\*))\s+(?=[A-ZÀ-Þ¿¡«(*$`])"


class Slide(NamedTuple):
    """The picture is HTML, and the rest is Markdown."""

    title: str
    body: str = ""
    notes: str = ""
    picture: str = ""
    kind: str = ""


def slide_options(cell: NotebookNode, lesson: Notebook) -> list[dict[str, Any]]:
    """What the cell's metadata asks for, once it is known to make sense."""
    wanted, count = cell.metadata.get("slides", []), len(_formulas(open_text(cell.source)))

    def is_valid(key: str, value: Any) -> bool:
        if key == "formula":
            return value in range(1, count + 1)
        if key == "cover":
            return isinstance(value, list) and all(isinstance(panel, int) for panel in value)
        return key in ("title", "body", "notes", "text") and isinstance(value, str)

    if not isinstance(wanted, list) or not all(
        isinstance(each, dict) and all(is_valid(*pair) for pair in each.items()) for each in wanted
    ):
        raise ValueError(
            f'In {lesson.path.name}, "slides" must be a list whose entries have a "title", a '
            '"body", "notes", a list of panels to "cover", a "text", or the number of a "formula" '
            f"(the cell has {count}). The cell starts: {cell.source[:60]}"
        )
    return list(wanted)


def text_slides(cell: NotebookNode, section: str, lesson: Notebook) -> Iterator[Slide]:
    text, wanted = open_text(cell.source), slide_options(cell, lesson)
    formulas, title = _formulas(text), [section, *headings(text)][-1]
    if cell.source == lesson.opening and not any("body" in each for each in wanted):
        yield from _texts(tr("The question"), lesson.question)
        if aims := [point.rstrip(";.") for point in list_items(text)]:
            yield Slide(tr("By the end you will be able to"), bullets(aims))
    elif not wanted and has_tag(cell, "predict"):
        yield Slide(tr("Predict"), without_label(text.strip()))
    elif not wanted and has_tag(cell, "summary"):
        yield Slide(title, bullets(list_items(text)))
    elif not wanted and formulas:
        wanted = [{"formula": number} for number in range(1, len(formulas) + 1)]
    elif not wanted:
        yield Slide(title, re.sub(f"({CODE})|^#+ .*", r"\1", text, flags=re.M))

    for each in wanted:
        notes = each.get("notes", "")
        if "formula" in each:
            found = formulas[int(each["formula"]) - 1]
            lead, rest = text[: found.start()].strip(), text[found.end() :].strip()
            said = "\n\n".join([lead.split("\n\n")[-1], found[0], rest.split("\n\n")[0]])
            formula = found[0].strip("$").strip(" \n.,")
            body = f"$${formula}$$\n\n{each.get('body') or each.get('text', '')}"
            yield Slide(each.get("title") or [section, *headings(lead)][-1], body, notes or said)
        elif "text" in each:
            yield from _texts(each.get("title", section), each["text"], notes)
        else:
            yield Slide(each.get("title", title), each.get("body", ""), notes)


def open_text(source: str) -> str:
    """The text without its folded boxes."""
    return with_dollars(re.sub(r"<details>.*?</details>", "", source, flags=re.S))


def _formulas(text: str) -> list[re.Match[str]]:
    return list(re.finditer(r"\$\$.*?\$\$", text, re.S))


def list_items(text: str) -> list[str]:
    return re.findall(r"^ *(?:[-*+]|\d+\.) +(.*)", unwrapped(text), re.M)


def _texts(title: str, text: str, notes: str = "") -> Iterator[Slide]:
    """As few slides as will hold the sentences, of about equal length. Questions are in bold."""
    parts = sentences(text)
    lengths = [len(part.split()) + 4 for part in parts]
    count = -(-sum(lengths) // _ROOM)
    groups: dict[int, list[str]] = {}
    for i, part in enumerate(parts):
        middle = sum(lengths[:i]) + lengths[i] // 2
        line = f"<strong>{part}</strong>" if part.endswith("?") else part
        groups.setdefault(middle * count // sum(lengths), []).append(line)
    return (Slide(title, "\n\n".join(group), notes) for group in groups.values())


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
    return list(filter(None, re.findall(rf"{CODE}|^## (?:\d+\. )?(.*)", text, re.M)))


def bullets(items: list[str]) -> str:
    return "".join(f"- {item}\n" for item in items)
