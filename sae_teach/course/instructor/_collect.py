"""Put returned notebooks at submitted/<student>/<assignment>/, where nbgrader looks for them."""

import hashlib
import json
import os
import re
import warnings
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from sae_teach._writing import write_whole
from sae_teach.course.instructor._platforms import Entry, entries, student_in
from sae_teach.course.instructor._roster import file_name


@dataclass
class Submission:
    entry: Entry
    source: Path
    student: str = ""

    @property
    def name(self) -> str:
        return self.entry.name

    @property
    def assignment(self) -> str:
        return self.source.parent.name


def collect_notebooks(
    folder: Path, returned: Path, replace: bool
) -> tuple[list[Submission], list[tuple[str, str]]]:
    """Returns what is in place, and the other files with the reason for each."""
    sources = {path: _notebook(path.read_bytes()) for path in folder.glob("source/*/*.ipynb")}
    if not sources:
        raise ValueError(
            f"{folder} has no assignment in its folder source. Name the class's folder."
        )
    handed_out = {path.name for path in folder.glob("source/*/*") if path.suffix != ".ipynb"}
    found, left = [], []
    for entry in entries(returned):
        notebook = _notebook(entry.content)
        if notebook and (source := _source_of(notebook, sources)):
            found.append(Submission(entry, source))
        elif notebook:
            left.append((entry.name, "It is a notebook, but none of this class's assignments."))
        elif entry.name.rpartition("/")[2] not in handed_out:
            left.append((entry.name, entry.problem or "It is not a notebook that can be opened."))

    _name_students(found)
    groups = defaultdict(list)
    for each in sorted(found, key=_age):
        if each.student:
            groups[each.student, each.source].append(each)
        else:
            left.append((each.name, "No student's name is in its path. Put it in their folder."))
    placed = []
    for _, (*earlier, last) in sorted(groups.items()):
        others = (each for each in earlier if each.entry.content != last.entry.content)
        left += [(each.name, f"The same student's {last.name} is newer.") for each in others]
        try:
            _place(folder, last, replace)
            placed.append(last)
        except (ValueError, OSError) as error:
            left.append((last.name, str(error)))
    return placed, sorted(left)


def _notebook(content: bytes) -> NotebookNode | None:
    with suppress(Exception), warnings.catch_warnings():  # one file must not stop the others
        warnings.simplefilter("ignore")
        notebook = nbformat.convert(nbformat.reader.reads(json.dumps(json.loads(content))), 4)
        if all(
            isinstance(cell.source, str) and isinstance(cell.metadata, dict)
            for cell in notebook.cells
        ):
            return notebook
    return None


def _source_of(notebook: NotebookNode, sources: dict[Path, NotebookNode | None]) -> Path | None:
    """By its cells, since its name may be anything. A lesson's sheet shares some, but no marks."""
    texts = {cell.source.strip() for cell in notebook.cells} - {""}
    marked = any("nbgrader" in cell.metadata for cell in notebook.cells)
    shares = {}
    for path, source in sources.items():
        own = (
            [c.source.strip() for c in source.cells if "nbgrader" not in c.metadata]
            if source
            else []
        )
        if own and (marked or own[0] in texts):
            shares[path] = sum(text in texts for text in own) / len(own)
    best = max(shares.values(), default=0)
    closest = [path for path, share in shares.items() if share == best]
    return closest[0] if best > 1 / 3 and len(closest) == 1 else None


def _name_students(found: list[Submission]) -> None:
    paths = [each.name.split("/") for each in found]
    wrapper = len(os.path.commonprefix([path[:-1] for path in paths]))

    def students() -> list[tuple[str, str]]:
        return [student_in(each.name, each.assignment, wrapper) for each in found]

    # Folders that all the files share are the class's, unless they are one student's.
    if len({name for name, _ in students()} - {""}) < 2:
        wrapper = 0
    namesakes, people = defaultdict(set), students()
    for name, number in people:
        namesakes[_safe(name).casefold()].add((name.casefold(), number))
    for each, (name, number) in zip(found, people, strict=True):
        each.student = name and _safe(name)
        if name and len(namesakes[each.student.casefold()]) > 1:
            each.student += f"-{number or hashlib.sha256(ascii(name).encode()).hexdigest()[:4]}"


def _safe(name: str) -> str:
    """A login stays as it is. Any other name becomes letters, digits and hyphens."""
    slug = file_name(name, ())
    login = re.fullmatch(r"[A-Za-z0-9]([\w.@-]{0,60}\w)?", name, re.A)
    return name if login and file_name(name.split(".")[0], ())[-2:] != "-2" else slug


def _age(each: Submission) -> tuple[object, ...]:
    """By the platform's stamp, then the file's time, then the number in "name (2).ipynb"."""
    stamp = re.findall(r"_attempt_([\d-]+)", each.name)
    return stamp, each.entry.changed, [int(n) for n in re.findall(r"\d{1,18}", each.name)]


def _place(folder: Path, each: Submission, replace: bool) -> None:
    name = Path(each.student, each.assignment, each.source.name)
    target, content = folder / "submitted" / name, each.entry.content.removeprefix(b"\xef\xbb\xbf")
    for path in (target, folder / "replaced" / name):
        if not path.resolve().is_relative_to(folder.resolve()):
            raise ValueError(f"{path} is a link that leads out of the class's folder.")
    old = target.read_bytes() if target.exists() else None
    if old == content:
        return
    if old is not None:
        if not replace:
            raise ValueError(f"{each.student} has another notebook in place. Give --replace.")
        kept = name.with_stem(f"{name.stem}.{hashlib.sha256(old).hexdigest()[:8]}")
        with suppress(FileExistsError):
            write_whole(folder / "replaced" / kept, old, overwrite=False)
    write_whole(target, content, overwrite=old is not None)
