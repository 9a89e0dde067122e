"""Each lesson's Run All, in a fresh kernel."""

import subprocess
import time
from typing import Any

import nbformat
from nbclient import NotebookClient

from benchmarks import ROOT, header, row

# Linux only. getrusage would report the peak of the process that started the kernel.
PEAK = """print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1000)"""


def run() -> None:
    header("Lesson", "First cell (s)", "Run All (s)", "Peak memory (MB)")
    folder = ROOT / "notebooks"
    for path in [*sorted(folder.glob("*.ipynb")), *sorted(folder.glob("??/*.ipynb"))]:
        notebook = nbformat.read(path, as_version=4)
        notebook.cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
        notebook.cells.append(nbformat.v4.new_code_cell(PEAK))
        starts: list[float] = []

        def note(starts: list[float] = starts, **_: Any) -> None:
            starts.append(time.perf_counter())

        client = NotebookClient(notebook, on_cell_execute=note)
        client.execute(cwd=str(path.parent), stderr=subprocess.DEVNULL)
        peak = float(notebook.cells[-1].outputs[0].text)
        row(
            path.relative_to(folder).with_suffix("").as_posix(),
            f"{starts[1] - starts[0]:.1f}",
            f"{starts[-1] - starts[0]:.1f}",
            f"{peak:.0f}",
        )
