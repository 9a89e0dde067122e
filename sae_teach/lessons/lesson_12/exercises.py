"""Checks for the exercises of lesson 12."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from sae_teach._types import FloatArray
from sae_teach.data import load
from sae_teach.design import simple_random_sample
from sae_teach.lessons.judges import Choice, Finding, Function, Number
from sae_teach.models import nested_error


def _people(rng: np.random.Generator, _: int) -> tuple[Any, ...]:
    return rng.normal(6.5, 0.4, 30), rng.uniform(0.4, 0.7), rng.uniform(350, 600)


def _incomes(rng: np.random.Generator, _: int) -> tuple[Any, ...]:
    return rng.lognormal(6.3, 0.7, 25), rng.uniform(350, 600)


def _shortfall(income: FloatArray, line: float) -> FloatArray:
    return np.maximum(1 - income / line, 0)


def _schools(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    schools = load("schools")
    return simple_random_sample(schools, n=300, seed=rng), schools


def _fit(sample: pd.DataFrame, schools: pd.DataFrame, right: str = "score_1999") -> pd.DataFrame:
    by_county = schools.groupby("county")
    means = by_county[[right]].mean().assign(N=by_county.size())
    return nested_error(sample, f"score ~ {right}", area="county", population=means).table


def _two_definitions(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    schools = load("schools")
    names = ["county", "meals", "english_learners", "graduate_parents"]
    sample = simple_random_sample(schools, n=600, seed=rng)[[*names, "score"]]
    return sample.assign(english_learners=(0.7 * sample["english_learners"]).round()), schools[
        names
    ]


_AGREES = "Its two means are within a few standard errors of each other."

EXERCISES = {
    "12.1": Number(
        120 + 0.4 * (150 - 135),
        {
            "Shrink the mean residual, and not the sample mean itself.": 0.4 * 150 + 0.6 * 120,
            "Divide sigma2_e by the sample size.": 120 + 15 * 50 / 350,
            "Evaluate the line at the county's mean covariates, not the sample's.": 135 + 0.4 * 15,
            "Your weight is 1 - γ.": 120 + 0.6 * 15,
        },
    ),
    "12.2": Function(
        lambda income, line: _shortfall(income, line).mean(),
        _incomes,
        {
            "That is the headcount.": lambda income, line: np.mean(income < line),
            "Average over everybody. Those who are not poor count as 0.": (
                lambda income, line: _shortfall(income, line)[income < line].mean()
            ),
            "Divide each shortfall by the line.": (
                lambda income, line: line * _shortfall(income, line).mean()
            ),
            "An income above the line counts as 0, not as a negative gap.": (
                lambda income, line: np.mean(1 - income / line)
            ),
        },
    ),
    "12.3": Function(
        lambda mu, variance, line: ndtr((np.log(line) - mu) / np.sqrt(variance)).mean(),
        _people,
        {
            "That omits the error terms, and counts only those predicted to be poor.": (
                lambda mu, variance, line: np.mean(mu < np.log(line))
            ),
            "Divide by the standard deviation, not the variance.": (
                lambda mu, variance, line: ndtr((np.log(line) - mu) / variance).mean()
            ),
            "Find each person's probability first, and average afterwards.": (
                lambda mu, variance, line: ndtr((np.log(line) - mu.mean()) / np.sqrt(variance))
            ),
            "The line must be on the log scale too.": lambda mu, variance, line: 1.0,
        },
    ),
    "12.4": Function(
        _fit,
        _schools,
        {
            "Take the means and the counts from all the schools, not from the sample.": (
                lambda sample, _: _fit(sample, sample)
            ),
            "Use score_1999 as the covariate.": lambda s, schools: _fit(s, schools, "meals"),
        },
    ),
    "12.5": Choice(
        "a",
        {
            "b": "The slope was learned on the survey's definition. What is it multiplied by?",
            "c": "The random effects are estimated from the sample alone, without the census.",
            "d": "The MSE treats the census's covariates as exact.",
        },
    ),
    "12.6": Choice(
        "c",
        {
            "a": "More draws remove only the simulation's noise, which is tiny nationally.",
            "b": "The national direct rate is unbiased and precise. Why would it be the wrong one?",
            "d": "The parametric bootstrap assumes that the model is right.",
        },
    ),
    "12.7": Finding(
        "english_learners",
        {"meals": _AGREES, "graduate_parents": _AGREES},
        "Give the name of one of the three covariates, in quotes.",
    ),
}
DATA = {"12.7": _two_definitions}
