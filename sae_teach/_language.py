"""The language in which the package speaks. Each but English has a catalogue in ``locale``."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from gettext import GNUTranslations, NullTranslations
from pathlib import Path

CATALOGUES = Path(__file__).with_name("locale")
ENGLISH = "en"
_current = ENGLISH


def languages() -> list[str]:
    return [ENGLISH, *sorted(path.stem for path in CATALOGUES.glob("*.po"))]


def current_language() -> str:
    return _current


def set_language(language: str) -> None:
    """Choose the language of figures, summaries, feedback, warnings and reports.

    It is "en" for English, which is the default, or "es" for Spanish. Numbers, names in code and
    the columns of tables are the same in both.

    >>> from sae_teach.course import check
    >>> set_language("es")
    >>> check("04.1", ...)
    Ejercicio 04.1: aún sin responder.
    >>> set_language("en")
    """
    global _current
    if not isinstance(language, str) or language not in languages():
        raise ValueError(
            f"language={language!r} is not one of {', '.join(map(repr, languages()))}."
        )
    _current = language


@contextmanager
def speaking(language: str) -> Iterator[None]:
    before = _current
    set_language(language)
    try:
        yield
    finally:
        set_language(before)


def catalogue() -> NullTranslations:
    return _compiled(_current)


@cache
def _compiled(language: str) -> NullTranslations:
    """In memory, so that no compiled file can be out of date."""
    if language == ENGLISH:
        return NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = io.BytesIO()
    with open(CATALOGUES / f"{language}.po", "rb") as file:
        write_mo(compiled, read_po(file))
    return GNUTranslations(io.BytesIO(compiled.getvalue()))


def tr(text: str, /, **values: object) -> str:
    """Translate a whole sentence, and fill in its named placeholders.

    Call it when the text is shown, and never at import.
    """
    translated = text and catalogue().gettext(text)
    return translated.format(**values) if values else translated


def tr_count(one: str, many: str, count: int, /, **values: object) -> str:
    """As `tr`, for a sentence whose form depends on the placeholder ``{count}``."""
    return catalogue().ngettext(one, many, int(count)).format(count=count, **values)


def phrase(text: str) -> str:
    """Put a constant into the catalogue. It stays in English until it is given to `tr`."""
    return text
