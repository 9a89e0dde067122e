"""Present an empirical best prediction: its warnings, its tables and its parameters."""

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach._results import area_table, clipped_to_proportions
from sae_teach._types import FloatArray
from sae_teach.models.scale import usual_box_cox
from sae_teach.models.unit._poverty import LAMBDAS, Fitted, PovertyProblem
from sae_teach.models.unit._poverty_input import Input
from sae_teach.models.unit._sample import warn_about_units
from sae_teach.models.unit.diagnostics import working
from sae_teach.models.unit.fits import EmpiricalBestFit


def warn_about_fit(fit: Fitted, given_lam: float | None) -> None:
    warn_about_units(fit.model)
    if given_lam is None and fit.T.lam in LAMBDAS[[0, -1]]:
        checks.warn(
            tr(
                "lambda = {lam:g} is at the edge of the range searched. Consider fixing lam.",
                lam=fit.T.lam,
            )
        )


def as_fit(
    problem: PovertyProblem, given: Input, fit: Fitted, estimates: FloatArray, squares: FloatArray,
    indicator: str, formula: str, mse: str | None, replicates: int,
) -> EmpiricalBestFit:  # fmt: skip
    """`estimates` and their MSEs, `squares`, have a row for each indicator.

    Their columns are the areas, then the groups, and last the whole census.
    """
    T, model, covariates, names = fit.T, fit.model, given.covariates, problem.indicators.names
    rows, D = pd.RangeIndex(len(given.n)), len(given.areas)
    gamma = np.append(model.gamma[:D], np.full(len(rows) - D, np.nan))
    shared = {"gamma": gamma, "n": given.n, "N": problem.census.size}
    every = {
        name: _bounded(name, area_table(rows, estimate, error, None, direct=direct, **shared))
        for name, estimate, error, direct in zip(
            names, estimates, squares, given.direct, strict=True
        )
    }
    tables = {name: table[:D].set_axis(given.areas) for name, table in every.items()}
    larger = {name: table[D:].drop(columns="gamma") for name, table in every.items()}
    overall = pd.concat([table[-1:] for table in larger.values()])
    groups = given.groups
    stretch, origin, beta = usual_box_cox(T, model.beta, covariates.constant)
    remedy = (
        phrase('That biases a poverty rate. Use errors="residuals".') if problem.normal else None
    )
    kept = working(problem.units, T.forward(given.y), covariates, model, remedy, stretch, origin)
    residuals = fit.errors.residuals * problem.units.residual_sd(model)
    description = (
        tr(
            "Empirical best {indicator} ({scale}): {formula}",
            indicator=indicator,
            scale=problem.transform,
            formula=formula.strip(),
        )
        if problem.transform
        else tr(
            "Empirical best {indicator} (plain): {formula}",
            indicator=indicator,
            formula=formula.strip(),
        )
    )
    return EmpiricalBestFit(
        table=tables[indicator],
        description=description,
        sigma2_u=float(stretch**2 * model.sigma2_u),
        **covariates.estimates(beta, stretch**2 * model.Q),
        converged=model.converged,
        tables=tables,
        sigma2_e=float(stretch**2 * model.sigma2_e),
        sigma2_psu=None if model.psus is None else float(stretch**2 * model.psus.sigma2),
        lam=T.lam if problem.transform == "box_cox" else None,
        residuals=pd.Series(stretch * residuals, problem.units.rows.index),
        group_tables={k: t[:-1].set_axis(groups) for k, t in larger.items() if len(groups)},
        overall=overall.set_axis(pd.Index(names, name="indicator")),
        r_squared=kept.r_squared,
        _working=kept,
        _options={
            "indicator": indicator,
            "transform": problem.transform,
            "shift": problem.shift,
            "line": problem.indicators.line,
            "weighted": problem.units.w is not None,
            "persons": problem.census.w is not None,
            "normal": problem.normal,
            "mse": mse,
            "linked": problem.psus_named,
            "psu_size": problem.psu_size,
            "replicates": replicates,
        },
        _choices=_choices(problem),
    )


def _bounded(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Incomes below 0 can take all but the headcount over 1."""
    share = name in ("gap", "severity", "gini") and table["estimate"].between(0, 1 + 1e-9).all()
    return clipped_to_proportions(table) if share or name == "headcount" else table


def _choices(problem: PovertyProblem) -> str:
    said = {
        tr("effects for PSUs"): problem.census_psu is not None,
        tr("survey weights"): problem.units.w is not None,
        tr("people counted"): problem.census.w is not None,
        tr("errors from the residuals"): not problem.normal,
    }
    return ", ".join(text for text, chosen in said.items() if chosen)
