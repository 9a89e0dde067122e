"""Direct estimates: each area from its own part of the sample."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._results import AreaEstimates, area_table
from sae_teach.design._stages import Columns, design_variance, pairs, read_stages


def direct(
    sample: pd.DataFrame,
    y: str,
    *,
    area: str | None = None,
    weight: str = "weight",
    stratum: str | None = None,
    psu: Columns = None,
    fpc: Columns = None,
    statistic: str = "mean",
    lonely_psu: str = "fail",
    areas: Iterable[Hashable] | None = None,
) -> AreaEstimates:
    """Estimate each area's mean (Hájek) or total (Horvitz-Thompson) from its own units.

    The total is the sum of w y, and the mean divides it by the sum of w. Variances are
    linearised and computed over the whole design, so pass the whole sample, never a subset.

    Parameters
    ----------
    sample : DataFrame
        One row per sampled unit.
    y, weight : str
        The columns with the outcome and the survey weight.
    area : str, optional
        The column with the area. Without it there is one area, "all".
    stratum : str, optional
    psu : str or list of str, optional
        The primary sampling unit, or one column per stage (at most two). Without it each row
        is its own PSU.
    fpc : str or list of str, optional
        For each stage, the number of units in the population that it was drawn from.
    statistic : {"mean", "total"}
    lonely_psu : {"fail", "adjust", "certainty"}
        What to do with a stratum that has one sampled PSU, or a PSU with one sampled unit:
        raise an error; measure its deviation from 0; or let it add no variance.
    areas : iterable, optional
        Every area to list, in order. Those with no sample get ``n`` = 0 and no estimate.

    Returns
    -------
    AreaEstimates
        With the extra columns ``n``, ``n_psu`` and ``N_hat`` (the sum of the weights). A mean
        that rests on one PSU has no ``mse``.

    Examples
    --------
    >>> import sae_teach as sae
    >>> sample = sae.load("schools_cluster")
    >>> result = direct(sample, "score", area="type", psu="district", fpc="fpc")
    >>> result.table["estimate"].round(1).to_dict()
    {'elementary': 648.9, 'high': 618.6, 'middle': 631.4}
    """
    checks.table(sample, "sample")
    checks.one_of("statistic", statistic, ["mean", "total"])
    d, index = checks.groups(sample, area, "area")
    where = sample.index if area is None else index[d]
    values, w = checks.numbers(sample, y, where), checks.positive(sample, weight, where)
    stages = read_stages(sample, stratum, psu, fpc, lonely_psu)

    N_hat = np.bincount(d, w)
    z = w * values
    estimate = np.bincount(d, z).astype(float)
    if statistic == "mean":
        estimate /= N_hat
        residual = values - estimate[d]
        # Identical values must give a variance of exactly 0, not rounding noise.
        residual[np.abs(residual) <= 1e-13 * np.abs(values)] = 0
        z = w * residual / N_hat[d]
    variance = design_variance(z, d, stages, lonely_psu)

    n_psu = np.bincount(pairs(d, stages[0].unit)[1])
    if statistic == "mean" and (n_psu == 1).any():
        variance[n_psu == 1] = np.nan
        checks.warn(
            f"The mean of {y!r} rests on one unit or PSU for {index.name} "
            f"{checks.listing(index[n_psu == 1])}, so its mse is missing. "
            "Variance smoothing can supply one: see smooth_variances."
        )
    table = area_table(index, estimate, variance, n=np.bincount(d), n_psu=n_psu, N_hat=N_hat)
    if areas is not None:
        table = _list_all(table, areas)
    return AreaEstimates(table, f"Direct estimates of the {statistic} of {y}")


def design_effect(
    sample: pd.DataFrame, y: str, *, area: str | None = None, weight: str = "weight", **design: Any
) -> pd.DataFrame:
    """Compare each area's mean with that of a simple random sample of the same size.

    Takes the arguments of `direct`. Returns ``n``, ``deff`` (the ratio of the two variances)
    and ``n_eff`` (n / deff). They are missing for an area with no variance to compare.

    >>> import sae_teach as sae
    >>> effect = design_effect(sae.load("schools_cluster"), "score", psu="district", fpc="fpc")
    >>> effect.round(1).loc["all"].tolist()
    [183.0, 9.3, 19.6]
    """
    table = direct(sample, y, area=area, weight=weight, statistic="mean", **design).table
    d, index = checks.groups(sample, area, "area")
    own = table.reindex(index)
    values, w = (checks.numbers(sample, name, sample.index) for name in (y, weight))
    squares = np.bincount(d, w * (values - own["estimate"].to_numpy()[d]) ** 2)
    simple = (1 - own["n"] / own["N_hat"]) * squares / own["N_hat"] / (own["n"] - 1)
    deff = (own["mse"] / simple.where(simple > 0)).reindex(table.index)
    return table[["n"]].assign(deff=deff, n_eff=table["n"] / deff)


def _list_all(table: pd.DataFrame, areas: Iterable[Hashable]) -> pd.DataFrame:
    if isinstance(areas, str | pd.DataFrame):
        raise ValueError("areas must be a list of area codes, such as population['county'].")
    wanted = pd.Index(list(areas), name=table.index.name).unique()
    if wanted.hasnans:
        raise ValueError("areas holds a missing code. Fill it in or remove it.")
    advice = "Add them, or make the spelling and the type of the codes agree."
    checks.refuse(~table.index.isin(wanted), table.index, "areas has no entry", advice)
    counts = table[["n", "n_psu", "N_hat"]].reindex(wanted, fill_value=0)
    return table.drop(columns=counts.columns).reindex(wanted).join(counts)
