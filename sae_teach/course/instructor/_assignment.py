"""Write an nbgrader source assignment on a fresh sample."""

import io
import re
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
import pandas as pd
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

import sae_teach as sae
from sae_teach import _checks as checks
from sae_teach import lessons
from sae_teach._language import phrase, tr
from sae_teach._writing import keep_copy, write_whole
from sae_teach.course._materials import solutions_of
from sae_teach.course._sheets import SOLUTION, grading, has_tag, safe_test, without_course_links
from sae_teach.lessons.problems import Problem

PROBLEMS: dict[str, Problem] = {
    number: module.PROBLEM for number, module in lessons.modules("assignment").items()
}
_IMPORTS = ["import numpy as np", "import pandas as pd", "", "import sae_teach as sae"]
_INTRODUCTION = phrase("""# Assignment {title}

Replace each `raise NotImplementedError()` by your answer, and keep `data.csv` beside this \
notebook. Give numbers unrounded, or to at least five significant digits. Functions are tried on \
other inputs, so use their arguments and not the notebook's variables. Before you hand in, \
restart the kernel and run all the cells.""")


def write_assignment(lesson: str, seed: int, folder: Path) -> Path:
    """Returns the notebook's path, under ``folder/source``. An existing one is never replaced."""
    source = solutions_of(lesson)
    target = folder / "source" / source.stem
    if any(target.glob("*.ipynb")):
        raise FileExistsError(
            tr("{target} exists, and is kept. Move it, or choose another folder.", target=target)
        )
    rng = np.random.default_rng([checks.whole_number("seed", seed, 0), int(source.name[:2])])
    problem = PROBLEMS[source.name[:2]]
    with checks.quiet():  # remarks on the sample's intervals are not the instructor's concern
        table = problem.draw(rng).to_csv(index=False, lineterminator="\n")

    notebook = nbformat.read(source, as_version=4)
    opening, *sections = _sections(notebook)
    title = re.sub(r"^\D*", "", opening[0].source.splitlines()[0])  # from the lesson's number on
    setup = [cell for cell in opening if cell.cell_type == "code"]
    own = [line for cell in setup[:1] for line in cell.source.splitlines() if line not in _IMPORTS]
    setup[:1] = [new_code_cell("\n".join([*_IMPORTS, *own]))]
    notebook.cells = [new_markdown_cell(tr(_INTRODUCTION, title=title)), *setup]
    notebook.cells += _questions(problem, table)
    # A number or a letter can be copied from the public solutions, so those exercises go.
    for cells in sections:
        answer = next((cell for cell in cells if SOLUTION.search(cell.source)), None)
        if answer and (answer.cell_type == "markdown" or answer.source.startswith("def ")):
            notebook.cells += cells
    example_seed = f"seed={rng.integers(10**6)}"
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        if cell.cell_type == "markdown":
            cell.source = without_course_links(cell.source)
        else:
            cell.outputs, cell.execution_count = [], None
            if "nbgrader" not in cell.metadata:
                cell.source = re.sub(r"seed=\d+", example_seed, cell.source)
            elif cell.metadata["nbgrader"]["grade"]:
                cell.source = safe_test(cell.source)

    data = target / "data.csv"  # an interrupted run leaves this, and no notebook
    if data.exists() and data.read_bytes() != table.encode():
        keep_copy(folder / "replaced" / source.stem / data.name, data.read_bytes())
    write_whole(data, table.encode(), overwrite=True)
    write_whole(target / source.name, nbformat.writes(notebook).encode(), overwrite=False)
    return target / source.name


def _sections(solutions: NotebookNode) -> list[list[NotebookNode]]:
    """The cells under each heading, without those for somebody who studies alone."""
    sections: list[list[NotebookNode]] = [[]]
    for cell in solutions.cells:
        if cell.cell_type == "markdown" and cell.source.startswith("## "):
            sections.append([])
        if not (has_tag(cell, "solution") or has_tag(cell, "alone")):
            sections[-1].append(cell)
    return sections


def _questions(problem: Problem, table: str) -> list[NotebookNode]:
    """The hidden tests hold the answers for the table as the students will read it."""
    cells = [
        new_markdown_cell(f"## {tr('Your sample')}\n\n{tr(problem.introduction)}"),
        new_code_cell('data = pd.read_csv("data.csv")\ndata.head()'),
    ]
    for letter, (question, code) in zip("ab", problem.questions.items(), strict=True):
        name = f"answer_{letter}"
        solution = solution_of(code, name)
        test = f"assert np.isclose({name}, {answer_to(code, table)!r}, rtol=2e-4, atol=1e-7)"
        cells += [
            new_markdown_cell(
                tr(
                    "### Question {letter}\n\n{question} Store it as `{name}`.",
                    letter=letter,
                    question=tr(question),
                    name=name,
                )
            ),
            new_code_cell(
                f"### BEGIN SOLUTION\n{solution}\n### END SOLUTION",
                metadata={"nbgrader": grading(f"answer-{letter}", solution=True)},
            ),
            new_code_cell(
                f"print(float({name}))\n### BEGIN HIDDEN TESTS\n{test}\n### END HIDDEN TESTS",
                metadata={"nbgrader": grading(f"check-{letter}", points=2)},
            ),
        ]
    return cells


def solution_of(code: str, name: str) -> str:
    """A question's code, with the value of its last line stored under `name`."""
    *steps, last = code.splitlines()
    return "\n".join([*steps, f"{name} = {last}"])


def answer_to(code: str, table: str) -> float:
    scope: dict[str, Any] = {"np": np, "sae": sae, "data": pd.read_csv(io.StringIO(table))}
    with checks.quiet():
        exec(solution_of(code, "answer"), scope)  # our own code, from a lesson's assignment.py
    return float(scope["answer"])
