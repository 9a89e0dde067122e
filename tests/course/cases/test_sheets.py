"""The cases' notebooks, and the checks that their manual teaches."""

import re
from pathlib import Path

import nbformat
import pytest

from sae_teach.course import CASES
from sae_teach.course._sheets import make_sheet
from sae_teach.course.cases.job import brief_of

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("name", CASES)
def test_a_sheet_has_the_jobs_brief_and_none_of_the_solution(name):
    (path,) = (ROOT / "solutions").glob(f"case_*_{name}.ipynb")
    worked = nbformat.read(path, as_version=4)
    sheet = "\n".join(cell.source for cell in make_sheet(worked).cells)
    assert brief_of(name).partition("\n\n")[2].strip() in sheet
    for giveaway in ("first trouble", "How far to trust it", "SOLUTION"):
        assert giveaway in str(worked.cells) and giveaway not in sheet


def test_the_manuals_checks_run_and_two_of_them_can_ring_and_stay_silent():
    text = (ROOT / "docs/cases.md").read_text(encoding="utf-8")
    code = "\n".join(re.findall(r"```python\n(.*?)```", text, re.S))
    outcomes = set()
    for seed in range(1, 13):
        names = {}
        exec(code.replace("seed=1", f"seed={seed}"), names)
        survey, counties = names["survey"], names["counties"]
        kinds = {trouble.kind for trouble in names["job"]._key.troubles}
        codes = bool((survey["name"] != names["name_of_code"]).any())
        irrigated = survey.groupby("water")["weight"].sum()["irrigated"]
        weights = bool(irrigated > 1.1 * counties["irrigated"].sum())
        assert codes == ("miscoded areas" in kinds)
        assert weights == ("weights that ignore the design" in kinds)
        outcomes |= {("codes", codes), ("weights", weights)}
    assert len(outcomes) == 4
