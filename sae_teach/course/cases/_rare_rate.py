"""Case 3: the share of children who are out of school, which is 0 in many districts' samples."""

import numpy as np
import pandas as pd
from scipy.special import expit

from sae_teach._language import phrase, tr
from sae_teach.course.cases._references import rate_by_default, survey_alone
from sae_teach.course.cases._troubles import AS_A_FRACTION, TroubleText, other_unit
from sae_teach.course.cases.world import (
    Plan,
    Tables,
    World,
    correlated_normals,
    places,
    repeated_positions,
)
from sae_teach.design import direct, scale_weights

BRIEF = phrase("""\
The Ministry of Education will send outreach workers where they are most needed. It wants the \
**share of children aged 6 to 14 who are out of school, in each of its 180 districts**. Give it \
as a fraction, so that 3% is 0.03.

Few children are out of school, and in many districts the survey met none. It drew a few villages \
in every district, and 16 children in each. Children of seasonal workers were of special \
interest, so they were given a higher chance of being drawn. Each village was visited by one team.

`survey` should have one row for each child.

| Column | Holds |
|---|---|
| `district`, `village`, `team` | Where the child lives, and who asked |
| `child` | The child's number in the survey |
| `family` | `seasonal` or `settled` |
| `weight` | The number of children that this one stands for |
| `out_of_school` | 1 for yes, 0 for no |

`districts` has one row for each district. The regional offices sent the figures in.

| Column | Holds |
|---|---|
| `district`, `name`, `region` | The district's code, name and region |
| `seasonal`, `settled` | Its number of children in each kind of family |
| `distance` | The mean distance from home to school, in kilometres |
| `class_size` | The mean number of pupils in a class |
| `unschooled` | Adults who never went to school (%) |
| `farming` | Workers who are in farming (%) |
| `no_power` | Homes with no electricity (%) |
""")
_DISTRICTS, _CHILDREN = 180, 16
_COLUMNS = {  # mean, standard deviation
    "distance": (4.0, 1.0),
    "class_size": (32.0, 5.0),
    "unschooled": (18.0, 4.5),
    "farming": (40.0, 10.0),
    "no_power": (24.0, 6.0),
}
_SEASONAL_DRAWN, _SEASONAL_LOGIT = 5, 1.0


