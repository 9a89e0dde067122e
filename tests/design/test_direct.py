from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sae_teach as sae

TYPES = {"E": "elementary", "M": "middle", "H": "high"}
DESIGNS = {
    "apistrat": ("schools_stratified", {"stratum": "type", "fpc": "fpc"}),
    "apiclus1": ("schools_cluster", {"psu": "district", "fpc": "fpc"}),
    "apiclus2": ("schools_two_stage", {"psu": ["district", "school"], "fpc": ["fpc1", "fpc2"]}),
}


def assert_agrees(result, expected):
    table = result.table.loc[[TYPES.get(area, area) for area in expected["area"]]]
    assert len(table) == len(result.table)
    assert table["estimate"].to_numpy() == pytest.approx(expected["estimate"], rel=1e-8)
    theirs = np.where(table["n_psu"] == 1, np.nan, expected["std_error"])
    assert np.sqrt(table["mse"].to_numpy()) == pytest.approx(theirs, rel=1e-8, nan_ok=True)


@pytest.mark.filterwarnings("ignore:The mean of 'score' rests on one")
def test_agrees_with_r(reference):
    cases = reference("schools_direct")
    assert len(cases) == 5
    for key, expected in cases.items():
        data, statistic, _, by = key.split("_")
        name, design = DESIGNS[data]
        area = {"cname": "county", "stype": "type"}[by]
        result = sae.direct(sae.load(name), "score", area=area, statistic=statistic, **design)
        assert_agrees(result, expected)


@pytest.mark.parametrize("rule", ["adjust", "certainty"])
@pytest.mark.parametrize("statistic", ["mean", "total"])
def test_lonely_psus_agree_with_r(reference, rule, statistic):
    design = {"stratum": "county", "psu": "district", "lonely_psu": rule, "statistic": statistic}
    result = sae.direct(sae.load("schools_stratified"), "score", area="type", **design)
    assert_agrees(result, reference("schools_designs")[f"{rule}_{statistic}"])


def test_two_stages_without_counts_agree_with_r(reference):
    sample = sae.load("schools_two_stage")
    result = sae.direct(sample, "score", area="type", psu=["district", "school"])
    assert_agrees(result, reference("schools_designs")["two_stage_no_counts"])


def test_design_effects_agree_with_r(reference):
    expected, design = reference("schools_designs"), DESIGNS["apistrat"][1]
    sample = sae.load("schools_stratified").assign(poor=lambda s: s["meals"] > 50)
    by_area = sae.design_effect(sample, "score", area="poor", **design)
    assert by_area["deff"].tolist() == pytest.approx(expected["deff_by_poverty"], rel=1e-8)
    whole = sae.design_effect(sample, "score", **design)
    assert whole["n_eff"].item() == pytest.approx(200 / expected["deff"], rel=1e-8)


@pytest.mark.filterwarnings("ignore:The interval for")
def test_two_stage_area_totals_and_variances_are_unbiased_over_every_sample():
    units = pd.DataFrame({"psu": np.repeat([0, 1, 2], 3), "unit": range(9), "N": 3, "M": 3})
    units = units.assign(y=[1, 5, 2, 9, 4, 4, 20, 3, 7], area=list("abaabbbab"), weight=9 / 4)
    design = {"psu": ["psu", "unit"], "fpc": ["N", "M"], "statistic": "total", "areas": ["a", "b"]}
    tables = [
        sae.direct(units.loc[[*first, *second]], "y", area="area", **design).table.fillna(0)
        for i, j in combinations(range(3), 2)
        for first, second in product(*(combinations(range(3 * k, 3 * k + 3), 2) for k in (i, j)))
    ]
    totals = np.array([table["estimate"] for table in tables])
    assert totals.mean(axis=0) == pytest.approx(units.groupby("area")["y"].sum().to_numpy())
    assert np.mean([table["mse"] for table in tables], axis=0) == pytest.approx(totals.var(axis=0))


@given(st.integers(0, 10**6), st.sampled_from([1e-6, 1, 1e9]))
def test_row_order_and_unit_do_not_matter_and_the_input_is_kept(seed, unit):
    name, design = DESIGNS["apiclus2"]
    sample = sae.load(name)
    other = sample.sample(frac=1, random_state=seed).assign(score=lambda s: s["score"] * unit)
    before = other.copy()
    a, b = (sae.direct(s, "score", area="type", **design).table for s in (sample, other))
    assert np.allclose(b["estimate"] / unit, a["estimate"]) and np.allclose(a["cv"], b["cv"])
    pd.testing.assert_frame_equal(other, before)


@pytest.fixture
def towns():
    return pd.DataFrame({"town": list("aabbc"), "y": [1.0, 2, 3, 5, 8], "weight": 4.0, "N": 20})


def test_one_unit_keeps_its_estimate_with_one_warning_and_unsampled_areas_are_listed(towns):
    with pytest.warns(sae.SmallAreaWarning, match="town c.*smooth") as caught:
        table = sae.direct(towns, "y", area="town", areas=list("dcba")).table
    assert len(caught) == 1 and caught[0].filename == __file__
    assert table["n"].to_dict() == {"d": 0, "c": 1, "b": 2, "a": 2}
    assert table.loc["c", "estimate"] == 8 and table.loc[["c", "d"], "mse"].isna().all()


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, {"stratum": "town"}, "only one sampled PSU for town c.*lonely_psu"),
        ({"y": [1, 2, None, 4, 5]}, {}, "'y' is missing for town b"),
        ({"y": [1, 2, "n/a", 4, 5]}, {}, "'y' holds text such as 'n/a' for town b"),
        ({"weight": [1, 1, 1, 1, None]}, {}, "'weight' is missing for town c"),
        ({"weight": [0, 1, 1, 1, -1]}, {}, "'weight' is negative for town c"),
        ({"town": ["a", None, "b", "b", "c"]}, {}, "'town' is missing for row 1"),
        ({"N": 4}, {"fpc": "N"}, "sample is larger than the population in column 'N'"),
        ({"N": [9, 9, 9, 9, 8]}, {"fpc": "N"}, "'N' varies"),
        ({}, {"psu": "town", "fpc": ["N", "N"]}, "one column for each stage"),
        ({}, {"weight": "wieght"}, "Did you mean 'weight'"),
        ({}, {"statistic": "median"}, "not one of 'mean', 'total'"),
        ({}, {"statistic": "total", "areas": ["a", "b"]}, "no entry for town c"),
    ],
)
def test_bad_input_is_named(towns, change, options, message):
    with pytest.raises(ValueError, match=message):
        sae.direct(towns.assign(**change), "y", area="town", **options)
