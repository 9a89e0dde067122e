"""Lay the course out as Sphinx's sources: notebooks, manual, reference and front page."""

import copy
import posixpath
import re
import shutil
from dataclasses import dataclass
from html import escape
from importlib import import_module
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

import nbformat
from nbformat.v4 import new_markdown_cell, new_output

from sae_teach import _checks as checks
from sae_teach.course.outline import Outline
from sae_teach.course.site._explorers import Drawn
from sae_teach.course.site._figures import figure_html, with_pictures
from sae_teach.course.site._lessons import Notebook, explorer_in

_MANUAL = ["choosing", "installing", "cases", "teaching", "grading", "hosting", "site", "files"]
_REFERENCE = {
    "design": "Samples and direct estimates",
    "shrinkage": "Shrinkage",
    "models": "Models",
    "models.area": "The formulas of area-level models",
    "models.unit": "The formulas of unit-level models",
    "evaluate": "Scores and checks",
    "data": "Datasets",
    "files": "Your own files",
    "plots": "Figures",
    "report": "Exports",
    "explore": "Explorers",
    "course": "Exercises, cases and templates",
}
_FRONT = """# Small area estimation

How do you get reliable figures for a municipality, from a survey that was designed for a nation? \
In this course you build each estimator by hand, move a slider, and see its error against a known \
truth. It is for people who know regression and a little pandas.

The sliders work here, with nothing to install. To run the code and do the exercises, download a \
notebook, or [install the course](docs/installing.md).
"""


