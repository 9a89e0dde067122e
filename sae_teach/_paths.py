"""Where the course is."""

from pathlib import Path


def course_root() -> Path:
    """A wheel carries the course inside the package; a checkout has it beside it."""
    package = Path(__file__).resolve().parent
    return package / "_course" if (package / "_course").is_dir() else package.parent
