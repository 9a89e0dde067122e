"""Checks for the exercises of lesson 02."""

from typing import Any

import numpy as np
import pandas as pd

from sae_teach._types import BoolArray, FloatArray
from sae_teach.data import load
from sae_teach.design import cluster_sample, direct
from sae_teach.lessons.judges import Choice, Finding, Function, Number


def _clusters(rng: np.random.Generator, case: int) -> tuple[pd.Series, pd.Series]:
    psu = pd.Series(np.repeat(list("abcdefgh")[: 4 + case], 3))
    return pd.Series(rng.uniform(10, 900, len(psu))), psu


def _between(z: pd.Series, psu: pd.Series, ddof: int = 1) -> float:
    return psu.nunique() * z.groupby(psu).sum().var(ddof=ddof)


def _people(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame]:
    people = load("incomes").assign(place=lambda p: p["state"] + p["puma"].astype(str))
    sample = cluster_sample(people, "place", n=150, m=6, seed=rng)
    return (sample.assign(graduate=sample["education"] >= 16),)


def _cv(sample: pd.DataFrame, statistic: str = "total", **design: Any) -> float:
    table = direct(sample, "income", area="graduate", statistic=statistic, **design).table
    return table.loc[True, "cv"]


def _adjusted(w: FloatArray, replied: BoolArray) -> FloatArray:
    return w[replied] * w.sum() / w[replied].sum()


def _unlabelled_psu(rng: np.random.Generator) -> pd.DataFrame:
    sample = cluster_sample(load("schools"), "district", n=60, m=8, seed=rng)
    psu = pd.factorize(sample["district"])[0]
    codes = {"code_1": rng.permutation(psu), "code_2": rng.permutation(psu), "code_3": psu}
    table = sample[["score", "weight"]].assign(**codes)
    return table.iloc[rng.permutation(len(table))].reset_index(drop=True).assign(weight=1.0)


_NO_DESIGN_EFFECT = "Its design effect is near enough to 1 to be chance. Try the others."

EXERCISES = {
    "02.1": Number(
        200 / 8 * 120 / 20 * 20 / 16,
        {
            "That is the weight before the fieldwork. Four of the 20 did not answer.": 150,
            "Fewer answers mean a larger weight for each, not a smaller one.": 150 * 16 / 20,
            "That is the probability. The weight is its inverse.": 1 / 187.5,
            "The first stage is missing.": 7.5,
        },
    ),
    "02.2": Function(
        _between,
        _clusters,
        {
            "You treated each row as a PSU. Add up z within each PSU first.": (
                lambda z, psu: len(z) * z.var()
            ),
            "That is the variance of one PSU's total. Multiply by the number of PSUs.": (
                lambda z, psu: z.groupby(psu).sum().var()
            ),
            "Use the PSUs' totals, not their means.": lambda z, psu: _between(z, psu) / 9,
            "The factor n / (n - 1) is missing.": lambda z, psu: _between(z, psu, ddof=0),
        },
    ),
    "02.3": Function(
        _adjusted,
        lambda rng, case: (rng.uniform(5, 90, 8 + case), np.arange(8 + case) % 3 > 0),
        {
            "You used the share of units that replied. Use their share of the weight.": (
                lambda w, replied: w[replied] / replied.mean()
            ),
            "The factor is inverted: the weights must grow.": (
                lambda w, replied: w[replied] * w[replied].sum() / w.sum()
            ),
            "Leave the non-respondents out; do not give them 0.": (
                lambda w, r: r * w * w.sum() / w[r].sum()
            ),
            "Return the respondents' weights only.": lambda w, r: w * w.sum() / w[r].sum(),
        },
    ),
    "02.4": Function(
        lambda sample: _cv(sample, psu="place"),
        _people,
        {
            "You kept only the graduates' rows. Keep every row, and name the area.": (
                lambda sample: _cv(sample[sample["graduate"]], psu="place")
            ),
            "The clusters are ignored. Name the PSU.": _cv,
            "That is the CV of the mean. Ask for the total.": lambda s: _cv(s, "mean", psu="place"),
            "Leave out the population counts, as the exercise asks.": (
                lambda sample: _cv(sample, psu="place", fpc="fpc1")
            ),
        },
    ),
    "02.5": Number(
        10 / 0.2,
        {
            "That is the limit for one cluster. There are ten.": 5,
            "The design effect grows as fast as the sample, so there is a limit.": np.inf,
            "That would be the limit at an ICC of 1. Ours is 0.2.": 10,
            "Divide by the ICC; do not multiply.": 2,
        },
    ),
    "02.6": Choice(
        "b",
        {
            "a": "A standard error of 0 would need every school to be observed. Were they?",
            "c": "The mean of one district's schools is an estimate, although a poor one.",
            "d": "Five schools show how that district's schools differ. What can they not show?",
        },
    ),
    "02.7": Finding(
        "code_3",
        {"code_1": _NO_DESIGN_EFFECT, "code_2": _NO_DESIGN_EFFECT},
        "Give the name of one of the three columns, in quotes.",
    ),
}
DATA = {"02.7": _unlabelled_psu}
