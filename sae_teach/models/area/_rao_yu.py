"""An area-level model for a survey that is repeated, and the changes that it finds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._results import AreaEstimates, area_table
from sae_teach._types import FloatArray, IntArray
from sae_teach._variances import sampling_variances
from sae_teach.models._formula import parse_formula, read_covariates, read_direct_estimates
from sae_teach.models._model_fit import ModelFit
from sae_teach.models.area.periods import (
    Prediction,
    estimate_parameters,
    predict_periods,
    sampling_covariance,
)

_FEWEST_PERIODS, _FEWEST_AREAS = 3, 5


@dataclass(frozen=True, repr=False, eq=False)
class RaoYuFit(ModelFit):
    """A fitted Rao-Yu model.

    Attributes
    ----------
    table : DataFrame
        Indexed by area and period. The standard columns, then ``direct``, ``psi``, ``synthetic``,
        and the parts of the ``mse``, which is ``g1`` + ``g2`` + 2 ``g3``.
    sigma2_u, sigma2_period : float
        The variances of an area's permanent effect, and of its effect in one period.
    rho : float
        The correlation between the second kind of effect in two successive periods.
    """

    sigma2_period: float
    rho: float
    _areas: pd.Index
    _periods: pd.Index
    _prediction: Prediction

    def _parameters(self) -> list[str]:
        more = f"sigma2_period = {self.sigma2_period:.4g}, rho = {self.rho:.3f}"
        return [f"{super()._parameters()[0]}, {more}"]

    def _size(self) -> str:
        areas, sampled = len(self._prediction.estimate), self.table["direct"].count()
        return tr(
            "{areas:,} areas and {periods} periods, with {sampled:,} direct estimates",
            areas=areas,
            periods=len(self._periods),
            sampled=sampled,
        )

    def change(self, start: float, end: float) -> AreaEstimates:
        """Each area's value in the period `end`, minus its value in `start`.

        The MSE allows for the correlation between the two estimates' errors. The table has the
        same columns as the fit's. Its ``cv`` is missing, since a change may well be near 0.
        """
        for period in (start, end):
            if not checks.is_number(period) or period not in self._periods:
                raise ValueError(
                    f"{period!r} is not one of the periods: {checks.listing(self._periods, 30)}."
                )
        if start == end:
            raise ValueError("A change needs two different periods.")
        areas, periods = self._areas, self._periods.to_numpy(float)
        before, after = (self.table.xs(each, level=1).reindex(areas) for each in (start, end))
        checks.refuse(
            (before["estimate"] + after["estimate"]).isna().to_numpy(), areas,
            "The data had no row in one of those periods for {where}. Add that row, with its "
            "covariates and a missing direct estimate, and fit again.",
        )  # fmt: skip
        a = 1.0 * (periods == end) - (periods == start)
        g1, g2, g3 = (np.maximum(part @ a @ a, 0) for part in self._prediction[1:4])
        correlation = self._options["error_correlation"] ** np.ptp(np.flatnonzero(a))
        shared = correlation * np.sqrt(before["psi"] * after["psi"])
        gap = after - before
        table = area_table(
            areas, gap["estimate"].to_numpy(), g1 + g2 + 2 * g3, direct=gap["direct"],
            psi=before["psi"] + after["psi"] - 2 * shared, synthetic=gap["synthetic"],
            g1=g1, g2=g2, g3=g3,
        )  # fmt: skip
        description = tr(
            "Changes from {start} to {end}. {description}",
            start=start,
            end=end,
            description=self.description,
        )
        return AreaEstimates(table.assign(cv=np.nan), description, _statistic="change")


def rao_yu(
    data: pd.DataFrame,
    formula: str,
    *,
    variance: str | float,
    area: str,
    period: str,
    error_correlation: float = 0.0,
) -> RaoYuFit:
    """Fit the Rao-Yu model by REML, so that each area borrows from its own other periods.

    The truth is x'beta + u + v. An area's effect u never changes. Its effect v is a stationary
    autoregression: v = rho × (the period before's v) + a new shock. Use the result's `change` for
    the difference between two periods.

    Parameters
    ----------
    data : DataFrame
        One row per area and period. A row whose direct estimate is missing is predicted.
    formula : str
        Such as ``"y ~ x + C(year)"``. The last term gives each period a mean of its own. Without
        it, the covariates must explain any change that all the areas share.
    variance : str or float
        The sampling variance, as for `fay_herriot`.
    area, period : str
        The periods are evenly spaced numbers, such as years. Three or more need a sample.
    error_correlation : float
        The correlation between an area's sampling errors in two successive periods. It is 0 for
        independent samples, and above 0 if they share households or PSUs. For periods that are k
        apart, its k-th power is used.

    Notes
    -----
    The arithmetic is in ``sae.models.area.predict_periods??``, and lesson 23 builds it by hand.

    Examples
    --------
    >>> import sae_teach as sae
    >>> rates = sae.load("unemployment").query("year >= 2000")
    >>> fit = rao_yu(rates, "rate ~ C(year)", variance=0.05, area="state", period="year")
    >>> len(fit.table), len(fit.change(2003, 2004).table)
    (240, 48)
    """
    if not (checks.is_number(error_correlation) and 0 <= error_correlation < 1):
        raise ValueError(
            f"error_correlation must be 0 or more, and under 1; got {error_correlation!r}."
        )
    checks.table(data, "data")
    checks.column(data, area)  # one column, and not a list
    rows = checks.labels(data, [area, period])
    checks.refuse(
        rows.duplicated(),
        rows,
        "There are duplicate rows for {where}. Each area needs at most one row for each period.",
    )
    parsed = parse_formula(formula, data)
    direct = read_direct_estimates(data, parsed.outcome, rows)
    sampled = ~np.isnan(direct)
    d, areas = checks.groups(data, area)
    t, periods = _read_periods(data, period, d, sampled)
    psi = sampling_variances(data, variance, rows, direct, np.zeros(len(rows), bool))
    covariates = read_covariates(data, parsed, rows, sampled, spare=4, row="row")

    def stacked(values: FloatArray, absent: float) -> FloatArray:
        found = np.full((len(areas), len(periods), *values.shape[1:]), absent)
        found[d, t] = values
        return found

    y, X = stacked(direct, np.nan), stacked(covariates.X, 0.0)
    Psi = sampling_covariance(stacked(psi, np.nan), error_correlation)
    (sigma2_u, sigma2_period, rho), converged = estimate_parameters(y, X, Psi)
    if not converged:
        checks.warn(tr("The search for the variances did not converge. Try a simpler model."))
    elif sigma2_period == 0:
        checks.warn(
            tr(
                "sigma2_period is estimated at 0, so every area changes just as the regression "
                "does. If the areas' changes do differ, their intervals are too short."
            )
        )
    found = predict_periods(y, X, Psi, sigma2_u, sigma2_period, rho)
    g1, g2, g3 = (part[d, t, t] for part in (found.g1, found.g2, found.g3))
    table = area_table(
        rows, found.estimate[d, t], g1 + g2 + 2 * g3, direct=direct,
        psi=np.where(sampled, psi, np.nan), synthetic=covariates.X @ found.beta,
        g1=g1, g2=g2, g3=g3,
    )  # fmt: skip
    return RaoYuFit(
        table=table,
        description=tr("Rao-Yu model by REML: {formula}", formula=formula.strip()),
        sigma2_u=float(sigma2_u),
        **covariates.estimates(found.beta, found.Q),
        converged=converged,
        sigma2_period=float(sigma2_period),
        rho=float(rho),
        _areas=areas,
        _periods=periods,
        _prediction=found,
        _options={"error_correlation": error_correlation},
    )


def _read_periods(
    data: pd.DataFrame, period: str, d: IntArray, sampled: np.ndarray
) -> tuple[IntArray, pd.Index]:
    t, periods = checks.groups(data, period)
    if not pd.api.types.is_numeric_dtype(periods):
        raise ValueError(
            tr(
                "Column {period!r} must hold numbers, such as years. Number quarters or months 1, "
                "2, 3 and so on, through all the years.",
                period=period,
            )
        )
    steps = np.diff(periods.to_numpy(float))
    if len(steps) and (uneven := steps > steps.min() * 1.001).any():
        first = int(uneven.argmax())
        raise ValueError(
            tr(
                "The periods in {period!r} are not evenly spaced: {before} is followed by "
                "{after}. For a period with no survey, add rows with a missing direct estimate. "
                "Number quarters or months 1, 2, 3 and so on, through all the years.",
                period=period,
                before=periods[first],
                after=periods[first + 1],
            )
        )
    enough = int(np.sum(np.bincount(d, sampled) >= _FEWEST_PERIODS))
    if enough < _FEWEST_AREAS:
        raise ValueError(
            tr(
                "Too few periods: the model needs {areas} areas with a sample in {periods} or "
                "more periods, and there are {found}. With two periods, give the differences of "
                "the direct estimates to fay_herriot.",
                areas=_FEWEST_AREAS,
                periods=_FEWEST_PERIODS,
                found=enough,
            )
        )
    return t, periods
