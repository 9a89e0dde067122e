"""Draw probability samples from a population that has one row per unit."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import FloatArray, IntArray, Seed
from sae_teach.design._stages import pairs


def simple_random_sample(population: pd.DataFrame, *, n: int, seed: Seed = None) -> pd.DataFrame:
    """Draw n different units, every set of n being equally likely.

    The sample gains the columns ``pi`` (inclusion probability), ``weight`` (its inverse) and
    ``fpc`` (the number of units in the population).

    >>> simple_random_sample(pd.DataFrame({"y": range(10)}), n=2, seed=1)["weight"].tolist()
    [5.0, 5.0]
    """
    checks.table(population, "population")
    count = len(population)
    n = _sample_size(n, count)
    rows = np.sort(np.random.default_rng(seed).choice(count, n, replace=False))
    return _take(population, rows, pi=n / count, weight=count / n, fpc=count)


def stratified_sample(
    population: pd.DataFrame,
    stratum: str,
    *,
    n: int | Mapping[Hashable, int] | pd.Series | None = None,
    fraction: float | None = None,
    minimum: int = 2,
    seed: Seed = None,
) -> pd.DataFrame:
    """Draw a separate simple random sample in each stratum.

    Parameters
    ----------
    population : DataFrame
    stratum : str
        The column that says which stratum a unit is in.
    n : int or mapping, optional
        The sample size: the same in every stratum, or one per stratum.
    fraction : float, optional
        In place of `n`: the share of each stratum to take. The size is rounded, raised to
        `minimum`, and capped at the size of the stratum.
    seed : int or Generator, optional

    Returns
    -------
    DataFrame
        The sample, with ``pi``, ``weight`` and ``fpc`` (the number of units in the stratum).

    Examples
    --------
    >>> population = pd.DataFrame({"zone": ["a"] * 40 + ["b"] * 6})
    >>> stratified_sample(population, "zone", fraction=0.1, seed=1)["weight"].tolist()
    [10.0, 10.0, 10.0, 10.0, 3.0, 3.0]
    """
    checks.table(population, "population")
    codes, strata = checks.groups(population, stratum)
    counts = np.bincount(codes)
    sizes = _allocate(strata, counts, n, fraction, minimum)
    rows = stratified_rows(codes, sizes, np.random.default_rng(seed))
    pi = (sizes / counts)[codes[rows]]
    return _take(population, rows, pi=pi, weight=1 / pi, fpc=counts[codes[rows]])


def cluster_sample(
    population: pd.DataFrame,
    psu: str,
    *,
    n: int | Mapping[Hashable, int] | pd.Series,
    m: int | None = None,
    stratum: str | None = None,
    seed: Seed = None,
) -> pd.DataFrame:
    """Draw n clusters with equal probability, then m units in each.

    With `stratum`, n is the number of clusters in each stratum. Without `m`, or where a cluster
    has no more than m units, all of them are taken. The sample gains ``pi``, ``weight``,
    ``fpc1`` (the clusters in the stratum) and ``fpc2`` (the units in the cluster).

    >>> homes = pd.DataFrame({"village": list("aaaabbbbcccc")})
    >>> cluster_sample(homes, "village", n=2, m=2, seed=1)["weight"].tolist()
    [3.0, 3.0, 3.0, 3.0]
    """
    checks.table(population, "population")
    rng = np.random.default_rng(seed)
    row_stratum, strata = checks.groups(population, stratum)
    cluster, its_stratum, _ = pairs(row_stratum, pd.factorize(checks.labels(population, psu))[0])
    clusters, units = np.bincount(its_stratum), np.bincount(cluster)
    sizes = _allocate(strata, clusters, n, None, 1)
    taken = np.zeros(len(units), dtype=np.intp)
    chosen = stratified_rows(its_stratum, sizes, rng)
    taken[chosen] = np.minimum(
        units[chosen], checks.whole_number("m", len(cluster) if m is None else m)
    )
    rows = stratified_rows(cluster, taken, rng)
    h, i = row_stratum[rows], cluster[rows]
    pi = sizes[h] / clusters[h] * taken[i] / units[i]
    return _take(population, rows, pi=pi, weight=1 / pi, fpc1=clusters[h], fpc2=units[i])


def inclusion_probabilities(size: ArrayLike, n: int) -> FloatArray:
    """Probabilities in proportion to size that add up to n.

    A unit whose share would pass 1 is taken for certain, and the others share what is left.

    >>> inclusion_probabilities([1, 1, 2, 20], n=2).tolist()
    [0.25, 0.25, 0.5, 1.0]
    """
    frame = pd.DataFrame({"size": np.atleast_1d(size)})
    sizes = checks.positive(frame, "size", frame.index)
    n = _sample_size(n, len(sizes))
    pi = n * sizes / sizes.sum()
    while (pi > 1).any():
        certain = pi >= 1
        pi[certain] = 1
        pi[~certain] = (n - certain.sum()) * sizes[~certain] / sizes[~certain].sum()
    return pi


def pps_sample(
    population: pd.DataFrame, size: str, *, n: int, replace: bool = False, seed: Seed = None
) -> pd.DataFrame:
    """Draw n units with probability proportional to size (PPS).

    Without replacement the method is systematic sampling from a shuffled list, and the sample
    gains ``pi`` and ``weight``. With ``replace=True`` it has one row per draw, so a unit can
    repeat, and it gains ``p`` (the probability at each draw) and ``weight``, 1 / (n p).

    >>> farms = pd.DataFrame({"hectares": [1, 1, 1, 1, 20]})
    >>> pps_sample(farms, "hectares", n=2, seed=1)["pi"].tolist()
    [0.25, 1.0]
    """
    checks.table(population, "population")
    sizes = checks.positive(population, size, population.index)
    rng = np.random.default_rng(seed)
    if replace:
        n, p = checks.whole_number("n", n), sizes / sizes.sum()
        rows = rng.choice(len(p), n, p=p)
        return _take(population, rows, p=p[rows], weight=1 / (n * p[rows]))
    pi = inclusion_probabilities(sizes, n)
    # Lay the units end to end, each as long as its pi, and take steps of length 1 along them.
    order = rng.permutation(len(pi))
    starts = np.cumsum(pi[order]) - pi[order]
    rows = np.sort(order[np.searchsorted(starts, rng.random() + np.arange(n), side="right") - 1])
    return _take(population, rows, pi=pi[rows], weight=1 / pi[rows])


def stratified_rows(codes: IntArray, sizes: IntArray, rng: np.random.Generator) -> IntArray:
    """Shuffle the rows within each stratum h, and keep the first sizes[h] of them."""
    order = np.argsort(codes + rng.random(len(codes)))
    counts = np.bincount(codes)
    rank = np.arange(len(codes)) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.sort(order[rank < np.repeat(sizes, counts)])


def proportional_sizes(counts: IntArray, fraction: float, minimum: int) -> IntArray:
    return np.minimum(np.maximum(np.floor(fraction * counts + 0.5), minimum), counts).astype(int)


def _allocate(
    strata: pd.Index,
    counts: IntArray,
    n: int | Mapping[Hashable, int] | pd.Series | None,
    fraction: float | None,
    minimum: int,
) -> IntArray:
    if (n is None) == (fraction is None):
        raise ValueError("Give either n or fraction, and not both.")
    if fraction is not None:
        if not checks.is_number(fraction) or not 0 < fraction <= 1:
            raise ValueError(f"fraction must be above 0 and at most 1 (5% is 0.05): {fraction!r}.")
        return proportional_sizes(counts, fraction, checks.whole_number("minimum", minimum))
    if isinstance(n, Mapping | pd.Series):
        given = pd.Index(list(n.keys()), name=strata.name)
        checks.refuse(
            ~strata.isin(given), strata, "n has no size for {where}. Give one for each stratum."
        )
        checks.refuse(
            ~given.isin(strata), given, "The population has no units for {where}. Correct n."
        )
        sizes = np.array([checks.whole_number(f"n[{name!r}]", n[name]) for name in strata])
    else:
        sizes = np.full(len(strata), checks.whole_number("n", n))
    checks.refuse(sizes > counts, strata, "n is larger than the population for {where}. Lower it.")
    return sizes


def _sample_size(n: int, count: int) -> int:
    if checks.whole_number("n", n) > count:
        raise ValueError(
            tr("n={n} is larger than the population, which has {count:,} units.", n=n, count=count)
        )
    return int(n)


def _take(population: pd.DataFrame, rows: IntArray, **design: ArrayLike) -> pd.DataFrame:
    taken = [name for name in design if name in population.columns]
    if taken:
        raise ValueError(
            tr(
                "The sample needs the column names {names}, which the population already uses. "
                "Rename or drop those columns.",
                names=checks.listing(taken),
            )
        )
    sample = population.take(rows)
    for name, values in design.items():
        sample[name] = values
    return sample
