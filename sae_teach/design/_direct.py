"""Direct estimates: each area from its own part of the sample."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._checks import Columns
from sae_teach._language import phrase, tr
from sae_teach._results import AreaEstimates, area_table
from sae_teach._types import BoolArray, FloatArray, IntArray
from sae_teach.design import intervals
from sae_teach.design._calibration import calibrated_variance, calibration_columns
from sae_teach.design._stages import Stage, design_variance, distinct, read_stages
from sae_teach.design.outcome import Answers, read_answers
from sae_teach.design.replicate_weights import (
    implied_psus,
    read_replicates,
    read_scales,
    replicate_variance,
)

_SMOOTH = phrase("Variance smoothing can supply one: see smooth_variances.")
_DESCRIPTIONS = {
    "mean": phrase("Direct estimates of the mean of {y}"),
    "total": phrase("Direct estimates of the total of {y}"),
}


def direct(
    sample: pd.DataFrame,
    y: str,
    *,
    area: Columns = None,
    weight: str = "weight",
    stratum: str | None = None,
    psu: Columns = None,
    fpc: Columns = None,
    statistic: str = "mean",
    lonely_psu: str = "fail",
    areas: Iterable[Hashable] | None = None,
    missing: str = "fail",
    interval: str = "normal",
    calibrated_on: Iterable[str | Sequence[str]] | None = None,
    replicate_weights: Iterable[str] | None = None,
    replicate_scale: str | float | Sequence[float] | None = None,
) -> AreaEstimates:
    """Estimate each area's mean (Hájek) or total (Horvitz-Thompson) from its own units.

    The total is the sum of w y, and the mean divides it by the sum of w. Variances are
    linearised and computed over the whole design, so pass the whole sample, never a subset.

    Parameters
    ----------
    sample : DataFrame
        One row per sampled unit.
    y, weight : str
        The columns with the outcome and the survey weight. A row with a weight of 0 stays in
        the design, and is in no estimate.
    area : str or list of str, optional
        The column with the area. Without it there is one area, "all". A list crosses its
        columns, as for state by sex, and the result is then indexed by all of them.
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
    missing : {"fail", "ignore"}
        What to do with a missing outcome: raise an error, or treat the row as one with a weight
        of 0. Never delete such rows yourself: a PSU can go with them, which changes the variance.
    interval : {"normal", "t", "logit", "beta"}
        The estimate ± 1.96 standard errors; or ± t, with the area's PSUs less its strata as
        degrees of freedom. The last two are for a 0/1 outcome: a t interval for the log odds,
        and Korn and Graubard's, which alone has a width at a rate of 0 or 1.
    calibrated_on : list, optional
        The columns whose totals the weights were calibrated to. The estimates stay the same, and
        their variances allow for it. Text holds categories, and numbers hold amounts. Write
        ``"C(age)"`` for categories that are coded as numbers, and ``["sex", "age"]`` inside the
        list for every combination of two. The population's size is taken to be among the totals.
    replicate_weights : list of str, optional
        Columns of weights that stand for the whole design, so give no `stratum`, `psu`, `fpc` or
        `calibrated_on`. The variance is c Σ (a replicate's estimate - the estimate)². Rows whose
        weights rise and fall together count as one PSU.
    replicate_scale : float, list or {"jk1", "brr", "fay", "bootstrap", "sdr"}
        That c, or one for each replicate. For R replicates the names give (R - 1)/R, 1/R, 4/R,
        1/(R - 1) and 4/R. "fay" is for a factor of 0.5. Take it from the survey's documentation.

    Returns
    -------
    AreaEstimates
        With the extra columns ``n``, ``n_psu`` and ``N_hat`` (the sum of the weights), which
        leave out the rows that do not count; and ``df`` unless the interval is normal. A mean
        that rests on one PSU has no ``mse``, unless that PSU is self-representing. A rate's
        interval is kept within 0 and 1.

    Examples
    --------
    >>> import sae_teach as sae
    >>> sample = sae.load("schools_cluster")
    >>> result = direct(sample, "score", area="type", psu="district", fpc="fpc")
    >>> result.table["estimate"].round(1).to_dict()
    {'elementary': 648.9, 'high': 618.6, 'middle': 631.4}
    """
    checks.one_of("statistic", statistic, ["mean", "total"])
    checks.one_of("interval", interval, ["normal", "t", "logit", "beta"])
    answers = read_answers(sample, y, area, weight, missing)
    index, d, values, w = answers
    if replicate_weights is None:
        if replicate_scale is not None:
            raise ValueError("replicate_scale needs replicate_weights.")
        stages = read_stages(sample, stratum, psu, fpc, lonely_psu)
    else:
        if stratum or psu or fpc or calibrated_on is not None:
            raise ValueError(
                "Replicate weights stand for the whole design. Give them, or else stratum, psu, "
                "fpc and calibrated_on, and not both."
            )
        replicates = read_replicates(sample, replicate_weights, w)
        scales = read_scales(replicate_scale, len(replicates))
        unit = implied_psus(replicates, w)
        count = np.array([unit.max() + 1])
        stages = [Stage(unit, np.zeros(count[0], dtype=np.intp), count, np.zeros(1))]
    is_rate = statistic == "mean" and answers.is_yes_or_no
    if interval in ("logit", "beta") and not is_rate:
        raise ValueError(
            f'interval="{interval}" is for a rate: the mean of a column of 0s and 1s. The '
            f'{statistic} of {y!r} is not one. Use interval="t".'
        )

    n, N_hat = answers.total(answers.counted), answers.total(w)
    z = w * values
    estimate = np.where(n > 0, answers.total(z), np.nan)
    if statistic == "mean":
        estimate /= N_hat
        residual = values - estimate[d]
        # Identical values must give a variance of exactly 0, not rounding noise.
        residual[np.abs(residual) <= 1e-13 * np.abs(values)] = 0
        z = np.where(answers.counted, w * residual / N_hat[d], 0)
    if replicate_weights is None:
        variance = design_variance(z, d, stages, lonely_psu)
        variance[np.sqrt(variance) <= 1e-13 * answers.total(np.abs(z))] = 0  # so must equal PSUs
    else:
        variance = replicate_variance(answers, estimate, replicates, scales, statistic)
    if calibrated_on is not None:  # a row with no outcome was calibrated too
        every = checks.weights(sample, weight, sample.index, blank=True)
        X = calibration_columns(sample, calibrated_on, every > 0)
        variance = calibrated_variance(variance, z, d, X, every, stages, lonely_psu)

    n_psu = distinct(d, stages[0].unit, answers.counted)
    units, df = _replication(answers, stages, n_psu)
    if replicate_weights is not None:
        df = np.minimum(df, len(replicates) - 1)
    exact = _counted_in_full(answers, stages)
    alone = (units == 1) & ~exact & (statistic == "mean")
    variance[alone | (n == 0)] = np.nan

    ends = _ends(interval, estimate, variance, df, answers)
    table = area_table(index, estimate, variance, ends, n=n.astype(int), n_psu=n_psu, N_hat=N_hat)
    table.loc[exact, "lower"] = table.loc[exact, "upper"] = estimate[exact]
    if is_rate:
        table[["lower", "upper"]] = table[["lower", "upper"]].clip(0, 1)
    if interval != "normal":
        table["df"] = df

    listed = table if areas is None else _with_every_area(table, areas)
    _remark_on_gaps(index, y, n == 0, alone)
    checks.warn_if_one_weight_dominates(w, weight)
    advice = (
        tr('interval="beta" gives such a rate an interval of positive width.')
        if is_rate
        else tr(_SMOOTH)
    )
    intervals.remark_on_zero_width(table, y, exact, advice)
    intervals.remark_on_negative_limits(table, y, values)
    return AreaEstimates(listed, tr(_DESCRIPTIONS[statistic], y=y), _statistic=statistic)


def _replication(
    answers: Answers, stages: Sequence[Stage], n_psu: IntArray
) -> tuple[IntArray, FloatArray]:
    """How many units each area's variance rests on, and its degrees of freedom.

    They are its PSUs, and its PSUs less its strata. A self-representing PSU was not drawn but
    taken, so an area with no other PSUs counts the units drawn within those instead.
    """
    d, counted, first = answers.d, answers.counted, stages[0]
    units, df = n_psu, n_psu - distinct(d, first.group[first.unit], counted)
    if len(stages) == 2:
        taken = answers.total(counted & ~first.certain) == 0
        within = distinct(d, stages[1].unit, counted)
        units, df = np.where(taken, within, units), np.where(taken, within - n_psu, df)
    return units, np.where(n_psu > 0, np.maximum(df, 1), np.nan)


def _counted_in_full(answers: Answers, stages: Sequence[Stage]) -> BoolArray:
    """The areas made of whole strata, in which everybody was taken and everybody counts."""
    sure = answers.counted & np.all([stage.certain for stage in stages], axis=0)
    if sure.any():
        stratum = stages[0].group[stages[0].unit]
        sure &= (distinct(stratum, answers.d, np.ones_like(sure)) == 1)[stratum]
    return answers.total(~sure) == 0


def _ends(
    interval: str, estimate: FloatArray, variance: FloatArray, df: FloatArray, answers: Answers
) -> intervals.Ends | None:
    if interval == "t":
        return intervals.t_interval(estimate, variance, df)
    if interval == "logit":
        return intervals.logit_interval(estimate, variance, df)
    if interval == "beta":
        with np.errstate(invalid="ignore"):
            n_kish = answers.total(answers.w) ** 2 / answers.total(answers.w**2)
        n = answers.total(answers.counted)
        return intervals.beta_interval(estimate, variance, df, n, n_kish)
    return None


def _remark_on_gaps(areas: pd.Index, y: str, empty: BoolArray, alone: BoolArray) -> None:
    if empty.any():
        checks.warn(
            tr(
                "Every row has a missing {y!r} or a weight of 0 for {where}, so there is no "
                "estimate.",
                y=y,
                where=checks.naming(areas, empty),
            )
        )
    if alone.any():
        checks.warn(
            tr(
                "The mean of {y!r} rests on one unit or PSU for {where}, so its mse is missing. "
                "{advice}",
                y=y,
                where=checks.naming(areas, alone),
                advice=tr(_SMOOTH),
            )
        )


def _with_every_area(table: pd.DataFrame, areas: Iterable[Hashable]) -> pd.DataFrame:
    if isinstance(areas, str | pd.DataFrame):
        raise ValueError("areas must be a list of area codes, such as population['county'].")
    wanted = pd.Index(list(areas))
    if table.index.nlevels != wanted.nlevels:
        parts = checks.listing(table.index.names)
        raise ValueError(f"Each code in areas needs one part for each column of area: {parts}.")
    wanted = wanted.set_names(table.index.names).unique()
    if wanted.to_frame().isna().any(axis=None):
        raise ValueError(tr("areas holds a missing code. Fill it in."))
    checks.refuse(
        ~table.index.isin(wanted),
        table.index,
        "areas has no entry for {where}. Add them, or make the spelling and the type of the codes "
        "agree.",
    )
    counts = table[["n", "n_psu", "N_hat"]].reindex(wanted, fill_value=0)
    return table.reindex(wanted).assign(**counts)
