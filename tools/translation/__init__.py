"""Make another language's edition from the English files and that language's catalogues."""

from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]


class Passage(NamedTuple):
    """One entry of a catalogue. A message with a plural has two texts."""

    text: str | tuple[str, str]
    kind: str  # "text", "slide", "code" or "message"
    file: str = ""
