"""What different analyses earn in the cases, and the time that a class of 200 takes."""

import sys
import tempfile
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import ROOT, header, row, seconds
from sae_teach.course import CASES, case
from sae_teach.course.cases.score import CAREFUL, DIRECT
from sae_teach.course.instructor._case_folders import write_class
from sae_teach.course.instructor._case_marks import score_class
from sae_teach.course.instructor._class_record import load_students

SEEDS, STUDENTS = range(100, 150), 200


def points(name: str) -> None:
    sys.path.insert(0, str(ROOT))
    analysts = import_module("tests.course.cases.analysts")
    found = []
    for seed in SEEDS:
        job = case(name, seed)
        score = job.score(analysts.detective(job)[0])
        direct, careful = score.comparison.loc[DIRECT], score.comparison.loc[CAREFUL]
        found.append([score.points, analysts.pasted(job), direct["points"], careful["coverage"]])
    detective, pasted, own, coverage = np.array(found).T
    row(
        f"`{name}`",
        f"{detective.mean():.0f}; {detective.min():.0f}",
        f"{pasted.mean():.0f}; {np.mean(pasted >= 85):.0%}",
        f"{own.mean():.0f}",
        f"{coverage.mean():.0%}",
    )


def a_class(name: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, roster = Path(scratch), [f"Student {i}" for i in range(STUDENTS)]
        writing = seconds(write_class, name, roster, "benchmark", folder)
        size = sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())
        for student in load_students(folder):
            truth = student.key.truth
            lower = truth - 0.1 * truth.abs()
            answer = pd.DataFrame({"estimate": truth, "lower": lower, "upper": truth})
            answer.to_csv(folder / "returned" / f"{student.file_name}.csv")
        scoring = seconds(score_class, folder, None, None)
    row(f"`{name}`", f"{writing:.0f}", f"{size / 1e6:.0f}", f"{scoring:.0f}")


def run() -> None:
    careful, pasted = "Careful: mean; least", "Pasted: mean; share with 85 or more"
    header("Case", careful, pasted, "Direct: mean", "Coverage of the careful reference")
    for name in CASES:
        points(name)
    print()
    header("Case", "Writing (s)", "On disk (MB)", "Scoring (s)")
    for name in CASES:
        a_class(name)
