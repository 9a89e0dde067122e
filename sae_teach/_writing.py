"""Write a file whole or not at all, and over nobody's work."""

import hashlib
import os
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from sae_teach._language import tr


def write_whole(file: Path, content: bytes, overwrite: bool) -> None:
    """Write beside the file, then move into place in one step."""
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        with draft.open("xb") as out:
            out.write(content)
            out.flush()
            os.fsync(out.fileno())
        if overwrite:
            draft.replace(file)
        else:
            _place_if_free(draft, file)
    except FileExistsError:
        raise _taken(file) from None
    except PermissionError:
        raise PermissionError(
            tr(
                "{file} cannot be written. If it is open in Excel or another program, close it. "
                "Otherwise, choose a folder in which you may write.",
                file=file,
            )
        ) from None
    finally:
        draft.unlink(missing_ok=True)


def _place_if_free(draft: Path, file: Path) -> None:
    """Of two writers at once, only one succeeds. A check before the move would let both through."""
    try:
        os.link(draft, file)
    except FileExistsError:
        raise
    except OSError:  # a disk without links, such as a memory stick: claim the name first
        file.touch(exist_ok=False)
        try:
            draft.replace(file)
        except BaseException:
            file.unlink()
            raise


def write_together(contents: Mapping[Path, bytes], overwrite: bool) -> None:
    """If one file cannot be written, the others are put back as they were."""
    before: dict[Path, bytes | None] = {}
    try:
        for file, content in contents.items():
            old = file.read_bytes() if overwrite and file.is_file() else None
            write_whole(file, content, overwrite)
            before[file] = old
    except BaseException:
        for file, old in before.items():
            if old is None:
                file.unlink()
            else:
                write_whole(file, old, overwrite=True)
        raise


def keep_copy(file: Path, content: bytes) -> None:
    """Write it with its hash in the name, so that every version is kept, and each only once."""
    stem = f"{file.stem}.{hashlib.sha256(content).hexdigest()[:8]}"
    with suppress(FileExistsError):
        write_whole(file.with_stem(stem), content, overwrite=False)


def refuse_to_replace(file: Path, overwrite: bool) -> None:
    if os.path.lexists(file) and not overwrite:
        raise _taken(file)


def _taken(file: Path) -> FileExistsError:
    return FileExistsError(
        tr(
            "{file} exists, and is left as it is. Choose another name, or pass overwrite=True.",
            file=file,
        )
    )
