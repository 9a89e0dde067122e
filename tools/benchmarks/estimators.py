"""The estimators on inputs far larger than the lessons'."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit

import sae_teach as sae
from benchmarks import best_of, header, megabytes, row

Case = tuple[str, Callable[[], object]]


def direct(rng: np.random.Generator) -> Iterator[Case]:
    n = 1_000_000
    psu = rng.integers(50_000, size=n)
    sample = pd.DataFrame({"psu": psu, "unit": range(n), "stratum": psu % 500, "N": 900, "M": 200})
    names = np.array([f"area {d}" for d in range(2500)])
    sample = sample.assign(area=rng.choice(names, n), y=rng.normal(size=n), weight=90.0)
    yield (
        "`direct`, two stages, 1,000,000 rows in 2,500 areas",
        lambda: sae.direct(
            sample, "y", area="area", stratum="stratum", psu=["psu", "unit"], fpc=["N", "M"]
        ),
    )


def selection(rng: np.random.Generator) -> Iterator[Case]:
    data = pd.DataFrame(rng.normal(size=(600, 30))).add_prefix("x")
    names, psi = list(data), rng.uniform(0.2, 3, 600)
    data = data.assign(
        psi=psi, y=0.4 * data.iloc[:, :8].sum(axis=1) + rng.normal(0, (1 + psi) ** 0.5)
    )
    yield (
        "`select_covariates`, stepwise, 30 candidates and 600 areas",
        lambda: sae.select_covariates(data, "y", names, variance="psi"),
    )


def bayes(rng: np.random.Generator) -> Iterator[Case]:
    D, right = 2500, "a + b + c + d + e"
    data = pd.DataFrame(rng.normal(size=(D, 5)), columns=list("abcde"))
    psi, n = rng.uniform(0.2, 3, D), rng.integers(3, 200, D)
    chance = expit(0.4 * data["a"] - 3 + rng.normal(0, 0.5, D))
    y = 20 + data["a"] + rng.normal(0, (1 + psi) ** 0.5)
    data = data.assign(y=y, psi=psi, n=n, rate=rng.binomial(n, chance) / n)
    for transform in (None, "log"):
        yield (
            f'`fay_herriot(method="bayes")`, 2,500 areas, transform {transform}',
            partial(
                sae.fay_herriot, data, f"y ~ {right}",
                variance="psi", method="bayes", transform=transform,
            ),
        )  # fmt: skip
    yield (
        "`logit_normal`, 2,500 areas",
        lambda: sae.logit_normal(data, f"rate ~ {right}", n_eff="n"),
    )


def spatial(rng: np.random.Generator) -> Iterator[Case]:
    shapes = sae.load("mexico_municipalities").set_index("code")
    borders, D = sae.neighbours(shapes), len(shapes)
    data = pd.DataFrame({"x": rng.normal(size=D), "psi": rng.uniform(0.2, 3, D)}, shapes.index)
    waves = np.sin(shapes.representative_point().x)
    data["y"] = data["x"] + waves + rng.normal(0, (1 + data["psi"]) ** 0.5)
    yield (
        f"`spatial_fay_herriot`, Mexico's {D:,} municipalities",
        lambda: sae.spatial_fay_herriot(data, "y ~ x", variance="psi", borders=borders),
    )


def units(rng: np.random.Generator) -> Iterator[Case]:
    people = pd.DataFrame(rng.normal(size=(100_000, 3)), columns=list("abc"))
    people["d"] = rng.integers(1000, size=len(people))
    people["y"] = np.exp(
        people["a"] + rng.normal(size=1000)[people["d"]] + rng.normal(size=len(people))
    )
    means = people.groupby("d").mean().assign(N=10_000)
    yield (
        "`nested_error`, 100,000 units in 1,000 areas",
        lambda: sae.nested_error(people, "y ~ a + b + c", area="d", population=means),
    )
    for draws in (10, 200):
        yield (
            f"`empirical_best`, a census of 100,000, {draws} draws, no MSE",
            partial(
                sae.empirical_best, people[:5000], "y ~ a + b + c",
                area="d", population=people, poverty_line=1, draws=draws, mse=None,
            ),
        )  # fmt: skip


def run() -> None:
    header("Task", "Time (s)", "Memory (MB)")
    for cases in (direct, selection, bayes, spatial, units):
        for name, work in cases(np.random.default_rng(1)):
            row(name, f"{best_of(2, work):.2f}", f"{megabytes(work):.0f}")
