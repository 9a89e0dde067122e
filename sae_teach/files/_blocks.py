"""Hold many cells at once, in the form that the reader of every kind of file returns."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sae_teach.files._cells import as_text, tidy


class Cells(NamedTuple):
    """A column. Where the file stores a number as such, it is in `numbers` and the text is ""."""

    text: pa.ChunkedArray
    numbers: np.ndarray | None = None

    def stored(self) -> np.ndarray:
        return np.zeros(len(self.text), bool) if self.numbers is None else ~np.isnan(self.numbers)

    def filled(self) -> np.ndarray:
        filled = pc.binary_length(self.text).to_numpy() > 0
        return filled if self.numbers is None else filled | self.stored()

    def equals(self, cell: Any) -> np.ndarray:
        if isinstance(cell, str):
            return pc.equal(self.text, cell).to_numpy() & ~self.stored()
        return self.stored() & (self.numbers == cell)

    def take(self, rows: np.ndarray) -> "Cells":
        return Cells(self.text.take(rows), None if self.numbers is None else self.numbers[rows])

    def where(self, keep: np.ndarray) -> "Cells":
        numbers = None if self.numbers is None else self.numbers[keep]
        parts = np.split(keep, np.cumsum([len(chunk) for chunk in self.text.chunks]))
        pairs = zip(self.text.chunks, parts, strict=False)  # whole chunks are not copied
        chunks = [chunk if part.all() else chunk.filter(part) for chunk, part in pairs]
        return Cells(pa.chunked_array(chunks, pa.string()), numbers)

    def values(self) -> list[Any]:
        text = self.text.to_pylist()
        if self.numbers is None:
            return text
        return [t if np.isnan(n) else n for t, n in zip(text, self.numbers.tolist(), strict=True)]

    def written_out(self) -> pa.ChunkedArray:
        """Give every cell as text, the stored numbers included."""
        if self.numbers is None:
            return self.text
        codes, numbers = pd.factorize(self.numbers)
        written = pa.array([as_text(each) for each in numbers.tolist()], pa.string())
        return pc.coalesce(written.take(pa.array(codes, mask=codes < 0)), self.text)


class Block(NamedTuple):
    """Some rows of a file, column by column, and how many cells each row had."""

    columns: list[Cells]
    lengths: np.ndarray

    def rows(self, chosen: np.ndarray) -> list[list[Any]]:
        rows = zip(*(column.take(chosen).values() for column in self.columns), strict=True)
        return [list(row[:n]) for row, n in zip(rows, self.lengths[chosen], strict=True)]


def map_in_threads(work: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    """Work like `map`, while other threads compute the next few results."""
    threads = min(pa.cpu_count(), 4)
    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[Any]] = deque()
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def bytes_of(text: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """All the cells' bytes in a row, and the places where cells meet. Nothing is copied."""
    _, offsets, content = text.buffers()
    ends = np.frombuffer(offsets, np.int32)[text.offset : text.offset + len(text) + 1]
    raw = np.frombuffer(content or b"", np.uint8)[ends[0] : ends[-1]]
    return raw, ends - ends[0] if ends[0] else ends


def text_cells(text: pa.Array | pa.ChunkedArray) -> Cells:
    text = text.cast(pa.string()) if text.type != pa.string() else text
    text = text.fill_null("") if text.null_count else text
    return Cells(pa.chunked_array(map(_tidy_column, getattr(text, "chunks", [text])), pa.string()))


def _tidy_column(text: pa.Array) -> pa.Array:
    """Apply `tidy` to every cell. The bytes are checked first, as most columns need no change."""
    raw = bytes_of(text)[0]
    least, most = raw.min(initial=255), raw.max(initial=0)
    if least <= ord(" "):
        text = pc.ascii_trim_whitespace(text)
    wrapped = least <= ord("'") and ((raw == ord("'")) | (raw == ord('"'))).any()
    if wrapped or most > 0xC3 or most > 0x7F and (raw == 0xC2).any():  # beyond Western letters
        old = text.unique()
        old = old.filter(pc.match_substring_regex(old, r"""[^ -~¡-˿]|^="|^'"""))
        new = pa.array([tidy(each) for each in old.to_pylist()], pa.string())
        text = text if new.equals(old) else pc.coalesce(new.take(pc.index_in(text, old)), text)
    return text


def number_cells(numbers: np.ndarray) -> Cells:
    return Cells(pa.chunked_array([pa.repeat("", len(numbers))]), numbers.astype(float, copy=False))


def mixed_cells(values: Sequence[Any]) -> Cells:
    """Make a column from text and numbers. Any other value, such as a date, becomes text."""
    if set(map(type, values)) <= {str}:
        return text_cells(pa.array(values, pa.string()))
    numbers = np.array([each if type(each) in (int, float) else np.nan for each in values], float)
    text, others = np.full(len(values), "", object), np.flatnonzero(np.isnan(numbers))
    text[others] = [str(values[i]) for i in others.tolist()]
    return Cells(text_cells(pa.array(text, pa.string())).text, numbers)


def block_of(rows: list[list[Any]]) -> Block:
    columns = list(zip_longest(*rows, fillvalue="")) or [("",) * len(rows)]
    return Block([mixed_cells(each) for each in columns], np.array(list(map(len, rows)), np.int32))
