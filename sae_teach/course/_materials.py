"""Find the course's own files."""

from pathlib import Path

from sae_teach._language import ENGLISH, current_language
from sae_teach._paths import course_root
from sae_teach.course.editions import in_edition

_PATTERNS = ["notebooks/[0-9][0-9]_*.ipynb", "exercises/[0-9][0-9]_*.ipynb", "docs/*.*"]
_PATTERNS += ["datasets/*.*", "datasets/*/*.*", "LICENSE", "notebooks/primer.ipynb"]
_PATTERNS += ["exercises/case_[0-9]_*.ipynb", "notebooks/outline.toml"]
_PATTERNS += ["notebooks/checking_tables.ipynb"]
_SOLUTIONS, _WORKED_CASES = "solutions/[0-9][0-9]_*.ipynb", "solutions/case_[0-9]_*.ipynb"


def solutions_of(lesson: str) -> Path:
    """In the current language, as a worked case is."""
    paths = course_root().glob(in_edition(_SOLUTIONS, current_language()))
    found = {path.name[:2]: path for path in sorted(paths)}
    number = lesson.partition("_")[0].zfill(2)
    if number not in found:
        raise ValueError(f"There are no exercises for {lesson!r}. Choose from {', '.join(found)}.")
    return found[number]


def worked_case(name: str) -> Path:
    pattern = in_edition(f"solutions/case_[0-9]_{name}.ipynb", current_language())
    for path in course_root().glob(pattern):
        return path
    raise FileNotFoundError(f"{course_root() / 'solutions'} has no notebook for the case {name}.")


def patterns(solutions: bool, language: str = ENGLISH) -> list[str]:
    """Another language's edition comes with the English one, to which some of its links lead."""
    english = [*_PATTERNS, _SOLUTIONS, _WORKED_CASES] if solutions else _PATTERNS
    return list(dict.fromkeys([*english, *(in_edition(each, language) for each in english)]))


def course_files(solutions: bool, language: str = ENGLISH) -> dict[str, Path]:
    """What a learner's copy holds, by its name there."""
    root = course_root()
    paths = (path for each in patterns(solutions, language) for path in sorted(root.glob(each)))
    return {path.relative_to(root).as_posix(): path for path in paths if path.name[0] != "."}
