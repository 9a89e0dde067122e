"""What a design costs or saves, against a simple random sample."""

from typing import Any

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._checks import Columns
from sae_teach._language import tr
from sae_teach._types import FloatArray
from sae_teach.design._direct import direct
from sae_teach.design._stages import read_stages
from sae_teach.design.outcome import read_answers


def design_effect(
    sample: pd.DataFrame,
    y: str,
    *,
    area: Columns = None,
    weight: str = "weight",
    replace: bool | None = None,
    **design: Any,
) -> pd.DataFrame:
    """Compare each area's mean with that of a simple random sample of the same size.

    Takes the arguments of `direct`. Returns ``n``, ``deff`` (the ratio of the two variances)
    and ``n_eff`` (n / deff). They are missing for an area with no variance to compare.

    The simple random sample is drawn without replacement, from as many units as the weights add
    up to. Weights that were scaled to a mean of 1 no longer tell that number, and then it is
    drawn with replacement. Set `replace` to make that choice yourself.

    >>> import sae_teach as sae
    >>> effect = design_effect(sae.load("schools_cluster"), "score", psu="district", fpc="fpc")
    >>> effect.round(1).loc["all"].tolist()
    [183.0, 9.3, 19.6]
    """
    if replace not in (None, True, False):
        raise ValueError(f"replace must be True, False or None; got {replace!r}.")
    with checks.quiet() as remarks:
        table = direct(sample, y, area=area, weight=weight, statistic="mean", **design).table
    for remark in remarks:
        if not isinstance(remark, checks.IntervalWarning):  # none is reported here
            checks.warn(str(remark))
    answers = read_answers(sample, y, area, weight, design.get("missing", "fail"))
    index, d, values, w = answers
    own = table.reindex(index)
    if replace is None:
        replace = _scaled(
            checks.weights(sample, weight, sample.index), weight, _implied(sample, design)
        )
    left = 1 if replace else 1 - own["n"] / own["N_hat"]
    if not replace and (short := (left < -1e-9).to_numpy()).any():  # type: ignore
        checks.warn(
            tr(
                "The weights add up to less than the sample for {where}, so there is no design "
                "effect. If they do not count the population, use replace=True.",
                where=checks.naming(index, short),
            )
        )
    squares = answers.total(w * (values - own["estimate"].to_numpy()[d]) ** 2)
    simple = left * squares / own["N_hat"] / (own["n"] - 1)
    varies = np.sqrt(squares / own["N_hat"]) > 1e-13 * own["estimate"].abs()
    deff = (own["mse"] / simple.where(varies & (simple > 0))).reindex(table.index)
    return table[["n"]].assign(deff=deff, n_eff=table["n"] / deff)


def _implied(sample: pd.DataFrame, design: dict[str, Any]) -> float | None:
    """The mean weight that the population counts imply, if there are any."""
    if not design.get("fpc"):
        return None
    stages = read_stages(sample, design.get("stratum"), design.get("psu"), design["fpc"], "adjust")
    return float(np.prod([1 / each.f[each.group[each.unit]] for each in stages], axis=0).mean())


def _scaled(weights: FloatArray, name: str, implied: float | None) -> bool:
    """Were the weights scaled? One that counts the population is never much below 1."""
    w = weights[weights > 0]
    if w.mean() <= 1.01 or (w.min() < 1 and abs(weights.mean() - 1) <= 0.01):
        return True
    if (w.min() < 1 and w.mean() < 2) or w.mean() < (implied / 3 if implied else 1.25):
        checks.warn(
            tr(
                "Column {name!r} has a mean of {mean:.2f}, so it seems to have been scaled. The "
                "comparison is with a sample drawn with replacement. Set replace=True or "
                "replace=False to choose.",
                name=name,
                mean=w.mean(),
            )
        )
        return True
    return False
