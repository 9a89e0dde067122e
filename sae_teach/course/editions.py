"""Where each language's files are: notebooks/es/NAME is the Spanish edition of notebooks/NAME."""

import posixpath
import re
from collections.abc import Callable
from pathlib import Path

from sae_teach._language import ENGLISH, current_language, languages, tr

FOLDERS = ("notebooks", "exercises", "solutions", "docs")
_LINK = re.compile(r"\]\((?P<file>(?!\w+:)[^)\s#]*\.[a-z]+|(?=#))(?P<anchor>#[^)\s]*)?\)")


def in_edition(name: str, language: str) -> str:
    """The name, or pattern, that an English file has in that language."""
    folder, _, file = name.partition("/")
    return f"{folder}/{language}/{file}" if language != ENGLISH and folder in FOLDERS else name


def in_english(name: str, language: str) -> str:
    """The reverse of `in_edition`, for a page or a notebook. Any other file keeps its name."""
    folders = "|".join(FOLDERS)
    return re.sub(rf"^({folders})/{re.escape(language)}/(?=.*\.(md|ipynb)$)", r"\1/", name)


def english_folder(folder: Path) -> Path:
    """For an edition's folder, such as notebooks/es, the one that holds it. Any other stays."""
    return folder.parent if folder.name in languages() and folder.parent.name in FOLDERS else folder


def translated_anchor(anchor: str, english: str, translation: str) -> str:
    """The anchor of the heading in the same place. Nothing, if the pages' headings do not pair."""
    ours, theirs = _anchors(english), _anchors(translation)
    return theirs[ours.index(anchor)] if anchor in ours and len(ours) == len(theirs) else ""


def _anchors(page: str) -> list[str]:
    headings = re.findall(r"^#+ (.*)", re.sub(r"```.*?```", "", page, flags=re.S), re.M)
    plain = (re.sub(r"\]\(.*?\)|[^\w\- ]", "", heading.lower()) for heading in headings)
    return [f"#{heading.replace(' ', '-')}" for heading in plain]


def missing_edition(folder: Path) -> ValueError:
    command = f'sae-teach update "{folder}" --language {current_language()}'
    return ValueError(
        tr("This copy has no lessons in this language. To add them: {command}", command=command)
    )


def relinked(text: str, old: str, new: str, moved: Callable[[str, str], tuple[str, str]]) -> str:
    """The Markdown of a page that moves from `old` to `new`.

    `moved` takes a link's file and anchor, and gives those that it should have. Files are named
    from the course's folder.
    """

    def link(found: re.Match[str]) -> str:
        file = posixpath.normpath(posixpath.join(posixpath.dirname(old), found["file"]))
        file, anchor = moved(file if found["file"] else old, found["anchor"] or "")
        path = posixpath.relpath(file, posixpath.dirname(new) or ".") if found["file"] else ""
        return f"]({path}{anchor})"

    return _LINK.sub(link, text)
