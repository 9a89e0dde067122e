"""Find out whose each returned file is, and score it. Tables are read, and nothing is run."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import pandas as pd

from sae_teach import _checks as checks
from sae_teach._progress import repeat
from sae_teach.course.cases._answers import codes_in
from sae_teach.course.cases._score import Score
from sae_teach.course.instructor._class_record import Student
from sae_teach.course.instructor._roster import words
from sae_teach.files import read_table

_TABLES = {".csv", ".tsv", ".xlsx", ".xls", ".dta", ".sav"}
_MAX_MB = 2


@dataclass
class Returned:
    """One file. A table has a `score` or a `problem`; anything else may be a half page."""

    name: str  # within the folder of returned files
    changed: float
    late: bool
    is_table: bool = False
    owner: Student | None = None
    renamed: bool = False
    score: Score | None = None
    problem: str = ""


def read_returned(
    folder: Path, students: list[Student], deadline: datetime | None, handed_out: Collection[str]
) -> list[Returned]:
    files = [
        file
        for file in sorted(folder.rglob("*"))
        if (file.is_symlink() or not file.is_dir())
        and not any(part.startswith((".", "~$", "__")) for part in file.relative_to(folder).parts)
    ]
    found = []
    for i in repeat(len(files), "Files", True):
        path, changed = files[i].relative_to(folder), files[i].lstat().st_mtime
        late = "late" in map(str.lower, path.parts[:-1])
        late |= deadline is not None and changed > deadline.timestamp()
        name = path.as_posix().encode(errors="replace").decode()
        each = Returned(name, changed, late)
        _examine(files[i], each, students)
        if each.score or path.name not in handed_out:
            found.append(each)
    return found


def _examine(file: Path, each: Returned, students: list[Student]) -> None:
    named = _named_in(each.name, students)
    each.owner = named[0] if named else None
    suffixes = {suffix.lower() for suffix in file.suffixes}
    each.is_table = bool(suffixes & _TABLES)
    if file.is_symlink() or not file.is_file():
        each.is_table, each.problem = True, "It is a link or a device, and was not opened."
    elif suffixes & {".zip", ".gz", ".7z", ".rar"}:
        each.is_table, each.problem = True, "It is compressed. Unpack it, and score again."
    elif each.is_table or file.suffix.lower() in ("", ".txt"):
        try:
            with checks.quiet():
                table = read_table(file, max_mb=_MAX_MB)
            _score(table, each, named, students)
        except Exception as error:  # whatever one file holds, the others are still scored
            if each.is_table:
                each.problem = str(error).replace(str(file), file.name)[:400] or repr(error)


def _score(
    table: pd.DataFrame, each: Returned, named: list[Student], students: list[Student]
) -> None:
    """The codes say whose data a table is from. A name on the file says who handed it in."""
    codes = {code for column in codes_in(table) for code in column.dropna()}
    shares = [
        len(codes.intersection(student.key.truth.index)) / len(student.key.truth)
        for student in students
    ]
    source = students[shares.index(max(shares))] if max(shares) > 0.5 else None
    if source is not None:
        each.is_table = True
        if named and source.name not in [student.name for student in named]:
            raise ValueError(f"Its areas are those of another student's data: {source.name}.")
        each.owner, each.renamed = source, not named
    if each.owner is None:
        raise ValueError("Neither its name nor its area codes belong to a student.")
    each.score = each.owner.key.score(table)


def _named_in(path: str, students: list[Student]) -> list[Student]:
    """Those whose names are in the path, the longest first: "ana-maria" before "ana"."""
    text = f"-{words(path.rpartition('.')[0] or path)}-"
    named = [each for each in students if f"-{each.file_name}-" in text]
    return sorted(named, key=lambda each: -len(each.file_name))
