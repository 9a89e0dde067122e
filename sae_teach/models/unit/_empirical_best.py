"""Empirical best prediction of poverty, from a survey and a census of the same units."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from sae_teach import _checks as checks
from sae_teach._checks import Columns
from sae_teach._language import tr
from sae_teach._progress_bar import repeat
from sae_teach._types import Seed
from sae_teach.models.unit._poverty_input import check_choices, read_input
from sae_teach.models.unit._poverty_result import as_fit, warn_about_fit
from sae_teach.models.unit.fits import EmpiricalBestFit
from sae_teach.models.unit.indicators import (
    Measure,
    read_indicators,
    refuse_gaps,
)


class _Default(int):
    """A number that the caller did not choose."""


_DRAWS = _Default(50)


def empirical_best(
    sample: pd.DataFrame,
    formula: str,
    *,
    area: str,
    population: pd.DataFrame,
    poverty_line: float,
    unit: str | None = None,
    indicator: str = "headcount",
    transform: str | None = "log",
    lam: float | None = None,
    shift: float = 0.0,
    draws: int = _DRAWS,
    mse: str | None = "parametric",
    replicates: int = 50,
    seed: Seed = None,
    progress: bool = True,
    weight: str | None = None,
    persons: str | None = None,
    errors: str = "normal",
    indicators: Iterable[str | Mapping[str, Measure]] | Mapping[str, Measure] = (),
    group: str | None = None,
    missing_areas: str = "fail",
    psu: Columns = None,
    psu_size: float | None = None,
) -> EmpiricalBestFit:
    """Predict each area's mean, poverty headcount and poverty gap (Molina and Rao's method).

    A nested-error model is fitted to the transformed outcome. It gives a distribution for
    everybody's outcome, given the sample, and the indicators are averaged over that.

    Parameters
    ----------
    sample, population : DataFrame
        One row per unit. Both need the area and the covariates; only `sample` needs the outcome.
    formula, area : str
    poverty_line : float
        A unit is poor if its outcome is below this.
    unit : str, optional
        An identifier in both tables. With it the sampled units keep their own outcomes. Without
        it they are predicted too, which matters little when the sample is a small fraction.
    indicator : str
        Which one is the result's ``table``. All are in its ``tables``.
    transform : {"log", "box_cox", None}
    lam, shift : float
        As for `fay_herriot`. An estimated lambda is estimated again in each bootstrap replicate.
    draws : int
        The number of simulated censuses. Under the log, the mean, headcount, gap and severity
        have formulas, and are simulated only if you give this argument.
    mse : {"parametric", "wild", None}
        Bootstrap from the fitted model, with its `errors`; or with each unit's error borrowed
        from a sampled unit like it; or leave the MSE missing. Each replicate uses the weights.
    replicates, seed, progress
    weight : str, optional
        The survey weight of each row, as for `nested_error`. Do not multiply it by `persons`.
    persons : str, optional
        The number of people in each row, in both tables. The indicators then count people, so
        the outcome should be per person.
    errors : {"normal", "residuals"}
        The distribution of the units' errors: normal, or that of the weighted residuals.
    indicators : list or dict
        More of them: "severity", "gini", "median", a percentile such as "q10", or
        ``{name: function}``. A function takes one area's outcomes y, sorted, and the number of
        people w who have each, and returns a number. A list may hold names and dictionaries.
    group : str, optional
        The column of `population` with a larger area, such as the province. The result's
        ``group_tables`` are for those. Its ``overall`` is always there, for the whole census.
    missing_areas : {"fail", "ignore"}
        What to do if `population` lacks some sampled areas: raise an error; or fit the model to
        the whole sample, and predict the areas that `population` has.
    psu : str or list of str, optional
        The PSU's code, which need only be unique within its area. A PSU's units then share an
        effect too: the two-fold model. Some areas need two sampled PSUs. If `population` has
        this column, with the same codes, a sampled PSU's other units get its predicted effect.
    psu_size : float, optional
        If `population` does not have the PSUs: how many of its units a typical PSU holds. Without
        it, an area's PSUs are taken to be many and small, so an area that has few of them gets
        too short an interval.

    Notes
    -----
    The formulas are in `sae_teach.models.unit`: read ``sae.models.unit.effect_given_sample??`` and
    ``sae.models.unit.lognormal??``. ``docs/methods.md`` has the sources.

    Examples
    --------
    >>> import sae_teach as sae
    >>> people = sae.load("incomes")
    >>> sample = people.sample(1500, random_state=1)
    >>> fit = empirical_best(sample, "income ~ education", area="state", population=people,
    ...                      poverty_line=400, mse=None, seed=1)
    >>> list(fit.tables), len(fit.table)
    (['mean', 'headcount', 'gap'], 51)
    """
    # 1. Check the input, and line the survey up with the census.
    check_choices(transform, lam, shift, mse, errors, poverty_line)
    wanted = read_indicators(indicators, indicator, poverty_line)
    replicates = checks.whole_number("replicates", replicates)
    problem, given = read_input(
        sample, formula, population, wanted, area=area, unit=unit, weight=weight, persons=persons,
        group=group, missing_areas=missing_areas, transform=transform, lam=lam, shift=shift,
        errors=errors, psu=psu, psu_size=psu_size, draws=draws,
        must_simulate=not isinstance(draws, _Default),
    )  # fmt: skip

    # 2. Fit the nested-error model to the survey: T(y) = x'beta + u + e.
    #    With PSUs, read u + v for u, here and below.
    fit = problem.fit(given.y)
    warn_about_fit(fit, lam)

    # 3. Given the sample, an area's effect u is normal, with
    #        mean = gamma * (the area's mean residual)
    #        variance = sigma2_u * (1 - gamma)
    #    A household of the census then has y = T⁻¹(x'beta + u + e). Average each indicator over
    #    the possible values of u and e: by a formula under the log, or else by simulation.
    rng = np.random.default_rng(seed)
    estimates = problem.predict(fit, rng, progress)
    refuse_gaps(estimates, wanted, given.areas)

    # 4. The MSE: simulate a census from the model, survey it, repeat steps 2 and 3, and compare.
    squares = np.full_like(estimates, 0 if mse else np.nan)
    for _ in repeat(replicates if mse else 0, tr("Bootstrap"), progress):
        squares += problem.bootstrap_error(fit, mse == "wild", rng) ** 2 / replicates
        refuse_gaps(squares, wanted, given.areas)

    # 5. Put it all in tables.
    return as_fit(problem, given, fit, estimates, squares, indicator, formula, mse, replicates)
