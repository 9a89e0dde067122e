"""Sort a column's cells by their shape, so that millions of them need only a few decisions.

In a shape each digit is a 1, except a 0 that starts a run of digits. So "2.345,67" and "8.000,50"
are both "1.111,11", and "007" is "011". Cells of one shape are read in the same way.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sae_teach.files._blocks import bytes_of


def shapes_of(chunks: list[pa.Array], longest: int | None) -> tuple[pa.Array, list[np.ndarray]]:
    """Give the distinct shapes, and each cell's index in them. One over `longest` is a word."""
    if not chunks:
        return pa.array([], pa.string()), []
    if longest:
        chunks = [pc.if_else(pc.greater(pc.binary_length(c), longest), "w", c) for c in chunks]
    coded = pa.chunked_array(map(_to_shapes, chunks), pa.string()).dictionary_encode().chunks
    return coded[-1].dictionary, [chunk.indices.to_numpy() for chunk in coded]


def _to_shapes(text: pa.Array) -> pa.Array:
    raw, ends = bytes_of(text)
    digit = raw - ord("0") < 10  # smaller bytes wrap round
    after_digit = np.concatenate([[False], digit])
    after_digit[ends] = False
    ones = digit & (after_digit[:-1] | (raw != ord("0")))
    shaped = raw - ones * (raw - ord("1"))
    return pa.StringArray.from_buffers(len(text), pa.py_buffer(ends), pa.py_buffer(shaped))


def as_floats(text: pa.Array, mark: str) -> np.ndarray:
    """Convert cells that are plain numbers or blank. A blank becomes NaN."""
    raw, ends = bytes_of(text)
    if mark == ",":
        raw = raw + (raw == ord(",")) * np.uint8(ord(".") - ord(","))
    buffers = map(pa.py_buffer, (ends, raw, np.packbits(np.diff(ends) > 0, bitorder="little")))
    floats = pa.StringArray.from_buffers(len(text), *buffers).cast(pa.float64())
    return floats.to_numpy(zero_copy_only=False)


def plain_numbers(text: pa.Array, mark: str) -> np.ndarray | None:
    """Read plain numbers fast, or give None if any cell is not one. `mark` is "" for integers."""
    raw, ends = bytes_of(text)
    if not len(raw) or raw.max() > ord("e") or mark != "." and (raw == ord(".")).any():
        return None
    zeros = np.flatnonzero(raw.take(ends[:-1], mode="clip") == ord("0"))
    zeros = ends[zeros][ends[zeros + 1] - ends[zeros] > 1]
    if (raw[zeros + 1] - ord("0") < 10).any() or raw.max() > ord("9") and b"N" in raw.tobytes():
        return None  # a code such as 007, or NaN or INF
    try:
        values = as_floats(text, mark)
    except pa.ArrowInvalid:
        return None
    return None if (np.abs(values) >= 1e15).any() else values
