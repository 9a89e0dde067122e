"""The sae-teach command."""

import argparse
import os
import subprocess
import sys
from collections.abc import Sequence
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

from sae_teach import _checks as checks
from sae_teach.course._materials import copy_course
from sae_teach.course._progress import run_sheet
from sae_teach.course.cases._job import CASES
from sae_teach.course.instructor._assignment import write_assignment
from sae_teach.course.instructor._case_folders import write_class
from sae_teach.course.instructor._case_marks import score_class
from sae_teach.course.instructor._class_record import load_students
from sae_teach.course.instructor._rekey import rekey
from sae_teach.course.instructor._roster import read_roster

_FIRST_LESSON = "notebooks/00_start_here.ipynb"


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options, rest = parser.parse_known_args(arguments)
    if options.command == "score" and not options.returned and rest and rest[0][:1] != "-":
        options.returned = Path(rest.pop(0))  # argparse misses it after an option
    if rest and options.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    folder = options.folder.expanduser()
    try:
        if options.command == "init":
            _init(folder, not options.no_solutions)
        elif options.command == "progress":
            _progress(folder, options.timeout)
        elif options.command == "assignment":
            path = write_assignment(options.lesson, options.seed, folder)
            print(f"Wrote {path}\nNext, in {folder}: nbgrader generate_assignment {path.stem}")
        elif options.command == "rekey":
            _rekey(folder)
        elif options.command == "case":
            _case(options.case, options.roster.expanduser(), options.column, options.seed, folder)
        elif options.command == "score":
            _score(folder, options.returned and options.returned.expanduser(), options.deadline)
        else:
            return _lab(folder, rest)
    except (ValueError, OSError) as error:
        print(f"sae-teach: {error}", file=sys.stderr)
        return 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("sae-teach", description="A course in small area estimation.")
    parser.add_argument("--version", action="version", version=version("sae-teach"))
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, text: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=text, description=text, allow_abbrev=False)

    init = command("init", "Copy the course into DIR. No file there is ever replaced.")
    init.add_argument("--no-solutions", action="store_true", help="leave the worked answers out")
    lab = command("lab", "Open the course in JupyterLab, which gets any further options.")
    progress = command("progress", "Run your exercise sheets, and show which checks pass.")
    progress.add_argument("--timeout", type=int, default=60, help="seconds for a cell (60)")
    assignment = command("assignment", "Write an nbgrader source assignment on a fresh sample.")
    assignment.add_argument("lesson", help="the number of a lesson that has exercises, such as 08")
    assignment.add_argument("--seed", type=int, required=True, help="keep it from the students")
    keys = command("rekey", "Update the hidden answers of assignments from an earlier release.")
    case = command("case", "Write a case for a class: other data for each student, and a key.")
    case.add_argument("case", metavar="NAME", choices=CASES, help=", ".join(CASES))
    case.add_argument("--roster", type=Path, required=True, help="a table, or a .txt of names")
    case.add_argument("--column", help="the roster's column that has the students")
    case.add_argument("--seed", help="any secret text; by default one is made, and kept in DIR")
    score = command("score", "Score a class's returned tables. No student's code is run.")
    score.add_argument("--deadline", help='files changed after it are late: "2027-03-01 17:00"')
    for each in (init, assignment, keys, case, score):
        each.add_argument("folder", metavar="DIR", type=Path)
    score.add_argument(
        "returned", metavar="RETURNED", type=Path, nargs="?", help="by default DIR/returned"
    )
    for each in (lab, progress):
        each.add_argument("folder", metavar="DIR", type=Path, nargs="?", default=Path())
    return parser


def _init(folder: Path, solutions: bool) -> None:
    added, differing = copy_course(folder, solutions)
    print(f"Added {len(added)} file{'s' * (len(added) != 1)} to {folder}.")
    if differing:
        print("These differ from the course's, and are kept. For a fresh copy, rename one first:")
        print("\n".join(f"  {name.as_posix()}" for name in differing))
    print(f'To start: sae-teach lab "{folder}"')


def _rekey(folder: Path) -> None:
    changed = rekey(folder)
    for path in changed:
        print(f"Updated {path}")
        print(f"Next, in {folder}: nbgrader generate_assignment --force {path.parent.name}")
    if not changed:
        print("No hidden answer needs to change.")


