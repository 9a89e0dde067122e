"""Number a survey's PSUs, and find them in the census if it names them."""

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._checks import Columns
from sae_teach._language import tr
from sae_teach._types import IntArray
from sae_teach.models.unit.three_variances import Clusters


def psu_columns(psu: Columns) -> list:
    return list(psu) if isinstance(psu, list | tuple) else [psu]


def read_clusters(
    sample: pd.DataFrame, area: str, psu: Columns, position: IntArray, D: int
) -> tuple[Clusters, pd.Index]:
    """The PSUs, and their labels. A PSU is known by its area and its code together."""
    codes, labels = checks.groups(sample, [area, *psu_columns(psu)])
    home = np.empty(len(labels), dtype=np.intp)
    home[codes] = position
    spare = len(labels) - len(np.unique(home))
    if spare == 0:
        raise ValueError(
            tr(
                "No area has two sampled PSUs, so the sample cannot tell an area's effect from a "
                "PSU's. Use larger areas. Or leave psu out: the model then gives each PSU's "
                "effect to its whole area, and the sampled areas' intervals are too short."
            )
        )
    if len(labels) == len(sample):
        raise ValueError(
            tr("No PSU has two sampled units, so the sample is not clustered. Leave psu out.")
        )
    if spare < 10:
        checks.warn(
            tr(
                "Only {count} of the areas have two or more sampled PSUs, so the split of the "
                "variance between areas and PSUs is very uncertain, and so are the intervals.",
                count=np.sum(np.bincount(home) > 1),
            )
        )
    return Clusters(codes, home, D), labels


def names_psus(population: pd.DataFrame, psu: Columns) -> bool:
    """Has the population every column that identifies a PSU?"""
    if psu is None:
        return False
    names = psu_columns(psu)
    absent = [name for name in names if name not in [*population.columns, *population.index.names]]
    if absent and names[-1] not in absent:
        raise ValueError(
            tr(
                "population has the PSU's column {name!r}, and not {names}. Add the others, or "
                "leave that one out.",
                name=names[-1],
                names=checks.listing(map(repr, absent)),
            )
        )
    return not absent


def check_psu_size(psu_size: float | None, psu: Columns, population: pd.DataFrame) -> None:
    if psu_size is None:
        return
    if not (checks.is_number(psu_size) and psu_size >= 1):
        raise ValueError(f"psu_size must be a number, 1 or more; got {psu_size!r}.")
    if psu is None or names_psus(population, psu):
        raise ValueError("psu_size is for a sample with a psu that the population does not have.")


def equal_psus(
    clusters: Clusters, area: IntArray, psu_size: float, same: tuple[IntArray, IntArray]
) -> IntArray:
    """Deal each area's rows out in turn into PSUs of about this size, numbered as by `census_psus`.

    `area` has each row's area. Its first PSUs stand for the sampled ones. `same` has the rows, of
    the sample and of the population, that are known to be the same units.
    """
    N = np.bincount(area)
    sampled = np.bincount(clusters.area, minlength=len(N))
    count = np.maximum(np.rint(N / psu_size).astype(int), np.maximum(sampled[: len(N)], 1))
    turn = pd.Series(area).groupby(area).cumcount().to_numpy() % count[area]
    own = len(clusters.area) + (np.cumsum(count) - count)[area] + turn
    known, first = turn < sampled[area], np.cumsum(sampled) - sampled
    own[known] = np.argsort(clusters.area, kind="stable")[(first[area] + turn)[known]]
    ours, theirs = same
    if len(ours):  # those units take the first places of their own PSUs, and the others move up
        linked = np.bincount(clusters.psu[ours], minlength=own.max() + 1)
        free = pd.Series(own).groupby(own).cumcount().to_numpy() >= linked[own]
        other = ~np.isin(np.arange(len(area)), theirs)
        own[np.lexsort((other, area))] = own[np.lexsort((free, area))]
    return own


def warn_if_psus_do_not_fit(clusters: Clusters, N: np.ndarray, psu_size: float | None) -> None:
    sampled = np.bincount(clusters.area, minlength=len(N))[: len(N)]
    if psu_size and np.median((sampled * psu_size / N)[sampled > 0]) > 1.5:
        checks.warn(
            tr(
                "With a psu_size of {psu_size:g}, most areas' sampled PSUs would hold more units "
                "than the whole area. Give the number of the population's units in one PSU.",
                psu_size=psu_size,
            )
        )


def census_psus(
    population: pd.DataFrame, area: str, psu: Columns, sampled: pd.Index, inside: np.ndarray
) -> IntArray:
    """Each row's PSU. The sampled PSUs keep their numbers, and the others follow.

    `inside` marks the sampled PSUs whose areas the population has.
    """
    codes, labels = checks.groups(population, [area, *psu_columns(psu)])
    found = sampled.get_indexer(labels)
    checks.refuse(
        inside & ~np.isin(np.arange(len(sampled)), found),
        sampled,
        "The population has no row for {where}. Make the spelling and the type of the PSUs' codes "
        "agree. If the two tables do not have the same PSUs, leave that column out of the "
        "population.",
    )
    found[found < 0] = len(sampled) + np.arange(np.sum(found < 0))
    return found[codes]


def refuse_overfull(clusters: Clusters, labels: pd.Index, size: np.ndarray) -> None:
    """`size` has each sampled PSU's units in the population, and 0 if its area is not there."""
    checks.refuse(
        (size > 0) & (np.bincount(clusters.psu) > size),
        labels,
        "The sample has more units than the population for {where}. Correct the counts, and check "
        "that the two tables mean the same by each PSU's code.",
    )
