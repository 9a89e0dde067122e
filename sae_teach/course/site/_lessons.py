"""Read what the site needs to know of a course's notebooks."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import nbformat
from nbformat import NotebookNode

from sae_teach import explore
from sae_teach.course._sheets import has_tag

Stops = dict[str, list[float]]  # for each slider, positions that must have a picture


@dataclass
class Notebook:
    path: Path
    content: NotebookNode

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def cells(self) -> list[NotebookNode]:
        return list(self.content.cells)

    @property
    def opening(self) -> str:
        return next((cell.source for cell in self.cells if cell.cell_type == "markdown"), "")

    @property
    def title(self) -> str:
        found = re.search(r"^# (.*)", self.opening, re.M)
        return found[1].strip() if found else self.name

    @property
    def question(self) -> str:
        found = re.search(r"^\*\*(.*)\*\*$", unwrapped(self.opening), re.M)
        return found[1] if found else ""

    @property
    def is_lesson(self) -> bool:
        return self.name[:2].isdigit() or any(has_tag(cell, "slide") for cell in self.cells)


def read_notebook(path: Path) -> Notebook:
    """Without what its tags keep off the site."""
    try:
        content = nbformat.read(path, as_version=4)
        content.cells = [cell for cell in content.cells if not _is_removed(cell, "cell")]
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise ValueError(f"{path} is not a notebook that can be opened.") from None
    content.metadata.pop("widgets", None)  # which may hold what a removed cell showed
    for cell in content.cells:
        cell.source = cell.source.replace("\r\n", "\n")
        if cell.cell_type == "code" and _is_removed(cell, "output"):
            cell.outputs = []
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    return Notebook(path, content)


def _is_removed(cell: NotebookNode, part: str) -> bool:
    return has_tag(cell, f"remove-{part}") or has_tag(cell, f"remove_{part}")


def unwrapped(text: str) -> str:
    """Each paragraph, and each item of a list, on one line."""
    whole = r"(?s:```.*?```|\$\$.*?\$\$)|^#.*\n"
    wrap = r"(?P<wrap>(?<=[^\s>|])\n *(?![-*+] |\d+\. |[#|<>]|\$\$|```)(?=\S))"
    return re.sub(f"{whole}|{wrap}", lambda m: " " if m["wrap"] else m[0], text, flags=re.M)


def explorer_in(cell: NotebookNode) -> str | None:
    """The name of the course's explorer that a cell ends by showing."""
    if cell.cell_type != "code" or _is_removed(cell, "output"):
        return None
    found = re.search(r"(?:^|\n)explore\.(\w+)\(\)\s*(#.*)?\s*$", cell.source)
    return found[1] if found and found[1] in explore.ALL else None


def folded_answer(cell: NotebookNode) -> str:
    found = re.match(r"\s*<details>.*?</summary>(.*?)</details>", cell.source, re.S)
    return found[1].strip() if found and cell.cell_type == "markdown" else ""


def without_label(text: str) -> str:
    """Drop a bold label that opens the text. It ends in a full stop or a colon."""
    return re.sub(r"^\*\*[^*]*([.:]\*\*|\*\*:)\s*", "", text)


class Notes(NamedTuple):
    """A lesson's teaching notes: those before the quotation, the quotation, and those after it."""

    lines: list[str]
    to_discuss: list[str]
    answers: list[str]


def teaching_notes(text: str) -> dict[str, Notes]:
    """What stands under each lesson's heading in the text of docs/teaching.md."""
    found = re.findall(
        r"^### \[.*?\]\(\.\./notebooks/(.*?)\.ipynb\)\n(.*?)(?=^#|\Z)", text, re.S | re.M
    )
    notes = {name: Notes([], [], []) for name, _ in found}
    for name, body in found:
        lines, to_discuss, answers = notes[name]
        for line in filter(None, body.splitlines()):
            if line.startswith("> "):
                to_discuss.append(without_label(line[2:]))
            else:
                (answers if to_discuss else lines).append(line.removeprefix("- "))
    return notes


def explorers_shown(notebooks: list[Notebook]) -> dict[str, Stops]:
    """Each explorer that a cell shows, with any "stops" in the metadata of its cells."""
    shown: dict[str, Stops] = {}
    for notebook in notebooks:
        for cell in notebook.cells:
            if name := explorer_in(cell):
                stops, kept = cell.metadata.get("stops", {}), shown.setdefault(name, {})
                if not isinstance(stops, dict) or not all(
                    isinstance(v, list) for v in stops.values()
                ):
                    raise ValueError(
                        f'In {notebook.path.name}, "stops" must give a list of positions for each '
                        'slider, as in {"weight": [0.25, 0.75]}.'
                    )
                for slider, values in stops.items():
                    kept.setdefault(slider, []).extend(values)
    return shown