def _case(name: str, roster: Path, column: str | None, seed: str | None, folder: Path) -> None:
    with checks.quiet() as remarks:
        students = read_roster(roster, column)
    if seed is not None and len(seed) < 16:
        remarks.append("A student could find so short a seed by trial. Leave --seed out for marks.")
    for remark in dict.fromkeys(remarks):
        print(f"Warning: {remark}", file=sys.stderr)
    added = write_class(name, students, seed, folder)
    for gone in (each for each in load_students(folder) if each.name not in students):
        truth = folder / f"instructor/truths/{gone.file_name}.json"
        print(f"{gone.name!r} is off the roster, and is still scored. To stop that, delete {truth}")
    print(f"Wrote {len(added)} of the roster's {len(students)} folders in {folder / 'students'}.")
    print(f"Give each student their own. Keep {folder / 'instructor'} to yourself.")
    print(f'Put what they hand in into {folder / "returned"}, and run: sae-teach score "{folder}"')


def _score(folder: Path, returned: Path | None, deadline: str | None) -> None:
    target, marks = score_class(folder, returned, None if deadline is None else _moment(deadline))
    words = {"student": "Nobody", "file": "", "notes": ""}
    marks = marks.astype(dict.fromkeys(words, object)).fillna(words)
    for row in marks[(marks["status"] != "scored") | (marks["notes"] != "")].itertuples():
        line = f"{row.student}: {row.status}.{f' {row.file}.' if row.file else ''} {row.notes}"
        print("".join(c if c.isprintable() else " " for c in line).rstrip())
    students = marks[marks["status"] != "unplaced"]
    print(f"Scored {students['points'].count()} of {len(students)} students.")
    print(f"The marks are in {target / 'marks.csv'}, and their pages in {target / 'feedback'}.")


def _moment(text: str) -> datetime:
    """A date alone means the end of that day."""
    try:
        return datetime.fromisoformat(f"{text} 23:59:59.999" if len(text) <= 10 else text)
    except ValueError:
        raise ValueError(f'Write --deadline as "2027-03-01 17:00", and not {text!r}.') from None


def _lab(folder: Path, options: list[str]) -> int:
    if not (folder / "notebooks").is_dir():
        raise ValueError(
            f"The course is not in {folder.resolve()}. Make a copy with: sae-teach init DIR. "
            "Write JupyterLab's options with an equals sign, as in --port=8890."
        )
    ours = [f"--ServerApp.root_dir={folder.resolve()}"]
    ours += [f"--LabApp.default_url=/lab/tree/{_FIRST_LESSON}"] * (folder / _FIRST_LESSON).exists()
    ours += ["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    given = {option.partition("=")[0] for option in options}
    command = [sys.executable, "-m", "jupyterlab", *options]
    command += [option for option in ours if option.partition("=")[0] not in given]
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the course's matrices are small
    if os.name != "nt":
        os.execv(sys.executable, command)
    return subprocess.call(command)


def _progress(folder: Path, timeout: int) -> None:
    if timeout < 1:
        raise ValueError("--timeout must be 1 second or more.")
    within = folder / "exercises" if (folder / "exercises").is_dir() else folder
    is_lessons = within.resolve().name == "notebooks"
    sheets = [] if is_lessons else sorted(within.glob("[0-9][0-9]_*.ipynb"))
    if not sheets:
        raise ValueError(
            f"There are no exercise sheets in {folder.resolve()}. Name the course's folder."
        )
    passed: dict[str, bool] = {}
    for path in sheets:
        statuses, problems = run_sheet(path, timeout)
        print(
            f"{path.stem:36} {list(statuses.values()).count('correct')} of {len(statuses)}",
            flush=True,
        )
        if problems or set(statuses.values()) != {"unanswered"}:
            lines = [f"{name} {status}" for name, status in statuses.items()] + problems
            print("\n".join(f"    {line}" for line in lines), flush=True)
        passed |= {
            name: passed.get(name, False) or status == "correct"
            for name, status in statuses.items()
        }
    print(f"{sum(passed.values())} of {len(passed)} checks pass.")
