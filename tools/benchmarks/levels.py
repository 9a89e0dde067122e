"""Clusters within areas, and a census in counts: coverage, and time against R's lme4."""

import resource
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

import sae_teach as sae
from benchmarks import best_of, header, row, seconds

Drawn = tuple[pd.DataFrame, pd.DataFrame]


def clustered_poverty(icc: float) -> pd.DataFrame:
    """60 areas of 20 PSUs of 50 households. The survey takes two PSUs of 20 in each."""
    psu = np.repeat(np.arange(1200), 50)

    def draw(rng: np.random.Generator) -> Drawn:
        census = pd.DataFrame({"area": psu // 20, "psu": psu, "x": rng.normal(size=len(psu))})
        z = 0.3 * census["x"] + rng.normal(0, 0.15, 60)[psu // 20]
        z += 0.5 * icc**0.5 * rng.normal(size=1200)[psu]
        census["y"] = np.exp(z + 0.5 * (1 - icc) ** 0.5 * rng.normal(size=len(psu)))
        return sae.cluster_sample(census, "psu", stratum="area", n=2, m=20, seed=rng), census

    def method(hidden: list[str], **options: Any) -> Callable[[Drawn], sae.AreaEstimates]:
        return lambda drawn: sae.empirical_best(
            drawn[0], "y ~ x", area="area", population=drawn[1].drop(columns=hidden),
            poverty_line=0.7, seed=int(drawn[0].index[0]), **options,
        )  # fmt: skip

    methods = {
        "One level": method([]),
        "Two levels, many small PSUs": method(["psu"], psu="psu"),
        "Two levels, `psu_size`": method(["psu"], psu="psu", psu_size=50),
        "Two levels, PSUs in the census": method([], psu="psu"),
        "The same, weights and residuals": method(
            [], psu="psu", weight="weight", errors="residuals"
        ),
    }
    return sae.simulate(
        draw, methods, truth=lambda drawn: (drawn[1]["y"] < 0.7).groupby(drawn[1]["area"]).mean(),
        replicates=40, seed=1,
    ).summary  # fmt: skip


def in_lme4(sample: pd.DataFrame, call: str) -> str:
    """The seconds that the call takes on the table d."""
    if shutil.which("Rscript") is None:
        return "needs R"
    with tempfile.TemporaryDirectory() as folder:
        sample.to_csv(f"{folder}/d.csv")
        code = f'library(lme4); d <- read.csv("d.csv"); cat(system.time({call})[["elapsed"]])'
        done = subprocess.run(["Rscript", "-e", code], cwd=folder, capture_output=True, text=True)
    return "needs lme4" if done.returncode else f"{float(done.stdout):.1f}"


def two_levels() -> None:
    rng, psu = np.random.default_rng(1), np.repeat(np.arange(10_000), 10)
    sample = pd.DataFrame({name: rng.normal(size=len(psu)) for name in "abc"})
    y = sample["a"] + rng.normal(0, 0.3, 1000)[psu // 10] + rng.normal(0, 0.3, 10_000)[psu]
    sample = sample.assign(area=psu // 10, psu=psu, y=y + rng.normal(size=len(psu)))
    means = sample.groupby("area")[list("abc")].mean().assign(N=5000)
    fit = partial(sae.nested_error, sample, "y ~ a + b + c", area="area", population=means)
    header("100,000 units in 1,000 areas", "One level (s)", "Two levels (s)", "lme4 (s)")
    theirs = in_lme4(sample, "lmer(y ~ a + b + c + (1 | area/psu), d)")
    row(
        "`nested_error`",
        f"{best_of(5, fit):.3f}",
        f"{best_of(5, partial(fit, psu='psu')):.3f}",
        theirs,
    )


def replicates() -> None:
    rng, psu = np.random.default_rng(1), np.repeat(np.arange(12_500), 80)
    census = pd.DataFrame({name: rng.normal(size=len(psu)) for name in "abcdefgh"})
    z = 0.3 * census["a"] + rng.normal(0, 0.2, 2500)[psu // 5] + rng.normal(0, 0.2, 12_500)[psu]
    census = census.assign(area=psu // 5, psu=psu, y=np.exp(z + rng.normal(0, 0.5, len(psu))))
    survey = sae.cluster_sample(census, "psu", n=2500, m=10, seed=rng)
    survey = survey.assign(code=survey["psu"], weight=rng.uniform(1, 5, len(survey)))
    header("A replicate, with 1,000,000 households", "Normal errors (ms)", "Residuals (ms)")
    choices: dict[str, dict[str, Any]] = {
        "One level": {},
        "Two levels, many small PSUs": {"psu": "code"},
        "Two levels, `psu_size`": {"psu": "code", "psu_size": 80},
        "Two levels, PSUs in the census": {"psu": "psu"},
    }
    for name, options in choices.items():
        times = []
        for errors in ("normal", "residuals"):
            call = partial(
                sae.empirical_best, survey, f"y ~ {' + '.join('abcdefgh')}", area="area",
                population=census, poverty_line=0.7, weight="weight", errors=errors, **options,
            )  # fmt: skip
            times.append(1000 * (seconds(call, replicates=40) - seconds(call, mse=None)) / 40)
        row(name, *(f"{each:.0f}" for each in times))


def large_mrp(copies: int, with_r: bool) -> tuple[float, float, str]:
    """100,000 respondents, and 100 cells in each of 2,500 areas, each split into `copies`."""
    rng = np.random.default_rng(1)
    levels = [range(2500), list("fm"), list("abcdefghij"), list("vwxyz")]
    names = ["area", "sex", "age", "schooling"]
    cells = pd.MultiIndex.from_product(levels, names=names).to_frame(index=False)
    cells = cells.assign(
        N=rng.integers(20, 500, len(cells)), x=rng.normal(size=2500)[cells["area"]]
    )
    sample = cells.iloc[rng.integers(len(cells), size=100_000)]
    logit = -1 + 0.4 * sample["x"] + 0.5 * (sample["sex"] == "f")
    chance = expit(logit + rng.normal(0, 0.4, 2500)[sample["area"]])
    sample = sample.assign(y=1 * (rng.random(len(sample)) < chance))
    formula = "y ~ sex + age + schooling + x"
    time = seconds(sae.mrp, sample, formula, area="area", population=pd.concat([cells] * copies))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    return (
        time,
        peak,
        in_lme4(sample, f"glmer({formula} + (1 | area), d, binomial)") if with_r else "",
    )


def run() -> None:
    header("Cells", "`mrp` (s)", "Peak (MB)", "`glmer`'s fit alone (s)")
    for copies in (1, 2, 4):
        with ProcessPoolExecutor(1, get_context("spawn")) as alone:
            time, peak, theirs = alone.submit(large_mrp, copies, copies == 1).result()
        row(f"{250_000 * copies:,}", f"{time:.0f}", f"{peak:.0f}", theirs)
    for part in (two_levels, replicates):
        print()
        part()
    print()
    header("Headcount", "RMSE at an ICC of 0.05", "Coverage (%)", "RMSE at 0.2", "Coverage (%)")
    both = [100 * clustered_poverty(icc)[["rmse", "coverage"]] for icc in (0.05, 0.2)]
    for name, scores in pd.concat(both, axis=1).iterrows():
        row(name, *(f"{score:.1f}" for score in scores))
