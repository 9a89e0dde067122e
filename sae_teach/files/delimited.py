"""Turn a delimited text file into blocks of cells.

The file is taken a piece at a time. pyarrow reads each piece whose rows are all alike. The first
piece, and any with irregular rows, go through Python's csv module, which is slower.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

import numpy as np
import pyarrow as pa
import pyarrow.csv as pv

from sae_teach._checks import warn
from sae_teach._language import tr
from sae_teach.files._blocks import Block, block_of, map_in_threads, text_cells
from sae_teach.files._encodings import guess_encoding

_WITH_MARKS = ["utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be"]  # longest mark first
_NUMERIC = re.compile(r"[-+]?[\d.,\s]*\d[\d.,\s]*%?")
_FIRST_SIZE, _PIECE_SIZE, _SIZE_PER_COLUMN = 50_000, 1_000_000, 20_000  # characters


@contextmanager
def open_text(path: Path, encoding: str | None) -> Iterator[TextIO]:
    def pieces() -> Iterator[bytes]:
        with path.open("rb") as file:
            while piece := file.read(_PIECE_SIZE) + file.readline():
                yield piece

    start = next(pieces(), b"")[:2000]
    marked = next((name for name in _WITH_MARKS if start.startswith("\ufeff".encode(name))), None)
    if marked is None and start.count(0) > len(start) / 4:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    chosen = encoding or marked or guess_encoding(pieces, path.name)
    try:
        if chosen is None:
            raise UnicodeError
        with path.open(encoding=chosen, newline="\n" if b"\r\r\n" in start else None) as file:
            yield file
    except UnicodeError:
        text = path.read_bytes().decode(chosen or "utf-8", "replace")
        line = text.count("\n", 0, max(text.find("\ufffd"), 0)) + 1
        fault = (
            tr(
                "Line {line} of {file} is not {encoding} text.",
                line=line,
                file=path.name,
                encoding=chosen,
            )
            if chosen
            else tr(
                "Line {line} of {file} is not UTF-8, like the rest of the text.",
                line=line,
                file=path.name,
            )
        )
        advice = tr("Save the file as UTF-8, or name its encoding, as in encoding='cp850'.")
        raise ValueError(f"{fault} {advice}") from None


def text_blocks(
    file: TextIO, name: str, separator: str | None, min_rows: int, last_row: int | None
) -> tuple[Iterator[Block], str]:
    """Returns the blocks and the separator. The first block has at least `min_rows` rows."""
    first = _piece(file, _FIRST_SIZE, name, 1 + min_rows).lstrip("\ufeff")
    csv.field_size_limit(2**31 - 1)
    if first.lstrip()[:1] in ("<", "{"):
        raise ValueError(tr("{file} holds HTML, XML or JSON. Save it as CSV or xlsx.", file=name))
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', first):
        first, separator = first[declared.end() :], separator or declared[1]
    separator = _guess_separator(first[:100_000], name) if separator is None else separator
    if not isinstance(separator, str) or len(separator) != 1:
        raise ValueError(f"separator must be one character, such as ';'; got {separator!r}.")
    return _blocks(first, file, separator, name, last_row), separator


def _piece(file: TextIO, size: int, name: str, more_lines: int = 1) -> str:
    text = (file.read(size) + "".join(islice(file, more_lines))).rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError(
            tr("{file} holds zero bytes. Save it as CSV. If it is text, give encoding=.", file=name)
        )
    return text


def _blocks(
    first: str, file: TextIO, separator: str, name: str, last_row: int | None
) -> Iterator[Block]:
    width, done = 0, 0

    def pieces() -> Iterator[tuple[str, int]]:
        while piece := _piece(file, max(_PIECE_SIZE, _SIZE_PER_COLUMN * min(width, 200)), name):
            yield piece, width

    tried = map_in_threads(
        lambda job: (job[0], _read_with_pyarrow(job[0], separator, job[1])), pieces()
    )
    for piece, block in chain([(first, None)], tried):
        if block is None:
            later = (each for each, _ in tried)
            block = block_of(_read_past_open_quote(piece, later, separator, name, done, last_row))
            width = int(np.bincount(block.lengths).argmax())
        done += len(block.lengths)
        yield block


def _read_with_pyarrow(piece: str, separator: str, width: int) -> Block | None:
    """Read a piece fast. Give None unless each line is one row of `width` cells."""
    if not width or separator == " " or not separator.isascii():
        return None
    if '"' in piece and re.search(rf' "(?!{re.escape(separator)}|\n)', piece):
        return None  # pyarrow does not see a quotation mark that comes after a space
    names, content = list(map(str, range(width))), piece.encode()
    reading = pv.ReadOptions(use_threads=False, block_size=len(content) + 1, column_names=names)
    parsing = pv.ParseOptions(delimiter=separator, ignore_empty_lines=False)
    types = pv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.string()))
    try:
        table = pv.read_csv(pa.py_buffer(content), reading, parsing, types)
    except pa.ArrowInvalid:
        return None
    lines = np.count_nonzero(np.frombuffer(content, np.uint8)[:-1] == ord("\n")) + 1
    if len(table) != lines or "\n" in table[-1][-1].as_py():
        return None
    return Block([text_cells(column) for column in table.columns], np.full(lines, width, np.int32))


def _read_past_open_quote(
    piece: str, later: Iterator[str], separator: str, name: str, done: int, last_row: int | None
) -> list[list[str]]:
    """Read a piece with the csv module. If it ends within quotes, the next piece is read too."""
    lines = io.StringIO(piece).readlines()
    rows: list[list[str]] = []

    def source() -> Iterator[str]:
        yield from lines
        for more in later:
            lines.extend(extra := io.StringIO(more).readlines())
            yield from extra

    reader = csv.reader(source(), delimiter=separator, skipinitialspace=True)
    try:
        while (first := reader.line_num) < len(lines) and done + len(rows) != last_row:
            row, own = next(reader), lines[first : reader.line_num]
            if any(separator in line for line in own[1:]):  # a stray quote would hide whole rows
                next(csv.reader((x.replace('" ', '"') for x in own), reader.dialect, strict=True))
                if all(x.count(separator) - x.count(", ") >= len(row) - 1 for x in own):
                    warn(
                        tr(
                            "Row {row} may hide other rows in quotation marks.",
                            row=done + len(rows) + 1,
                        )
                    )
            rows.append(row)
    except csv.Error as error:
        raise ValueError(
            tr(
                "Cannot read {file} near row {row}: {error}. Look for a stray quotation mark.",
                file=name,
                row=done + len(rows) + 1,
                error=error,
            )
        ) from None
    return rows


def _guess_separator(start: str, name: str) -> str:
    """Choose the one that cuts the most rows into equally many cells, with the most numbers."""
    scores = {}
    for separator in "\t;|,":
        lines = io.StringIO(start.replace("\r\r\n", "\n"), newline=None)
        rows = list(islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), 200))
        for width, count in Counter(len(row) for row in rows if len(row) > 1).most_common(1):
            cells = [cell for row in rows if len(row) == width for cell in row]
            numbers = sum(bool(_NUMERIC.fullmatch(cell)) for cell in cells) / len(cells)
            names = next(row for row in rows if len(row) > 1)
            scores[separator] = count * (1 + numbers) * (1.5 if len(names) == width else 1)
    top = start.split("\n")[:20]
    even = len(top) > 2 and len(set(map(len, top[:-1]))) == 1 and len(top[0]) >= 20
    if not scores and re.match(r".*\d" if even else r" *\d[\d ]{7}", top[0]):
        raise ValueError(
            tr(
                "{file} looks like fixed-width text. Read it with pandas.read_fwf, and the widths "
                "in its documentation. If it is one column with a name, give separator=','.",
                file=name,
            )
        )
    return max(scores, key=lambda separator: scores[separator], default=",")
