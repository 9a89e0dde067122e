"""Checks that compare each sampled area with its own direct estimate."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._numbers import number_text
from sae_teach._types import FloatArray
from sae_teach.evaluate._tables import Result, table_of
from sae_teach.evaluate._verdict import Check, verdict
from sae_teach.models import FayHerriotFit, ModelFit


def check_areas(result: Result, direct: Result | None = None) -> Check:
    """Brown's test: are the gaps from the direct estimates no larger than the errors allow?

    The sum of (direct - estimate)² / (psi + mse) is compared with a chi-squared distribution,
    with a degree of freedom for each sampled area. A transformed Fay-Herriot model is compared
    on the scale that was fitted, where psi does not follow y. The test is lenient to any
    estimate that leans on the direct one.

    Parameters
    ----------
    result : AreaEstimates or its table
    direct : AreaEstimates or its table, optional
        The direct estimates, with a usable ``mse``: smooth it if the samples are small. By
        default, the columns ``direct`` and ``psi`` of the result.

    Examples
    --------
    >>> table = pd.DataFrame({"estimate": 5, "mse": 1, "direct": [3, 5, 9], "psi": 3})
    >>> check_areas(table).statistic
    5.0
    """
    table = _compared(result, direct, least=1)
    if direct is None and isinstance(result, FayHerriotFit) and result.transform is not None:
        working, used = result._working, result.table.index.isin(table.index)
        estimate = working.T._forward(table["estimate"].to_numpy() + working.T.shift)
        gap, psi = working.z[used] - estimate, working.psi[used]
        mse = result.table["transformed_mse"].to_numpy()[used] / working.stretch**2
    else:
        gap, psi = (table["direct"] - table["estimate"]).to_numpy(), table["psi"].to_numpy()
        mse = checks.numbers(table, "mse", table.index)
    z = gap / np.sqrt(psi + mse)
    return verdict(
        "areas", tr("Area by area"),
        z @ z, chdtrc(len(z), z @ z), table[["direct", "estimate"]].assign(z=z),
        tr(
            "The squared gaps from the direct estimates add up to {total:,.1f}, where right "
            "estimates would give about {count:,} or less",
            total=z @ z,
            count=len(z)
        ),
        tr("Look at the areas with the largest z."), _caveat_if_fitted_to_these(result),
    )  # fmt: skip


def check_slope(result: Result, direct: Result | None = None) -> Check:
    """Regress the direct estimates on the model's. Do they scatter around the line of equality?

    A shrunken estimate holds a share gamma of the direct one's error, which steepens the line
    even when the model is right. The test allows for that. It is of level and slope together,
    by least squares, and never weights an area by its psi. The arguments are those of
    `check_areas`. The table has the line's ``level``, which is the mean direct estimate, and its
    ``slope``: each as ``found`` and as ``expected``.

    >>> table = pd.DataFrame({"estimate": range(8), "direct": range(0, 16, 2), "psi": 1})
    >>> check_slope(table).passed
    False
    """
    table = _compared(result, direct, least=5)
    y, estimate = table["direct"].to_numpy(), table["estimate"].to_numpy()
    shared = _shared_error(result, table)
    # In these units the two columns are orthonormal. A constant model has a level and no slope.
    spread = estimate.std() if np.ptp(estimate) > 1e-10 * np.abs(estimate).max() else np.inf
    X = np.column_stack([np.ones(len(y)), (estimate - estimate.mean()) / spread])
    expected = np.array([0, shared.mean() / spread])
    b = X.T @ (y - estimate) / len(y)
    k = 2 if np.isfinite(spread) else 1

    def test(variances: FloatArray) -> float:
        covariance = (X.T * variances) @ X / len(y) ** 2
        return float((b - expected) @ np.linalg.pinv(covariance) @ (b - expected) / k)

    # Each gap's variance, as the scatter shows it and as the errors claim. Shrinkage narrows the
    # scatter and a poor psi spoils the claim, so a line is rejected only if both reject it.
    leverage = np.minimum(np.sum(X**2, axis=1) / len(y), 0.99)
    seen = ((y - estimate - X @ b) / (1 - leverage)) ** 2
    claimed = table["psi"].to_numpy() + shared
    statistic = min(test(seen + 1e-9 * claimed), test(claimed))
    line = pd.DataFrame(
        {
            "found": [y.mean(), 1 + b[1] / spread],
            "expected": [estimate.mean(), 1 + expected[1] / spread],
        },
        ["level", "slope"],
    )[:k]
    means = {"direct": number_text(y.mean()), "model": number_text(estimate.mean())}
    found = tr("The direct estimates average {direct} against {model}", **means)
    if k == 2:
        found = tr(
            "The direct estimates average {direct} against {model}, with a slope of {slope:.2f} "
            "where {expected:.2f} is expected",
            **means, slope=line["found"]["slope"], expected=line["expected"]["slope"],
        )  # fmt: skip
    return verdict(
        "slope", tr("Direct on model"),
        statistic, fdtrc(k, len(y) - k, statistic), line, found,
        tr(
            "The estimates are too high or too low, overall or at one end. Look at the scatter "
            "plot."
        ),
        _caveat_if_fitted_to_these(result),
    )  # fmt: skip


def _caveat_if_fitted_to_these(result: Result) -> str:
    fitted = isinstance(result, ModelFit) and "psi" in result.table
    return tr("A model fitted to these direct estimates nearly always passes.") if fitted else ""


def _compared(result: Result, direct: Result | None, least: int) -> pd.DataFrame:
    """The result's rows for the areas with a sampling error, with ``direct`` and ``psi``."""
    table, areas = table_of(result)
    table = table.set_axis(areas)
    if direct is not None:
        own, sampled = table_of(direct)
        checks.positions(sampled, areas, tr("The result"))
        given = {"direct": checks.column(own, "estimate"), "psi": checks.column(own, "mse")}
        table = table.assign(**{name: each.reindex(areas) for name, each in given.items()})
    elif not {"direct", "psi"} <= set(table):
        raise ValueError("The result has no columns direct and psi. Pass the direct estimates too.")
    y, psi, mse = (
        checks.numbers(table, name, areas, missing=True) if name in table else np.nan
        for name in ("direct", "psi", "mse")
    )
    used = ~np.isnan(y) & ~(np.equal(psi, 0) & np.equal(mse, 0) & (table["estimate"] == y))
    used = np.asarray(used)
    if not (direct is None and isinstance(result, FayHerriotFit)):  # whose psi can be 0 at a 0
        checks.refuse(
            used & ~np.greater(psi, 0),
            areas,
            "The direct estimate's variance is zero, negative or missing for {where}. See "
            "smooth_variances.",
        )
    if used.sum() < least:
        raise ValueError(
            tr(
                "This check needs {least} or more areas with a sampling error, and there are "
                "{found}.",
                least=least,
                found=used.sum(),
            )
        )
    table = table.assign(direct=y, psi=psi)[used]
    return table.assign(estimate=checks.numbers(table, "estimate", areas[used]))


def _shared_error(result: Result, table: pd.DataFrame) -> FloatArray:
    """The covariance of each estimate with its direct estimate's error: gamma psi."""
    psi = table["psi"].to_numpy()
    if isinstance(result, FayHerriotFit) and result.transform is not None:
        working, used = result._working, result.table.index.isin(table.index)
        z, sd = working.model.estimate[used], np.sqrt(working.psi[used])
        psi = ((working.T.inverse(z + sd) - working.T.inverse(z - sd)) / 2) ** 2
        psi = np.where(np.isfinite(psi), psi, table["psi"])
    if "gamma" in table:
        return table["gamma"].to_numpy() * psi
    # A model with no single gamma: for a best predictor the covariance is about its mse.
    from_model = isinstance(result, ModelFit) or "g1" in table
    return np.fmin(table["mse"].to_numpy(), psi) if from_model else 0 * psi
