"""Write a case for a class: a folder for each student, and the instructor's key."""

import hmac
import os
import secrets
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path

import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._progress_bar import repeat
from sae_teach._writing import write_whole
from sae_teach.course._processes import worker_pool
from sae_teach.course.cases.job import CASES, Case, case
from sae_teach.course.instructor import _class_record as record
from sae_teach.course.instructor._case_papers import notebook, rubric, student_brief
from sae_teach.course.instructor._class_record import Student
from sae_teach.course.instructor._roster import file_name
from sae_teach.report.spreadsheets import csv_bytes


def write_class(name: str, roster: list[str], seed: str | None, folder: Path) -> list[Student]:
    """Add what is missing, and replace nothing. Returns the students whose folders are new."""
    checks.one_of("case", name, CASES)
    seed = _settle_seed(folder, name, seed)
    students = {each.name: each for each in record.load_students(folder)}
    done = {s.name for s in students.values() if (folder / "students" / s.file_name).exists()}
    roster, added = [student for student in roster if student not in done], []
    jobs = _jobs(name, [seed_for(student, seed) for student in roster])
    for i, job in zip(repeat(len(roster), tr("Students"), True), jobs, strict=True):
        known = students.get(roster[i])
        if known is None:
            taken = {each.file_name for each in students.values()} | {*job.tables, "brief"}
            taken |= {path.name.casefold() for path in folder.glob("students/*")}
            known = students[roster[i]] = Student(roster[i], file_name(roster[i], taken), job._key)
            record.save_student(folder, known)
        elif not known.key.truth.round(8).equals(job._key.truth.round(8)):
            raise ValueError(
                tr(
                    "The folder students/{name} is gone, and this installation draws other data "
                    "from the seed. Put the folder back, or take that student off the roster.",
                    name=known.file_name,
                )
            )
        _write_folder(folder / "students" / known.file_name, job)
        added.append(known)

    _write_key(folder / "instructor", list(students.values()))
    if not (folder / "instructor/rubric.md").exists():
        write_whole(folder / "instructor/rubric.md", rubric(name).encode(), overwrite=False)
    (folder / "returned/late").mkdir(parents=True, exist_ok=True)
    return added


def seed_for(student: str, secret: str) -> int:
    """One student's seed tells nothing of another's, and is far too large to search for."""
    return int.from_bytes(hmac.digest(secret.encode(), student.encode(), "sha256")[:16])


def _jobs(name: str, seeds: list[int]) -> Iterator[Case]:
    """In order. A large class is drawn on several cores."""
    workers = min(os.cpu_count() or 1, len(seeds) // 10, 8)
    if workers < 2:
        yield from map(partial(case, name), seeds)
        return
    with worker_pool(workers) as pool:
        yield from pool.imap(partial(case, name), seeds)


def _settle_seed(folder: Path, name: str, seed: str | None) -> str:
    stored = record.load_settings(folder)
    if stored is None:
        seed = secrets.token_hex(16) if seed is None else seed
        record.save_settings(folder, name, seed)
        return seed
    if stored[0] != name:
        raise ValueError(
            tr(
                "{folder} holds the case {held}. Choose another folder for {name}.",
                folder=folder,
                held=stored[0],
                name=name,
            )
        )
    if seed not in (None, stored[1]):
        raise ValueError(
            tr(
                "{folder} was written from another seed. Leave --seed out to keep it.",
                folder=folder,
            )
        )
    return stored[1]


def _write_folder(target: Path, job: Case) -> None:
    """The folder appears whole, or not at all."""
    files = {
        f"{name}.csv": table.to_csv(index=False, lineterminator="\n")
        for name, table in job.tables.items()
    }
    files["brief.md"] = student_brief(job, target.name)
    files[f"{target.name}.ipynb"] = notebook(job, target.name)
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".", dir=target.parent) as scratch:
        draft = Path(scratch) / "draft"
        for name, text in files.items():
            write_whole(draft / name, text.encode(), overwrite=False)
        draft.rename(target)


def _write_key(folder: Path, students: list[Student]) -> None:
    """A key that is out of date, or has the instructor's notes in it, stays beside the new one."""
    rows = [
        (each.name, each.file_name, tr(t.kind), t.what, t.sign, t.repair, t.lesson)
        for each in sorted(students, key=lambda each: each.file_name)
        for t in each.key.troubles
    ]
    headings = ["student", "folder", "trouble", "what", "sign", "repair", "lessons"]
    content = csv_bytes(pd.DataFrame(rows, columns=headings))
    if all(old.read_bytes() != content for old in folder.glob("key*.csv")):
        names = (folder / ("key.csv" if n == 1 else f"key-{n}.csv") for n in count(1))
        write_whole(next(name for name in names if not name.exists()), content, overwrite=False)
