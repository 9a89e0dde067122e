"""Read one cell: tidy its text, and find its number, its footnote or its mark for no data."""

import re
import unicodedata
from typing import Any

import numpy as np

from sae_teach._language import tr

_INVISIBLE = str.maketrans("\xa0\u202f\u2009", "   ", "\ufeff\u200b\u200e\u200f\u2060")
_FORMATTED_NUMBER = re.compile(
    r"(\()?([-+]?)[$€£]? ?([-+]?[\d.,' ’]*\d[.,]?(?:[eE][-+]?\d+)?) ?[$€£]?(%?)(?(1)\))", re.A
)
_DIGITS_BY_MARK = {
    mark: re.compile(
        rf"[-+]?(\d*(\{mark}\d*)?([eE].+)?"
        rf"|[1-9]\d{{0,2}}({group}\d{{2,3}})*{group}\d{{3}}(\{mark}\d*)?)"
    )
    for mark, group in ((".", "[,' ’]"), (",", "[.' ’]"))
}
_NOTE_MARK = r"\((?:\d\d?|[a-zA-Z]|\*+)\)|\[(?:note )?\w\w?\]|[*†‡]+"
FOOTNOTE = rf"^(?:(?:{_NOTE_MARK}) ?)+|(?: ?(?:{_NOTE_MARK}|⁽?[⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜ]+⁾?)| [1-9a-z]/)+$"

DASHES = {"-", "--", "–", "—", "−"}
MISSING_IN_TEXT = DASHES - {"−"} | {"", ".", "..", "...", "…", "?", "\\n", "null", "nan", "<na>"}
MISSING_IN_TEXT |= {"n/a", "s/d", "n/d", "n.d.", "n.a."}
MISSING_IN_TEXT |= {"#n/a", "#n/d", "#div/0!", "#value!", "#null!"}
MISSING_IN_CODES = MISSING_IN_TEXT | {"na", "nd", "none", "nil", "missing", "unknown", "no data"}
MISSING_IN_CODES |= {":", "sin dato", "sin datos", "not available", "no disponible", "no aplica"}
MISSING_IN_NUMBERS = MISSING_IN_CODES | DASHES | {"x", "*", "**", "***", "....", "---"}
MISSING_IN_NUMBERS |= {"sem dado", "sem dados", "sem informação", "não disponível", "não se aplica"}
MISSING_IN_NUMBERS |= {"sin información", "not applicable", "suppressed", "non disponible"}
MISSING_IN_NUMBERS |= {"s/i", "s.i.", "s.i"}
MISSING_IN_NUMBERS |= {
    form.format(*letters)
    for letters in ("na", "nd", "ne", "nr", "ns", "sd")
    for form in ("{}{}", "{}{}.", "{}.{}", "{}.{}.", "{}. {}.", "{}/{}", "{}/{}.", "({}{})")
}
MISSING_IN_NUMBERS |= {form.format(letter) for letter in "cdsuxz" for form in ("({})", "[{}]")}


class Notes(list[str]):
    """The sentences for ``attrs["notes"]``, with the facts that later steps need."""

    def __init__(self) -> None:
        self.skipped_rows: list[str] = []
        self.dash_read_as_missing = False

    def skip_row(self, number: int, row: list[Any]) -> None:
        self.skipped_rows.append(row_text(row))
        self.append(tr("Skipped row {row}: {cells}", row=number, cells=row_text(row)))


def tidy(cell: Any) -> Any:
    """Remove stray spaces, and the quotes that stop a spreadsheet from converting the text."""
    if not isinstance(cell, str):
        return cell
    text = cell if cell.isascii() else unicodedata.normalize("NFC", cell).translate(_INVISIBLE)
    text = text.strip()
    if text[:2] == '="' and text[-1] == '"':
        return text[2:-1]
    return text[1:] if text[:1] == "'" and re.match(r"'([-=+@]|\d+$)", text) else text


def readings(cell: Any) -> tuple[float, float] | None:
    """Read a number with a decimal point, and with a comma. An impossible reading is NaN."""
    if not isinstance(cell, str):
        return (cell, cell) if isinstance(cell, int | float) else None
    cell = cell.replace("−", "-")
    if not (found := _FORMATTED_NUMBER.fullmatch("-" + cell[:-1] if cell.endswith("-") else cell)):
        return None
    digits, sign = found[3], -1 if found[1] or found[2] == "-" else 1
    point, comma = (
        sign * float(re.sub(rf"[^-+\deE{mark}]", "", digits).replace(",", "."))
        if _DIGITS_BY_MARK[mark].fullmatch(digits)
        else np.nan
        for mark in ".,"
    )
    return None if np.isnan(point) and np.isnan(comma) else (point, comma)


def without_footnotes(cell: str) -> str:
    """Remove the footnote marks, unless the cell is a number as it stands: "(1)" is -1."""
    return cell if readings(cell) else re.sub(FOOTNOTE, "", cell)


def looks_numeric(cell: Any) -> bool:
    return readings(without_footnotes(cell) if isinstance(cell, str) else cell) is not None


def is_word(cell: Any) -> bool:
    """Is it neither blank, nor a number, nor a mark for no data?"""
    heading = cell in ("x", "sd", "SD")
    return heading or not (looks_numeric(cell) or str(cell).lower() in MISSING_IN_NUMBERS)


def is_year(cell: Any) -> bool:
    return looks_numeric(cell) and bool(re.match(r"(19|20)\d\d(?![\d.,])", as_text(cell)))


def as_text(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def row_text(row: list[Any]) -> str:
    return " | ".join(" ".join(as_text(cell).split()) for cell in row if cell != "")[:80]
