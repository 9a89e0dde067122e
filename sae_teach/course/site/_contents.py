"""Choose what is published from a course's folder, so that nothing private goes by accident."""

import posixpath
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from sae_teach._language import ENGLISH, current_language, tr
from sae_teach.course._copies import is_edited
from sae_teach.course._materials import course_files
from sae_teach.course._sheets import is_case, is_untouched
from sae_teach.course.editions import in_edition, in_english, relinked, translated_anchor
from sae_teach.course.outline import Outline
from sae_teach.course.site._lessons import Notebook, read_notebook
from sae_teach.course.site._markdown import links_in

_OTHERS = ("docs/*.*", "datasets/README.md", "datasets/licenses/*")


@dataclass
class Contents:
    """Everything is named by its English edition's path within the course's folder."""

    course: Path
    notebooks: dict[str, Notebook] = field(default_factory=dict)
    files: list[str] = field(default_factory=list)
    report: list[str] = field(default_factory=list)

    def __contains__(self, name: str) -> bool:
        return name in self.notebooks or name in self.files

    def source(self, name: str) -> str:
        """The file in the current language, or else the English one."""
        own = in_edition(name, current_language())
        return own if (self.course / own).is_file() else name

    def text(self, name: str) -> str:
        return self.for_page((self.course / self.source(name)).read_text("utf-8-sig"), name)

    def for_page(self, text: str, name: str) -> str:
        """Every language's site has the English site's folders, so its links change."""
        if current_language() == ENGLISH:
            return text
        return relinked(text, self.source(name), name, self._moved)

    def _moved(self, file: str, anchor: str) -> tuple[str, str]:
        """A link to an English page leads to its translation, if there is one."""
        pages = [self.course / file, self.course / self.source(file)]
        if anchor and file.endswith(".md") and pages[0] != pages[1] and pages[0].is_file():
            anchor = translated_anchor(anchor, *(page.read_text("utf-8-sig") for page in pages))
        return in_english(file, current_language()), anchor

    def within(self, folder: str) -> list[Notebook]:
        names = sorted(name for name in self.notebooks if name.startswith(f"{folder}/"))
        return [self.notebooks[name] for name in names]


def choose(course: Path, outline: Outline, solutions: bool) -> Contents:
    """The course's own files, the lessons with their sheets, and whatever those link to."""
    folders = ["notebooks", "exercises", "solutions"] if solutions else ["notebooks", "exercises"]
    language, patterns = current_language(), [*_OTHERS, *(f"{f}/*.ipynb" for f in folders)]
    patterns += [in_edition(each, language) for each in patterns]
    paths = [p for each in patterns for p in course.glob(each) if p.is_file() and p.name[0] != "."]
    offered = {in_english(path.relative_to(course).as_posix(), language) for path in paths}
    ours = course_files(True, language)
    # Somebody who deletes one of the course's English pages does not want its translation shown.
    offered = {name for name in offered if name not in ours or (course / name).is_file()}
    lessons = {entry.name for entries in outline.sections.values() for entry in entries}
    for folder in {"notebooks/", in_edition("notebooks/", language)}:
        lessons |= _numbered(course, folder)
    sheets = {f"{folder}/{lesson}.ipynb" for folder in folders for lesson in lessons}

    contents, waiting = Contents(course), sorted(offered & {*ours, *sheets})
    changed, worked = [], []
    while waiting:
        name = waiting.pop(0)
        if name in contents or name in worked:
            continue
        if name.endswith(".ipynb"):
            file = contents.source(name)
            notebook = read_notebook(course / file)
            if name.startswith("exercises/") and _has_answers(notebook):
                worked.append(name)
                if file not in ours or _has_answers(notebook := read_notebook(ours[file])):
                    continue
            elif file in ours and is_edited(file, (course / file).read_bytes(), ours[file]):
                changed.append(name)
            contents.notebooks[name] = Notebook(course / name, notebook.content)
            for cell in notebook.cells:
                if cell.cell_type == "markdown":
                    cell.source = contents.for_page(cell.source, name)
            texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
        else:
            contents.files.append(name)
            texts = [contents.text(name)] if name.endswith(".md") else []
        targets = (target_of(link, name) for text in texts for link in links_in(text))
        waiting += [each for each in targets if each in offered or _is_attachment(course, each)]

    chosen = {*contents.notebooks, *contents.files}
    lists = {
        tr("Published, besides the course's own files"): chosen - set(ours),
        tr("Published with your changes and their outputs"): changed,
        tr("Published blank, because they may hold answers"): chosen & set(worked),
        tr("Left out, because they may hold answers"): set(worked) - chosen,
        tr("Left out, because no page links to them"): offered - chosen - set(worked),
    }
    contents.report = [
        "\n  ".join([f"{title}:", *sorted(map(contents.source, names))])
        for title, names in lists.items()
        if names
    ]
    return contents


def target_of(link: str, page: str) -> str:
    """The file that a link on a page names. Nothing for an address, or a place on the page."""
    if re.match(r"[a-zA-Z][\w+.-]*:|#", link):
        return ""
    path = unquote(link.partition("#")[0])
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), path))


def _numbered(course: Path, folder: str) -> set[str]:
    """A name that adds something to another's, as 04_composite-Copy1 does, is not a lesson's."""
    names = {path.stem for path in course.glob(f"{folder}[0-9][0-9]*.ipynb")}
    return {name for name in names if not name.startswith(tuple(names - {name}))}


def _is_attachment(course: Path, name: str) -> bool:
    """A file of the course that is not a page, such as a table or a picture."""
    if name.startswith(("solutions/", "..", "/")) or name.endswith((".md", ".ipynb", ".rst")):
        return False
    return (course / name).is_file() and (course / name).resolve().is_relative_to(course.resolve())


def _has_answers(sheet: Notebook) -> bool:
    """It was edited and run, or has fewer sets of three dots than questions."""
    if is_untouched(sheet.content):
        return False
    code = "\n".join(cell.source for cell in sheet.cells if cell.cell_type == "code")
    asked = set(re.findall(r"^check\(([^,]*),", code, re.M))
    needed = 1 if sheet.cells and is_case(sheet.content) else len(asked)
    was_run = any(cell.get("execution_count") or cell.get("outputs") for cell in sheet.cells)
    return was_run or len(re.findall(r"(?:=|return) \.\.\.", code)) < needed
