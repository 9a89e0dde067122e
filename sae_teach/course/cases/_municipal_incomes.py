"""Case 2: mean incomes by municipality, from a cluster survey that misses many of them."""

import numpy as np
import pandas as pd
from scipy.special import expit

from sae_teach._language import phrase, tr
from sae_teach.course.cases._references import amount_by_default, survey_alone
from sae_teach.course.cases._troubles import AS_A_FRACTION, TroubleText, other_unit, swapped_codes
from sae_teach.course.cases.world import (
    Plan,
    Tables,
    World,
    correlated_normals,
    places,
    repeated_positions,
)
from sae_teach.design import adjust_for_nonresponse, direct

BRIEF = phrase("""\
The Treasury shares out a grant by need. It wants the **mean monthly income of the households in \
each of the 240 municipalities**, in crowns. Every household counts the same.

The national income survey was not designed for this, and about a fifth of the municipalities \
have no sample. It drew 400 neighbourhoods, with no strata, and visited ten households in each. \
The interviewer wrote down the municipality's name and the kind of dwelling, and then asked for \
the income. An office added the codes. The weights were worked out before the fieldwork.

`survey` has one row for each household that was visited.

| Column | Holds |
|---|---|
| `municipality`, `name`, `region` | The municipality's code, name and region |
| `neighbourhood` | The cluster of ten households |
| `interviewer` | Who visited it |
| `dwelling` | `small`, `medium` or `large`, as seen from the street |
| `weight` | The number of households that this one stands for |
| `income` | In crowns a month; blank if the household refused |

`municipalities` has one row for each municipality: its code, `name` and `region`, its number of \
`households`, and sixteen columns that a colleague has collected because they might be useful. \
The regional offices sent the figures in. `sources` says what each column is.
""")
_AREAS, _VISITS = 240, 10
_COLUMNS = {
    "secondary": phrase("Adults who finished secondary school"),
    "university": phrase("Adults with a degree"),
    "employed": phrase("Adults in work"),
    "formal_jobs": phrase("Workers with a written contract"),
    "off_farm": phrase("Workers outside farming"),
    "internet": phrase("Homes with internet"),
    "car": phrase("Homes with a car"),
    "washer": phrase("Homes with a washing machine"),
    "drains": phrase("Homes on the sewers"),
    "solid_roof": phrase("Homes with a solid roof"),
    "urban": phrase("People who live in a town"),
    "insured": phrase("People with health insurance"),
    "bank_account": phrase("Adults with a bank account"),
    "paved": phrase("Roads that are paved"),
    "turnout": phrase("Voters who voted"),
    "savers": phrase("Households that have savings"),
}
_DWELLINGS = {"small": (0.4, 0.75), "medium": (0.4, 1.0), "large": (0.2, 1.75)}  # share, income


