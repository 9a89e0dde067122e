"""Simulated incomes and a simulated household survey for Mexico's real municipalities."""

import numpy as np
import pandas as pd
from scipy.special import expit

from sae_teach._types import FloatArray, Seed
from sae_teach.data._catalogue import load

_SIGMA2_U, _SAMPLED, _ONE_PSU = 112.467, 600, 333  # from the Mexico paper

# Each is a percentage: its typical logit, how it follows development, and its own variation.
_COVARIATES = {
    "mobile_phone": (-0.5, 0.95, 0.24),
    "internet": (-3.1, 0.95, 0.50),
    "gas_cooking": (0.3, 1.30, 0.72),
    "employed": (-0.2, 0.22, 0.19),
    "non_farm_work": (0.5, 0.95, 0.56),
    "television": (1.2, 0.90, 0.30),
    "secondary_school": (-0.6, 0.55, 0.35),
    "piped_water": (1.0, 0.60, 0.80),
    "owns_home": (1.5, -0.30, 0.50),
    "over_65": (-2.4, 0.00, 0.35),
    "born_elsewhere": (-2.2, 0.20, 0.70),
    "female_head": (-1.2, 0.00, 0.25),
}


def mexico_simulated(*, hidden: float = 0.0, seed: Seed = 2010) -> pd.DataFrame:
    """Invent a census of Mexico's municipalities, following the Mexico paper's fitted model.

    The root of the mean monthly income, ``truth``, is the paper's regression on five percentages,
    plus an area effect. The other percentages and ``region`` are decoys with no effect of their
    own. Only the codes and the names are real; even ``dwellings`` is invented.

    `hidden` breaks the model: it adds that much to the root of income in municipalities that
    are too small to be sampled often.
    """
    rng, shapes = np.random.default_rng(seed), load("mexico_municipalities").set_index("code")
    D, north = len(shapes), shapes.bounds[["miny", "maxy"]].mean(axis=1)
    size = rng.standard_normal(D)
    development = 0.5 * (north - north.mean()) / north.std() + 0.5 * size + rng.normal(0, 0.7, D)
    table = pd.DataFrame(shapes[["municipality", "state"]])
    table["region"] = pd.cut(
        north, [0, 18.6, 22.5, 90], labels=["south", "centre", "north"]
    ).astype(str)
    table["dwellings"] = 200 + np.rint(np.exp(8 + 1.55 * size)).astype(int)
    for name, (level, slope, own) in _COVARIATES.items():
        table[name] = (100 * expit(level + slope * development + rng.normal(0, own, D))).round(1)
    table["farm_work"] = 100 - table["non_farm_work"]

    beta = load("mexico_coefficients").set_index("covariate")["coefficient"]
    root = table.assign(Intercept=1)[beta.index] @ beta + rng.normal(0, np.sqrt(_SIGMA2_U), D)
    return table.assign(truth=(root + hidden * expit(-3 * size)) ** 2)


def mexico_survey_simulated(municipalities: pd.DataFrame, *, seed: Seed = None) -> pd.DataFrame:
    """Invent a two-stage survey of `mexico_simulated`'s country, with one row per dwelling.

    As in the paper it reaches 600 municipalities, 333 of them with one PSU, and takes 5 dwellings
    in an urban PSU and 20 in a rural one. The columns are ``code``, ``region`` (the stratum),
    ``psu``, ``dwelling``, ``income``, ``weight``, and the counts ``fpc1`` and ``fpc2``.
    """
    rng, N = np.random.default_rng(seed), municipalities["dwellings"].to_numpy()
    reached = np.argsort(rng.exponential(size=len(N)) / N)[:_SAMPLED]  # large ones come first
    reached = reached[np.argsort(-N[reached] * rng.lognormal(0, 0.3, _SAMPLED))]
    several = np.arange(_SAMPLED) < _SAMPLED - _ONE_PSU
    psus = np.where(several, np.maximum(2, N[reached] // 9_000), 1)
    area = np.repeat(reached, psus)
    urban = rng.random(len(area)) < expit(np.log(N[area] / 12_000))
    taken, homes = np.where(urban, 5, 20), rng.integers(80, 161, len(area))

    def factor(spread: float, count: int) -> FloatArray:
        return rng.lognormal(-(spread**2) / 2, spread, count)  # its mean is 1

    level = municipalities["truth"].to_numpy()[area] * factor(0.3, len(area))
    stratum, _ = pd.factorize(municipalities["region"])
    fpc1 = np.rint(np.bincount(stratum, N) / 120)[stratum[area]]
    weight = fpc1 / np.bincount(stratum[area])[stratum[area]] * homes / taken
    psu = np.repeat(np.arange(len(area)), taken)
    sample = municipalities.iloc[area[psu]][["region"]].reset_index()
    return sample.assign(
        psu=psu,
        dwelling=np.arange(len(psu)),
        income=np.rint(level[psu] * factor(0.7, len(psu))),
        weight=weight[psu],
        fpc1=fpc1[psu].astype(int),
        fpc2=homes[psu],
    )
