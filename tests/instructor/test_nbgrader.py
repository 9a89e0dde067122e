import json
import shutil
import subprocess
import sys
from copy import deepcopy

import nbformat
import pandas as pd

from sae_teach.course._cli import main

NAME = "08_fay_herriot"


def test_an_assignment_goes_through_nbgrader(tmp_path):
    def nbgrader(*arguments):
        subprocess.run([sys.executable, "-m", "nbgrader", *arguments], cwd=tmp_path, check=True)

    def read(folder):
        return nbformat.read(tmp_path / folder / NAME / f"{NAME}.ipynb", as_version=4)

    assert main(["assignment", "08", "--seed", "2027", str(tmp_path)]) == 0
    assert main(["assignment", "08", "--seed", "2026", str(tmp_path / "old")]) == 0
    nbgrader("generate_assignment", NAME)
    released = "\n".join(cell.source for cell in read("release").cells)
    assert not any(
        word in released for word in ("SOLUTION", "HIDDEN", "isclose", "Marking", "2027")
    )

    def answers(folder):
        marked = [(cell.metadata.get("nbgrader", {}), cell.source) for cell in read(folder).cells]
        return {marks["grade_id"]: source for marks, source in marked if marks.get("solution")}

    right, last_year = (
        answers("source"),
        {"data": pd.read_csv(tmp_path / f"old/source/{NAME}/data.csv")},
    )
    exec("import sae_teach as sae\n" + right["answer-a"], last_year)
    submissions = {
        "right": right,
        "partly": right | {"answer-a": f"answer_a = {last_year['answer_a']}", "answer-08-2": ""},
        "empty": {},
        "crashing": dict.fromkeys(right, "1 / 0") | {"answer-a": "def ("},
        "leaving": right | {"answer-08-2": "exit()"},
        "killed": right | {"answer-b": "import os; os.kill(os.getpid(), 9)"},
        "shadowing": right | {"answer-a": right["answer-a"] + "\ncheck = 3"},
    }
    for student, given in submissions.items():
        folder = shutil.copytree(
            tmp_path / "release" / NAME, tmp_path / "submitted" / student / NAME
        )
        notebook = read("release")
        for cell in notebook.cells:
            cell.source = given.get(cell.metadata.get("nbgrader", {}).get("grade_id"), cell.source)
        nbformat.write(notebook, folder / f"{NAME}.ipynb")
    nbgrader("autograde", NAME)
    nbgrader("export")

    grades = pd.read_csv(tmp_path / "grades.csv", index_col="student_id")
    # Two questions of 2 points and three functions of 1. The written 2 await the instructor.
    expected = {"right": 7, "partly": 4, "empty": 0, "crashing": 0}
    assert grades["score"].to_dict() == expected | {"leaving": 6, "killed": 5, "shadowing": 7}
    tests = [cell for cell in read("autograded/right").cells if "HIDDEN" in cell.source]
    assert {output.output_type for cell in tests for output in cell.outputs} == {"stream"}
    assert set(grades["max_score"]) == {9}


