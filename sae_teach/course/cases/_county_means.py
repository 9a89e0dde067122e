"""Case 1: maize yields by county, from a stratified survey of farms."""

import numpy as np
import pandas as pd

from sae_teach._language import phrase, tr
from sae_teach.course.cases._references import amount_by_default, survey_alone
from sae_teach.course.cases._troubles import TroubleText, other_unit, swapped_codes
from sae_teach.course.cases.world import (
    Plan,
    Tables,
    World,
    correlated_normals,
    places,
    repeated_positions,
)
from sae_teach.design import direct
from sae_teach.shrinkage import composite, synthetic

BRIEF = phrase("""\
The Ministry of Agriculture pays drought relief by county. It wants this year's **mean maize \
yield of the farms in each of its 200 counties**, in tonnes per hectare. Every farm counts the \
same, whatever its size.

Its survey visited a few farms in every county. It drew them at random, separately among the \
county's irrigated farms and among its rain-fed ones. The interviewer wrote down the county's \
name and the harvest. An office then typed the forms in, and added the codes and the weights.

`survey` has one row for each farm that was visited.

| Column | Holds |
|---|---|
| `county`, `name` | The county's code and name |
| `water` | `irrigated` or `rain-fed` |
| `weight` | The number of farms that this one stands for |
| `harvest` | This year's yield, in tonnes per hectare |
| `last_census` | The farm's yield at the last farm census, in tonnes per hectare |
| `fertiliser` | The fertiliser that it bought this year, in kilograms per hectare |
| `rain` | The season's rain on its land, in millimetres |

`counties` has one row for each county. It comes from the farm register, which each region keeps \
for itself.

| Column | Holds |
|---|---|
| `county`, `name`, `region` | The county's code, name and region |
| `irrigated`, `rain-fed` | Its number of farms of each kind |
| `last_census`, `fertiliser`, `rain` | The means over all its farms |
""")
_COUNTIES = 200
_USUAL = {"last_census": 3.4, "fertiliser": 120.0, "rain": 600.0}
_PER_ACRE = phrase("The {region} region gave `{column}` per acre, and not per hectare.")
_IN_CENTIMETRES = phrase(
    "The {region} region gave `{column}` in centimetres, and not in millimetres."
)
_OTHER_UNITS = {
    "last_census": (0.4047, _PER_ACRE),
    "fertiliser": (0.4047, _PER_ACRE),
    "rain": (0.1, _IN_CENTIMETRES),
}


def draw(rng: np.random.Generator) -> World:
    counties = places(rng, _COUNTIES, "county")
    relative = np.exp(0.24 * correlated_normals(rng, _COUNTIES, 3, 0.5))
    counties["irrigated"] = rng.integers(80, 400, _COUNTIES)
    counties["rain-fed"] = rng.integers(700, 2200, _COUNTIES)
    counties[list(_USUAL)] = (relative * list(_USUAL.values())).round(2)
    predictor = rng.integers(3)  # the column that the harvest follows this year
    truth = 4 * relative[:, predictor] + 0.25 * rng.standard_normal(_COUNTIES)

    # Stratum 2d is county d's irrigated farms, and 2d + 1 its rain-fed ones.
    N = counties[["irrigated", "rain-fed"]].to_numpy()
    n = np.column_stack([rng.integers(2, 4, _COUNTIES), rng.integers(2, 6, _COUNTIES)]).ravel()
    h = repeated_positions(n)
    d, irrigated = h // 2, h % 2 == 0
    own = 0.08 * rng.standard_normal((len(h), 3))
    advantage = 0.7 * (irrigated - (N[:, 0] / N.sum(axis=1))[d])
    luck = 0.8 * rng.standard_normal(len(h)) + 2 * own[:, predictor]
    survey = counties.loc[d, ["county", "name"]].reset_index(drop=True)
    survey["water"] = np.where(irrigated, "irrigated", "rain-fed")
    survey["weight"] = (N.ravel() / n)[h].round(2)
    survey["harvest"] = np.maximum(truth[d] + advantage + luck, 0.2).round(2)
    survey[list(_USUAL)] = (relative[d] * (1 + own) * list(_USUAL.values())).round(2)
    index = pd.Index(counties["county"])
    return World.without_troubles(pd.Series(truth, index), survey=survey, counties=counties)


