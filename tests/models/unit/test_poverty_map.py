"""Weights, people, residual errors, further indicators and larger areas."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import norm

import sae_teach as sae

AVERAGES = ["mean", "headcount", "gap", "severity"]


@pytest.fixture(scope="module")
def files(root):
    folder = root / "tests/reference"
    survey, census = (pd.read_csv(folder / f"poverty_{n}.csv") for n in ("survey", "census"))
    return survey, census.assign(region=np.where(census["area"] < "a06", "north", "south"))


def predict(survey, census, **options):
    usual = {"poverty_line": 450, "weight": "weight", "persons": "persons", "mse": None, "seed": 1}
    return sae.empirical_best(
        survey, "income ~ x + persons", area="area", population=census, **usual | options
    )


def estimates(fit):
    return pd.DataFrame({name: table["estimate"] for name, table in fit.tables.items()})


def linked(census, seed=1):
    """A census with incomes and identifiers, and a weighted sample from it."""
    rng = np.random.default_rng(seed)
    effect = rng.normal(0, 0.3, 15)[pd.factorize(census["area"])[0]]
    z = 6.2 + 0.3 * census["x"] + effect + rng.normal(0, 0.5, len(census))
    census = census.assign(id=range(len(census)), income=np.exp(z))
    return census[::4].assign(weight=rng.uniform(1, 7, len(census[::4]))), census


def test_weights_and_people_agree_with_emdi(files, reference):
    r, fit = reference("poverty"), predict(*files, indicators=["gini", "median"])
    assert fit.coefficients.tolist() == pytest.approx(r["coefficients"], rel=1e-5)
    assert [fit.sigma2_u, fit.sigma2_e] == pytest.approx([r["sigma2_u"], r["sigma2_e"]], rel=1e-5)
    simulated = estimates(predict(*files, indicators=["gini", "median"], draws=1500))
    for table, names in [(estimates(fit), ["headcount", "gap"]), (simulated, ["gap", "gini"])]:
        for name in names:
            assert table[name].tolist() == pytest.approx(r[name], abs=0.01)
    assert estimates(fit)["mean"].tolist() == pytest.approx(r["mean"], rel=0.03)
    assert simulated["median"].tolist() == pytest.approx(r["median"], rel=0.03)


def test_nested_error_has_the_same_weighted_coefficients(files, reference):
    survey, census = files
    means = census.groupby("area")[["x", "persons"]].mean().assign(N=1e12)
    logs = survey.eval("z = log(income)")
    fit = sae.nested_error(logs, "z ~ x + persons", area="area", population=means, weight="weight")
    assert fit.coefficients.tolist() == pytest.approx(reference("poverty")["coefficients"], 1e-5)
    own = logs[logs["area"] == "a00"]
    n_eff = own["weight"].sum() ** 2 / (own["weight"] ** 2).sum()
    gamma = fit.sigma2_u / (fit.sigma2_u + fit.sigma2_e / n_eff)
    line = own.assign(Intercept=1)[fit.coefficients.index] @ fit.coefficients
    effect = gamma * np.average(own["z"] - line, weights=own["weight"])
    row = fit.table.loc["a00"]
    assert [row["gamma"], row["estimate"] - row["synthetic"]] == pytest.approx([gamma, effect])
    assert row["direct"] == pytest.approx(np.average(own["z"], weights=own["weight"]))


def test_the_weighted_formula_for_the_mse_agrees_with_the_bootstrap(files):
    survey, census = linked(files[1])
    means = census.groupby("area")[["x"]].mean().assign(N=census.groupby("area").size())
    options = {"area": "area", "population": means, "weight": "weight", "seed": 1}
    logs = survey.eval("z = log(income)")
    formula, bootstrap = (
        sae.nested_error(logs, "z ~ x", mse=mse, **options).table["mse"].mean()
        for mse in ("analytic", "bootstrap")
    )
    assert formula == pytest.approx(bootstrap, rel=0.1)


@given(st.floats(1e-3, 1e6))
def test_equal_weights_of_any_size_change_nothing(files, size):
    survey, census = files
    plain, weighted = (predict(survey.assign(w=size), census, weight=w) for w in (None, "w"))
    assert np.allclose(estimates(plain), estimates(weighted))
    assert np.allclose(plain.std_errors, weighted.std_errors)


@pytest.mark.parametrize("shift", [0, 150])
@pytest.mark.parametrize("errors", ["normal", "residuals"])
def test_the_formulas_agree_with_an_integral(files, errors, shift):
    survey, census = files
    census = census.groupby("area").head(2)[4:6]  # two households of one area
    survey = survey[(survey["area"] != "a02") | (survey.groupby("area").cumcount() < 2)]
    others = files[1].query("area != 'a02'")
    fit = predict(
        survey, pd.concat([others, census]), errors=errors, shift=shift, indicators="severity"
    )
    own = survey.query("area == 'a02'")

    def line(table):
        return table.assign(Intercept=1)[fit.coefficients.index] @ fit.coefficients

    effect = (np.log(own["income"] + shift) - line(own) - fit.residuals[own.index]).iloc[0]
    variance = fit.sigma2_u * (1 - fit.table.loc["a02", "gamma"])
    e, w = fit.residuals.to_numpy(), survey["weight"].to_numpy() / survey["weight"].sum()
    if errors == "normal":
        e, w, variance = np.zeros(1), np.ones(1), variance + fit.sigma2_e
    people = census["persons"].to_numpy() / census["persons"].sum()
    centres = (line(census).to_numpy() + effect)[:, None] + e

    def density(z):
        return people @ norm.pdf(z, centres, np.sqrt(variance)) @ w

    def fgt(z, power):
        return (1 - (np.exp(z) - shift) / 450) ** power * density(z)

    exact = [quad(lambda z: (np.exp(z) - shift) * density(z), 2, 11, limit=200)[0]]
    exact += [quad(fgt, 2, np.log(450 + shift), (power,))[0] for power in range(3)]
    assert estimates(fit).loc["a02"].tolist() == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("errors", ["normal", "residuals"])
def test_an_explicit_draws_simulates_and_comes_to_the_same(files, errors):
    survey, census = linked(files[1])
    options = {"errors": errors, "unit": "id", "indicators": ["severity"]}
    exact = estimates(predict(survey, census, **options))
    assert exact.equals(estimates(predict(survey, census, **options | {"seed": 2})))
    assert not np.allclose(exact, estimates(predict(survey, census, draws=50, **options)))
    assert np.allclose(exact, estimates(predict(survey, census, draws=1500, **options)), rtol=0.04)


def test_a_household_counts_as_its_people(files):
    survey, census = files
    people = census.loc[census.index.repeat(census["persons"])]
    assert np.allclose(estimates(predict(*files)), estimates(predict(survey, people, persons=None)))


def test_a_survey_of_everybody_gives_the_indicators_by_their_definitions(files):
    census = linked(files[1])[1].assign(weight=1)
    richest = {"richest": lambda y, w: y.max()}
    more = ["severity", "gini", "median", "q10", richest]
    fit = predict(
        census, census, unit="id", indicators=more, group="region", mse="parametric", replicates=2
    )
    people = census.loc[census.index.repeat(census["persons"])]
    parts = [
        (people.query("area == 'a03'"), {k: t.loc["a03"] for k, t in fit.tables.items()}),
        (people.query("area < 'a06'"), {k: t.loc["north"] for k, t in fit.group_tables.items()}),
        (people, dict(fit.overall.iterrows())),
    ]
    for part, rows in parts:
        y = part["income"].to_numpy()
        short = np.maximum(1 - y / 450, 0)
        exact = [y.mean(), (y < 450).mean(), short.mean(), (short**2).mean()]
        exact += [y.max(), np.abs(y[:, None] - y).mean() / 2 / y.mean(), np.median(y)]
        exact += [np.quantile(y, 0.1, method="averaged_inverted_cdf")]
        names = [*AVERAGES, "richest", "gini", "median", "q10"]
        for column in ("estimate", "direct"):
            assert [rows[name][column] for name in names] == pytest.approx(exact)
        assert max(row["mse"] for row in rows.values()) < 1e-18
        assert rows["mean"]["N"] == len(y)


def test_a_group_adds_its_areas_up_and_has_a_smaller_error(files):
    fit = predict(*files, group="region", mse="parametric", replicates=60)
    north, whole = fit.table[:6], fit.group_tables["headcount"].loc["north"]
    assert whole["estimate"] == pytest.approx(np.average(north["estimate"], weights=north["N"]))
    assert 0 < whole["mse"] < north["mse"].mean() / 2


@pytest.mark.parametrize("unit", [None, "id"])
def test_a_census_of_one_region_gets_the_same_estimates(files, unit):
    survey, census = linked(files[1])
    south, options = census.query("region == 'south'"), {"unit": unit, "missing_areas": "ignore"}
    with pytest.raises(ValueError, match='no row for area a00.*missing_areas="ignore"'):
        predict(survey, south)
    part = predict(survey, south, mse="parametric", replicates=100, **options)
    whole = predict(survey, census, mse="parametric", replicates=100, **options).table[6:]
    assert np.allclose(part.table[["estimate", "direct"]], whole[["estimate", "direct"]])
    assert part.table["mse"].mean() == pytest.approx(whole["mse"].mean(), rel=0.2)
    assert part.overall.loc["mean", "n"] == (survey["region"] == "south").sum()


@pytest.mark.parametrize("mse", ["analytic", "bootstrap"])
def test_so_do_the_means_of_some_counties(mse):
    corn, counties = sae.load("corn"), sae.load("corn_counties")
    options = {"area": "county", "missing_areas": "ignore", "mse": mse, "seed": 1}
    part, whole = (
        sae.nested_error(corn, "corn ~ corn_pixels", population=each, **options).table
        for each in (counties[5:], counties)
    )
    assert np.allclose(part["estimate"], whole["estimate"][5:])
    assert part["mse"].mean() == pytest.approx(whole["mse"][5:].mean(), rel=0.15)


def test_a_refusal_with_a_weight_of_zero_is_left_out(files):
    survey, census = files
    refusal = pd.DataFrame({"area": ["a00"], "weight": [0]}, index=[999])
    assert estimates(predict(pd.concat([survey, refusal]), census)).equals(
        estimates(predict(survey, census))
    )
    kept, dropped = (
        sae.check_covariates(each, census, ["x"]).table["survey"]
        for each in (pd.concat([survey, refusal]), survey)
    )
    assert np.allclose(kept, dropped)


def test_both_repairs_are_needed_on_real_incomes():
    people = sae.load("incomes").eval("square = experience**2")
    size = np.where(people["income"] < 500, 2.5, 1)
    people["weight"] = size.mean() / size / 0.05

    def method(**options):
        return lambda sample: sae.empirical_best(
            sample, "income ~ education + experience + square", area="state",
            population=people, poverty_line=400, mse=None, **options,
        )  # fmt: skip

    weights, residuals = {"weight": "weight"}, {"errors": "residuals"}
    bias = sae.simulate(
        lambda rng: people[rng.random(len(people)) < 1 / people["weight"]],
        {"w": method(**weights), "r": method(**residuals), "both": method(**weights, **residuals)},
        truth=(people["income"] < 400).groupby(people["state"]).mean(),
        replicates=10,
        seed=1,
    ).summary["bias"]
    assert abs(bias["both"]) < 0.015 < 0.05 < min(bias["w"], bias["r"])


@pytest.mark.parametrize("mse", ["parametric", "wild"])
def test_the_bootstrap_finds_the_real_error_with_skewed_errors_and_unequal_weights(mse):
    rng = np.random.default_rng(1)
    census = pd.DataFrame({"area": np.repeat(range(300), 100), "x": rng.normal(size=30_000)})
    error = 0.5 * (1 - rng.exponential(size=30_000))
    z = 6.3 + 0.3 * census["x"] + rng.normal(0, 0.25, 300)[census["area"]] + error
    census = census.assign(income=np.exp(z), persons=rng.integers(1, 6, 30_000))
    survey = census[::10].assign(weight=rng.choice([1, 8], 3000))
    table = predict(survey, census, errors="residuals", mse=mse, replicates=15).table
    poor = (census["income"] < 450) * census["persons"]
    truth = poor.groupby(census["area"]).sum() / table["N"]
    assert table["mse"].mean() == pytest.approx(((table["estimate"] - truth) ** 2).mean(), rel=0.2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"errors": "t"}, "errors='t' is not one of"),
        ({"indicators": ["Gini"]}, "'Gini' is not one of"),
        ({"indicators": {"mean": max}}, "'mean' must be a function"),
        ({"indicators": {"mine": lambda y: 1}}, "'mine' failed"),
        ({"indicators": {"mine": lambda y, w: y}}, "'mine' must return one number"),
        ({"indicators": {"mine": lambda y, w: np.log(-y[0])}}, "'mine' has no finite.*area a00"),
        ({"group": "persons"}, "'persons' has several values for area a00"),
        ({"persons": "weight"}, "Both the sample and the population need"),
        ({"persons": "x"}, "'x' is zero or negative for area"),
        ({"weight": "x"}, "'x' is negative"),
        ({"missing_areas": True}, "missing_areas=True"),
    ],
)
def test_bad_input_is_named(files, options, message):
    with pytest.raises(ValueError, match=message):
        predict(*files, **options)


def test_a_covariate_that_is_text_in_one_table_only_is_named(files):
    survey, census = files
    with pytest.raises(ValueError, match="'x' holds numbers in the sample and text in the pop"):
        predict(survey, census.astype({"x": str}))
