"""Read the figures that a template benchmarks to."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._results import AreaEstimates
from sae_teach.files import match_areas

Figures: TypeAlias = AreaEstimates | Mapping | pd.Series | float


class Targets(NamedTuple):
    group: pd.Series  # for each area; "all" if there is one figure for the whole
    value: pd.Series  # for each group
    variance: pd.Series  # 0 for a figure that the user gave
    from_survey: bool


def read_targets(figures: Figures | None, group: pd.Series) -> Targets:
    """`figures` is a result of `direct`, a number, or a number for each label in `group`."""
    if isinstance(figures, AreaEstimates):
        table = figures.table[["estimate", "mse"]]
    elif isinstance(figures, Mapping | pd.Series) and len(figures):
        table = pd.DataFrame({"estimate": pd.Series(figures), "mse": 0.0})
    elif checks.is_number(figures):
        table = pd.DataFrame({"estimate": figures, "mse": 0.0}, ["all"])
    else:
        raise ValueError(
            tr(
                "There are no figures to benchmark to. Set BENCHMARK_TO to one number for the "
                'whole, or to a number for each GROUP, as in {"North": 0.31, "South": 0.42}.'
            )
        )
    if table.index.tolist() == ["all"]:
        group = pd.Series("all", group.index)
    names = pd.Index(group.unique(), name="group")
    matching = match_areas(table.index.to_series(), names)
    if matching.codes.isna().any() or matching.codes.duplicated().any():
        raise ValueError(
            tr(
                "BENCHMARK_TO has figures for {given}, and the groups are {groups}. Correct it, or "
                "set GROUP to the column that has those.",
                given=checks.listing(table.index),
                groups=checks.listing(names),
            )
        )
    table = table.set_axis(matching.codes.to_numpy()).reindex(names)
    value = pd.Series(checks.numbers(table, "estimate", names, missing=True), names)
    checks.refuse(
        ~(value > 0).to_numpy(),
        names.rename(tr("group")),
        "There is no figure above 0 for {where}. Give one in BENCHMARK_TO. The templates cannot "
        "benchmark a negative outcome.",
    )
    return Targets(group, value, table["mse"].fillna(0), isinstance(figures, AreaEstimates))
