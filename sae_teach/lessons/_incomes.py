"""The US incomes as arrays, for explorers about poverty."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from sae_teach._types import FloatArray, IntArray, Seed
from sae_teach.data import load
from sae_teach.design import stratified_sample
from sae_teach.models.unit.two_variances import UnitModel, fit_units


class Incomes:
    def __init__(self) -> None:
        people = load("incomes")
        self.income, decades = people["income"].to_numpy(), people["experience"] / 10
        self.state, self.names = pd.factorize(people["state"], sort=True)
        self.X = np.column_stack([np.ones(len(people)), people["education"], decades, decades**2])
        self._frame = pd.DataFrame({"row": range(len(people)), "state": self.state})

    def sample(self, seed: Seed, fraction: float = 0.05) -> IntArray:
        """The rows of the lessons' survey: a share of each state, and at least five people."""
        drawn = stratified_sample(self._frame, "state", fraction=fraction, minimum=5, seed=seed)
        return drawn["row"].to_numpy()

    def means(self, values: np.ndarray, rows: IntArray | slice = slice(None)) -> FloatArray:
        return np.bincount(self.state[rows], values[rows]) / np.bincount(self.state[rows])

    def fit(self, rows: IntArray, log: bool = True) -> UnitModel:
        y = np.log(self.income[rows]) if log else self.income[rows]
        return fit_units(y, self.X[rows], self.state[rows], len(self.names), "reml")

    def headcount(
        self, model: UnitModel, rows: IntArray, line: float, log: bool = True
    ) -> FloatArray:
        """The empirical best prediction, which on these two scales has a formula."""
        centre = self.X @ model.beta + model.effect[self.state]
        sd = np.sqrt(model.sigma2_e + model.sigma2_u * (1 - model.gamma))[self.state]
        chance = ndtr(((np.log(line) if log else line) - centre) / sd)
        chance[rows] = self.income[rows] < line
        return self.means(chance)
