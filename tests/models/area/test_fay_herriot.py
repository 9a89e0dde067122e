import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sae_teach as sae

FORMULA = "spending ~ C(major_area)"
METHODS = ["reml", "ml", "moments", "adjusted"]
zero_is_fine = pytest.mark.filterwarnings("ignore:sigma2_u is estimated at 0")


@pytest.mark.parametrize("method", METHODS[:3])
def test_agrees_with_r(milk, reference, method):
    fit = sae.fay_herriot(milk, FORMULA, variance="psi", area="area", method=method)
    assert fit.converged
    assert list(fit.table.columns[:5]) == ["estimate", "mse", "cv", "lower", "upper"]
    for name, expected in reference("milk_fay_herriot")[method].items():
        ours = fit.table[name] if name in fit.table else getattr(fit, name)
        np.testing.assert_allclose(ours, expected, rtol=1e-6, err_msg=name)


@zero_is_fine
@pytest.mark.parametrize("method", ["reml", "ml"])
@pytest.mark.parametrize("case", ["five_orders", "nine_areas", "no_area_effect"])
def test_hard_cases_agree_with_r(reference, case, method):
    given = reference("hard_fay_herriot")[case]
    data = pd.DataFrame({name: given[name] for name in ("x", "y", "psi")})
    fit = sae.fay_herriot(data, "y ~ x", variance="psi", method=method)
    assert fit.converged
    assert fit.sigma2_u == pytest.approx(given[method]["sigma2_u"], rel=1e-6)
    np.testing.assert_allclose(fit.table["estimate"], given[method]["estimate"], rtol=1e-6)


def random_areas(seed):
    rng = np.random.default_rng(seed)
    D = rng.integers(9, 25)
    x, psi = rng.normal(size=D), 10 ** rng.uniform(-3, 2, D)
    y = x + rng.normal(0, np.sqrt(psi + rng.choice([0, 0.01, 1, 100])))
    return pd.DataFrame({"x": x, "y": y, "psi": psi})


def textbook_objective(sigma2_u, data, method):
    """The likelihoods with full matrices, as they are usually written."""
    X, V = np.column_stack([np.ones(len(data)), data["x"]]), np.diag(sigma2_u + data["psi"])
    W = np.linalg.inv(V)
    P = W - W @ X @ np.linalg.solve(X.T @ W @ X, X.T @ W)
    value = -0.5 * (np.linalg.slogdet(V)[1] + data["y"] @ P @ data["y"])
    if method != "ml":
        value -= 0.5 * np.linalg.slogdet(X.T @ W @ X)[1]
    return value + (np.log(sigma2_u) if method == "adjusted" else 0)


@zero_is_fine
@given(st.integers(0, 10**6), st.sampled_from(["reml", "ml", "adjusted"]))
def test_the_highest_peak_is_found(seed, method):
    data = random_areas(seed)
    fit = sae.fay_herriot(data, "y ~ x", variance="psi", method=method)
    best = max(textbook_objective(s, data, method) for s in np.geomspace(1e-7, 1e4, 80))
    assert fit.converged and (fit.table["mse"] > 0).all()
    assert textbook_objective(fit.sigma2_u, data, method) >= best - 1e-7


@zero_is_fine
@given(st.integers(0, 10**6), st.sampled_from(METHODS), st.sampled_from([1e-9, 1e-3, 1e6, 1e12]))
def test_units_and_row_order_do_not_matter(seed, method, unit):
    data = random_areas(seed)
    other = data.assign(y=data["y"] * unit, psi=data["psi"] * unit**2, x=1e9 + 1e6 * data["x"])
    a, b = (sae.fay_herriot(d, "y ~ x", variance="psi", method=method) for d in (data, other[::-1]))
    np.testing.assert_allclose(b.table["estimate"][::-1] / unit, a.table["estimate"], atol=1e-6)
    np.testing.assert_allclose(b.table["mse"][::-1] / unit**2, a.table["mse"], rtol=1e-6)


@pytest.mark.parametrize("method", METHODS[:3])
def test_zero_area_variance_is_a_valid_fit_with_a_warning(milk, method):
    milk["psi"] *= 10
    with pytest.warns(sae.SmallAreaWarning, match='synthetic.*method="adjusted"'):
        fit = sae.fay_herriot(milk, FORMULA, variance="psi", method=method)
    groups = milk.assign(w=1 / milk["psi"], wy=milk["spending"] / milk["psi"]).groupby("major_area")
    assert fit.sigma2_u == 0 and fit.converged
    assert np.allclose(
        fit.table["estimate"], groups["wy"].transform("sum") / groups["w"].transform("sum")
    )
    assert sae.fay_herriot(milk, FORMULA, variance="psi", method="adjusted").sigma2_u > 0


def test_an_unsampled_area_gets_the_regression_and_changes_nothing_else(milk, reference):
    expected = reference("milk_fay_herriot")["reml"]
    data = pd.concat([milk, pd.DataFrame({"area": [99], "major_area": [1]})])
    before = data.copy()
    table = sae.fay_herriot(data, FORMULA, variance="psi", area="area").table
    np.testing.assert_allclose(table["mse"].iloc[:43], expected["mse"], rtol=1e-6)
    assert table.loc[99, "estimate"] == pytest.approx(expected["coefficients"][0])
    mse = expected["sigma2_u"] + expected["std_errors"][0] ** 2
    assert table.loc[99, "mse"] == pytest.approx(mse)
    pd.testing.assert_frame_equal(data, before)


def test_the_bootstrap_is_seeded_and_estimates_g1_g2_g3(milk):
    options = {"variance": "psi", "mse": "bootstrap", "seed": 1}
    table = sae.fay_herriot(milk, FORMULA, replicates=400, **options).table
    assert table["mse"].sum() == pytest.approx(table[["g1", "g2", "g3"]].sum(axis=None), rel=0.05)
    a, b = (sae.fay_herriot(milk, FORMULA, replicates=5, **options).table for _ in range(2))
    pd.testing.assert_frame_equal(a, b)


def at_area_3(column, value):
    return lambda milk: milk.assign(**{column: milk[column].mask(milk["area"] == 3, value)})


@pytest.mark.parametrize(
    ("change", "right", "message"),
    [
        (at_area_3("psi", 0), "1", "'psi' is zero, negative or missing for area 3.*smoothing"),
        (at_area_3("psi", -1), "1", "for area 3.*smoothing"),
        (at_area_3("psi", np.nan), "1", "for area 3.*smoothing"),
        (at_area_3("spending", np.inf), "1", "'spending' is infinite for area 3"),
        (at_area_3("n", np.nan), "n", "covariate 'n' is missing for area 3"),
        (at_area_3("area", 4), "1", "duplicate rows for area 4"),
        (lambda m: m.assign(twice=2 * m["n"] + 1), "n + twice", "'twice' is collinear with n"),
        (lambda m: m.assign(same=5), "same", "'same' is constant"),
        (lambda m: m.head(2), "n", "Too few areas"),
        (lambda m: m, "income", "no column 'income'"),
        (lambda m: m, "n +", "Cannot use 'n \\+'"),
        (
            lambda m: m.assign(spending=m["spending"].where(m["major_area"] != 2)),
            "C(major_area)",
            "No sampled area has 'major_area' equal to 2.*area 8, 9",
        ),
    ],
)
def test_bad_input_is_named(milk, change, right, message):
    with pytest.raises(ValueError, match=message):
        sae.fay_herriot(change(milk), f"spending ~ {right}", variance="psi", area="area")
