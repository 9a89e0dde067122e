"""A simulated countryside on the real frame of Ecuador's farm survey."""

import numpy as np
import pandas as pd
from scipy import ndimage, special

from sae_teach import _checks as checks
from sae_teach._types import FloatArray, Seed
from sae_teach.data._catalogue import load

_FARMED = {"1a": (0.6, 1.0), "1b": (0.6, 1.0), "2": (0.2, 0.6), "3": (0.0, 0.2)}


def land_use_simulated(cells: pd.DataFrame, *, seed: Seed = 2018) -> pd.DataFrame:
    """Invent ``farmland`` (a share), ``highlands`` and ``excluded`` for `lay_grid`'s cells.

    The east is higher and less farmed. Excluded cells stand for towns and reserves.
    """
    rng = np.random.default_rng(seed)
    row, column = (checks.column(cells, name).to_numpy() for name in ("row", "column"))

    def patches(width: float) -> FloatArray:
        noise = ndimage.gaussian_filter(rng.normal(size=(row.max() + 1, column.max() + 1)), width)
        return noise[row, column] / noise.std()

    east = column / max(column.max(), 1)
    farmland = special.expit(2.2 - 3 * east + 1.1 * patches(1.5))
    highlands = east + 0.08 * patches(3) > 0.4
    return cells.assign(farmland=farmland, highlands=highlands, excluded=patches(1.5) > 1.4)


def espac_simulated(*, seed: Seed = 2018) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Invent farms for all 357,062 segments of ESPAC's frame. Only the segment counts are real.

    Returns
    -------
    segments : DataFrame
        ``province``, ``stratum`` and ``hectares``. Neighbouring rows are alike.
    farms : DataFrame
        ``segment``, ``province``, ``farmland`` in hectares, and three counts of pigs: ``pigs``
        (2018), ``pigs_2017``, and ``registered``, an older and rougher one to build a list from.
    """
    rng, frame = np.random.default_rng(seed), load("espac_frame")
    frame = frame.astype({"province": "category", "stratum": "category"})
    rows = np.repeat(frame.index, frame["segments"])
    segments = frame.loc[rows, ["province", "stratum", "hectares"]].reset_index(drop=True)
    low, high = np.array([_FARMED[name] for name in frame["stratum"]])[rows].T
    farmed = segments["hectares"].to_numpy() * rng.uniform(low, high)
    local = ndimage.gaussian_filter1d(rng.normal(size=len(rows)), 150)

    home = np.repeat(np.arange(len(rows)), 1 + rng.poisson(1.0, len(rows)))
    count = len(home)
    size = rng.lognormal(0, 1, count)
    usual = rng.lognormal(0.4 * local[home] / local.std() + 0.6, 0.9) * (rng.random(count) < 0.4)
    commercial = rng.random(count) < 0.003
    usual[commercial] = np.minimum(40 * (1 + rng.pareto(0.8, commercial.sum())), 30_000)

    def counted(noise: float, growth: float = 1) -> np.ndarray:
        return np.rint(growth * usual * rng.lognormal(0, noise, count)).astype(np.int32)

    farms = pd.DataFrame(
        {
            "segment": home,
            "province": segments["province"].array[home],
            "farmland": farmed[home] * size / np.bincount(home, size)[home],
            "pigs": counted(0.2, growth=1.03),
            "pigs_2017": counted(0.2),
            "registered": counted(0.5),
        }
    )
    return segments.rename_axis("segment"), farms.rename_axis("farm")


def fieldwork_simulated(
    sample: pd.DataFrame,
    farms: pd.DataFrame,
    *,
    refusal: float = 0.05,
    selective: float = 0.0,
    seed: Seed = None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Visit the sampled segments, with the mishaps that the expansion factor must repair.

    A segment refuses with probability `refusal`, except in a zone that is sampled in full. A
    `selective` above 0 makes segments with more pigs likelier to refuse, which no weight repairs.

    Returns the segments, with ``refused``, ``surveyed``, ``subdivisions`` and ``field_ratio``,
    and the farms that were found.
    """
    rng, n = np.random.default_rng(seed), len(sample)
    farms = farms[farms["segment"].isin(sample.index)]
    home = sample.index.get_indexer(farms["segment"])
    chance = refusal_chance(np.bincount(home, farms["pigs"], n), refusal, selective)
    refused = (rng.random(n) < chance) & (checks.column(sample, "zone_size").to_numpy() > 5)
    surveyed = np.where(rng.random(n) < 0.1, rng.uniform(0.5, 1, n), 1)
    subdivisions = np.digitize(np.bincount(home, minlength=n), [6, 8])
    walked = rng.uniform(0.9, 1, n)
    seen = rng.random(len(farms)) < (~refused * surveyed * walked / 4.0**subdivisions)[home]
    mishaps = {"refused": refused, "surveyed": surveyed, "subdivisions": subdivisions}
    return sample.assign(**mishaps, field_ratio=1 / walked), farms[seen]


def refusal_chance(pigs: np.ndarray, refusal: float, selective: float) -> FloatArray:
    if not (checks.is_number(refusal) and 0 <= refusal < 1):
        raise ValueError(f"refusal must be at least 0 and below 1 (5% is 0.05); got {refusal!r}.")
    reluctance = (1.0 + np.minimum(pigs, 30)) ** selective
    return np.minimum(refusal * reluctance / reluctance.mean(), 0.9)
