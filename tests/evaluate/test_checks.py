"""Each check must pass what is right, about 95% of the time, and fail what is wrong."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sae_teach as sae
from sae_teach._checks import quiet

D = 60
SIZE, GROUP = pd.Series(np.linspace(100, 900, D)), pd.Series(np.arange(D) % 3)
CHECKS = {
    "totals": lambda result: sae.check_totals(result, size=SIZE, group=GROUP),
    "areas": sae.check_areas,
    "slope": sae.check_slope,
}


def world(rng):
    x, psi = rng.normal(size=D), rng.uniform(0.3, 3, D)
    truth = 10 + x + rng.normal(size=D)
    columns = {"x": x, "psi": psi, "direct": rng.normal(truth, np.sqrt(psi))}
    return pd.DataFrame(columns).assign(estimate=truth, mse=0.0)


def share_passed(check, make, times):
    rng = np.random.default_rng(1)
    with quiet():
        return np.mean([check(make(rng)).passed for _ in range(times)])


@pytest.mark.parametrize("name", CHECKS)
def test_the_truth_passes_95_percent_of_the_time_and_a_bias_fails(name):
    assert 0.92 <= share_passed(CHECKS[name], world, 300) <= 0.985
    assert (
        share_passed(CHECKS[name], lambda rng: world(rng).eval("estimate = estimate + 1.2"), 40)
        < 0.1
    )


@pytest.mark.parametrize("name", [*CHECKS, "left out"])
def test_a_right_model_passes(name):
    def fit(rng):
        return sae.fay_herriot(world(rng), "direct ~ x", variance="psi")

    assert share_passed(CHECKS.get(name, sae.check_left_out), fit, 25) >= 0.9


def test_the_slope_shows_estimates_that_are_too_spread_out():
    stretched = "estimate = 10 + 1.7 * (estimate - 10)"
    assert share_passed(sae.check_slope, lambda rng: world(rng).eval(stretched), 40) < 0.1


def test_totals_with_a_real_design_pass_the_truth_and_fail_a_bias():
    schools = sae.load("schools")
    by_county = schools.groupby("county")
    truth, size = by_county["score"].mean().to_frame("estimate"), by_county.size()
    group = (by_county["meals"].mean() > 45).rename("group")

    def survey(rng):
        sample = sae.simple_random_sample(schools, n=400, seed=rng)
        return sae.direct(sample.join(group, on="county"), "score", area="group", fpc="fpc")

    def check(estimates):
        return lambda direct: sae.check_totals(estimates, direct, size=size, group=group)

    assert 0.91 <= share_passed(check(truth), survey, 200) <= 0.985
    assert share_passed(check(1.04 * truth), survey, 30) < 0.1


def test_the_truth_passes_when_psi_follows_y_and_the_naive_way_back_fails():
    def skewed(rng):
        x = rng.normal(0, 0.2, 500)
        truth = np.exp(x + rng.normal(0, 0.3, 500))
        y = truth * rng.gamma(6, 1 / 6, 500)
        return pd.DataFrame({"x": x, "direct": y, "psi": y**2 / 7, "estimate": truth})

    def naive(rng):
        options = {"variance": "psi", "transform": "log", "back": "naive"}
        return sae.fay_herriot(skewed(rng), "direct ~ x", **options)

    assert 0.91 <= share_passed(sae.check_totals, skewed, 200) <= 0.985
    assert share_passed(sae.check_totals, naive, 20) < 0.1


def test_totals_and_means_give_the_same_gap_and_means_need_a_size():
    sample = pd.DataFrame({"y": [2.0, 4, 6, 8], "weight": 10, "stratum": 1})
    model, size = pd.DataFrame({"estimate": [4.0, 8.0]}), pd.Series([20, 20])
    for statistic in ("mean", "total"):
        check = sae.check_totals(model, sae.direct(sample, "y", statistic=statistic), size=size)
        assert check.p_value == pytest.approx(stats.ttest_1samp(sample["y"], 6).pvalue)
    with pytest.raises(ValueError, match="are means, so size"):
        sae.check_totals(model, sae.direct(sample, "y"))


@pytest.mark.parametrize("transform", [None, "log"])
def test_leaving_out_is_the_same_as_fitting_without_the_area(milk, transform):
    def fit(data):
        formula = "spending ~ C(major_area)"
        return sae.fay_herriot(data, formula, variance="psi", transform=transform, back="naive")

    without = fit(milk.assign(spending=milk["spending"].drop(7))).table.loc[7]
    row = sae.check_left_out(fit(milk)).table.loc[7]
    assert row["prediction"] == pytest.approx(without["estimate"])
    if transform is None:
        margin = stats.norm.ppf(0.975) * np.sqrt(without["mse"] + milk["psi"][7])
        assert row["upper"] - row["prediction"] == pytest.approx(margin)


def test_leaving_out_shows_that_small_areas_are_unlike_large_ones():
    def fit(rng):
        small = np.arange(D) < D / 2
        psi = np.where(small, 1, 0.01)
        data = pd.DataFrame({"y": rng.normal(2 * small, np.sqrt(psi)), "psi": psi})
        return sae.fay_herriot(data, "y ~ 1", variance="psi")

    assert share_passed(sae.check_left_out, fit, 10) <= 0.2


def test_an_area_alone_at_its_level_is_not_left_out(milk):
    milk.loc[0, "major_area"] = 99
    fit = sae.fay_herriot(milk, "spending ~ C(major_area)", variance="psi")
    assert sae.check_left_out(fit).table.index.tolist() == list(range(1, 43))


def test_covariates_pass_when_they_mean_the_same_and_fail_when_they_do_not():
    schools = sae.load("schools")

    def check(sample):
        return sae.check_covariates(sample, schools, ["meals", "tested", "type"], fpc="fpc")

    def survey(rng):
        return sae.simple_random_sample(schools, n=400, seed=rng)

    assert 0.91 <= share_passed(check, survey, 120) <= 0.99
    assert share_passed(check, lambda rng: survey(rng).eval("meals = meals + 8"), 20) < 0.1
    respelt = check(survey(1).replace({"type": {"high": "High"}}))
    assert not respelt.passed and "type = High" in respelt.reading


def test_covariates_can_be_checked_against_area_means():
    schools, sample = sae.load("schools"), sae.load("schools_stratified")
    means = schools.groupby("county").agg(meals=("meals", "mean"), N=("meals", "size"))
    found = sae.check_covariates(sample, means, ["meals"], size="N").table
    assert found.loc["meals", "census"] == pytest.approx(schools["meals"].mean())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t: sae.check_areas(t.drop(columns="psi")), "Pass the direct estimates"),
        (lambda t: sae.check_areas(t.assign(psi=0)), "smooth_variances"),
        (lambda t: sae.check_slope(t[:3]), "5 or more areas"),
        (lambda t: sae.check_left_out(t), "result of fay_herriot"),
        (lambda t: sae.check_totals(t, size=SIZE[1:]), "size has no row for area 0"),
        (lambda t: sae.check_totals(t, t[:4], group=GROUP), "No area belongs.*area 3"),
        (lambda t: sae.check_totals(t, t[:3], group=GROUP), "Use larger groups"),
        (lambda t: sae.check_totals(t, t[:3], size=SIZE, group=GROUP), "means or totals"),
        (lambda t: sae.check_covariates(t.assign(weight=9), t, ["z"]), "no column 'z'"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call(world(np.random.default_rng(1)))


def test_a_group_with_no_sample_is_left_out_with_a_warning():
    table = world(np.random.default_rng(1))
    with pytest.warns(sae.SmallAreaWarning, match="group 2, which the check leaves out"):
        check = CHECKS["totals"](table.assign(direct=table["direct"].where(GROUP < 2)))
    pd.testing.assert_frame_equal(check.table, CHECKS["totals"](table).table[:2])


def test_a_rare_level_may_be_absent_from_the_sample():
    sample = pd.DataFrame({"kind": list("ab") * 50, "weight": 10})
    assert sae.check_covariates(sample, pd.DataFrame({"kind": [*"ab" * 500, "c"]}), ["kind"]).passed
