"""Checks for the exercises of lesson 17."""

import numpy as np
import pandas as pd
from scipy.special import comb, expit, logit

from sae_teach._random import binomial
from sae_teach._types import FloatArray
from sae_teach.data import load
from sae_teach.design import cluster_sample, direct, effective_sizes
from sae_teach.lessons._exercise_data import numbered_areas
from sae_teach.lessons.judges import Choice, Finding, Function, Number
from sae_teach.models import logit_normal


def _clusters(rng: np.random.Generator, _: int) -> tuple[pd.Series, pd.Series, float]:
    psu = pd.Series(rng.choice(list("abcd"), 15))
    return pd.Series(rng.uniform(5, 50, 15)), psu, rng.uniform(0.05, 0.4)


def _size(weights: pd.Series, psu: pd.Series, icc: float) -> float:
    squares = (1 - icc) * (weights**2).sum() + icc * (weights.groupby(psu).sum() ** 2).sum()
    return weights.sum() ** 2 / squares


def _area(rng: np.random.Generator, case: int) -> tuple[int, int, FloatArray, FloatArray]:
    return (
        case,
        int(rng.integers(8, 30)),
        np.sort(rng.uniform(0.01, 0.3, 6)),
        rng.dirichlet([3] * 6),
    )


def _chance(count: int, n: int, rates: FloatArray) -> FloatArray:
    return comb(n, count) * rates**count * (1 - rates) ** (n - count)


def _schools(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    schools = load("schools").eval("strong = score >= 750")
    sample = cluster_sample(schools, "district", n=150, m=5, seed=rng)
    return sample, schools.groupby("county")[["meals"]].mean()


def _fit(
    sample: pd.DataFrame,
    records: pd.DataFrame,
    size: str = "n_eff",
    psu: str | None = "district",
    weight: str = "weight",
) -> pd.DataFrame:
    table = records.assign(
        rate=direct(sample.assign(one=1), "strong", area="county", weight=weight).table["estimate"],
        size=effective_sizes(sample, "strong", area="county", psu=psu)[size],
    )
    return logit_normal(table, "rate ~ meals", n_eff="size").table


_COUNTS = np.arange(9)
_CHANCES = comb(8, _COUNTS) * 0.05**_COUNTS * 0.95 ** (8 - _COUNTS)
_MEAN_ANGLE = float(_CHANCES @ np.arcsin(np.sqrt(_COUNTS / 8)))
_PERCENT = "Give a share from 0 to 1, and not a percentage."


def _one_hot_spot(rng: np.random.Generator) -> pd.DataFrame:
    n = np.rint(rng.lognormal(3.6, 0.9, 60)).astype(int).clip(4)
    cases = binomial(rng, n, expit(logit(0.04) + rng.normal(0, 0.3, 60)), n.shape)
    n[[16, 41]], cases[[16, 41]] = (4, 260), (2, 36)
    return pd.DataFrame({"n": n, "cases": cases}, numbered_areas(60))


EXERCISES = {
    "17.1": Number(
        1 - 0.025 ** (1 / 36),
        {
            "That treats the 90 answers as independent. Use the effective size.": (
                1 - 0.025 ** (1 / 90)
            ),
            "A 95% interval leaves 2.5% at each end, and not 5%.": 1 - 0.05 ** (1 / 36),
            "That is 1 minus the rate.": 0.025 ** (1 / 36),
            "A design effect divides the sample size.": 1 - 0.025 ** (1 / 225),
            _PERCENT: 100 * (1 - 0.025 ** (1 / 36)),
        },
    ),
    "17.2": Function(
        _size,
        _clusters,
        {
            "That allows for the weights, and not for the clusters.": (
                lambda weights, psu, icc: _size(weights, psu, 0)
            ),
            "That allows for the clusters, and not for the weights.": (
                lambda weights, psu, icc: _size(0 * weights + 1, psu, icc)
            ),
            "The ICC goes on the PSUs' totals, and 1 − ICC on the single weights.": (
                lambda weights, psu, icc: _size(weights, psu, 1 - icc)
            ),
        },
    ),
    "17.3": Function(
        lambda k, n, rates, prior: np.average(rates, weights=prior * _chance(k, n, rates)),
        _area,
        {
            "That is the prior's mean. The sample should move it.": (
                lambda k, n, rates, prior: prior @ rates
            ),
            "You left out the prior.": (
                lambda k, n, rates, prior: np.average(rates, weights=_chance(k, n, rates))
            ),
            "Scale prior × likelihood so that it adds up to 1.": (
                lambda k, n, rates, prior: (prior * _chance(k, n, rates)) @ rates
            ),
            "That is the most probable rate. The question asks for the mean.": (
                lambda k, n, rates, prior: rates[np.argmax(prior * _chance(k, n, rates))]
            ),
        },
    ),
    "17.4": Function(
        _fit,
        _schools,
        {
            "You gave the number of schools as n_eff. Schools of a district are alike.": (
                lambda sample, records: _fit(sample, records, size="n")
            ),
            "Your effective sizes ignore the districts. Name the PSU.": (
                lambda sample, records: _fit(sample, records, psu=None)
            ),
            "Your rates ignore the survey weights. Use sae.direct.": (
                lambda sample, records: _fit(sample, records, weight="one")
            ),
            "The counties with no sample are missing. Start from the records' rows.": (
                lambda sample, records: _fit(sample, records).dropna(subset="direct")
            ),
        },
    ),
    "17.5": Number(
        np.sin(_MEAN_ANGLE) ** 2,
        {
            "That is still on the arcsine scale. Bring it back: sine, then square.": _MEAN_ANGLE,
            "That is the mean of the rates. Transform each one before you average.": 0.05,
            _PERCENT: 100 * np.sin(_MEAN_ANGLE) ** 2,
        },
    ),
    "17.6": Choice(
        "c",
        {
            "a": "Counting only the areas with a case makes every estimate too high.",
            "b": "Half a case in a sample of 10 is about 5%, several times the national rate.",
            "d": "With so many zeros the arcsine model is far too low: see the second explorer.",
        },
    ),
    "17.7": Finding(
        "area 42",
        {"area 17": "That has the highest direct rate, from four people. Look at its interval."},
        'Give a label such as "area 5". Look for the highest lower limit.',
    ),
}
DATA = {"17.7": _one_hot_spot}
