"""Checks for the exercises of lesson 07."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from sae_teach._random import binomial
from sae_teach._types import FloatArray
from sae_teach.data import costa_rica_simulated, load
from sae_teach.design import simple_random_sample
from sae_teach.lessons.judges import Choice, Finding, Function, Number
from sae_teach.shrinkage import update_census


def _gamma(p: FloatArray, n: FloatArray, sigma2_u: float) -> FloatArray:
    return sigma2_u / (sigma2_u + 1 / (n * p * (1 - p)))


def _mix(p: FloatArray, p0: FloatArray, gamma: FloatArray) -> FloatArray:
    return gamma * logit(p) + (1 - gamma) * logit(p0)


def _rates(rng: np.random.Generator, _: int) -> tuple[FloatArray, FloatArray, FloatArray, float]:
    p, p0 = rng.uniform(0.05, 0.6, (2, 6))
    return p, rng.uniform(10, 200, 6), p0, rng.uniform(0.05, 0.4)


def _schools(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    schools = load("schools").assign(rate=lambda s: s["score_1999"] < 600)
    census = schools.groupby("county")["rate"].agg(rate="mean", N="size").reset_index()
    sample = simple_random_sample(schools, n=600, seed=rng).assign(rate=lambda s: s["score"] < 600)
    survey = sample.groupby("county")["rate"].agg(rate="mean", n="size").reset_index()
    return survey.assign(year=2000), census


def _update(survey: pd.DataFrame, census: pd.DataFrame) -> pd.DataFrame:
    return update_census(survey, "rate", census=census, area="county", size="N").table


def _odd_year(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    surveys, census = costa_rica_simulated(seed=rng)
    odd = (surveys["year"] == 2002) & (surveys["n"] > 0)
    n, rate = surveys["n"][odd].to_numpy(), expit(logit(surveys["truth"][odd].to_numpy()) + 0.6)
    surveys.loc[odd, "rate"] = binomial(rng, n, rate, n.shape) / n
    return surveys[["canton", "year", "n", "rate"]], census[["canton", "rate"]]


EXERCISES = {
    "07.1": Number(
        0.1 / (0.1 + 1 / (50 * 0.2 * 0.8)),
        {
            "That is ψ. Now find the weight.": 0.125,
            "That is the weight on the census.": 0.125 / 0.225,
            "You used the variance of the rate. σ²ᵤ is on the logit scale.": 0.1 / 0.1032,
        },
    ),
    "07.2": Function(
        lambda p, n, p0, s2: expit(_mix(p, p0, _gamma(p, n, s2))),
        _rates,
        {
            "Those are logits. Turn them back into rates.": (
                lambda p, n, p0, s2: _mix(p, p0, _gamma(p, n, s2))
            ),
            "Mix the logits, not the rates.": lambda p, n, p0, s2: p0 + _gamma(p, n, s2) * (p - p0),
            "Your weight is on the census. γ goes on the survey.": (
                lambda p, n, p0, s2: expit(_mix(p, p0, 1 - _gamma(p, n, s2)))
            ),
            "Use the survey's rate in ψ, as the lesson does.": (
                lambda p, n, p0, s2: expit(_mix(p, p0, _gamma(p0, n, s2)))
            ),
        },
    ),
    "07.3": Function(
        lambda V, s2, psi: (V + s2) * psi / (V + s2 + psi),
        lambda rng, _: tuple(rng.uniform(0.02, 0.3, 3)),
        {
            "Last year's variance is not carried forward.": lambda V, s2, psi: (
                s2 * psi / (s2 + psi)
            ),
            "That is the variance before the survey. The survey reduces it.": (
                lambda V, s2, psi: V + s2
            ),
            "The share that remains is 1 - γ, not γ.": (
                lambda V, s2, psi: (V + s2) ** 2 / (V + s2 + psi)
            ),
        },
    ),
    "07.4": Function(
        _update,
        _schools,
        {
            "Counties with a census rate of 0 are missing. Correct them with size.": (
                lambda survey, census: _update(survey, census)[census["rate"].to_numpy() > 0]
            ),
        },
    ),
    "07.5": Number(
        0.03 + 4 * 0.02,
        {
            "That is what anchor='previous' would claim, however long the gap.": 0.02,
            "Add the variance that the canton already had.": 0.08,
            "Every one of the four years adds its own change.": 0.05,
        },
    ),
    "07.6": Choice(
        "b",
        {
            "a": "Which cantons dominate a region's figure, and how much are they shrunk?",
            "c": "Their sample is large, so they are hardly shrunk. That is the method working.",
            "d": "The regression failed this check, so it does tell something.",
        },
    ),
    "07.7": Finding(
        "2002",
        {"2003": "That year only looks low beside the one before. Use the census as the anchor."},
        "That is not the year. Average the gaps from the census by year, from 2000 to 2004.",
    ),
}
DATA = {"07.7": _odd_year}
