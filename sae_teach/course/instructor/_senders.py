"""Find who sent each returned file, and when, from its path."""

import os
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import datetime
from functools import cache
from itertools import permutations

from sae_teach.course.instructor._class_record import Student
from sae_teach.course.instructor._roster import file_name, words, words_of

_PLATFORMS = [
    r"(?P<name>[^/]+?)_(?P<number>\d+)_assignsubmission_",  # Moodle
    r"(?:^|/)(?:[^/]*?ASSIGNMENT[^/_]*|[^/_]*)_(?P<name>[^/]+?)_attempt_\d{4}-",  # Blackboard
    r"(?:^|/)(?P<number>\d+)-\d+ - (?P<name>[^/]+?) ?- ",  # Brightspace
    r"(?:^|/)(?:LATE_)?(?P<name>anon_[^\W_]+)_\d+_",  # Canvas, when it hides the names
    r"(?:^|/)(?P<name>[^/_\d][^/_]*)_(?:LATE_|late_)?(?P<number>\d{3,})_\d{3,}_",  # Canvas
]
_SHORT_IDS = r"(?:^|/)(?P<name>[a-z]+)_(?:LATE_|late_)?(?P<number>\d+)_(?!NOTEBOOK)\d+_"  # Canvas
_NOT_A_NAME = re.compile(
    r"(?<![^\W_])(copy of|copia de|(copy|final|draft|mine|new|done|solved|answers?|solutions?|v|"
    r"version|untitled|assignments?|homework|hw|task|week|late|submitted|submissions?|returned|"
    r"inbox|downloads?|class|all|notebooks?|work|"
    r"copia|borrador|respuestas?|soluci[oó]n|soluciones|versión|tareas?|semana|entregas?|"
    r"descargas?|cuadernos?)[ _-]?\d*)(?![^\W_])|\(\d+\)",
    re.I,
)


def senders(
    paths: list[str], assignments: list[str], roster: list[str] | None
) -> list[tuple[str, str]]:
    """Give each path's sender and their number on the platform. Either is empty if unknown."""
    spelled = [r"[\W_]*".join(map(re.escape, each.split("_"))) for each in assignments]
    names = [_possible_names(path, pattern) for path, pattern in zip(paths, spelled, strict=True)]
    shared = len(os.path.commonprefix([folders for _, folders, _ in names]))
    mixed = {tuple(folders) for front, folders, _ in names if front}  # these hold several students
    if len({rest for _, _, rest in names} - {""}) > 1:
        mixed.add(tuple(names[0][1][:shared]))
    found, title = [], _rest_of_title(paths, spelled)
    short_ids = _is_one_download(paths, spelled)
    for path, pattern, (front, folders, rest) in zip(paths, spelled, names, strict=True):
        platform = _platform_match(path, pattern, short_ids)
        own = [] if tuple(folders) in mixed else folders[shared:] or folders[-1:]
        if roster is not None:
            text = platform["name"] if platform else re.sub(f"(?i){pattern}", "/", path)
            named = _match_roster(text, dict.fromkeys(roster))
            found.append((named[0] if len(named) == 1 else "", ""))
        elif platform:
            found.append(
                (
                    platform["name"].removeprefix(title).strip(),
                    platform.groupdict().get("number", ""),
                )
            )
        else:
            found.append((front or ("" if len(own) > 1 else [rest, *own][-1]), ""))
    return found


def _is_one_download(paths: list[str], assignments: list[str]) -> bool:
    """Short ids look like a date. They count only if a folder of several students has no other."""
    names = {match and match["name"] for match in map(_platform_match, paths, assignments)}
    return None not in names and len(names) > 1 and len(set(map(os.path.dirname, paths))) == 1


def _rest_of_title(paths: list[str], assignments: list[str]) -> str:
    """What an underscore in Blackboard's title leaves in front of every student's login."""
    matches = filter(None, map(_platform_match, paths, assignments))
    logins = {match["name"] for match in matches if "_attempt_" in match[0]}
    front, underscore, _ = os.path.commonprefix(list(logins)).rpartition("_")
    return front + underscore if len(logins) > 1 else ""


def _possible_names(path: str, assignment: str) -> tuple[str, list[str], str]:
    """Look for a name before the assignment's, in each folder, and in the whole file name."""

    def name_in(text: str) -> str:
        text = re.sub(rf"(?i){assignment}|(\.(ipynb|zip|json|txt))+$", "", text)
        text = _NOT_A_NAME.sub("", text).strip(" _-.")
        return text if any(map(str.isalpha, text)) or len(text) > 3 and text.isdigit() else ""

    *folders, file = path.split("/")
    front, *rest = re.split(f"(?i){assignment}", file, maxsplit=1)
    return name_in(front) if rest else "", [*filter(None, map(name_in, folders))], name_in(file)


