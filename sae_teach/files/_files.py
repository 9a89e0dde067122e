"""Look at a user's file before opening it: does it exist, what is it, and how large?"""

import zipfile
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from sae_teach import _checks as checks

File: TypeAlias = str | PathLike[str]


def existing(path: File, max_mb: float) -> tuple[Path, bytes]:
    """The path and the file's first bytes, if it is no larger than the limit, zipped or not."""
    if not checks.is_number(max_mb) or max_mb <= 0:
        raise ValueError(f"max_mb must be a number above 0; got {max_mb!r}.")
    if not isinstance(path, str | PathLike):
        raise ValueError(f"Expected the path of a file, but got a {type(path).__name__}.")
    path = Path(path).expanduser()
    if not path.is_file():
        others = [each.name for each in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = " It is a folder." if path.is_dir() else checks.suggestion(path.name, others)
        raise FileNotFoundError(f"There is no file {path.resolve()}.{hint}")
    within_limit(path, path.stat().st_size, max_mb, "is")
    with path.open("rb") as file:
        start = file.read(512)
    if not start:
        raise ValueError(f"{path.name} is empty.")
    if is_zip(start):
        within_limit(path, sum(each.file_size for each in members(path)), max_mb, "unzips to")
    return path, start


def within_limit(path: Path, size: int, max_mb: float, verb: str) -> None:
    if size > max_mb * 1e6:
        raise ValueError(
            f"{path.name} {verb} {size / 1e6:,.1f} MB, and the limit is {max_mb:g} MB. Keep only "
            "the rows and columns that you need, or raise max_mb if you have the memory."
        )


def is_zip(start: bytes) -> bool:
    return start.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def members(path: Path) -> list[zipfile.ZipInfo]:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.infolist()
    except zipfile.BadZipFile:
        raise ValueError(f"{path.name} is damaged or incomplete. Save or copy it again.") from None
