"""The index that static/searchtools.js searches: the text of each section of each page."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from bs4 import BeautifulSoup, Tag

_SKIPPED = ".headerlink, .formats, .cell_output, .toctree-wrapper, .math-wrapper"


def write_index(site: Path, folders: list[str]) -> None:
    """It replaces Sphinx's, which has single words and so can give no phrase and no excerpt."""
    pages = [path for folder in folders for path in sorted((site / folder).glob("*.html"))]
    sections = [section for path in pages for section in _sections(path, site)]
    script = f"saeSearch({json.dumps(sections)});"
    (site / "searchindex.js").write_text(script, encoding="utf-8")


def _sections(path: Path, site: Path) -> Iterator[dict[str, object]]:
    html = path.read_text(encoding="utf-8")
    article = BeautifulSoup(html[html.find("<article") : html.rfind("</article>")], "html.parser")
    for each in article.select(_SKIPPED):
        each.extract()
    title = _text(article.find("h1"))
    for section in reversed(article.select("section, dl.py")):  # the innermost first
        section.extract()
        heading = section.find(["h1", "h2", "h3", "h4", "h5", "h6", "dt"])
        if heading is None:
            continue
        heading.extract()
        code = " ".join(_text(block.extract()) for block in section.select("pre"))
        bold = section.select("p strong")
        short = (re.match(r" \((\w+)\)", str(term.next_sibling)) for term in bold)
        yield {
            "page": path.relative_to(site).as_posix(),
            "title": title,
            "anchor": section.get("id") or heading.get("id", ""),
            "heading": _text(heading.select_one(".descname") or heading),
            "terms": [*map(_text, bold), *(found[1] for found in short if found)],
            "code": code,
            "text": _text(section),
        }


def _text(node: Tag | None) -> str:
    return " ".join(node.get_text().split()) if node else ""
