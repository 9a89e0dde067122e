"""Case 6: the change in each district's poverty rate, from eight years of direct estimates.

The tables are right. The troubles are features of the survey and of the country, which the method
must allow for. The mended table has columns that say what they are.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from sae_teach._language import phrase, tr
from sae_teach._results import area_table
from sae_teach._types import FloatArray
from sae_teach.course.cases._troubles import TroubleText
from sae_teach.course.cases.world import REGIONS, Plan, Tables, World, places
from sae_teach.models import fay_herriot, rao_yu

BRIEF = phrase("""\
The Ministry of Welfare has published each district's direct poverty rate every year since 2018. \
This year the newspapers listed the ten districts where poverty rose most. The minister does not \
believe the list. She wants the **change in the poverty rate from 2024 to 2025, in each of the \
200 districts**. Give it in percentage points, so that a fall from 30% to 28% is −2. In your half \
page, say which districts really changed. The default recipe, below, is lesson 15's template on \
each year alone.

The office has checked its tables, and they have no mistakes. It may interview some households in \
two successive years. One household's answers in those two years have a correlation of about 0.9. \
The official rate is the one that visits to the households would measure.

`estimates` has one row for each district and year.

| Column | Holds |
|---|---|
| `district`, `year` | The district's code, and the year |
| `rate`, `std_error` | The direct estimate in percent, and its standard error, which is reliable |
| `households` | The number of households that were interviewed |
| `repeated` | How many of them were also interviewed the year before |
| `mode` | Whether they were interviewed by a `visit` or by `telephone` |
| `claims` | Claims for unemployment benefit for each 100 adults, from a complete register |

`districts` has each district's code `district`, its `name` and its `region`.
""")
_DISTRICTS, _YEARS, _SAME_HOUSEHOLD = 200, np.arange(2018, 2026), 0.9


def _series(rng: np.random.Generator, rho: float) -> FloatArray:
    """For each district, an autoregression with a variance of 1."""
    z = rng.standard_normal((_DISTRICTS, len(_YEARS)))
    for t in range(1, len(_YEARS)):
        z[:, t] = rho * z[:, t - 1] + np.sqrt(1 - rho**2) * z[:, t]
    return z


def draw(rng: np.random.Generator) -> World:
    districts, rho = places(rng, _DISTRICTS, "district"), rng.uniform(0.1, 0.8)
    nation = 34 + rng.normal(-0.4, 0.8, len(_YEARS)).cumsum()
    moves = rng.uniform(1.5, 4) / np.sqrt(2 * (1 - rho)) * _series(rng, rho)
    own = rng.uniform(1, 3) * rng.standard_normal((_DISTRICTS, 1)) + moves
    households = np.repeat(10 * rng.integers(15, 45, _DISTRICTS), len(_YEARS))
    rows = pd.MultiIndex.from_product([districts["district"], _YEARS], names=["district", "year"])
    table = rows.to_frame(index=False).assign(
        rate=np.nan, std_error=np.sqrt(34 * 66 / households).round(2),
        households=households, repeated=0, mode="visit",
        claims=(8 + 1.2 * _series(rng, 0.3)).ravel().round(1),
    )  # fmt: skip
    world = World.without_troubles(pd.Series(), estimates=table, districts=districts)
    hidden = {"true": (nation + own).ravel(), "noise": _series(rng, 0).ravel(), "shift": 0.0}
    world.mended["estimates"] = table.assign(**hidden)
    _publish(world)
    return world


def _publish(world: World) -> None:
    """Work the rates and the true changes out from the hidden columns."""
    known = world.mended["estimates"]
    known["rate"] = (known["true"] + known["std_error"] * known["noise"] + known["shift"]).round(1)
    world.tables["estimates"] = known[list(world.tables["estimates"])].copy()
    world.truth = _last_change(known, "true")


def _last_change(table: pd.DataFrame, column: str) -> pd.Series:
    wide = table.pivot(index="district", columns="year", values=column)
    return (wide[2025] - wide[2024]).rename(None)


def _overlap(world: World, rng: np.random.Generator) -> TroubleText:
    known, share = world.mended["estimates"], float(rng.choice([0.5, 0.6, 0.7, 0.8, 0.9]))
    known["repeated"] = (
        (share * known["households"] * (known["year"] > _YEARS[0])).round().astype(int)
    )
    known["correlation"] = correlation = share * _SAME_HOUSEHOLD
    known["noise"] = _series(rng, correlation).ravel()
    _publish(world)
    return (
        tr(
            "The sample rotates: {share:.0%} of each year's households were interviewed the year "
            "before. So two years' sampling errors are alike, and partly cancel in a change.",
            share=share,
        ),
        tr("The column `repeated`, divided by `households`."),
        tr(
            "Use an error correlation of {share:g} × {same} = {correlation:.2f}.",
            share=share,
            same=_SAME_HOUSEHOLD,
            correlation=correlation,
        ),
        tr("Lesson 23 §6"),
    )


def _break_in_the_series(world: World, rng: np.random.Generator) -> TroubleText:
    known, size = world.mended["estimates"], rng.choice([-1, 1]) * rng.uniform(2.8, 4)
    first = np.repeat(rng.choice([2023, 2025, 2026], _DISTRICTS, p=[0.3, 0.3, 0.4]), len(_YEARS))
    known["telephone"] = 1.0 * (known["year"] >= first)
    known["mode"] = np.where(known["telephone"], "telephone", "visit")
    known["shift"] = size * known["telephone"]
    _publish(world)
    return (
        tr(
            "The series has a break. Districts moved to the telephone in 2023 and in 2025. That "
            "moved their measured rates by {size:+.1f} points, but not the truth.",
            size=size,
        ),
        tr("In the year of its move, a district's rate jumps, compared with the other districts'."),
        tr("Estimate the jump with a 0/1 covariate, and subtract it from the telephone's rates."),
        tr("Lesson 23 §7"),
    )


def _regional_shock(world: World, rng: np.random.Generator) -> TroubleText:
    known, districts = world.mended["estimates"], world.tables["districts"]
    region, size = rng.choice(REGIONS), rng.choice([-1, 1]) * rng.uniform(5, 8)
    there = known["district"].isin(districts["district"][districts["region"] == region])
    known["shock"] = 1.0 * (there & (known["year"] == 2025))
    known["true"] += size * known["shock"]
    _publish(world)
    return (
        tr(
            "In 2025 the whole {region} region really moved by {size:+.1f} points, beside the "
            "nation's own change. A model that does not know this smooths much of it away.",
            region=region,
            size=size,
        ),
        tr("The mean of its districts' direct changes is far from the other regions'."),
        tr("Add a covariate that is 1 for that region in 2025."),
        tr("Lesson 23 §7"),
    )


def _useful_register(world: World, rng: np.random.Generator) -> TroubleText:
    known, slope = world.mended["estimates"], rng.uniform(1.2, 2)
    known["register"] = known["claims"]
    known["true"] += slope * (known["claims"] - 8)
    _publish(world)
    return (
        tr(
            "Poverty follows the register: each extra claim in 100 adults adds {slope:.1f} points.",
            slope=slope,
        ),
        tr("The districts' direct changes are correlated with their changes in `claims`."),
        tr("Use `claims` as a covariate."),
        tr("Lesson 23 §7"),
    )


def _year_by_year(
    tables: Tables, estimator: Callable[[pd.DataFrame], pd.DataFrame]
) -> pd.DataFrame:
    """The difference between two years' estimates, whose errors are taken to be independent."""
    table = tables["estimates"].assign(psi=lambda t: t["std_error"] ** 2).set_index("district")
    before, after = (estimator(table[table["year"] == year]) for year in (2024, 2025))
    change, mse = after["estimate"] - before["estimate"], after["mse"] + before["mse"]
    return area_table(change.index, change.to_numpy(), mse.to_numpy())


