"""The scores of a simulation study."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._types import FloatArray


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
        If it changed from sample to sample, its mean.
    by_group : DataFrame
        If `group` was given, the scores in each group. These pool the group's estimates, so an
        area that is often missing counts less, and ``relative_bias`` divides by the mean truth.

    With several indicators, ``indicator`` is a further level of each table's index.
    """

    summary: pd.DataFrame
    by_area: pd.DataFrame
    estimates: dict[str, pd.DataFrame]
    truth: pd.Series
    by_group: pd.DataFrame = field(default_factory=pd.DataFrame)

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
        if self.summary.index.nlevels > 1:  # each indicator has its own unit
            parts = {name: _wins(rows) for name, rows in table.groupby("indicator", sort=False)}
            return pd.concat(parts, names=["indicator"])
        return _wins(table)

    def __repr__(self) -> str:
        samples = len(next(iter(self.estimates.values())))
        scores = self.summary[["bias", "rmse", "claimed_rmse", "coverage", "available"]]
        text = scores.to_string(float_format=lambda value: f"{value:.3g}")
        areas = len(self.truth) * len(self.estimates) // len(self.summary)
        size = tr("{samples:,} samples, {areas:,} areas", samples=samples, areas=areas)
        return f"{size}\n{text}"


def _wins(gains: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({"gain": gains.sum(), "areas_won": (gains > 0).sum()})


def study_of(
    records: Mapping[str, FloatArray],
    theta: FloatArray,
    areas: pd.Index,
    warned: Mapping[str, float],
    groups: np.ndarray | None = None,
    indicators: bool = False,
) -> Study:
    """Score records that hold, for each sample and area, the estimate, mse and interval.

    `theta` has a value for each area, or for each sample and area, as `groups` has a label. With
    `indicators`, the first level of `areas` is the indicator.
    """
    theta = np.broadcast_to(theta, next(iter(records.values())).shape[:2])
    by_area = pd.concat(
        {name: _scores(record, theta).set_axis(areas) for name, record in records.items()},
        names=["estimator"],
    )
    summary = _averaged(by_area, ["indicator", "estimator"] if indicators else ["estimator"])
    summary["warned"] = summary.index.get_level_values("estimator").map(warned)
    estimates = {name: pd.DataFrame(r[:, :, 0], columns=areas) for name, r in records.items()}
    truth = pd.Series(theta.mean(axis=0) if np.ptp(theta, axis=0).any() else theta[0], areas)
    by_group = pd.DataFrame()
    if groups is not None:
        which = areas.get_level_values(0) if indicators else pd.Index([""] * len(areas))
        by_group = pd.concat(
            {
                (indicator, label, name): _scores(record[chosen][:, None], theta[chosen][:, None])
                for indicator in which.unique()
                for label in pd.Categorical(groups.ravel()).categories
                if (chosen := (groups == label) & (which == indicator)).any()
                for name, record in records.items()
            },
            names=["indicator", "group", "estimator"],
        ).droplevel([-1] if indicators else [0, -1])
    return Study(summary, by_area, estimates, truth.rename("truth"), by_group)


def _averaged(by_area: pd.DataFrame, levels: list[str]) -> pd.DataFrame:
    """Each area counts equally. The two roots are taken after the mean."""
    squared = by_area.assign(claimed_rmse=by_area["claimed_rmse"] ** 2)
    mean = squared.groupby(levels, sort=False).mean()
    mean = mean.assign(rmse=np.sqrt(mean["mse"]), claimed_rmse=np.sqrt(mean["claimed_rmse"]))
    return mean.loc[mean.index.unique(0)]


def _scores(record: FloatArray, theta: FloatArray) -> pd.DataFrame:
    estimate, claimed, lower, upper = map(pd.DataFrame, np.moveaxis(record, 2, 0))
    error = estimate - theta
    mse, level = (error**2).mean(), np.abs(theta.mean(axis=0))
    covered = ((lower <= theta) & (theta <= upper)).astype(float)
    return pd.DataFrame(
        {
            "bias": error.mean(),
            "relative_bias": error.mean() / np.where(level == 0, np.nan, level),
            "mse": mse,
            "rmse": np.sqrt(mse),
            "claimed_rmse": np.sqrt(claimed.mean()),
            "coverage": covered.where(lower.notna() & upper.notna()).mean(),
            "available": estimate.notna().mean(),
        }
    )
