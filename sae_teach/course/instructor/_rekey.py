"""Bring the hidden answers of an assignment from an earlier release up to date."""

import re
from pathlib import Path

import nbformat
import numpy as np

from sae_teach._language import tr
from sae_teach._writing import write_whole
from sae_teach.course.instructor._assignment import PROBLEMS, answer_to, solution_of

_KEY = re.compile(r"^assert np\.isclose\((answer_[ab]), (\S+), rtol=2e-4, atol=1e-7\)$", re.M)


def rekey(folder: Path) -> list[Path]:
    """Let each hidden test accept this release's answer beside its own. Returns what changed.

    A question whose solution the instructor has edited is left alone. Each changed notebook's
    original is kept in ``folder/before_rekey``.
    """
    if not (folder / "source").is_dir():
        raise ValueError(
            tr("{folder} has no folder named source. Name the class's folder.", folder=folder)
        )
    changed = []
    for path in sorted(folder.glob("source/*/[0-9][0-9]_*.ipynb")):
        data = path.with_name("data.csv")
        if path.name[:2] not in PROBLEMS or not data.is_file():
            continue
        original = path.read_bytes()
        notebook = nbformat.reads(original.decode(), as_version=4)
        cells = {c.metadata.get("nbgrader", {}).get("grade_id"): c for c in notebook.cells}
        stale = False
        for letter, code in zip("ab", PROBLEMS[path.name[:2]].questions.values(), strict=True):
            answer, test = cells.get(f"answer-{letter}"), cells.get(f"check-{letter}")
            key = _KEY.search(test.source) if test else None
            if not (answer and test and key and solution_of(code, key[1]) in answer.source):
                continue
            now = answer_to(code, data.read_text(encoding="utf-8"))
            if not np.isclose(now, float(key[2]), rtol=1e-5, atol=1e-8):
                both = f"assert np.isclose({key[1]}, [{key[2]}, {now!r}], 2e-4, 1e-7).any()"
                test.source, stale = test.source.replace(key[0], both), True
        if stale:
            kept = folder / "before_rekey" / path.relative_to(folder / "source")
            if not (kept.is_file() and kept.read_bytes() == original):
                write_whole(kept, original, overwrite=False)
            write_whole(path, nbformat.writes(notebook).encode(), overwrite=True)
            changed.append(path)
    return changed
