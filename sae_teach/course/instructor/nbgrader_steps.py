"""A step for ``nbgrader autograde``. Classes' configuration files name it, so its name stays."""

from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell
from nbgrader.api import Gradebook
from nbgrader.preprocessors import NbGraderPreprocessor

__all__ = ["RepairCells"]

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
