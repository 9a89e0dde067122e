"""Checks for the exercises of lesson 06."""

from typing import Any

import numpy as np
import pandas as pd

from sae_teach._language import tr
from sae_teach._types import FloatArray
from sae_teach.data import load
from sae_teach.design import stratified_sample
from sae_teach.lessons.judges import Choice, Function, Number


def _factor(y: FloatArray, psi: float, lost: int = 3, floor: float = 0) -> float:
    return max(floor, 1 - (len(y) - lost) * psi / np.sum((y - y.mean()) ** 2))


def _shrink(y: FloatArray, gamma: float) -> FloatArray:
    return y.mean() + gamma * (y - y.mean())


def _states(
    sample: pd.DataFrame, *, divide: bool = True, ddof: int = 1, scale: float = 1
) -> FloatArray:
    logs = np.log(sample["income"]).groupby(sample["state"])
    psi = logs.var(ddof=ddof).mean() / (logs.size().iloc[0] if divide else 1)
    return _shrink(logs.mean(), _factor(logs.mean(), scale * psi))


def _all_over_within(sample: pd.DataFrame) -> float:
    logs = np.log(sample["income"])
    return logs.var() / logs.groupby(sample["state"]).var().mean()


def _people(rng: np.random.Generator, case: int) -> tuple[pd.DataFrame]:
    large = load("incomes").groupby("state").filter(lambda people: len(people) >= 400)
    return (stratified_sample(large, "state", n=40 + 10 * case, seed=rng),)


def _unlucky_area(answer: Any) -> str | None:
    theta = np.asarray(answer, dtype=float)
    if theta.shape != (20,) or not np.isfinite(theta).all():
        return tr("Give an array of 20 finite true values.")
    y = theta + np.random.default_rng(1961).standard_normal((20_000, 20))
    gamma = np.maximum(0, 1 - 18 / np.sum(y**2, axis=1))
    if np.mean((gamma * y[:, 0] - theta[0]) ** 2) > 3:
        return None
    if np.sum(theta[1:] ** 2) > 5:
        return tr("The other areas are far from the target too, so little shrinkage happens.")
    if abs(theta[0]) > 5:
        return tr(
            "The first area is so far out that it switches the shrinkage off. Bring it nearer."
        )
    return tr("The first area is too near the target for shrinkage to hurt it that much.")


_WAITS = [23.1, 18.4, 26.0, 21.7, 15.9, 24.8, 19.5, 203.0, 28.2, 17.3, 22.6, 20.9]


def _typing_error(_: np.random.Generator) -> pd.DataFrame:
    return pd.DataFrame({"minutes": _WAITS}, pd.Index(list("ABCDEFGHIJKL"), name="clinic"))


def _stein_factor(y: Any) -> float:
    return float(1 - (len(y) - 3) * 9 / (len(y) * np.var(y)))


EXERCISES = {
    "06.1": Number(
        1 - 4 * 4 / 64,
        {
            "D - 3 is for shrinking toward the mean. This target is fixed in advance.": 1 - 12 / 64,
            "The constant is smaller than D. Look at the formula for a fixed target.": 1 - 24 / 64,
            "That is the share that is removed. γ is the share that is kept.": 16 / 64,
            "ψ is missing from the numerator.": 1 - 4 / 64,
            "Use the variance, not the standard error.": 1 - 8 / 64,
        },
    ),
    "06.2": Function(
        lambda y, psi: _shrink(y, _factor(y, psi)),
        lambda rng, case: (rng.normal(50, 8 if case else 1, 8 + case), rng.uniform(6, 12)),
        {
            "When the factor is negative your estimates cross the mean. Take the positive part.": (
                lambda y, psi: _shrink(y, _factor(y, psi, floor=-np.inf))
            ),
            "Estimating the mean costs one more degree of freedom: use D - 3.": (
                lambda y, psi: _shrink(y, _factor(y, psi, lost=2))
            ),
            "You shrink toward 0. Shrink the gaps from the mean, then add the mean back.": (
                lambda y, psi: _factor(y, psi) * y
            ),
            "Add the mean back.": lambda y, psi: _factor(y, psi) * (y - y.mean()),
            "Your weight is on the mean. γ is the share of the gap that is kept.": (
                lambda y, psi: _shrink(y, 1 - _factor(y, psi))
            ),
        },
    ),
    "06.3": Function(
        lambda y, shrunk, psi, limit: y + np.clip(shrunk - y, -limit * psi**0.5, limit * psi**0.5),
        lambda rng, _: (rng.normal(0, 6, 20), rng.normal(0, 1, 20), 4.0, rng.uniform(0.5, 1.5)),
        {
            "The limit is in standard errors: take the root of psi.": (
                lambda y, shrunk, psi, limit: y + np.clip(shrunk - y, -limit * psi, limit * psi)
            ),
            "The limit is in standard errors, so it must be scaled by psi's root.": (
                lambda y, shrunk, psi, limit: y + np.clip(shrunk - y, -limit, limit)
            ),
            "You keep y near the shrunk estimate. Keep the shrunk estimate near y.": (
                lambda y, shrunk, psi, limit: (
                    shrunk + np.clip(y - shrunk, -limit * psi**0.5, limit * psi**0.5)
                )
            ),
        },
    ),
    "06.4": Function(
        _states,
        _people,
        {
            "You used the variance of one person. ψ is the variance of a mean of n.": (
                lambda sample: _states(sample, divide=False)
            ),
            "Divide by n - 1 in each state's variance, as pandas does.": (
                lambda sample: _states(sample, ddof=0)
            ),
            "Work with the log of income.": (
                lambda sample: _states(sample.assign(income=np.exp(sample["income"] / 1e3))) * 1e3
            ),
            "Leave the estimates on the log scale.": lambda sample: np.exp(_states(sample)),
            "Those are the direct estimates. Shrink them.": lambda sample: _states(sample, scale=0),
            "Your ψ is the variance of everybody together. Take it within each state.": (
                lambda sample: _states(sample, scale=_all_over_within(sample))
            ),
        },
    ),
    "06.5": _unlucky_area,
    "06.6": Choice(
        "d",
        {
            "a": "The theorem is about the total. Exercise 06.5 shows how much one area can lose.",
            "b": "The theorem assumes nothing about the truths, not even that they are related.",
            "c": "The theorem is about the average over samples. One sample can go either way.",
        },
    ),
    "06.7": Number(
        _stein_factor([20.3 if each > 100 else each for each in _WAITS]),
        {
            "That is the factor with the fault still in the data.": _stein_factor(_WAITS),
            "You dropped the clinic. Its right value is easy to guess, so correct it instead.": (
                _stein_factor([each for each in _WAITS if each < 100])
            ),
        },
    ),
}
DATA = {"06.7": _typing_error}
