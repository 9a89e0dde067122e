"""Steps for ``nbgrader autograde``. Classes' configuration files name them, so the names stay."""

from typing import Any

from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde
from nbgrader.preprocessors import Execute, NbGraderPreprocessor

from sae_teach.course._sheets import safe_test

__all__ = ["GRADING_STEPS", "RepairCells", "RunCells"]

_GONE = "*This answer's cell was missing from the returned notebook.*"


class RepairCells(NbGraderPreprocessor):
    """Leave one of each marked cell, with each test somewhere after its answer.

    No cell is removed, and nothing that the student wrote is changed.
    """

    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        about = resources["nbgrader"]
        with Gradebook(about["db_url"]) as book:
            source = book.find_notebook(about["notebook"], about["assignment"])
            points = {cell.name: cell.max_score for cell in source.grade_cells}
            tasks = {cell.name: cell.max_score for cell in source.task_cells}
            answers = {cell.name for cell in source.solution_cells}
            originals = {cell.name: (cell.cell_type, cell.source) for cell in source.source_cells}

        copies: dict[str, list[NotebookNode]] = {name: [] for name in originals}
        for cell in nb.cells:
            marks = cell.metadata.pop("nbgrader", None)
            if isinstance(marks, dict) and str(marks.get("grade_id")) in copies:
                copies[str(marks["grade_id"])].append(cell)

        def place(cell: NotebookNode) -> int:
            return next(i for i, each in enumerate(nb.cells) if each is cell)

        answered = -1  # where the latest answer's last copy is
        for name, (kind, text) in originals.items():
            found, is_test = copies[name], name in points and name not in answers
            if found:
                # nbgrader would overwrite a copy of a test in which the student has worked.
                best = [c for c in found if _as_handed_out(c, text) != (name in answers)]
                cell = (best or found)[-1]
                if is_test and place(cell) < answered:
                    self.log.warning("The test %s was above its answer, and is moved.", name)
                    nb.cells.append(nb.cells.pop(place(cell)))
            elif name in points or name in tasks:
                self.log.warning("The cell %s was missing, and is put back at the end.", name)
                make = new_code_cell if kind == "code" else new_markdown_cell
                nb.cells.append(cell := make(_GONE if name in answers and kind != "code" else text))
            else:
                answered = len(nb.cells) - 1  # the answer may be in any cell
                continue
            if name in answers:
                answered = place(cell) if found else -1
            cell.metadata["nbgrader"] = {
                "schema_version": 3,
                "grade_id": name,
                "grade": name in points,
                "solution": name in answers,
                "task": name in tasks,
                "locked": name not in answers,
            } | ({"points": (points | tasks)[name]} if name in points | tasks else {})
        return nb, resources


def _as_handed_out(cell: NotebookNode, source: str) -> bool:
    """The gradebook's copy of a test also has the hidden lines."""
    return all(line.strip() in source for line in cell.source.splitlines())


class RunCells(Execute):
    """Run a notebook. A cell that ends the kernel fails, and the rest are run without it."""

    def preprocess(self, nb: NotebookNode, resources: Any = None, km: Any = None) -> Any:
        self._fatal: set[int] = set()
        while True:
            self._running, self._asked_to_exit = -1, -1
            try:
                return super().preprocess(nb, resources, km)
            except DeadKernelError:
                # After exit() the kernel runs on for a moment, so a later cell would be blamed.
                cell = self._running if self._asked_to_exit < 0 else self._asked_to_exit
                if cell < 0 or cell in self._fatal:
                    raise
                self.log.warning("Cell %d ended the kernel, and is left out.", cell + 1)
                self._fatal.add(cell)

    def preprocess_cell(self, cell: NotebookNode, resources: Any, index: int) -> Any:
        if index in self._fatal:
            reason = "This cell stopped Python, by exit() or by running out of memory."
            cell.outputs = [
                new_output("error", ename="DeadKernel", evalue=reason, traceback=[reason])
            ]
            return cell, resources
        self._running, source = index, cell.source
        if cell.cell_type == "code" and cell.metadata.get("nbgrader", {}).get("grade"):
            cell.source = safe_test(source)  # for an assignment from an earlier release
        try:
            return super().preprocess_cell(cell, resources, index)
        finally:
            cell.source = source

    def on_cell_executed(self, **details: Any) -> None:
        super().on_cell_executed(**details)
        requests = details["execute_reply"]["content"].get("payload", [])
        if self._asked_to_exit < 0 and any(each["source"] == "ask_exit" for each in requests):
            self._asked_to_exit = details["cell_index"]


GRADING_STEPS = [
    RunCells if step is Execute else step for step in Autograde.autograde_preprocessors.default()
]
