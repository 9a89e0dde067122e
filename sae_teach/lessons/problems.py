"""What an assignment is, and the samples and code that several lessons' assignments share."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from sae_teach import data, design


class Problem(NamedTuple):
    about: str  # completes "The table `data` has ..."
    draw: Callable[[np.random.Generator], pd.DataFrame]
    questions: dict[str, str]

    @property
    def introduction(self) -> str:
        """This whole sentence is in the catalogue, as each question is."""
        return f"The table `data` has {self.about}."


def sampled_schools(rng: np.random.Generator) -> pd.DataFrame:
    sample = design.stratified_sample(data.load("schools"), "type", n=60, seed=rng)
    return sample[["school", "county", "type", "score", "meals", "tested", "weight", "fpc"]]


def _direct_estimates(
    rng: np.random.Generator, name: str, area: str, y: str, x: list[str]
) -> pd.DataFrame:
    population = data.load(name)
    sample = design.stratified_sample(population, area, fraction=0.1, minimum=2, seed=rng)
    table = design.direct(sample, y, area=area, stratum=area, fpc="fpc").table
    table = table.join(population.groupby(area)[x].mean()).assign(N=table["N_hat"].round())
    method = "pooled_cv" if name == "incomes" else "pooled"
    table = table.assign(
        y=table["estimate"], psi=design.smooth_variances(table, size="N", method=method)
    )
    return table[["y", "psi", "n", "N", *x]].reset_index()


def county_estimates(rng: np.random.Generator) -> pd.DataFrame:
    return _direct_estimates(rng, "schools", "county", "score", ["meals", "english_learners"])


def state_estimates(rng: np.random.Generator) -> pd.DataFrame:
    return _direct_estimates(rng, "incomes", "state", "income", ["education"])


ABOUT_SCHOOLS = (
    "a sample of schools, stratified by `type`, with `weight` and the stratum's size `fpc`"
)
ABOUT_COUNTIES = (
    "California's counties: direct mean scores `y`, their variances `psi`, the sample size `n`, "
    "the number of schools `N`, and two covariates"
)
ABOUT_STATES = "the US states' direct mean incomes `y`, their variances `psi`, and `education`"
COUNTY_FIT = 'sae.fay_herriot(data, "y ~ meals", variance="psi", area="county", method="adjusted")'
BORDERS = 'borders = sae.neighbours(sae.load("california_counties"), "county")\n'
INCOME_FIT = 'sae.fay_herriot(data, "y ~ education", variance="psi", area="state"'
