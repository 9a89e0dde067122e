"""Put returned notebooks at submitted/<student>/<assignment>/, where nbgrader looks for them."""

import hashlib
import json
import re
import warnings
import zlib
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from sae_teach._language import tr
from sae_teach._writing import keep_copy, write_whole
from sae_teach.course.instructor._platforms import entries
from sae_teach.course.instructor._senders import folder_name, senders, time_handed_in


@dataclass
class Submission:
    name: str
    changed: float
    packed: bytes  # compressed, so that a download needs no more memory than its own size
    source: Path
    has_answers: bool
    student: str = ""

    @property
    def assignment(self) -> str:
        return self.source.parent.name


def collect_notebooks(
    folder: Path, returned: Path, replace: bool, roster: list[str] | None
) -> tuple[list[Submission], list[tuple[str, str]]]:
    """Returns the notebooks that were placed, and each other file with why it was not."""
    sources = {path: _parse_notebook(path.read_bytes()) for path in folder.glob("source/*/*.ipynb")}
    if not sources:
        raise ValueError(
            tr(
                "{folder} has no assignment in its folder source. Name the class's folder.",
                folder=folder,
            )
        )
    handed_out = {path.name for path in folder.glob("source/*/*") if path.suffix != ".ipynb"}
    found, left = [], []
    for name, changed, content, problem in entries(returned):
        notebook = _parse_notebook(content)
        if notebook and (source := _source_of(notebook, sources)):
            packed = zlib.compress(content, 1)
            found.append(Submission(name, changed, packed, source, _has_answers(notebook)))
        elif notebook:
            left.append((name, tr("It is a notebook, but none of this class's assignments.")))
        elif name.rpartition("/")[2] not in handed_out:
            left.append((name, problem or tr("It is not a notebook that can be opened.")))

    _name_students(folder, found, roster, returned.resolve().name if returned.is_dir() else "")
    groups = defaultdict(list)
    for each in sorted(found, key=_preference):
        if each.student:
            groups[each.student, each.source].append(each)
        else:
            left.append(
                (
                    each.name,
                    tr("Its path names no one student. Put their name in front of its own."),
                )
            )
    placed = []
    for _, (*earlier, last) in sorted(groups.items()):
        reason = tr(
            "{student} also sent {file}, which is preferred.", student=last.student, file=last.name
        )
        left += [(old.name, reason) for old in earlier if old.packed != last.packed]
        try:
            _place(folder, last, replace)
            placed.append(last)
        except (ValueError, OSError) as error:
            left.append((last.name, str(error)))
    return placed, sorted(left)


def _parse_notebook(content: bytes) -> NotebookNode | None:
    with suppress(Exception), warnings.catch_warnings():  # one file must not stop the others
        warnings.simplefilter("ignore")
        notebook = nbformat.convert(nbformat.reader.reads(json.dumps(json.loads(content))), 4)
        if all(isinstance(c.source, str) and isinstance(c.metadata, dict) for c in notebook.cells):
            return notebook
    return None


def _has_answers(notebook: NotebookNode) -> bool:
    """False if every answer in code is still as it was handed out."""
    code = [cell for cell in notebook.cells if cell.get("cell_type") == "code"]
    graded = [cell for cell in code if isinstance(cell.metadata.get("nbgrader"), dict)]
    answers = [cell.source for cell in graded if cell.metadata.nbgrader.get("solution") is True]
    return not answers or any("raise NotImplementedError" not in each for each in answers)


def _source_of(notebook: NotebookNode, sources: dict[Path, NotebookNode | None]) -> Path | None:
    """Find the assignment by its cells. An exercise sheet shares some, but no nbgrader marks."""
    texts = {cell.source.strip() for cell in notebook.cells} - {""}
    marked = any("nbgrader" in cell.metadata for cell in notebook.cells)
    shares = {}
    for path, source in sources.items():
        cells = source.cells if source else []
        own = [cell.source.strip() for cell in cells if "nbgrader" not in cell.metadata]
        if own and (marked or any(own[0].partition("\n")[0] in text for text in texts)):
            shares[path] = sum(text in texts for text in own) / len(own)
    best = max(shares.values(), default=0)
    closest = [path for path, share in shares.items() if share == best]
    return closest[0] if best > 1 / 3 and len(closest) == 1 else None


def _name_students(
    folder: Path, found: list[Submission], roster: list[str] | None, top_folder: str
) -> None:
    """Set each notebook's student. collected.json keeps namesakes apart between downloads."""
    paths = [f"{top_folder}/{each.name}" if len(found) == 1 else each.name for each in found]
    people = senders(paths, [each.assignment for each in found], roster)
    record = folder / "collected.json"
    try:
        known = dict(json.loads(record.read_bytes())["students"]) if record.exists() else {}
    except (ValueError, LookupError, TypeError):
        raise ValueError(
            tr("{record} is damaged. Delete it, and collect everything again.", record=record)
        ) from None
    spelled = {path.name.casefold(): path.name for path in folder.glob("submitted/*")}
    namesakes = defaultdict(set)
    for name, number in people:
        namesakes[folder_name(name).casefold()].add((name.casefold(), number))
    for each, (name, number) in zip(found, people, strict=True):
        given, key = known.setdefault(each.assignment, {}), f"{name.casefold()} {number}".strip()
        if name and key not in given:
            plain = spelled.setdefault(folder_name(name).casefold(), folder_name(name))
            alike = namesakes[plain.casefold()]
            earlier = [k for k, student in given.items() if student == plain]
            # A file that comes by e-mail has no number, and is still the same student's.
            unnumbered = [] if number else [k.rpartition(" ")[0] for k in earlier]
            same = name.casefold() in earlier or key in unnumbered
            suffix = number or hashlib.sha256(ascii(name).encode()).hexdigest()[:4]
            given[key] = f"{plain}-{suffix}" if len(alike) > 1 or earlier and not same else plain
        each.student = str(given[key]) if name else ""
    if any(known.values()):
        write_whole(record, json.dumps({"format": 1, "students": known}).encode(), overwrite=True)


def _preference(each: Submission) -> tuple[object, ...]:
    """Sorts the best last: it has answers, and is newest by platform, file time and number."""
    numbers = [int(n) for n in re.findall(r"\d{1,18}", each.name)]
    return each.has_answers, time_handed_in(each.name), each.changed, numbers


def _place(folder: Path, each: Submission, replace: bool) -> None:
    name = Path(each.student, each.assignment, each.source.name)
    target = folder / "submitted" / name
    content = zlib.decompress(each.packed).removeprefix(b"\xef\xbb\xbf")
    for path in (target, folder / "replaced" / name):
        if not path.resolve().is_relative_to(folder.resolve()):
            raise ValueError(
                tr("{path} is a link that leads out of the class's folder.", path=path)
            )
    old = target.read_bytes() if target.exists() else None
    if old == content:
        return
    if old is not None:
        if not replace:
            raise ValueError(
                tr("{student} has another notebook in place. Give --replace.", student=each.student)
            )
        keep_copy(folder / "replaced" / name, old)
    write_whole(target, content, overwrite=old is not None)
