import numpy as np
import pandas as pd
import pytest
from scipy.special import inv_boxcox, ndtr

import sae_teach as sae


def world(lam=0.0, size=40):
    rng = np.random.default_rng(1)
    people = pd.DataFrame({"id": range(20 * size), "d": np.repeat(range(20), size)})
    people["x"] = rng.normal(size=len(people))
    z = (
        2
        + 0.4 * people["x"]
        + rng.normal(0, 0.3, 20)[people["d"]]
        + rng.normal(0, 0.5, len(people))
    )
    people["y"] = inv_boxcox(z, lam)
    return people, people[(people["id"] % 4 == 0) & (people["d"] > 0)]


def predict(people, sample, **options):
    options = {"poverty_line": 5, "mse": None, "seed": 1} | options
    return sae.empirical_best(
        sample, "y ~ x", area="d", population=people.drop(columns="y"), **options
    )


@pytest.mark.parametrize("unit", [None, "id"])
def test_under_the_log_all_three_indicators_match_their_closed_forms(unit):
    people, sample = world()
    fit = predict(people, sample, draws=4000, unit=unit)
    line, gamma = (
        fit.coefficients["Intercept"] + fit.coefficients["x"] * people["x"],
        fit.table["gamma"],
    )
    effect = (gamma * (np.log(sample["y"]) - line).groupby(people["d"]).mean()).fillna(0)
    mu = line + people["d"].map(effect)
    sd = np.sqrt(fit.sigma2_e + fit.sigma2_u * (1 - people["d"].map(gamma)))
    a, mean = (np.log(5) - mu) / sd, np.exp(mu + sd**2 / 2)
    exact = pd.DataFrame(
        {"mean": mean, "headcount": ndtr(a), "gap": ndtr(a) - mean / 5 * ndtr(a - sd)}
    )
    if unit:
        y = sample["y"]
        exact.loc[sample.index] = np.column_stack([y, y < 5, np.maximum(1 - y / 5, 0)])
    for name, values in exact.groupby(people["d"]).mean().items():
        assert np.allclose(fit.tables[name]["estimate"], values, rtol=0.02, atol=0.002)


@pytest.mark.parametrize("lam", [0, 0.5])
def test_box_cox_finds_the_lambda_that_made_the_data(lam):
    fit = predict(*world(lam, size=600), transform="box_cox", draws=1)
    assert fit.lam == pytest.approx(lam, abs=0.1)


def test_box_cox_reports_its_parameters_on_the_usual_scale():
    people, sample = world()
    fit = predict(people, sample, transform="box_cox", lam=0.5, draws=1)
    means = people.groupby("d")[["x"]].mean().assign(N=40)
    plain = sae.nested_error(
        sample.eval("y = 2 * (y**0.5 - 1)"), "y ~ x", area="d", population=means
    )
    assert np.allclose(
        [*fit.coefficients, fit.sigma2_e], [*plain.coefficients, plain.sigma2_e], rtol=1e-5
    )


@pytest.mark.parametrize("mse", ["parametric", "wild"])
def test_with_no_transformation_the_bootstrap_finds_the_analytic_mse_of_the_mean(mse):
    people, sample = (table.assign(y=np.log(table["y"])) for table in world())
    fit = predict(
        people,
        sample,
        transform=None,
        unit="id",
        mse=mse,
        replicates=100,
        indicator="mean",
        poverty_line=2,
    )
    means = people.groupby("d")[["x"]].mean().assign(N=40)
    analytic = sae.nested_error(sample, "y ~ x", area="d", population=means).table["mse"]
    assert fit.table["mse"].mean() == pytest.approx(analytic.mean(), rel=0.15)


@pytest.mark.parametrize("lam", [-1, 1])
def test_box_coxs_walls_leave_everything_finite(lam):
    fit = predict(*world(), transform="box_cox", lam=lam, mse="parametric", replicates=5, draws=5)
    assert all(
        np.isfinite(table[["estimate", "mse"]]).all(axis=None) for table in fit.tables.values()
    )


def test_bad_input_is_named():
    people, sample = world()
    with pytest.raises(ValueError, match="no row for d 3"):
        predict(people.query("d != 3"), sample)
    with pytest.raises(ValueError, match="more units than the population for d 3"):
        predict(people.query("d != 3 or id == 120"), sample, unit="id")
    with pytest.warns(sae.SmallAreaWarning, match="more units than the population for d 3"):
        predict(people.query("d != 3 or id == 120"), sample)
    with pytest.raises(ValueError, match="outside the domain.*shift"):
        predict(people, sample.assign(y=sample["y"] - 3))
    with pytest.raises(ValueError, match="no column 'x'"):
        predict(people.drop(columns="x"), sample)
