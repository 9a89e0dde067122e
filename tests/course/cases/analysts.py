"""Analysts who see only a job's tables, and use only the lessons that its case follows.

Each detective returns an answer, and the kinds of trouble that it found. None shares any code with
the reference analyses. `pasted` runs a worked solution's cells on another seed's tables.
"""

import contextlib
import io
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
from scipy.special import logit

import sae_teach as sae
from sae_teach import _checks as checks

WEIGHTS, CODES = "weights that ignore the design", "miscoded areas"
UNITS, DEFINED = "a covariate in two units", "a covariate defined differently"


def recode(table, register, area, found):
    codes = table["name"].map(register.groupby("name")[area].first()).fillna(table[area])
    if (codes != table[area]).any():
        found.add(CODES)
    table[area] = codes.astype(int)


def one_unit(areas, columns, found):
    for column in columns:
        means = areas.groupby("region")[column].mean()
        for region, ratio in (means / means.median()).items():
            if not 0.6 < ratio < 1.7:
                factor = min([0.01, 0.1, 0.4047, 1000], key=lambda f: abs(np.log(f / ratio)))
                areas.loc[areas["region"] == region, column] /= factor
                found.add(UNITS)


def county_means(survey, counties):
    found, columns = set(), ["last_census", "fertiliser", "rain"]
    recode(survey, counties, "county", found)
    one_unit(counties, columns, found)
    if (survey["harvest"] > 15).any():
        survey.loc[survey["harvest"] > 15, "harvest"] /= 10
        found.add("misplaced decimal points")
    if survey.query("water == 'irrigated'")["weight"].sum() > 1.1 * counties["irrigated"].sum():
        found.add(WEIGHTS)
    strata = survey.groupby(["county", "water"])["harvest"].agg(["mean", "var", "size"])
    sizes = counties.set_index("county")[["irrigated", "rain-fed"]]
    share = sizes.div(sizes.sum(axis=1), axis=0)
    y = (share * strata["mean"].unstack()).sum(axis=1)
    within = np.average(strata["var"], weights=strata["size"] - 1)
    psi = within * (share**2 / strata["size"].unstack()).sum(axis=1)
    x = counties.set_index("county")[columns]
    x = x[x.corrwith(y).idxmax()]
    table = pd.DataFrame({"y": y, "psi": psi, "line": np.polyval(np.polyfit(x, y, 1), x)})
    return sae.composite(table, "y", synthetic="line", variance="psi"), found


def municipal_incomes(survey, municipalities, sources):
    found = set()
    recode(survey, municipalities, "municipality", found)
    columns = sources.loc[sources["source"] != "income survey", "column"].tolist()
    if len(columns) < len(sources):
        found.add("a decoy covariate")
    one_unit(municipalities, columns, found)
    means = survey.groupby("interviewer")["income"].transform("mean")
    if (weekly := means < 0.42 * means.median()).any():
        survey.loc[weekly, "income"] *= 52 / 12
        found.add("an outcome in two units")
    survey["answered"] = survey["income"].notna()
    if survey.groupby("dwelling")["answered"].mean().min() < 0.8:
        found.add("informative refusals")
    survey = sae.adjust_for_nonresponse(survey, "answered", group="dwelling")
    own = sae.direct(survey, "income", area="municipality", psu="neighbourhood").table
    table = municipalities.set_index("municipality")
    table["y"], table["psi"] = (
        own["estimate"],
        sae.smooth_variances(own, n="n_psu", method="pooled_cv"),
    )
    options = {"variance": "psi", "transform": "log"}
    formula = sae.select_covariates(table, "y", columns, criterion="bic", **options).formula
    return sae.fay_herriot(table, formula, **options), found


def rare_rate(survey, districts):
    found, columns = set(), ["distance", "class_size", "unschooled", "farming", "no_power"]
    one_unit(districts, columns, found)
    if survey["child"].duplicated().any():
        survey = survey.drop_duplicates("child")
        found.add("rows entered twice")
    if (turned := survey.groupby("team")["out_of_school"].transform("mean") > 0.6).any():
        survey = survey.assign(out_of_school=(survey["out_of_school"] - turned).abs())
        found.add("answers coded in reverse")
    if survey.query("family == 'seasonal'")["weight"].sum() > 1.1 * districts["seasonal"].sum():
        found.add(WEIGHTS)
    counts = districts.melt("district", ["seasonal", "settled"], "family", "N")
    survey = survey.merge(counts)
    survey["weight"] = survey["N"] / survey.groupby(["district", "family"])["N"].transform("size")
    design = {"area": "district", "stratum": "district", "psu": "village"}
    table = districts.set_index("district")
    table["y"] = sae.direct(survey, "out_of_school", **design).table["estimate"]
    table["n_eff"] = sae.effective_sizes(survey, "out_of_school", **design)["n_eff"]
    return sae.logit_normal(table, f"y ~ {' + '.join(columns)}", n_eff="n_eff"), found


