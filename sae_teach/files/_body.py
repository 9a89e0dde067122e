"""Go once through a table's rows, block by block, and keep only what is needed later."""

from collections import deque
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sae_teach.files._blocks import Block, Cells
from sae_teach.files._footer import SOURCE

SAMPLE_ROWS, _LONGEST_FOOTER = 100, 2000  # rows


class RowFacts(NamedTuple):
    """Each array has a value for every row."""

    keep: np.ndarray  # it may be data
    lengths: np.ndarray
    too_wide: np.ndarray  # it has cells to the right of the header's
    one_cell: np.ndarray  # it has just one filled cell
    empty: np.ndarray


class Body:
    """Gathers the chosen columns, a few facts about every row, and the last rows whole."""

    def __init__(self, width: int, places: list[int], top: list[Any], last_row: int | None) -> None:
        """`top` has the rows down to the header's last: first the header's, and then the titles."""
        self._width, self._start, self._end = width, len(top), last_row or np.inf
        self._heads, self.has_pages = [row for row in top if any(row)], False
        self._parts: dict[int, list[Cells]] = {j: [] for j in places}
        self._last_blocks: deque[tuple[int, Block, np.ndarray]] = deque(maxlen=2)
        self._facts: list[RowFacts] = []
        self.sources: list[int] = []  # rows that read like a source line
        self.headers: list[int] = []  # rows that start as the header does
        self.done = 0

    def add(self, block: Block) -> None:
        n = len(block.lengths)
        blank = Cells(pa.chunked_array([pa.repeat("", n)]))
        columns = block.columns + [blank] * (self._width - len(block.columns))
        filled, at = np.array([column.filled() for column in columns]), self.done + np.arange(n)
        counts = filled.sum(axis=0)
        keep = (counts > 0) & (at >= self._start) & (at < self._end)
        for head in self._heads:  # as on each page of a printed table
            same = keep & (self.has_pages or head is self._heads[0] or sum(map(bool, head)) > 1)
            for column, cell in zip(columns[: self._width], head, strict=False):
                if same.any():
                    same &= column.equals(cell)
            keep, self.has_pages = keep & ~same, self.has_pages or same.any()
        if isinstance(heading := self._heads[0][0], str) and heading and self._width > 1:
            self.headers += (at[keep & columns[0].equals(heading)] + 1).tolist()
        one_cell = keep & (counts == 1)
        if one_cell.any() and self._width > 1:
            found = pc.match_substring_regex(columns[0].text, f"(?i)^({SOURCE.pattern})")
            self.sources += (at[one_cell & found.to_numpy()] + 1).tolist()
        too_wide = np.asarray(filled[self._width :].any(axis=0))
        self._facts.append(RowFacts(keep, block.lengths, too_wide, one_cell, counts == 0))
        for j, parts in self._parts.items():
            parts.append(columns[j])
        if keep.any():
            self._last_blocks.append((self.done, block, keep * counts))
        self.done += n

    def facts(self) -> RowFacts:
        return RowFacts(*map(np.concatenate, zip(*self._facts, strict=True)))

    def tail(self) -> dict[int, list[Any]]:
        """Give the last rows by number, going back through SAMPLE_ROWS that are over half full."""
        rows: dict[int, list[Any]] = {}
        full = 0
        for done, block, counts in reversed(self._last_blocks):
            chosen = np.flatnonzero(counts)[-_LONGEST_FOOTER:]
            half = max(self._width / 2, 2 if self._width > 2 else 0)
            later = full + np.cumsum(counts[chosen[::-1]] > half)
            chosen, full = chosen[later[::-1] <= SAMPLE_ROWS], later[-1]
            rows = dict(zip((done + chosen + 1).tolist(), block.rows(chosen), strict=True)) | rows
        return {number: row for number, row in rows.items() if any(cell != "" for cell in row)}

    def column(self, j: int) -> Cells:
        first, *rest = self._parts.pop(j)
        chunks = [chunk for part in (first, *rest) for chunk in part.text.chunks]
        # Only a workbook has stored numbers, and it is one block.
        return Cells(pa.chunked_array(chunks, pa.string()), first.numbers)
