"""Work out what a report says. Its sentences are in the folder ``templates``."""

from dataclasses import replace
from datetime import date
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from sae_teach._numbers import number_text
from sae_teach._results import AreaEstimates
from sae_teach.evaluate import Check, check_areas, check_left_out, check_slope
from sae_teach.models import (
    EmpiricalBestFit,
    FayHerriotFit,
    LogitNormalFit,
    ModelFit,
    MrpFit,
    NestedErrorFit,
    RaoYuFit,
    SpatialFit,
    diagnose,
)
from sae_teach.report import _figures, _tables
from sae_teach.report.context import Context
from sae_teach.report.markup import render

_STANDARD = {"estimate", "mse", "cv", "lower", "upper"}
_OPTIONAL = {"n", "direct", "direct_se"}
_KINDS = {
    FayHerriotFit: "fay_herriot",
    SpatialFit: "spatial",
    LogitNormalFit: "binomial",
    NestedErrorFit: "nested_error",
    EmpiricalBestFit: "empirical_best",
    MrpFit: "mrp",
    RaoYuFit: "rao_yu",
}


def report(result: AreaEstimates | pd.DataFrame, context: Context) -> str:
    table = result.table if isinstance(result, AreaEstimates) else result
    fit = checked = result if isinstance(result, ModelFit) else None
    if isinstance(result, AreaEstimates) and isinstance(result._before_benchmark, ModelFit):
        checked = result._before_benchmark
        table = checked.table.assign(**table[list(_STANDARD)])
        result = fit = replace(
            checked, table=table, _options=checked._options | {"benchmark": None}
        )
    extra = pd.DataFrame(index=table.index) if context.extra is None else context.extra
    extra = extra.reindex(table.index)
    percent = _is_a_rate(result) if context.percent is None else context.percent
    values: dict[str, Any] = dict.fromkeys(["summary", "gains", "diagnostics", "write"])
    values |= {"maps": [], "undrawn": [], "indicators": None, "is_own_error": "direct_se" in extra}

    if _is_standard(table, extra):
        if fit is None:  # a model's other columns are its working, which is in the workbook
            others = table.columns.difference([*_STANDARD, *_OPTIONAL], sort=False)
            extra = pd.concat([extra, table[others]], axis=1)
        table, extra = _with_direct_errors(table, extra)
        write = values["write"] = _tables.Format.of(table, percent)
        values["areas"] = _tables.area_table(table, extra, write)
        values["summary"] = _summary(table, context)
        if "direct" in table and table["direct"].notna().any():
            values["gains"] = _gains(table) | {"figure": _figures.gains(table, context, percent)}
    else:
        values["areas"] = _tables.plain_table(pd.concat([extra, table], axis=1))
    if context.boundaries is not None:
        values["maps"], values["undrawn"] = _figures.maps(table, context, percent)
    if isinstance(fit, FayHerriotFit | NestedErrorFit | EmpiricalBestFit):
        found = diagnose(fit)
        values["diagnostics"] = {"table": found.table, "figure": _figures.diagnostics(found)}
    if isinstance(fit, EmpiricalBestFit) and fit is checked:
        values["indicators"] = _indicators(fit, context)
    done, not_done = _checks(checked, list(context.checks))
    return render(
        "report.html", **values, context=context, result=result, fit=fit, percent=percent,
        kind=next((name for kind, name in _KINDS.items() if isinstance(fit, kind)), None),
        coefficients=_tables.coefficient_table(fit) if fit else None,
        checks=done, not_done=not_done, compared=_compared(done, values["write"]),
        today=date.today(), version=version("sae-teach"),
    )  # fmt: skip


def _is_standard(table: pd.DataFrame, extra: pd.DataFrame) -> bool:
    """Has it the columns of an estimator's result, once each and as plain numbers?"""
    if not (
        _STANDARD.issubset(table.columns) and table.columns.is_unique and extra.columns.is_unique
    ):
        return False
    kinds = table.dtypes[table.columns.isin([*_STANDARD, *_OPTIONAL, "psi"])]
    return all(isinstance(kind, np.dtype) and kind.kind in "iuf" for kind in kinds)