@dataclass
class Pages:
    course: Path
    stage: Path
    out: Path
    books: dict[str, list[Notebook]]  # by folder
    outline: Outline
    explorers: dict[str, Drawn]
    binder: str  # the start of an address, or nothing

    def write(self) -> None:
        patterns = ("docs/*.*", "datasets/README.md", "datasets/licenses/*")
        others = [p for each in patterns for p in sorted(self.course.glob(each)) if p.is_file()]
        names = [path.relative_to(self.course).as_posix() for path in others if path.name[0] != "."]
        self._known = {*names, *(f"{f}/{n.path.name}" for f, ns in self.books.items() for n in ns)}
        for name in names:
            (self.stage / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(self.course / name, self.stage / name)
            if name.endswith(".md"):
                text = (self.course / name).read_text(encoding="utf-8")
                self._save(name, self._linked(text, name))
        for folder, notebooks in self.books.items():
            for notebook in notebooks:
                self._notebook(folder, notebook)
        manual = [name[:-3] for name in names if name.endswith(".md")]
        manual.sort(key=lambda name: [*_MANUAL, Path(name).name].index(Path(name).name))
        self._front(manual, self._reference())

    def _save(self, name: str, text: str) -> None:
        (self.stage / name).parent.mkdir(parents=True, exist_ok=True)
        (self.stage / name).write_text(text, encoding="utf-8")

    def _linked(self, text: str, page: str) -> str:
        """A linked file of the course is published too. A link to nothing becomes plain text."""

        def kept(link: re.Match[str]) -> str:
            if link["target"] is None or urlsplit(link["target"]).scheme:
                return link[0]
            path = unquote(link["target"].partition("#")[0])
            target = posixpath.normpath(posixpath.join(posixpath.dirname(page), path))
            if not path or target in self._known:
                return link[0]
            if target.startswith("solutions/") or page == "index.md":
                return link["text"]
            if _within(self.course, target) and not target.endswith((".md", ".ipynb", ".rst")):
                (self.stage / target).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(self.course / target, self.stage / target)
                return link[0]
            checks.warn(f"{page}: the link to {path} leads to nothing on the site.")
            return link["text"]

        link = r"(?P<image>!?)\[(?P<text>[^]\n]*)\]\((?P<target>[^)\s]+)\)"
        return re.sub(rf"(?s:```.*?```|\$\$.*?\$\$)|`[^`\n]*`|{link}", kept, text)

    def _notebook(self, folder: str, notebook: Notebook) -> None:
        page = copy.deepcopy(notebook.content)
        for cell in page.cells:
            cell.metadata = {"tags": [t for t in cell.metadata.get("tags", []) if "remove-" in t]}
            if cell.cell_type == "markdown":
                text = with_pictures(cell, notebook.path, self.out)
                text = re.sub(r"^### (BEGIN|END) SOLUTION$", "", text, flags=re.M)
                cell.source = self._linked(text, f"{folder}/{notebook.path.name}")
            elif name := explorer_in(cell):
                cell.outputs = [
                    new_output("display_data", {"text/html": self.explorers[name].html})
                ]
            for i, output in enumerate(cell.get("outputs", [])):
                output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
                if image := figure_html(output, self.out):
                    cell.outputs[i] = new_output("display_data", {"text/html": image})

        name = quote(notebook.name)
        links = [f'<a href="{name}.ipynb" download>Download this notebook</a>']
        if self.binder:
            address = f"{self.binder}?labpath={quote(f'{folder}/{notebook.path.name}', safe='')}"
            links.append(f'<a href="{escape(address)}">Run it on Binder</a>')
        if folder == "notebooks" and notebook.is_lesson:
            links.append(f'<a href="../slides/{name}.html">Slides</a>')
        title = next((c for c in page.cells if c.cell_type == "markdown"), new_markdown_cell())
        title.source = re.sub(r"^# .*", "", title.source, count=1, flags=re.M)
        heading = f'# {notebook.title}\n\n<p class="formats">{" ".join(links)}</p>'
        page.cells.insert(0, new_markdown_cell(heading))
        page.metadata = {"language_info": {"name": "python"}}
        page.nbformat_minor = 5
        for number, cell in enumerate(page.cells):
            cell.id = f"cell-{number}"
        self._save(f"{folder}/{notebook.path.name}", nbformat.writes(nbformat.from_dict(page)))
        (self.out / folder).mkdir(exist_ok=True)
        shutil.copyfile(notebook.path, self.out / folder / notebook.path.name)

    def _reference(self) -> list[str]:
        """A page for each part of the package, from the docstrings."""
        seen: set[str] = set()
        pages = {}
        for package, title in {**_REFERENCE, "": "Results and warnings"}.items():
            module = import_module(f"sae_teach.{package}".rstrip("."))
            names = [n for n in module.__all__ if n not in seen and callable(getattr(module, n))]
            names = [
                n
                for n in names
                if package != "data" or ".files." not in getattr(module, n).__module__
            ]
            seen |= set(names)
            top = (
                "sae_teach"
                if set(names) <= set(import_module("sae_teach").__all__)
                else module.__name__
            )
            lines = [title, "=" * len(title), "", f".. currentmodule:: {top}"]
            for name in names:
                is_class = isinstance(getattr(module, name), type)
                lines += [
                    "",
                    f".. autoclass:: {name}\n   :members:"
                    if is_class
                    else f".. autofunction:: {name}",
                ]
            pages[f"reference/{package or 'results'}"] = "\n".join(lines)
        for name, text in pages.items():
            self._save(f"{name}.rst", text)
        return list(pages)

    def _parts(self) -> dict[str, list[Notebook]]:
        """As the outline has them. Notebooks that it does not list come last."""
        left = {notebook.name: notebook for notebook in self.books["notebooks"]}
        parts = {
            title: [left.pop(entry.name) for entry in entries if entry.name in left]
            for title, entries in self.outline.sections.items()
        }
        parts.setdefault("Other lessons", []).extend(left.values())
        return {title: notebooks for title, notebooks in parts.items() if notebooks}

    def _front(self, manual: list[str], reference: list[str]) -> None:
        text = [self._linked(_FRONT, "index.md")]
        trees: dict[str, list[str]] = {}
        for part, group in self._parts().items():
            text += [f"## {part}", "", "| Lesson | Its question |", "|---|---|"]
            for lesson in group:
                trees.setdefault(part, []).append(f"notebooks/{lesson.name}")
                title, question = (
                    each.replace("|", r"\|")
                    for each in (lesson.title, lesson.question or "Optional.")
                )
                text.append(f"| [{title}](<notebooks/{lesson.path.name}>) | {question} |")
            text.append("")
        groups = {f.capitalize(): [f"{f}/{n.name}" for n in ns] for f, ns in self.books.items()}
        del groups["Notebooks"]
        trees["More"] = []
        for title, pages in {**groups, "Manual": manual, "Reference": reference}.items():
            if pages:
                entries = "\n".join(pages)
                self._save(
                    f"{title.lower()}.md",
                    f"# {title}\n\n```{{toctree}}\n:maxdepth: 1\n{entries}\n```\n",
                )
                trees["More"].append(title.lower())
        for caption, pages in trees.items():
            text += ["```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```", ""]
        self._save("index.md", "\n".join(text))


def _within(course: Path, name: str) -> bool:
    return (course / name).is_file() and (course / name).resolve().is_relative_to(course.resolve())
