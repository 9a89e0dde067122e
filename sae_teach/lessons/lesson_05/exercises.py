"""Checks for the exercises of lesson 05."""

from typing import Any

import numpy as np
import pandas as pd

from sae_teach._checks import NotAProportionError
from sae_teach._types import FloatArray
from sae_teach.data import load
from sae_teach.design import direct, neighbours, ring_distances, smooth_variances, stratified_sample
from sae_teach.lessons._exercise_data import patterned_counties
from sae_teach.lessons.judges import Choice, Finding, Function, Number
from sae_teach.shrinkage import spatial_composite


def _map(_: np.random.Generator, case: int) -> tuple[dict[Any, list[Any]], str]:
    area = ["Napo", "Guayas", "Loja", "Cotopaxi"][case]
    return neighbours(load("ecuador_provinces"), "province"), area


def _two_steps(borders: dict[Any, list[Any]], area: str) -> list[Any]:
    return [far for near in borders[area] for far in borders[near]]


def _row(rng: np.random.Generator, case: int) -> tuple[FloatArray, FloatArray, np.ndarray]:
    place = np.arange(7 + case)
    ring = np.minimum(np.abs(np.subtract.outer(place, place)), 3)
    return rng.normal(3 * place, 2), rng.uniform(0.5, 2, len(place)), ring


def _gap(y: FloatArray, psi: FloatArray, pairs: np.ndarray) -> float:
    return float(np.mean((np.subtract.outer(y, y) ** 2 - np.add.outer(psi, psi))[pairs]) / 2)


def _counties(rng: np.random.Generator, _: int) -> tuple[pd.DataFrame, dict[Any, list[Any]]]:
    sample = stratified_sample(load("schools"), "county", fraction=0.05, seed=rng)
    table = direct(sample, "score", area="county", stratum="county", fpc="fpc").table
    columns = {"y": table["estimate"], "psi": smooth_variances(table), "N": table["N_hat"]}
    return pd.DataFrame(columns), neighbours(load("california_counties"), "county")


def _fit(table: pd.DataFrame, borders: Any, H: int = 2, size: str | float = "N") -> pd.DataFrame:
    return spatial_composite(table, "y", variance="psi", borders=borders, H=H, size=size).table


def _three_crops(rng: np.random.Generator) -> pd.DataFrame:
    counties, pattern = patterned_counties(rng)
    noise = rng.standard_normal((5, len(counties)))
    true = {"apples": 25 * noise[0], "barley": 10 * pattern(), "cotton": 10 * noise[1]}
    seen = {name: 100 + true[name] + 8 * e for name, e in zip(true, noise[2:], strict=True)}
    return pd.DataFrame(seen, counties).round(1).assign(psi=64.0)


_NO_LIKENESS = "Its neighbours are no more alike than any other two counties."

EXERCISES = {
    "05.1": Number(
        0.6 * 20 + 0.3 * 45 + 0.1 * 10,
        {
            "Weight ring 1's two provinces by their populations.": 0.6 * 20 + 0.3 * 40 + 1,
            "The direct estimate keeps only what the rings leave over.": 20 + 0.3 * 45 + 1,
            "Give the answer in percent.": 0.265,
        },
    ),
    "05.2": Function(
        lambda borders, area: (ring_distances(borders).loc[area] == 2).sum(),
        _map,
        {
            "An area can be reached in several ways. Count it once, and only if it is new.": (
                lambda borders, area: len(_two_steps(borders, area))
            ),
            "Remove the area itself and its own neighbours.": (
                lambda borders, area: len(set(_two_steps(borders, area)))
            ),
            "The area is a neighbour of its neighbours. Remove it too.": (
                lambda borders, area: len(set(_two_steps(borders, area)) - set(borders[area]))
            ),
        },
    ),
    "05.3": Function(
        lambda y, psi, ring: 1 - _gap(y, psi, ring == 1) / _gap(y, psi, ring > 0),
        _row,
        {
            "That is the covariance. Divide it by the variance.": (
                lambda y, psi, ring: _gap(y, psi, ring > 0) - _gap(y, psi, ring == 1)
            ),
            "Subtract the sampling variances, or the noise hides the similarity.": (
                lambda y, psi, ring: 1 - _gap(y, 0 * psi, ring == 1) / _gap(y, 0 * psi, ring > 0)
            ),
            "Leave out the pairs of an area with itself.": (
                lambda y, psi, ring: 1 - _gap(y, psi, ring == 1) / _gap(y, psi, ring >= 0)
            ),
        },
    ),
    "05.4": Function(
        _fit,
        _counties,
        {
            "Weight the ring means by the number of schools.": lambda t, b: _fit(t, b, size=1),
            "H = 1 ignores the map.": lambda table, borders: _fit(table, borders, H=1),
            "That has three rings. The exercise asks for two.": lambda t, b: _fit(t, b, H=3),
        },
        {NotAProportionError: "Scores are not shares, so leave out the lesson's proportion=True."},
    ),
    "05.5": Number(
        0.8**2 * 30 + 0.2**2 * 20,
        {
            "That is the MSE that it claims. The real sampling variance is 30.": 4,
            "That is what the right weight would give. The analyst used ψ = 5.": 12,
            "Square the weights.": 0.8 * 30 + 0.2 * 20,
            "Add the ring's part of the MSE too.": 0.8**2 * 30,
        },
    ),
    "05.6": Choice(
        "c",
        {
            "a": "The weights are estimated, and more rings mean more weights. See section 6.",
            "b": "Is the auxiliary figure used as it stands, or only through its contrasts?",
            "d": "Rings are counted in borders crossed, so a large area does no harm.",
        },
    ),
    "05.7": Finding(
        "barley",
        {"apples": _NO_LIKENESS, "cotton": f"{_NO_LIKENESS} Plain shrinkage gets all its gain."},
        "Give the name of one of the three crops, in quotes.",
    ),
}
DATA = {"05.7": _three_crops}
