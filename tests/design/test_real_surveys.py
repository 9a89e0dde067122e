"""Direct estimates from surveys with gaps, zero weights, certain PSUs and rare outcomes."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sae_teach as sae
from sae_teach._checks import quiet

DESIGN = {"stratum": "stratum", "psu": "psu"}
TWO_STAGES = {"stratum": "stratum", "psu": ["psu", "unit"], "fpc": ["N1", "N2"]}


@pytest.fixture(scope="module")
def everybody(root):
    return pd.read_csv(root / "tests/reference/survey_input.csv")


@pytest.fixture(scope="module")
def survey(everybody):
    return everybody[everybody["stratum"] > 0]


@pytest.fixture
def villages():
    """Seven PSUs in two strata. R's results for it are from survey 4.1-1."""
    return pd.DataFrame({
        "area": np.repeat(list("ABCD"), 4),
        "psu": [1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7],
        "stratum": np.repeat([1, 2], 8),
        "weight": [76, 25, 32, 36, 32, 76, 80, 60, 22, 26, 43, 50, 63, 53, 38, 31],
        "y": [8.2, 14.3, 15.1, 12.6, 7.4, 7.4, 9, 9, 8.7, 13.8, 10.6, 7.7, 7.6, 6.4, 13.6, 3.9],
        "poor": [1, 0, 1, 1, 0, 0, 0, 0, 1, 1, 1, 1, 1, 0, 0, 0],
    })  # fmt: skip


def assert_agrees(table, expected):
    codes = [tuple(code.split(".")) if "." in code else code for code in expected["area"]]
    assert len(table) == len(codes)
    for name in expected.keys() - {"area"}:
        assert table.loc[codes, name].tolist() == pytest.approx(expected[name], rel=1e-8)


@pytest.mark.parametrize(
    ("case", "y", "options"),
    [
        ("missing_outcomes", "y_gaps", {"missing": "ignore"}),
        ("zero_weights", "y", {"weight": "weight_zeros"}),
        ("crossed", "y", {"area": ["area", "sex"]}),
        ("logit", "poor", {"interval": "logit"}),
        ("beta", "poor", {"interval": "beta"}),
    ],
)
def test_agrees_with_r(survey, reference, case, y, options):
    table = sae.direct(survey, y, **{"area": "area"} | DESIGN | options).table
    assert_agrees(table, reference("survey")[case])


def test_a_self_representing_psu_keeps_its_second_stage_variance(everybody, reference):
    table = sae.direct(everybody, "y", area="area", interval="t", **TWO_STAGES).table
    assert_agrees(table, reference("survey")["self_representing"])
    city = everybody.loc[everybody["area"] == "city", "y"]
    assert table.loc["city", "df"] == len(city) - 1


def test_the_t_interval_of_a_simple_sample_is_students():
    y = [21.0, 25, 22, 30, 27]
    row = sae.direct(pd.DataFrame({"y": y, "weight": 9}), "y", interval="t").table.iloc[0]
    expected = stats.ttest_1samp(y, 0).confidence_interval()
    assert [row["lower"], row["upper"]] == pytest.approx(list(expected))


def test_a_psu_with_no_answers_stays_in_the_design(villages):
    villages.loc[villages["psu"] == 3, "y"] = None
    row = sae.direct(villages, "y", missing="ignore", **DESIGN).table.iloc[0]
    assert [row["estimate"], row["mse"]] == pytest.approx([9.2262, 0.9072087], rel=1e-5)
    assert (row["n"], row["n_psu"]) == (14, 6)
    with pytest.raises(ValueError, match='missing="ignore"') as caught:
        sae.direct(villages, "y", **DESIGN)
    assert "remove" not in str(caught.value).lower()


def test_an_area_with_only_zero_weights_is_listed_with_no_estimate(villages):
    villages.loc[villages["area"] == "D", ["weight", "y"]] = [0, None]
    with quiet() as remarks:
        table = sae.direct(villages, "y", area="area", **DESIGN).table
    assert table["estimate"][:3].tolist() == pytest.approx([11.346154, 8.303226, 9.865248])
    assert table["mse"][1:3].tolist() == pytest.approx([0.4641497, 0.7884238])
    assert table.loc["D", "n"] == 0 and table.loc["D"][:5].isna().all()
    assert "weight of 0 for area D" in str(remarks[0])


