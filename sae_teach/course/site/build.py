"""Build the site in a scratch folder, and then put it in place."""

import copy
import io
import json
import re
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace, patch_docutils

from sae_teach import _checks as checks
from sae_teach._language import ENGLISH, current_language, speaking, tr
from sae_teach._paths import course_root
from sae_teach._writing import write_whole
from sae_teach.course.editions import in_edition, missing_edition
from sae_teach.course.outline import Outline, read_outline
from sae_teach.course.site import _math
from sae_teach.course.site._contents import Contents, choose
from sae_teach.course.site._downloads import Repository, read_repository
from sae_teach.course.site._editions import add_switches, write_words
from sae_teach.course.site._explorers import draw_explorers
from sae_teach.course.site._lessons import Notebook, Notes, explorers_shown, teaching_notes
from sae_teach.course.site._links import broken_links
from sae_teach.course.site._pages import FRONT_EXPLORER, Pages
from sae_teach.course.site._search import write_index
from sae_teach.course.site._slide_text import slide_options
from sae_teach.course.site._slides import copy_reveal, write_deck
from sae_teach.course.site._untagged import quote_discussions, spell_out_slides

_LIST, _TEACHING = ".sae-teach-site.json", "docs/teaching.md"
_LINKS = {"color-brand-primary": "#005a8c", "color-brand-content": "#005a8c"}
_SETTINGS = {
    "project": "sae-teach",
    "extensions": [
        "myst_nb",
        "sphinx.ext.autodoc",
        "sphinx.ext.napoleon",
        f"{__package__}._sphinx",
    ],
    "nb_execution_mode": "off",
    "nb_merge_streams": True,
    "myst_enable_extensions": ["dollarmath"],
    "myst_heading_anchors": 4,
    "suppress_warnings": ["myst.header"],
    "smartquotes_action": "D",  # dashes only
    "default_role": "code",
    "autodoc_typehints": "none",
    "napoleon_use_ivar": True,
    "html_theme": "furo",
    "html_theme_options": {
        "light_css_variables": _LINKS
        | {"color-brand-visited": "#5b3a8c", "color-foreground-muted": "#555"},
        "top_of_page_buttons": [],
    },
    "pygments_style": "a11y-high-contrast-light",
    "pygments_dark_style": "a11y-dark",
    "html_math_renderer": "mathml",
    "html_static_path": [str(Path(__file__).with_name("static"))],
    "html_css_files": ["math.css", "explorer.css", "site.css"],
    "html_js_files": ["words.js", "explorer.js", "site.js"],
    "html_copy_source": False,
    "html_show_copyright": False,
}


def build_site(
    out: Path, course: Path | None, solutions: bool, repository: str | None
) -> list[str]:
    """Returns what to tell the user. Of the files in `out`, only an earlier site's are replaced.

    The English site is always in `out`. That of another current language is in a folder within it.
    """
    course, source = course or course_root(), read_repository(repository) if repository else None
    editions = {}
    for language in dict.fromkeys([ENGLISH, current_language()]):
        with speaking(language):  # so that a mistake in either shows before the slow steps
            editions[language] = _read(course, solutions)
    earlier = _earlier_files(out)
    said = [line for edition in editions.values() for line in edition.contents.report]
    with TemporaryDirectory() as scratch, checks.quiet() as ours:
        site, warnings = Path(scratch, "site"), []
        sites = {each: site if each == ENGLISH else site / each for each in editions}
        for language, edition in editions.items():
            with speaking(language):
                warnings += _write(edition, source, sites[language], Path(scratch, language))
        add_switches(sites)
        (site / ".nojekyll").touch()  # or GitHub Pages leaves out the folders that start with _
        warnings += broken_links(site)
        _publish(site, out, earlier)
    return [*said, *dict.fromkeys(map(str, ours)), *warnings]


class _Edition(NamedTuple):
    outline: Outline
    contents: Contents
    decks: list[Notebook]


