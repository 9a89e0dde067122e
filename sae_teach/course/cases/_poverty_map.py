"""Case 5: poverty by district, from a household survey and a census."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from sae_teach._language import phrase, tr
from sae_teach.course.cases._references import survey_alone
from sae_teach.course.cases._troubles import TroubleText, swapped_codes
from sae_teach.course.cases.world import (
    Plan,
    Tables,
    World,
    correlated_normals,
    places,
    repeated_positions,
)
from sae_teach.course.templates.poverty_tables import benchmarked
from sae_teach.design import direct
from sae_teach.models import EmpiricalBestFit, empirical_best

BRIEF = phrase("""\
The Ministry of Social Development wants a poverty map: the **share of people who are poor, in \
each of its 120 districts**. Give it as a fraction, so that 30% is 0.3. A person is poor if their \
household's monthly income, divided by its number of people, is under **100 crowns**.

The census did not ask about income. A survey did, in the same year, in three quarters of the \
districts, drawn at random. There it drew households at random too, and favoured those that get \
the state's benefit. \
The interviewer wrote down the district's name, and an office added the codes and the weights. \
Different teams wrote the two questionnaires.

`census` has one row for each household in the country.

| Column | Holds |
|---|---|
| `district` | The district's code |
| `persons`, `workers` | The number of people, and of those in work |
| `schooling` | The head's years of school |
| `rooms` | The number of rooms |
| `floor` | Its material, coded 1 to 3 |
| `internet` | 1 for yes, 0 for no |

`survey` has one row for each household that was visited, with the same columns and these.

| Column | Holds |
|---|---|
| `name` | The district's name |
| `benefit` | 1 if the household gets the benefit |
| `weight` | The number of households that this one stands for |
| `income` | The whole household's, in crowns a month |

`districts` has one row for each district.

