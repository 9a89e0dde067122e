"""The estimators on inputs far larger than the lessons'."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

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


def run() -> None:
    header("Task", "Time (s)", "Memory (MB)")
    for cases in (direct,):
        for name, work in cases(np.random.default_rng(1)):
            row(name, f"{best_of(3, work):.2f}", f"{megabytes(work):.0f}")
