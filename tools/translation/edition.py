"""Put a catalogue's translations into an English file, and lead its links to the same language."""

import ast

from nbformat import NotebookNode

from sae_teach.course.editions import in_edition, relinked, translated_anchor
from translation import ROOT, Passage, catalogues
from translation.passages import SLIDE_TEXTS, translated

_NOTE = "Made by tools/translate.py. To change it, edit {}."


def _in_words(name: str, language: str) -> NotebookNode | str:
    catalogue = catalogues.read(name, language)

    def translate(passage: Passage) -> str:
        message = catalogue.get(passage.text)
        return str(message and message.string or passage.text)

    return translated(name, translate)


def edition_of(name: str, language: str) -> NotebookNode | str:
    """A notebook still has the English outputs. A file with no catalogue is linked in English."""

    def moved(file: str, anchor: str) -> tuple[str, str]:
        source = file.replace("exercises/", "solutions/")
        if not catalogues.catalogue_file(source, language).exists():
            return file, anchor
        if anchor and file.endswith(".md"):
            english = (ROOT / file).read_text(encoding="utf-8")
            anchor = translated_anchor(anchor, english, str(_in_words(file, language)))
        return in_edition(file, language), anchor

    def linked(text: str) -> str:
        return relinked(text, name, in_edition(name, language), moved)

    made = _in_words(name, language)
    if isinstance(made, str):
        note = _NOTE.format(catalogues.catalogue_file(name, language).relative_to(ROOT).as_posix())
        return (
            f"{linked(made)}\n<!-- {note} -->\n" if name.endswith(".md") else f"# {note}\n\n{made}"
        )
    for cell in made.cells:
        if cell.cell_type == "markdown":
            cell.source = linked(cell.source)
        for slide in cell.metadata.get("slides", []):
            slide.update({key: linked(slide[key]) for key in SLIDE_TEXTS if key in slide})
    first = next(cell for cell in made.cells if cell.cell_type == "code")
    first.source = _choosing(language, first.source)
    return made


def _choosing(language: str, source: str) -> str:
    """A notebook's first cell, with the choice of language after its imports."""
    if "import sae_teach as sae" not in source:
        raise ValueError(f"A notebook's first cell must import sae_teach as sae:\n{source}")
    imports = [n for n in ast.parse(source).body if isinstance(n, ast.Import | ast.ImportFrom)]
    lines = source.split("\n")
    lines.insert(imports[-1].end_lineno or 0, f'\nsae.set_language("{language}")')
    return "\n".join(lines)
