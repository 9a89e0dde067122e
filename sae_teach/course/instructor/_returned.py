"""Find out whose each returned file is, and score it. Tables are read, and nothing is run."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._progress_bar import repeat
from sae_teach.course.cases.score import Score
from sae_teach.course.cases.submitted import codes_in
from sae_teach.course.instructor._class_record import Student
from sae_teach.course.instructor._platforms import files_in
from sae_teach.course.instructor._reading import Reader
from sae_teach.course.instructor._roster import words_of
from sae_teach.course.instructor._senders import students_named_in

_TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xls", ".ods", ".dta", ".sav"}


@dataclass(eq=False)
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
    areas_of: Student | None = None  # whose areas it has
    also_names: tuple[str, ...] = ()  # the other students whom its path names


def read_returned(
    folder: Path,
    students: list[Student],
    deadline: datetime | None,
    handed_out: Collection[tuple[str, int]],
) -> list[Returned]:
    """Score each file. One whose name and size are in `handed_out` is left out if it fails."""
    files, found = files_in(folder), []
    with Reader() as reader:
        for i in repeat(len(files), tr("Files"), True):
            path, changed = files[i].relative_to(folder), files[i].lstat().st_mtime
            late = any(words_of(part)[0] == "late" for part in path.parts[:-1])
            late |= "_LATE_" in f"_{path.name}"  # as Canvas marks it
            late |= deadline is not None and changed > deadline.timestamp()
            each = Returned(path.as_posix().encode(errors="replace").decode(), changed, late)
            _place_and_score(files[i], each, students, reader)
            if each.score or (path.name, files[i].lstat().st_size) not in handed_out:
                found.append(each)
    return found


def _place_and_score(file: Path, each: Returned, students: list[Student], reader: Reader) -> None:
    named = students_named_in(each.name, students)
    each.owner = named[0] if named else None
    suffixes = {suffix.lower() for suffix in file.suffixes}
    each.is_table = bool(suffixes & _TABLE_SUFFIXES)
    if file.is_symlink() or not file.is_file():
        each.is_table, each.problem = True, tr("It is a link or a device, and was not opened.")
    elif suffixes & {".zip", ".gz", ".7z", ".rar"}:
        each.is_table, each.problem = True, tr("It is compressed. Unpack it, and score again.")
    elif each.is_table or file.suffix.lower() in ("", ".txt"):
        try:
            with checks.quiet():
                _score(reader.read(file), each, named, students)
        except Exception as error:  # whatever one file holds, the others are still scored
            if each.is_table:
                each.problem = str(error).replace(str(file), file.name)[:400] or repr(error)


def _score(
    table: pd.DataFrame, each: Returned, named: list[Student], students: list[Student]
) -> None:
    """Score a table for the student whose area codes it has, unless it bears another's name."""
    codes = {code for column in codes_in(table) for code in column.dropna()}
    areas = [student.key.truth.index for student in students]
    shares = [len(codes.intersection(own)) / len(own) for own in areas]
    areas_of = students[shares.index(max(shares))] if max(shares) > 0.5 else None
    if areas_of is not None:
        each.is_table, each.areas_of = True, areas_of
        if named and areas_of.name not in [student.name for student in named]:
            raise ValueError(
                tr(
                    "Its areas are those of another student's data: {student}.",
                    student=areas_of.name,
                )
            )
        each.owner, each.renamed = areas_of, not named
        own = set(words_of(areas_of.name))  # "Ana María" also names Ana, harmlessly
        each.also_names = tuple(s.name for s in named if not set(words_of(s.name)) <= own)
    if each.owner is None:
        raise ValueError(tr("Neither its name nor its area codes belong to a student."))
    each.score = each.owner.key.score(table)
