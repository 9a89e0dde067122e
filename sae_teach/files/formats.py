"""Look at a user's file before opening it: does it exist, what is it, and how large?"""

import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach._types import File

_KIND_BY_MEMBER = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
_SIGNED = [  # a kind, its program if it is a statistical one, and how its files start
    ("xls", "", rb"\xd0\xcf\x11\xe0"),
    ("dta", "Stata", rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01"),
    ("sav", "SPSS", rb"\$FL[23]"),
    ("por", "SPSS portable", rb".{456,480}SPSSPORT"),
    ("sas7bdat", "SAS", rb"\x00{12}\xc2\xea\x81"),
    ("xport", "SAS transport", rb"HEADER RECORD\*{7}LIB"),
    ("parquet", "", rb"PAR[1E][\x00-\x1f]"),
]
PROGRAMS = {kind: program for kind, program, _ in _SIGNED if program}
_REFUSED = {
    rb"PK\x03\x04|PK\x05\x06|\x1f\x8b": phrase(
        "{file} is compressed and is no workbook. Unzip it first."
    ),
    rb"%PDF": phrase("{file} is a PDF. Look for the same table as a workbook or CSV."),
    rb"[\x03\x30\x31\x83\x8b\xf5].[\0-\x0c][\0-\x1f].{8}\0\0": phrase(
        "{file} is a dBase table. Save it as xlsx."
    ),
}
_IS = phrase("{file} is {size:,.1f} MB, and the limit is {limit:g} MB.")
_UNZIPS = phrase("{file} unzips to {size:,.1f} MB, and the limit is {limit:g} MB.")


class UnclearDecimalError(ValueError):
    """Nothing shows whether a mark in a column's numbers is for decimals or for thousands."""


class SeveralSheetsError(ValueError):
    """A workbook has tables on several sheets. `sheets` names all its sheets of cells."""

    def __init__(self, message: str, sheets: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.sheets = sheets


def existing_file(path: File, max_mb: float) -> tuple[Path, bytes]:
    """Give the path and the first bytes. Refuse a file over the limit, zipped or unzipped."""
    if not checks.is_number(max_mb) or max_mb <= 0:
        raise ValueError(f"max_mb must be a number above 0; got {max_mb!r}.")
    if not isinstance(path, str | PathLike):
        raise ValueError(f"Expected the path of a file, but got a {type(path).__name__}.")
    path = Path(path).expanduser()
    if not path.is_file():
        others = [each.name for each in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = (
            " " + tr("It is a folder.") if path.is_dir() else checks.suggestion(path.name, others)
        )
        raise FileNotFoundError(tr("There is no file {path}.", path=path.resolve()) + hint)
    check_size(path, path.stat().st_size, max_mb, _IS)
    try:
        with path.open("rb") as file:
            start = file.read(1024)
    except PermissionError:
        raise PermissionError(
            tr(
                "{path} cannot be opened. If it is open in Excel or another program, close it.",
                path=path,
            )
        ) from None
    if not start:
        raise ValueError(tr("{file} is empty.", file=path.name))
    if is_zip(start):
        check_size(path, sum(each.file_size for each in members(path)), max_mb, _UNZIPS)
    return path, start


def check_size(path: Path, size: int, max_mb: float, fault: str) -> None:
    """`fault` is a `phrase` with the placeholders file, size and limit."""
    if size > max_mb * 1e6:
        advice = tr(
            "Keep only the rows and columns that you need, or raise max_mb if you have the memory."
        )
        raise ValueError(tr(fault, file=path.name, size=size / 1e6, limit=max_mb) + " " + advice)


@contextmanager
def errors_replaced(message: str) -> Iterator[None]:
    """Turn any error from another library into a ValueError with this message."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (KeyboardInterrupt, SystemExit, MemoryError, PermissionError):
        raise
    except BaseException:  # a panic in Rust is no Exception
        raise ValueError(message) from None


def kind_of(path: Path, start: bytes) -> str:
    """A table's format, by its content. Anything unknown may be "text"."""
    for member in members(path) if is_zip(start) else []:
        if member.filename in _KIND_BY_MEMBER:
            return _KIND_BY_MEMBER[member.filename]
    for sign, refusal in _REFUSED.items():
        if re.match(sign, start, re.S):
            raise ValueError(tr(refusal, file=path.name))
    return next((kind for kind, _, sign in _SIGNED if re.match(sign, start, re.S)), "text")


def is_zip(start: bytes) -> bool:
    return start.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def members(path: Path) -> list[zipfile.ZipInfo]:
    damaged = tr("{file} is damaged or incomplete. Save or copy it again.", file=path.name)
    with errors_replaced(damaged), zipfile.ZipFile(path) as archive:
        return archive.infolist()
