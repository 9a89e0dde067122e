"""List the files that a learning platform gives, and find the student's name in each path."""

import io
import os
import re
import time
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

MAX_MB = 50
_CLUTTER = re.compile(r"(^|/)(\.(?!\.?/)|__MACOSX/|__pycache__/|~\$)")
_PLATFORMS = [
    r"(?P<name>[^/]+?)_(?P<number>\d+)_assignsubmission_",  # Moodle
    r"_(?P<name>[^/_]+)_attempt_\d{4}-\d\d-\d\d-",  # Blackboard
    r"(?:^|/)(?P<number>\d+)-\d+ - (?P<name>[^/]+?) ?- ",  # Brightspace
    r"(?:^|/)(?P<name>[^/_\d][^/_]*)_(?:LATE_|late_)?(?P<number>\d{3,})_\d{3,}_",  # Canvas
]


class Entry(NamedTuple):
    """A returned file, or the reason why it was not read. Its name is only ever shown."""

    name: str
    changed: float
    content: bytes = b""
    problem: str = ""


def entries(returned: Path) -> Iterator[Entry]:
    if returned.is_file() and zipfile.is_zipfile(returned):
        yield from _in_zip(returned, "")
    elif returned.is_dir():
        paths = (Path(top, name) for top, dirs, files in os.walk(returned) for name in dirs + files)
        for path in sorted(paths):
            name = path.relative_to(returned).as_posix()
            if _CLUTTER.search(name) or path.is_dir() and not path.is_symlink():
                continue
            if path.is_symlink() or not path.is_file() or not os.access(path, os.R_OK):
                yield Entry(name, 0, problem="It is a link, or cannot be opened.")
                continue
            with path.open("rb") as file:
                yield from _unpacked(_entry(name, path.stat().st_mtime, file))
    else:
        raise ValueError(f"{returned} is neither a folder nor a zip.")


def _entry(name: str, changed: float, file: IO[bytes]) -> Entry:
    content = file.read(MAX_MB * 10**6 + 1)
    if len(content) > MAX_MB * 10**6:
        return Entry(name, changed, problem=f"It is over {MAX_MB} MB.")
    return Entry(name, changed, content)


def _unpacked(entry: Entry) -> Iterator[Entry]:
    """A student's own zip is opened, but not a zip within that."""
    if entry.content and entry.name.lower().endswith(".zip"):
        yield from _in_zip(io.BytesIO(entry.content), f"{entry.name}/")
    else:
        yield entry


def _in_zip(source: Path | IO[bytes], prefix: str) -> Iterator[Entry]:
    damaged = "It is damaged, or has a password."
    try:
        archive = zipfile.ZipFile(source)
    except Exception:  # whatever one file holds, the others are still placed
        yield Entry(prefix or "The zip", 0, problem=damaged)
        return
    with archive:
        for member in archive.infolist():
            name = member.filename
            with suppress(UnicodeError):  # some programs write UTF-8 and do not say so
                name = name if member.flag_bits & 0x800 else name.encode("cp437").decode()
            name = prefix + name.replace("\\", "/")
            if name.endswith("/") or _CLUTTER.search(name):
                continue
            try:
                with archive.open(member) as file:
                    entry = _entry(name, time.mktime((*member.date_time, 0, 0, -1)), file)
            except Exception:
                entry = Entry(name, 0, problem=damaged)
            yield from [entry] if prefix else _unpacked(entry)


def student_in(path: str, assignment: str, wrapper: int) -> tuple[str, str]:
    """A name, which may be empty, and any number that the platform gives the student.

    The first `wrapper` folders hold the whole class, and name nobody.
    """
    for pattern in _PLATFORMS:
        if found := re.search(pattern, path):
            return found["name"].strip(), found.groupdict().get("number", "")
    spelled = r"[\W_]*".join(map(re.escape, assignment.split("_")))
    for part in path.split("/")[wrapper:]:
        part = re.sub(r"(?i)(\.(ipynb|zip|json|txt))+$", "", part)
        part = re.sub(rf"(?i){spelled}|\(\d+\)|\bcopy\d*\b", "", part).strip(" _-.")
        if any(map(str.isalnum, part)) and part.lower() not in ("late", "submitted", "untitled"):
            return part, ""
    return "", ""