def test_an_assignment_from_the_first_release_is_marked_rightly_after_rekey(root, tmp_path):
    """Its question b asks for a CV on the log scale, which 0.1.0 put a little too low."""
    name = "11_comparing_transformations"
    shutil.copytree(root / "tests/instructor/released", tmp_path, dirs_exist_ok=True)
    source = tmp_path / "source" / name / f"{name}.ipynb"
    before = source.read_bytes()

    def nbgrader(*arguments):
        subprocess.run([sys.executable, "-m", "nbgrader", *arguments], cwd=tmp_path, check=True)

    def scores():
        nbgrader("autograde", "--force", name)
        nbgrader("export")
        return pd.read_csv(tmp_path / "grades.csv", index_col="student_id")["score"].to_dict()

    nbgrader("generate_assignment", name)
    cells = nbformat.read(source, as_version=4).cells
    code = {cell.metadata.get("nbgrader", {}).get("grade_id"): cell.source for cell in cells}
    typed = code["check-b"].partition("answer_b, ")[2].partition(",")[0]
    answers = {"code": code["answer-b"], "typed": f"answer_b = {typed}", "wrong": "answer_b = 0.5"}
    for student, answer in answers.items():
        folder = tmp_path / "submitted" / student / name
        shutil.copytree(tmp_path / "release" / name, folder)
        notebook = nbformat.read(folder / source.name, as_version=4)
        for cell in notebook.cells:
            if cell.metadata.get("nbgrader", {}).get("grade_id") == "answer-b":
                cell.source = answer
        nbformat.write(notebook, folder / source.name)
    assert scores() == {"code": 0, "typed": 2, "wrong": 0}

    assert main(["rekey", str(tmp_path)]) == 0
    after = source.read_bytes()
    assert main(["rekey", str(tmp_path)]) == 0 and source.read_bytes() == after
    assert (tmp_path / "before_rekey" / name / source.name).read_bytes() == before
    nbgrader("generate_assignment", "--force", name)
    assert scores() == {"code": 2, "typed": 2, "wrong": 0}


def test_copied_deleted_and_moved_cells_are_graded_as_the_work_deserves(tmp_path):
    def nbgrader(*arguments):
        subprocess.run([sys.executable, "-m", "nbgrader", *arguments], cwd=group, check=True)

    def marked(cells, name):
        return next(c for c in cells if c.metadata.get("nbgrader", {}).get("grade_id") == name)

    group, returned = tmp_path / "class", tmp_path / "returned"
    assert main(["assignment", "08", "--seed", "2027", str(group)]) == 0
    nbgrader("generate_assignment", NAME)
    source = nbformat.read(group / f"source/{NAME}/{NAME}.ipynb", as_version=4).cells
    handed_out = nbformat.read(group / f"release/{NAME}/{NAME}.ipynb", as_version=4).cells
    for student in ("copied", "deleted", "moved", "stripped", "wrong"):
        notebook = nbformat.read(group / f"release/{NAME}/{NAME}.ipynb", as_version=4)
        cells = notebook.cells
        for cell in source:
            if (marks := cell.metadata.get("nbgrader", {})).get("solution"):
                marked(cells, marks["grade_id"]).source = cell.source
        a, b, test = (marked(cells, name) for name in ("answer-a", "answer-b", "check-a"))
        if (
            student == "copied"
        ):  # the better copy of an answer comes last, and one test is scribbled in
            cells += [deepcopy(a), deepcopy(marked(cells, "written")), deepcopy(test), deepcopy(b)]
            a.source, cells[-2].source = "answer_a = 0", "print(1)"
            cells.insert(0, deepcopy(test))
            cells[-1].metadata.nbgrader.grade_id = "from-another-assignment"
        if student == "deleted":
            gone = [test, b, marked(cells, "written")]
            notebook.cells = [cell for cell in cells if cell not in gone]
        if student == "moved":
            cells.append(deepcopy(marked(handed_out, "answer-08-2")))  # a stray, untouched copy
            cells.insert(1, cells.pop(cells.index(test)))
        if student == "stripped":
            for cell in cells:
                cell.metadata = {}
        if student == "wrong":  # taking the test away earns nothing
            a.source, test.metadata.nbgrader = "answer_a = 0", {}
        (returned / student).mkdir(parents=True)
        (returned / student / f"{NAME} (1).ipynb").write_text(json.dumps(notebook))
    assert main(["collect", str(group), str(returned)]) == 0
    for step in (["autograde", NAME], ["generate_feedback", NAME], ["export"]):
        nbgrader(*step)
    grades = pd.read_csv(group / "grades.csv", index_col="student_id")["score"].to_dict()
    assert grades == {"copied": 7, "deleted": 5, "moved": 7, "stripped": 7, "wrong": 5}
