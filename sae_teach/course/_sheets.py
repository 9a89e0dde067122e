"""Make a learner's exercise sheet from a solutions notebook."""

import ast
import copy
import hashlib
import json
import re
from typing import Any

import nbformat
from nbformat import NotebookNode

from sae_teach._language import tr

SOLUTION = re.compile(r"^( *)[^\n]*BEGIN SOLUTION.*?END SOLUTION[^\n]*$", re.M | re.S)
HIDDEN_TESTS = re.compile(r"^### BEGIN HIDDEN TESTS.*?END HIDDEN TESTS\n", re.M | re.S)


def checked(cell: NotebookNode) -> tuple[str, str]:
    """The exercise and the variable in the check("04.2", answer) that ends a cell."""
    last = ast.parse(cell.source).body[-1]
    match last:
        case ast.Expr(ast.Call(ast.Name("check"), [ast.Constant(str(name)), ast.Name(variable)])):
            return name, variable
    raise ValueError(f'The cell after a solution must end in check("NN.N", name):\n{cell.source}')


def safe_test(source: str) -> str:
    """A student may have a variable called check, and nbgrader reads a last value as points."""
    printed, count = re.subn(r"(?m)^(check\(.*\))$", r"print(\1)", source)
    return f"from sae_teach.course import check\n\n{printed}" if count else source


def has_tag(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def is_case(notebook: NotebookNode) -> bool:
    """A case has one answer, which is scored and not checked."""
    return has_tag(notebook.cells[0], "case")


def grading(name: str, *, solution: bool = False, points: int = 0) -> dict[str, Any]:
    """nbgrader's metadata for a cell that is an answer, earns points, or both."""
    marks = {"schema_version": 3, "task": False, "grade_id": name, "grade": points > 0}
    marks |= {"solution": solution, "locked": not solution}
    return marks | {"points": points} if points else marks


def add_grading_metadata(solutions: NotebookNode) -> None:
    """Mark the answers and their tests for nbgrader, going by the delimiters."""
    for i, cell in enumerate(solutions.cells):
        if is_case(solutions) or not SOLUTION.search(cell.source):
            continue
        if cell.cell_type == "markdown":
            cell.metadata["nbgrader"] = grading("written", solution=True, points=2)
            continue
        tests = solutions.cells[i + 1]
        name = checked(tests)[0].replace(".", "-")
        cell.metadata["nbgrader"] = grading(f"answer-{name}", solution=True)
        tests.metadata["nbgrader"] = grading(f"check-{name}", points=1)


def make_sheet(solutions: NotebookNode) -> NotebookNode:
    """Drop the cells tagged "solution", the hidden tests and the outputs; blank the answers."""
    sheet = copy.deepcopy(solutions)
    sheet.cells = [cell for cell in sheet.cells if not has_tag(cell, "solution")]
    for i, cell in enumerate(sheet.cells):
        cell.metadata.pop("nbgrader", None)
        if cell.cell_type == "markdown":
            blank = tr("Double-click here and write your answer.")
            cell.source = SOLUTION.sub(f"*{blank}*", cell.source)
            continue
        cell.outputs, cell.execution_count = [], None
        cell.source = HIDDEN_TESTS.sub("", cell.source)
        if found := SOLUTION.search(cell.source):
            indent, variable = (
                found[1],
                "answer" if is_case(sheet) else checked(sheet.cells[i + 1])[1],
            )
            blank = f"{indent}return ..." if indent else f"{variable} = ..."
            remark = tr("your answer replaces the dots")
            cell.source = SOLUTION.sub(f"{blank}  # {remark}", cell.source)
    sheet.metadata["sae_teach"] = {"generated": fingerprint(sheet)}
    return nbformat.from_dict(sheet)


def without_course_links(text: str) -> str:
    """For what is handed to a class, which does not have the course's folders beside it."""
    return re.sub(r"\[([^]]*)\]\(\.\./[^)]*\)", r"\1", text)


def fingerprint(sheet: NotebookNode) -> str:
    return hashlib.sha256(json.dumps([c.source for c in sheet.cells]).encode()).hexdigest()[:16]


def is_untouched(sheet: NotebookNode) -> bool:
    """False once somebody has written in the sheet. Running it does not count."""
    return bool(sheet.metadata.get("sae_teach", {}).get("generated") == fingerprint(sheet))
