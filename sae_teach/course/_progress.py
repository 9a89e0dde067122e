"""Run a learner's exercise sheet, and see which checks pass. The sheet is never changed."""

import re
import subprocess
from pathlib import Path

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import DeadKernelError

from sae_teach.course._check import EXERCISES
from sae_teach.course._sheets import is_untouched

_VERDICT = re.compile(r"Exercise (\d\d\.\d): (correct|not quite|not answered yet)\.")
_WORDS = {"correct": "correct", "not quite": "wrong", "not answered yet": "unanswered"}


def run_sheet(path: Path, timeout: int) -> tuple[dict[str, str], list[str]]:
    """Each exercise's status, and a line about each cell that failed."""
    statuses = {name: "not checked" for name in EXERCISES if name[:2] == path.name[:2]}
    try:
        sheet = nbformat.read(path, as_version=4)
        if is_untouched(sheet):
            return dict.fromkeys(statuses, "unanswered"), []
    except (OSError, ValueError, AttributeError, nbformat.ValidationError):
        return statuses, ["The file is not a notebook that can be opened."]
    cells = [cell for cell in sheet.cells if cell.cell_type == "code"]
    for name in statuses:
        if not any(name in cell.source for cell in sheet.cells):
            statuses[name] = "not in this copy"
    for cell in cells:
        cell.outputs = []  # a stored verdict may be stale

    # With no folders to search, the kernel is this Python's own.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(
        sheet, manager, timeout=timeout, interrupt_on_timeout=True, allow_errors=True
    )
    client.owns_km, problems = True, []
    try:
        client.execute(cwd=str(path.parent), stderr=subprocess.DEVNULL)
    except DeadKernelError:
        problems.append("Python stopped before the end of the sheet.")
    for number, cell in enumerate(cells, 1):
        for output in cell.outputs:
            if output.output_type == "error":
                slow = output.ename == "KeyboardInterrupt"
                reason = (
                    f"stopped after {timeout} s" if slow else f"{output.ename}: {output.evalue}"
                )
                problems.append(f"Code cell {number}: {reason.splitlines()[0][:150]}")
            text = output.get("text") or output.get("data", {}).get("text/plain", "")
            statuses |= {
                name: _WORDS[word] for name, word in _VERDICT.findall(text) if name in statuses
            }
    return statuses, problems
