"""Where each language's files are: notebooks/es/NAME is the Spanish edition of notebooks/NAME."""

import posixpath
import re
from collections.abc import Callable
from pathlib import Path

from sae_teach._language import ENGLISH, current_language, tr

FOLDERS = ("notebooks", "exercises", "solutions", "docs")
_LINK = re.compile(r"\]\((?P<file>(?!\w+:)[^)\s#]*\.[a-z]+|(?=#))(?P<anchor>#[^)\s]*)?\)")


def in_edition(name: str, language: str) -> str:
    """The name, or pattern, that an English file has in that language."""
    folder, _, file = name.partition("/")
    return f"{folder}/{language}/{file}" if language != ENGLISH and folder in FOLDERS else name


def in_english(name: str, language: str) -> str:
    """The reverse of `in_edition`."""
    return re.sub(f"^({'|'.join(FOLDERS)})/{re.escape(language)}/", r"\1/", name)


def missing_edition(folder: Path) -> ValueError:
    command = f'sae-teach init "{folder}" --language {current_language()}'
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
