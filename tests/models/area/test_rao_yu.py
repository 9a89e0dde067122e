"""The Rao-Yu model."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import block_diag

import sae_teach as sae


@pytest.fixture
def data(root):
    return pd.read_csv(root / "tests/reference/periods_input.csv")


def fit(data, formula="y ~ x", **options):
    return sae.rao_yu(data, formula, variance="v", area="area", period="year", **options)


@pytest.mark.parametrize("r", [0, 0.4])
def test_agrees_with_metafor(data, root, r):
    expected = json.loads((root / "tests/reference/periods.json").read_text())[
        f"error_correlation_{r}"
    ]
    found = fit(data, error_correlation=r)
    table, change = found.table, found.change(2019, 2020).table
    ours = {
        name: getattr(found, name) for name in ("sigma2_u", "sigma2_period", "rho", "coefficients")
    }
    ours |= {"estimate": table["estimate"], "g1_plus_g2": table["g1"] + table["g2"]}
    ours |= {"change": change["estimate"], "change_g1_plus_g2": change["g1"] + change["g2"]}
    for name, values in ours.items():
        np.testing.assert_allclose(values, expected[name], rtol=1e-4, atol=1e-5)


def test_g3_is_that_of_dense_matrices(data):
    found, seen = fit(data, error_correlation=0.4), data["y"].notna().to_numpy()
    theta, lag = (
        np.array([found.sigma2_u, found.sigma2_period, found.rho]),
        abs(np.c_[:6] - np.r_[:6]),
    )
    sd = np.sqrt(data["v"].fillna(0).to_numpy())
    Psi = np.outer(sd, sd) * block_diag(*[0.4**lag] * 30)

    def matrices(theta):
        G = block_diag(*[theta[0] + theta[1] * theta[2] ** lag] * 30)
        V = (G + Psi)[seen][:, seen]
        return V, G[:, seen] @ np.linalg.inv(V)

    V = matrices(theta)[0]
    dV, dB = (
        np.array(
            [(matrices(theta + h)[k] - matrices(theta - h)[k]) / 2e-6 for h in 1e-6 * np.eye(3)]
        )
        for k in (0, 1)
    )
    scaled = np.linalg.solve(V, dV)
    spread = np.linalg.inv(np.einsum("aij,bji->ab", scaled, scaled) / 2)
    for table, rows in [
        (found.table, dB),
        (found.change(2016, 2020).table, dB[:, 5::6] - dB[:, 1::6]),
    ]:
        g3 = np.einsum("adi,ij,bdj,ab->d", rows, V, rows, spread, optimize=True)
        np.testing.assert_allclose(table["g3"], g3, rtol=1e-5)
        np.testing.assert_allclose(table["mse"], table["g1"] + table["g2"] + 2 * g3, rtol=1e-5)


@pytest.mark.parametrize("unit", [1e-4, 1e6])
def test_the_unit_the_order_and_absent_rows_change_nothing(data, unit):
    before = fit(data, error_correlation=0.4).table
    other = data.dropna().sample(frac=1, random_state=1)
    other = other.assign(y=unit * other["y"], v=unit**2 * other["v"], year=other["year"] / 4)
    after = fit(other, error_correlation=0.4).table
    np.testing.assert_allclose(after["estimate"] / unit, before["estimate"].iloc[other.index], 1e-5)
    np.testing.assert_allclose(after["mse"] / unit**2, before["mse"].iloc[other.index], 1e-4)


def test_a_direct_change_has_the_variance_of_a_difference(data):
    change = fit(data.assign(v=0.2), error_correlation=0.3).change(2020, 2018).table
    y = data.pivot(index="area", columns="year", values="y")
    np.testing.assert_allclose(change["direct"], y[2018] - y[2020])
    np.testing.assert_allclose(change["psi"].dropna(), 2 * 0.2 * (1 - 0.3**2))


def world(rng, rho, r=0.5, sd=1.0):
    def series(rho):
        return rng.multivariate_normal(
            np.zeros(5), rho ** abs(np.c_[:5] - np.r_[:5]), 40, method="cholesky"
        )

    rows = pd.MultiIndex.from_product([range(40), range(5)], names=["area", "year"]).to_frame(
        index=False
    )
    rows["true"], rows["v"] = (
        (rng.normal(size=(40, 1)) + sd * series(rho)).ravel(),
        0.3 + rows["area"] / 30,
    )
    return rows.assign(y=rows["true"] + np.sqrt(rows["v"]) * series(r).ravel())


@pytest.mark.parametrize("rho", [-0.3, 0.3, 0.8])
def test_the_changes_intervals_cover(rho):
    study = sae.simulate(
        lambda rng: world(rng, rho),
        {"model": lambda rows: fit(rows, "y ~ C(year)", error_correlation=0.5).change(3, 4)},
        truth=lambda rows: rows.pivot(index="area", columns="year", values="true").diff(axis=1)[4],
        replicates=40, seed=1,
    )  # fmt: skip
    assert 0.925 < study.summary["coverage"].iloc[0] < 0.975


def test_areas_that_never_move_get_a_warning():
    rows = world(np.random.default_rng(1), 0, r=0, sd=0)
    with pytest.warns(sae.SmallAreaWarning, match="sigma2_period is estimated at 0"):
        found = fit(rows.assign(v=9 * rows["v"], y=10 * rows["true"]), "y ~ 1")
    assert found.change(0, 4).table["estimate"].abs().max() < 1e-9


def test_the_fit_and_a_change_are_reported(data, tmp_path):
    found = fit(data, error_correlation=0.4)
    text = sae.export(found, tmp_path / "fit.html").read_text(encoding="utf-8")
    assert "Rao and Yu (1994)" in text and "correlation of 0.40" in text
    change = found.change(2019, 2020)
    text = sae.export(change, tmp_path / "change.html").read_text(encoding="utf-8")
    assert "Changes from 2019 to 2020" in text and "counts as reliable" not in text
    assert "understates a sudden change" in text
    assert sae.check_areas(change).passed


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: pd.concat([d, d[:1]]), "duplicate rows for area/year a00/2015"),
        (lambda d: d[d["year"] > 2018], "Too few periods"),
        (lambda d: d[d["year"] != 2017], "not evenly spaced: 2016 is followed by 2018"),
        (lambda d: d.assign(year=d["year"].astype(str)), "must hold numbers"),
        (lambda d: d.assign(v=d["v"].mask(d.index == 1, 0)), "area/year a00/2016"),
        (lambda d: d.assign(y=d["y"].mask(d["year"] == 2017)), "'year' equal to 2017"),
    ],
)
def test_bad_input_is_named(data, change, message):
    with pytest.raises(ValueError, match=message):
        fit(change(data), "y ~ x + C(year)")


def test_a_change_needs_two_periods_that_every_area_has(data):
    found = fit(data[1:])
    for periods, message in [((2015, 2016), "no row.*area a00"), ((2020, 2021), "2021 is not one")]:
        with pytest.raises(ValueError, match=message):
            found.change(*periods)
    with pytest.raises(ValueError, match="error_correlation must be"):
        fit(data, error_correlation=1)


def test_nullable_columns_and_mixed_codes_give_the_same_changes(data):
    other = data.convert_dtypes().assign(area=data["area"].astype(object).replace({"a00": 0}))
    before, after = (fit(each).change(2019, 2020).table["estimate"] for each in (data, other))
    np.testing.assert_allclose(after, before)


def test_the_slope_of_changes_passes_for_the_right_model():
    rng = np.random.default_rng(2)
    fits = [fit(world(rng, 0.5, r=0), "y ~ C(year)") for _ in range(10)]
    assert sum(sae.check_slope(each.change(3, 4)).passed for each in fits) >= 9
