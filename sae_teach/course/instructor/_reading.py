"""Read students' tables in another process, so that no one file can stop the scoring."""

import re
import sys
from contextlib import suppress
from multiprocessing import get_context
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import current_language, set_language, tr
from sae_teach.files import formats, read_table

_MAX_MB, _MAX_MB_EXPANDED, _SECONDS, _MEMORY_MB = 2, 50, 60, 3000


def without_options(message: object) -> str:
    """Leave out any advice about `read_table`'s arguments, which a command does not have."""
    sentences = re.split(r"(?<=[.?]) (?=[A-ZÁÉÍÓÚ¿¡])", str(message))
    return " ".join([sentences[0], *(s for s in sentences[1:] if not re.search(r"\w=|max_mb", s))])


class Reader:
    """Use it in a ``with`` block. After a crash, the next file gets a new process."""

    _process: Any = None

    def read(self, file: Path) -> pd.DataFrame:
        if self._process is None:
            context = get_context("spawn")
            self._pipe, theirs = context.Pipe()
            self._process = context.Process(
                target=_serve, args=[theirs, current_language()], daemon=True
            )
            self._process.start()
            theirs.close()
        found = None
        with suppress(EOFError, OSError):
            self._pipe.send(file)
            found = self._pipe.recv() if self._pipe.poll(_SECONDS) else None
        if found is None:
            self.__exit__()
            raise ValueError(
                tr("Reading it crashed, or took too much memory or time. Send plain CSV.")
            )
        if isinstance(found, str):
            raise ValueError(found)
        return found

    def __enter__(self) -> "Reader":
        return self

    def __exit__(self, *_: object) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None


def _serve(pipe: Connection, language: str) -> None:
    """Answer each path with its table, or its problem; or with None if the memory ran out."""
    set_language(language)
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # the limit is lower already
            resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_MB * 10**6,) * 2)
    with suppress(EOFError, KeyboardInterrupt):
        while file := pipe.recv():
            try:
                with checks.quiet():
                    pipe.send(_read(file))
            except MemoryError:
                pipe.send(None)
            except Exception as error:
                pipe.send(without_options(error) or repr(error))


def _read(file: Path, **options: str) -> pd.DataFrame:
    """Read a table, and choose the decimal mark or the sheet if `read_table` asks for one."""
    if formats.kind_of(*formats.existing_file(file, _MAX_MB)) in formats.PROGRAMS:
        raise ValueError(tr("It is a file of Stata, SPSS or SAS. Save it as CSV."))
    try:
        return read_table(file, max_mb=_MAX_MB_EXPANDED, **options)  # type: ignore[arg-type]
    except formats.UnclearDecimalError:
        return _read(file, **options, decimal="," if b";" in file.read_bytes()[:200] else ".")
    except formats.SeveralSheetsError as error:
        sheets = error.sheets
    answers = []
    for sheet in sheets:
        with suppress(ValueError):
            table = _read(file, sheet=sheet)
            if "estimate" in table.columns.str.lower():
                answers.append(table)
    if len(answers) != 1:
        raise ValueError(
            tr("{count} of its sheets have a column 'estimate'. Send just one.", count=len(answers))
        )
    return answers[0]