def draw(rng: np.random.Generator) -> World:
    areas = places(rng, _DISTRICTS, "district")
    areas["seasonal"] = rng.integers(500, 1500, _DISTRICTS)
    areas["settled"] = (areas["seasonal"] * rng.uniform(6, 10, _DISTRICTS)).round().astype(int)
    z = correlated_normals(rng, _DISTRICTS, len(_COLUMNS), 0.25).clip(-2.6, 2.6)
    mean, spread = np.array(list(_COLUMNS.values())).T
    areas[list(_COLUMNS)] = (mean + spread * z).round(1)
    matter = rng.permutation(len(_COLUMNS))[:2]
    settled = -3.8 + z[:, matter] @ [0.65, 0.35] + 0.33 * rng.standard_normal(_DISTRICTS)
    rates = expit(settled[:, None] + [_SEASONAL_LOGIT, 0])
    N = areas[["seasonal", "settled"]].to_numpy()
    truth = (N * rates).sum(axis=1) / N.sum(axis=1)

    villages = rng.integers(2, 7, _DISTRICTS)
    home = repeated_positions(villages)
    village = repeated_positions(np.full(len(home), _CHILDREN))
    d = home[village]
    kind = (np.arange(len(d)) % _CHILDREN >= _SEASONAL_DRAWN).astype(int)
    drawn = villages[:, None] * [_SEASONAL_DRAWN, _CHILDREN - _SEASONAL_DRAWN]
    local = np.exp(0.25 * rng.standard_normal(len(home)) - 0.25**2 / 2)[village]
    survey = pd.DataFrame(
        {
            "district": areas["district"].to_numpy()[d],
            "village": village + 1,
            "team": (rng.permutation(len(home)) // 4 + 1)[village],
            "child": np.arange(len(d)) + 1,
            "family": np.array(["seasonal", "settled"])[kind],
            "weight": (N / drawn)[d, kind].round(1),
            "out_of_school": (rng.random(len(d)) < rates[d, kind] * local).astype(int),
        }
    )
    index = pd.Index(areas["district"])
    return World.without_troubles(pd.Series(truth, index), survey=survey, districts=areas)


def _weights(world: World, rng: np.random.Generator) -> TroubleText:
    survey, mended = world.tables["survey"], world.mended["survey"]
    survey["weight"] = survey["district"].map(mended.groupby("district")["weight"].mean().round(1))
    counts = world.tables["districts"][["seasonal", "settled"]].sum()
    world.mended["survey"] = scale_weights(
        mended.assign(weight=mended.groupby("district")["weight"].transform("mean")),
        "family",
        population=pd.DataFrame({"family": counts.index, "N": counts.to_numpy()}),
    )
    return (
        tr(
            "The weights ignore that children of seasonal workers were drawn more often. More of "
            "them are out of school, so the estimates run too high."
        ),
        tr("Their weights add up to nearly three times the number of them in `districts`."),
        tr(
            "Scale the weights to the counts of each kind of family. Scaling by district is no "
            "help."
        ),
        tr("Lesson 01 §4, on strata; 02 §5, on scaling weights"),
    )


def _reversed_answers(world: World, rng: np.random.Generator) -> TroubleText:
    survey = world.tables["survey"]
    team = rng.choice(survey["team"].unique())
    theirs = survey["team"] == team
    survey.loc[theirs, "out_of_school"] = 1 - survey.loc[theirs, "out_of_school"]
    return (
        tr(
            "Team {team} wrote 1 for a child who is in school, and 0 for one who is not.", team=team
        ),
        tr(
            "Nearly every child in that team's villages seems to be out of school, although other "
            "teams found nothing of the kind in the same districts."
        ),
        tr("Exchange that team's 0s and 1s, or set them to missing."),
        tr("Lesson 14 §1, on areas that a model does not expect; Checking tables §5"),
    )


def _duplicated_rows(world: World, rng: np.random.Generator) -> TroubleText:
    survey = world.tables["survey"]
    again = survey[(survey["out_of_school"] == 1) & (rng.random(len(survey)) < 0.33)]
    both = pd.concat([survey, again]).sort_values("child", kind="stable")
    world.tables["survey"] = both.reset_index(drop=True)
    return (
        tr(
            "{count} children who are out of school had a second visit, and are in the file twice. "
            "So the estimates run too high.",
            count=len(again),
        ),
        tr("Some values of `child` are repeated, and some villages have more than 16 rows."),
        tr("Keep one row for each child."),
        tr("The lesson Checking tables §2"),
    )


def _wrong_unit(world: World, rng: np.random.Generator) -> TroubleText:
    areas = world.mended["districts"].set_index("district")
    column = areas[list(_COLUMNS)].corrwith(np.log(world.truth)).idxmax()
    ways = {
        "distance": (
            1000,
            phrase("The {region} region gave `{column}` in metres, and not in kilometres."),
        ),
        "class_size": (0.1, phrase("The {region} region gave `{column}` in tens of pupils.")),
    }
    factor, what = ways.get(column, (0.01, AS_A_FRACTION))
    return other_unit(world, rng, "districts", column, factor, what)


def _direct(tables: Tables) -> pd.DataFrame:
    own = direct(
        tables["survey"], "out_of_school", area="district", stratum="district", psu="village"
    )
    return survey_alone(own.table, pd.Index(tables["districts"]["district"]))


def _model(tables: Tables) -> pd.DataFrame:
    candidates = tables["districts"].set_index("district")[list(_COLUMNS)]
    design = {"area": "district", "stratum": "district", "psu": "village"}
    return rate_by_default(tables["survey"], "out_of_school", candidates, **design)


PLAN = Plan(
    title=phrase("Children out of school"),
    area=phrase("district"),
    tables=("survey", "districts"),
    quantity=phrase("Share of children out of school"),
    fractions=True,
    brief=BRIEF,
    draw=draw,
    troubles={
        phrase("weights that ignore the design"): _weights,
        phrase("answers coded in reverse"): _reversed_answers,
        phrase("rows entered twice"): _duplicated_rows,
        phrase("a covariate in two units"): _wrong_unit,
    },
    direct=_direct,
    recipe=_model,
    careful=_model,
    recipe_in_words=phrase("It is lesson 15's template for a rate."),
    careful_in_words=phrase(
        "It works out effective sample sizes, and fits the binomial model (lesson 17 §3–5 and "
        "§7). It chooses the covariates by the BIC of an arcsine Fay-Herriot model (09 §4)."
    ),
)
