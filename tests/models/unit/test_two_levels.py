"""The two-fold nested-error model, against lme4 and against dense matrices."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import sae_teach as sae


@pytest.fixture
def lme4(root):
    sample, areas = (
        pd.read_csv(root / f"tests/reference/two_level_{n}.csv") for n in ("input", "areas")
    )
    return sample, areas, json.loads((root / "tests/reference/two_level.json").read_text())


def fit(sample, population, **options):
    options = {"psu": "psu"} | options
    return sae.nested_error(sample, "y ~ x", area="area", population=population, **options)


def world(seed, areas=25, psus=6, size=15, sd=(0.3, 0.3, 0.5)):
    """A census, a sample of it with unequal PSUs that leaves out area 0, and the PSUs' table."""
    rng = np.random.default_rng(seed)
    cluster = np.repeat(np.arange(areas * psus), size)
    census = pd.DataFrame({"area": cluster // psus, "psu": cluster % psus})
    census["x"] = rng.normal(size=len(census)) + 0.3 * rng.normal(size=areas * psus)[cluster]
    effects = (
        rng.normal(0, sd[0], areas)[cluster // psus] + rng.normal(0, sd[1], areas * psus)[cluster]
    )
    census["y"] = 0.5 * census["x"] + effects + rng.normal(0, sd[2], len(census))
    census = census.assign(income=np.exp(census["y"]), id=census.index)
    taken = (census["psu"] < 2 + census["area"] % 2) & (census["id"] % size < 3 + 2 * census["psu"])
    table = census.groupby(["area", "psu"]).agg(x=("x", "mean"), N=("x", "size")).reset_index()
    return census, census[taken & (census["area"] > 0)], table


def covariance(a, b, u, v, e):
    def same(name):
        return np.equal.outer(a[name].to_numpy(), b[name].to_numpy())

    return same("area") * (u + v * same("psu")) + e * same("id")


def variances(result):
    return np.array([result.sigma2_u, result.sigma2_psu, result.sigma2_e])


def test_agrees_with_lme4(lme4):
    sample, areas, expected = lme4
    found = fit(sample, areas)
    for name in ("sigma2_u", "sigma2_psu", "sigma2_e"):
        assert getattr(found, name) == pytest.approx(expected[name], rel=1e-5)
    assert found.coefficients.tolist() == pytest.approx(expected["coefficients"], rel=1e-5)
    estimate = found.table["estimate"][expected["area"]]
    assert estimate.tolist() == pytest.approx(expected["estimate"], rel=1e-5)
    assert "sigma2_psu" in repr(found) and fit(sample, areas, psu=None).sigma2_psu is None


def test_the_estimate_and_its_mse_are_those_of_dense_matrices():
    census, sample, table = world(1, areas=12)
    found = fit(sample, table)
    theta, rest = variances(found), census.drop(sample.index)
    X, X_rest = (np.column_stack([np.ones(len(t)), t["x"]]) for t in (sample, rest))
    add_up = np.equal.outer(np.arange(12), rest["area"].to_numpy()) / 90

    def weights(theta):
        inverse = np.linalg.inv(covariance(sample, sample, *theta))
        return add_up @ covariance(rest, sample, *theta) @ inverse

    V, B = covariance(sample, sample, *theta), weights(theta)
    inverse = np.linalg.inv(V)
    Q = np.linalg.inv(X.T @ inverse @ X)
    beta = Q @ X.T @ inverse @ sample["y"]
    seen = np.bincount(sample["area"], sample["y"]) / 90
    expected = seen + add_up @ X_rest @ beta + B @ (sample["y"] - X @ beta)
    assert found.table["estimate"].tolist() == pytest.approx(expected)

    g1 = np.diag(add_up @ covariance(rest, rest, *theta) @ add_up.T - B @ V @ B.T)
    g2 = np.diag((add_up @ X_rest - B @ X) @ Q @ (add_up @ X_rest - B @ X).T)
    parts = [inverse @ covariance(sample, sample, *unit) for unit in np.eye(3)]
    spread = np.linalg.inv([[np.trace(a @ b) / 2 for a in parts] for b in parts])
    slopes = np.array([(weights(theta + h) - weights(theta - h)) / 2e-6 for h in 1e-6 * np.eye(3)])
    g3 = np.einsum("adi,ij,bdj,ab->d", slopes, V, slopes, spread, optimize=True)
    assert found.table["mse"].tolist() == pytest.approx(g1 + g2 + 2 * g3, rel=1e-4)


@pytest.mark.filterwarnings("ignore::sae_teach.SmallAreaWarning")
@pytest.mark.parametrize("sd", [(0, 0, 1), (0, 1, 1), (1, 0, 1), (30, 3, 0.1), (0.1, 30, 0.1)])
def test_no_nearby_variances_have_a_higher_likelihood(sd):
    _, sample, table = world(2, areas=12, sd=sd)
    found = fit(sample, table, method="ml")
    X = np.column_stack([np.ones(len(sample)), sample["x"]])

    def loglik(theta):
        V = covariance(sample, sample, *theta)
        own = np.linalg.solve(V, X)
        r = sample["y"] - X @ np.linalg.solve(own.T @ X, own.T @ sample["y"])
        return -0.5 * (np.linalg.slogdet(2 * np.pi * V)[1] + r @ np.linalg.solve(V, r))

    theta = variances(found)
    assert found.converged and found.loglik == pytest.approx(loglik(theta))
    for step in np.vstack([np.eye(3), -np.eye(3)]):
        assert (
            loglik(np.maximum(theta + 0.02 * step * (theta + theta[2] / 10), 0))
            < found.loglik + 1e-7
        )


@pytest.mark.parametrize("seed", range(3))
def test_order_units_codes_and_equal_weights_change_nothing(seed):
    _, sample, table = world(seed)
    before = fit(sample, table).table

    def changed(rows):
        return rows.assign(psu=rows["psu"] + 10 * rows["area"]).sample(frac=1, random_state=seed)

    other = changed(sample).assign(y=lambda t: 1e6 * t["y"], w=7.0)
    after = fit(other, changed(table), weight="w").table
    assert after["estimate"].tolist() == pytest.approx(1e6 * before["estimate"], rel=1e-5)
    assert after["mse"].tolist() == pytest.approx(1e12 * before["mse"], rel=1e-4)


def test_the_size_of_equal_psus_is_as_good_as_their_codes_for_a_mean():
    census, sample, table = world(3)
    areas = census.groupby("area").agg(x=("x", "mean"), N=("x", "size"))
    named, sized = fit(sample, table).table, fit(sample, areas, psu_size=15).table
    pd.testing.assert_frame_equal(named, sized)
    many = fit(sample, areas)  # area 0 has six PSUs of 15, and not ninety of one
    assert sized["mse"][0] - many.table["mse"][0] == pytest.approx(
        many.sigma2_psu * (1 / 6 - 1 / 90)
    )


@pytest.mark.parametrize("weight", [None, "w"])
def test_the_bootstrap_agrees_with_the_formula(weight):
    _, sample, table = world(4, areas=60)
    sample = sample.assign(w=1 + sample["id"] % 3 + sample["psu"])
    drawn = fit(sample, table, weight=weight, mse="bootstrap", replicates=150, seed=1)
    ratio = drawn.table["mse"] / fit(sample, table, weight=weight).table["mse"]
    assert ratio.mean() == pytest.approx(1, abs=0.07)


def test_weights_remove_the_bias_of_a_sample_that_favours_low_values():
    census, _, table = world(5, areas=100, size=40)
    chance = np.where(census["y"] < 0, 0.6, 0.2)
    drawn = (np.random.default_rng(5).random(len(census)) < chance) & (census["psu"] < 3)
    sample = census.assign(w=1 / chance)[drawn]
    plain, weighted = (
        fit(sample, table, weight=w).table["estimate"].mean() - census["y"].mean()
        for w in (None, "w")
    )
    assert plain < -0.1 and abs(weighted) < 0.04


def poverty(sample, census, **options):
    options = {"psu": "psu", "mse": None, "seed": 1} | options
    return sae.empirical_best(
        sample, "income ~ x", area="area", population=census, poverty_line=0.8, **options
    )


@pytest.mark.parametrize("named", [True, False])
def test_the_headcount_is_that_of_the_conditional_normal(named):
    census, sample, _ = world(6, areas=12)
    found = poverty(sample, census if named else census.drop(columns="psu"))
    theta, (a, b) = variances(found), found.coefficients
    others = census.assign(id=-1, psu=census["psu"] if named else -1)
    C = covariance(others, sample, *theta)
    B = C @ np.linalg.inv(covariance(sample, sample, *theta))
    centre = a + b * census["x"] + B @ (sample["y"] - a - b * sample["x"])
    chance = ndtr((np.log(0.8) - centre) / np.sqrt(theta.sum() - np.sum(B * C, axis=1)))
    assert found.table["estimate"].tolist() == pytest.approx(chance.groupby(census["area"]).mean())


@pytest.mark.parametrize("errors", ["normal", "residuals"])
@pytest.mark.parametrize(
    "options", [{"psu": "psu"}, {"psu": "code"}, {"psu": "code", "psu_size": 15}]
)
def test_simulated_censuses_agree_with_the_formulas(errors, options):
    census, sample, _ = world(7, areas=12)
    sample = sample.assign(code=sample["psu"])
    exact, drawn = (
        poverty(sample, census, errors=errors, unit="id", **options, **more).table["estimate"]
        for more in ({}, {"draws": 1500})
    )
    assert drawn.tolist() == pytest.approx(exact, abs=0.012)


def test_poverty_intervals_cover_with_two_levels_and_not_with_one():
    def method(**options):
        def estimator(drawn):
            census, sample = (
                drawn[0].assign(code=drawn[0]["psu"]),
                drawn[1].assign(own=drawn[1]["psu"], code=drawn[1]["psu"]),
            )
            return poverty(sample, census, mse="parametric", replicates=40, **options)

        return estimator

    study = sae.simulate(
        lambda rng: world(rng, areas=80, psus=12, sd=(0.2, 0.5, 0.3)),
        {"one": method(psu=None), "codes": method(psu="code"),
         "size": method(psu="own", psu_size=15)},
        truth=lambda drawn: (drawn[0]["income"] < 0.8).groupby(drawn[0]["area"]).mean(),
        replicates=4, seed=8,
    )  # fmt: skip
    coverage = study.summary["coverage"]
    assert coverage["one"] < 0.8 and coverage[["codes", "size"]].min() > 0.89


def test_it_works_with_groups_a_partial_census_the_checks_and_the_report(tmp_path):
    census, sample, _ = world(9)
    part = census[census["area"] < 20].assign(region=lambda t: t["area"] // 10)
    found = poverty(
        sample, part, group="region", missing_areas="ignore", transform="box_cox", mse="wild",
        replicates=2, draws=5,
    )  # fmt: skip
    table = found.table
    regions = (table["estimate"] * table["N"]).groupby(table.index // 10).sum() / 900
    assert found.group_tables["headcount"]["estimate"].tolist() == pytest.approx(regions)
    assert sae.diagnose(found).residuals["residual"].std() == pytest.approx(1, abs=0.05)
    moved = sae.benchmark(found, 700, size=table["N"])
    text = sae.export(moved, tmp_path / "r.html").read_text(encoding="utf-8")
    assert "two-fold" in text and "neighbourhoods within an area do not differ" not in text


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda s, t: (s[s["psu"] == 0], t), {}, "No area has two sampled PSUs"),
        (
            lambda s, t: (s, t.drop(columns="psu").groupby("area").sum()),
            {"psu": "id"},
            "No PSU has two",
        ),
        (lambda s, t: (s.assign(psu=s["psu"].where(s["id"] != 90)), t), {}, "'psu' is missing"),
        (lambda s, t: (s, t.drop(index=6)), {}, "no row for area/psu 1/0"),
        (lambda s, t: (s, t.assign(N=t["N"].mask(t.index == 6, 2))), {}, "more units.*1/0"),
        (lambda s, t: (s, pd.concat([t, t[:1]])), {}, "several rows for area/psu 0/0"),
        (lambda s, t: (s, t), {"psu_size": 15}, "psu_size is for"),
        (lambda s, t: (s, t), {"psu_size": 0}, "psu_size must be"),
    ],
)
def test_bad_input_is_named(change, options, message):
    with pytest.raises(ValueError, match=message):
        fit(*change(*world(1)[1:]), **options)


def test_a_few_areas_with_two_psus_get_a_warning():
    _, sample, table = world(1)
    with pytest.warns(sae.SmallAreaWarning, match="Only 3 of the areas have two"):
        fit(sample[(sample["psu"] == 0) | (sample["area"] < 4)], table)


def test_a_unit_must_be_in_the_same_psu_in_both_tables():
    census, sample, _ = world(1)
    with pytest.raises(ValueError, match="different PSUs for area/psu 1/0"):
        poverty(sample, census.assign(psu=census["psu"].mask(census["id"] == 90, 5)), unit="id")


def test_linked_units_leave_equal_psus_their_size():
    census, sample, _ = world(10, sd=(1, 0.3, 0.5))
    census, sample = census.assign(x=census["area"] % 3), sample.assign(x=sample["area"] % 3)
    named = poverty(sample, census, unit="id")
    sized = poverty(sample, census.drop(columns="psu"), unit="id", psu_size=15)
    assert sized.table["estimate"].tolist() == pytest.approx(named.table["estimate"])


def test_psus_that_the_population_cannot_have_are_pointed_out():
    census, sample, _ = world(1)
    with pytest.warns(sae.SmallAreaWarning, match="more units than the whole area"):
        poverty(sample, census.drop(columns="psu"), psu_size=500)
    with pytest.raises(ValueError, match="'psu', and not 'stratum'"):
        poverty(sample.assign(stratum=1), census, psu=["stratum", "psu"])
