"""A simulated survey of Cundinamarca's real municipalities."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.special import expit

from sae_teach import _checks as checks
from sae_teach._random import binomial
from sae_teach._types import Seed
from sae_teach.data._catalogue import load

_BOGOTA = (-74.1, 4.65)
_CANDIDATES = """wages cars fiscal_score land_value washing_machines computers motorcycles cable_tv
internet water_heaters home_owners insured employees women_working schools_count dropout_primary
dropout_secondary years_of_school town_population town_area""".split()  # noqa: SIM905


@cache
def _places() -> pd.DataFrame:
    """The municipalities in the thesis's tables are sampled, and six more near Bogotá."""
    shapes = load("cundinamarca_municipalities").set_index("municipality")
    box = shapes.bounds
    east, north = (box["minx"] + box["maxx"]) / 2, (box["miny"] + box["maxy"]) / 2
    distance = np.hypot(east - _BOGOTA[0], north - _BOGOTA[1])
    named = pd.concat([load("cundinamarca_cvs"), load("cundinamarca_estimates")])["municipality"]
    sampled = distance.mask(distance.index.isin(named), 0).rank(method="first") <= 37
    return pd.DataFrame({"near": (distance.mean() - distance) / distance.std(), "sampled": sampled})


def cundinamarca_simulated(
    *, households: int = 870, spread: float = 1.0, seed: Seed = None, sizes: bool = False
) -> tuple[pd.DataFrame, list[str]]:
    """Invent true values, 20 covariates and a survey of 37 of the 116 municipalities.

    All three are drawn afresh for each seed. The log of income follows ``wages``, ``cars`` and
    ``fiscal_score``, and the logit of unemployment follows ``employees`` and ``town_population``.
    The other covariates have no effect of their own. All are in standard units.

    Parameters
    ----------
    households : int
        The typical sample in a municipality. The default gives the thesis's CVs: about 1.3% for
        income, and 7% or more for unemployment.
    spread : float
        Multiplies the differences between municipalities' log incomes. A large one makes the
        untransformed model badly wrong.
    sizes : bool
        Add the column ``workers``: the sample size behind each direct estimate of unemployment.

    Returns
    -------
    table : DataFrame
        Indexed by municipality. For ``income`` and ``unemployment`` it has the direct estimate,
        its variance (``income_psi``) and the truth (``income_truth``); then the covariates.
    candidates : list
        The covariates' names.
    """
    rng, places = np.random.default_rng(seed), _places()
    D, sampled = len(places), places["sampled"].to_numpy()
    development = 0.6 * places["near"].to_numpy() + 0.8 * rng.standard_normal(D)
    covariates = 0.65 * development + 0.76 * rng.standard_normal((len(_CANDIDATES), D))
    x = dict(zip(_CANDIDATES, covariates, strict=True))
    relative = (
        0.1 * x["wages"] + 0.07 * x["cars"] + 0.05 * x["fiscal_score"] + rng.normal(0, 0.1, D)
    )
    income = 2.05e6 * np.exp(spread * relative)
    rate = expit(
        -3.65 + 0.17 * x["employees"] + 0.14 * x["town_population"] + rng.normal(0, 0.2, D)
    )

    n = checks.whole_number("households", households) * rng.lognormal(0, 0.15, D)
    cv2, workers = 0.39**2 / n, np.ceil(4.2 * n).astype(int)
    y = np.where(sampled, income * rng.gamma(1 / cv2, cv2), np.nan)
    p = np.where(sampled, binomial(rng, workers, rate, (D,)) / workers, np.nan)
    columns = {"income": y, "income_psi": cv2 * y**2, "income_truth": income}
    columns |= {"unemployment": p, "unemployment_psi": p * (1 - p) / workers}
    if sizes:
        columns["workers"] = np.where(sampled, workers, 0)
    return pd.DataFrame(columns | {"unemployment_truth": rate} | x, places.index), list(x)
