"""The simulated surveys of the states' unemployment."""

import numpy as np
import pandas as pd

from sae_teach.data import load


def states(first: int, last: int) -> pd.DataFrame:
    """The true rates of those years, and their sampling variances with 20,000 people a year."""
    table = load("unemployment")
    root = np.sqrt(table[table["year"] == 1990].set_index("state")["population"])
    n = table["state"].map((20_000 * root / root.sum()).round())
    table["psi"] = table["rate"] * (100 - table["rate"]) / n
    return table[table["year"].between(first, last)].reset_index(drop=True)


def surveyed(table: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    return table.assign(y=table["rate"] + np.sqrt(table["psi"]) * rng.standard_normal(len(table)))
