"""What a site needs in order to come in several languages: its scripts' words, and a switch."""

import json
import os
import re
from pathlib import Path
from urllib.parse import quote

from sae_teach._language import speaking, tr

# The place for the switch: on a page, and on a deck's first slide.
_PLACE = re.compile(r'(?P<page><article\b[^>]*>)|<p class="aside screen-only">')


def write_words(site: Path) -> None:
    words = {
        "enlarge": tr("Enlarge"),
        "smaller": tr("Make smaller"),
        "scroll": tr("Scroll sideways to see the rest"),
        "unloaded": tr(
            "This picture could not be loaded. The one shown is for an earlier position."
        ),
        "menu": tr("Menu of the site"),
        "contents": tr("Contents of this page"),
        "colours": tr("Light or dark colours"),
        "search": tr("Search"),
        "found": tr("Pages with “{query}”: {count}"),
        "type": tr("Type a few words in the search box."),
    }
    (site / "_static/words.js").write_text(f"saeWords = {json.dumps(words)};", encoding="utf-8")


def add_switches(sites: dict[str, Path]) -> None:
    """Link each page to the same page in the other languages, or else to their front pages."""
    for language, site in sites.items():
        others = {other: folder for other, folder in sites.items() if other != language}
        for page in site.rglob("*.html") if others else []:
            name = page.relative_to(site)
            if name.parts[0] not in others:
                links = " · ".join(_link(page, name, *other) for other in others.items())
                page.write_text(_with_links(page.read_text("utf-8"), links), encoding="utf-8")


def _link(page: Path, name: Path, language: str, site: Path) -> str:
    target = site / name if (site / name).exists() else site / "index.html"
    address = quote(Path(os.path.relpath(target, page.parent)).as_posix())
    with speaking(language):  # a catalogue translates "English" by its own language's name
        return f'<a href="{address}" hreflang="{language}" lang="{language}">{tr("English")}</a>'


def _with_links(html: str, links: str) -> str:
    def placed(found: re.Match[str]) -> str:
        return found[0] + (f'<p class="languages">{links}</p>' if found["page"] else f"{links} · ")

    return _PLACE.sub(placed, html, count=1)