def draw(rng: np.random.Generator) -> World:
    areas = places(rng, _AREAS, "municipality")
    areas["households"] = np.exp(8.8 + 0.8 * rng.standard_normal(_AREAS)).round().astype(int)
    z = correlated_normals(rng, _AREAS, len(_COLUMNS), 0.35)
    shares = (100 * expit(rng.uniform(-0.5, 0.5, len(_COLUMNS)) + 0.6 * z)).round(1)
    areas[list(_COLUMNS)] = shares
    x = shares[:, rng.permutation(len(_COLUMNS))[:3]]  # the three that matter
    regression = (x - x.mean(axis=0)) / x.std(axis=0) @ [0.22, 0.14, 0.1]
    truth = 2000 * np.exp(regression + 0.11 * rng.standard_normal(_AREAS))

    # Neighbourhoods are drawn with replacement, and favour the larger municipalities a little.
    chance = np.sqrt(areas["households"].to_numpy())
    chance = chance / chance.sum()
    home = np.sort(rng.choice(_AREAS, 400, p=chance))
    cluster = repeated_positions(np.full(len(home), _VISITS))
    d = home[cluster]
    share, level = (np.array(each) for each in zip(*_DWELLINGS.values(), strict=True))
    kind = rng.choice(3, len(d), p=share)
    noise = 0.16 * rng.standard_normal(len(home))[cluster] + 0.3 * rng.standard_normal(len(d))
    income = truth[d] * level[kind] / (share @ level) * np.exp(noise - (0.16**2 + 0.3**2) / 2)
    survey = areas.loc[d, ["municipality", "name", "region"]].reset_index(drop=True)
    survey = survey.assign(
        neighbourhood=cluster + 1,
        interviewer=(rng.permutation(len(home)) // 8 + 1)[cluster],
        dwelling=np.array(list(_DWELLINGS))[kind],
        weight=(areas["households"].to_numpy() / (len(home) * _VISITS * chance))[d].round(1),
        income=np.where(rng.random(len(d)) < 0.06, np.nan, income.round()),
    )
    sources = pd.DataFrame({"column": list(_COLUMNS), "meaning": [*map(tr, _COLUMNS.values())]})
    sources["meaning"] += " (%)"
    sources["source"] = [tr("census")] * 11 + [tr("register")] * 4 + [tr("census")]
    index = pd.Index(areas["municipality"])
    return World.without_troubles(
        pd.Series(truth, index), survey=survey, municipalities=areas, sources=sources
    )


def _refusals(world: World, rng: np.random.Generator) -> TroubleText:
    survey, mended = world.tables["survey"], world.mended["survey"]
    chance = survey["dwelling"].map({"small": 0, "medium": 0.2, "large": 0.6})
    refused = rng.random(len(survey)) < chance
    survey.loc[refused, "income"] = mended.loc[refused, "income"] = np.nan
    mended["weight"] = adjust_for_nonresponse(
        mended.assign(answered=mended["income"].notna()), "answered", group="dwelling", keep=True
    )["weight"]
    return (
        tr(
            "Most households in large dwellings refused, and they are the richest. The weights "
            "know nothing of that, so the estimates run too low."
        ),
        tr("The share of blank incomes differs by `dwelling`, and so does the mean income."),
        tr("Adjust the weights for non-response within each kind of dwelling."),
        tr("Lesson 02 §5, on non-response"),
    )


def _weekly(world: World, rng: np.random.Generator) -> TroubleText:
    survey = world.tables["survey"]
    who = rng.choice(survey["interviewer"].unique())
    theirs = survey["interviewer"] == who
    survey.loc[theirs, "income"] = (survey.loc[theirs, "income"] * 12 / 52).round()
    return (
        tr("Interviewer {who} wrote down incomes for a week, and not for a month.", who=who),
        tr(
            "That interviewer's mean is about a quarter of the others'. Their municipalities have "
            "large negative residuals."
        ),
        tr("Multiply those incomes by 52/12, or set them to missing."),
        tr("Lesson 09 §5, on residuals; Checking tables §5"),
    )


def _fractions(world: World, rng: np.random.Generator) -> TroubleText:
    areas = world.mended["municipalities"].set_index("municipality")
    column = areas[list(_COLUMNS)[:-1]].corrwith(np.log(world.truth)).idxmax()
    return other_unit(world, rng, "municipalities", column, 0.01, AS_A_FRACTION)


def _decoy(world: World, rng: np.random.Generator) -> TroubleText:
    """A column that shares the direct estimates' sampling errors."""
    survey, areas = world.mended["survey"].dropna(), world.tables["municipalities"]
    seen = np.log(survey.groupby("municipality")["income"].mean().reindex(world.truth.index))
    seen += 0.26 * rng.standard_normal(len(seen))
    value = pd.Series(100 * expit(1.2 * (seen - seen.mean())).to_numpy())
    name = "comfortable"
    areas[name] = value.fillna(value.groupby(areas["region"]).transform("mean")).round(1)
    # It takes the place of a column that does not matter, so that there are still sixteen.
    fit = areas[list(_COLUMNS)].corrwith(pd.Series(np.log(world.truth.to_numpy()))).abs()
    spare = fit.idxmin()
    for tables in (world.tables, world.mended):
        del tables["municipalities"][spare]
    sources = world.tables["sources"]
    row = [name, tr("Households that say they live comfortably (%)"), tr("income survey")]
    sources.loc[sources["column"] == spare] = row
    return (
        tr(
            "`{name}` was worked out from this same survey. It shares the direct estimates' "
            "sampling errors, so a model mistakes those errors for real differences.",
            name=name,
        ),
        tr(
            "`sources` says so. It fits suspiciously well, and is the same for all of a region's "
            "municipalities that have no sample."
        ),
        tr("Leave it out."),
        tr("Lesson 09 §4 and §8, on choosing covariates; Checking tables §7"),
    )


def _direct(tables: Tables) -> pd.DataFrame:
    own = direct(
        tables["survey"], "income", area="municipality", psu="neighbourhood", missing="ignore"
    )
    return survey_alone(own.table, pd.Index(tables["municipalities"]["municipality"]))


def _model(tables: Tables) -> pd.DataFrame:
    areas = tables["municipalities"].set_index("municipality")
    candidates = areas.drop(columns=["name", "region", "households"])
    return amount_by_default(
        tables["survey"], "income", candidates, area="municipality", psu="neighbourhood"
    )


PLAN = Plan(
    title=phrase("Incomes by municipality"),
    area=phrase("municipality"),
    tables=("survey", "sources", "municipalities"),
    quantity=phrase("Mean income (crowns a month)"),
    fractions=False,
    brief=BRIEF,
    draw=draw,
    troubles={
        phrase("informative refusals"): _refusals,
        phrase("miscoded areas"): lambda world, rng: swapped_codes(world, rng, pairs=3, gap=0.7),
        phrase("an outcome in two units"): _weekly,
        phrase("a covariate in two units"): _fractions,
        phrase("a decoy covariate"): _decoy,
    },
    direct=_direct,
    recipe=_model,
    careful=_model,
    recipe_in_words=phrase(
        "It is lesson 15's template, set to the log, a pooled CV and all 16 columns."
    ),
    careful_in_words=phrase(
        "It pools the variances as CVs, since many municipalities have one cluster. It chooses "
        "covariates by BIC, and fits Fay-Herriot under the log (lessons 09 and 10). Its fit "
        "is Bayesian, but you do not need lesson 16: REML earns about as many points."
    ),
)
