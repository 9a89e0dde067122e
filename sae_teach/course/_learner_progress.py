"""Run a learner's sheets and cases, and say how far they are. No sheet is ever changed."""

import os
import re
import subprocess
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sae_teach._language import current_language, languages, phrase, tr
from sae_teach.course._check import EXERCISES
from sae_teach.course._materials import course_files
from sae_teach.course._results_log import VARIABLE, read_results
from sae_teach.course.editions import english_folder

_GOOD = 85
_STATUSES = {
    "correct": phrase("correct"),
    "wrong": phrase("wrong"),
    "unanswered": phrase("unanswered"),
    "unchecked": phrase("not checked"),
    "absent": phrase("not in this copy"),
}


def progress(timeout: int = 60) -> None:
    """From one of the course's notebooks, show how many of your exercises and cases are done.

    It runs the saved copy of each sheet in which you have written, so save your work first. No
    sheet is changed. `timeout` is the number of seconds that one cell may take.
    """
    if VARIABLE not in os.environ:  # or else this cell is in a sheet that is being counted
        here = english_folder(Path.cwd())
        report_progress(here.parent if here.name in ("notebooks", "solutions") else here, timeout)


def report_progress(folder: Path, timeout: int) -> None:
    """A sheet may have several copies, and the best counts. One that is gone counts as not done."""
    if timeout < 1:
        raise ValueError("--timeout must be 1 second or more.")
    within = folder / "exercises" if (folder / "exercises").is_dir() else folder
    names = [Path(name) for name in course_files(False) if name.startswith("exercises/")]
    copies = {name.stem: _copies(within, name.name) for name in names}
    is_course = within != folder or (folder / "notebooks").is_dir()
    has_lessons = english_folder(within.resolve()).name == "notebooks"
    if has_lessons or not (is_course or any(copies.values())):
        raise ValueError(
            tr(
                "There are no exercise sheets in {folder}. Name the course's folder.",
                folder=folder.resolve(),
            )
        )
    passed: set[str] = set()
    points = {name: 0 for name in copies if name.startswith("case")}
    for name, paths in copies.items():
        if not paths:
            _show(name, tr("missing; sae-teach init brings it back"), [])
        for path in paths:
            label = path.relative_to(within).with_suffix("").as_posix()
            if name in points:
                points[name] = max(points[name], _case(label, path, timeout))
            else:
                passed |= _exercises(label, path, timeout)
    good = sum(each >= _GOOD for each in points.values())
    print(
        tr(
            "{good} of {cases} cases have {points} points or more.",
            good=good,
            cases=len(points),
            points=_GOOD,
        )
    )
    print(tr("{passed} of {checks} checks pass.", passed=len(passed), checks=len(EXERCISES)))


def _copies(folder: Path, sheet: str) -> list[Path]:
    """Those of the current language's edition, and those of another that have been worked in."""
    pattern = re.sub(r"(\d_).*", r"\1*.ipynb", sheet)
    own = folder / current_language() if (folder / current_language()).is_dir() else folder
    editions = [folder, *(folder / language for language in languages())]
    others = (path for each in editions if each != own for path in sorted(each.glob(pattern)))
    return [*sorted(own.glob(pattern)), *filter(_is_worked, others)]


def _is_worked(path: Path) -> bool:
    import nbformat

    from sae_teach.course._sheets import is_untouched

    try:
        return not is_untouched(nbformat.read(path, as_version=4))
    except (OSError, ValueError, AttributeError, nbformat.ValidationError):
        return True  # so that it is reported


def _show(name: str, summary: str, details: list[str]) -> None:
    print(f"{name:36} {summary}", *(f"    {line}" for line in details), sep="\n", flush=True)


def _exercises(label: str, path: Path, timeout: int) -> set[str]:
    sources, results, problems = _run(path, timeout)
    statuses = {name: "unchecked" for name in EXERCISES if name[:2] == path.name[:2]}
    for name in statuses:
        if sources and name not in sources:
            statuses[name] = "absent"
    statuses |= {name: status for name, status in (results or {}).items() if name in statuses}
    passed = {name for name, status in statuses.items() if status == "correct"}
    begun = problems or results is not None and set(statuses.values()) != {"unanswered"}
    details = [f"{name} {tr(_STATUSES[status])}" for name, status in statuses.items()] + problems
    summary = tr("{passed} of {checks}", passed=len(passed), checks=len(statuses))
    _show(label, summary, details if begun else [])
    return passed


def _case(label: str, path: Path, timeout: int) -> int:
    _, results, problems = _run(path, timeout)
    if results is None or "points" not in results:
        _show(label, tr("not started") if results is None else tr("no score yet"), problems)
        return 0
    _show(label, tr("{points} points", points=results["points"]), problems)
    return int(results["points"])


def _run(path: Path, timeout: int) -> tuple[str, dict[str, Any] | None, list[str]]:
    """What is written; its results, or None if it is untouched; and a line on each failure."""
    # These are slow to import, and every lesson imports this module.
    import nbformat
    from jupyter_client import AsyncKernelManager
    from jupyter_client.kernelspec import KernelSpecManager
    from nbclient import NotebookClient
    from nbclient.exceptions import DeadKernelError

    from sae_teach.course._sheets import is_untouched

    try:
        sheet = nbformat.read(path, as_version=4)
        sources = "\n".join(cell.source for cell in sheet.cells)
        if is_untouched(sheet):
            return sources, None, []
    except (OSError, ValueError, AttributeError, nbformat.ValidationError):
        return "", {}, [tr("The file is not a notebook that can be opened.")]
    cells = [cell for cell in sheet.cells if cell.cell_type == "code"]
    for cell in cells:
        cell.outputs = []  # a stored error may be from an earlier run

    # With no folders to search, the kernel is this Python's own.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(
        sheet, manager, timeout=timeout, interrupt_on_timeout=True, allow_errors=True
    )
    client.owns_km, problems = True, []
    with TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Proactor event loop")  # pyzmq's, on Windows
        log = Path(scratch, "results")
        try:
            client.execute(
                cwd=str(path.parent),
                stderr=subprocess.DEVNULL,
                env=os.environ | {VARIABLE: str(log)},
            )
        except DeadKernelError:
            problems.append(tr("Python stopped before the end of the sheet."))
        results = read_results(log)
    for number, cell in enumerate(cells, 1):
        for output in cell.outputs:
            if output.output_type == "error":
                reason = f"{output.ename}: {output.evalue}".splitlines()[0][:150]
                if output.ename == "KeyboardInterrupt":
                    reason = tr("stopped after {seconds} s", seconds=timeout)
                problems.append(tr("Code cell {number}: {reason}", number=number, reason=reason))
    return sources, results, problems
