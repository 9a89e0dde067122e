"""Find who sent each returned file, and when, from its path."""

import os
import re
from contextlib import suppress
from datetime import datetime
from itertools import permutations

from sae_teach.course.instructor._roster import file_name, words

_PLATFORMS = [
    r"(?P<name>[^/]+?)_(?P<number>\d+)_assignsubmission_",  # Moodle
    r"(?:^|/)(?:[^/]*?ASSIGNMENT[^/_]*|[^/_]*)_(?P<name>[^/]+?)_attempt_\d{4}-",  # Blackboard
    r"(?:^|/)(?P<number>\d+)-\d+ - (?P<name>[^/]+?) ?- ",  # Brightspace
    r"(?:^|/)(?P<name>[^/_\d][^/_]*)_(?:LATE_|late_)?(?P<number>\d{3,})_\d{3,}_",  # Canvas
]
_NOT_A_NAME = re.compile(
    r"(?<![^\W_])(copy of|copia de|(copy|final|draft|mine|new|done|solved|answers?|solutions?|v|"
    r"version|untitled|assignments?|homework|hw|task|week|late|submitted|submissions?|returned|"
    r"inbox|downloads?|class|all|notebooks?|work)[ _-]?\d*)(?![^\W_])|\(\d+\)",
    re.I,
)


def senders(
    paths: list[str], assignments: list[str], roster: list[str] | None
) -> list[tuple[str, str]]:
    """For each path a name, which is empty if it is unclear, and any number from the platform."""
    spelled = [r"[\W_]*".join(map(re.escape, each.split("_"))) for each in assignments]
    clues = [_clues(path, pattern) for path, pattern in zip(paths, spelled, strict=True)]
    shared = len(os.path.commonprefix([folders for _, folders, _ in clues]))
    mixed = {tuple(folders) for front, folders, _ in clues if front}  # these hold several students
    if len({rest for _, _, rest in clues} - {""}) > 1:
        mixed.add(tuple(clues[0][1][:shared]))
    found = []
    for path, pattern, (front, folders, rest) in zip(paths, spelled, clues, strict=True):
        matches = (re.search(each.replace("ASSIGNMENT", pattern), path) for each in _PLATFORMS)
        platform = next(filter(None, matches), None)
        own = [] if tuple(folders) in mixed else folders[shared:] or folders[-1:]
        if roster is not None:
            text = platform["name"] if platform else re.sub(f"(?i){pattern}", "/", path)
            found.append((_on_roster(text, roster), ""))
        elif platform:
            found.append((platform["name"].strip(), platform.groupdict().get("number", "")))
        else:
            found.append((front or ("" if len(own) > 1 else [rest, *own][-1]), ""))
    return found


def _clues(path: str, assignment: str) -> tuple[str, list[str], str]:
    """What precedes the assignment in the file's name; its folders; and the rest of its name."""

    def name_in(text: str) -> str:
        text = re.sub(rf"(?i){assignment}|(\.(ipynb|zip|json|txt))+$", "", text)
        text = _NOT_A_NAME.sub("", text).strip(" _-.")
        return text if any(map(str.isalpha, text)) or len(text) > 3 and text.isdigit() else ""

    *folders, file = path.split("/")
    front, *rest = re.split(f"(?i){assignment}", file, maxsplit=1)
    return name_in(front) if rest else "", [*filter(None, map(name_in, folders))], name_in(file)


def _on_roster(text: str, roster: list[str]) -> str:
    """A name's words may be in any order, or run together. "Ana María" does not name Ana."""
    there, found = set(words(text).split("-")), {}
    for student in roster:
        parts = words(student).split("-")
        if set(parts) <= there or len(parts) < 6 and there & set(map("".join, permutations(parts))):
            found[student] = set(parts)
    widest = [
        name for name, parts in found.items() if not any(parts < each for each in found.values())
    ]
    return widest[0] if len(widest) == 1 else ""


def login(name: str) -> str:
    """A name for the student's folder. A login stays as it is."""
    plain = re.fullmatch(r"[A-Za-z0-9]([\w.@-]{0,60}\w)?", name, re.A)
    start = name.split(".")[0]
    return name if plain and file_name(start, ()) == words(start)[:40] else file_name(name, ())


def stamp(path: str) -> datetime:
    """When Blackboard or Brightspace says that it was handed in."""
    with suppress(ValueError):
        if found := re.search(r"_attempt_(\d{4}(-\d\d){5})", path):
            return datetime.strptime(found[1], "%Y-%m-%d-%H-%M-%S")
        if found := re.search(r" - (\w{3})\w* (\d+, \d{4} \d+?)\W?(\d\d [AP]M)", path):
            return datetime.strptime(" ".join(found.groups()), "%b %d, %Y %I %M %p")
    return datetime.min
