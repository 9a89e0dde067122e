"""Score an answer against the truth, and against what the reference analyses achieved."""

from dataclasses import dataclass, field
from textwrap import fill
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from sae_teach._language import phrase, tr
from sae_teach._results import AreaEstimates
from sae_teach.course._results_log import log_result
from sae_teach.course.cases.submitted import check_answer
from sae_teach.course.cases.world import Trouble

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PRICE_OF_A_MISS = 2 / 0.05  # for 95% intervals: Gneiting and Raftery's interval score
YOURS, CAREFUL = phrase("Yours"), phrase("Careful analysis")
RECIPE, DIRECT = phrase("Default recipe"), phrase("Direct estimates")


class Accuracy(NamedTuple):
    """Means over the areas."""

    rmse: float
    coverage: float
    width: float
    interval_score: float


def accuracy(table: pd.DataFrame, truth: pd.Series) -> Accuracy:
    estimate, lower, upper = table.loc[truth.index, ["estimate", "lower", "upper"]].to_numpy().T
    y = truth.to_numpy()
    with np.errstate(over="ignore"):
        miss = np.maximum(lower - y, 0) + np.maximum(y - upper, 0)
        width = float(np.mean(upper - lower))
        return Accuracy(
            rmse=float(np.sqrt(np.mean((estimate - y) ** 2))),
            coverage=float(np.mean(miss == 0)),
            width=width,
            interval_score=width + _PRICE_OF_A_MISS * float(miss.mean()),
        )


def blind_score(truth: pd.Series) -> float:
    """The best that one interval for all areas can score, if it is chosen with the truth."""
    lower, upper = np.quantile(truth, [0.025, 0.975], method="inverted_cdf")
    same = pd.DataFrame({"estimate": lower, "lower": lower, "upper": upper}, truth.index)
    return accuracy(same, truth).interval_score


@dataclass(frozen=True, repr=False, eq=False)
class Score:
    """How an answer to a case did. In a notebook it shows itself with a picture.

    Attributes
    ----------
    rmse, coverage : float
        Over the areas. The coverage is a fraction.
    interval_score : float
        The mean over the areas of the interval's width, plus 40 times the distance by which it
        misses the truth. Smaller is better.
    points : float
        From 0 to 100.
    comparison : DataFrame
        The same figures for the answer and for three reference analyses of the same sample.
    table : DataFrame
        For each area: ``estimate``, ``lower``, ``upper`` and ``truth``.
    """

    rmse: float
    coverage: float
    interval_score: float
    points: float
    comparison: pd.DataFrame
    table: pd.DataFrame
    _quantity: str = field(default="")
    _nothing: float = field(default=np.inf)  # the interval score that earns no points

    def __repr__(self) -> str:
        log_result("points", round(self.points))  # a score counts only once it is shown
        points = tr("{points:.0f} points of 100.", points=self.points)
        return f"{points}\n\n{self._shown().to_string()}\n\n{fill(self._reading(), 90)}"

    def figure(self) -> "Figure":
        """The intervals against the truth, and what the interval score is made of."""
        from sae_teach.course.cases._picture import picture

        return picture(self.table, self.comparison, self._quantity)

    def _ipython_display_(self) -> None:
        from IPython.display import display

        print(self)
        display(self.figure())

    def _shown(self) -> pd.DataFrame:
        shown = self.comparison.map(lambda v: f"{v:,.0f}" if 100 <= v < 1e9 else f"{v:#.3g}")
        shown["coverage"] = self.comparison["coverage"].map("{:.0%}".format)
        shown["points"] = self.comparison["points"].map("{:.0f}".format)
        headings = [tr("RMSE"), tr("Coverage"), tr("Width"), tr("Interval score"), tr("Points")]
        return shown.set_axis(headings, axis=1).rename(index=tr)

    def _reading(self) -> str:
        table = self.table
        high = int((table["lower"] > table["truth"]).sum())
        low = int((table["upper"] < table["truth"]).sum())
        zero = tr(
            "The points reach 0 at an interval score of {score:,.4g}, which is what one "
            "interval for all areas can achieve, or else 1.5 times the direct estimates' "
            "score.",
            score=self._nothing,
        )
        misses = tr(
            "Of your {count} intervals, {high} lie wholly above the truth and {low} wholly "
            "below it. Exact 95% intervals would miss about {expected:.0f} each way.",
            count=len(table),
            high=high,
            low=low,
            expected=0.025 * len(table),
        )
        sentences = [misses, self._about_the_reference(), zero if self.points < 50 else ""]
        return " ".join(filter(None, sentences))

    def _about_the_reference(self) -> str:
        """Why the careful analysis also misses, if it does."""
        coverage = float(self.comparison["coverage"][CAREFUL])
        if coverage >= 0.93:
            return ""
        return tr(
            "The careful analysis also covers only {coverage:.0%}, although its tables have no "
            "fault. Its model is estimated from this one sample. All areas share that model's "
            "error, so many can miss together, and the coverage varies from sample to sample. "
            "The model is also simpler than the truth, which can lower the coverage in any "
            "sample.",
            coverage=coverage,
        )


@dataclass(frozen=True, eq=False)
class Key:
    """All that a job keeps from the learner. It is enough to score an answer."""

    truth: pd.Series
    quantity: str
    fractions: bool
    references: dict[str, Accuracy]
    troubles: list[Trouble]

    @property
    def score_for_no_points(self) -> float:
        """The score at which the points reach 0."""
        return min(blind_score(self.truth), 1.5 * self.references[DIRECT].interval_score)

    def points(self, interval_score: float) -> float:
        """Straight lines, in the log of the score, between the references' points."""
        careful, recipe, direct = (
            self.references[name].interval_score for name in (CAREFUL, RECIPE, DIRECT)
        )
        worst = self.score_for_no_points
        anchors = [(careful, 100), (recipe, 50), (direct, 10), (worst, 0)]
        scores, points = zip(*(each for each in anchors if each[0] <= worst), strict=True)
        return float(np.interp(np.log(max(interval_score, careful)), np.log(scores), points))

    def score(self, answer: AreaEstimates | pd.DataFrame) -> Score:
        table = check_answer(answer, self.truth.index, fractions=self.fractions)
        yours = accuracy(table, self.truth)
        rows = {YOURS: yours, **self.references}
        comparison = pd.DataFrame(list(rows.values()), list(rows))
        comparison["points"] = comparison["interval_score"].map(self.points)
        points, table = self.points(yours.interval_score), table.assign(truth=self.truth)
        return Score(
            yours.rmse, yours.coverage, yours.interval_score, points, comparison, table,
            self.quantity, self.score_for_no_points,
        )  # fmt: skip
