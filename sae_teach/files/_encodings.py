"""Find out how a file's text is encoded. Every kind of file follows the same rules."""

import codecs
import re
from collections.abc import Callable, Collection, Iterable

from sae_teach import _checks as checks
from sae_teach._language import tr

RAW = "ISO-8859-1"  # gives each byte a character, so that nothing is lost before we decide
_ALIASES = {
    r"ansi|windows|wlatin1": "cp1252",
    r"utf8(bom)?|(cp)?65001": "utf-8",
    r"(?:iso)?8859(\d+)": r"iso8859-\1",
    r"(?:ansi|win|windows|oem|dos|ibm)?(\d{3,4})": r"cp\1",
}


def codec(name: object) -> str | None:
    """Python's name for an encoding, however R, Stata, SAS or a .cpg file spells it."""
    short = re.sub(r"[\W_]", "", str(name).lower())
    spellings = [
        found.expand(new) for old, new in _ALIASES.items() if (found := re.fullmatch(old, short))
    ]
    for spelling in [*spellings, str(name).strip(), short]:
        try:
            "a".encode(spelling)
            return codecs.lookup(spelling).name
        except (LookupError, ValueError):
            continue
    return None


def given_codec(encoding: str | None) -> str | None:
    if encoding is not None and codec(encoding) is None:
        raise ValueError(f"encoding={encoding!r} is not one that Python knows.")
    return encoding and codec(encoding)


def decodes_as(pieces: Iterable[bytes], name: str) -> bool:
    try:
        for piece in pieces:
            if not piece.isascii():
                piece.decode(name)
    except UnicodeError:
        return False
    return True


def guess_encoding(pieces: Callable[[], Iterable[bytes]], file: str) -> str | None:
    """Choose UTF-8 if it fits, or else Windows-1252. Give None if neither fits the whole file."""
    if decodes_as(pieces(), "utf-8"):
        return "utf-8"
    mixed = any(re.search("[À-ÿ]", piece.decode(errors="ignore")) for piece in pieces())
    if mixed or not decodes_as(pieces(), "cp1252"):
        return None
    text = next(piece for piece in pieces() if not piece.isascii()).decode("cp1252")
    example = re.findall(r"\w{0,15}[^\x00-\x7f]\w{0,15}", text)[0]
    checks.warn(
        tr(
            "{file} is not UTF-8, so it was read as Windows-1252. If the accents in {example!r} "
            "look wrong, give another encoding=.",
            file=file,
            example=example,
        )
    )
    return "cp1252"


def recoded(
    texts: Collection[str], file: str, given: str | None, declared: str | None
) -> dict[str, str]:
    """Map each text that was read as RAW to its true decoding. Plain ASCII is left out."""
    raw = {text: text.encode(RAW) for text in texts if not text.isascii()}
    if "utf-8" in (given or declared or "") and not decodes_as(raw.values(), "utf-8"):
        # A field of fixed width can end in half a character.
        whole = {text: re.sub(rb"[\xc2-\xf4][\x80-\xbf]{0,2}$", b"", b) for text, b in raw.items()}
        if decodes_as(whole.values(), "utf-8") and not b"".join(whole.values()).isascii():
            raw = {text: b if decodes_as([b], "utf-8") else whole[text] for text, b in raw.items()}
    likely = [given] if given else ["utf-8", declared]
    name = next((each for each in likely if each and decodes_as(raw.values(), each)), None)
    name = name or (None if given else guess_encoding(raw.values, file))
    if name is None:
        fault = (
            tr("The text in {file} is not {encoding}.", file=file, encoding=given)
            if given
            else tr("The text in {file} is not all UTF-8, or all Windows-1252.", file=file)
        )
        raise ValueError(fault + " " + tr("Name its encoding, as in encoding='cp850'."))
    return {text: content.decode(name) for text, content in raw.items()}