def _is_a_rate(result: object) -> bool:
    if isinstance(result, FayHerriotFit):
        return result.transform in ("arcsine", "logit")
    if isinstance(result, EmpiricalBestFit):
        return result._options.get("indicator") in _tables.SHARES
    return isinstance(result, LogitNormalFit | MrpFit)


def _with_direct_errors(
    table: pd.DataFrame, extra: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Move "n" and "direct_se" from `extra` into the table. Without the second, psi serves."""
    moved = [name for name in ("n", "direct_se") if name in extra.select_dtypes("number")]
    table = table.assign(**extra[moved])
    if "direct" in table and "direct_se" not in table and "psi" in table:
        table["direct_se"] = np.sqrt(table["psi"])
    if "direct" in table and "direct_se" in table:
        # A standard error of 0 comes from a sample with no variation, which gives no CV.
        table["direct_cv"] = (table["direct_se"] / table["direct"].abs()).replace(
            [0, np.inf], np.nan
        )
    return table, extra.drop(columns=moved)


def _summary(table: pd.DataFrame, context: Context) -> dict[str, Any] | None:
    known = table[table["estimate"].notna()]
    if known.empty:
        return None
    ends = {}
    for end, place in [
        ("lowest", known["estimate"].argmin()),
        ("highest", known["estimate"].argmax()),
    ]:
        code = known.index[place]
        name = None if context.names is None else context.names.get(code)
        shown = "/".join(map(str, code)) if isinstance(code, tuple) else code
        ends[end] = {
            "value": known["estimate"].iloc[place],
            "name": shown if pd.isna(name) else name,
        }
    cv, low, high = known["cv"], context.cv_limits[0], context.cv_limits[-1]
    return ends | {
        "count": len(known),
        "unsampled": int(known["direct"].isna().sum()) if "direct" in known else 0,
        "reliable": int((cv < low).sum()),
        "unreliable": int((cv >= high).sum()),
        "no_cv": int(cv.isna().sum()),
        "limits": (f"{100 * low:g}%", f"{100 * high:g}%"),
        "margin": ((known["upper"] - known["lower"]) / 2).replace(np.inf, np.nan).median(),
    }


def _gains(table: pd.DataFrame) -> dict[str, Any]:
    """The median CVs, in the areas that have both."""
    both = table.reindex(columns=["direct_cv", "cv"]).replace(np.inf, np.nan).dropna()
    return {"count": len(both), "direct": both["direct_cv"].median(), "model": both["cv"].median()}


def _indicators(fit: EmpiricalBestFit, context: Context) -> dict[str, Any]:
    others = {name: t for name, t in fit.tables.items() if name != fit._options.get("indicator")}
    return {
        "overall": _tables.overall_table(fit.overall),
        "groups": _tables.indicator_table(fit.group_tables, None) if fit.group_tables else None,
        "areas": _tables.indicator_table(others, context.names),
    }


def _checks(fit: ModelFit | None, given: list[Check]) -> tuple[list[Check], dict[str, str]]:
    """The checks that were given, and those that need only the fit. Then the others, by kind."""
    if fit is None:
        return given, {}
    done, kinds, own = list(given), {each.kind for each in given}, dict[str, Any]()
    not_done = {} if "totals" in kinds else {"totals": ""}
    if "psi" in fit.table:
        own |= {"areas": check_areas, "slope": check_slope}
    if isinstance(fit, FayHerriotFit | LogitNormalFit):
        own["left_out"] = check_left_out
    for kind in (kind for kind in own if kind not in kinds):
        try:
            done.append(own[kind](fit))
        except ValueError as error:
            not_done[kind] = str(error)
    return done, not_done


def _compared(done: list[Check], write: _tables.Format | None) -> list[tuple[str, Any]]:
    """The small tables behind the checks of groups and of covariates."""
    formats = {"group": write or number_text, "covariate": number_text}
    return [
        (each.name, _tables.check_table(each.table, formats[each.table.index.name]))
        for each in done
        if each.table.index.name in formats
    ]
