"""Measure poverty and inequality in each area, each group of areas, and the whole."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._types import FloatArray, IntArray

Measure: TypeAlias = Callable[[FloatArray, FloatArray], float]
AVERAGES = ["mean", "headcount", "gap", "severity"]  # each is a mean over the people


def contributions(y: FloatArray, line: float, count: int) -> list[FloatArray]:
    """What each person adds to the first `count` of the AVERAGES."""
    shortfall = np.maximum(1 - y / line, 0)
    return [y, (y < line).astype(float), shortfall] + ([shortfall**2] if count > 3 else [])


def gini(y: FloatArray, w: FloatArray) -> float:
    """The mean gap between two people, over twice the mean. y is sorted."""
    below, total = np.cumsum(w) - w / 2, w * y
    return float(2 * (below @ total) / (w.sum() * total.sum()) - 1) if total.any() else np.nan


def quantile(y: FloatArray, w: FloatArray, share: float) -> float:
    """The value with that share of the people below it; halfway, if it falls between two."""
    passed = np.cumsum(w) / w.sum()
    low, high = np.searchsorted(passed, [share - 1e-12, share + 1e-12])
    return float(y[low] + y[high]) / 2


@dataclass(frozen=True)
class Indicators:
    """The first `count` of the AVERAGES, and then `others`, which need an area's whole list."""

    line: float
    count: int
    others: dict[str, Measure]

    @property
    def names(self) -> list[str]:
        return [*AVERAGES[: self.count], *self.others]


def read_indicators(indicators: Any, chosen: str, line: float) -> Indicators:
    """From a name, a dictionary of functions, or a list that holds any of those."""
    others: dict[str, Measure] = {}
    names: list[Any] = []
    listed = isinstance(indicators, Iterable) and not isinstance(indicators, str | Mapping)
    for item in indicators if listed else [] if indicators is None else [indicators]:
        for name, function in item.items() if isinstance(item, Mapping) else [(item, item)]:
            if not isinstance(item, Mapping) or name == function:
                names.append(name)
            elif not callable(function) or name in AVERAGES:
                raise ValueError(
                    f"The indicator {name!r} must be a function of y and w, under a name other "
                    f"than {', '.join(AVERAGES)}."
                )
            else:
                others[name] = partial(_call_users_function, name, function)
    for name in [*names, chosen]:
        if isinstance(name, str) and (name in AVERAGES or name in others):
            continue
        if name == "gini":
            others[name] = gini
        elif isinstance(name, str) and re.fullmatch(r"median|q[1-9]\d?", name):
            others[name] = partial(quantile, share=0.5 if name == "median" else int(name[1:]) / 100)
        else:
            raise ValueError(
                f"The indicator {name!r} is not one of {', '.join(map(repr, AVERAGES))}, 'gini', "
                "'median', or a percentile from 'q1' to 'q99'. Give your own as "
                "indicators={name: function}."
            )
    return Indicators(line, 3 + ("severity" in [*names, chosen]), others)


def _call_users_function(name: str, function: Measure, y: FloatArray, w: FloatArray) -> float:
    try:
        with np.errstate(all="ignore"):
            value = function(y.copy(), w.copy())
    except Exception as error:
        raise ValueError(f"The indicator {name!r} failed when given y and w: {error!r}") from error
    if np.ndim(value) or np.asarray(value).dtype.kind not in "biuf":
        raise ValueError(f"The indicator {name!r} must return one number, and not {value!r:.40}.")
    return float(value)


@dataclass(frozen=True)
class People:
    """Rows that each stand for w people. A result has D areas, then the groups, then the whole."""

    area: IntArray
    w: FloatArray | None
    D: int
    group: IntArray | None  # of each area

    def sums(self, values: FloatArray | None, rows: slice | IntArray = slice(None)) -> FloatArray:
        """Add up the values of these rows; with None, count the rows."""
        own = np.bincount(self.area[rows], values, self.D).astype(float)
        groups = [] if self.group is None else [np.bincount(self.group, own)]
        return np.concatenate([own, *groups, [own.sum()]])

    @cached_property
    def size(self) -> FloatArray:
        return self.sums(self.w)

    def shares(self, values: list[FloatArray], rows: slice | IntArray = slice(None)) -> FloatArray:
        """What these rows add to the means."""
        sums = [self.sums(v if self.w is None else v * self.w[rows], rows) for v in values]
        return np.array(sums) / np.where(self.size > 0, self.size, np.nan)

    def blocks(self) -> list[slice]:
        """Runs of rows that are short enough to stay in the processor's cache."""
        length = max(2**15, 4 * self.D)
        return [slice(i, i + length) for i in range(0, len(self.area), length)]

    def averages(self, y: FloatArray, indicators: Indicators) -> FloatArray:
        parts = (
            self.shares(contributions(y[rows], indicators.line, indicators.count), rows)
            for rows in self.blocks()
        )
        return sum(parts, np.zeros(1))

    def others(self, y: FloatArray, indicators: Indicators) -> FloatArray:
        found = np.full((len(indicators.others), len(self.size)), np.nan)
        for j, rows in enumerate(self._members if indicators.others else []):
            if len(rows):
                rows = rows[np.argsort(y[rows])]
                own, w = y[rows], np.ones(len(rows)) if self.w is None else self.w[rows]
                found[:, j] = [measure(own, w) for measure in indicators.others.values()]
        return found

    def measure(self, y: FloatArray, indicators: Indicators) -> FloatArray:
        """One row for each indicator."""
        return np.vstack([self.averages(y, indicators), self.others(y, indicators)])

    @cached_property
    def _members(self) -> list[IntArray]:
        def split(codes: IntArray, count: int) -> list[IntArray]:
            ends = np.cumsum(np.bincount(codes, minlength=count))
            return np.split(np.argsort(codes, kind="stable"), ends[:-1])

        groups = [] if self.group is None else split(self.group[self.area], self.group.max() + 1)
        return [*split(self.area, self.D), *groups, np.arange(len(self.area))]


def refuse_gaps(values: FloatArray, indicators: Indicators, areas: pd.Index) -> None:
    """An indicator must have a value in every simulated census."""
    for name, row in zip(indicators.names, ~np.isfinite(values), strict=True):
        bad = row[: len(areas)] if row[: len(areas)].any() else np.full(len(areas), row.any())
        checks.refuse(
            bad,
            areas,
            "The indicator {name!r} has no finite value for {where}. It must give a number for "
            "any incomes, even if nobody is poor.",
            name=name,
        )
