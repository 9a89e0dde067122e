"""Fay-Herriot against one weighted regression, and against samplics."""

import os
import subprocess
import sys
import warnings
from functools import partial

import formulaic
import numpy as np
import pandas as pd

import sae_teach as sae
from benchmarks import ROOT, best_of, header, megabytes, row

NAMES = list("abcde")
FORMULA = f"y ~ {' + '.join(NAMES)}"


def areas(D: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    data = pd.DataFrame(rng.normal(size=(D, 5)), columns=NAMES).assign(psi=rng.uniform(0.2, 3, D))
    return data.assign(y=10 + data[NAMES].sum(axis=1) + rng.normal(0, np.sqrt(1 + data["psi"])))


def ours(data: pd.DataFrame) -> float:
    return sae.fay_herriot(data, FORMULA, variance="psi").sigma2_u


def regression(data: pd.DataFrame) -> None:
    y, X = formulaic.model_matrix(FORMULA, data, output="numpy")
    root = data["psi"].to_numpy() ** -0.5
    np.linalg.lstsq(np.asarray(X) * root[:, None], np.ravel(y) * root)


def theirs(data: pd.DataFrame) -> float:
    with warnings.catch_warnings(action="ignore"):
        from samplics.sae import EblupAreaModel

        model, X, codes = EblupAreaModel(), data[NAMES].to_numpy(), data.index.to_numpy()
        model.fit(data["y"].to_numpy(), X, codes, data["psi"].to_numpy() ** 0.5, intercept=True)
        model.predict(X, codes, intercept=True)
    return float(model.re_std) ** 2


def against_a_regression(threads: str) -> None:
    for D in (2456, 24560):
        fit, plain = (partial(work, areas(D)) for work in (ours, regression))
        own, other = 1000 * best_of(30, fit), 1000 * best_of(30, plain)
        times = f"{own:.1f}", f"{other:.1f}", f"{own / other:.1f}"
        row(f"{D:,}", threads, *times, f"{megabytes(fit):.1f}")


def run() -> None:
    header("Areas", "Threads", "`fay_herriot` (ms)", "Regression (ms)", "Ratio", "Memory (MB)")
    against_a_regression("one")
    # NumPy reads its number of threads once, so its default needs a process of its own.
    plain = {name: value for name, value in os.environ.items() if not name.endswith("NUM_THREADS")}
    code = "from benchmarks.fay_herriot import *; against_a_regression('default')"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT / "tools", env=plain, check=True)
    data = areas(600)
    own, other = best_of(30, partial(ours, data)), best_of(3, partial(theirs, data))
    print(
        f"\nAt 600 areas: {1000 * own:.1f} ms, and samplics {1000 * other:,.0f} ms, which is "
        f"{other / own:,.0f} times as long. sigma2_u is {ours(data):.4f} and {theirs(data):.4f}."
    )
