"""The pages that go with a class's case: each student's brief and notebook, and the rubric."""

import re
from functools import cache
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

from sae_teach._language import phrase, tr
from sae_teach.course._materials import worked_case
from sae_teach.course._sheets import has_tag, make_sheet, without_course_links
from sae_teach.course.cases.job import PLANS, Case, references_in_words

_LINK_TO_A_PAGE = r"\[[^]]*\]\((?:\.\./)+(docs/[^)#]*)[^)]*\)"
_STARTING = phrase("""\
## Where to start

{opening} The notebook `{name}.ipynb` has hints.
""")
_HANDING_IN = phrase("""\
## Handing in

The tables in this folder are yours alone: a classmate's have other codes, another truth, and \
perhaps other troubles. Use any software. Hand in two files:

- `{name}.csv`, with the columns `{area}`, `estimate`, `lower` and `upper`;
- your half page, in the notebook `{name}.ipynb` or in a document of that name, such as \
`{name}.pdf`.
""")
_SAVE = """\
if answer is not ...:
    table = check_answer(answer, {table}["{area}"]{options})  # {remark}
    table.to_csv("{name}.csv")
    print("{saved}")"""
_RUBRIC = phrase("""\
# Rubric for the half page: {title}

Mark it out of 10, with the student's rows of the key beside you. The table's points say how good \
the estimates are. The half page says whether the student knows why.

| Part | Marks | Full marks | Half marks |
|---|---|---|---|
| What was found | 4, shared among the student's troubles | Names the trouble, says where it is, \
and quotes the figure that showed it | Sees the symptom, and not its place or cause |
| What was done | 2 | Each repair fits its cause, and the model is named with a reason | Sound \
steps with no reasons, or rows dropped without a word on why |
| How far to trust it | 3 | Gives a typical interval in the client's units, says which areas are \
least sure, and names one thing that the data could not check | General cautions that would fit \
any survey |
| Plain words | 1 | The client could act on it, and it is about half a page | |

A repair that differs from the key's is as good if it removes the harm. Take off one mark for a \
fault that is asserted with no evidence and is not in the key. Take off nothing for a suspicion \
that was checked and dropped.

High points with a half page that misses the troubles deserve a short talk with the student.

## The references

{references}

## Troubles that this case can have

{kinds}
""")


def student_brief(job: Case, name: str) -> str:
    """It stands alone, for a student who does not use the notebook."""
    start = tr(_STARTING, opening=_opening(worked_case(job.name)), name=name)
    return f"{job.brief}\n{start}\n{tr(_HANDING_IN, name=name, area=job.areas.name)}"


@cache
def _opening(worked: Path) -> str:
    """The lines under the sheet's title, with the lessons and the time."""
    first = nbformat.reads(_sheet(worked), as_version=4).cells[0].source
    return without_course_links(first.partition("\n\n")[2])


def notebook(job: Case, name: str) -> str:
    """The public sheet, with files in place of the seed, and saving in place of the score."""
    sheet, area = nbformat.reads(_sheet(worked_case(job.name)), as_version=4), job.areas.name
    sheet.cells = [cell for cell in sheet.cells if not has_tag(cell, "alone")]
    with_page = tr("In the course's {page}, {link}", page=r"\1", link=r"\g<0>")
    for cell in sheet.cells:
        if cell.source.startswith("job = case("):
            cell.source = "\n".join(f'{each} = pd.read_csv("{each}.csv")' for each in job.tables)
        cell.source = cell.source.replace("course import case", "course import check_answer")
        cell.source = re.sub(_LINK_TO_A_PAGE, with_page, cell.source)
        cell.source = without_course_links(cell.source)
    table, options = PLANS[job.name].tables[-1], ", fractions=True" if job._key.fractions else ""
    words = {"remark": tr("an error says what to mend"), "saved": tr("Saved {name}.csv", name=name)}
    sheet.cells += [
        new_markdown_cell(tr(_HANDING_IN, name=name, area=area)),
        new_code_cell(_SAVE.format(name=name, area=area, table=table, options=options, **words)),
    ]
    for number, cell in enumerate(sheet.cells):
        cell.id = f"cell-{number}"
    del sheet.metadata["sae_teach"]
    return f"{nbformat.writes(sheet)}\n"


@cache
def _sheet(worked: Path) -> str:
    """Kept by its path, which differs from one language to another."""
    return nbformat.writes(make_sheet(nbformat.read(worked, as_version=4)))


def rubric(name: str) -> str:
    plan = PLANS[name]
    kinds = "\n".join(f"- {tr(kind).capitalize()}" for kind in plan.troubles)
    return tr(_RUBRIC, title=tr(plan.title), references=references_in_words(name), kinds=kinds)
