"""Exercises in which something has to be found out, and the data that hide it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from sae_teach import _checks as checks
from sae_teach._random import binomial
from sae_teach.course.judges._answers import Judge, finding, number
from sae_teach.data import costa_rica_simulated, cundinamarca_simulated, load
from sae_teach.design import (
    cluster_sample,
    direct,
    neighbours,
    ring_distances,
    simple_random_sample,
    smooth_variances,
    stratified_sample,
)
from sae_teach.models import fay_herriot

Generator = np.random.Generator


def _unlabelled_psu(rng: Generator) -> pd.DataFrame:
    sample = cluster_sample(load("schools"), "district", n=60, m=8, seed=rng)
    psu = pd.factorize(sample["district"])[0]
    codes = {"code_1": rng.permutation(psu), "code_2": rng.permutation(psu), "code_3": psu}
    table = sample[["score", "weight"]].assign(**codes)
    return table.iloc[rng.permutation(len(table))].reset_index(drop=True).assign(weight=1.0)


def _failed_match(rng: Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    codes = pd.Index(50_000 + rng.permutation(40_000)[:460], name="farm")
    pigs = np.rint(np.append(100 + rng.lognormal(6, 0.7, 60), rng.lognormal(1, 1, 400)))
    farms = pd.DataFrame({"segment": rng.permutation(9000)[:460], "pigs": pigs.astype(int)}, codes)
    listed = farms[:60].rename({codes[55]: 48123})
    found = farms[52:].rename({codes[55]: 48213}).rename({codes[-1]: 31907})
    found.loc[31907, "pigs"] = 2400  # really new, and not on the list
    return found.assign(weight=66).sort_values("segment"), listed.sort_index()


def _patterned(rng: Generator) -> tuple[pd.Index, Callable[[], np.ndarray]]:
    """California's counties, and a source of values with a variance of 1 that follow the map."""
    distances = ring_distances(neighbours(load("california_counties"), "county"))
    smoother = np.exp(-(distances.to_numpy() ** 2) / 4)

    def values() -> np.ndarray:
        each = smoother @ rng.standard_normal(len(smoother))
        return (each - each.mean()) / each.std()

    return distances.index.rename("county"), values


def _three_crops(rng: Generator) -> pd.DataFrame:
    counties, pattern = _patterned(rng)
    noise = rng.standard_normal((5, len(counties)))
    true = {"apples": 25 * noise[0], "barley": 10 * pattern(), "cotton": 10 * noise[1]}
    seen = {name: 100 + true[name] + 8 * e for name, e in zip(true, noise[2:], strict=True)}
    return pd.DataFrame(seen, counties).round(1).assign(psi=64.0)


_WAITS = [23.1, 18.4, 26.0, 21.7, 15.9, 24.8, 19.5, 203.0, 28.2, 17.3, 22.6, 20.9]


def _typing_error(_: Generator) -> pd.DataFrame:
    return pd.DataFrame({"minutes": _WAITS}, pd.Index(list("ABCDEFGHIJKL"), name="clinic"))


def _stein_factor(y: Any) -> float:
    return float(1 - (len(y) - 3) * 9 / (len(y) * np.var(y)))


