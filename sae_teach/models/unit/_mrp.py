"""Multilevel regression and post-stratification: a survey's rows, and a census's counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from sae_teach import _checks as checks
from sae_teach._language import tr
from sae_teach._progress_bar import steps
from sae_teach._results import area_table
from sae_teach._types import FloatArray, Seed
from sae_teach.design import effective_sizes
from sae_teach.models._formula import parse_formula
from sae_teach.models._model_fit import ModelFit
from sae_teach.models.unit._census import read_both
from sae_teach.models.unit._mrp_input import (
    compare_categories,
    read_counts,
    read_outcome,
    refuse_separation,
    refuse_too_few_areas,
)
from sae_teach.models.unit._post_stratify import Cells, post_stratify
from sae_teach.models.unit._sample import read_units
from sae_teach.models.unit.logistic import Answers, Posterior, given_sigma, posterior


@dataclass(frozen=True, repr=False, eq=False)
class MrpFit(ModelFit):
    """The outcome of `mrp`.

    Attributes
    ----------
    table : DataFrame
        The posterior mean of each share as ``estimate``, its variance as ``mse``, and its 2.5% and
        97.5% points. Then the weighted ``direct`` share; ``psi``, its variance at the estimated
        share; the sample's ``n`` and ``n_eff``; and the census's count ``N``.
    tables : dict of DataFrame
        The same for every category of the outcome. Their estimates add up to 1.
    sigma2_u : float
    coefficients, std_errors : Series
        Posterior means and standard deviations, on the logit scale. With three or more categories
        they are of the last question that the chosen category depends on.
    """

    tables: dict[Any, pd.DataFrame]

    def _parameters(self) -> list[str]:
        options = self._options
        question = tr("question: {question}", question=options["question"])
        icc = f", {tr('ICC')} = {options['icc']:.3f}" if options["psu"] else ""
        return [*([question] if len(self.tables) > 2 else []), super()._parameters()[0] + icc]


def mrp(
    sample: pd.DataFrame,
    formula: str,
    *,
    area: str,
    population: pd.DataFrame,
    size: str = "N",
    by: str | Sequence[str] | None = None,
    category: Any = None,
    weight: str | None = None,
    psu: str | None = None,
    stratum: str | None = None,
    icc: float | None = None,
    draws: int = 2000,
    seed: Seed = 1,
    progress: bool = True,
    missing_areas: str = "fail",
) -> MrpFit:
    """Estimate each area's share of yeses, from a survey and a census that comes as counts.

    The model is logit P(y = 1) = x'beta + u, by hierarchical Bayes with flat priors on beta and
    sigma_u. It gives a probability p for every cell of the census. An area's estimate is
    Σ N p / Σ N over its cells, and its interval also allows for the cells' binomial variation.

    Parameters
    ----------
    sample : DataFrame
        One row per respondent, with the area, the outcome and every covariate.
    formula : str
        Such as ``"poor ~ sex + age + night_lights"``. Write ``C(age)`` for groups that are coded
        as numbers. The outcome is 0 or 1, or else categories.
        Three or more are fitted as one question after another: is it the first? If not, the second?
        Their order is a Categorical's own, or else alphabetical.
    area : str
    population : DataFrame
        One row per cell: an area and a combination of the covariates. Empty cells may be left out.
    size : str
        The column of `population` with the counts, which need not be whole.
    by : str or list of str, optional
        Columns of both tables that divide each area, such as the sex. The index is then the area
        and these. Put them in the formula too, or the model assumes that they make no difference.
        With the same `seed`, these estimates add up to the areas' exactly.
    category : optional
        Which one is the result's ``table``. By default the last, which for 0 and 1 is 1.
    weight, psu, stratum, icc : optional
        As for `effective_sizes`. Each area's weights are scaled to add up to its effective size.
        The ICC is that of the residuals, unless you give it.
    draws, seed, progress
        The number of draws from the posterior, their seed, and whether to show a progress bar.
    missing_areas : {"fail", "ignore"}
        As for `nested_error`.

    Notes
    -----
    The arithmetic is in ``sae_teach/models/unit/logistic.py``, and lesson 21 builds it by hand.

    Examples
    --------
    >>> import sae_teach as sae
    >>> pupils = sae.load("pupils").eval("high = points >= 8")
    >>> cells = pupils.groupby(["authority", "sex"]).size().rename("N").reset_index()
    >>> sample = pupils.sample(2000, random_state=1)
    >>> len(mrp(sample, "high ~ sex", area="authority", population=cells).table)
    131
    """
    # 1. Check the input, and line the survey up with the census.
    draws = checks.whole_number("draws", draws, 100)
    checks.table(sample, "sample")
    checks.table(population, "population")
    if icc is not None and psu is None:
        raise ValueError("icc says how alike the units of a PSU are, so name the psu too.")
    parts = [] if by is None else [by] if isinstance(by, str) else list(by)
    population, N = read_counts(population, area, parts, size)
    home, areas = checks.groups(population, area)
    units = read_units(sample, area, weight, areas, 1.0 * np.bincount(home, N), missing_areas)
    parsed = parse_formula(formula, units.rows)
    answer, categories = read_outcome(units, parsed.outcome)
    if category is not None and category not in categories:
        raise ValueError(
            f"category={category!r} is not one of {checks.listing(map(repr, categories))}."
        )
    chosen = len(categories) - 1 if category is None else categories.index(category)
    compare_categories(units.rows, population, area, parsed, parts)
    covariates, census_X = read_both(units, population, parsed, areas[home])
    # The columns' signs depend on the order of the rows, and the random draws must not.
    signs = np.sign(np.diag(covariates.to_user))
    covariates = replace(covariates, X=covariates.X * signs, to_user=covariates.to_user * signs)
    used = [name for word, name in parsed.names.items() if word in parsed.right]
    columns = pd.DataFrame(
        {name: checks.column(units.rows, name).to_numpy() for name in used}, range(len(answer))
    )
    domain, domains = checks.groups(population, [area, *parts])
    design = {"psu": psu, "stratum": stratum}
    rows = pd.DataFrame(
        {k: checks.labels(units.rows, name) for k, name in design.items() if name is not None}
    )
    w = np.ones(len(answer)) if units.w is None else units.w
    rows = rows.assign(area=units.position, weight=w)

    # 2. Fit one question after another. Each is asked of those who said no to the earlier ones.
    fits: list[Posterior] = []
    questions, iccs = [], []
    with steps(60 * (len(categories) - 1), tr("Fitting"), progress) as done:
        for k in range(len(categories) - 1):
            asked, yes = answer >= k, chosen if len(categories) == 2 else k
            questions.append(_question(parsed.outcome, categories[yes], categories[:k]))
            answers = Answers(
                1.0 * (answer[asked] == yes), covariates.X[asked], np.ones(asked.sum()),
                units.position[asked], len(units.areas),
            )  # fmt: skip
            refuse_separation(answers, covariates, columns[asked], questions[-1])
            refuse_too_few_areas(answers, questions[-1])
            own, found_icc = _scaled_weights(answers, rows[asked], icc)
            fits.append(posterior(answers._replace(w=own), done))
            iccs.append(found_icc)
    converged = all(fit.chance @ [each.converged for each in fit.normals] > 0.99 for fit in fits)
    if not converged:
        checks.warn(tr("The search for the coefficients did not converge. Try a simpler model."))
    elif max(fit.chance @ fit.sigma_u for fit in fits) > 3:
        checks.warn(
            tr(
                "sigma_u is put above 3, at which rates would run from almost 0 to almost 1. "
                "Probably the areas or the cases are too few to measure it, so distrust the "
                "estimates."
            )
        )

    # 3. Predict every cell for each draw from the posterior, and add the cells up.
    rng, order = np.random.default_rng(seed), np.argsort(domain, kind="stable")
    drawn = [(covariates.to_user @ beta, u) for beta, u in (fit.draw(draws, rng) for fit in fits)]
    cells = Cells(census_X[order], N[order], home[order], domain[order])
    found = post_stratify(cells, drawn, rng, progress)
    if len(categories) == 2 and chosen:  # the one question was about the chosen category
        found = found[::-1]

    # 4. Put it all in tables.
    place = domains.get_indexer(checks.labels(units.rows, [area, *parts]))

    def total(values: FloatArray) -> FloatArray:
        sums = np.bincount(place[place >= 0], values[place >= 0], len(domains))
        return np.where(np.isin(np.arange(len(domains)), place), sums, np.nan)

    named: dict[str, Any] = {name: name for name in design if name in rows}
    sizes = effective_sizes(rows.assign(area=place, y=0), "y", area="area", icc=iccs[0], **named)
    sizes = sizes.reindex(range(len(domains)))
    n, n_eff = sizes["n"].fillna(0).to_numpy(int), sizes["n_eff"].to_numpy()
    tables = {
        name: area_table(
            domains, share, error, (low, high), direct=total(w * (answer == k)) / total(w),
            psi=share * (1 - share) / n_eff, n=n, n_eff=n_eff, N=np.bincount(domain, N),
        )
        for k, (name, (share, error, low, high)) in enumerate(zip(categories, found, strict=True))
    }  # fmt: skip
    last = min(chosen, len(fits) - 1)
    description = (
        tr("MRP share, by hierarchical Bayes: {formula}", formula=formula.strip())
        if categories == [0, 1] and chosen
        else tr(
            "MRP share of {category!r}, by hierarchical Bayes: {formula}",
            category=categories[chosen],
            formula=formula.strip(),
        )
    )
    return MrpFit(
        table=tables[categories[chosen]],
        description=description,
        sigma2_u=float(fits[last].chance @ fits[last].sigma_u ** 2),
        **covariates.estimates(*fits[last].moments()),
        converged=converged,
        tables=tables,
        _statistic="mean",
        _options={
            "weighted": weight is not None, "psu": psu is not None, "icc": iccs[last], "by": parts,
            "draws": draws, "category": categories[chosen], "question": questions[last],
        },
    )  # fmt: skip


def _question(outcome: str, category: Any, earlier: list[Any]) -> str:
    if not earlier:
        return tr("whether {outcome!r} is {category!r}", outcome=outcome, category=category)
    others = f" {tr('or')} ".join(map(repr, earlier))
    return tr(
        "whether {outcome!r} is {category!r}, if it is not {others}",
        outcome=outcome,
        category=category,
        others=others,
    )


def _scaled_weights(
    answers: Answers, rows: pd.DataFrame, icc: float | None
) -> tuple[FloatArray, float]:
    """Weights that add up to each area's effective size, and the ICC that was used."""
    rough = given_sigma(answers, 0.5)
    residual = answers.y - expit(answers.X @ rough.beta + rough.u[answers.area])
    design: dict[str, Any] = {name: name for name in ("psu", "stratum") if name in rows}
    sizes = effective_sizes(rows.assign(y=residual), "y", area="area", icc=icc, **design)
    w, n_eff = rows["weight"].to_numpy(), sizes["n_eff"].loc[answers.area].to_numpy()
    return w * n_eff / np.bincount(answers.area, w)[answers.area], float(sizes["icc"].iloc[0])
