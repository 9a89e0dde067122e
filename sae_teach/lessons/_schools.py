"""California's schools as arrays, for explorers that draw hundreds of samples."""

import numpy as np
import pandas as pd

from sae_teach._types import FloatArray, IntArray
from sae_teach.data import load

SEED = 2000  # the year of the data; the lessons use it too


class Schools:
    def __init__(self) -> None:
        self.table = load("schools")
        self.score = self.table["score"].to_numpy(dtype=float)
        self.county, self.names = pd.factorize(self.table["county"], sort=True)
        self.N = np.bincount(self.county)
        self.truth = self.county_means(self.score)

    def county_means(self, values: FloatArray, rows: IntArray | slice = slice(None)) -> FloatArray:
        """Each county's mean over the rows; missing where it has none."""
        n = self.counts(rows)
        return np.bincount(self.county[rows], values[rows], len(n)) / np.where(n > 0, n, np.nan)

    def counts(self, rows: IntArray | slice) -> IntArray:
        return np.bincount(self.county[rows], minlength=len(self.N))

    def within_variance(self, rows: IntArray | slice = slice(None)) -> float:
        """The variance of scores within a county, pooled over the counties."""
        residual = (self.score - self.county_means(self.score, rows)[self.county])[rows]
        return float(residual @ residual / (len(residual) - np.count_nonzero(self.counts(rows))))

    def meals_line(self) -> FloatArray:
        """Covariates for each county: a constant, and the mean percentage on subsidised meals."""
        meals = self.county_means(self.table["meals"].to_numpy(dtype=float))
        return np.column_stack([np.ones(len(meals)), meals])
