"""The instructor's commands: what each calls, and what it prints."""

import sys
from datetime import datetime
from glob import escape
from pathlib import Path

from sae_teach import _checks as checks
from sae_teach._language import ENGLISH, current_language, speaking, tr
from sae_teach.course._advice import command
from sae_teach.course.instructor._assignment import write_assignment
from sae_teach.course.instructor._case_folders import write_class
from sae_teach.course.instructor._case_marks import score_class
from sae_teach.course.instructor._class_record import load_language, load_students
from sae_teach.course.instructor._collect import collect_notebooks
from sae_teach.course.instructor._nbgrader_config import configure
from sae_teach.course.instructor._reading import without_options
from sae_teach.course.instructor._rekey import rekey as rekey_assignments
from sae_teach.course.instructor._roster import read_roster
from sae_teach.course.instructor._senders import folder_name


def _print_safely(line: str) -> None:
    """Print a line without control characters, which a student's file name may contain."""
    print("".join(c if c.isprintable() else " " for c in line).rstrip())


def assignment(lesson: str, seed: int, folder: Path) -> None:
    path = write_assignment(lesson, seed, folder)
    print(tr("Wrote {path}", path=path))
    _next(folder, f"generate_assignment {path.stem}")
    _configure(folder)


def _next(folder: Path, arguments: str) -> None:
    step = f"{command('nbgrader', folder)} {arguments}"
    if folder == Path():
        print(tr("Next, in this folder: {step}", step=step))
    else:
        print(tr("Next, in {folder}: {step}", folder=folder, step=step))


def _configure(folder: Path) -> None:
    if advice := configure(folder):
        print(advice)


def collect(
    folder: Path, returned: Path, replace: bool, roster: Path | None, column: str | None
) -> None:
    students = None if roster is None else _read_students(roster.expanduser(), column)
    placed, left = collect_notebooks(folder, returned, replace, students)
    for each in placed:
        line = tr(
            "{student}: {assignment}, from {file}",
            student=each.student,
            assignment=each.assignment,
            file=each.name,
        )
        _print_safely(line if each.has_answers else tr("{line} (no answers)", line=line))
    print(
        tr(
            "Placed {placed} in {folder}. Not placed: {left}.",
            placed=len(placed),
            folder=folder / "submitted",
            left=len(left),
        )
    )
    for name, reason in left:
        _print_safely(f"  {name}: {reason}")
    _configure(folder)
    if replace and placed:
        print(tr("nbgrader keeps a replaced notebook's written mark. Mark its new answer again."))
    for name in sorted({each.assignment for each in placed}):
        there = {path.parent.name.casefold() for path in folder.glob(f"submitted/*/{escape(name)}")}
        for student in students or []:
            if folder_name(student).casefold() not in there:
                _print_safely(
                    tr("{student} has no notebook for {name}.", student=student, name=name)
                )
        _next(folder, f"autograde {'--force ' if replace else ''}{name}")


def rekey(folder: Path) -> None:
    changed = rekey_assignments(folder)
    for path in changed:
        print(tr("Updated {path}", path=path))
        _next(folder, f"generate_assignment --force {path.parent.name}")
    if not changed:
        print(tr("No hidden answer needs to change."))
    _configure(folder)


def _read_students(roster: Path, column: str | None) -> list[str]:
    with checks.quiet() as remarks:
        try:
            students = read_roster(roster, column)
        except ValueError as error:
            advice = tr(
                "A roster can always be a .txt file in UTF-8, with one student on each line."
            )
            raise ValueError(f"{without_options(error)} {advice}") from None
    for remark in dict.fromkeys(map(without_options, remarks)):
        _warn(remark)
    return students


def _warn(remark: str) -> None:
    print(tr("Warning: {remark}", remark=remark), file=sys.stderr)


def _language_of(folder: Path) -> str:
    """A class keeps the language in which it was first written."""
    language = load_language(folder) or current_language()
    if current_language() not in (ENGLISH, language):
        raise ValueError(
            tr(
                "{folder} was written in another language. Leave --language out to keep it.",
                folder=folder,
            )
        )
    return language


def case(name: str, roster: Path, column: str | None, seed: str | None, folder: Path) -> None:
    with speaking(_language_of(folder)):
        _case(name, roster, column, seed, folder)


def _case(name: str, roster: Path, column: str | None, seed: str | None, folder: Path) -> None:
    students = _read_students(roster, column)
    if seed is not None and len(seed) < 16:
        _warn(tr("A student could find so short a seed by trial. Leave --seed out for marks."))
    added = write_class(name, students, seed, folder)
    for gone in (each for each in load_students(folder) if each.name not in students):
        truth = folder / f"instructor/truths/{gone.file_name}.json"
        print(
            tr(
                "{student!r} is off the roster, and is still scored. To stop that, delete {truth}",
                student=gone.name,
                truth=truth,
            )
        )
    print(
        tr(
            "Wrote {added} of the roster's {count} folders in {folder}.",
            added=len(added),
            count=len(students),
            folder=folder / "students",
        )
    )
    print(
        tr("Give each student their own. Keep {folder} to yourself.", folder=folder / "instructor")
    )
    scoring = f'{command("sae-teach")} score "{folder}"'
    print(
        tr(
            "Put what they hand in into {folder}, and run: {scoring}",
            folder=folder / "returned",
            scoring=scoring,
        )
    )


def score(folder: Path, returned: Path | None, deadline: str | None) -> None:
    with speaking(_language_of(folder)):
        _score(folder, returned, deadline)


def _score(folder: Path, returned: Path | None, deadline: str | None) -> None:
    moment = None if deadline is None else _parse_deadline(deadline)
    target, marks = score_class(folder, returned, moment)
    defaults = {"student": tr("Nobody"), "file": "", "notes": ""}
    marks = marks.astype(dict.fromkeys(defaults, object)).fillna(defaults)
    for row in marks[(marks["status"] != "scored") | (marks["notes"] != "")].itertuples():
        file = f" {row.file}." if row.file else ""
        _print_safely(f"{row.student}: {row.status}.{file} {row.notes}")
    students = marks[marks["status"] != "unplaced"]
    print(
        tr(
            "Scored {scored} of {count} students.",
            scored=students["points"].count(),
            count=len(students),
        )
    )
    print(
        tr(
            "The marks are in {marks}, and their pages in {pages}.",
            marks=target / "marks.csv",
            pages=target / "feedback",
        )
    )


def _parse_deadline(text: str) -> datetime:
    """A date alone means the end of that day."""
    try:
        return datetime.fromisoformat(f"{text} 23:59:59.999" if len(text) <= 10 else text)
    except ValueError:
        raise ValueError(
            tr('Write --deadline as "2027-03-01 17:00", and not {text!r}.', text=text)
        ) from None