def _direct(tables: Tables) -> pd.DataFrame:
    return _year_by_year(tables, lambda year: year.assign(estimate=year["rate"], mse=year["psi"]))


def _recipe(tables: Tables) -> pd.DataFrame:
    return _year_by_year(
        tables, lambda year: fay_herriot(year, "rate ~ 1", variance="psi", method="bayes").table
    )


def _careful(tables: Tables) -> pd.DataFrame:
    table = tables["estimates"].assign(psi=lambda t: t["std_error"] ** 2)
    terms = ["C(year)", *table.columns.intersection(["telephone", "shock", "register"])]
    correlation = float(table["correlation"].iloc[0]) if "correlation" in table else 0.0
    fit = rao_yu(
        table, f"rate ~ {' + '.join(terms)}", variance="psi", area="district", period="year",
        error_correlation=correlation,
    )  # fmt: skip
    change = fit.change(2024, 2025).table[["estimate", "lower", "upper"]]
    if "telephone" in terms:
        change = change.sub(
            fit.coefficients["telephone"] * _last_change(table, "telephone"), axis=0
        )
    return change


PLAN = Plan(
    title=phrase("Which areas really changed?"),
    area=phrase("district"),
    tables=("estimates", "districts"),
    quantity=phrase("Change in the poverty rate (points)"),
    fractions=False,
    brief=BRIEF,
    draw=draw,
    troubles={
        phrase("overlapping samples"): _overlap,
        phrase("a break in the series"): _break_in_the_series,
        phrase("a real change in one region"): _regional_shock,
        phrase("a register that follows the outcome"): _useful_register,
    },
    direct=_direct,
    recipe=_recipe,
    careful=_careful,
    recipe_in_words=phrase(
        "It is lesson 15's template with no covariate, on each of the last two years. It "
        "subtracts the estimates, and adds their MSEs."
    ),
    careful_in_words=phrase(
        "It fits the Rao-Yu model (lesson 23) to all eight years, with a mean for each year, "
        "and allows for each of them."
    ),
    clean=True,
)
