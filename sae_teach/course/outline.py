"""The order, parts and prerequisites of the lessons, as ``notebooks/outline.toml`` gives them."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path

from sae_teach._language import current_language, tr
from sae_teach._paths import course_root
from sae_teach.course.editions import in_edition

FILE = "notebooks/outline.toml"


@dataclass(frozen=True)
class Entry:
    """A line of the outline. `name` is the notebook's, without its ending."""

    name: str
    needs: list[str] = field(default_factory=list)
    question: str = ""
    teaches: str = ""
    data: str = ""
    core: bool = False  # on the shortest path through the course
    case_study: bool = False  # no other lesson needs it


@dataclass(frozen=True)
class Outline:
    start: list[Entry]
    parts: dict[str, list[Entry]]
    templates: list[Entry]

    @property
    def path(self) -> list[Entry]:
        """The lessons in the order in which they are taken. Of the start, only the first is one."""
        return [*self.start[:1], *(entry for part in self.parts.values() for entry in part)]

    @property
    def sections(self) -> dict[str, list[Entry]]:
        return {tr("Start"): self.start, **self.parts, tr("Templates"): self.templates}


def read_outline(course: Path) -> Outline:
    """A copy that has no outline, such as one from release 0.2.0, gets the installed course's."""
    name = in_edition(FILE, current_language())
    file = course / name if (course / name).is_file() else course_root() / name

    def entries(lines: dict[str, dict]) -> list[Entry]:
        return [Entry(name, **line) for name, line in lines.items()]

    try:
        stored = tomllib.loads(file.read_text(encoding="utf-8-sig"))
        parts = {title: entries(lines) for title, lines in stored.get("parts", {}).items()}
        return Outline(
            entries(stored.get("start", {})), parts, entries(stored.get("templates", {}))
        )
    except (ValueError, TypeError, AttributeError) as error:
        raise ValueError(
            f"{file} cannot be read: {error}. A lesson's line looks like this: "
            '04_composite = { needs = ["01"] }'
        ) from None
