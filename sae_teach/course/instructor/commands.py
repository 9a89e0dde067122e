"""The instructor's commands: what each calls, and what it prints."""

import sys
from datetime import datetime
from glob import escape
from pathlib import Path

from sae_teach import _checks as checks
from sae_teach.course._advice import command
from sae_teach.course.instructor._assignment import write_assignment
from sae_teach.course.instructor._case_folders import write_class
from sae_teach.course.instructor._case_marks import score_class
from sae_teach.course.instructor._class_record import load_students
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
    print(f"Wrote {path}")
    _next(folder, f"generate_assignment {path.stem}")
    _configure(folder)


def _next(folder: Path, arguments: str) -> None:
    where = "this folder" if folder == Path() else folder
    print(f"Next, in {where}: {command('nbgrader', folder)} {arguments}")


def _configure(folder: Path) -> None:
    if advice := configure(folder):
        print(advice)


def collect(
    folder: Path, returned: Path, replace: bool, roster: Path | None, column: str | None
) -> None:
    students = None if roster is None else _read_students(roster.expanduser(), column)
    placed, left = collect_notebooks(folder, returned, replace, students)
    for each in placed:
        blank = "" if each.has_answers else " (no answers)"
        _print_safely(f"{each.student}: {each.assignment}, from {each.name}{blank}")
    print(f"Placed {len(placed)} in {folder / 'submitted'}. Not placed: {len(left)}.")
    for name, reason in left:
        _print_safely(f"  {name}: {reason}")
    _configure(folder)
    if replace and placed:
        print("nbgrader keeps a replaced notebook's written mark. Mark its new answer again.")
    for name in sorted({each.assignment for each in placed}):
        there = {path.parent.name.casefold() for path in folder.glob(f"submitted/*/{escape(name)}")}
        for student in students or []:
            if folder_name(student).casefold() not in there:
                _print_safely(f"{student} has no notebook for {name}.")
        _next(folder, f"autograde {'--force ' if replace else ''}{name}")


def rekey(folder: Path) -> None:
    changed = rekey_assignments(folder)
    for path in changed:
        print(f"Updated {path}")
        _next(folder, f"generate_assignment --force {path.parent.name}")
    if not changed:
        print("No hidden answer needs to change.")
    _configure(folder)


def _read_students(roster: Path, column: str | None) -> list[str]:
    with checks.quiet() as remarks:
        try:
            students = read_roster(roster, column)
        except ValueError as error:
            advice = "A roster can always be a .txt file in UTF-8, with one student on each line."
            raise ValueError(f"{without_options(error)} {advice}") from None
    for remark in dict.fromkeys(map(without_options, remarks)):
        print(f"Warning: {remark}", file=sys.stderr)
    return students


def case(name: str, roster: Path, column: str | None, seed: str | None, folder: Path) -> None:
    students = _read_students(roster, column)
    if seed is not None and len(seed) < 16:
        remark = "A student could find so short a seed by trial. Leave --seed out for marks."
        print(f"Warning: {remark}", file=sys.stderr)
    added = write_class(name, students, seed, folder)
    for gone in (each for each in load_students(folder) if each.name not in students):
        truth = folder / f"instructor/truths/{gone.file_name}.json"
        print(f"{gone.name!r} is off the roster, and is still scored. To stop that, delete {truth}")
    print(f"Wrote {len(added)} of the roster's {len(students)} folders in {folder / 'students'}.")
    print(f"Give each student their own. Keep {folder / 'instructor'} to yourself.")
    scoring = f'{command("sae-teach")} score "{folder}"'
    print(f"Put what they hand in into {folder / 'returned'}, and run: {scoring}")


def score(folder: Path, returned: Path | None, deadline: str | None) -> None:
    moment = None if deadline is None else _parse_deadline(deadline)
    target, marks = score_class(folder, returned, moment)
    defaults = {"student": "Nobody", "file": "", "notes": ""}
    marks = marks.astype(dict.fromkeys(defaults, object)).fillna(defaults)
    for row in marks[(marks["status"] != "scored") | (marks["notes"] != "")].itertuples():
        file = f" {row.file}." if row.file else ""
        _print_safely(f"{row.student}: {row.status}.{file} {row.notes}")
    students = marks[marks["status"] != "unplaced"]
    print(f"Scored {students['points'].count()} of {len(students)} students.")
    print(f"The marks are in {target / 'marks.csv'}, and their pages in {target / 'feedback'}.")


def _parse_deadline(text: str) -> datetime:
    """A date alone means the end of that day."""
    try:
        return datetime.fromisoformat(f"{text} 23:59:59.999" if len(text) <= 10 else text)
    except ValueError:
        raise ValueError(f'Write --deadline as "2027-03-01 17:00", and not {text!r}.') from None
