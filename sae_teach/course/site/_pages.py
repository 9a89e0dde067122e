"""Lay the course out as Sphinx's sources: notebooks, manual, reference and front page."""

import copy
import re
import shutil
from dataclasses import dataclass
from html import escape
from importlib import import_module
from pathlib import Path
from urllib.parse import quote

import nbformat
from nbformat.v4 import new_markdown_cell, new_output

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach.course.outline import Outline
from sae_teach.course.site._contents import Contents, target_of
from sae_teach.course.site._downloads import Repository, write_download
from sae_teach.course.site._explorers import Drawn
from sae_teach.course.site._figures import figure_html, with_pictures
from sae_teach.course.site._lessons import Notebook, explorer_in
from sae_teach.course.site._markdown import LINK, as_html, for_a_page, with_formulas

_MANUAL = ["choosing", "installing", "cases", "teaching", "grading", "hosting", "site", "files"]
_REFERENCE = {
    "design": phrase("Samples and direct estimates"),
    "shrinkage": phrase("Shrinkage"),
    "models": phrase("Models"),
    "models.area": phrase("The formulas of area-level models"),
    "models.unit": phrase("The formulas of unit-level models"),
    "evaluate": phrase("Scores and checks"),
    "data": phrase("Datasets"),
    "files": phrase("Your own files"),
    "plots": phrase("Figures"),
    "report": phrase("Exports"),
    "explore": phrase("Explorers"),
    "course": phrase("Exercises, cases and templates"),
    "": phrase("Results and warnings"),
}
FRONT_EXPLORER = "shrinking_sample"


@dataclass
class Pages:
    stage: Path
    out: Path
    contents: Contents
    outline: Outline
    explorers: dict[str, Drawn]
    repository: Repository | None

    def write(self) -> None:
        for name in self.contents.files:
            (self.stage / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(self.contents.course / self.contents.source(name), self.stage / name)
            if name.endswith(".md"):
                self._save(name, self._linked(for_a_page(self.contents.text(name)), name))
        for name, notebook in self.contents.notebooks.items():
            self._notebook(name.partition("/")[0], notebook)
        manual = sorted(name[:-3] for name in self.contents.files if name.endswith(".md"))
        manual.sort(key=lambda name: [*_MANUAL, Path(name).name].index(Path(name).name))
        self._front(manual, self._reference())

    def _save(self, name: str, text: str) -> None:
        (self.stage / name).parent.mkdir(parents=True, exist_ok=True)
        (self.stage / name).write_text(text, encoding="utf-8")

    def _linked(self, text: str, page: str) -> str:
        """A link to something that is not published becomes plain text."""

        def kept(link: re.Match[str]) -> str:
            target = link["target"] and target_of(link["target"], page)
            if not target or target in self.contents:
                return link[0]
            if not target.startswith("solutions/") and page != "index.md":
                checks.warn(f"{page}: the link to {link['target']} leads to nothing on the site.")
            return link["text"]

        return LINK.sub(kept, text)

    def _notebook(self, folder: str, notebook: Notebook) -> None:
        page = copy.deepcopy(notebook.content)
        for cell in page.cells:
            cell.metadata = {"tags": [t for t in cell.metadata.get("tags", []) if "remove-" in t]}
            if cell.cell_type == "markdown":
                text = with_pictures(cell.source, cell, notebook.path, self.out)
                text = re.sub(r"^### (BEGIN|END) SOLUTION$", "", text, flags=re.M)
                cell.source = self._linked(for_a_page(text), f"{folder}/{notebook.path.name}")
            elif name := explorer_in(cell):
                cell.outputs = [
                    new_output("display_data", {"text/html": self.explorers[name].html})
                ]
            for i, output in enumerate(cell.get("outputs", [])):
                data = output.get("data", {})
                if "text/markdown" in data:
                    data.setdefault("text/html", as_html(data.pop("text/markdown")))
                elif "text/html" in data:
                    data["text/html"] = with_formulas(data["text/html"])
                if image := figure_html(output, self.out):
                    cell.outputs[i] = new_output("display_data", {"text/html": image})

        name = quote(notebook.name)
        links = [write_download(notebook, self.out / folder, self.repository)]
        if self.repository:
            file = quote(self.contents.source(f"{folder}/{notebook.path.name}"), safe="")
            address = f"{self.repository.binder}?labpath={file}"
            links.append(f'<a href="{escape(address)}">{tr("Run it on Binder")}</a>')
        if folder == "notebooks" and notebook.is_lesson:
            links.append(f'<a href="../slides/{name}.html">{tr("Slides")}</a>')
        title = next((c for c in page.cells if c.cell_type == "markdown"), new_markdown_cell())
        title.source = re.sub(r"^# .*", "", title.source, count=1, flags=re.M)
        heading = f'# {notebook.title}\n\n<p class="formats">{" ".join(links)}</p>'
        page.cells.insert(0, new_markdown_cell(heading))
        page.metadata = {"language_info": {"name": "python"}}
        page.nbformat_minor = 5
        for number, cell in enumerate(page.cells):
            cell.id = f"cell-{number}"
        self._save(f"{folder}/{notebook.path.name}", nbformat.writes(nbformat.from_dict(page)))

    def _reference(self) -> list[str]:
        """A page for each part of the package, from the docstrings."""
        seen: set[str] = set()
        pages = {}
        for package, title in _REFERENCE.items():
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
            lines = [tr(title), "=" * len(tr(title)), "", f".. currentmodule:: {top}"]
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
        left = {notebook.name: notebook for notebook in self.contents.within("notebooks")}
        parts = {
            title: [left.pop(entry.name) for entry in entries if entry.name in left]
            for title, entries in self.outline.sections.items()
        }
        parts.setdefault(tr("Other lessons"), []).extend(left.values())
        return {title: notebooks for title, notebooks in parts.items() if notebooks}

    def _front(self, manual: list[str], reference: list[str]) -> None:
        paragraphs = Path(__file__).with_name("front.md").read_text("utf-8").strip().split("\n\n")
        front = self._linked("\n\n".join(map(tr, paragraphs)), "index.md")
        explorer = self.explorers[FRONT_EXPLORER].html.replace('"../', '"')
        text = [front.format(explorer=f"<div>{explorer}</div>"), ""]
        entries = (entry for part in self.outline.sections.values() for entry in part)
        asked = {entry.name: entry.question or f"{entry.teaches}." for entry in entries}
        trees: dict[str, list[str]] = {}
        for part, group in self._parts().items():
            trees[part] = [f"notebooks/{lesson.name}" for lesson in group]
            text += [f"### {part}", ""]
            for lesson in group:
                question = asked.get(lesson.name, "").lstrip(".") or lesson.question
                text.append(f"- [{lesson.title}](<notebooks/{lesson.path.name}>)<br>{question}")
            text.append("")
        groups = {
            folder: [f"{folder}/{each.name}" for each in self.contents.within(folder)]
            for folder in ("exercises", "solutions")
        }
        titles = {"exercises": tr("Exercises"), "solutions": tr("Solutions")}
        titles |= {"manual": tr("Manual"), "reference": tr("Reference")}
        more = trees[tr("More")] = []
        for name, pages in {**groups, "manual": manual, "reference": reference}.items():
            if pages:
                listed = "\n".join(pages)
                self._save(
                    f"{name}.md",
                    f"# {titles[name]}\n\n```{{toctree}}\n:maxdepth: 1\n{listed}\n```\n",
                )
                more.append(name)
        for caption, pages in trees.items():
            text += ["```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```", ""]
        self._save("index.md", "\n".join(text))
