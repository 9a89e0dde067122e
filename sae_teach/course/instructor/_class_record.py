"""What the instructor keeps of a class's case. Scoring needs this alone, and draws nothing anew."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from sae_teach._language import ENGLISH, current_language, tr
from sae_teach._writing import write_whole
from sae_teach.course.cases.score import Accuracy, Key
from sae_teach.course.cases.world import Trouble

_FORMAT = 1


@dataclass(frozen=True)
class Student:
    name: str
    file_name: str
    key: Key


def save_settings(folder: Path, case: str, seed: str) -> None:
    language = {} if current_language() == ENGLISH else {"language": current_language()}
    _save(folder / "instructor/class.json", {"case": case, "seed": seed, **language})


def load_settings(folder: Path) -> tuple[str, str] | None:
    """The case and the seed."""
    file = folder / "instructor/class.json"
    if not file.exists():
        return None
    record = _load(file, "case", "seed")
    return record["case"], record["seed"]


def load_language(folder: Path) -> str | None:
    """The language in which the class was written, if there is a class."""
    file = folder / "instructor/class.json"
    return _load(file, "language")["language"] if file.exists() else None


def save_student(folder: Path, student: Student) -> None:
    key = student.key
    record = {
        "student": student.name,
        "area": key.truth.index.name,
        "codes": key.truth.index.tolist(),
        "truth": key.truth.tolist(),
        "quantity": key.quantity,
        "fractions": key.fractions,
        "references": {name: each._asdict() for name, each in key.references.items()},
        "troubles": [asdict(each) for each in key.troubles],
    }
    _save(folder / f"instructor/truths/{student.file_name}.json", record)


def load_students(folder: Path) -> list[Student]:
    students = []
    for file in sorted(folder.glob("instructor/truths/[!.]*.json"), key=lambda each: each.stem):
        record = _load(
            file, "student", "area", "codes", "truth", "quantity", "fractions", "references",
            "troubles",
        )  # fmt: skip
        key = Key(
            pd.Series(record["truth"], pd.Index(record["codes"], name=record["area"])),
            record["quantity"],
            record["fractions"],
            {name: Accuracy(**each) for name, each in record["references"].items()},
            [Trouble(**each) for each in record["troubles"]],
        )
        students.append(Student(record["student"], file.stem, key))
    return students


def _save(file: Path, record: dict[str, Any]) -> None:
    write_whole(file, json.dumps({"format": _FORMAT, **record}).encode(), overwrite=False)


def _load(file: Path, *fields: str) -> dict[str, Any]:
    try:
        record = {"language": ENGLISH} | json.loads(file.read_bytes())
        if record["format"] <= _FORMAT:
            return {name: record[name] for name in fields}
    except (ValueError, LookupError, TypeError):
        raise ValueError(
            tr(
                "{file} is damaged. Restore it, or write the class anew in another folder, from "
                "the same seed and roster.",
                file=file,
            )
        ) from None
    raise ValueError(tr("{file} was written by a later release. Upgrade sae-teach.", file=file))
