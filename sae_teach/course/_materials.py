"""Find the course's own files."""

from pathlib import Path

from sae_teach._paths import course_root

_PATTERNS = ["notebooks/[0-9][0-9]_*.ipynb", "exercises/[0-9][0-9]_*.ipynb", "docs/*.*"]
_PATTERNS += ["datasets/*.*", "datasets/*/*.*", "LICENSE", "notebooks/primer.ipynb"]
_PATTERNS += ["exercises/case_[0-9]_*.ipynb", "notebooks/outline.toml"]
_PATTERNS += ["notebooks/checking_tables.ipynb"]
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


def patterns(solutions: bool) -> list[str]:
    return [*_PATTERNS, _SOLUTIONS, _WORKED_CASES] if solutions else _PATTERNS


def course_files(solutions: bool) -> dict[str, Path]:
    """What a learner's copy holds, by its name there."""
    root = course_root()
    paths = (path for pattern in patterns(solutions) for path in sorted(root.glob(pattern)))
    return {path.relative_to(root).as_posix(): path for path in paths if path.name[0] != "."}
