"""Simulated surveys and a simulated census for Costa Rica's cantons."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from sae_teach._types import Seed
from sae_teach.data._catalogue import load


def costa_rica_simulated(
    *, gap: float = 0.42, drift: float = 0.0, seed: Seed = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Invent a census and five yearly surveys, taking the paper's estimates as the truth.

    Parameters
    ----------
    gap : float
        How far the census is from the truth of 2000: a standard deviation on the logit scale.
        The default makes its correlation with the surveys about 0.7, as in the paper.
    drift : float
        A further random step in each true logit each year, which carries it away from the census.

    Returns
    -------
    surveys : DataFrame
        ``province``, ``canton``, ``year``, the effective sample size ``n``, ``rate`` and ``truth``.
        A small canton now and then has no sample, and so no rate.
    census : DataFrame
        ``canton``, ``rate`` and an invented number of ``households``, the same for every seed.
    """
    rng, published = np.random.default_rng(seed), load("costa_rica_poverty")
    cantons = published["canton"].unique()
    z = logit(published["poverty"].to_numpy().reshape(len(cantons), -1) / 100)
    households = np.rint(np.random.default_rng(2000).lognormal(9, 0.85, len(cantons)))
    census = expit(z[:, 0] + gap * rng.standard_normal(len(cantons)))
    z[:, 1:] += drift * rng.standard_normal(z[:, 1:].shape).cumsum(axis=1)
    # Households come in clusters, each worth five drawn at random.
    n = 5 * rng.poisson(households[:, None] / 1000, z.shape)
    rate = rng.binomial(n, expit(z)) / np.where(n > 0, n, np.nan)
    surveys = published[["province", "canton", "year"]].assign(
        n=n.ravel(), rate=rate.ravel(), truth=expit(z).ravel()
    )
    return surveys, pd.DataFrame({"canton": cantons, "rate": census, "households": households})
