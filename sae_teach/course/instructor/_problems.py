"""For each lesson, a sample to draw afresh and two questions about it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from sae_teach import data, design


class Problem(NamedTuple):
    about: str  # completes "The table `data` has ..."
    draw: Callable[[np.random.Generator], pd.DataFrame]
    questions: dict[str, str]  # each question, and code whose last line is its answer


def _schools(rng: np.random.Generator) -> pd.DataFrame:
    sample = design.stratified_sample(data.load("schools"), "type", n=60, seed=rng)
    return sample[["school", "county", "type", "score", "meals", "tested", "weight", "fpc"]]


def _districts(rng: np.random.Generator) -> pd.DataFrame:
    sample = design.cluster_sample(data.load("schools"), "district", n=40, m=4, seed=rng)
    return sample[["district", "school", "score", "weight", "fpc1", "fpc2"]]


def _segments(rng: np.random.Generator) -> pd.DataFrame:
    pigs = np.rint(rng.gamma(0.6, [30, 200], (20, 2)))
    return pd.DataFrame(pigs, columns=["unlisted", "overlap"]).assign(weight=60)


def _areas(rng: np.random.Generator, name: str, area: str, y: str, x: list[str]) -> pd.DataFrame:
    population = data.load(name)
    sample = design.stratified_sample(population, area, fraction=0.1, minimum=2, seed=rng)
    table = design.direct(sample, y, area=area, stratum=area, fpc="fpc").table
    table = table.join(population.groupby(area)[x].mean()).assign(N=table["N_hat"].round())
    method = "pooled_cv" if name == "incomes" else "pooled"
    table = table.assign(
        y=table["estimate"], psi=design.smooth_variances(table, size="N", method=method)
    )
    return table[["y", "psi", "n", "N", *x]].reset_index()


def _counties(rng: np.random.Generator) -> pd.DataFrame:
    return _areas(rng, "schools", "county", "score", ["meals", "english_learners"])


def _states(rng: np.random.Generator) -> pd.DataFrame:
    return _areas(rng, "incomes", "state", "income", ["education"])


def _equal_samples(rng: np.random.Generator) -> pd.DataFrame:
    large = data.load("schools").groupby("county").filter(lambda county: len(county) >= 50)
    sample = design.stratified_sample(large, "county", n=8, seed=rng).groupby("county")["score"]
    return sample.mean().rename("y").reset_index().assign(psi=sample.var().mean() / 8)


def _rates(rng: np.random.Generator) -> pd.DataFrame:
    people = data.load("incomes").eval("low = income < 250")
    sample = design.stratified_sample(people, "state", fraction=0.04, minimum=5, seed=rng)
    table = sample.groupby("state")["low"].agg(rate="mean", n="size")
    return table.join(people.groupby("state")["education"].mean()).reset_index()


def _low_earners(rng: np.random.Generator) -> pd.DataFrame:
    people = data.load("incomes")
    chance = np.where(people["income"] < 500, 0.1, 0.04)
    sample = people.assign(weight=1 / chance)[rng.random(len(people)) < chance]
    return sample[["state", "education", "income", "weight"]]


def _cantons(rng: np.random.Generator) -> pd.DataFrame:
    table = data.load("costa_rica_poverty").query("year in (2000, 2004)")
    rates, n = table.pivot(index="canton", columns="year", values="poverty") / 100, 120
    poor = rng.binomial(n, rates[2004]).clip(1, n - 1)
    return pd.DataFrame({"census": rates[2000], "rate": poor / n, "n": n}).reset_index()


_SCHOOLS = "a sample of schools, stratified by `type`, with `weight` and the stratum's size `fpc`"
_COUNTIES = (
    "California's counties: direct mean scores `y`, their variances `psi`, the sample size `n`, "
    "the number of schools `N`, and two covariates"
)
_STATES = "the US states' direct mean incomes `y`, their variances `psi`, and `education`"
_FIT = 'sae.fay_herriot(data, "y ~ meals", variance="psi", area="county", method="adjusted")'
_BAYES = _FIT.replace("adjusted", "bayes")
_RATES = 'data, "rate ~ education", n_eff="n", area="state"'
_BORDERS = 'borders = sae.neighbours(sae.load("california_counties"), "county")\n'
_INCOME = 'sae.fay_herriot(data, "y ~ education", variance="psi", area="state"'
_CLUSTERS = 'psu=["district", "school"], fpc=["fpc1", "fpc2"]'
_UNITS = (
    'by_county = sae.load("schools").groupby("county")\n'
    'means = by_county[["meals"]].mean().assign(N=by_county.size())\n'
    'fit = sae.nested_error(data, "score ~ meals", area="county", population=means)\n'
)
_POVERTY = (
    'fit = sae.empirical_best(data, "income ~ education", area="state", poverty_line=400, '
    'population=sae.load("incomes"), mse=None'
)

PROBLEMS = {
    "01": Problem(_SCHOOLS, _schools, {
        "What is the Horvitz-Thompson estimate of the total of `tested`?":
            '(data["weight"] * data["tested"]).sum()',
        "What is the Hájek estimate of the mean `score` of schools with `meals` over 50?":
            'poor = data.query("meals > 50")\nnp.average(poor["score"], weights=poor["weight"])',
    }),
    "02": Problem(
        "a sample of districts and then schools, with `weight`, `fpc1` and `fpc2`", _districts, {
        "What is the standard error of the mean `score`, allowing for both stages?":
            f'sae.direct(data, "score", {_CLUSTERS}).table["mse"].item() ** 0.5',
        "What is the design effect of that mean?":
            f'sae.design_effect(data, "score", {_CLUSTERS})["deff"].item()',
    }),
    "03": Problem(
        "20 segments (simulated data), with their `weight` and their pigs on `unlisted` farms and "
        "on listed ones (`overlap`). The list's own total is 140,000", _segments, {
        "What is the screening estimate of the total?":
            '(data["weight"] * data["unlisted"]).sum() + 140_000',
        "What is Hartley's estimate with ρ = 0.3?":
            '(data["weight"] * (data["unlisted"] + 0.3 * data["overlap"])).sum() + 0.7 * 140_000',
    }),
    "04": Problem(_COUNTIES, _counties, {
        "Take the mean of `y`, weighted by `N`, as everybody's synthetic estimate. What is the "
        "estimated common weight on the direct estimates?":
            'synthetic = np.average(data["y"], weights=data["N"])\n'
            '1 - data["psi"].sum() / ((data["y"] - synthetic) ** 2).sum()',
        "With that synthetic estimate and a weight of 0.6, what is Yolo's composite estimate?":
            'own = data.set_index("county")["y"]["Yolo"]\n'
            '0.6 * own + 0.4 * np.average(data["y"], weights=data["N"])',
    }),
    "05": Problem(_COUNTIES, _counties, {
        "What is the mean of `y` over Yolo's first ring, weighted by `N`? The boundaries are the "
        "dataset `california_counties`.":
            f'{_BORDERS}ring = data[data["county"].isin(borders["Yolo"])]\n'
            'np.average(ring["y"], weights=ring["N"])',
        "What is Yolo's 1-Comp-2 estimate, with ring means weighted by `N`?":
            f'{_BORDERS}options = {{"borders": borders, "size": "N", "area": "county"}}\n'
            'sae.spatial_composite(data, "y", variance="psi", **options).table["estimate"]["Yolo"]',
    }),
    "06": Problem("counties' mean scores `y`, all with the variance `psi`", _equal_samples, {
        "What is the James-Stein factor for shrinking toward the mean of `y`, positive part?":
            'sae.james_stein(data, "y", variance="psi").table["gamma"].iloc[0]',
        "What is the highest of the shrunken estimates?":
            'sae.james_stein(data, "y", variance="psi").table["estimate"].max()',
    }),
    "07": Problem(
        "Costa Rican cantons (simulated data): the `census` rate, and a survey's `rate` from `n` "
        "households", _cantons, {
        "What is the largest sampling variance on the logit scale?":
            '(1 / (data["n"] * data["rate"] * (1 - data["rate"]))).max()',
        "With σ²ᵤ = 0.05 and the census as the prior, what is the first row's updated rate?":
            'p, census, n = data.loc[0, ["rate", "census", "n"]]\n'
            "gamma = 0.05 / (0.05 + 1 / (n * p * (1 - p)))\n"
            "z = gamma * np.log(p / (1 - p)) + (1 - gamma) * np.log(census / (1 - census))\n"
            "1 / (1 + np.exp(-z))",
    }),
    "08": Problem(_COUNTIES, _counties, {
        "Fit a Fay-Herriot model of `y` on `meals`, by adjusted REML. What is σ²ᵤ?":
            f"{_FIT}.sigma2_u",
        "In that model, what is the root of Yolo's estimated MSE?":
            f'{_FIT}.table["mse"]["Yolo"] ** 0.5',
    }),
    "09": Problem(_COUNTIES, _counties, {
        "By how much does the AIC fall when `meals` is added to a model with only a constant?":
            'a, b = (sae.fay_herriot(data, f, variance="psi", method="ml") for f in '
            '("y ~ 1", "y ~ meals"))\na.aic - b.aic',
        "Fit `y` on `meals` by adjusted REML. What is the Breusch-Pagan test's p-value?":
            f'sae.diagnose({_FIT}).table["p_value"]["Even spread"]',
    }),
    "10": Problem(_STATES, _states, {
        "By the delta method, what is the variance of the square root of Ohio's estimate?":
            '(data["psi"] / (4 * data["y"]))[data["state"] == "Ohio"].item()',
        "Fit `y` on `education` on the log scale, by adjusted REML. What is Ohio's estimate?":
            f'{_INCOME}, method="adjusted", transform="log").table["estimate"]["Ohio"]',
    }),
    "11": Problem(_STATES, _states, {
        "Fit `y` on `education` by ML. What is the log model's AIC minus the untransformed one's?":
            f'a, b = ({_INCOME}, method="ml", transform=t) for t in ("log", None))\na.aic - b.aic',
        "What is the mean estimated CV of that log model, as a fraction?":
            f'{_INCOME}, method="ml", transform="log").table["cv"].mean()',
    }),
    "12": Problem(_SCHOOLS, _schools, {
        "Fit the nested-error model of `score` on `meals` by REML, with the counties' means and "
        "sizes from the dataset `schools`. What is σ²ₑ?": f"{_UNITS}fit.sigma2_e",
        "What is its estimate for Fresno?": f'{_UNITS}fit.table["estimate"]["Fresno"]',
    }),
    "13": Problem(_COUNTIES, _counties, {
        "What is Moran's I of `y`? The boundaries are the dataset `california_counties`.":
            f'{_BORDERS}sae.morans_i(data.set_index("county")["y"], borders).statistic',
        "Suppose that `meals` has a sampling variance of 9 everywhere. What is its slope in the "
        "Ybarra-Lohr model of `y`?":
            'fit = sae.ybarra_lohr(data, "y ~ meals", variance="psi", '
            'covariate_variances={"meals": 9})\nfit.coefficients["meals"]',
    }),
    "14": Problem(_COUNTIES, _counties, {
        "Fit `y` on `meals` by adjusted REML, and benchmark by ratio so that the mean over all "
        "schools is 665. What is Yolo's estimate?":
            'N = data.set_index("county")["N"]\n'
            f'sae.benchmark({_FIT}, 665 * N.sum(), size=N).table["estimate"]["Yolo"]',
        "Before benchmarking, what is the expected number of counties with a true mean under 620?":
            f"from scipy.special import ndtr\ntable = {_FIT}.table\n"
            'ndtr((620 - table["estimate"]) / np.sqrt(table["mse"])).sum()',
    }),
    "16": Problem(_COUNTIES, _counties, {
        "Fit `y` on `meals` by hierarchical Bayes. What is the upper limit of Yolo's interval?":
            f'{_BAYES}.table["upper"]["Yolo"]',
        "What is the posterior mean of σᵤ, and not of its square?":
            f"chances = {_BAYES}.posterior\n(chances * chances.index).sum()",
    }),
    "17": Problem(
        "the US states' direct rates of low pay `rate`, their sample sizes `n`, and `education`",
        _rates, {
        "Fit the binomial logit-normal model of `rate` on `education`. What is Ohio's estimate?":
            f'sae.logit_normal({_RATES}).table["estimate"]["Ohio"]',
        "Fit the arcsine Fay-Herriot model by hierarchical Bayes. What is the mean of its "
        "estimates over the states?":
            f'fit = sae.fay_herriot({_RATES}, transform="arcsine", method="bayes")\n'
            'fit.table["estimate"].mean()',
    }),
    "18": Problem(
        "a sample of the dataset `incomes` that favours low earners, with its `weight`",
        _low_earners, {
        "Model log `income` on `education`, with no weights and normal errors. What share of all "
        "the workers does it predict to earn under 400 dollars?":
            f'{_POVERTY})\nfit.overall["estimate"]["headcount"]',
        "Now use the weights, and errors from the residuals. What is Ohio's share?":
            f'{_POVERTY}, weight="weight", errors="residuals")\nfit.table["estimate"]["Ohio"]',
    }),
}  # fmt: skip
