"""Find the course's notebooks, and copy them for a learner."""

import json
import os
from pathlib import Path

from sae_teach._writing import write_whole
from sae_teach.data._catalogue import course_root

_PATTERNS = ["notebooks/[0-9][0-9]_*.ipynb", "exercises/[0-9][0-9]_*.ipynb", "docs/*.*"]
_PATTERNS += ["datasets/*.*", "datasets/*/*.*", "LICENSE", "notebooks/primer.ipynb"]
_PATTERNS += ["exercises/case_[0-9]_*.ipynb"]
_SOLUTIONS, _WORKED_CASES = "solutions/[0-9][0-9]_*.ipynb", "solutions/case_[0-9]_*.ipynb"


def solutions_of(lesson: str) -> Path:
    found = {path.name[:2]: path for path in sorted(course_root().glob(_SOLUTIONS))}
    number = lesson.partition("_")[0].zfill(2)
    if number not in found:
        raise ValueError(f"There are no exercises for {lesson!r}. Choose from {', '.join(found)}.")
    return found[number]


def worked_case(name: str) -> Path:
    for path in course_root().glob(f"solutions/case_[0-9]_{name}.ipynb"):
        return path
    raise FileNotFoundError(f"{course_root() / 'solutions'} has no notebook for the case {name}.")


def copy_course(folder: Path, solutions: bool) -> tuple[list[Path], list[Path]]:
    """Add the files that are missing. Returns those, and the ones that are there but differ."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder.")
    added, differing = [], []
    for pattern in _PATTERNS + [_SOLUTIONS, _WORKED_CASES] * solutions:
        for source in sorted(course_root().glob(pattern)):
            name = source.relative_to(course_root())
            if not os.path.lexists(folder / name):
                write_whole(folder / name, source.read_bytes(), overwrite=False)
                added.append(name)
            elif _content(folder / name) != _content(source):
                differing.append(name)
    return added, differing


def _content(path: Path) -> object:
    """For a notebook, what is written in its cells: only running it is no change."""
    try:
        if path.suffix != ".ipynb":
            return path.read_bytes()
        return ["".join(cell["source"]) for cell in json.loads(path.read_bytes())["cells"]]
    except (OSError, ValueError, LookupError, TypeError):
        return None
