"""Find the links and pictures of a finished site that lead to nothing."""

import os
import re
from collections.abc import Iterator
from html import unescape
from pathlib import Path
from urllib.parse import unquote

_VALUE = r"""\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))"""


def broken_links(site: Path) -> Iterator[str]:
    """Addresses on other hosts are not tried."""
    texts = {str(path): path.read_text(encoding="utf-8") for path in sorted(site.rglob("*.html"))}
    anchors = {path: {"", *_values("id|name", text)} for path, text in texts.items()}
    files = {str(path) for path in site.rglob("*") if path.is_file()}
    for page, text in texts.items():
        for link in dict.fromkeys(_values("href|src", text)):
            if re.match(r"(?!file:|attachment:)[a-zA-Z][\w+.-]+:|//", link):
                continue
            path, _, anchor = link.partition("#")
            path = unquote(path.partition("?")[0])
            target = os.path.normpath(Path(page).parent / path) if path else page
            if target not in files or unquote(anchor) not in anchors.get(target, [unquote(anchor)]):
                name = Path(page).relative_to(site).as_posix()
                yield f"{name}: the link to {link} leads to nothing on the site."


def _values(attributes: str, html: str) -> Iterator[str]:
    for found in re.finditer(rf"<[a-z][^<>]*?\s(?:{attributes}){_VALUE}", html, re.I):
        yield unescape(found[1] or found[2] or found[3] or "")
