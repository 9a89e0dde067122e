"""Checks for the exercises of lesson 21."""

import numpy as np
import pandas as pd
from scipy.special import expit

from sae_teach._types import FloatArray
from sae_teach.data import load
from sae_teach.design import cluster_sample
from sae_teach.lessons._exercise_data import numbered_areas
from sae_teach.lessons.judges import Choice, Finding, Function, Number
from sae_teach.models import mrp


def _cells(rng: np.random.Generator, case: int) -> tuple[FloatArray, FloatArray, float]:
    return rng.normal(-0.5, 1.5, 3 + case), rng.integers(10, 500, 3 + case) * 1.0, rng.normal()


def _questions(rng: np.random.Generator, case: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    inactive, employed = rng.uniform(0.1, 0.9, (2, 3 + case))
    return inactive, employed, rng.integers(10, 500, 3 + case) * 1.0


def _shares(inactive: FloatArray, employed: FloatArray, N: FloatArray) -> FloatArray:
    each = [inactive, (1 - inactive) * employed, (1 - inactive) * (1 - employed)]
    return np.average(each, axis=1, weights=N)


def _schools(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    schools = load("schools").eval("weak = score < 650").eval("poor = meals > 50")
    cells = schools.groupby(["county", "type", "poor"]).size().reset_index(name="N")
    return cluster_sample(schools, "district", n=200, m=5, seed=rng), cells


def _fit(
    sample: pd.DataFrame, cells: pd.DataFrame, by: str | None = "type",
    psu: str | None = "district", weight: str | None = "weight",
) -> pd.DataFrame:  # fmt: skip
    return mrp(
        sample, "weak ~ type + poor", area="county", population=cells,
        by=by, psu=psu, weight=weight, progress=False,
    ).table  # fmt: skip


def _a_hidden_group(rng: np.random.Generator) -> pd.DataFrame:
    """Area 19's table has lost its count of old women."""
    levels = [numbered_areas(30), ["female", "male"], ["young", "middle", "old"]]
    table = pd.MultiIndex.from_product(levels, names=["area", "sex", "age"]).to_frame(index=False)
    size = np.repeat(rng.lognormal(8, 0.8, 30), 6) * np.tile([0.2, 0.2, 0.12, 0.2, 0.19, 0.09], 30)
    table["N"] = np.rint(size * rng.uniform(0.85, 1.15, len(table))).astype(int)
    table["total"] = table.groupby("area")["N"].transform("sum")
    return table.drop(index=18 * 6 + 2).reset_index(drop=True)


EXERCISES = {
    "21.1": Number(
        0.5 * 0.2 + 0.3 * 0.1 + 0.2 * 0.05,
        {
            "That is the sample's plain mean. Weight the rates by the census.": 6 / 70,
            "That gives the three groups equal weights. Use the census's counts.": 0.35 / 3,
            "That is the number of people. Divide by the census's total.": 1400,
        },
    ),
    "21.2": Function(
        lambda logits, N, u: np.average(expit(logits + u), weights=N),
        _cells,
        {
            "Turn each cell's logit into a rate before you average.": (
                lambda logits, N, u: expit(np.average(logits + u, weights=N))
            ),
            "You left out the area's effect.": (
                lambda logits, N, u: np.average(expit(logits), weights=N)
            ),
            "The area's effect is added on the logit scale, inside expit.": (
                lambda logits, N, u: np.average(expit(logits) + u, weights=N)
            ),
            "Weight the cells by their counts.": lambda logits, N, u: expit(logits + u).mean(),
        },
    ),
    "21.3": Function(
        _shares,
        _questions,
        {
            "Multiply within each cell first, and average afterwards.": (
                lambda inactive, employed, N: _shares(
                    inactive[None] @ N / N.sum(), employed[None] @ N / N.sum(), np.ones(1)
                )
            ),
            "Weight the cells by their counts.": (
                lambda inactive, employed, N: _shares(inactive, employed, 0 * N + 1)
            ),
            "The second probability is only for those who are in the labour force.": (
                lambda inactive, employed, N: np.average(
                    [inactive, employed, 1 - employed], axis=1, weights=N
                )
            ),
        },
    ),
    "21.4": Function(
        _fit,
        _schools,
        {
            "Those are whole counties. Divide them with by.": (
                lambda sample, cells: _fit(sample, cells, by=None)
            ),
            "Schools of one district are alike. Name the PSU.": (
                lambda sample, cells: _fit(sample, cells, psu=None)
            ),
            "A school in a large district has a smaller chance. Name the weight.": (
                lambda sample, cells: _fit(sample, cells, weight=None)
            ),
        },
        noise=0.01,
    ),
    "21.5": Number(
        0.5 * 1 / (1 + 4 * 0.5) + 0.5 * 3 / (3 + 2 * 0.5),
        {
            "That is the truth. The question asks what the respondents will show.": 0.4,
            "That is the respondents' plain mean. Post-stratify their two rates.": 4 / 7,
        },
    ),
    "21.6": Choice(
        "d",
        {
            "a": "One fit makes the figures agree. It does not measure each municipality's gap.",
            "b": "Short intervals come from the assumption of one gap, and do not test it.",
            "c": "Benchmarking moves the levels, and adds nothing about a municipality's own gap.",
        },
    ),
    "21.7": Finding("area 19", {}, 'Give a label such as "area 5". Add up the cells of each area.'),
}
DATA = {"21.7": _a_hidden_group}