def students_named_in(path: str, students: list[Student]) -> list[Student]:
    """Everybody whom a path may name, the likeliest first. A platform's sender stands alone.

    A student's number of up to three digits must stand alone, so "case_1" does not name student 1.
    """
    stem, platform = without_endings(path), _platform_match(path)
    by_name, texts = {each.name: each for each in students}, [stem, *stem.split("/")]
    sent_by = _match_roster(platform["name"], dict.fromkeys(by_name)) if platform else []
    students = [by_name[name] for name in sent_by] or students
    short = {each.file_name for each in students if re.fullmatch(r"\d{1,3}", each.file_name)}
    short -= set(map(words, texts))
    roster = {each.name: each.file_name for each in students if each.file_name not in short}
    named = dict.fromkeys(name for text in texts for name in _match_roster(text, roster))
    return [by_name[name] for name in named or sent_by]


def without_endings(path: str) -> str:
    """The path without its extension, and without the "(1)" that a browser adds to a copy."""
    return re.sub(r"( ?\(\d+\))?(\.[^./]*)?$", "", path)


def _platform_match(
    path: str, assignment: str = "", short_ids: bool = True
) -> re.Match[str] | None:
    known = [*_PLATFORMS, _SHORT_IDS] if short_ids else _PLATFORMS
    patterns = (each.replace("NOTEBOOK", f"(?i:{assignment or '$'})") for each in known)
    matches = (re.search(each.replace("ASSIGNMENT", assignment), path) for each in patterns)
    return next(filter(None, matches), None)


def _match_roster(text: str, roster: Mapping[str, str | None]) -> list[str]:
    """The students whom the text names. `roster` gives the name of each one's folder, if any.

    A name's words may be in any order, or run together. A name within a longer one does not count:
    "Ana María" does not name Ana. Where there are folders, a folder's name or a whole name comes
    first, with its surnames last or first. Any other match must then be a longer form of that name.
    """
    line = f"-{words(text)}-"
    text_words, loose, exact = set(line[1:-1].split("-")), {}, {}
    folders = set(roster.values())
    for student, folder in roster.items():
        parts, run_together = _spellings(student)
        if folder and f"-{folder}-" in line:
            exact[student] = set(folder.split("-"))
        elif folder and any(f"-{order}-" in line for order in _orders(student, folders)):
            exact[student] = parts
        elif parts <= text_words or text_words & run_together:
            loose[student] = parts
    first = sorted(_longest(exact), key=lambda name: f"-{roster[name]}-" not in line)
    return first + [
        name for name in _longest(loose) if not first or any(exact[e] < loose[name] for e in first)
    ]


def _longest(names: Mapping[str, set[str]]) -> list[str]:
    return [name for name in names if not any(names[name] < each for each in names.values())]


def _orders(name: str, taken: Collection[str | None] = ()) -> list[str]:
    """A name as it is, and with its last words put first, unless that is another student's name."""
    parts = words_of(name)
    own, *turned = ("-".join(parts[i:] + parts[:i]) for i in range(len(parts)))
    return [own, *(each for each in turned if each not in taken)]


@cache
def _spellings(name: str) -> tuple[set[str], set[str]]:
    """A name's words, and the ways to run them together."""
    parts, turned = words_of(name), {each.replace("-", "") for each in _orders(name)}
    return set(parts), set(map("".join, permutations(parts))) if len(parts) < 6 else turned


def folder_name(name: str) -> str:
    """A name for the student's folder. A login stays as it is."""
    plain = re.fullmatch(r"[A-Za-z0-9]([\w.@-]{0,60}\w)?", name, re.A)
    start = name.split(".")[0]
    return name if plain and file_name(start, ()) == words(start)[:40] else file_name(name, ())


def time_handed_in(path: str) -> datetime:
    """Read the time that Blackboard or Brightspace put in the path, or give the earliest time."""
    with suppress(ValueError):
        if found := re.search(r"_attempt_(\d{4}(-\d\d){5})", path):
            return datetime.strptime(found[1], "%Y-%m-%d-%H-%M-%S")
        if found := re.search(r" - (\w{3})\w* (\d+, \d{4} \d+?)\W?(\d\d [AP]M)", path):
            return datetime.strptime(" ".join(found.groups()), "%b %d, %Y %I %M %p")
    return datetime.min
