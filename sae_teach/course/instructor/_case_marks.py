"""Score a class's returned files into a table of marks, and a page for each student."""

import re
from datetime import datetime
from html import escape
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from sae_teach._progress_bar import repeat
from sae_teach._writing import write_whole
from sae_teach.course.cases.job import PLANS, references_in_words
from sae_teach.course.instructor import _class_record as record
from sae_teach.course.instructor._class_record import Student
from sae_teach.course.instructor._returned import Returned, read_returned
from sae_teach.course.instructor._roster import words
from sae_teach.course.instructor._senders import without_endings
from sae_teach.report.markup import document, image_html, paragraph, table_html
from sae_teach.report.spreadsheets import csv_bytes

_MEASURES = ["points", "interval_score", "rmse", "coverage"]


def score_class(
    folder: Path, returned: Path | None, deadline: datetime | None
) -> tuple[Path, pd.DataFrame]:
    """Returns a new folder under ``marks``, and the table in it. Earlier marks stay as they are."""
    settings, students = record.load_settings(folder), record.load_students(folder)
    if settings is None or not students:
        raise ValueError(f"{folder} has no class. Name the folder that `sae-teach case` wrote.")
    returned = returned or folder / "returned"
    if not returned.is_dir():
        raise ValueError(f"{returned} is not a folder. Put the returned files in one, unzipped.")
    given = [*folder.glob("students/*/*.csv"), *folder.glob("students/*/brief.md")]
    handed_out = {(file.name, file.stat().st_size) for file in given}
    files = read_returned(returned, students, deadline, handed_out)

    target = next(path for n in count(1) if not (path := folder / "marks" / str(n)).exists())
    rows = []
    for i in repeat(len(students), "Pages", True):
        theirs = [each for each in files if each.owner is students[i]]
        tables = sorted((each for each in theirs if each.is_table), key=_counting_order)
        rows.append(_marks_row(students[i], tables, [each for each in files if each not in tables]))
        page = _feedback_page(settings[0], students[i], tables)
        write_whole(target / f"feedback/{students[i].file_name}.html", page.encode(), False)
    for each in files:
        if each.owner is None:
            notes = each.problem or "No student's name."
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
    remarks = [f"{each.name} is late." for each in pages if each.late]
    misnamed = [each.name for each in others if each.areas_of is student]
    remarks += [f"{name} has this student's areas, and another's name." for name in misnamed]
    row["troubles"] = "; ".join(trouble.kind for trouble in student.key.troubles)
    if not tables:
        return row | {"status": "missing", "notes": " ".join(["No table was found.", *remarks])}
    counted, *rest = tables
    flags = {"late": counted.late, "renamed": counted.renamed}
    flags["several"] = any(each.score for each in rest)
    notes = [counted.problem] if counted.problem else []
    notes += ["It was placed by its area codes."] if counted.renamed else []
    for each in rest:
        outcome = f"would earn {each.score.points:.0f}." if each.score else f"fails. {each.problem}"
        notes.append(f"Not counted: {each.name}{' (late)' if each.late else ''}, which {outcome}")
    status = "scored" if counted.score else "malformed"
    row["status"] = ", ".join([status, *(flag for flag, applies in flags.items() if applies)])
    if counted.score:
        row |= {name: float(f"{getattr(counted.score, name):.4g}") for name in _MEASURES}
        row["points"] = round(counted.score.points)
    return row | {"file": counted.name, "notes": " ".join(notes + remarks)}


def _feedback_page(case: str, student: Student, tables: list[Returned]) -> str:
    """Only a scored student sees the truth and the troubles, since others may still hand in."""
    title = f"{PLANS[case].title}: {student.name}"
    parts = [f"<h1>{escape(title)}</h1>"]
    if not tables:
        return document(title, [*parts, paragraph("No table of estimates was found.")])
    counted, *rest = tables
    late = ", which was late" if counted.late else ""
    parts.append(paragraph(f"Your file: {counted.name}{late}."))
    if rest:
        parts.append(paragraph(f"Not counted: {', '.join(each.name for each in rest)}."))
    if (score := counted.score) is None:
        problem = counted.problem
        if counted.areas_of and counted.areas_of is not student:  # the problem names that student
            problem = "Its areas are those of another student's data."
        return document(title, [*parts, paragraph(f"It could not be scored. {problem}")])
    parts += [
        f"<h2>{score.points:.0f} points of 100</h2>",
        table_html(score._shown().reset_index(names="Analysis")),
        paragraph(
            "An interval costs its width, plus 40 times the distance by which it misses the truth. "
            f"The interval score is the mean cost. {score._reading()}"
        ),
        image_html(score.figure()),
        "<h2>What was wrong with your tables</h2>",
    ]
    for trouble in student.key.troubles:
        parts.append(f"<h3>{escape(trouble.kind.capitalize())}</h3>")
        parts += [re.sub(r"`(\w+)`", r"<code>\1</code>", paragraph(t)) for t in trouble.lines()]
    parts += ["<h2>The reference analyses</h2>", paragraph(references_in_words(case))]
    return document(title, parts)
