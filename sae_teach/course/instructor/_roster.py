"""Read a class list, and give each student a name that is safe for a file."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from pathlib import Path

from sae_teach import _checks as checks
from sae_teach.files import read_table
from sae_teach.files.delimited import open_text

_HEADINGS = ["student", "name", "full name", "id", "email"]
_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d|late")  # by Windows, and for late work


def read_roster(file: Path, column: str | None) -> list[str]:
    """A .txt file has a student on each line. Any other is a table with a row of headings."""
    if file.suffix.lower() == ".txt" and column is None:
        with open_text(file, None) as opened:
            lines = [" ".join(row).strip() for row in csv.reader(opened, delimiter="\t")]
        names = [line for line in lines if line]
        names = names[1:] if names and names[0].lower() in _HEADINGS else names
    else:
        names = _column(file, column)
    if not names:
        raise ValueError(f"{file} lists no student.")
    names = [unicodedata.normalize("NFC", " ".join(name.split())) for name in names]
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(
            f"{file} lists {checks.listing(twice)} more than once. Tell them apart, or choose a "
            "column of student numbers with --column."
        )
    return names


def _column(file: Path, column: str | None) -> list[str]:
    table = read_table(file, header=1)
    known = {name.lower(): name for name in table.columns}
    column = column or next((known[name] for name in _HEADINGS if name in known), None)
    if column is None:
        raise ValueError(
            f"Which column of {file} has the students? Its headings are "
            f"{checks.listing(table.columns, 30)}. Name one with --column. A bare list of names "
            "needs the heading 'student', or a file name that ends in .txt."
        )
    table = read_table(file, header=1, text=[column])
    values = table.loc[table.iloc[:, 0] != "Points Possible", column]  # a row that Canvas adds
    if values.isna().any():
        first = " ".join(table.loc[values.isna().idxmax()].dropna().astype(str))[:60]
        raise ValueError(
            f"{values.isna().sum()} of the rows in {file} have no {column!r}, such as: {first}"
        )
    return values.tolist()


def words(text: str) -> str:
    """Lower case, with no accents, and a hyphen for everything but letters and digits."""
    unaccented = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
    unaccented = unicodedata.normalize("NFC", unaccented)
    kept = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in unaccented)
    return "-".join(kept.split())


def file_name(student: str, taken: Collection[str]) -> str:
    stem = words(student)[:40].strip("-") or "student"
    name, number = stem, 1
    while name in taken or _RESERVED.fullmatch(name):
        number += 1
        name = f"{stem}-{number}"
    return name
