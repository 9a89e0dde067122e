"""Write what follows from notebooks/outline.toml into the README and the lessons."""

import re
from collections.abc import Iterator
from pathlib import Path

import nbformat

from sae_teach.course._sheets import has_tag
from sae_teach.course.outline import Entry, Outline, read_outline

_README_TABLES = re.compile(r"(<!-- Made from notebooks/outline.*? -->\n).*?(<!-- end -->)", re.S)
_TITLE_AND_PARTS = re.compile(r"\A(# .*\n\n)(?:.* › .*\n\n)?")
_NUMERALS = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X"]


def _mark(entry: Entry) -> str:
    return " (core)" if entry.core else " (case study)" if entry.case_study else ""


class Writer:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.outline: Outline = read_outline(root)
        self.notebooks = {
            entry.name: nbformat.read(self._file(entry.name), as_version=4)
            for section in self.outline.sections.values()
            for entry in section
        }
        titles = self.outline.parts
        self.parts = {f"{n} · {t}": titles[t] for n, t in zip(_NUMERALS, titles, strict=False)}

    def _file(self, name: str) -> Path:
        return self.root / f"notebooks/{name}.ipynb"

    def _link(self, entry: Entry, folder: str = "") -> str:
        """Its text is the notebook's title, up to any colon."""
        title = self.notebooks[entry.name].cells[0].source.splitlines()[0].removeprefix("# ")
        return f"[{title.partition(':')[0]}]({folder}{entry.name}.ipynb)"

    def _readme_tables(self) -> str:
        def rows(entries: list[Entry]) -> list[str]:
            return [
                f"| {self._link(e, 'notebooks/')}{_mark(e)} | {e.teaches} | {e.data} "
                f"| {', '.join(e.needs)} |"
                for e in entries
            ]

        lines = ["| Lesson | Teaches | Data | Read first |", "|---|---|---|---|"]
        lines += rows(self.outline.start)
        for title, entries in self.parts.items():
            lines += [f"| **{title}** | | | |", *rows(entries)]
        lines += ["", "| Template | Fits | Data | Read first |", "|---|---|---|---|"]
        return "\n".join(["", *lines, *rows(self.outline.templates), "", ""])

    def _contents(self) -> str:
        def table(title: str, kind: str, entries: list[Entry]) -> str:
            rows = [
                f"| {self._link(e)}{_mark(e)} | {e.question} | {', '.join(e.needs)} |"
                for e in entries
            ]
            head = [f"**{title}**", "", f"| {kind} | The question | Read first |", "|---|---|---|"]
            return "\n".join([*head, *rows])

        tables = [table(f"Part {title}", "Lesson", part) for title, part in self.parts.items()]
        tables.append(table("Templates for your own data", "Template", self.outline.templates))
        return "\n\n".join(["## The lessons", *tables])

    def _renew(self, name: str) -> None:
        cells, path = self.notebooks[name].cells, self.outline.path
        parts = [
            f"**{title}**" if name in [entry.name for entry in entries] else title
            for title, entries in self.outline.parts.items()
        ]
        place = next((i for i, entry in enumerate(path) if entry.name == name), None)
        note = " · A case study, which you can skip" if place and path[place].case_study else ""
        line = "" if parts == list(self.outline.parts) else f"{' › '.join(parts)}{note}\n\n"
        cells[0].source = _TITLE_AND_PARTS.sub(lambda found: found[1] + line, cells[0].source)
        for cell in cells:
            if has_tag(cell, "contents"):
                cell.source = self._contents()
            if has_tag(cell, "next") and place is not None:
                cell.source = self._next(path[place], path[place + 1 :])

    def _next(self, this: Entry, later: list[Entry]) -> str:
        if not later:
            return "This is the last lesson."
        text = f"**Next:** {self._link(later[0])}."
        needed = [entry for entry in later if not entry.case_study]
        named = [later[0]]
        if later[0].case_study and needed:
            named.append(needed[0])
            text += f" It is a case study, so you can also go straight to {self._link(needed[0])}."
        core = [entry for entry in later if entry.core]
        if this.core and core and core[0] not in named:
            text += f" On the core path, go to {self._link(core[0])}."
        return text

    def outdated(self) -> Iterator[tuple[Path, str]]:
        """Each file that does not agree with the outline, and what it should hold."""
        old = (self.root / "README.md").read_text(encoding="utf-8")
        new = _README_TABLES.sub(lambda found: found[1] + self._readme_tables() + found[2], old)
        if new != old:
            yield self.root / "README.md", new
        for name, notebook in self.notebooks.items():
            before = [cell.source for cell in notebook.cells]
            self._renew(name)
            if before != [cell.source for cell in notebook.cells]:
                yield self._file(name), f"{nbformat.writes(notebook)}\n"
