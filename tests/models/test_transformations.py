import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import sae_teach as sae

FORMULA = "spending ~ C(major_area)"
ALL = [("log", None), ("sqrt", None), ("arcsine", None), ("logit", None), ("log_shift", 0.3)]
ALL += [(name, lam) for name in ("box_cox", "dual") for lam in (-0.5, 0, 1e-12, 0.4, 1)]


@pytest.mark.parametrize(("name", "lam"), ALL)
@given(y=st.floats(0.01, 0.99))
def test_inverse_and_slope(name, lam, y):
    T = sae.transformation(name, lam)
    assert T.inverse(T.forward(y)) == pytest.approx(y)
    slope = (T.forward(y + 1e-6) - T.forward(y - 1e-6)) / 2e-6
    assert T.derivative(y) == pytest.approx(slope, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "z", "v", "mean"),
    [
        ("log", 14, 0.8, np.exp(14.4)),
        ("sqrt", 30, 4, 904),
        ("arcsine", 0.7, 0.004, (1 - np.cos(1.4) * np.exp(-0.008)) / 2),
        ("logit", 0, 2, 0.5),
    ],
)
def test_the_mean_of_the_inverse_has_its_closed_form(name, z, v, mean):
    assert sae.transformation(name).inverse_mean(z, v) == pytest.approx(mean, rel=1e-9)


def test_the_log_model_agrees_with_r(milk, reference):
    expected = reference("milk_fay_herriot")["log_ml"]
    options = {"variance": "psi", "method": "ml", "transform": "log"}
    fit = sae.fay_herriot(milk, FORMULA, **options)
    naive = sae.fay_herriot(milk, FORMULA, back="naive", **options)
    z, mse = np.array(expected["estimate_on_log_scale"]), np.array(expected["mse_on_log_scale"])
    assert fit.sigma2_u == pytest.approx(expected["sigma2_u"], rel=1e-6)
    np.testing.assert_allclose(fit.table["estimate"], expected["estimate_mean"], rtol=1e-6)
    np.testing.assert_allclose(naive.table["estimate"], np.exp(z), rtol=1e-6)
    truth = stats.lognorm(np.sqrt(mse), scale=np.exp(z))
    for each in (fit.table, naive.table):
        error = truth.var() + (truth.mean() - each["estimate"]) ** 2
        np.testing.assert_allclose(each["mse"], error, rtol=1e-6)
    upper = np.exp(z + stats.norm.ppf(0.975) * np.sqrt(mse))
    np.testing.assert_allclose(fit.table["upper"], upper, rtol=1e-6)


def test_the_log_models_mse_is_emdis_to_first_order_and_never_less(reference):
    r = reference("log_model")
    fit = sae.fay_herriot(pd.DataFrame(r["input"]), "y ~ x", variance="v", transform="log")
    table = fit.table.assign(**r["expected"]).dropna(subset="direct")
    z, m = table["transformed"], table["transformed_mse"]
    np.testing.assert_allclose(np.exp(2 * z + m) * m, table["crude_mse"], rtol=1e-3)
    assert (table["mse"] > table["crude_mse"]).all()


def test_the_log_models_mse_matches_its_real_error_with_and_without_a_sample():
    rng, D, errors, claims = np.random.default_rng(1), 400, [], []
    for _ in range(60):
        x = rng.normal(0, 0.3, D)
        theta = np.exp(x + rng.normal(0, 0.5, D))
        y = np.where(np.arange(D) < D / 2, theta * np.exp(rng.normal(0, 0.4, D)), np.nan)
        data = pd.DataFrame({"x": x, "y": y, "psi": (0.4 * y) ** 2})
        table = sae.fay_herriot(data, "y ~ x", variance="psi", transform="log").table
        errors.append((table["estimate"] - theta) ** 2)
        claims.append(table["mse"])
    claimed, real = (np.mean(each, axis=0).reshape(2, -1).mean(axis=1) for each in (claims, errors))
    assert claimed / real == pytest.approx([1, 1], abs=0.1)


def test_the_likelihood_is_a_density_of_y(milk):
    fit = sae.fay_herriot(milk, FORMULA, variance="psi", method="ml", transform="log")
    spread = np.sqrt(fit.sigma2_u + milk["psi"] / milk["spending"] ** 2)
    density = stats.lognorm.logpdf(milk["spending"], spread, scale=fit.table["synthetic"])
    assert fit.loglik == pytest.approx(density.sum())


