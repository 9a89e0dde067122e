"""Describe a sampling design as stages, and compute a variance over the whole of it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._checks import Columns
from sae_teach._language import phrase, tr
from sae_teach._types import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class Stage:
    """Units drawn within groups: PSUs within strata, or second-stage units within PSUs."""

    unit: IntArray  # for each row, its unit
    group: IntArray  # for each unit, its group
    n: IntArray  # for each group, the number of units sampled
    f: FloatArray  # for each group, the sampling fraction; 0 without population counts

    @property
    def certain(self) -> BoolArray:
        """For each row: was every unit of its group taken?"""
        return (self.f == 1)[self.group[self.unit]]


def design_variance(
    z: FloatArray, area: IntArray, stages: Sequence[Stage], lonely_psu: str
) -> FloatArray:
    """The variance of each area's sum of z, with z counted as 0 outside the area.

    A stage adds, for each group, (1 - f) n / (n - 1) times the sum of squared deviations of
    its units' totals. The second stage is scaled down by the fraction taken at the first.
    """
    variance = np.zeros(area.max() + 1)
    reached = np.ones(len(stages[0].n))
    for stage in stages:
        # Only the units that touch an area are stored. The others have a total of 0.
        cell, cell_area, cell_unit = pairs(area, stage.unit)
        totals = np.bincount(cell, z)
        block, block_area, group = pairs(cell_area, stage.group[cell_unit])
        n = stage.n[group]
        centre = np.bincount(block, totals) / n
        if lonely_psu == "adjust":
            centre[n == 1] = 0
        squares = np.bincount(block, (totals - centre[block]) ** 2)
        squares += (n - np.bincount(block)) * centre**2
        scale = reached[group] * (1 - stage.f[group]) * n / np.maximum(n - 1, 1)
        variance += np.bincount(block_area, scale * squares)
        reached = (reached * stage.f)[stage.group]
    return variance


def deviations(t: FloatArray, stages: Sequence[Stage], lonely_psu: str) -> FloatArray:
    """For each row, a number such that the sum of it times z is the covariance of Σz and Σt."""
    found, reached = np.zeros(len(t)), np.ones(len(stages[0].n))
    for stage in stages:
        totals, n = np.bincount(stage.unit, t), stage.n
        centre = np.bincount(stage.group, totals) / n
        if lonely_psu == "adjust":
            centre[n == 1] = 0
        scale = reached * (1 - stage.f) * n / np.maximum(n - 1, 1)
        found += (scale[stage.group] * (totals - centre[stage.group]))[stage.unit]
        reached = (reached * stage.f)[stage.group]
    return found


def distinct(area: IntArray, label: IntArray, counted: BoolArray) -> IntArray:
    """The number of different labels among each area's counted rows."""
    return np.bincount(pairs(area[counted], label[counted])[1], minlength=area.max() + 1)


def pairs(first: IntArray, second: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    """Number the distinct (first, second) pairs: each row's pair, and each pair's members."""
    width = second.max() + 1
    codes, found = pd.factorize(first * width + second)
    return codes, found // width, found % width


def read_stages(
    sample: pd.DataFrame, stratum: str | None, psu: Columns, fpc: Columns, lonely_psu: str
) -> list[Stage]:
    """Check the design columns. A unit's label need only be unique within its group."""
    checks.one_of("lonely_psu", lonely_psu, ["fail", "adjust", "certainty"])
    units, counts = _as_list(psu) or [None], _as_list(fpc)
    if len(units) > 2:
        raise ValueError(f"psu names {len(units)} stages, but at most two are supported.")
    if counts and len(counts) != len(units):
        raise ValueError(
            f"fpc needs one column for each stage: the design has {len(units)} "
            f"and fpc names {len(counts)}. Name the stages in psu."
        )
    row_group, groups = checks.groups(sample, stratum)

    stages: list[Stage] = []
    # Without population counts the first stage counts as drawn with replacement, and its
    # variance already includes that of the later stage.
    for name, count in zip(units, counts or [None], strict=False):
        codes, names = pd.factorize(
            pd.RangeIndex(len(sample)) if name is None else checks.labels(sample, name)
        )
        unit, group, label = pairs(row_group, codes)
        n = np.bincount(group)
        f = (
            np.zeros(len(n))
            if count is None
            else n / group_sizes(sample, count, row_group, groups, n)
        )
        if lonely_psu == "fail":
            message = (
                phrase("There is only one sampled second-stage unit for {where}. {advice}")
                if stages
                else phrase("There is only one sampled PSU for {where}. {advice}")
            )
            advice = tr(
                'It cannot give a variance. Merge it with another, or choose lonely_psu="adjust" '
                '(cautious) or lonely_psu="certainty" (adds no variance).'
            )
            checks.refuse((n == 1) & (f < 1), groups, message, advice=advice)
        stages.append(Stage(unit, group, n, f))
        row_group, groups = unit, names[label].rename(name)
    return stages


def _as_list(columns: Columns) -> list[str | None]:
    if columns is None:
        return []
    return list(columns) if isinstance(columns, list | tuple) else [columns]  # type: ignore


def group_sizes(
    sample: pd.DataFrame, fpc: str, row_group: IntArray, groups: pd.Index, n: IntArray
) -> FloatArray:
    """The population count of each group."""
    where = groups[row_group]
    counts = checks.numbers(sample, fpc, where)
    sizes = np.empty(len(n))
    sizes[row_group] = counts
    checks.refuse(
        counts != sizes[row_group],
        where,
        "Column {fpc!r} varies for {where}. It must hold one population count for each. Is a "
        "stratum or a stage left out?",
        fpc=fpc,
    )
    checks.refuse(
        sizes < n,
        groups,
        "The sample is larger than the population in column {fpc!r} for {where}. It must hold "
        "population counts, not sampling fractions.",
        fpc=fpc,
    )
    return sizes
