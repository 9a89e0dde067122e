"""Calibrated weights, replicate weights, and several periods."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import hadamard

import sae_teach as sae
from benchmarks import best_of, header, megabytes, row

FAY = {"replicate_weights": [f"r{r}" for r in range(64)], "replicate_scale": "fay"}


def large_direct() -> None:
    rng, n = np.random.default_rng(1), 1_000_000
    psu = np.arange(n) // 20
    sample = pd.DataFrame({"psu": psu, "stratum": psu // 2, "area": psu // 20})
    sample = sample.assign(y=rng.normal(size=n), x=rng.normal(size=n), weight=rng.uniform(1, 5, n))
    sample = sample.assign(sex=rng.choice(["f", "m"], n), age=rng.choice(list("abcdefghij"), n))
    factors = {f"r{r}": 1 + rng.choice([-0.5, 0.5], n // 20)[psu] for r in range(80)}
    sample = sample.join(pd.DataFrame(factors).mul(sample["weight"], axis=0))
    design = {"stratum": "stratum", "psu": "psu"}
    choices: dict[str, dict[str, Any]] = {
        "Strata and PSUs": design,
        "And calibrated on 13 totals": design | {"calibrated_on": ["sex", "age", "x"]},
        "80 replicate weights": FAY | {"replicate_weights": list(factors)},
    }
    header("`direct`: 1,000,000 rows in 2,500 areas", "Time (s)", "Memory (MB)")
    for name, options in choices.items():
        call = partial(sae.direct, sample, "y", area="area", **options)
        row(name, f"{best_of(3, call):.2f}", f"{megabytes(call):.0f}")


def large_rao_yu() -> None:
    header("`rao_yu`: areas, with 12 periods", "Time (s)")
    for D in (2500, 5000, 10_000):
        rng = np.random.default_rng(1)
        rows = pd.MultiIndex.from_product([range(D), range(12)], names=["area", "year"])
        v = rng.multivariate_normal(np.zeros(12), 1 + 0.7 ** abs(np.c_[:12] - np.r_[:12]), D)
        data = pd.DataFrame(
            {"x": rng.normal(size=12 * D), "psi": rng.uniform(0.3, 3, 12 * D)}, rows
        )
        data["y"] = data["x"] + v.ravel() + rng.normal(0, data["psi"] ** 0.5)
        call = partial(
            sae.rao_yu, data, "y ~ x + C(year)", variance="psi", area="area", period="year"
        )
        row(f"{D:,}", f"{best_of(2, call):.1f}")


def few_psus() -> None:
    """Lesson 15's default model, with the design given in each way."""
    schools = sae.load("schools")
    records = schools.groupby("county").agg(meals=("meals", "mean"), N=("meals", "size"))

    def draw(rng: np.random.Generator) -> pd.DataFrame:
        sample = sae.cluster_sample(schools, "district", n=126, m=5, seed=rng)
        number = rng.permutation(126)[pd.factorize(sample["district"])[0]]
        signs = hadamard(64)[:, 1:].T[number // 2] * np.where(number % 2, 1, -1)[:, None]
        factors = pd.DataFrame(1 + signs / 2, sample.index).add_prefix("r")
        return sample.join(factors.mul(sample["weight"], axis=0))

    def model(**design: Any) -> Callable[[pd.DataFrame], sae.AreaEstimates]:
        def estimator(sample: pd.DataFrame) -> sae.AreaEstimates:
            own = sae.direct(sample, "score", area="county", **design).table.join(records)
            psi = sae.smooth_variances(
                own, n="n_psu", method="power", covariates=["N"], trusted_from=30
            )
            table = records.assign(y=own["estimate"], psi=psi)
            return sae.fay_herriot(table, "y ~ meals", variance="psi", method="bayes")

        return estimator

    methods = {
        "The PSUs": model(psu="district"),
        "Replicate weights": model(**FAY),
        "Neither": model(),
    }
    truth = schools.groupby("county")["score"].mean()
    study = sae.simulate(draw, methods, truth=truth, replicates=100, seed=1)
    header("The file has", "RMSE", "Coverage (%)")
    for name, scores in study.summary.iterrows():
        row(name, f"{scores['rmse']:.1f}", f"{100 * scores['coverage']:.0f}")


def run() -> None:
    for part in (large_direct, large_rao_yu, few_psus):
        part()
        print()
