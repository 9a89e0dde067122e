"""Read the files that come back, from a folder or a zip. Nothing is unpacked to the disk."""

import io
import os
import re
import time
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from sae_teach._language import tr

MAX_MB, _MAX_MB_OF_A_STUDENT = 50, 100
_HIDDEN = re.compile(r"(^|/)(\.(?!\.?/)|__MACOSX/|__pycache__/|~\$)")


class Entry(NamedTuple):
    """A returned file, or the reason why it was not read. Its name is only ever shown."""

    name: str
    changed: float
    content: bytes = b""
    problem: str = ""


def files_in(folder: Path) -> list[Path]:
    """The files and links at any depth, except hidden ones. No link is followed."""
    paths = (Path(top, name) for top, dirs, files in os.walk(folder) for name in dirs + files)
    files = (path for path in paths if path.is_symlink() or not path.is_dir())
    return sorted(f for f in files if not _HIDDEN.search(f.relative_to(folder).as_posix()))


def entries(returned: Path) -> Iterator[Entry]:
    if returned.is_file() and zipfile.is_zipfile(returned):
        yield from _in_zip(returned, "")
    elif returned.is_dir():
        for path in files_in(returned):
            name = path.relative_to(returned).as_posix()
            if path.is_symlink() or not path.is_file() or not os.access(path, os.R_OK):
                yield Entry(name, 0, problem=tr("It is a link, or cannot be opened."))
                continue
            with path.open("rb") as file:
                yield from _unpacked(_entry(name, path.stat().st_mtime, file))
    elif returned.is_file():
        with returned.open("rb") as file:
            yield from _unpacked(_entry(returned.name, returned.stat().st_mtime, file))
    else:
        raise ValueError(tr("There is no folder or file {path}.", path=returned.resolve()))


def _entry(name: str, changed: float, file: IO[bytes]) -> Entry:
    content = file.read(MAX_MB * 10**6 + 1)
    if len(content) > MAX_MB * 10**6:
        return Entry(name, changed, problem=tr("It is over {size} MB.", size=MAX_MB))
    return Entry(name, changed, content)


def _unpacked(entry: Entry) -> Iterator[Entry]:
    """Yield the entry, or its files if it is a student's zip. A zip within that stays closed."""
    if entry.content and entry.name.lower().endswith(".zip"):
        yield from _in_zip(io.BytesIO(entry.content), f"{entry.name}/")
    else:
        yield entry


def _in_zip(source: Path | IO[bytes], prefix: str) -> Iterator[Entry]:
    damaged = tr("It is damaged, or has a password.")
    try:
        archive = zipfile.ZipFile(source)
    except Exception:  # whatever one file holds, the others are still placed
        yield Entry(prefix or tr("The zip"), 0, problem=damaged)
        return
    with archive:
        if prefix and sum(m.file_size for m in archive.infolist()) > _MAX_MB_OF_A_STUDENT * 10**6:
            yield Entry(
                prefix[:-1],
                0,
                problem=tr("It unzips to over {size} MB.", size=_MAX_MB_OF_A_STUDENT),
            )
            return
        for member in archive.infolist():
            name = member.filename
            with suppress(UnicodeError):  # some programs write UTF-8 and do not say so
                name = name if member.flag_bits & 0x800 else name.encode("cp437").decode()
            name = prefix + name.replace("\\", "/")
            if name.endswith("/") or _HIDDEN.search(name):
                continue
            try:
                with archive.open(member) as file:
                    entry = _entry(name, time.mktime((*member.date_time, 0, 0, -1)), file)
            except Exception as error:
                full = isinstance(error, MemoryError)
                entry = Entry(name, 0, problem=tr("The memory ran out.") if full else damaged)
            yield from [entry] if prefix else _unpacked(entry)
