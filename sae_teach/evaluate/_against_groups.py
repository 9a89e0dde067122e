"""Checks that compare large groups, for which the survey alone is precise."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtri, stdtr

from sae_teach import _checks as checks
from sae_teach._language import phrase, tr
from sae_teach._results import AreaEstimates
from sae_teach._types import FloatArray, IntArray
from sae_teach.design import direct as direct_estimates
from sae_teach.evaluate._tables import Result, in_order, table_of
from sae_teach.evaluate._verdict import Check, verdict

# By the side of the largest gap, and by whether it is one of several.
_TOTALS = {
    ("above", False): phrase(
        "Added up, the estimates are {z:.1f} standard errors above the direct estimate"
    ),
    ("above", True): phrase(
        "Added up, the estimates are {z:.1f} standard errors above the direct estimate in "
        "{group}, the furthest of {count} groups"
    ),
    ("below", False): phrase(
        "Added up, the estimates are {z:.1f} standard errors below the direct estimate"
    ),
    ("below", True): phrase(
        "Added up, the estimates are {z:.1f} standard errors below the direct estimate in "
        "{group}, the furthest of {count} groups"
    ),
}
_COVARIATES = {
    ("above", False): phrase(
        "The survey's mean of {name} is {z:.1f} standard errors above the census's"
    ),
    ("above", True): phrase(
        "The survey's mean of {name} is {z:.1f} standard errors above the census's, the furthest "
        "of {count} covariates or levels"
    ),
    ("below", False): phrase(
        "The survey's mean of {name} is {z:.1f} standard errors below the census's"
    ),
    ("below", True): phrase(
        "The survey's mean of {name} is {z:.1f} standard errors below the census's, the furthest "
        "of {count} covariates or levels"
    ),
}


def check_totals(
    result: Result,
    direct: Result | None = None,
    *,
    size: pd.Series | None = None,
    group: pd.Series | None = None,
    statistic: str | None = None,
) -> Check:
    """Add the estimates up over large groups, and compare them with the direct estimates.

    Each gap is divided by the direct estimate's standard error, giving z. The test compares the
    sum of the squares of z with a chi-squared distribution. Benchmarking to these totals would
    make the gaps 0, so check first.

    Parameters
    ----------
    result : AreaEstimates or its table
    direct : AreaEstimates or its table, optional
        The result of `direct` for the groups, or for the whole survey if there is no `group`.
        Without it, the columns ``direct`` and ``psi`` of the result are added up instead, over
        the sampled areas only, as if they were independent.
    size : Series, optional
        Each area's population, if the estimates are means. Leave it out if they are totals.
    group : Series, optional
        The group that each area belongs to. Choose the groups without looking at the survey,
        and large enough to have some 30 PSUs each.
    statistic : {"mean", "total"}, optional
        What `direct` holds. A result says so itself, but with `size` a plain table does not.

    Returns
    -------
    Check
        Its table has each group's ``direct``, ``std_error``, ``model`` and ``z``.

    Examples
    --------
    >>> model = pd.DataFrame({"estimate": [10.0, 20.0]})
    >>> survey = pd.DataFrame({"estimate": [11.0], "mse": [0.25]}, index=["all"])
    >>> check = check_totals(model, survey, size=pd.Series([300, 100]), statistic="mean")
    >>> check.table.loc["all"].tolist()
    [11.0, 0.5, 12.5, 3.0]
    """
    table, areas = table_of(result)
    estimate = checks.numbers(table, "estimate", areas)
    statistic = _means_or_totals(direct, size, statistic)
    N: FloatArray = np.ones(len(areas))
    if size is not None:
        N = checks.positive(in_order(areas, size, "size"), "size", areas)
    members = table if group is None else in_order(areas, group, "group")
    g, names = checks.groups(members, None if group is None else "group", "group")
    if direct is None and "psi" not in table:
        raise ValueError(
            tr(
                "These estimates carry no sampling variances. Give direct, the survey's own "
                "estimates for the groups or for the whole."
            )
        )
    if direct is None:
        N = N * checks.column(table, "direct").notna().to_numpy()
    if statistic == "mean":
        N = N / np.where(N > 0, np.bincount(g, N)[g], 1)

    y, variance, df = (
        _added_up(table, areas, g, N) if direct is None else _for_groups(direct, names)
    )
    kept = ~np.isnan(y) & (variance > 0)
    if not kept.all():
        if not kept.any():
            raise ValueError(
                tr(
                    "There is no direct estimate with a standard error for {where}. Use larger "
                    "groups.",
                    where=checks.naming(names, ~kept),
                )
            )
        checks.warn(
            tr(
                "There is no direct estimate with a standard error for {where}, which the check "
                "leaves out.",
                where=checks.naming(names, ~kept),
            )
        )
    names, y, df = names[kept], y[kept], df[kept]
    model, error = np.bincount(g, N * estimate)[kept], np.sqrt(variance[kept])
    z = (model - y) / error
    # A standard error from few PSUs is itself uncertain, which Student's t allows for.
    squares = np.sum(ndtri(stdtr(df, -np.abs(z))) ** 2)
    worst = int(np.argmax(np.abs(z)))
    found = tr(
        _TOTALS["above" if z[worst] > 0 else "below", len(names) > 1],
        z=abs(z[worst]), group=checks.listing([names[worst]]), count=len(names),
    )  # fmt: skip
    return verdict(
        "totals", tr("Against direct totals"),
        squares, chdtrc(len(names), squares),
        pd.DataFrame({"direct": y, "std_error": error, "model": model, "z": z}, names), found,
        tr("That points to a bias. Look at the covariates, the scale and the populations."),
    )  # fmt: skip


def _means_or_totals(direct: Result | None, size: pd.Series | None, statistic: str | None) -> str:
    if statistic is None and isinstance(direct, AreaEstimates):
        statistic = direct._statistic
    if statistic is None:
        if size is None:
            return "total"
        if direct is None:
            return "mean"
        raise ValueError(
            'Does direct hold means or totals? Choose statistic="mean" or statistic="total", or '
            "pass the result itself and not its .table."
        )
    checks.one_of("statistic", statistic, ["mean", "total"])
    if statistic == "mean" and size is None:
        raise ValueError(tr("The direct estimates are means, so size must give the populations."))
    return statistic


def _added_up(
    table: pd.DataFrame, areas: pd.Index, g: IntArray, N: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    s = N > 0
    y, psi = (checks.numbers(table[s], name, areas[s]) for name in ("direct", "psi"))
    sums, variances = (
        np.bincount(g[s], each, g.max() + 1).astype(float) for each in (N[s] * y, N[s] ** 2 * psi)
    )
    return sums, variances, np.full(len(sums), np.inf)


def _for_groups(direct: Result, names: pd.Index) -> tuple[FloatArray, FloatArray, FloatArray]:
    table, groups = table_of(direct)
    codes, wanted = groups.to_flat_index(), names.to_flat_index()
    checks.refuse(
        ~codes.isin(wanted),
        groups,
        "No area belongs to the direct estimate for {where}. direct needs one row for each value "
        "of group, or the one row 'all' without it.",
    )
    table = table.set_axis(codes).reindex(wanted)
    y, variance = (checks.numbers(table, name, names, missing=True) for name in ("estimate", "mse"))
    df = table["df"] if "df" in table else table["n_psu"] - 1 if "n_psu" in table else np.inf
    return y, variance, np.maximum(np.broadcast_to(df, len(names)), 1)


def check_covariates(
    sample: pd.DataFrame,
    population: pd.DataFrame,
    covariates: Iterable[str],
    *,
    size: str | None = None,
    **design: Any,
) -> Check:
    """Compare each covariate's mean in the survey with its mean in the census.

    A unit-level model is fitted to the survey and applied to the census, so a covariate must
    mean the same in both. The p-value is that of the largest gap, allowing for their number.

    Parameters
    ----------
    sample, population : DataFrame
        The population has one row per unit; or one per area, with its means and `size`.
    covariates : list of str
        Columns of both. One of text or categories is compared level by level.
    size : str, optional
        The column of `population` with each row's number of units.
    **design
        `weight`, `stratum`, `psu` and the like, as for `direct`.

    Returns
    -------
    Check
        Its table has each covariate's ``survey`` mean, ``std_error``, ``census`` mean and ``z``.

    Examples
    --------
    >>> import sae_teach as sae
    >>> sample, census = sae.load("schools_stratified"), sae.load("schools")
    >>> check_covariates(sample, census, ["meals"], stratum="type").passed
    True
    """
    checks.table(sample, "sample")
    checks.table(population, "population")
    names = [covariates] if isinstance(covariates, str) else list(covariates)
    if not names or {"area", "statistic", "interval"} & set(design):
        raise ValueError("Name one or more covariates, and no area, statistic or interval.")
    counts = None if size is None else checks.weights(population, size, population.index)
    # A row with a weight of 0, such as a refusal, needs no covariates.
    counted = checks.weights(sample, design.get("weight", "weight"), sample.index) > 0
    rows, x = {}, np.zeros(len(sample))
    for name in names:
        for label, ours, census in _as_numbers(sample[counted], population, name, counts):
            x[counted] = ours
            with checks.quiet():
                own = direct_estimates(sample.assign(_x=x), "_x", interval="t", **design).table
            mean, variance, df = own.iloc[0][["estimate", "mse", "df"]]
            if np.isin(ours, (0, 1)).all() and 0 < census < 1:
                # A rare level can be absent from the sample, which then sees no variance.
                variance = np.maximum(variance, census * (1 - census) / own["n"].iloc[0])
            rows[label] = mean, np.sqrt(variance), census, df
    table = pd.DataFrame.from_dict(rows, "index", columns=["survey", "std_error", "census", "df"])
    if table["std_error"].isna().any():
        raise ValueError(tr("The sample has only one PSU, so it gives no standard errors."))
    same = np.isclose(table["survey"], table["census"], rtol=1e-9, atol=0)
    table["z"] = ((table["survey"] - table["census"]) / table["std_error"]).mask(same, 0)
    each = 2 * stdtr(table.pop("df"), -table["z"].abs())
    worst = table["z"].abs().idxmax()
    z = float(table["z"][worst])
    found = _COVARIATES["above" if z > 0 else "below", len(table) > 1]
    return verdict(
        "covariates", tr("Survey against census"),
        abs(z), 1 - (1 - each.min()) ** len(table),
        table.rename_axis("covariate"),
        tr(found, name=worst, z=abs(z), count=len(table)),
        tr("Check its definition, its unit and its date in both, and the survey's weights."),
    )  # fmt: skip


def _as_numbers(
    sample: pd.DataFrame, population: pd.DataFrame, name: str, counts: FloatArray | None
) -> Iterator[tuple[str, FloatArray, float]]:
    """A covariate in the sample, and its mean in the census; or a 0/1 column for each level."""
    tables = sample, population
    if any(pd.api.types.is_numeric_dtype(checks.column(each, name)) for each in tables):
        ours, theirs = (checks.numbers(each, name, each.index) for each in tables)
        yield str(name), ours, float(np.average(theirs, weights=counts))
        return
    (own, own_levels), (codes, known) = (pd.factorize(checks.labels(each, name)) for each in tables)
    levels = pd.Index([*known, *own_levels], dtype=object).unique()
    own = levels.get_indexer(own_levels.astype(object))[own]
    totals = np.bincount(codes, counts, len(levels))
    for i in range(1 if len(levels) == 2 else 0, len(levels)):  # of two levels, one is enough
        yield f"{name} = {levels[i]}", 1.0 * (own == i), totals[i] / totals.sum()
