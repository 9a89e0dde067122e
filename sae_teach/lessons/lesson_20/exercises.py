"""Checks for the exercises of lesson 20."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from sae_teach._types import FloatArray
from sae_teach.data import load
from sae_teach.design import cluster_sample
from sae_teach.lessons._exercise_data import numbered_areas
from sae_teach.lessons.judges import Choice, Finding, Function, Number
from sae_teach.models import nested_error


def _area(
    rng: np.random.Generator, case: int
) -> tuple[FloatArray, FloatArray, float, float, float]:
    u, v = rng.uniform(0.3, 2, 2)
    return rng.normal(1, 2, 2 + case), rng.integers(2, 30, 2 + case) * 1.0, u, v, rng.uniform(3, 8)


def _effect(mean: FloatArray, size: FloatArray, u: float, v: float, e: float) -> float:
    w = 1 / (v + e / size)
    return u / (u + 1 / w.sum()) * np.average(mean, weights=w)


def _psu_effects(mean: FloatArray, size: FloatArray, u: float, v: float, e: float) -> FloatArray:
    return v / (v + e / size) * (mean - _effect(mean, size, u, v, e))


def _schools(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    schools = load("schools")
    return cluster_sample(schools, "district", n=200, m=8, seed=rng), schools


def _fit(
    sample: pd.DataFrame, schools: pd.DataFrame, by: tuple[str, ...] = ("county", "district"),
    psu: str | None = "district", weight: str | None = "weight", psu_size: int | None = None,
) -> pd.DataFrame:  # fmt: skip
    records = schools.groupby(list(by)).agg(meals=("meals", "mean"), N=("meals", "size"))
    return nested_error(
        sample, "score ~ meals", area="county", population=records,
        psu=psu, weight=weight, psu_size=psu_size,
    ).table  # fmt: skip


def _one_poor_psu(rng: np.random.Generator) -> pd.DataFrame:
    """Area 12 has one very low PSU, with most of its interviews. All of area 27's are low."""
    u, v = rng.normal(0, 3, 40), rng.normal(0, 5, (40, 4))
    m = rng.integers(6, 15, (40, 4))
    u[[11, 26]], v[11], v[26], m[11] = (0, -13), (-24, 1, 0, 2), (1, -1, 0, 0), (70, 6, 6, 6)
    area, psu = np.divmod(np.repeat(np.arange(160), m.ravel()), 4)
    y = 50 + u[area] + v[area, psu] + rng.normal(0, 8, len(area))
    return pd.DataFrame({"area": numbered_areas(40)[area], "psu": psu + 1, "y": y.round(1)})


_COVERAGE = 2 * ndtr(1.96 / 1.95**0.5) - 1

EXERCISES = {
    "20.1": Number(
        0.5 / (0.5 + (1 + 6 / 12) / 3),
        {
            "That counts 36 independent units, as the model with one level does.": 0.5
            / (0.5 + 6 / 36),
            "The PSUs' effects average over 3 PSUs, and not over 36 units.": 0.5 / (0.5 + 7 / 36),
            "That is for one PSU. The area has three.": 0.5 / (0.5 + 1.5),
            "That is a PSU's own factor. The question asks for the area's.": 1 / 1.5,
        },
    ),
    "20.2": Function(
        _psu_effects,
        _area,
        {
            "Take the area's effect off each mean residual first.": (
                lambda mean, size, u, v, e: v / (v + e / size) * mean
            ),
            "That is what the area's effect leaves. Now shrink it, by each PSU's own factor.": (
                lambda mean, size, u, v, e: mean - _effect(mean, size, u, v, e)
            ),
            "Your area effect leaves out the variance between PSUs.": (
                lambda mean, size, u, v, e: (
                    v / (v + e / size) * (mean - _effect(mean, size, u, 0, e))
                )
            ),
        },
    ),
    "20.3": Function(
        _fit,
        _schools,
        {
            "That fit has one level. Name the PSU.": (
                lambda sample, schools: _fit(sample, schools, ("county",), None)
            ),
            "That fit has one level, and no weights. Name the PSU and the weight.": (
                lambda sample, schools: _fit(sample, schools, ("county",), None, None)
            ),
            "You know each district's own size, so use that in place of psu_size.": (
                lambda sample, schools: _fit(sample, schools, ("county",), psu_size=8)
            ),
            "Give the population one row for each district, so that the model knows their sizes.": (
                lambda sample, schools: _fit(sample, schools, ("county",))
            ),
            "A school in a large district has a smaller chance. Name the weight.": (
                lambda sample, schools: _fit(sample, schools, weight=None)
            ),
        },
    ),
    "20.4": Number(
        _COVERAGE,
        {
            "That was a model's coverage, in the lesson. This is a direct estimate.": 0.88,
            "That is the design effect. Now find the coverage.": 1.95,
            "A design effect multiplies the variance. The standard error grows by its root.": 2
            * ndtr(1.96 / 1.95)
            - 1,
            "That is the chance of a miss. The question asks for the coverage.": 1 - _COVERAGE,
        },
    ),
    "20.5": Number(
        0.04 / 5 + 0.01,
        {
            "That is for many small PSUs. Five PSUs' effects do not average out.": 0.01,
            "That is for an area that is a single PSU. This one has five.": 0.05,
            "That is the PSUs' part alone. Add the area's own effect.": 0.008,
            "The question asks for the variance, and not its root.": 0.018**0.5,
        },
    ),
    "20.6": Choice(
        "b",
        {
            "a": "More households in the same PSU say nothing more about how PSUs differ.",
            "c": "The bootstrap simulates from the fitted model, which has no effects for PSUs.",
            "d": "Covariates may make the PSUs' effects smaller, but cannot show what is left.",
        },
    ),
    "20.7": Finding(
        "area 27",
        {"area 12": "That has the lowest sample mean. Look at its PSUs one by one."},
        'Give a label such as "area 5". Fit the model with two levels.',
    ),
}
DATA = {"20.7": _one_poor_psu}
