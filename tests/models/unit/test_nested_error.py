import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sae_teach as sae

CORN, COUNTIES = sae.load("corn"), sae.load("corn_counties")


def fit(corn=CORN, counties=COUNTIES, **options):
    formula = "corn ~ corn_pixels + soy_pixels"
    return sae.nested_error(corn, formula, area="county", population=counties, **options)


def test_the_corn_estimates_agree_with_r(reference):
    r, ours = reference("corn_nested_error"), fit()
    assert [ours.sigma2_u, ours.sigma2_e] == pytest.approx([r["sigma2_u"], r["sigma2_e"]], rel=1e-4)
    assert ours.coefficients.tolist() == pytest.approx(r["coefficients"], rel=1e-4)
    assert ours.table["estimate"].tolist() == pytest.approx(r["estimate"], rel=1e-6)


@pytest.mark.parametrize("method", ["reml", "ml"])
def test_the_parameters_agree_with_nlme(reference, method):
    r, ours = reference("corn_nlme")[method], fit(method=method)
    for name in ["sigma2_u", "sigma2_e", "coefficients", "std_errors"] + ["loglik"] * (
        method == "ml"
    ):
        assert np.ravel(getattr(ours, name)) == pytest.approx(np.ravel(r[name]), rel=1e-4)


@given(st.integers(0, 10**6), st.sampled_from([1e-6, 1, 1e7]))
def test_order_and_unit_change_nothing(seed, unit):
    shuffled = CORN.sample(frac=1, random_state=seed).assign(corn=lambda t: t["corn"] * unit)
    table = fit(shuffled, COUNTIES.sample(frac=1, random_state=seed)).table.sort_index()
    expected = fit().table.sort_index()
    assert np.allclose(table["estimate"] / unit, expected["estimate"], rtol=1e-6)
    assert np.allclose(table["cv"], expected["cv"], rtol=1e-5)


def test_the_analytic_mse_matches_a_simulation_of_the_model():
    rng = np.random.default_rng(1)
    sample = pd.DataFrame({"d": np.repeat(range(60), np.arange(60) % 6)})
    sample["x"] = rng.normal(size=len(sample))
    sample["y"] = sample["x"] + rng.normal(size=60)[sample["d"]] + rng.normal(0, 1.5, len(sample))
    areas = pd.DataFrame({"d": range(60), "x": rng.normal(0, 0.3, 60), "N": 12})
    tables = [
        sae.nested_error(
            sample, "y ~ x", area="d", population=areas, mse=mse, replicates=400, seed=1
        ).table
        for mse in ("analytic", "bootstrap")
    ]
    analytic, simulated = (table.groupby("n")["mse"].mean() for table in tables)
    assert np.allclose(analytic, simulated, rtol=0.08)


def test_no_sample_gives_the_regression_and_a_full_sample_the_truth():
    counties = COUNTIES.assign(N=COUNTIES["N"].where(COUNTIES["county"] != "Hardin", 6))
    table = fit(CORN.query("county != 'Worth'"), counties).table
    assert table.loc["Worth", "estimate"] == pytest.approx(table.loc["Worth", "synthetic"])
    assert table.loc["Hardin", "estimate"] == pytest.approx(CORN["corn"].tail(6).mean())
    assert table.loc["Hardin", "mse"] == 0 < table.loc["Worth", "mse"]


def test_equal_area_means_give_no_area_variance():
    sample = pd.DataFrame({"d": list("aabbcc"), "y": [1, 3, 0, 4, 2, 2]})
    areas = pd.DataFrame({"d": list("abc"), "N": 10})
    with pytest.warns(sae.SmallAreaWarning, match="estimated at 0"):
        result = sae.nested_error(sample, "y ~ 1", area="d", population=areas)
    assert result.sigma2_u == 0 and result.converged and result.sigma2_e == pytest.approx(2)


@pytest.mark.parametrize(
    ("corn", "counties", "message"),
    [
        (CORN, COUNTIES[1:], "no row for county Cerro Gordo"),
        (CORN, COUNTIES.assign(N=5), "more units than the population for county Hardin"),
        (CORN, COUNTIES.drop(columns="soy_pixels"), "no column 'soy_pixels'"),
        (CORN.drop_duplicates("county"), COUNTIES, "cannot be told apart"),
        (CORN.tail(6), COUNTIES, "two or more"),
    ],
)
def test_bad_input_is_named(corn, counties, message):
    with pytest.raises(ValueError, match=message):
        fit(corn, counties)
