"""The binomial model for rates."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, logit

import sae_teach as sae


def fit(data, formula="rate ~ x", **options):
    return sae.logit_normal(data, formula, n_eff="n", **options)


@pytest.fixture(scope="module")
def areas(root):
    return pd.read_csv(root / "tests/reference/rates_input.csv", index_col="area")


def test_agrees_with_jags(areas, reference):
    found, r = fit(areas), reference("rates")
    assert found.converged and found.sigma2_u == pytest.approx(r["sigma2_u"], rel=0.05)
    assert found.table["mse"].tolist() == pytest.approx(r["mse"], rel=0.1)
    for name, allowed in {"estimate": 0.05, "lower": 0.2, "upper": 0.2}.items():
        assert (abs(found.table[name] - r[name]) < allowed * np.sqrt(r["mse"])).all()


def test_counting_the_noes_mirrors_everything(areas):
    yes, no = fit(areas).table, fit(areas.assign(rate=1 - areas["rate"])).table
    assert np.allclose(1 - no[["estimate", "upper", "lower"]], yes[["estimate", "lower", "upper"]])
    assert np.allclose(no["mse"], yes["mse"])


def test_with_huge_samples_it_is_fay_herriot_on_the_logit_scale():
    rng = np.random.default_rng(1)
    data = pd.DataFrame({"x": rng.normal(size=30), "n": 1e6 + 0.5})
    data["rate"] = expit(data["x"] / 2 - 1 + rng.normal(0, 0.3, 30)).drop(29)
    data["psi"] = data["rate"] * (1 - data["rate"]) / data["n"]
    normal = sae.fay_herriot(data, "rate ~ x", variance="psi", transform="logit", method="bayes")
    found, columns = fit(data), ["estimate", "mse", "lower", "upper"]
    assert np.allclose(found.table[columns], normal.table[columns], rtol=5e-3, atol=0)
    assert np.allclose(found.coefficient_table, normal.coefficient_table, rtol=1e-3)


@pytest.mark.filterwarnings("ignore:sigma_u is put above 3")
@given(
    st.integers(0, 10**6), st.sampled_from([9, 15, 50]), st.sampled_from([-5, -2, 0, 4]),
    st.sampled_from([0, 0.5, 3]), st.sampled_from([3, 6, 14]),
)  # fmt: skip
def test_any_counts_give_ordered_limits_or_a_clear_refusal(seed, D, level, sigma_u, reach):
    rng = np.random.default_rng(seed)
    n, x = np.exp(rng.uniform(-1, reach, D)), rng.normal(size=D)
    whole = np.ceil(n).astype(int)
    rate = rng.binomial(whole, expit(level + x + sigma_u * rng.normal(size=D))) / whole
    data = pd.DataFrame({"x": x, "n": n, "rate": rate})
    if ((rate > 0) & (rate < 1)).sum() < 6:
        with pytest.raises(ValueError, match="Too few areas have a rate strictly between"):
            fit(data)
    else:
        table = fit(data).table
        assert np.isfinite(table).all(axis=None) and table["gamma"].between(0, 1).all()
        assert ((table["lower"] >= 0) & (table["lower"] < table["upper"])).all()


def test_its_intervals_cover_a_rare_rate_and_leaving_out_can_pass_and_fail():
    rng, covered, passed = np.random.default_rng(1), [], []
    n = pd.Series(np.tile([5, 10, 30, 200], 15))
    for _ in range(30):
        truth = expit(logit(0.04) + rng.normal(0, 0.6, 60))
        found = fit(pd.DataFrame({"rate": rng.binomial(n, truth) / n, "n": n}), "rate ~ 1")
        covered.append(np.mean((found.table["lower"] < truth) & (truth < found.table["upper"])))
        passed.append(sae.check_left_out(found).passed)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.025) and np.mean(passed) >= 0.95
    n = pd.Series(np.repeat([5000, 4], [200, 40]))  # the small areas are unlike the large
    truth = np.where(n > 4, 0.03, 0.6)
    found = fit(pd.DataFrame({"rate": rng.binomial(n, truth) / n, "n": n}), "rate ~ 1")
    assert not sae.check_left_out(found).passed


def test_a_complete_area_keeps_its_rate(areas):
    data = areas.assign(all=areas.index == "a00", n=areas["n"].drop("a00"))
    row = fit(data, complete="all").table.loc["a00"]
    assert row[["estimate", "lower", "upper", "mse"]].tolist() == [areas["rate"]["a00"]] * 3 + [0]


@pytest.mark.parametrize(
    ("change", "formula", "message"),
    [
        ({"rate": lambda t: 100 * t["rate"]}, "rate ~ x", "Divide percentages by 100"),
        ({"n": lambda t: t["n"].drop("a01")}, "rate ~ x", "size 'n' is zero.*area a01"),
        ({"x": lambda t: t["x"].drop("a02")}, "rate ~ x", "'x' is missing for area a02"),
        ({"z": lambda t: 2 * t["x"]}, "rate ~ x + z", "collinear with x"),
        ({"kind": lambda t: t["rate"] == 0}, "rate ~ C(kind)", "kind.* would be infinite"),
        ({"rate": lambda t: 0 * t["rate"]}, "rate ~ 1", "need 5, and there are 0"),
    ],
)
def test_bad_input_is_named(areas, change, formula, message):
    with pytest.raises(ValueError, match=message):
        fit(areas.assign(**change), formula)


def test_a_handful_of_cases_converges_and_a_wild_sigma_u_is_remarked_on():
    def of(counts):
        return fit(pd.DataFrame({"rate": np.array(counts + [0] * 25) / 30, "n": 30}), "rate ~ 1")

    assert of([1, 1, 1, 2, 1]).converged
    with pytest.warns(sae.SmallAreaWarning, match="sigma_u is put above 3"):
        assert of([1, 1, 3, 8, 1]).converged
