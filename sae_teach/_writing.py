"""Write a file whole or not at all, and over nobody's work."""

import os
import secrets
from pathlib import Path


def write_whole(file: Path, content: bytes, overwrite: bool) -> None:
    """Write beside the file, then move into place in one step."""
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        with draft.open("xb") as out:
            out.write(content)
            out.flush()
            os.fsync(out.fileno())
        refuse_to_replace(file, overwrite)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def refuse_to_replace(file: Path, overwrite: bool) -> None:
    if os.path.lexists(file) and not overwrite:
        raise FileExistsError(
            f"{file} exists, and is left as it is. Choose another name, or pass overwrite=True."
        )
