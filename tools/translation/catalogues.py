"""Read, check and renew the gettext catalogues."""

import io
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from sae_teach._language import CATALOGUES
from sae_teach._writing import write_whole
from sae_teach.course._materials import course_files
from translation import ROOT, Passage
from translation.faults import faults_of
from translation.messages import messages
from translation.passages import passages_of

PACKAGE = "sae_teach"
_MANUAL = [f"docs/{name}.md" for name in ("installing", "choosing", "cases", "teaching")]


def sources() -> list[str]:
    """Everything that has a catalogue. The sheets are made from the solutions."""
    names = [name for name in course_files(True) if name.startswith(("notebooks/", "solutions/"))]
    return [PACKAGE, *sorted(names), *_MANUAL]


def catalogue_file(name: str, language: str) -> Path:
    if name == PACKAGE:
        return CATALOGUES / f"{language}.po"
    return (ROOT / "translations" / language / name).with_suffix(".po")


def wanted(name: str) -> list[Passage]:
    return messages() if name == PACKAGE else passages_of(name)


def read(name: str, language: str) -> Catalog:
    if not catalogue_file(name, language).exists():
        return Catalog(locale=language, fuzzy=False)
    with open(catalogue_file(name, language), "rb") as file:
        return read_po(file, locale=language, abort_invalid=True)


def write(catalogue: Catalog, name: str, language: str) -> None:
    """With a header that has no dates, so that a file changes only when its entries do."""
    content = io.BytesIO()
    header = [f"Language: {language}", "Content-Type: text/plain; charset=utf-8"]
    header += [f"Plural-Forms: {catalogue.plural_forms}"]
    lines = ['msgid ""', 'msgstr ""', *(f'"{line}\\n"' for line in header), "", ""]
    content.write("\n".join(lines).encode())
    for message in catalogue:
        message.flags &= {"fuzzy"}  # Babel takes "95% of" for a placeholder
    write_po(content, catalogue, 0, omit_header=True, include_previous=True, include_lineno=False)
    write_whole(catalogue_file(name, language), content.getvalue().strip() + b"\n", overwrite=True)


def renewed(name: str, language: str) -> Catalog:
    """With an entry for each English passage. An edited one keeps its translation as fuzzy."""
    template, catalogue = Catalog(), read(name, language)
    for text, kind, file in wanted(name):
        remarks = ["Translate only its comments, and the strings that a reader sees as words."]
        places = [(file, 0)] if file else []
        template.add(text, locations=places, auto_comments=remarks if kind == "code" else [])
    catalogue.update(template)
    catalogue.obsolete.clear()
    return catalogue


def problems(name: str, language: str) -> Iterator[str]:
    """Each entry that is missing, out of date, left over, or unlike its English."""
    catalogue, passages = read(name, language), {each.text: each for each in wanted(name)}
    for text, passage in passages.items():
        message = catalogue.get(text)
        if message is None or message.fuzzy or message.id != text:
            found = ["It is new, or its English has changed."]
        else:
            found = faults_in(passage, message.string or "")
        yield from (f"{str(text)[:70]!r}: {fault}" for fault in found)
    for message in catalogue:
        if message.id and message.id not in passages:
            yield f"{str(message.id)[:70]!r}: It is no longer in the English."


def faults_in(passage: Passage, translation: str | tuple[str, ...] | list[str]) -> list[str]:
    """The first form of a plural is compared with the singular, and the others with the plural."""
    english = [passage.text] if isinstance(passage.text, str) else passage.text
    forms = [translation] if isinstance(translation, str) else translation
    return [
        fault
        for i, form in enumerate(forms)
        for fault in faults_of(passage.kind, english[-1 if i else 0], form)
    ]
