"""Spatial effects and noisy covariates."""

import numpy as np
import pandas as pd
import pytest

import sae_teach as sae
from sae_teach._checks import quiet


@pytest.fixture
def lattice(root):
    data = pd.read_csv(root / "tests/reference/lattice_input.csv", index_col="area")
    steps = {
        d: (data["row"] - a.row).abs() + (data["col"] - a.col).abs() for d, a in data.iterrows()
    }
    return data, {d: list(data.index[each == 1]) for d, each in steps.items()}


@pytest.fixture
def noisy(root):
    return pd.read_csv(root / "tests/reference/noisy_covariate_input.csv", index_col="area")


def spatial(data, borders, **options):
    return sae.spatial_fay_herriot(data, "y ~ x", variance="variance", borders=borders, **options)


def ybarra_lohr(data, noise="x_variance"):
    return sae.ybarra_lohr(data, "y ~ x", variance="variance", covariate_variances={"x": noise})


@pytest.mark.parametrize("unit", [1e-5, 1, 1e6])
def test_the_spatial_model_agrees_with_r_in_any_order_and_unit(lattice, reference, unit):
    (data, borders), r = lattice, reference("lattice_spatial_fay_herriot")
    data = data.assign(y=data["y"] * unit, variance=data["variance"] * unit**2)
    fit = spatial(data.sample(frac=1, random_state=1), borders)
    table = fit.table.sort_index()
    assert [fit.sigma2_u / unit**2, fit.rho] == pytest.approx([r["sigma2_u"], r["rho"]], rel=1e-5)
    assert list(fit.coefficients / unit) == pytest.approx(r["coefficients"], rel=1e-5)
    assert list(table["estimate"] / unit) == pytest.approx(r["estimate"], rel=1e-5)
    assert list(table["mse"] / unit**2) == pytest.approx(r["mse"], rel=1e-5)


def test_no_sample_is_the_limit_of_a_useless_one(lattice):
    data, borders = lattice
    absent = spatial(data.assign(y=data["y"].drop(10)), borders).table
    useless = spatial(data.assign(variance=data["variance"].mask(data.index == 10, 1e7)), borders)
    assert np.allclose(absent[["estimate", "mse"]], useless.table[["estimate", "mse"]], rtol=1e-4)


def test_with_rho_at_zero_the_estimates_are_the_ordinary_ones(lattice):
    ordinary = sae.fay_herriot(lattice[0], "y ~ x", variance="variance").table["estimate"]
    assert np.allclose(spatial(*lattice, rho=0).table["estimate"], ordinary)


def test_an_unsampled_island_gets_the_regression(lattice):
    data, borders = lattice
    data.loc[99, "x"] = 1.0
    island = spatial(data, borders | {99: []}).table.loc[99]
    assert island["estimate"] == pytest.approx(island["synthetic"])
    with pytest.raises(ValueError, match="map has no row for area 99"):
        spatial(data, borders)


def test_no_area_variance_is_a_valid_spatial_fit(lattice):
    with pytest.warns(sae.SmallAreaWarning, match="estimated at 0"):
        fit = spatial(lattice[0].assign(variance=1e3), lattice[1])
    assert fit.rho == 0 and (fit.table["mse"] > 0).all()


def test_morans_i_agrees_with_r(reference):
    r = reference("schools_moran")
    chain = {d: [j for j in (d - 5, d - 1, d + 1, d + 5) if 0 <= j < 57] for d in range(57)}
    found = sae.morans_i(pd.Series(r["score"]), chain, seed=1)
    assert found[:2] == pytest.approx([r["statistic"], r["expected"]], rel=1e-8)


def test_morans_p_value_is_the_share_of_orders_that_reach_it():
    street = {0: [1], 1: [0, 2], 2: [1, 3], 3: [2]}  # two of the six patterns keep the pairs
    found = sae.morans_i(pd.Series([0, 0, 1, 1]), street, permutations=4000, seed=1)
    assert found.p_value == pytest.approx(1 / 3, abs=0.03)


def test_ybarra_lohr_agrees_with_r(noisy, reference):
    fit, r = ybarra_lohr(noisy), reference("noisy_covariate_ybarra_lohr")
    assert fit.sigma2_u == pytest.approx(r["sigma2_u"], rel=1e-5)
    assert fit.coefficients.tolist() == pytest.approx(r["coefficients"], rel=1e-5)
    assert fit.table["estimate"].tolist() == pytest.approx(r["estimate"], rel=1e-5)


def test_the_jackknife_matches_the_error_in_a_simulation_of_the_model():
    rng, errors, claims = np.random.default_rng(1), [], []
    for _ in range(30):
        x, c = rng.normal(0, 3, 50), rng.uniform(0, 1, 50)
        theta = 1 + 2 * x + rng.normal(0, 1.5, 50)
        data = pd.DataFrame({"y": rng.normal(theta, 2), "x": rng.normal(x, np.sqrt(c))})
        table = ybarra_lohr(data.assign(variance=4, x_variance=c)).table
        errors.append((table["estimate"] - theta) ** 2)
        claims.append(table["mse"])
    assert np.mean(claims) == pytest.approx(np.mean(errors), rel=0.12)


def test_a_covariate_that_is_all_noise_is_refused(noisy):
    with pytest.raises(ValueError, match="error in x is as large"):
        ybarra_lohr(noisy, noise=1e4)


def test_a_barely_positive_area_variance_does_not_blow_up_the_spatial_mse(lattice):
    data, borders = lattice
    with quiet():
        for scale in np.geomspace(2, 12, 25):
            table = spatial(data.assign(variance=scale * data["variance"]), borders).table
            assert table["mse"].mean() < table["psi"].mean()
