"""The notebook that a reader downloads from its page."""

import copy
import json
import re
from html import escape
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, urlsplit

import nbformat
from nbformat.v4 import new_markdown_cell

from sae_teach._language import phrase, tr
from sae_teach.course.site._lessons import Notebook

_NEEDS = phrase(
    "**To run this notebook** you need Python 3.11 or newer, and the package `sae_teach`."
)
_FROM_A_COPY = phrase(
    "It is not on PyPI. Ask whoever published this site for a copy of the course's repository, and "
    "run `python start.py` in it. That installs everything and opens JupyterLab, where you can "
    "open this file."
)
_FROM_GIT = phrase("Run this once in a new cell, and then restart the kernel. It needs git.")


class Repository(NamedTuple):
    binder: str  # the start of a notebook's address
    pip: str


def read_repository(address: str) -> Repository:
    parts = urlsplit(address)
    if parts.scheme != "https" or not parts.hostname or parts.username:
        raise ValueError("--repository must be a public address that starts with https://.")
    if parts.hostname != "github.com":
        binder = f"https://mybinder.org/v2/git/{quote(address, safe='')}/HEAD"
        return Repository(binder, f"git+{quote(address, safe=':/%')}")
    if not (found := re.fullmatch(r"/([\w.-]+/[\w.-]+?)(?:\.git)?(?:/tree/(.+?))?/?", parts.path)):
        raise ValueError("A GitHub address has an owner and a name, and may end in /tree/TAG.")
    return Repository(
        f"https://mybinder.org/v2/gh/{found[1]}/{quote(found[2] or 'HEAD', safe='')}",
        f"git+https://github.com/{found[1]}" + (f"@{quote(found[2])}" if found[2] else ""),
    )


def write_download(notebook: Notebook, folder: Path, repository: Repository | None) -> str:
    """Returns the link. A sheet is saved under another name than its lesson."""
    content = copy.deepcopy(notebook.content)
    how = tr(_FROM_A_COPY)
    if repository:
        how = f"{tr(_FROM_GIT)}\n\n```\n%pip install {repository.pip}\n```"
    note = new_markdown_cell(f"{tr(_NEEDS)} {how}", id="installing")
    if content.nbformat_minor < 5:
        del note["id"]
    content.cells.insert(1 if notebook.opening else 0, note)
    text, file = nbformat.writes(content), folder / notebook.path.name
    folder.mkdir(exist_ok=True)
    file.write_text(text, encoding="utf-8")
    # From a disk, a browser shows a linked file and does not save it. site.js then loads this.
    Path(f"{file}.js").write_text(f"saeDownload({json.dumps(text)});", encoding="utf-8")
    name = notebook.name if folder.name == "notebooks" else f"{notebook.name}_{folder.name}"
    words = tr("Download this notebook")
    return f'<a href="{quote(file.name)}" download="{escape(name)}.ipynb">{words}</a>'
