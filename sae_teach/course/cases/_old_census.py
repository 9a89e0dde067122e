"""Case 4: homes without piped water, from a ten-year-old census and a thin yearly survey."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from sae_teach._language import phrase, tr
from sae_teach._random import binomial
from sae_teach.course.cases._references import binomial_model, survey_alone
from sae_teach.course.cases._troubles import TroubleText
from sae_teach.course.cases.world import REGIONS, Plan, Tables, World, places
from sae_teach.design.intervals import binomial_interval
from sae_teach.models import logit_normal

BRIEF = phrase("""\
The Water Board plans its works from the census of 2015, and everybody knows that it is out of \
date. It wants the **share of homes with no piped water in 2025, in each of its 180 cantons**. \
Give it as a fraction, so that 30% is 0.3.

Since 2021 a small yearly survey has asked the same question. Each year it draws a new simple \
random sample of homes, so there are no weights or clusters. It does not reach every canton every \
year. The Board uses the survey's codes, and you should too. No canton has changed its name or \
its boundaries.

`surveys` has one row for each canton and year that was sampled.

| Column | Holds |
|---|---|
| `canton`, `name`, `year` | The canton's code and name, and the year |
| `homes` | The number of homes that were visited |
| `without` | How many of them had no piped water |

`census` has one row for each canton. It was put together from the regions' printed volumes.

| Column | Holds |
|---|---|
| `canton`, `name`, `region` | The canton's code, name and region |
| `homes` | Its number of homes in 2015 |
| `rate` | The share of them with no piped water |
""")
_CANTONS, _YEARS = 180, np.arange(2021, 2026)


def draw(rng: np.random.Generator) -> World:
    census = places(rng, _CANTONS, "canton")
    then = -0.6 + 0.9 * rng.standard_normal(_CANTONS).clip(-2.5, 2.5)
    census = census.assign(homes=rng.integers(2000, 30000, _CANTONS), rate=expit(then).round(3))
    by_2021 = then - rng.uniform(0.2, 0.5) + 0.14 * rng.standard_normal(_CANTONS)
    steps = -0.02 + 0.04 * rng.standard_normal((len(_YEARS), _CANTONS))
    rates = expit(by_2021 + steps.cumsum(axis=0))

    homes = rng.integers(5, 17, rates.shape)
    without = binomial(rng, homes, rates, rates.shape).astype(int)
    t, d = np.nonzero(rng.random(rates.shape) < 0.9)
    surveys = census.loc[d, ["canton", "name"]].reset_index(drop=True)
    surveys = surveys.assign(year=_YEARS[t], homes=homes[t, d], without=without[t, d])
    index = pd.Index(census["canton"])
    return World.without_troubles(pd.Series(rates[-1], index), surveys=surveys, census=census)


def _renumbered(world: World, rng: np.random.Generator) -> TroubleText:
    census = world.tables["census"]
    rows = rng.integers(len(census) - 12) + np.arange(12)
    census.loc[rows, "canton"] = np.roll(census.loc[rows, "canton"], 1)
    world.tables["census"] = census.sort_values("canton", ignore_index=True)
    return (
        tr(
            "Twelve cantons were renumbered after the census: {names}.",
            names=", ".join(census.loc[rows, "name"]),
        ),
        tr("Every code is in both tables, but those twelve go with different names."),
        tr("Join the census to the survey by name."),
        tr("The lesson Checking tables §4"),
    )


def _complemented_rates(world: World, rng: np.random.Generator) -> TroubleText:
    census, region = world.tables["census"], rng.choice(REGIONS)
    there = census["region"] == region
    census.loc[there, "rate"] = (1 - census.loc[there, "rate"]).round(3)
    return (
        tr(
            "The {region} region printed the share of homes with piped water, and not without.",
            region=region,
        ),
        tr(
            "There the survey's rates fall as the census's rise. Everywhere else they rise "
            "together."
        ),
        tr("Take that region's census rates from 1."),
        tr("The lesson Checking tables §5; the case study 07 §4, on how far to trust a census"),
    )


def _regional_programme(world: World, rng: np.random.Generator) -> TroubleText:
    """A region's census rates are raised, which is the same as a larger fall since."""
    census, mended = world.tables["census"], world.mended["census"].set_index("name")
    as_printed = census["rate"] == census["name"].map(mended["rate"])
    regions = as_printed.groupby(census["region"]).all()
    region = rng.choice(regions.index[regions])
    there = census["region"] == region
    census.loc[there, "rate"] = expit(logit(census.loc[there, "rate"]) + 1.1).round(3)
    return (
        tr(
            "The {region} region laid many pipes between the census and 2021, so its rates have "
            "fallen far more than the others'. The tables are right, and one national shift is "
            "wrong.",
            region=region,
        ),
        tr("From the census to the surveys, its logit falls by about 1 more than most regions'."),
        tr("Give that region a shift of its own."),
        tr("The case study 07 §8, on a change that hits many areas at once"),
    )


