"""Variances that are only rounding noise, and areas that were counted in full."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sae_teach as sae
from sae_teach._checks import quiet

STREET = np.eye(10, k=1) + np.eye(10, k=-1)
MODELS = {
    "composite": lambda data, **more: sae.composite(data, "y", synthetic="x", **more),
    "spatial": lambda data, **more: sae.spatial_fay_herriot(data, "y ~ x", borders=STREET, **more),
    "noisy covariate": lambda data, **more: sae.ybarra_lohr(
        data, "y ~ x", covariate_variances={"x": 0.1}, **more
    ),
    **{
        str(options): lambda data, options=options, **more: sae.fay_herriot(
            data, "y ~ x", **options, **more
        )
        for options in [
            *({"method": method} for method in ("reml", "ml", "moments", "adjusted")),
            {"transform": "log"},
            {"transform": "box_cox"},
            {"transform": "sqrt", "mse": "bootstrap", "replicates": 10, "seed": 1},
        ]
    },
}


@pytest.fixture(scope="module")
def areas(reference):
    return pd.DataFrame(reference("complete_area")["input"]).eval("census = psi == 0")


def test_a_complete_area_agrees_with_r(areas, reference):
    r = reference("complete_area")["expected"]
    fit = sae.fay_herriot(areas, "y ~ x", variance="psi", complete="census")
    assert fit.sigma2_u == pytest.approx(r["sigma2_u"], rel=1e-6)
    for name in ("estimate", "mse"):
        assert fit.table[name].tolist() == pytest.approx(r[name], rel=1e-6)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("scale", [1, 1000], ids=["area effects", "none"])
def test_a_complete_area_keeps_its_value_with_no_error(areas, name, scale):
    data = areas.assign(psi=scale * areas["psi"].replace(0, np.nan))
    with quiet():
        table = MODELS[name](data, variance="psi", complete="census").table
    assert table.loc[0, ["estimate", "lower", "upper", "mse"]].tolist() == [1.43, 1.43, 1.43, 0]
    assert np.isfinite(table["estimate"]).all() and not (table["mse"][1:] <= 0).any()


@pytest.mark.parametrize("name", ["spatial", "{'method': 'reml'}", "{'method': 'moments'}"])
def test_a_complete_area_is_the_limit_of_a_precise_one(areas, name):
    with quiet():
        exact = MODELS[name](areas, variance="psi", complete="census").table
        precise = MODELS[name](areas.assign(psi=areas["psi"] + 1e-8), variance="psi").table
    assert np.allclose(exact[["estimate", "mse"]], precise[["estimate", "mse"]], atol=1e-4)


def test_no_area_variance_is_still_reported_as_zero(areas):
    with pytest.warns(sae.SmallAreaWarning, match="estimated at 0"):
        fit = sae.fay_herriot(areas, "y ~ x", variance=1000, complete="census")
    assert fit.sigma2_u == 0


def test_if_every_sampled_area_is_complete_the_model_is_a_regression(areas):
    data = areas.assign(y=areas["y"][:8], census=areas.index < 8)
    fit = sae.fay_herriot(data, "y ~ x", variance="psi", complete="census")
    line, squares, *_ = np.polyfit(data["x"][:8], data["y"][:8], 1, full=True)
    assert fit.sigma2_u == pytest.approx(squares.item() / 6)
    assert fit.table["estimate"][8:].tolist() == pytest.approx(np.polyval(line, data["x"][8:]))


def test_smoothing_selection_and_comparison_carry_a_complete_area_through(areas):
    data = areas.assign(n=5, N=np.where(areas["census"], 5, 90))
    data["psi"] = sae.smooth_variances(data, "y", variance="psi", size="N")
    options = {"variance": "psi", "complete": "census"}
    assert sae.select_covariates(data, "y", ["x"], **options).covariates == ["x"]
    fits = sae.compare_transformations(data, "y", ["x"], **options).fits
    assert [fit.table.loc[0, "mse"] for fit in fits.values()] == [0] * 6


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("noise", [0, 1e-26, 1e-32])
def test_rounding_noise_gets_the_message_that_zero_gets(areas, name, noise):
    with pytest.raises(ValueError, match="is zero, negative or missing for area 0.*complete="):
        MODELS[name](areas.assign(psi=areas["psi"] + noise), variance="psi")


def test_smoothing_takes_rounding_noise_for_zero(milk):
    zero, noise = (
        sae.smooth_variances(
            milk.assign(psi=milk["psi"].mask(milk.index < 3, value)),
            "spending", variance="psi", method="log_linear",
        )
        for value in (0, 1e-26)
    )  # fmt: skip
    pd.testing.assert_series_equal(zero, noise)


@given(st.floats(-40, -6), st.integers(1, 9), st.sampled_from(sorted(MODELS)))
def test_a_tiny_variance_gives_a_fit_or_that_message(areas, power, count, name):
    data = areas.assign(psi=np.where(areas.index < count, 10**power, 1))
    try:
        with quiet():
            table = MODELS[name](data, variance="psi").table
    except ValueError as error:
        assert "smooth_variances" in str(error) and power < -13
    else:
        assert np.isfinite(table["estimate"]).all()


def test_a_complete_area_needs_a_value_and_a_clear_mark(areas):
    with pytest.raises(ValueError, match="no direct estimate, for area 0"):
        sae.fay_herriot(areas.assign(y=areas["y"][1:]), "y ~ x", variance=1, complete="census")
    with pytest.raises(ValueError, match="'x' is neither True nor False"):
        sae.fay_herriot(areas, "y ~ x", variance=1, complete="x")


def test_one_complete_area_does_not_spoil_the_coverage_of_the_others():
    rng, covered = np.random.default_rng(1), []
    for _ in range(150):
        truth, psi = rng.normal(0, 0.3, 30), np.append(0, rng.uniform(0.3, 2, 29))
        data = pd.DataFrame({"y": rng.normal(truth, np.sqrt(psi)), "psi": psi, "all": psi == 0})
        with quiet():
            table = sae.fay_herriot(data, "y ~ 1", variance="psi", complete="all").table
        covered.append(((table["lower"] <= truth) & (truth <= table["upper"]))[1:].mean())
    assert np.mean(covered) > 0.9


def test_benchmarking_leaves_a_complete_area_alone(areas):
    fit = sae.fay_herriot(areas, "y ~ x", variance="psi", complete="census")
    estimate = sae.benchmark(fit, 100).table["estimate"]
    assert estimate[0] == 1.43 and estimate.sum() == pytest.approx(100)


def test_noise_is_told_from_a_small_variance_of_a_small_estimate(areas):
    rates = areas.assign(y=areas["y"] / 300, psi=np.where(areas.index < 9, 1e-26, 1e-4))
    with pytest.raises(ValueError, match="zero, negative or missing"):
        sae.fay_herriot(rates, "y ~ x", variance="psi")
    totals = areas.assign(y=np.exp(2.2 * areas["y"])).eval("psi = (y / 10) ** 2")
    assert (
        sae.fay_herriot(totals, "y ~ x", variance="psi", transform="log").table["mse"] > 0
    ).all()


def test_a_nearly_exact_area_does_not_upset_the_spatial_search(areas):
    with quiet():
        exact = MODELS["spatial"](areas, variance="psi", complete="census")
        near = MODELS["spatial"](areas.assign(psi=areas["psi"] + 2e-14), variance="psi")
    assert [near.rho, near.sigma2_u] == pytest.approx([exact.rho, exact.sigma2_u], rel=1e-3)
