"""Lesson 15's default recipe against others, on seven designs from three real populations."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import sae_teach as sae
from benchmarks import header, row
from sae_teach._checks import quiet
from sae_teach.course.cases.score import accuracy
from sae_teach.course.templates.trusted_size import trusted_size

Draw = Callable[..., pd.DataFrame]


def populations() -> dict[str, pd.DataFrame]:
    """Each has the columns "area" and "psu"."""
    people, pupils = sae.load("incomes"), sae.load("pupils")
    people["log_income"] = np.log(people["income"])
    pupils = pupils[pupils.groupby("authority")["school"].transform("nunique") >= 10]
    return {
        "Schools": sae.load("schools").rename(columns={"county": "area", "district": "psu"}),
        "Incomes": people.assign(
            area=people["state"], psu=people.groupby(["state", "puma"]).ngroup()
        ),
        "Pupils": pupils.rename(columns={"authority": "area", "school": "psu"}),
    }


def two_stages(population: pd.DataFrame, n: int, m: int, seed: np.random.Generator) -> pd.DataFrame:
    """n PSUs with probability proportional to size, and up to m units in each."""
    frame = population.groupby("psu").size().reset_index(name="M")
    chosen = sae.pps_sample(frame, "M", n=n, seed=seed).set_index("psu")
    rows = population[population["psu"].isin(chosen.index)].sample(frac=1, random_state=seed)
    rows = rows.groupby("psu").head(m)
    weight = chosen["weight"] * chosen["M"] / chosen["M"].clip(upper=m)
    return rows.assign(weight=rows["psu"].map(weight))


class Design(NamedTuple):
    population: str
    name: str
    draw: Draw
    stratum: str | None = None
    psu: str | None = None


_IN_EACH_AREA = partial(sae.stratified_sample, stratum="area", minimum=2)
DESIGNS = [
    Design("Schools", "500 at random", partial(sae.simple_random_sample, n=500)),
    Design("Schools", "5% of each county", partial(_IN_EACH_AREA, fraction=0.05), "area"),
    Design("Schools", "150 districts, 5 in each", partial(two_stages, n=150, m=5), psu="psu"),
    Design("Incomes", "3% of each state", partial(_IN_EACH_AREA, fraction=0.03), "area"),
    Design("Incomes", "300 PUMAs, 8 in each", partial(two_stages, n=300, m=8), psu="psu"),
    Design("Pupils", "2,000 at random", partial(sae.simple_random_sample, n=2000)),
    Design("Pupils", "350 schools, 8 in each", partial(two_stages, n=350, m=8), psu="psu"),
]
LARGER = [
    Design("Schools", "20% of each county", partial(_IN_EACH_AREA, fraction=0.2), "area"),
    Design("Incomes", "5% of each state", partial(_IN_EACH_AREA, fraction=0.05), "area"),
    Design("Incomes", "10% of each state", partial(_IN_EACH_AREA, fraction=0.1), "area"),
    Design("Pupils", "15% of each authority", partial(_IN_EACH_AREA, fraction=0.15), "area"),
]
# For each population, an outcome and its covariate.
Outcomes = list[tuple[str, str, str]]
CHOSEN_ON: Outcomes = [
    ("Schools", "score", "meals"),
    ("Incomes", "income", "education"),
    ("Pupils", "points", "gcse"),
]
ALSO_LOOKED_AT: Outcomes = [
    ("Schools", "meals", "english_learners"),
    ("Schools", "tested", "meals"),
    ("Incomes", "education", "experience"),
    ("Incomes", "experience", "education"),
    ("Pupils", "gcse", "age"),
]
# These were not run until the recipe was fixed.
CONFIRMED_ON: Outcomes = [
    ("Schools", "english_learners", "meals"),
    ("Schools", "graduate_parents", "meals"),
    ("Incomes", "log_income", "education"),
    ("Pupils", "age", "gcse"),
]
RATES: Outcomes = [
    ("Schools", "score < 600", "meals"),
    ("Incomes", "income < 500", "education"),
    ("Pupils", "points >= 8", "gcse"),
]


def fitted(table: pd.DataFrame, psi: pd.Series, transform: str | None = None) -> pd.DataFrame:
    return sae.fay_herriot(
        table.assign(psi=psi), "estimate ~ x", variance="psi", method="bayes", transform=transform
    ).table


def log_and_pooled_cv(table: pd.DataFrame) -> pd.DataFrame:
    """A sample with an estimate of 0 or less has no log, and gets the pooled variance."""
    if (table["estimate"] <= 0).any():
        return fitted(table, sae.smooth_variances(table, n="n_psu"))
    return fitted(table, sae.smooth_variances(table, n="n_psu", method="pooled_cv"), "log")


def variance_function(table: pd.DataFrame, size: str, trusted_from: int) -> pd.DataFrame:
    psi = sae.smooth_variances(
        table, n="n_psu", method="power", covariates=[size], trusted_from=trusted_from
    )
    return fitted(table, psi)


# Each takes the areas' table, and the sample size from which the template would trust a variance.
RECIPES: dict[str, Callable[[pd.DataFrame, int], pd.DataFrame]] = {
    "Log, pooled CV": lambda table, _: log_and_pooled_cv(table),
    "Default": lambda table, trusted: variance_function(table, "N", trusted),
    "Default, sizes not known": lambda table, trusted: variance_function(table, "N_hat", trusted),
    "Default, trusted from 30": lambda table, _: variance_function(table, "N", 30),
}


def scores(design: Design, population: pd.DataFrame, y: str, x: str, samples: int) -> np.ndarray:
    """Each recipe's coverage, interval score and MSE, all on the same samples."""
    areas, rng = population.groupby("area"), np.random.default_rng(3)
    found: list[list[list[float]]] = []
    records, truth = pd.DataFrame({"x": areas[x].mean(), "N": areas.size()}), areas[y].mean()
    for _ in range(samples):
        sample = design.draw(population, seed=rng)
        own = sae.direct(sample, y, area="area", stratum=design.stratum, psu=design.psu).table
        table, trusted = records.join(own), trusted_size(sample[y], sample["area"])
        results = [accuracy(recipe(table, trusted), truth) for recipe in RECIPES.values()]
        found.append([[each.coverage, each.interval_score, each.rmse**2] for each in results])
    return np.mean(found, axis=0)