def _changed_question(world: World, rng: np.random.Generator) -> TroubleText:
    surveys, year = world.tables["surveys"], rng.choice(_YEARS[1:-1])
    rows = surveys["year"] == year
    piped = (surveys["homes"] - surveys["without"])[rows].to_numpy()
    surveys.loc[rows, "without"] += binomial(rng, piped, 0.25, piped.shape).astype(int)
    world.mended["surveys"] = world.mended["surveys"][~rows]
    return (
        tr(
            "The questionnaire of {year} also counted homes whose taps ran dry on some days.",
            year=year,
        ),
        tr("The national rate jumps in that year, far beyond its sampling error, and falls back."),
        tr("Leave that year out."),
        tr("The lesson Checking tables §5"),
    )


def _latest(tables: Tables) -> pd.DataFrame:
    surveys = tables["surveys"]
    return surveys[surveys["year"] == _YEARS[-1]].set_index("canton")


def _direct(tables: Tables) -> pd.DataFrame:
    n, k = (_latest(tables)[name] for name in ("homes", "without"))
    own = (k / n).to_frame("estimate")
    own["lower"], own["upper"] = binomial_interval(k.to_numpy(), (n - k).to_numpy())
    return survey_alone(own, pd.Index(tables["census"]["canton"]))


def _recipe(tables: Tables) -> pd.DataFrame:
    latest, census = _latest(tables), tables["census"].set_index("canton")
    return binomial_model(latest["without"] / latest["homes"], latest["homes"], census[["rate"]])


def _careful(tables: Tables) -> pd.DataFrame:
    pooled = tables["surveys"].groupby("canton")[["homes", "without"]].sum()
    table = pd.DataFrame({"then": logit(tables["census"].set_index("canton")["rate"])})
    table = table.assign(now=pooled["without"] / pooled["homes"], n=pooled["homes"])
    return logit_normal(table, "now ~ then", n_eff="n").table


PLAN = Plan(
    title=phrase("Piped water, ten years after the census"),
    area=phrase("canton"),
    tables=("surveys", "census"),
    quantity=phrase("Share of homes with no piped water"),
    fractions=True,
    brief=BRIEF,
    draw=draw,
    troubles={
        phrase("miscoded areas"): _renumbered,
        phrase("a covariate defined differently"): _complemented_rates,
        phrase("a real change in one region"): _regional_programme,
        phrase("a year with another question"): _changed_question,
    },
    direct=_direct,
    recipe=_recipe,
    careful=_careful,
    recipe_in_words=phrase(
        "It is lesson 15's template, on the survey of 2025 and the census's rate."
    ),
    careful_in_words=phrase(
        "The rates move slowly from year to year, so it adds the years' samples together. It "
        "fits the binomial model (lesson 17), with the logit of the census's rate as the "
        "covariate and a shift for any region that changed more. You do not need lesson 17: "
        "arcsine Fay-Herriot earns about as many points."
    ),
)
