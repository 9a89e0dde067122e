"""Turn a delimited text file into rows of cells."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from sae_teach import _checks as checks

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NUMERIC = re.compile(r"[-+]?[\d.,\s]*\d[\d.,\s]*%?")


def text_rows(
    path: Path, encoding: str | None, separator: str | None
) -> tuple[Iterator[list[str]], str]:
    """The rows, and the separator that was used."""
    text = _decode(path, encoding).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError(
            f"{path.name} holds zero bytes, unlike plain text. If it is text, give encoding=."
        )
    if text.lstrip()[:1] in ("<", "{"):
        raise ValueError(f"{path.name} holds HTML, XML or JSON. Save it as CSV or xlsx.")
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):
        text, separator = text[declared.end() :], separator or declared[1]
    separator = _separator(text[:100_000]) if separator is None else separator
    if not isinstance(separator, str) or len(separator) != 1:
        raise ValueError(f"separator must be one character, such as ';'; got {separator!r}.")
    return _rows(text, separator, path.name), separator


def _decode(path: Path, encoding: str | None) -> str:
    data = path.read_bytes()
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    start = data[:2000]
    if marked is None and start.count(0) > len(start) / 4:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    chosen = encoding or marked
    try:
        return data.decode(chosen or "utf-8")
    except LookupError:
        raise ValueError(f"encoding={encoding!r} is not one that Python knows.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    text = data.decode("cp1252", errors="replace")
    mixed = re.search("[À-ÿ]", data.decode("utf-8", errors="ignore"))
    if chosen or "\ufffd" in text or mixed:
        raise ValueError(
            f"Line {line} of {path.name} is not {chosen or 'UTF-8, like the rest of the'} text. "
            "Save the file as UTF-8, or name its encoding, as in encoding='cp850'."
        )
    first = re.search(r"\w{0,15}[^\x00-\x7f]\w{0,15}", text)
    example = first[0] if first else ""
    checks.warn(
        f"{path.name} is not UTF-8, so it was read as Windows-1252. If the accents in {example!r} "
        "look wrong, give another encoding=."
    )
    return text


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text.replace("\r\r\n", "\n"), newline=None)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(start: str) -> str:
    """The one that cuts the most rows into equally many cells, and into the most numbers."""
    scores = {}
    for separator in "\t;|,":
        rows = list(islice(_reader(start, separator), 200))
        for width, count in Counter(len(row) for row in rows if len(row) > 1).most_common(1):
            cells = [cell for row in rows if len(row) == width for cell in row]
            numbers = sum(bool(_NUMERIC.fullmatch(cell)) for cell in cells) / len(cells)
            names = next(row for row in rows if len(row) > 1)
            scores[separator] = count * (1 + numbers) * (1.5 if len(names) == width else 1)
    return max(scores, key=lambda separator: scores[separator], default=",")


def _rows(text: str, separator: str, name: str) -> Iterator[list[str]]:
    number, quoted = 1, '"' in text
    try:
        for row in _reader(text, separator):
            # A quote that is never closed swallows whole rows into one cell.
            if quoted and row and any(_swallowed(cell, separator) for cell in row if "\n" in cell):
                raise csv.Error("a quotation mark is never closed")
            yield row
            number += 1
    except csv.Error as error:
        raise ValueError(
            f"Cannot read {name} near row {number}: {error}. Look for a stray quotation mark."
        ) from None


def _swallowed(cell: str, separator: str) -> bool:
    later = cell.split("\n")[1:]
    return any(re.search(rf"{re.escape(separator)}\S", line) for line in later)