def test_a_rate_of_zero_or_one_is_remarked_on_and_beta_gives_it_a_width(villages):
    with quiet() as remarks:
        normal = sae.direct(villages, "poor", area="area", **DESIGN).table
    assert "zero width for area B, C" in str(remarks[1]) and 'interval="beta"' in str(remarks[1])
    assert normal.loc["D", "lower"] == 0 < normal.loc["D", "estimate"]
    with quiet() as remarks:
        beta = sae.direct(villages, "poor", area="area", interval="beta", **DESIGN).table
    assert len(remarks) == 1 and beta.loc["B", "upper"] > 0.5 > beta.loc["C", "lower"]


@pytest.mark.parametrize("answer", [0, 1])
def test_beta_is_clopper_and_pearsons_interval_when_everybody_agrees(answer):
    sample = pd.DataFrame({"y": [answer] * 12, "weight": 5})
    row = sae.direct(sample, "y", interval="beta").table.iloc[0]
    expected = stats.binomtest(12 * answer, 12).proportion_ci()
    assert [row["lower"], row["upper"]] == pytest.approx(list(expected))


def test_an_interval_below_zero_is_remarked_on_only_if_no_value_is():
    sample = pd.DataFrame({"y": [1.0, 2, 90], "weight": 5})
    with pytest.warns(sae.SmallAreaWarning, match="reaches below 0"):
        sae.direct(sample, "y")
    assert sae.direct(sample - 2, "y").table["lower"].item() < 0


def test_identical_psus_give_a_variance_of_exactly_zero():
    sample = pd.DataFrame({"y": [0.1, 0.7, 0.3, 0.5], "psu": [1, 1, 2, 2], "weight": 3.3})
    with pytest.warns(sae.SmallAreaWarning, match="zero width.*smooth_variances"):
        assert sae.direct(sample, "y", psu="psu").table["mse"].item() == 0


@pytest.mark.parametrize("interval", ["normal", "t", "logit", "beta"])
def test_an_area_counted_in_full_is_exact_without_a_warning(interval):
    sample = pd.DataFrame({"town": list("abbcc"), "y": [1, 0, 1, 0, 1], "N": [1, 2, 2, 8, 8]})
    design = {"area": "town", "stratum": "town", "fpc": "N", "interval": interval}
    table = sae.direct(sample.assign(weight=[1, 1, 1, 4, 4]), "y", **design).table
    assert table["mse"].tolist() == pytest.approx([0, 0, (1 - 2 / 8) * 0.5 / 2])
    assert table["lower"][:2].tolist() == table["upper"][:2].tolist() == [1, 0.5]


@given(st.integers(0, 10**6), st.sampled_from(["normal", "t", "logit", "beta"]))
def test_a_row_that_does_not_count_is_a_row_outside_the_area(survey, seed, interval):
    out = np.random.default_rng(seed).random(len(survey)) < 0.4
    ways = [
        survey.assign(poor=survey["poor"].mask(out)),
        survey.assign(weight=survey["weight"].mask(out, 0)),
        survey.assign(area=survey["area"].mask(out, "elsewhere")),
    ]
    options = {"area": "area", "missing": "ignore", "interval": interval} | DESIGN
    with quiet():
        first, *others = (sae.direct(each, "poor", **options).table[:3] for each in ways)
    for table in others:
        pd.testing.assert_frame_equal(table, first)
    assert (first["lower"] >= 0).all() and (first["upper"] <= 1).all()
    assert first["estimate"].between(first["lower"], first["upper"]).all()


