"""Poverty maps: bias and coverage on real incomes, and the cost of a large census."""

import resource
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd

import sae_teach as sae
from benchmarks import best_of, header, row, seconds

AREAS = 2500


def real_incomes() -> None:
    people = sae.load("incomes").eval("square = experience**2")
    size = np.where(people["income"] < 500, 2.5, 1)
    people["weight"] = size.mean() / size / 0.05

    def method(**options: Any) -> Callable[[pd.DataFrame], sae.AreaEstimates]:
        return lambda sample: sae.empirical_best(
            sample, "income ~ education + experience + square", area="state",
            population=people, poverty_line=400, seed=1, **options,
        )  # fmt: skip

    both = {"weight": "weight", "errors": "residuals"}
    study = sae.simulate(
        lambda rng: people[rng.random(len(people)) < 1 / people["weight"]],
        {
            "No weights, normal errors": method(),
            "Weights, normal errors": method(weight="weight"),
            "No weights, residual errors": method(errors="residuals"),
            "Weights, residual errors": method(**both),
            "The same, wild bootstrap": method(**both, mse="wild"),
        },
        truth=(people["income"] < 400).groupby(people["state"]).mean(),
        replicates=100,
        seed=1,
    )
    header("Headcount, poor oversampled", "Bias", "RMSE", "Claimed RMSE", "Coverage (%)")
    for name, scores in study.summary[["bias", "rmse", "claimed_rmse", "coverage"]].iterrows():
        row(name, *(f"{100 * score:.1f}" for score in scores))


def large_census(households: int, errors: str) -> tuple[float, float, float, float]:
    """The whole call's time and peak memory; one replicate's time, and that of the yardstick."""
    rng = np.random.default_rng(1)
    census = pd.DataFrame({name: rng.normal(size=households) for name in "abcdefgh"})
    area = rng.integers(AREAS, size=households)
    codes = pd.Index([f"{d:05}" for d in range(AREAS)])
    census = census.assign(code=codes[area], persons=rng.integers(1, 8, households))
    survey = census[:25_000].assign(weight=rng.uniform(1, 5, 25_000))
    z = 0.3 * survey["a"] + rng.normal(0, 0.2, AREAS)[area[:25_000]] + rng.normal(0, 0.5, 25_000)
    call = partial(
        sae.empirical_best, survey.assign(y=np.exp(z)), f"y ~ {' + '.join('abcdefgh')}",
        area="code", population=census, poverty_line=0.7,
        weight="weight", persons="persons", errors=errors,
    )  # fmt: skip
    whole = seconds(call, replicates=100)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    replicate = (whole - seconds(call, mse=None)) / 100
    yardstick = best_of(5, lambda: np.bincount(area, np.exp(rng.normal(size=households))))
    return whole, peak, replicate, yardstick


def run() -> None:
    real_incomes()
    print()
    header("Households", "Errors", "Time (s)", "Peak (MB)", "A replicate, in bincounts")
    for households in (1_000_000, 4_000_000):
        for errors in ("normal", "residuals"):
            with ProcessPoolExecutor(1, get_context("spawn")) as alone:
                measured = alone.submit(large_census, households, errors)
            whole, peak, one, yardstick = measured.result()
            row(f"{households:,}", errors, f"{whole:.0f}", f"{peak:.0f}", f"{one / yardstick:.1f}")