def _read(course: Path, solutions: bool) -> _Edition:
    outline = read_outline(course)
    contents = choose(course, outline, solutions)
    if not contents.within("notebooks"):
        raise ValueError(f"{course.resolve()} has no lessons in a folder named notebooks.")
    if not (course / in_edition("notebooks/", current_language())).is_dir():
        raise missing_edition(course)
    if solutions and not contents.within("solutions"):
        raise ValueError(f"{course.resolve()} has no solutions. sae-teach init adds them.")
    lessons = [notebook for notebook in contents.within("notebooks") if notebook.is_lesson]
    decks = copy.deepcopy(lessons)  # the pages and the downloads keep their own metadata
    for lesson in decks:
        spell_out_slides(lesson)
        for cell in lesson.cells:
            slide_options(cell, lesson)
    return _Edition(outline, contents, decks)


def _write(edition: _Edition, source: Repository | None, site: Path, scratch: Path) -> list[str]:
    """One language's pages and decks. Returns Sphinx's warnings."""
    outline, contents, decks = edition
    teaching = contents.text(_TEACHING) if _TEACHING in contents else ""
    notes = teaching_notes(quote_discussions(teaching))
    (site / "_static").mkdir(parents=True)
    shown = explorers_shown(list(contents.notebooks.values()))
    explorers = draw_explorers({FRONT_EXPLORER: {}} | shown, site)
    for lesson in decks:
        write_deck(lesson, explorers, notes.get(lesson.name, Notes([], [], [])), site)
    copy_reveal(site)
    write_words(site)
    (site / "_static/math.css").write_text(_math.font_css(), encoding="utf-8")
    print(tr("Writing the pages."), file=sys.stderr, flush=True)
    Pages(scratch / "stage", site, contents, outline, explorers, source).write()
    warnings = _sphinx(scratch / "stage", site, scratch / "work")
    write_index(site, ["notebooks", "docs", "datasets", "reference", "exercises", "solutions"])
    return warnings


def _sphinx(stage: Path, site: Path, work: Path) -> list[str]:
    own = {"language": current_language(), "html_title": tr("Small area estimation")}
    lines = (f"{name} = {value!r}\n" for name, value in (_SETTINGS | own).items())
    (stage / "conf.py").write_text("".join(lines), encoding="utf-8")
    said = io.StringIO()
    with patch_docutils(stage), docutils_namespace():
        Sphinx(stage, stage, site, work, "html", status=None, warning=said).build()
    plain = re.sub(r"\x1b\[[\d;]*m", "", said.getvalue())
    return plain.replace(f"{stage.resolve()}/", "").splitlines()


def _earlier_files(out: Path) -> set[str]:
    if out.exists() and not out.is_dir():
        raise ValueError(f"{out} is a file. Name a folder.")
    if (out / _LIST).is_file():
        try:
            return set(map(str, json.loads((out / _LIST).read_bytes())["files"]))
        except (ValueError, LookupError, TypeError):
            raise ValueError(f"{out / _LIST} is damaged. Choose an empty folder.") from None
    if any(path.name not in (".git", "CNAME") for path in out.glob("*")):
        raise ValueError(f"{out} holds files, and they are not a site's. Choose an empty folder.")
    return set()


def _publish(site: Path, out: Path, earlier: set[str]) -> None:
    """The list of our files is written first, so that an interrupted copy can be run again."""
    names = {path.relative_to(site).as_posix() for path in site.rglob("*") if path.is_file()}
    if taken := sorted(name for name in names - earlier if (out / name).exists()):
        raise ValueError(f"{out / taken[0]} is not the site's, and would be replaced. Move it.")

    def record(files: set[str]) -> None:
        content = json.dumps({"format": 1, "files": sorted(files)}).encode()
        write_whole(out / _LIST, content, overwrite=True)

    record(names | earlier)
    for name in names:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(site / name, out / name)
    for path in (out / name for name in earlier - names):
        if path.is_file() and path.resolve().is_relative_to(out.resolve()):
            path.unlink()
    record(names)
