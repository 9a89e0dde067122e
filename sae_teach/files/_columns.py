"""Find out what a column's cells are: numbers, codes or text."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sae_teach._language import tr
from sae_teach.files._blocks import Cells
from sae_teach.files._cells import (
    DASHES,
    FOOTNOTE,
    MISSING_IN_CODES,
    MISSING_IN_NUMBERS,
    MISSING_IN_TEXT,
    as_text,
    readings,
    without_footnotes,
)
from sae_teach.files._shapes import as_floats, plain_numbers, shapes_of

BOOLEANS = {"true": True, "false": False, "verdadero": True, "falso": False}
FLAGGED = r"^(-?\d[\d.,]*|:) [a-z]{1,3}$"
_CODE = r"^(0\d+|\d{16,})$"
_PERHAPS_A_NUMBER = r"^([(\[].*|[^A-Za-z]*)\d([^A-Za-z]*|[^A-Za-z]*[eE(\[].*|.* [a-z]/)$"


class Column:
    """A column, and what each of its shapes is. `codes` gives each cell's shape.

    Two shapes are added: one for the values listed in missing=, and one for `stored` numbers.
    `top` holds the column's first rows, which show whether a faster way of reading may work.
    """

    kind: str  # "numbers", "codes", "words" or "mostly numbers"
    words: np.ndarray
    footnoted: np.ndarray

    def __init__(
        self, name: str, cells: Cells, rows: pd.Index, missing: Collection[Any],
        top: "Column | None" = None,
    ) -> None:  # fmt: skip
        self.name, self.cells, self.rows, self.missing = name, cells, rows, missing
        self.stored: Any = cells.numbers
        self.unread = self._store_plain_chunks(top)
        self._sort_by_shape(top)
        self.has_codes = self.matches(_CODE).any()
        if listed := [as_text(each) for each in missing if each != ""]:
            self.codes[pc.is_in(cells.text, pa.array(listed)).to_numpy()] = self.listed_code
        self.counts = np.bincount(self.codes, minlength=len(self.shapes))
        self.readings = np.full((len(self.shapes), 2), np.nan)  # with a decimal point, and a comma
        self.footnoted = np.zeros(len(self.shapes), bool)
        self.blanked, self.kind = self.among([""]), "words"
        self.words = ~self.blanked

    def _store_plain_chunks(self, top: "Column | None") -> list[tuple[slice, pa.Array]]:
        """If the column starts with numbers, read the later chunks that hold nothing else.

        Returns the other chunks, each with its rows.
        """
        mark = "".join(top.marks) if top and top.kind == "numbers" else None
        try_plain = mark in ("", ".", ",") and self.cells.numbers is None
        if try_plain:
            self.stored = np.full(len(self.rows), np.nan)
        unread, done = [], 0
        for text in filter(len, self.cells.text.chunks):
            part = slice(done, done + len(text))
            found = plain_numbers(text, mark or "") if try_plain and done else None
            if found is None:
                unread.append((part, text))
            else:
                self.stored[part] = found
            done = part.stop
        return unread

    def _sort_by_shape(self, top: "Column | None") -> None:
        """If the column starts with real words, only short cells can matter: they may be blanks."""
        surely_text = top is not None and top.is_surely_text and self.cells.numbers is None
        longest = max(map(len, MISSING_IN_TEXT)) if surely_text else None
        shapes, codes = shapes_of([text for _, text in self.unread], longest)
        self.shapes, self.listed_code = pa.concat_arrays([shapes, pa.array(["", "1"])]), len(shapes)
        self.codes = np.full(len(self.rows), len(shapes), np.min_scalar_type(len(shapes) + 1))
        for (part, _), each in zip(self.unread, codes, strict=True):
            self.codes[part] = each
        if self.stored is not None:
            np.putmask(self.codes, ~np.isnan(self.stored), self.listed_code + 1)

    def matches(self, pattern: str) -> np.ndarray:
        return pc.match_substring_regex(self.shapes, pattern).to_numpy(zero_copy_only=False)

    def among(self, words: Collection[str]) -> np.ndarray:
        found = pc.is_in(pc.utf8_lower(self.shapes), pa.array(list(words), pa.string()))
        return found.to_numpy(zero_copy_only=False)

    def count(self, chosen: np.ndarray) -> int:
        return int(self.counts[chosen].sum())

    def example(self, chosen: np.ndarray) -> str:
        first = int(chosen[self.codes].argmax())
        value = self.cells.take(np.array([first])).values()[0]
        return tr("{value!r} in row {row}", value=value, row=self.rows[first])

    @property
    def numeric(self) -> np.ndarray:
        return ~np.isnan(self.readings).all(axis=1)

    @property
    def marks(self) -> set[str]:
        """The decimal marks without which some of its values could not be numbers."""
        impossible = np.isnan(self.readings[self.numeric]).any(axis=0)
        return {mark for mark, no in zip(",.", impossible, strict=True) if no}

    @property
    def is_boolean(self) -> bool:
        return not self.count(~self.among(BOOLEANS))

    @property
    def is_surely_text(self) -> bool:
        """Do these rows make the column text, whatever the later rows hold?"""
        real = self.count(self.words & ~self.footnoted)
        return self.kind == "words" and real > 0 and not self.is_boolean

    @property
    def ambiguous(self) -> np.ndarray:
        """The shapes whose value depends on the decimal mark."""
        point, comma = self.readings.T
        return (point < comma) | (point > comma)

    def examine(self, labels: bool, dash: str) -> "Column":
        """Read each shape, and set `kind` and `blanked`. A value label is never read as missing."""
        for i in np.flatnonzero(self.matches(_PERHAPS_A_NUMBER) & (self.counts > 0)):
            shape = self.shapes[i].as_py()
            plain = shape if labels or self.has_codes else without_footnotes(shape)
            if found := readings(plain):
                self.readings[i], self.footnoted[i] = found, plain != shape
        if self.count(self.footnoted) >= 0.9 * self.count(self.numeric):
            self.readings[self.footnoted] = np.nan  # so many marks are a part of the values
        if labels and (self.ambiguous.any() or len(self.marks) > 1):
            self.readings[:] = np.nan
        marks = [""] if labels else MISSING_IN_CODES if self.has_codes else MISSING_IN_NUMBERS
        absent, blank = self.among(marks), self.among([""] if labels else MISSING_IN_TEXT)
        numbers, self.words = self.count(self.numeric), ~self.numeric & ~absent
        if self.count(self.words) or not numbers and self.count(~blank):  # only "NA" is text
            flagged = self.count(self.matches(FLAGGED))
            mostly = numbers + flagged > 2 * (self.count(self.words) - flagged)
            self.blanked, self.kind = blank, "mostly numbers" if mostly else "words"
        elif self.has_codes:
            self.blanked, self.kind = absent, "codes"
        else:
            zeros = self.among(DASHES if dash == "zero" else [])
            self.blanked, self.kind = absent & ~zeros, "numbers"
        return self

    def text(self) -> Any:
        words, no_data = self.cells.written_out(), self.blanked[self.codes]
        if self.cells.numbers is not None:
            no_data |= pc.is_in(words, pa.array(map(as_text, self.missing), pa.string())).to_numpy()
        if no_data.all():
            return np.full(len(no_data), np.nan)
        values = (pc.if_else(no_data, None, words) if no_data.any() else words).to_pandas()
        return values.mask(no_data) if values.dtype == object else values

    def numbers(self, mark: str) -> np.ndarray:
        values = np.full(len(self.codes), np.nan) if self.stored is None else self.stored
        values = values if self.cells.numbers is None else values.copy()
        written, signs = self.numeric, np.copysign(1, self.readings[:, int(mark == ",")])
        zero, written[self.listed_code + 1] = ~written & ~self.blanked & (self.counts > 0), False
        formatted = (written & ~self.matches(rf"^-?\d+([{mark}]\d+)?([eE][-+]?\d+)?$")).any()
        for part, text in self.unread:
            codes = self.codes[part]
            values[part][zero[codes]] = 0  # a dash
            if not (here := written[codes]).any():
                continue
            text, codes = (text, codes) if here.all() else (text.filter(here), codes[here])
            if self.footnoted[codes].any():
                plain = pc.replace_substring_regex(text, FOOTNOTE, "")
                text = pc.if_else(self.footnoted[codes], plain, text)
            if formatted:
                text = pc.replace_substring(text, "−", "-")
                text = pc.utf8_trim(pc.replace_substring_regex(text, f"[^-+0-9eE{mark}]", ""), "+-")
            values[part][here] = as_floats(text, mark) * (signs[codes] if formatted else 1)
        if self.missing:
            listed = [found[0] for found in map(readings, self.missing) if found]
            values[np.isin(values, listed) | (self.codes == self.listed_code)] = np.nan
        return values
