"""Read what the site needs to know of a course's notebooks."""

import re
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from sae_teach import explore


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
    def part(self) -> str:
        """The bold word in the line "Direct estimates › **Borrowing strength** › ..."."""
        found = re.search(r"^(?=.*›).*\*\*(.*?)\*\*", self.opening, re.M)
        return found[1] if found else "Start"

    @property
    def question(self) -> str:
        found = re.search(r"^\*\*(.*)\*\*$", unwrapped(self.opening), re.M)
        return found[1] if found else ""

    @property
    def is_lesson(self) -> bool:
        return self.name[:2].isdigit()


def read_notebooks(folder: Path) -> list[Notebook]:
    """In the order in which the first one lists the others. Those that it omits come last."""
    found = []
    for path in sorted(folder.glob("[!.]*.ipynb")):
        if re.search(r"\.new\d*$", path.stem):
            continue  # a version that `sae-teach update` offers
        try:
            found.append(Notebook(path, nbformat.read(path, as_version=4)))
        except (ValueError, AttributeError, nbformat.ValidationError):
            raise ValueError(f"{path} is not a notebook that can be opened.") from None
    text = "\n".join(cell.source for cell in found[0].cells) if found else ""
    listed = re.findall(r"^\| \[.*?\]\(([^/)]*)\.ipynb\)", text, re.M)
    rank = {name: i for i, name in enumerate(listed)}
    return found[:1] + sorted(found[1:], key=lambda each: rank.get(each.name, len(rank)))


def unwrapped(text: str) -> str:
    """Each paragraph, and each item of a list, on one line."""
    whole = r"(?s:```.*?```|\$\$.*?\$\$)|^#.*\n"
    wrap = r"(?P<wrap>(?<=[^\s>|])\n *(?![-*+] |\d+\. |[#|<>]|\$\$|```)(?=\S))"
    return re.sub(f"{whole}|{wrap}", lambda m: " " if m["wrap"] else m[0], text, flags=re.M)


def explorer_in(cell: NotebookNode) -> str | None:
    """The name of the course's explorer that a cell ends by showing."""
    found = cell.cell_type == "code" and re.search(
        r"(?:^|\n)explore\.(\w+)\(\)\s*(#.*)?\s*$", cell.source
    )
    return found[1] if found and found[1] in explore.ALL else None


def prediction(cell: NotebookNode) -> str:
    """From "Predict, then slide" to the end of the cell."""
    found = cell.cell_type == "markdown" and re.search(r"\*\*Predict\b.*", cell.source, re.S)
    return found[0] if found else ""


def folded_answer(cell: NotebookNode) -> str:
    found = re.match(r"\s*<details>.*?</summary>(.*?)</details>", cell.source, re.S)
    return found[1].strip() if found and cell.cell_type == "markdown" else ""


def teaching_notes(course: Path) -> dict[str, list[str]]:
    """The lines under each lesson's heading in docs/teaching.md."""
    file = course / "docs/teaching.md"
    text = file.read_text(encoding="utf-8") if file.is_file() else ""
    found = re.findall(
        r"^### \[.*?\]\(\.\./notebooks/(.*?)\.ipynb\)\n(.*?)(?=^#|\Z)", text, re.S | re.M
    )
    return {
        name: [line.removeprefix("- ") for line in body.splitlines() if line]
        for name, body in found
    }


def texts_about_explorers(lessons: list[Notebook], notes: dict[str, list[str]]) -> dict[str, str]:
    """For each explorer, all that asks somebody to try it, or says what they will see."""
    texts: dict[str, str] = {}
    for lesson in lessons:
        cells = lesson.cells
        for i, cell in enumerate(cells):
            if name := explorer_in(cell):
                around = [
                    *map(prediction, cells[:i][-1:]),
                    *map(folded_answer, cells[i + 1 : i + 2]),
                ]
                around += [line for line in notes.get(lesson.name, []) if f"`{name}`" in line]
                texts[name] = " ".join([texts.get(name, ""), *around])
    return texts
