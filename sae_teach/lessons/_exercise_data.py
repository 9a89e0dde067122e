"""Pieces of simulated data that several lessons' exercises use."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from sae_teach.data import load
from sae_teach.design import neighbours, ring_distances


def patterned_counties(rng: np.random.Generator) -> tuple[pd.Index, Callable[[], np.ndarray]]:
    """California's counties, and a source of values with a variance of 1 that follow the map."""
    distances = ring_distances(neighbours(load("california_counties"), "county"))
    smoother = np.exp(-(distances.to_numpy() ** 2) / 4)

    def values() -> np.ndarray:
        each = smoother @ rng.standard_normal(len(smoother))
        return (each - each.mean()) / each.std()

    return distances.index.rename("county"), values


def numbered_areas(count: int) -> pd.Index:
    return pd.Index([f"area {d + 1}" for d in range(count)], name="area")
