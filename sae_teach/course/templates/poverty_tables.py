"""Changes to a poverty map's tables, on their way to publication."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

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


def benchmarked(fit: EmpiricalBestFit, factor: float, variance: float) -> EmpiricalBestFit:
    """Multiply every headcount by the factor. `variance` is that of the survey's rate."""
    if (highest := factor * fit.table["estimate"].max()) > 1:
        raise ValueError(
            f"The factor {factor:.3f} would take a rate to {highest:.0%}. Mend the model, or set "
            "BENCHMARK = False."
        )
    before, mse = fit.overall[["estimate", "mse"]].loc["headcount"]
    added = max((factor - 1) ** 2, (variance - mse) / before**2)  # to a rate of 1

    def scaled(table: pd.DataFrame) -> pd.DataFrame:
        estimate, mse = (np.asarray(table[name]) for name in ("estimate", "mse"))
        moved = area_table(table.index, factor * estimate, mse + added * estimate**2)
        return clipped_to_proportions(table.assign(**moved))

    table, overall = scaled(fit.table), fit.overall.copy()
    overall.loc[["headcount"]] = scaled(overall.loc[["headcount"]])
    groups = {k: scaled(t) if k == "headcount" else t for k, t in fit.group_tables.items()}
    note = (
        f"headcounts benchmarked after the checks, by a factor of {factor:.4f}; their errors "
        "include that of the survey's own rate"
    )
    return replace(
        fit, table=table, tables=fit.tables | {"headcount": table}, group_tables=groups,
        overall=overall, _choices=f"{fit._choices}\n{note}",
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
