"""Changes to a poverty map's tables, on their way to publication."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sae_teach._language import tr
from sae_teach._results import area_table, clipped_to_proportions
from sae_teach.models import EmpiricalBestFit
from sae_teach.models.unit.indicators import People, read_indicators


def with_direct(
    fit: EmpiricalBestFit, area: pd.Series, group: pd.Series, y: pd.Series, people: pd.Series,
    indicators: Any, line: float,
) -> EmpiricalBestFit:  # fmt: skip
    """The fit, with every ``direct`` column taken from these rows of the survey."""
    wanted = read_indicators(indicators, "headcount", line)

    def measured(labels: pd.Series, index: pd.Index) -> pd.DataFrame:
        """One row for each of the index, and a last one for them all."""
        rows = People(index.get_indexer(labels), people.to_numpy(float), len(index), None)
        return pd.DataFrame(rows.measure(y.to_numpy(float), wanted).T, columns=wanted.names)

    def renewed(tables: Mapping[str, pd.DataFrame], labels: pd.Series) -> dict[str, pd.DataFrame]:
        found = measured(labels, tables["headcount"].index)[:-1] if tables else pd.DataFrame()
        return {name: table.assign(direct=found[name].array) for name, table in tables.items()}

    tables, groups = renewed(fit.tables, area), renewed(fit.group_tables, group)
    return replace(
        fit, table=tables["headcount"], tables=tables, group_tables=groups,
        overall=fit.overall.assign(direct=measured(area, fit.table.index).iloc[-1]),
    )  # fmt: skip


def benchmarked(
    fit: EmpiricalBestFit, factor: pd.Series, variance: pd.Series, group: pd.Series
) -> EmpiricalBestFit:
    """Multiply every headcount by its group's factor.

    `group` labels each area, with "all" if there is one factor for the whole census. `variance` is
    that of the rate which each group is made to agree with.
    """
    of_area = group.map(factor).astype(float)
    if (highest := (of_area * fit.table["estimate"]).max()) > 1:
        raise ValueError(
            tr(
                "Benchmarking would take a rate to {highest:.0%}. Check BENCHMARK_TO and the "
                "model, or set BENCHMARK = False.",
                highest=highest,
            )
        )
    whole, groups = fit.overall.loc[["headcount"]], fit.group_tables.get("headcount")
    is_whole = factor.index.tolist() == ["all"]
    before = whole.set_axis(["all"]) if is_whole or groups is None else groups
    # What is added to the MSE of a rate of 1.
    added = np.maximum((factor - 1) ** 2, (variance - before["mse"]) / before["estimate"] ** 2)

    def scaled(table: pd.DataFrame, labels: Any) -> pd.DataFrame:
        estimate, mse = (np.asarray(table[name]) for name in ("estimate", "mse"))
        labels = np.broadcast_to(labels, len(table))
        times, more = factor.loc[labels].to_numpy(), added.loc[labels].to_numpy()
        moved = area_table(table.index, times * estimate, mse + more * estimate**2)
        return clipped_to_proportions(table.assign(**moved))

    table, overall, group_tables = (
        scaled(fit.table, group),
        fit.overall.copy(),
        dict(fit.group_tables),
    )
    if groups is not None:
        groups = group_tables["headcount"] = scaled(groups, "all" if is_whole else groups.index)
    if is_whole or groups is None:
        overall.loc[["headcount"]] = scaled(whole, "all")
    else:  # the groups' errors are now mostly their own samples', which are independent
        share = groups["N"] / groups["N"].sum()
        rate, mse = np.array([[share @ groups["estimate"]], [share**2 @ groups["mse"]]])
        moved = area_table(whole.index, rate, np.maximum(mse, whole["mse"].to_numpy()))
        overall.loc[["headcount"]] = clipped_to_proportions(whole.assign(**moved))
    choice = tr("headcounts benchmarked after the checks")
    return replace(
        fit, table=table, tables=fit.tables | {"headcount": table}, group_tables=group_tables,
        overall=overall, _choices=f"{fit._choices}\n{choice}",
    )  # fmt: skip


def side_by_side(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The headcount's table, and then each other indicator with its error and interval."""
    others = [
        table[["estimate", "mse", "lower", "upper"]]
        .add_prefix(f"{name}_")
        .rename(columns={f"{name}_estimate": name})
        for name, table in tables.items()
        if name != "headcount"
    ]
    return pd.concat([tables["headcount"], *others], axis=1)
