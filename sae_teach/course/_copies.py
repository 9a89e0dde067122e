"""Make a learner's copy of the course, and renew it without touching their work.

A file is unchanged if its digest is one that the course has had under that name. `_history.json`
lists those up to the last release. A copy's own record adds any that it was given since.
"""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from sae_teach._language import current_language, languages
from sae_teach._paths import course_root
from sae_teach._writing import keep_copy, write_whole
from sae_teach.course._materials import course_files

HISTORY = Path(__file__).with_name("_history.json")
EARLIER, _RECORD, _FORMAT = ".sae-teach/earlier", ".sae-teach/record.json", 1
_MARKS = ("tags", "slides", "stops")


def digest(name: str, content: bytes) -> str:
    """For a notebook, of its cells' text, tags and slides. Running it is no change."""
    if name.endswith(".ipynb"):
        with suppress(ValueError, LookupError, TypeError, AttributeError):
            cells = json.loads(content)["cells"]
            written = [text for cell in cells if (text := "".join(cell["source"])).strip()]
            marks = ([cell["metadata"].get(key) or [] for key in _MARKS] for cell in cells)
            content = json.dumps([*written, *filter(any, marks)], sort_keys=True).encode()
    return _hash(content)


def is_edited(name: str, content: bytes, current: Path) -> bool:
    known = [*json.loads(HISTORY.read_bytes()).get(name, []), digest(name, current.read_bytes())]
    return digest(name, content) not in known


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


class _Record:
    """For each file: the digests that this copy was given, and the hash of the latest's bytes."""

    def __init__(self, folder: Path) -> None:
        self._file = folder / _RECORD
        self.given: dict[str, list[str]] = {}
        self.latest: dict[str, str] = {}
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            stored = json.loads(self._file.read_bytes())  # without it, more files count as worked
            if stored["format"] == _FORMAT:
                given = {name: list(map(str, each)) for name, each in stored["given"].items()}
                self.given, self.latest = given, dict(stored["latest"])

    def add(self, name: str, content: bytes) -> None:
        new = digest(name, content)
        self.given[name] = [*(each for each in self.given.get(name, []) if each != new), new]
        self.latest[name] = _hash(content)

    def save(self) -> None:
        stored = {"format": _FORMAT, "given": self.given, "latest": self.latest}
        content = json.dumps(stored, indent=1, sort_keys=True).encode()
        if self.given and not (self._file.is_file() and self._file.read_bytes() == content):
            write_whole(self._file, content, overwrite=True)


def copy_course(folder: Path, solutions: bool) -> tuple[list[str], list[str]]:
    """Add the files that are missing. Returns those, and the ones that are there but differ."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder.")
    record, added, differing = _Record(folder), [], []
    for name, source in course_files(solutions, current_language()).items():
        path, new = folder / name, source.read_bytes()
        if not os.path.lexists(path):
            write_whole(path, new, overwrite=False)
            added.append(name)
        old = path.read_bytes() if path.is_file() and os.access(path, os.R_OK) else b""
        if old == new and not source.samefile(path):
            record.add(name, new)
        elif digest(name, old) != digest(name, new):
            differing.append(name)
    record.save()
    return added, differing


@dataclass
class Update:
    added: list[str] = field(default_factory=list)
    renewed: list[str] = field(default_factory=list)
    offered: dict[str, str] = field(default_factory=dict)
    failed: list[str] = field(default_factory=list)


def update_course(folder: Path) -> Update:
    """Each step is whole, and the record comes last. So a second run finishes a broken one."""
    if not ((folder / "notebooks").is_dir() or (folder / "exercises").is_dir()):
        raise ValueError(f"The course is not in {folder.resolve()}. For a copy: sae-teach init DIR")
    if folder.samefile(course_root()):
        raise ValueError(f"{folder.resolve()} is the course's own source. Renew it with git.")
    record, done, history = _Record(folder), Update(), json.loads(HISTORY.read_bytes())
    files: dict[str, Path] = {}
    for language in languages():
        if language == current_language() or (folder / "notebooks" / language).is_dir():
            files |= course_files((folder / "solutions").is_dir(), language)
    for name, source in files.items():
        new, given = source.read_bytes(), record.given.get(name, [])
        new_digest = digest(name, new)
        known = {*history.get(name, []), *given, new_digest}
        try:
            if not os.path.lexists(folder / name):
                write_whole(folder / name, new, overwrite=False)
                done.added.append(name)
            elif (old := _unchanged(folder / name, name, known)) is not None:
                current = digest(name, old) == new_digest
                if old != new and not (current and record.latest.get(name) == _hash(new)):
                    _renew(folder, name, old, new)
                    done.renewed.append(name)
            elif given[-1:] != [new_digest] and len(known) > 1:
                done.offered[name] = _offer(folder, name, new, known)
        except OSError:
            done.failed.append(name)
        else:
            record.add(name, new)
    record.save()
    return done


def _unchanged(path: Path, name: str, known: set[str]) -> bytes | None:
    """The file's content, unless the learner has changed it or put a link in its place."""
    if path.is_symlink() or not path.is_file():
        return None
    content = path.read_bytes()
    return content if digest(name, content) in known else None


def _renew(folder: Path, name: str, old: bytes, new: bytes) -> None:
    """The old file is kept, since a notebook that was only run still holds that run's outputs."""
    keep_copy(folder / EARLIER / name, old)
    if (folder / name).read_bytes() != old:
        raise OSError(f"{name} was saved just now.")
    write_whole(folder / name, new, overwrite=True)


def _offer(folder: Path, name: str, new: bytes, known: set[str]) -> str:
    """Beside the learner's file, and never over an earlier offer in which they have worked."""
    for number in count(1):
        offer = Path(name).with_stem(f"{Path(name).stem}.new{number if number > 1 else ''}")
        if not os.path.lexists(folder / offer):
            write_whole(folder / offer, new, overwrite=False)
            break
        if (old := _unchanged(folder / offer, name, known)) is not None:
            if old != new:
                _renew(folder, offer.as_posix(), old, new)
            break
    return offer.as_posix()