def _averaged_weights(world: World, rng: np.random.Generator) -> TroubleText:
    survey = world.tables["survey"]
    right = world.mended["survey"].groupby("county")["weight"]
    survey["weight"] = right.transform("mean").round(2)
    return (
        tr(
            "The office gave every farm in a county the same weight. Irrigated farms were drawn "
            "far more often than rain-fed ones, and yield more, so the estimates run too high."
        ),
        tr(
            "The weights of the irrigated farms add up to far more than the register's count of "
            "them."
        ),
        tr("Weight each farm by its stratum's number of farms, over the number that were visited."),
        tr("Lesson 01 §2 and §4, on where weights come from"),
    )


def _misplaced_decimals(world: World, rng: np.random.Generator) -> TroubleText:
    survey = world.tables["survey"]
    rows = rng.choice(survey.index[survey["harvest"].between(1.8, 2.6)], 2, replace=False)
    survey.loc[rows, "harvest"] = (10 * survey.loc[rows, "harvest"]).round(2)
    (one, here), (other, there) = survey.loc[rows, ["harvest", "name"]].to_numpy()
    return (
        tr(
            "Two harvests were typed with the decimal point one place out: {one:g} in {here} and "
            "{other:g} in {there}.",
            one=one,
            here=here,
            other=other,
            there=there,
        ),
        tr("They are about twice the largest of the other harvests, or more."),
        tr("Divide them by 10, or set them to missing."),
        tr("The lesson Checking tables §1"),
    )


def _wrong_unit(world: World, rng: np.random.Generator) -> TroubleText:
    means = world.mended["counties"].set_index("county")[list(_USUAL)]
    column = means.corrwith(world.truth).idxmax()
    return other_unit(world, rng, "counties", column, *_OTHER_UNITS[column])


def _strata(tables: Tables) -> pd.DataFrame:
    survey = tables["survey"]
    return survey.assign(stratum=survey["name"] + " " + survey["water"])


def _direct(tables: Tables) -> pd.DataFrame:
    own = direct(_strata(tables), "harvest", area="county", stratum="stratum")
    return survey_alone(own.table, pd.Index(tables["counties"]["county"]))


def _recipe(tables: Tables) -> pd.DataFrame:
    candidates = tables["counties"].set_index("county")[list(_USUAL)]
    return amount_by_default(
        _strata(tables), "harvest", candidates, area="county", stratum="stratum"
    )


def _careful(tables: Tables) -> pd.DataFrame:
    """With nothing later than lesson 06."""
    survey, counties = _strata(tables), tables["counties"]
    tries = [
        synthetic(survey, "harvest", area="county", population=counties, auxiliary=name).table
        for name in _USUAL
    ]
    table = min(tries, key=lambda each: ((each["estimate"] - each["direct"]) ** 2).mean())
    strata, weights = survey.groupby("stratum")["harvest"], survey["weight"]
    within = np.average(strata.var(), weights=strata.size() - 1)
    share = weights / weights.groupby(survey["county"]).transform("sum")
    psi = within * (share**2).groupby(survey["county"]).sum()
    miss = max(((table["estimate"] - table["direct"]) ** 2 - psi).mean(), 0)
    table = table.assign(psi=psi, gamma=miss / (miss + psi))
    return composite(table, "direct", synthetic="estimate", variance="psi", gamma="gamma").table


PLAN = Plan(
    title=phrase("Maize yields by county"),
    area=phrase("county"),
    tables=("survey", "counties"),
    quantity=phrase("Mean yield (tonnes per hectare)"),
    fractions=False,
    brief=BRIEF,
    draw=draw,
    troubles={
        phrase("weights that ignore the design"): _averaged_weights,
        phrase("miscoded areas"): lambda world, rng: swapped_codes(world, rng, pairs=3, gap=0.6),
        phrase("misplaced decimal points"): _misplaced_decimals,
        phrase("a covariate in two units"): _wrong_unit,
    },
    direct=_direct,
    recipe=_recipe,
    careful=_careful,
    recipe_in_words=phrase("It is lesson 15's template, set to use the log and a pooled CV."),
    careful_in_words=phrase(
        "It takes the ratio synthetic estimate that lies closest to the direct ones, pools the "
        "variance within the strata, and mixes the two by each county's variance (lesson 04 "
        "§5–6)."
    ),
)