def _odd_year(rng: Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    surveys, census = costa_rica_simulated(seed=rng)
    odd = (surveys["year"] == 2002) & (surveys["n"] > 0)
    n, rate = surveys["n"][odd].to_numpy(), expit(logit(surveys["truth"][odd].to_numpy()) + 0.6)
    surveys.loc[odd, "rate"] = binomial(rng, n, rate, n.shape) / n
    return surveys[["canton", "year", "n", "rate"]], census[["canton", "rate"]]


def _wrong_record(rng: Generator) -> pd.DataFrame:
    schools = load("schools")
    sample = stratified_sample(schools, "county", fraction=0.15, minimum=2, seed=rng)
    with checks.quiet():
        table = direct(sample, "score", area="county", stratum="county", fpc="fpc").table
    meals = schools.groupby("county")["meals"].mean()
    meals["Kern"] = 100 - meals["Kern"] - 20
    columns = {"score": table["estimate"], "psi": smooth_variances(table), "meals": meals}
    return pd.DataFrame(columns).round(1)


def _areas(count: int) -> pd.Index:
    return pd.Index([f"area {d + 1}" for d in range(count)], name="area")


def _hidden_curve(rng: Generator) -> pd.DataFrame:
    names = ["altitude", "irrigation", "rainfall", "roads", "tractors"]
    x = pd.DataFrame(rng.uniform(0, 100, (120, 5)), _areas(120), names)
    theta = 40 + 0.2 * x["irrigation"] + 0.1 * x["tractors"] - 0.005 * (x["rainfall"] - 50) ** 2
    return x.assign(crop=theta + rng.normal(0, 10**0.5, 120), psi=6.0).round(1)


def _unknown_scale(rng: Generator) -> pd.DataFrame:
    boats = rng.uniform(1, 100, 80)
    root = 4 + 0.6 * boats + rng.normal(0, 2, 80)
    columns = {"catch": (root + rng.normal(0, 0.7, 80)) ** 2, "boats": boats}
    return pd.DataFrame(columns, _areas(80)).eval("psi = 4 * catch * 0.49").round(1)


def _three_analysts(rng: Generator) -> pd.DataFrame:
    table, candidates = cundinamarca_simulated(seed=rng)
    options: dict[str, Any] = {"variance": "income_psi", "transform": "log"}
    offices = {"north": candidates, "south": candidates[:3], "west": ["1"]}
    columns = {"new_survey": table["income_truth"] * rng.normal(1, 0.013, len(table))}
    for name, used in offices.items():
        formula = f"income ~ {' + '.join(used)}"
        fit = fay_herriot(table, formula, method="ml" if name == "north" else "reml", **options)
        columns |= {name: fit.table["estimate"], f"{name}_cv": fit.table["cv"]}
    return pd.DataFrame(columns)[table["income"].isna()].round(3)


def _two_definitions(rng: Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    schools = load("schools")
    names = ["county", "meals", "english_learners", "graduate_parents"]
    sample = simple_random_sample(schools, n=600, seed=rng)[[*names, "score"]]
    return sample.assign(english_learners=(0.7 * sample["english_learners"]).round()), schools[
        names
    ]


def _pattern_left_over(rng: Generator) -> pd.DataFrame:
    counties, pattern = _patterned(rng)
    x, noise = pattern(), rng.standard_normal((5, len(counties)))
    effects = {"asthma": 8 * x + 2 * noise[0], "diabetes": 4 * noise[1], "obesity": 4 * pattern()}
    seen = {n: 30 + effects[n] + 2 * e for n, e in zip(effects, noise[2:], strict=True)}
    return pd.DataFrame(seen, counties).assign(pollution=50 + 10 * x, psi=4.0).round(1)


def _uneven_spread(rng: Generator) -> pd.DataFrame:
    names = ["density", "owners", "students"]
    x, n = pd.DataFrame(rng.uniform(0, 100, (150, 3)), _areas(150), names), rng.integers(3, 30, 150)
    S2 = 100**2 * np.exp(0.03 * x["students"]) * rng.chisquare(n - 1) / (n - 1)
    return x.assign(n=n, mse=S2 / n).round(1)


def _one_hot_spot(rng: Generator) -> pd.DataFrame:
    n = np.rint(rng.lognormal(3.6, 0.9, 60)).astype(int).clip(4)
    cases = binomial(rng, n, expit(logit(0.04) + rng.normal(0, 0.3, 60)), n.shape)
    n[[16, 41]], cases[[16, 41]] = (4, 260), (2, 36)
    return pd.DataFrame({"n": n, "cases": cases}, _areas(60))


DATA: dict[str, Callable[[Generator], Any]] = {
    "02.7": _unlabelled_psu, "03.7": _failed_match, "05.7": _three_crops, "06.7": _typing_error,
    "07.7": _odd_year, "08.7": _wrong_record, "09.7": _hidden_curve, "10.7": _unknown_scale,
    "11.7": _three_analysts, "12.7": _two_definitions, "13.7": _pattern_left_over,
    "16.7": _uneven_spread, "17.7": _one_hot_spot,
}  # fmt: skip

_NO_LIKENESS = "Its neighbours are no more alike than any other two counties."
_NO_DESIGN_EFFECT = "Its design effect is near enough to 1 to be chance. Try the others."
_AGREES = "Its two means are within a few standard errors of each other."
_FLAT = "The variance of one rent does not follow that column."

EXERCISES: dict[str, Judge] = {
    "01.7": finding(
        "1600",
        {
            "800": "At that size Fresno's RMSE is still over 23. Are you reading Fresno's row?",
            "400": "At that size Fresno's RMSE is far over the limit.",
            "3200": "That is enough, but a smaller one would do.",
            "200": "That is enough for the state. Read Fresno's row of study.score('rmse').",
        },
        "Give one of the five sizes. Read Fresno's row of study.score('rmse') for each.",
    ),
    "02.7": finding(
        "code_3",
        {"code_1": _NO_DESIGN_EFFECT, "code_2": _NO_DESIGN_EFFECT},
        "Give the name of one of the three columns, in quotes.",
    ),
    "03.7": finding(
        "48213",
        {
            "48123": "That is its code on the list. Give the one that the interviewer wrote down.",
            "31907": "That farm is large, but no listed farm lies in its segment. It is new.",
        },
        "That is not the farm. Give one code from found, and compare the two tables' segments.",
    ),
    "04.7": finding(
        "education",
        {
            "experience": "The states hardly differ in their mix of those bands.",
            "everybody": "One of the groupings does better than none.",
        },
        'Answer "education", "experience" or "everybody".',
    ),
    "05.7": finding(
        "barley",
        {"apples": _NO_LIKENESS, "cotton": f"{_NO_LIKENESS} Plain shrinkage gets all its gain."},
        "Give the name of one of the three crops, in quotes.",
    ),
    "06.7": number(
        _stein_factor([20.3 if each > 100 else each for each in _WAITS]),
        {
            "That is the factor with the fault still in the data.": _stein_factor(_WAITS),
            "You dropped the clinic. Its right value is easy to guess, so mend it instead.": (
                _stein_factor([each for each in _WAITS if each < 100])
            ),
        },
    ),
    "07.7": finding(
        "2002",
        {"2003": "That year only looks low beside the one before. Use the census as the anchor."},
        "That is not the year. Average the gaps from the census by year, from 2000 to 2004.",
    ),
    "08.7": finding(
        "Kern",
        {},
        "That is not the county, as the table spells it. Look for the largest gap from the "
        "regression, in standard deviations.",
    ),
    "09.7": finding(
        "rainfall",
        dict.fromkeys(["irrigation", "tractors", "roads"], "That one is in the model already."),
        "That is not the one. Plot the residuals against each of the five candidates.",
    ),
    "10.7": finding(
        "sqrt",
        {
            "log": "The log bends too much here. Compare the AICs of ML fits, and the residuals.",
            "none": "Untransformed, the residuals follow a curve. Plot them.",
        },
        'Answer "none", "sqrt" or "log".',
    ),
    "11.7": finding(
        "south",
        {
            "north": "That office claims the smallest CV. Compare it with the new survey.",
            "west": "That office's errors are the largest. Square them before you average.",
        },
        'Answer "north", "south" or "west".',
    ),
    "12.7": finding(
        "english_learners",
        {"meals": _AGREES, "graduate_parents": _AGREES},
        "Give the name of one of the three covariates, in quotes.",
    ),
    "13.7": finding(
        "obesity",
        {
            "asthma": "Its map is patterned, but the covariate explains that. Test the residuals.",
            "diabetes": "Any pattern in its residuals is too faint to use.",
        },
        "Give the name of one of the three outcomes, in quotes.",
    ),
    "14.7": finding(
        "direct",
        dict.fromkeys(
            ["overall", "composite"], "Another has a larger RMSE. The schools are no guide here."
        ),
        'Answer "direct", "overall" or "composite".',
    ),
    "16.7": finding(
        "students",
        {"density": _FLAT, "owners": _FLAT, "n": "Take the sample size out first: S² is n × mse."},
        "Give the name of one of the three columns, in quotes.",
    ),
    "17.7": finding(
        "area 42",
        {"area 17": "That has the highest direct rate, from four people. Look at its interval."},
        'Give a label such as "area 5". Look for the highest lower limit.',
    ),
}
