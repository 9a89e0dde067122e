"""Find out what a column's cells are: numbers, codes or text."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sae_teach.files._blocks import Cells
from sae_teach.files._cells import (
    DASHES,
    FOOTNOTE,
    NEVER_A_CODE,
    NEVER_A_NAME,
    NO_NUMBER,
    as_text,
    bare,
    readings,
)
from sae_teach.files._shapes import as_floats, plain_numbers, shapes_of

TRUTHS = {"true": True, "false": False, "verdadero": True, "falso": False}
_CODE = r"^(0\d+|\d{16,})$"
_PERHAPS_A_NUMBER = r"^([(\[].*|[^A-Za-z]*)\d([^A-Za-z]*|[^A-Za-z]*[eE(\[].*|.* [a-z]/)$"


class Column:
    """A column, and what each of its shapes is. `codes` gives each cell's shape.

    Two shapes are added: one for the values listed in missing=, and one for `stored` numbers.
    `start`, which is the column's first rows, says which short cuts are worth a try.
    """

    kind: str  # "numbers", "codes", "words" or "mostly numbers"
    words: np.ndarray
    footnoted: np.ndarray

    def __init__(
        self, name: str, cells: Cells, rows: pd.Index, missing: Collection[Any],
        start: "Column | None" = None,
    ) -> None:  # fmt: skip
        self.name, self.cells, self.rows, self.missing = name, cells, rows, missing
        self.stored: Any = cells.numbers
        self.slow = self._store_plain_chunks(start)
        self._sort_by_shape(start)
        self.coded = self.matches(_CODE).any()
        if listed := [as_text(each) for each in missing if each != ""]:
            self.codes[pc.is_in(cells.text, pa.array(listed)).to_numpy()] = self.given
        self.counts = np.bincount(self.codes, minlength=len(self.shapes))
        self.readings = np.full((len(self.shapes), 2), np.nan)  # with a decimal point, and a comma
        self.footnoted = np.zeros(len(self.shapes), bool)
        self.blanked, self.kind = self.among([""]), "words"
        self.words = ~self.blanked

    def _store_plain_chunks(self, start: "Column | None") -> list[tuple[slice, pa.Array]]:
        """If the column starts with numbers, read the later chunks that hold nothing else.

        Returns the other chunks, each with its rows.
        """
        mark = "".join(start.marks) if start and start.kind == "numbers" else None
        quick = mark in ("", ".", ",") and self.cells.numbers is None
        if quick:
            self.stored = np.full(len(self.rows), np.nan)
        slow, done = [], 0
        for text in filter(len, self.cells.text.chunks):
            part = slice(done, done + len(text))
            found = plain_numbers(text, mark or "") if quick and done else None
            if found is None:
                slow.append((part, text))
            else:
                self.stored[part] = found
            done = part.stop
        return slow

    def _sort_by_shape(self, start: "Column | None") -> None:
        """If the column starts with real words, only short cells can matter: they may be blanks."""
        wordy = start is not None and start.is_wordy and self.cells.numbers is None
        longest = max(map(len, NEVER_A_NAME)) if wordy else None
        shapes, codes = shapes_of([text for _, text in self.slow], longest)
        self.shapes, self.given = pa.concat_arrays([shapes, pa.array(["", "1"])]), len(shapes)
        self.codes = np.full(len(self.rows), self.given, np.min_scalar_type(self.given + 1))
        for (part, _), each in zip(self.slow, codes, strict=True):
            self.codes[part] = each
        if self.stored is not None:
            np.putmask(self.codes, ~np.isnan(self.stored), self.given + 1)

    def matches(self, pattern: str) -> np.ndarray:
        return pc.match_substring_regex(self.shapes, pattern).to_numpy(zero_copy_only=False)

    def among(self, words: Collection[str]) -> np.ndarray:
        found = pc.is_in(pc.utf8_lower(self.shapes), pa.array(list(words), pa.string()))
        return found.to_numpy(zero_copy_only=False)

    def count(self, chosen: np.ndarray) -> int:
        return int(self.counts[chosen].sum())

    def example(self, chosen: np.ndarray) -> str:
        first = int(chosen[self.codes].argmax())
        return f"{self.cells.take(np.array([first])).values()[0]!r} in row {self.rows[first]}"

    @property
    def numeric(self) -> np.ndarray:
        return ~np.isnan(self.readings).all(axis=1)

    @property
    def marks(self) -> set[str]:
        """The decimal marks that its values insist on."""
        impossible = np.isnan(self.readings[self.numeric]).any(axis=0)
        return {mark for mark, no in zip(",.", impossible, strict=True) if no}

    @property
    def truths(self) -> bool:
        return not self.count(~self.among(TRUTHS))

    @property
    def is_wordy(self) -> bool:
        """Is it text, whatever may follow?"""
        real = self.count(self.words & ~self.footnoted)
        return self.kind == "words" and real > 0 and not self.truths

    @property
    def ambiguous(self) -> np.ndarray:
        """The shapes whose value depends on the decimal mark."""
        point, comma = self.readings.T
        return (point < comma) | (point > comma)

    def examine(self, labels: bool, dash: str) -> "Column":
        """Read each shape, and settle `kind` and which are `blanked`. Labels mean what they say."""
        for i in np.flatnonzero(self.matches(_PERHAPS_A_NUMBER) & (self.counts > 0)):
            shape = self.shapes[i].as_py()
            plain = shape if labels or self.coded else bare(shape)
            if found := readings(plain):
                self.readings[i], self.footnoted[i] = found, plain != shape
        if self.count(self.footnoted) >= 0.9 * self.count(self.numeric):
            self.readings[self.footnoted] = np.nan  # so many marks are a part of the values
        if labels and (self.ambiguous.any() or len(self.marks) > 1):
            self.readings[:] = np.nan
        marks = [""] if labels else NEVER_A_CODE if self.coded else NO_NUMBER
        absent, blank = self.among(marks), self.among([""] if labels else NEVER_A_NAME)
        numbers, self.words = self.count(self.numeric), ~self.numeric & ~absent
        if self.count(self.words) or not numbers and self.count(~blank):  # only "NA" is text
            mostly = numbers > 2 * self.count(self.words)
            self.blanked, self.kind = blank, "mostly numbers" if mostly else "words"
        elif self.coded:
            self.blanked, self.kind = absent, "codes"
        else:
            self.blanked, self.kind = (
                absent & ~self.among(DASHES if dash == "zero" else []),
                "numbers",
            )
        return self

    def text(self) -> Any:
        words, gone = self.cells.words(), self.blanked[self.codes]
        if self.cells.numbers is not None:
            gone |= pc.is_in(words, pa.array(map(as_text, self.missing), pa.string())).to_numpy()
        if gone.all():
            return np.full(len(gone), np.nan)
        values = (pc.if_else(gone, None, words) if gone.any() else words).to_pandas()
        return values.mask(gone) if values.dtype == object else values

    def numbers(self, mark: str) -> np.ndarray:
        values = np.full(len(self.codes), np.nan) if self.stored is None else self.stored
        values = values if self.cells.numbers is None else values.copy()
        written, signs = self.numeric, np.copysign(1, self.readings[:, int(mark == ",")])
        zero, written[self.given + 1] = ~written & ~self.blanked & (self.counts > 0), False
        dressed = (written & ~self.matches(rf"^-?\d+([{mark}]\d+)?([eE][-+]?\d+)?$")).any()
        for part, text in self.slow:
            codes = self.codes[part]
            values[part][zero[codes]] = 0  # a dash
            if not (here := written[codes]).any():
                continue
            text, codes = (text, codes) if here.all() else (text.filter(here), codes[here])
            if self.footnoted[codes].any():
                plain = pc.replace_substring_regex(text, FOOTNOTE, "")
                text = pc.if_else(self.footnoted[codes], plain, text)
            if dressed:
                text = pc.replace_substring(text, "−", "-")
                text = pc.utf8_trim(pc.replace_substring_regex(text, f"[^-+0-9eE{mark}]", ""), "+-")
            values[part][here] = as_floats(text, mark) * (signs[codes] if dressed else 1)
        if self.missing:
            listed = [found[0] for found in map(readings, self.missing) if found]
            values[np.isin(values, listed) | (self.codes == self.given)] = np.nan
        return values
