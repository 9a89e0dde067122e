"""Run each lesson's R snippet, and compare what it computes with the lesson's own numbers.

python tools/run_r.py          every lesson
python tools/run_r.py 07 08    some

A snippet whose R packages are not installed is skipped, and listed. Needs Rscript on the PATH.
"""

import argparse
import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
import numpy as np

from sae_teach import lessons
from sae_teach.course._sheets import has_tag

LESSONS = Path(__file__).resolve().parents[1] / "notebooks"
_MARK = "@compare"


class Same(NamedTuple):
    """An R expression after the snippet, and a Python one after the lesson."""

    r: str
    python: str
    tolerance: float = 1e-6


# For each lesson, one list for each of its snippets.
SAME = {
    number: [[Same(*pair) for pair in snippet] for snippet in module.PAIRS]
    for number, module in lessons.modules("r_numbers").items()
}


def blocks(lesson: Path, language: str) -> list[str]:
    """The fenced code of one language in the lesson's cells that are tagged "in-r"."""
    cells = nbformat.read(lesson, as_version=4).cells
    section = "\n".join(c.source for c in cells if has_tag(c, "in-r"))
    return re.findall(rf"^```{language}\n(.*?)^```", section, flags=re.S | re.M)


def packages(code: str) -> set[str]:
    return {a or b for a, b in re.findall(r"library\((\w+)\)|(\w+)::", code)}


def rscript(code: str) -> subprocess.CompletedProcess[str]:
    """Run in the current folder."""
    Path("snippet.R").write_text(code, encoding="utf-8")
    command = ["Rscript", "--encoding=UTF-8", "snippet.R"]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")


def is_installed(package: str) -> bool:
    return rscript(f'stopifnot(nzchar(system.file(package = "{package}")))').returncode == 0


def run_python(lesson: Path) -> dict[str, Any]:
    """Run the lesson, without its explorers, and then the code that saves its data for R."""
    cells = [c.source for c in nbformat.read(lesson, as_version=4).cells if c.cell_type == "code"]
    names: dict[str, Any] = {}
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        for source in [*cells, *blocks(lesson, "python")]:
            if not source.startswith("explore."):
                exec(source, names)
    return names


def faults(code: str, pairs: list[Same], names: dict[str, Any]) -> list[str]:
    """R's error, or the numbers on which R and Python differ."""
    shown = (f'cat("\\n{_MARK}", sprintf("%.17g", as.numeric({p.r})), "\\n")' for p in pairs)
    done = rscript("\n".join([code, *shown]))
    if done.returncode:
        return [done.stderr.strip()]
    lines = [line.split()[1:] for line in done.stdout.splitlines() if line.startswith(_MARK)]
    found = []
    for pair, line in zip(pairs, lines, strict=True):
        theirs = np.array([word.replace("NA", "nan") for word in line], dtype=float)
        ours = np.ravel(eval(pair.python, names)).astype(float)
        if ours.shape != theirs.shape or not np.allclose(theirs, ours, pair.tolerance, atol=0):
            found.append(f"{pair.r} is {theirs[:4]}, and {pair.python} is {ours[:4]}")
    return found


def try_lesson(lesson: Path) -> list[tuple[str, str]]:
    """For each snippet, "agrees", "skipped" or "FAILED", and what there is to add."""
    results, names = [], None
    for code, pairs in zip(blocks(lesson, "r"), SAME[lesson.name[:2]], strict=True):
        if absent := sorted(name for name in packages(code) if not is_installed(name)):
            results.append(("skipped", f"needs {', '.join(absent)}"))
            continue
        names = names or run_python(lesson)
        found = faults(code, pairs, names)
        results.append(("FAILED", "\n".join(found)) if found else ("agrees", ""))
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lessons", nargs="*", metavar="lesson", help=", ".join(SAME))
    chosen = parser.parse_args().lessons or list(SAME)
    if not set(chosen) <= set(SAME):
        parser.error(f"the lessons with a snippet are: {', '.join(SAME)}")
    if shutil.which("Rscript") is None:
        sys.exit("Rscript is not on the PATH, so every snippet is skipped. Install R.")
    os.environ["TQDM_DISABLE"] = "1"
    outcomes: dict[str, list[str]] = {"agrees": [], "skipped": [], "FAILED": []}
    for number in chosen:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            for outcome, detail in try_lesson(next(LESSONS.glob(f"{number}_*.ipynb"))):
                print(f"{number} {outcome} {detail}".strip(), flush=True)
                outcomes[outcome].append(number)
    for outcome, numbers in outcomes.items():
        print(f"{outcome}: {', '.join(numbers) or 'none'}")
    sys.exit(bool(outcomes["FAILED"]))


if __name__ == "__main__":
    main()
