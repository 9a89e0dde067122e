"""Score a class's returned files into a table of marks, and a page for each student."""

from dataclasses import replace
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from sae_teach._language import tr
from sae_teach._progress_bar import repeat
from sae_teach._writing import write_whole
from sae_teach.course.cases.job import PLANS, references_in_words
from sae_teach.course.instructor import _class_record as record
from sae_teach.course.instructor._class_record import Student
from sae_teach.course.instructor._returned import Returned, read_returned
from sae_teach.course.instructor._roster import words
from sae_teach.course.instructor._senders import without_endings
from sae_teach.report.markup import render
from sae_teach.report.spreadsheets import csv_bytes

_MEASURES = ["points", "interval_score", "rmse", "coverage"]


def score_class(
    folder: Path, returned: Path | None, deadline: datetime | None
) -> tuple[Path, pd.DataFrame]:
    """Returns a new folder under ``marks``, and the table in it. Earlier marks stay as they are."""
    settings, students = record.load_settings(folder), record.load_students(folder)
    if settings is None or not students:
        raise ValueError(
            tr("{folder} has no class. Name the folder that `sae-teach case` wrote.", folder=folder)
        )
    returned = returned or folder / "returned"
    if not returned.is_dir():
        raise ValueError(
            tr(
                "{returned} is not a folder. Put the returned files in one, unzipped.",
                returned=returned,
            )
        )
    given = [*folder.glob("students/*/*.csv"), *folder.glob("students/*/brief.md")]
    handed_out = {(file.name, file.stat().st_size) for file in given}
    files = read_returned(returned, students, deadline, handed_out)

    target = next(path for n in count(1) if not (path := folder / "marks" / str(n)).exists())
    rows = []
    for i in repeat(len(students), tr("Pages"), True):
        theirs = [each for each in files if each.owner is students[i]]
        tables = sorted((each for each in theirs if each.is_table), key=_counting_order)
        rows.append(_marks_row(students[i], tables, [each for each in files if each not in tables]))
        page = _feedback_page(settings[0], students[i], tables)
        write_whole(target / f"feedback/{students[i].file_name}.html", page.encode(), False)
    for each in files:
        if each.owner is None:
            notes = each.problem or tr("No student's name.")
            rows.append({"status": "unplaced", "file": each.name, "notes": notes})
    columns = ["student", "status", *_MEASURES, "file", "half_page", "notes", "troubles"]
    table = pd.DataFrame(rows, columns=columns).astype({"points": "Int64"})
    write_whole(target / "marks.csv", csv_bytes(table), overwrite=False)
    return target, table


def _counting_order(each: Returned) -> tuple[bool, bool, bool, bool, float]:
    """Sorts a student's tables, with the one that counts first. Their points play no part."""
    stem = words(without_endings(each.name).rpartition("/")[2])
    as_asked = each.owner is not None and f"-{stem}".endswith(f"-{each.owner.file_name}")
    return each.score is None, each.renamed, each.late, not as_asked, -each.changed


def _marks_row(student: Student, tables: list[Returned], others: list[Returned]) -> dict[str, Any]:
    pages = [each for each in others if each.owner is student]
    row: dict[str, Any] = {"student": student.name, "half_page": "; ".join(p.name for p in pages)}
    remarks = [tr("{file} is late.", file=each.name) for each in pages if each.late]
    misnamed = [each.name for each in others if each.areas_of is student]
    remarks += [
        tr("{file} has this student's areas, and another's name.", file=name) for name in misnamed
    ]
    for each in (each for each in [*tables, *others] if each.owner and each.also_names):
        if each.owner is student:
            remarks.append(
                tr(
                    "Check who sent {file}: it also names {student}.",
                    file=each.name,
                    student=each.also_names[0],
                )
            )
        elif student.name in each.also_names:
            remarks.append(
                tr("{file} has this student's name, and another's areas.", file=each.name)
            )
    row["troubles"] = "; ".join(tr(trouble.kind) for trouble in student.key.troubles)
    if not tables:
        return row | {"status": "missing", "notes": " ".join([tr("No table was found."), *remarks])}
    counted, *rest = tables
    flags = {"late": counted.late, "renamed": counted.renamed}
    flags["several"] = any(each.score for each in rest)
    notes = [counted.problem] if counted.problem else []
    notes += [tr("It was placed by its area codes.")] if counted.renamed else []
    for each in rest:
        file = tr("{file} (late)", file=each.name) if each.late else each.name
        if each.score:
            notes.append(
                tr(
                    "Not counted: {file}, which would earn {points:.0f}.",
                    file=file,
                    points=each.score.points,
                )
            )
        else:
            notes.append(
                tr("Not counted: {file}, which fails. {problem}", file=file, problem=each.problem)
            )
    status = "scored" if counted.score else "malformed"
    row["status"] = ", ".join([status, *(flag for flag, applies in flags.items() if applies)])
    if counted.score:
        row |= {name: float(f"{getattr(counted.score, name):.4g}") for name in _MEASURES}
        row["points"] = round(counted.score.points)
    return row | {"file": counted.name, "notes": " ".join(notes + remarks)}


def _feedback_page(case: str, student: Student, tables: list[Returned]) -> str:
    """Only a scored student sees the truth and the troubles, since others may still hand in."""
    counted, rest = tables[0] if tables else None, tables[1:]
    troubles = [replace(each, kind=tr(each.kind)) for each in student.key.troubles]
    return render(
        "feedback.html", case=tr(PLANS[case].title), student=student.name, counted=counted,
        is_anothers=counted is not None and counted.areas_of not in (None, student),
        rest=rest, troubles=troubles, references=references_in_words(case),
    )  # fmt: skip
