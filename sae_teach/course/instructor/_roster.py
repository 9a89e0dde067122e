"""Read a class list, and give each student a name that is safe for a file."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from functools import cache
from pathlib import Path

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach.files import formats, read_table
from sae_teach.files.delimited import open_text

_HEADINGS = ["student", "name", "full name", "id", "email", "estudiante", "nombre"]
_TOP = 5  # rows in which the heading is looked for
_CANVAS_ROW = "Points Possible"  # stands among the students in its export
_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d|late")  # by Windows, and for late work


def read_roster(file: Path, column: str | None) -> list[str]:
    """A .txt file has a student on each line. Any other is a table with a row of headings."""
    lines = []
    if formats.kind_of(*formats.existing_file(file, 500)) == "text":
        with open_text(file, None) as opened:
            rows = csv.reader((line.lstrip("\ufeff") for line in opened), delimiter="\t")
            lines = [line for row in rows if (line := " ".join(row).strip().rstrip(",;"))]
    wanted = [column.lower()] if column else _HEADINGS
    heading = [line for line in lines[:_TOP] if line.lower() in wanted][:1]
    # Under a lone heading, a comma is a part of the name.
    if heading or file.suffix.lower() == ".txt" and column is None:
        below = lines[lines.index(heading[0]) :] if heading else lines
        names = [line for line in below if line not in [*heading, _CANVAS_ROW]]
        if names and re.match(r"(?i)total\b", names[-1]):
            checks.warn(
                tr(
                    "{name!r} is taken for a student. Delete its row if it is a total.",
                    name=names[-1],
                )
            )
    else:
        names = _column(file, wanted)
    if not names:
        raise ValueError(tr("{file} lists no student.", file=file))
    names = [unicodedata.normalize("NFC", " ".join(name.split())) for name in names]
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(
            tr(
                "{file} lists {names} more than once. Tell them apart, or choose a column of "
                "student numbers with --column.",
                file=file,
                names=checks.listing(twice),
            )
        )
    return names


def _column(file: Path, wanted: list[str]) -> list[str]:
    """The values under the first of the `wanted` headings that the table has."""
    for header in (*range(1, _TOP + 1), None):  # None: wherever `read_table` finds the header
        try:
            with checks.quiet():
                table = read_table(file, header=header)
        except ValueError:
            if header is None:
                raise
            continue
        known = {name.lower(): name for name in table.columns}
        if found := [known[name] for name in wanted if name in known]:
            break
    else:
        raise ValueError(
            tr(
                "Which column of {file} has the students? Its headings are {headings}. Name one "
                "with --column. A bare list of names needs the heading 'student', or a file name "
                "that ends in .txt.",
                file=file,
                headings=checks.listing(table.columns, 30),
            )
        )
    column = found[0]
    table = read_table(file, header=header, text=[column])
    values = table.loc[table.iloc[:, 0] != _CANVAS_ROW, column]
    if values.isna().any():
        first = " ".join(table.loc[values.isna().idxmax()].dropna().astype(str))[:60]
        raise ValueError(
            tr(
                "{count} of the rows in {file} have no {column!r}, such as: {first}",
                count=values.isna().sum(),
                file=file,
                column=column,
                first=first,
            )
        )
    return values.tolist()


def words(text: str) -> str:
    """Lower case, with no accents, and a hyphen for everything but letters and digits."""
    unaccented = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
    unaccented = unicodedata.normalize("NFC", unaccented)
    kept = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in unaccented)
    return "-".join(kept.split())


@cache
def words_of(name: str) -> tuple[str, ...]:
    return tuple(words(name).split("-"))


def file_name(student: str, taken: Collection[str]) -> str:
    stem = words(student)[:40].strip("-") or "student"
    name, number = stem, 1
    while name in taken or _RESERVED.fullmatch(name):
        number += 1
        name = f"{stem}-{number}"
    return name