def test_crossed_areas_go_on_through_smoothing_a_model_and_an_export(survey, tmp_path):
    wanted = pd.MultiIndex.from_product([list("abcd"), list("fm")])
    table = sae.direct(survey, "y", area=["area", "sex"], areas=wanted, **DESIGN).table
    assert table.index.names == ["area", "sex"] and table.loc[("d", "f"), "n"] == 0
    table["psi"] = sae.smooth_variances(table)
    fit = sae.fay_herriot(table, "estimate ~ sex", variance="psi", method="adjusted")
    saved = sae.read_table(sae.export(fit, tmp_path / "crossed.csv"))
    assert list(zip(saved["area"], saved["sex"], strict=True)) == list(wanted)
    with pytest.raises(ValueError, match="missing for area/sex b/f, c/f, a/f"):
        sae.direct(
            survey.assign(y=survey["y"].mask(survey["sex"] == "f")), "y", area=["area", "sex"]
        )


def test_synthetic_estimates_take_gaps_and_crossed_areas(survey):
    cells = survey[["area", "sex"]].drop_duplicates().assign(N=10)
    cells["kind"], answered = cells["sex"], survey.dropna()
    with quiet():
        table = sae.synthetic(
            survey.assign(kind=survey["sex"]), "y_gaps", area=["area", "sex"], group="kind",
            population=cells, missing="ignore", **DESIGN,
        ).table  # fmt: skip
    women = answered[answered["sex"] == "f"]
    expected = np.average(women["y_gaps"], weights=women["weight"])
    assert table.xs("f", level="sex")["estimate"].tolist() == pytest.approx([expected] * 3)


def test_non_respondents_can_stay_in_the_design(villages):
    sample = villages.assign(answered=villages["psu"] != 3)
    kept = sae.adjust_for_nonresponse(sample, "answered", keep=True)
    assert kept["weight"].sum() == pytest.approx(villages["weight"].sum())
    assert sae.direct(kept, "y", **DESIGN).table["mse"].item() == pytest.approx(0.9072087)
    assert sae.hajek(kept, "y").estimate == pytest.approx(9.2262, rel=1e-5)


def test_design_effects_with_weights_scaled_to_a_mean_of_one(reference):
    r = reference("scaled_weights")
    sample, expected = pd.DataFrame(r["input"]), r["expected"]
    found = sae.design_effect(sample, "y", area="area", psu="psu")
    assert found["deff"].tolist() == pytest.approx(expected["deff_replace"], rel=1e-8)
    with pytest.warns(sae.SmallAreaWarning, match="less than the sample for area b"):
        found = sae.design_effect(sample, "y", area="area", psu="psu", replace=False)
    assert found["deff"].iloc[0] == pytest.approx(expected["deff_true"][0], rel=1e-8)
    with pytest.warns(sae.SmallAreaWarning, match="seems to have been scaled"):
        assert sae.design_effect(sample[sample["area"] == "a"], "y", psu="psu")["deff"].item() < 2


def test_population_counts_give_scaled_weights_away():
    sample = sae.load("schools_stratified").eval("weight = weight / weight.mean()")
    with pytest.warns(sae.SmallAreaWarning, match="seems to have been scaled"):
        found = sae.design_effect(sample.query("type == 'elementary'"), "score", fpc="fpc")
    assert found["deff"].item() == pytest.approx(1 - 100 / 4421)


@pytest.mark.filterwarnings("ignore:The interval for")
def test_the_total_over_the_known_size_is_what_rs_sae_calls_direct(reference):
    r = reference("known_sizes")
    sample, counts = pd.DataFrame(r["input"]["sample"]), pd.DataFrame(r["input"]["counts"])
    totals = sae.direct(sample, "y", area="area", statistic="total").table["estimate"]
    found = totals / counts.set_index("area").sum(axis=1)
    assert found.tolist() == pytest.approx(r["expected"]["direct"], rel=1e-8)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, {"interval": "beta"}, "is for a rate"),
        ({"y": 1}, {"interval": "logit", "statistic": "total"}, "is for a rate"),
        ({}, {"missing": "drop"}, "not one of 'fail', 'ignore'"),
        ({"y": np.nan}, {"missing": "ignore"}, "No row has both"),
        ({"weight": 0}, {}, "zero in every row"),
        ({}, {"area": []}, "empty list"),
        ({}, {"area": ["area", "stratum"], "areas": list("ABCD")}, "one part for each column"),
    ],
)
def test_bad_input_is_named(villages, change, options, message):
    with pytest.raises(ValueError, match=message):
        sae.direct(villages.assign(**change), "y", **options)
