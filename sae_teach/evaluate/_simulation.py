"""Simulation studies: repeat the survey, and compare each estimate with the truth."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._progress import repeat
from sae_teach._results import AreaEstimates
from sae_teach._types import FloatArray, Seed
from sae_teach.design._intervals import about_an_interval

_RECORDED = ["estimate", "mse", "lower", "upper"]


@dataclass(frozen=True, repr=False, eq=False)
class Study:
    """The scores from `simulate`.

    Attributes
    ----------
    summary : DataFrame
        One row per estimator, each area counting equally: ``bias``, ``relative_bias``, ``mse``,
        ``rmse``, ``claimed_rmse`` (from the estimator's own ``mse``), ``coverage`` (of the
        intervals that it gave), ``available`` (the share of estimates that it gave) and
        ``warned`` (the share of samples on which it raised a `SmallAreaWarning`, or the draw
        raised one about anything but an interval).
    by_area : DataFrame
        The same scores, but for ``warned``, indexed by estimator and area.
    estimates : dict of DataFrame
        For each estimator, one row per sample and one column per area.
    truth : Series
    """

    summary: pd.DataFrame
    by_area: pd.DataFrame
    estimates: dict[str, pd.DataFrame]
    truth: pd.Series

    def score(self, name: str) -> pd.DataFrame:
        """One score, such as "rmse", with a row per area and a column per estimator."""
        checks.one_of("name", name, list(self.by_area.columns))
        return pd.DataFrame({key: self.by_area.loc[key, name] for key in self.estimates})

    def pairwise(self) -> pd.DataFrame:
        """Compare every estimator with every other.

        Indexed by the two. ``gain`` is how much lower the first one's RMSE is, summed over the
        areas, and ``areas_won`` the number of areas in which it is lower.
        """
        rmse = self.score("rmse")
        gains = {(a, b): rmse[b] - rmse[a] for a in rmse for b in rmse if a != b}
        table = pd.DataFrame(gains).rename_axis(columns=["estimator", "against"])
        return pd.DataFrame({"gain": table.sum(), "areas_won": (table > 0).sum()})

    def __repr__(self) -> str:
        samples = len(next(iter(self.estimates.values())))
        scores = self.summary[["bias", "rmse", "claimed_rmse", "coverage", "available"]]
        text = scores.to_string(float_format=lambda value: f"{value:.3g}")
        return f"{samples:,} samples, {len(self.truth):,} areas\n{text}"


def simulate(
    draw: Callable[[np.random.Generator], Any],
    estimators: Mapping[str, Callable[[Any], AreaEstimates | pd.DataFrame | pd.Series]],
    *,
    truth: pd.Series,
    replicates: int = 200,
    seed: Seed = None,
    progress: bool = True,
) -> Study:
    """Score any set of estimators against the truth, all on the same samples.

    Parameters
    ----------
    draw : callable
        Takes a random generator and returns a sample, in any form that the estimators accept.
    estimators : mapping
        Name to function. Each takes the sample and returns an `AreaEstimates`, a table like
        its ``.table``, or a Series of estimates indexed by area. An area left out or missing
        is not scored for that sample, and lowers ``available``.
    truth : Series
        Indexed by area.
    replicates : int
    seed : int or Generator, optional
    progress : bool

    Examples
    --------
    >>> truth = pd.Series({"a": 10.0, "b": 20.0})
    >>> study = simulate(lambda rng: truth + rng.normal(size=2),
    ...                  {"direct": lambda y: y, "constant": lambda y: 0 * y + 15},
    ...                  truth=truth, replicates=20, seed=1, progress=False)
    >>> study.score("bias")["constant"].to_dict()
    {'a': 5.0, 'b': -5.0}
    """
    replicates = checks.whole_number("replicates", replicates)
    if not isinstance(truth, pd.Series):
        raise ValueError("truth must be a Series indexed by area.")
    areas = checks.area_index(truth.to_frame("truth"), None)
    theta = checks.numbers(truth.to_frame("truth"), "truth", areas)
    if not isinstance(estimators, Mapping) or not estimators:
        raise ValueError("estimators must be a dictionary from a name to a function.")
    if not all(map(callable, [draw, *estimators.values()])):
        raise ValueError("draw and each estimator must be a function, not its result.")

    rng = np.random.default_rng(seed)
    records = {name: np.empty((replicates, len(areas), len(_RECORDED))) for name in estimators}
    warned: Counter[str] = Counter()
    for replicate in repeat(replicates, "Samples", progress):
        sample, remarks = _run(draw, rng, f"draw on sample {replicate + 1}")
        drawing_warned = not all(map(about_an_interval, remarks))
        for name, estimator in estimators.items():
            # A copy keeps one estimator from changing the sample that the next one sees.
            own = sample.copy() if isinstance(sample, pd.DataFrame | pd.Series) else sample
            result, remarks = _run(estimator, own, f"{name!r} on sample {replicate + 1}")
            records[name][replicate] = _align(result, areas, name)
            warned[name] += bool(remarks) or drawing_warned

    return study_of(records, theta, areas, {n: warned[n] / replicates for n in estimators})


def study_of(
    records: Mapping[str, FloatArray],
    theta: FloatArray,
    areas: pd.Index,
    warned: Mapping[str, float],
) -> Study:
    """Score records that hold, for each sample and area, the estimate, mse and interval."""
    by_area = pd.concat(
        {name: _scores(record, theta, areas) for name, record in records.items()},
        names=["estimator"],
    )
    summary = by_area.groupby("estimator", sort=False).mean()
    summary["rmse"] = np.sqrt(summary["mse"])
    claimed = (by_area["claimed_rmse"] ** 2).groupby("estimator", sort=False).mean()
    summary["claimed_rmse"] = np.sqrt(claimed)
    summary["warned"] = pd.Series(warned)
    estimates = {name: pd.DataFrame(r[:, :, 0], columns=areas) for name, r in records.items()}
    return Study(summary, by_area, estimates, pd.Series(theta, areas, name="truth"))


def _run(function: Callable[[Any], Any], argument: Any, doing: str) -> tuple[Any, list[str]]:
    """Call a function. Our own warnings are noted, not repeated hundreds of times."""
    try:
        with checks.quiet() as messages:
            result = function(argument)
    except Exception as error:
        error.add_note(f"This happened in simulate, while running {doing}.")
        raise
    return result, messages


def _align(result: object, areas: pd.Index, name: str) -> FloatArray:
    if isinstance(result, AreaEstimates):
        result = result.table
    columns: Any = {"estimate": result} if isinstance(result, pd.Series) else result
    if not isinstance(result, pd.Series | pd.DataFrame) or "estimate" not in columns:
        raise ValueError(
            f"Estimator {name!r} must return an estimator's result, a table with the column "
            f"'estimate', or a Series indexed by area. It returned a {type(result).__name__}."
        )
    rows: Any = slice(None)
    if not result.index.equals(areas):
        given = result.index.to_flat_index().rename("area")
        advice = "Index the estimates and the truth by the same codes, once each."
        checks.refuse(given.duplicated(), given, f"Estimator {name!r} gave two estimates", advice)
        rows = areas.to_flat_index().get_indexer(given)
        checks.refuse(rows < 0, given, f"Estimator {name!r} has no truth", advice)
    record = np.full((len(areas), len(_RECORDED)), np.nan)
    for j, column in enumerate(_RECORDED):
        if column in columns:
            record[rows, j] = columns[column].to_numpy(dtype=float, na_value=np.nan)
    return record


def _scores(record: FloatArray, theta: FloatArray, areas: pd.Index) -> pd.DataFrame:
    estimate, claimed, lower, upper = (
        pd.DataFrame(values, columns=areas) for values in np.moveaxis(record, 2, 0)
    )
    error = estimate - theta
    mse = (error**2).mean()
    covered = ((lower <= theta) & (theta <= upper)).astype(float)
    return pd.DataFrame(
        {
            "bias": error.mean(),
            "relative_bias": error.mean() / np.where(theta == 0, np.nan, np.abs(theta)),
            "mse": mse,
            "rmse": np.sqrt(mse),
            "claimed_rmse": np.sqrt(claimed.mean()),
            "coverage": covered.where(lower.notna() & upper.notna()).mean(),
            "available": estimate.notna().mean(),
        }
    )