| Column | Holds |
|---|---|
| `district`, `name`, `region` | The district's code, name and region |
| `on_benefit` | The number of households that get the benefit, from the register of payments |
| `lights`, `roads`, `rain` | Light at night, roads and rainfall, each as an index |
""")
_DISTRICTS, _LINE = 120, 100
_HOUSEHOLD = ["persons", "workers", "schooling", "rooms", "floor", "internet"]
_INDICES = ["lights", "roads", "rain"]


def draw(rng: np.random.Generator) -> World:
    areas = places(rng, _DISTRICTS, "district")
    index = correlated_normals(rng, _DISTRICTS, len(_INDICES), 0.1)
    d = repeated_positions(rng.integers(200, 400, _DISTRICTS))
    status = 0.8 * rng.standard_normal(_DISTRICTS)[d] + rng.standard_normal(len(d))

    def trait(middle: float, slope: float, spread: float, low: int, high: int) -> np.ndarray:
        value = middle + slope * status + spread * rng.standard_normal(len(d))
        return np.clip(np.rint(value), low, high).astype(int)

    persons = trait(4, -0.4, 1.5, 1, 10)
    census = pd.DataFrame(
        {
            "district": areas["district"].to_numpy()[d],
            "persons": persons,
            "workers": np.minimum(trait(1.4, 0.2, 0.8, 0, 5), persons),
            "schooling": trait(8, 2.2, 3, 0, 18),
            "rooms": trait(3.2, 0.6, 1, 1, 8),
            "floor": trait(2.2, 0.4, 0.55, 1, 3),
            "internet": trait(0.3, 0.35, 0.5, 0, 1),
        }
    )
    slopes = [-0.1, 0.12, 0.035, 0.07, 0.16, 0.15]
    effect = 0.08 * index[:, rng.integers(3)] + 0.06 * rng.standard_normal(_DISTRICTS)
    error = rng.standard_normal(len(d)) * np.where(rng.random(len(d)) < 0.1, 0.9, 0.35)
    z = 4.35 + census[_HOUSEHOLD].to_numpy() @ slopes + effect[d] + error
    income = np.maximum((np.exp(z) * persons).round(), 1)
    truth = np.bincount(d, persons * (income / persons < _LINE)) / np.bincount(d, persons)
    reach = rng.uniform(0.1, 0.7, _DISTRICTS)  # or the register would give the truth away
    benefit = rng.random(len(d)) < reach[d] * (0.12 + expit(-5 * (z - np.log(_LINE))))
    areas["on_benefit"] = np.bincount(d, benefit).astype(int)
    areas[_INDICES] = (50 + 10 * index).round(1)

    # Each household is drawn by its own toss of a coin.
    visited = rng.permutation(_DISTRICTS) < 0.75 * _DISTRICTS
    chance = (visited * rng.uniform(0.05, 0.09, _DISTRICTS))[d] * np.where(benefit, 3, 1)
    rows = np.flatnonzero(rng.random(len(d)) < chance)
    survey = census.iloc[rows].reset_index(drop=True)
    survey.insert(1, "name", areas["name"].to_numpy()[d[rows]])
    survey = survey.assign(
        benefit=benefit[rows].astype(int),
        weight=(1 / (0.75 * chance[rows])).round(2),
        income=income[rows].astype(int),
    )
    codes = pd.Index(areas["district"])
    return World.without_troubles(
        pd.Series(truth, codes), survey=survey, census=census, districts=areas
    )


def _weights(world: World, rng: np.random.Generator) -> TroubleText:
    survey = world.tables["survey"]
    right = world.mended["survey"].groupby("district")["weight"]
    survey["weight"] = right.transform("mean").round(2)
    return (
        tr(
            "The weights ignore that households on the benefit were three times as likely to be "
            "drawn. They are poorer, so the estimates run too high."
        ),
        tr("Their weights add up to about twice the register's count of them."),
        tr("Scale the weights to the numbers of households with and without the benefit."),
        tr("Lessons 02 §5 and 18 §5, on weights"),
    )


def _definition(world: World, rng: np.random.Generator) -> TroubleText:
    survey = world.tables["survey"]
    column = rng.choice(["floor", "rooms", "schooling"])
    if column != "floor":
        added, what = {
            "rooms": (1, tr("The survey's `rooms` counts the kitchen, and the census's does not.")),
            "schooling": (
                2,
                tr("The survey's `schooling` counts nursery school, and the census's does not."),
            ),
        }[column]
        survey[column] += added
        return (
            what,
            tr("Its mean and its least value are both higher in the survey."),
            tr(
                "Leave the column out. If the teams confirm this, take {added} from the survey's.",
                added=added,
            ),
            tr("Lesson 18 §3, on comparing the two files"),
        )
    survey["floor"] = 4 - survey["floor"]
    return (
        tr("The survey codes `floor` from best to worst, and the census from worst to best."),
        tr(
            "Its two means are many standard errors apart. In the survey it falls as `rooms` "
            "rises, and in the census it rises."
        ),
        tr("Turn the survey's codes round. Leaving the column out does nearly as well."),
        tr("Lesson 18 §3, on comparing the two files"),
    )


def _no_answer(world: World, rng: np.random.Generator) -> TroubleText:
    survey = world.tables["survey"]
    silent = rng.random(len(survey)) < 0.03
    code = (99_999, 999_999, 88_888)[silent.sum() % 3]  # or one line would mend every job
    survey.loc[silent, "income"] = code
    world.mended["survey"] = world.mended["survey"][~silent]
    return (
        tr(
            "{count} households gave no income, and have the code {code} in its place.",
            count=silent.sum(),
            code=code,
        ),
        tr("It is the largest income and the commonest, and makes a spike in the residuals."),
        tr("Treat those households as refusals: leave them out, and share their weight out."),
        tr("Lesson 18 §2, on refusals; Checking tables §1"),
    )


def _with_welfare(survey: pd.DataFrame) -> pd.DataFrame:
    welfare = survey["income"] / survey["persons"]
    people = survey["weight"] * survey["persons"]
    return survey.assign(welfare=welfare, poor=(welfare < _LINE).astype(int), people=people)


def _direct(tables: Tables) -> pd.DataFrame:
    own = direct(_with_welfare(tables["survey"]), "poor", area="district", weight="people")
    return survey_alone(own.table, pd.Index(tables["districts"]["district"]))


def _fit(survey: pd.DataFrame, census: pd.DataFrame, covariates: list[str]) -> EmpiricalBestFit:
    options: dict[str, Any] = {"weight": "weight", "persons": "persons", "errors": "residuals"}
    return empirical_best(
        survey, f"welfare ~ {' + '.join(covariates)}", area="district", population=census,
        poverty_line=_LINE, replicates=30, seed=1, progress=False, **options,
    )  # fmt: skip


def _recipe(tables: Tables) -> pd.DataFrame:
    survey = _with_welfare(tables["survey"])
    fit = _fit(survey, tables["census"], _HOUSEHOLD)
    rate, variance = direct(survey, "poor", weight="people").table[["estimate", "mse"]].iloc[0]
    factor = min(rate / fit.overall["estimate"]["headcount"], 1 / fit.table["estimate"].max())
    whole = pd.Series("all", fit.table.index)
    return benchmarked(fit, pd.Series({"all": factor}), pd.Series({"all": variance}), whole).table


def _careful(tables: Tables) -> pd.DataFrame:
    indices = tables["districts"].set_index("district")[_INDICES]
    survey, census = (tables[name].join(indices, on="district") for name in ("survey", "census"))
    return _fit(_with_welfare(survey), census, _HOUSEHOLD + _INDICES).table


PLAN = Plan(
    title=phrase("A poverty map"),
    area=phrase("district"),
    tables=("survey", "census", "districts"),
    quantity=phrase("Share of people who are poor"),
    fractions=True,
    brief=BRIEF,
    draw=draw,
    troubles={
        phrase("weights that ignore the design"): _weights,
        phrase("miscoded areas"): lambda world, rng: swapped_codes(world, rng, pairs=6, gap=0.6),
        phrase("a covariate defined differently"): _definition,
        phrase("a code for no answer"): _no_answer,
    },
    direct=_direct,
    recipe=_recipe,
    careful=_careful,
    recipe_in_words=phrase("It is lesson 19's template, with the households' columns."),
    careful_in_words=phrase(
        "It fits a unit-level model to the log of income per person, with the weights, and "
        "with the districts' indices beside the households' columns. It counts people, and "
        "takes the errors' shape from the residuals (lesson 18 §4–7)."
    ),
)