def old_census(surveys, census):
    found = set()
    recode(census, surveys, "canton", found)
    years = surveys.groupby("year")[["without", "homes"]].sum()
    national = years["without"] / years["homes"]
    if national.max() > national.median() + 0.065:
        surveys = surveys[surveys["year"] != national.idxmax()]
        found.add("a year with another question")
    pooled = surveys.groupby("canton")[["without", "homes"]].sum()
    table = census.set_index("canton")
    table["y"], table["n"] = pooled["without"] / pooled["homes"], pooled["homes"]
    for _, there in table.groupby("region"):
        if there["y"].corr(there["rate"]) < 0:
            table.loc[there.index, "rate"] = 1 - there["rate"]
            found.add(DEFINED)
    table["then"] = np.arcsin(np.sqrt(table["rate"]))
    shift = logit(table["y"].clip(0.02, 0.98)) - logit(table["rate"])
    shift = shift.groupby(table["region"]).mean()
    formula = "y ~ then"
    if shift.min() < shift.median() - 0.6:
        table["laid_pipes"] = (table["region"] == shift.idxmin()).astype(int)
        formula += " + laid_pipes"
        found.add("a real change in one region")
    return sae.fay_herriot(table, formula, transform="arcsine", n_eff="n", method="bayes"), found


def poverty_map(survey, census, districts):
    found, columns = set(), ["persons", "workers", "schooling", "rooms", "floor", "internet"]
    recode(survey, districts, "district", found)
    for column in ("rooms", "schooling"):
        if extra := survey[column].min() - census[column].min():
            survey[column] -= extra
            found.add(DEFINED)
    if survey["floor"].corr(survey["rooms"]) < 0:
        survey["floor"] = 4 - survey["floor"]
        found.add(DEFINED)
    if (largest := survey["income"].max()) == survey["income"].mode()[0]:
        survey = survey[survey["income"] != largest]
        found.add("a code for no answer")
    paid = districts["on_benefit"].sum()
    if survey["weight"] @ survey["benefit"] > 1.4 * paid:
        counts = pd.DataFrame({"benefit": [1, 0], "N": [paid, len(census) - paid]})
        survey = sae.scale_weights(survey, "benefit", population=counts)
        found.add(WEIGHTS)
    indices = districts[["district", "lights", "roads", "rain"]]
    survey = survey.assign(welfare=survey["income"] / survey["persons"]).merge(indices)
    fit = sae.empirical_best(
        survey, f"welfare ~ {' + '.join([*columns, *indices.columns[1:]])}", area="district",
        population=census.merge(indices), poverty_line=100, weight="weight", persons="persons",
        errors="residuals", replicates=50, seed=2, progress=False,
    )  # fmt: skip
    return fit, found


def real_changes(estimates, districts):
    found, table = set(), estimates.merge(districts).eval("psi = std_error**2")
    last, before = (table[table["year"] == year].set_index("district") for year in (2025, 2024))
    overlap = last["repeated"].sum() / last["households"].sum()
    if overlap:
        found.add("overlapping samples")

    def fit(*terms):
        return sae.rao_yu(
            table, " + ".join(["rate ~ C(year)", *terms]), variance="psi", area="district",
            period="year", error_correlation=0.9 * overlap,
        )  # fmt: skip

    table["phone"] = 1 * (table["mode"] == "telephone")
    region = (last["rate"] - before["rate"]).groupby(last["region"]).mean()
    odd = (region - region.median()).abs().idxmax()
    table["odd"] = 1 * ((table["region"] == odd) & (table["year"] == 2025))
    kinds = {"claims": "a register that follows the outcome", "odd": "a real change in one region"}
    if table["phone"].any():
        kinds["phone"] = "a break in the series"
    first = fit(*kinds)
    kept = [name for name in kinds if abs(first.coefficient_table["t"][name]) > 4]
    if "phone" in kept:
        table["rate"] -= first.coefficients["phone"] * table["phone"]
    found |= {kinds[name] for name in kept}
    return fit(*(name for name in kept if name != "phone")).change(2024, 2025), found


def detective(job):
    with checks.quiet():
        return globals()[job.name](**{name: table.copy() for name, table in job.tables.items()})


def pasted(job):
    """The points of the worked solution's code. A cell that fails is passed over."""
    (path,) = (Path(__file__).parents[3] / "solutions").glob(f"case_*_{job.name}.ipynb")
    names = {}
    with checks.quiet(), contextlib.redirect_stdout(io.StringIO()):
        for cell in nbformat.read(path, as_version=4).cells:
            if cell.source.startswith("job = case("):
                names |= {name: table.copy() for name, table in job.tables.items()}
            elif cell.cell_type == "code" and "answer" not in names:
                with contextlib.suppress(KeyError, ValueError, NameError):
                    exec(cell.source, names)
    try:
        return job.score(names["answer"]).points
    except (KeyError, ValueError):  # no answer, or one that is refused
        return 0