def test_box_cox_at_one_is_no_transformation(milk, reference):
    expected = reference("milk_fay_herriot")["reml"]
    fit = sae.fay_herriot(milk, FORMULA, variance="psi", transform="box_cox", lam=1)
    np.testing.assert_allclose(fit.table["estimate"], expected["estimate"], rtol=1e-6)
    assert (fit.sigma2_u, fit.aic) == pytest.approx((expected["sigma2_u"], expected["aic"]))
    assert fit.coefficients.iloc[0] == pytest.approx(expected["coefficients"][0] - 1)


def box_cox_world(lam, seed):
    rng = np.random.default_rng(seed)
    x = rng.uniform(-1, 1, 200)
    y = special.inv_boxcox(3 + 1.5 * x + rng.normal(0, 0.3, 200), lam)
    return pd.DataFrame({"x": x, "y": y, "psi": 0.01 * y ** (2 - 2 * lam)})


@pytest.mark.parametrize("lam", [0, 0.5])
def test_lambda_is_recovered_and_its_interval_is_a_likelihood_ratio_one(lam):
    options = {"variance": "psi", "method": "ml", "transform": "box_cox"}
    fits = [sae.fay_herriot(box_cox_world(lam, seed), "y ~ x", **options) for seed in range(8)]
    assert np.mean([fit.lam for fit in fits]) == pytest.approx(lam, abs=0.1)
    for end in fits[0].lam_interval:
        there = sae.fay_herriot(box_cox_world(lam, 0), "y ~ x", lam=end, **options)
        assert 2 * (fits[0].loglik - there.loglik) == pytest.approx(stats.chi2.ppf(0.95, 1))


@pytest.mark.parametrize("unit", [1e-3, 1e6])
@pytest.mark.parametrize("name", ["log", "sqrt", "box_cox", "log_shift"])
def test_the_unit_does_not_matter(name, unit):
    data = box_cox_world(0.3, 1)
    scaled = data.assign(y=data["y"] * unit, psi=data["psi"] * unit**2)
    a, b = (sae.fay_herriot(d, "y ~ x", variance="psi", transform=name) for d in (data, scaled))
    np.testing.assert_allclose(b.table["estimate"] / unit, a.table["estimate"], rtol=1e-5)
    np.testing.assert_allclose(b.table["cv"], a.table["cv"], rtol=1e-5)


def test_lambda_at_the_edge_warns():
    with pytest.warns(sae.SmallAreaWarning, match="edge of the range"):
        sae.fay_herriot(box_cox_world(-0.12, 1), "y ~ x", variance="psi", transform="dual")


def test_the_arcsine_takes_shares_of_zero_and_one():
    data = pd.DataFrame({"p": [0, 0.1, 0.5, 0.3, 0.9, 1], "n": 10})
    table = sae.fay_herriot(data, "p ~ 1", transform="arcsine", n_eff="n").table
    by_hand = sae.fay_herriot(data.assign(p=np.arcsin(data["p"] ** 0.5)), "p ~ 1", variance=1 / 40)
    assert np.allclose(table["transformed"], by_hand.table["estimate"])
    assert table["lower"].min() >= 0 and table["upper"].max() <= 1


def test_a_fit_says_why_it_has_no_aic():
    data = pd.DataFrame({"p": [0, 0.1, 0.5, 0.3, 0.9], "n": 10})
    without, whole = (
        sae.fay_herriot(rows, "p ~ 1", transform="arcsine", n_eff="n") for rows in (data, data[1:])
    )
    assert np.isnan(without.aic) and "no AIC, since a direct estimate is 0" in repr(without)
    assert "AIC = " in repr(whole) and "no AIC" not in repr(whole)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"transform": "log"}, "for area 1, 2.*any shift over 2 will do"),
        ({"transform": "box_cox", "shift": 1}, "for area 2.*any shift over 2 will do"),
        ({"transform": "log_shift", "lam": 1}, "any lam over 2 will do"),
        ({"transform": "logit"}, "divide percentages by 100"),
        ({"transform": "cube"}, "not one of"),
        ({"transform": "log", "lam": 1}, "lam applies only"),
    ],
)
def test_bad_transformations_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        sae.fay_herriot(pd.DataFrame({"y": [5, 0, -2, 7]}), "y ~ 1", variance=1, **options)
