"""A report in one HTML file, with no scripts and nothing to fetch."""

from html import escape
from typing import Any

import numpy as np
import pandas as pd

from sae_teach import plots
from sae_teach._results import AreaEstimates
from sae_teach.evaluate import Check, check_areas, check_left_out, check_slope
from sae_teach.models import (
    EmpiricalBestFit,
    FayHerriotFit,
    LogitNormalFit,
    ModelFit,
    NestedErrorFit,
    diagnose,
)
from sae_teach.report.markup import document, image_html, number_text, paragraph, table_html

_WORKING = ["psi", "synthetic", "g1", "g2", "g3", "transformed", "transformed_mse"]
_NAMES = {"areas": "Area by area", "slope": "Direct on model", "left_out": "Left out"}
_READING = (
    "cv is the root of the estimated mean squared error (mse), as a fraction of the estimate. "
    "lower and upper are the ends of a 95% interval. An empty cell has no value."
)
_CAUTION = (
    " gamma, from 0 to 1, is how much an area's own sample counts; an area with none rests on the "
    "model alone. The errors assume that the model is right, and make no allowance for how it was "
    "chosen. The 95% is at best an average over areas: an area that is unlike the rest is covered "
    "less often."
)
_UNIT_CAUTION = (
    " The errors also assume that the census describes the same time as the survey, and that "
    "neighbourhoods within an area do not differ beyond what the covariates explain."
)
_CHECKS = (
    "A pass means only that the survey could not show the estimates to be wrong. Every check "
    "trusts the sampling variances: none can tell that they are too small."
)


def page(
    result: AreaEstimates | pd.DataFrame, rows: pd.DataFrame, title: str, label: str, notes: str,
    boundaries: Any, area: str | None, checks: list[Check],
) -> str:  # fmt: skip
    parts = [f"<h1>{escape(title)}</h1>", paragraph(label), "<h2>Method</h2>"]
    if isinstance(result, ModelFit):
        parts.append(paragraph(repr(result).partition("\n\n")[0]))
        parts.append(table_html(result.coefficient_table.reset_index(names="term")))
    elif isinstance(result, AreaEstimates):
        parts.append(paragraph(result.description))
    area_level = isinstance(result, FayHerriotFit | LogitNormalFit)
    unit_level = isinstance(result, EmpiricalBestFit | NestedErrorFit)
    caution = _CAUTION + _UNIT_CAUTION if unit_level else _CAUTION if area_level else ""
    parts += [paragraph(notes), paragraph(_READING + caution)]
    if isinstance(result, EmpiricalBestFit | NestedErrorFit):
        parts.append(paragraph(f"The covariates explain {result.r_squared:.0%} of the variance."))
    if isinstance(result, FayHerriotFit | EmpiricalBestFit | NestedErrorFit):
        report = diagnose(result)
        verdicts = report.table.assign(verdict=np.where(report.table["concern"], "look", "fine"))
        parts += [
            "<h2>Diagnostics</h2>",
            table_html(verdicts[["verdict", "reading"]].reset_index()),
        ]
        parts.append(image_html(plots.diagnostics(report)))
    parts += _checks_section(result, checks)
    if boundaries is not None:
        parts += _maps_section(result, boundaries, area, label)
    working = _WORKING if area_level else []
    parts += ["<h2>Estimates</h2>", table_html(rows.drop(columns=working, errors="ignore"))]
    if isinstance(result, EmpiricalBestFit):
        parts += _indicators_section(result)
    return document(title, parts)


def _checks_section(result: AreaEstimates | pd.DataFrame, given: list[Check]) -> list[str]:
    """The checks that were given, those that a model allows by itself, and what was not done."""
    done, not_done = list(given), []
    if isinstance(result, ModelFit):
        own: dict[str, Any] = {}
        if "psi" in result.table:
            own = {"areas": check_areas, "slope": check_slope}
        if isinstance(result, FayHerriotFit | LogitNormalFit):
            own["left_out"] = check_left_out
        kinds = [each.kind for each in given]
        if "totals" not in kinds:
            not_done.append("The estimates were not checked against direct totals.")
        for kind in (kind for kind in own if kind not in kinds):
            try:
                done.append(own[kind](result))
            except ValueError as error:
                not_done.append(f"{_NAMES[kind]} could not be checked. {error}")
    if not done and not not_done:
        return []
    parts = ["<h2>Checks against the survey</h2>"]
    if done:
        rows = [(c.name, "fine" if c.passed else "look", c.reading) for c in done]
        parts.append(table_html(pd.DataFrame(rows, columns=["check", "verdict", "reading"])))
        parts.append(paragraph(_CHECKS))
    for each in given:
        if each.table.index.name in ("group", "covariate"):
            parts += [paragraph(f"{each.name}:"), table_html(each.table.reset_index())]
    return [*parts, paragraph("\n".join(not_done))]


def _maps_section(
    result: AreaEstimates | pd.DataFrame, boundaries: Any, area: str | None, label: str
) -> list[str]:
    table = result.table if isinstance(result, AreaEstimates) else result
    drawn = table[table.index.isin(boundaries.index if area is None else boundaries[area])]
    if drawn.empty:
        raise ValueError("No code in the boundaries matches the estimates. See match_areas.")
    unsampled = drawn.index[drawn["direct"].isna()] if "direct" in drawn else []
    look: dict[str, Any] = {"area": area, "dots": {"no sample": unsampled}}
    figures = [plots.maps(boundaries, {"Estimate": drawn}, label=label, **look)]
    uncertainty, unit = 100 * drawn.get("cv", pd.Series(np.nan)).replace(np.inf, np.nan), "CV (%)"
    if isinstance(result, EmpiricalBestFit):  # a CV makes every low poverty rate look unreliable
        uncertainty, unit = (
            (drawn["upper"] - drawn["lower"]) / 2,
            "Half the width of the 95% interval",
        )
    if uncertainty.notna().any():
        figures.append(
            plots.maps(
                boundaries, {"Uncertainty": uncertainty}, label=unit, palette="Purples", **look
            )
        )
    lost = ", ".join(map(str, table.index.difference(drawn.index, sort=False)))
    note = lost and f"These areas have no boundary, and are not drawn: {lost}."
    return ["<h2>Maps</h2>", *map(image_html, figures), paragraph(note)]


def _indicators_section(fit: EmpiricalBestFit) -> list[str]:
    """Every indicator, for the whole census, the groups and the areas."""
    parts = ["<h2>The whole census</h2>", table_html(fit.overall.reset_index())]
    for heading, tables in {"groups": fit.group_tables, "areas": fit.tables}.items():
        if tables:
            shown = pd.DataFrame({name: _with_interval(table) for name, table in tables.items()})
            parts.append(f"<h2>Every indicator for the {heading}, with its 95% interval</h2>")
            parts.append(table_html(shown.reset_index(allow_duplicates=True)))
    return parts


def _with_interval(table: pd.DataFrame) -> pd.Series:
    estimate, lower, upper = (
        table[name].map(number_text) for name in ("estimate", "lower", "upper")
    )
    return (estimate + " (" + lower + " to " + upper + ")").where(table["mse"].notna(), estimate)
