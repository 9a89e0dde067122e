"""Fay-Herriot by hierarchical Bayes."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sae_teach as sae

FORMULA = "spending ~ C(major_area)"


def bayes(data, formula="y ~ x", variance="v", **options):
    return sae.fay_herriot(data, formula, variance=variance, method="bayes", **options)


@pytest.fixture(scope="module")
def areas(root):
    return pd.read_csv(root / "tests/reference/bayes_input.csv", index_col="area")


def test_agrees_with_jags(areas, reference):
    fit, r = bayes(areas), reference("bayes")
    assert fit.sigma2_u == pytest.approx(r["sigma2_u"], rel=0.03)
    assert fit.table["mse"].tolist() == pytest.approx(r["mse"], rel=0.03)
    for name in ("estimate", "lower", "upper"):
        assert (abs(fit.table[name] - r[name]) < 0.05 * np.sqrt(r["mse"])).all()


@pytest.mark.parametrize("D", [5, 8, 3000])
def test_with_exact_areas_an_unsampled_one_has_a_t_distribution(D):
    """With no sampling error, the sum of squares over sigma2_u is chi-squared with D - 2 df."""
    y = np.random.default_rng(D).normal(50, 7, D)
    data = pd.DataFrame({"y": [*y, np.nan], "all": [True] * D + [False]})
    fit, squares = bayes(data, "y ~ 1", 1, complete="all"), np.sum((y - y.mean()) ** 2)
    truth = stats.t(D - 2, y.mean(), np.sqrt(squares / (D - 2) * (1 + 1 / D)))
    assert fit.sigma2_u == pytest.approx(squares / (D - 4), rel=2e-3)
    found = fit.table.loc[D, ["estimate", "mse", "lower", "upper"]].tolist()
    assert found == pytest.approx([y.mean(), truth.var(), *truth.interval(0.95)], rel=2e-3)


@given(st.integers(0, 10**6), st.sampled_from([1e-6, 1e9]))
def test_the_order_the_unit_and_the_seed_do_not_matter(areas, seed, unit):
    other = areas.assign(y=areas["y"] * unit, v=areas["v"] * unit**2).sample(
        frac=1, random_state=seed
    )
    ends = ["estimate", "lower", "upper"]
    found = bayes(other, seed=seed).table.sort_index()[ends] / unit
    assert np.allclose(found, bayes(areas).table[ends], atol=1e-5)


@pytest.mark.parametrize("transform", [None, "log", "sqrt", "box_cox"])
def test_the_draws_follow_the_table_on_any_scale(milk, transform):
    data = milk.assign(spending=milk["spending"].drop([3, 30]))
    fit = bayes(
        data, FORMULA, "psi", transform=transform, lam=0.3 if transform == "box_cox" else None
    )
    draws, table = fit.draws(40_000, seed=1), fit.table
    sd = np.sqrt(table["mse"])
    assert (abs(draws.mean() - table["estimate"]) < 0.03 * sd).all()
    assert np.allclose(draws.var(), table["mse"], rtol=0.05)
    assert (abs(draws.quantile(0.975) - table["upper"]) < 0.08 * sd).all()
    naive = bayes(data, FORMULA, "psi", transform=transform, lam=fit.lam, back="naive").table
    assert transform is None or (abs(draws.median() - naive["estimate"]) < 0.03 * sd).all()
    assert fit.posterior @ fit.posterior.index**2 == pytest.approx(fit.sigma2_u)


def test_draws_of_unsampled_areas_share_their_coefficients():
    data = pd.DataFrame({"y": [1, 5, 2, 8, 3, 9, 4, 6, 7, 0, 5, 5, None, None]})
    fit = bayes(data, "y ~ 1", 50)
    covariance = fit.draws(100_000, seed=1).cov().loc[12, 13]
    assert covariance == pytest.approx(fit.std_errors.item() ** 2, rel=0.1)


def test_the_schools_intervals_cover_once_both_repairs_are_made():
    schools = sae.load("schools")
    by_county = schools.groupby("county")
    records = by_county[["meals"]].mean().assign(N=by_county.size(), log_N=np.log(by_county.size()))

    def survey(rng):
        sample = sae.stratified_sample(schools, "county", fraction=0.05, minimum=2, seed=rng)
        table = sae.direct(sample, "score", area="county", stratum="county", fpc="fpc").table
        return table.join(records)

    def model(method, **rule):
        return lambda table: sae.fay_herriot(
            table.assign(psi=sae.smooth_variances(table, size="N", **rule.get("smooth", {}))),
            "estimate ~ meals", variance="psi", method=method,
        )  # fmt: skip

    function = {"method": "regression", "covariates": ["log_N"]}
    estimators = {"before": model("reml"), "after": model("bayes", smooth=function)}
    truth = by_county["score"].mean()
    scores = sae.simulate(survey, estimators, truth=truth, replicates=50, seed=1).summary
    assert scores.loc["before", "coverage"] < 0.86 and scores.loc["after", "coverage"] > 0.93
    assert scores.loc["after", "rmse"] < scores.loc["before", "rmse"]


def test_it_goes_through_diagnostics_checks_and_export(areas, tmp_path):
    fit = bayes(areas)
    without = bayes(areas.assign(y=areas["y"].drop("a02"))).table.loc["a02", "estimate"]
    assert sae.check_left_out(fit).table.loc["a02", "prediction"] == pytest.approx(
        without, rel=1e-5
    )
    page = sae.export(fit, tmp_path / "report.html").read_text(encoding="utf-8")
    assert "hierarchical Bayes" in page and "Normal residuals" in page


def test_bad_input_is_named(areas):
    with pytest.raises(ValueError, match="need at least 6 sampled areas, and there are 5"):
        bayes(areas.dropna().head(5))
    with pytest.raises(ValueError, match="has its own mse"):
        bayes(areas, mse="bootstrap")
    with pytest.raises(ValueError, match="count must be a whole number"):
        bayes(areas).draws(0)


def test_with_few_areas_the_log_models_mean_stays_inside_its_interval():
    data = pd.DataFrame({"y": [400, 700, 1000, 1500, 2600, None]}).eval("v = (y / 5) ** 2")
    with pytest.warns(sae.SmallAreaWarning, match="lopsided for area 5"):
        fit = bayes(data, "y ~ 1", transform="log")
    row = fit.table.loc[5]
    assert row["lower"] < row["estimate"] < row["upper"] / 3
    assert fit.draws(100_000, seed=1)[5].mean() == pytest.approx(row["estimate"], rel=0.1)