def study(outcomes: Outcomes, samples: int, designs: list[Design] = DESIGNS) -> None:
    """Interval scores and RMSEs are given as ratios to those of the first recipe."""
    first, *others = RECIPES
    header(
        "Design", "Outcome", first, *(f"{name}: coverage (interval score; RMSE)" for name in others)
    )
    every, data = [], populations()

    def show(name: str, y: str, found: np.ndarray) -> None:
        cells = [f"{coverage:.1%} ({score:.2f}; {rmse:.2f})" for coverage, score, rmse in found[1:]]
        row(name, y, f"{found[0, 0]:.1%}", *cells)

    for population, y, x in outcomes:
        for design in (design for design in designs if design.population == population):
            with quiet():
                coverage, score, mse = scores(design, data[population], y, x, samples).T
            every.append(np.column_stack([coverage, score / score[0], np.sqrt(mse / mse[0])]))
            show(f"{design.population}, {design.name}", f"`{y}`", every[-1])
    show("Mean", "", np.mean(every, axis=0))


def rates(samples: int) -> None:
    """The template's binomial model, in all the areas and in those with 200 or more units."""
    header("Design", "Outcome", "Coverage", "In areas with 200 or more units")
    data = populations()
    for design, (name, outcome, x) in (
        (d, r) for d in DESIGNS for r in RATES if r[0] == d.population
    ):
        population = data[name].assign(y=1.0 * data[name].eval(outcome))
        areas, rng, found = population.groupby("area"), np.random.default_rng(3), []
        for _ in range(samples):
            sample = design.draw(population, seed=rng)
            layout: Any = {"area": "area", "stratum": design.stratum, "psu": design.psu}
            with quiet():
                own = sae.direct(sample, "y", **layout).table
                n_eff = sae.effective_sizes(sample, "y", **layout)["n_eff"]
                implied = own.eval("estimate * (1 - estimate) / mse").where(
                    own.eval("n_psu >= 30 and mse > 0")
                )
                table = areas[[x]].mean().assign(y=own["estimate"], n_eff=n_eff.clip(upper=implied))
                fit = sae.logit_normal(table, f"y ~ {x}", n_eff="n_eff").table
            covered = areas["y"].mean().between(fit["lower"], fit["upper"])
            found.append([covered.mean(), covered[areas.size() >= 200].mean()])
        row(f"{name}, {design.name}", f"`{outcome}`", *map("{:.0%}".format, np.mean(found, axis=0)))


def run() -> None:
    for outcomes, samples in [(CHOSEN_ON, 400), (CONFIRMED_ON, 100), (ALSO_LOOKED_AT, 100)]:
        study(outcomes, samples)
        print()
    study(CHOSEN_ON, 200, LARGER)
    print()
    rates(100)
